"""The memory that is left, from made-up copies of Linux's files."""

import pytest

from dcent.dashboard.server.store import idle_budget
from dcent.errors import InputError
from dcent.model.common.size import require_memory
from dcent.study import limits, memory

MIB = 2**20
V1_UNLIMITED = 9223372036854771712


@pytest.fixture
def write(tmp_path, monkeypatch):
    """On a machine of 8,000 MiB, of which 6,000 are available."""

    def files(folder, texts):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (tmp_path / folder / name).write_text(f"{text}\n")

    monkeypatch.setattr(memory, "ROOT", tmp_path)
    monkeypatch.setattr("os.sysconf", {"SC_PHYS_PAGES": 8000, "SC_PAGE_SIZE": MIB}.get, raising=False)
    files("proc", {"meminfo": f"MemFree: 10 kB\nMemAvailable:   {6000 * 1024} kB"})
    return files


class Groups:
    def __init__(self, write, version):
        self.write, self.version = write, version
        self.place = "sys/fs/cgroup/memory" if version == 1 else "sys/fs/cgroup"

    def join(self, path, mounted="/"):
        if self.version == 1:  # beside a v2 tree that has no say in memory
            own = f"5:cpu,cpuacct:/other\n4:memory:{path}\n0::/"
            mounts = (
                f"40 36 0:36 {mounted} /{self.place} rw shared:9 - cgroup cgroup rw,memory\n"
                "46 36 0:42 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw"
            )
        else:
            own, mounts = f"0::{path}", f"30 24 0:26 {mounted} /{self.place} rw - cgroup2 cgroup2 rw,nsdelegate"
        self.write("proc/self", {"cgroup": own, "mountinfo": f"24 1 8:1 / / rw - ext4 /dev/sda1 rw\n{mounts}"})

    def set(self, path, limit, used, active=0, inactive=0):
        if self.version == 1:
            files = {
                "memory.limit_in_bytes": limit * MIB if limit else V1_UNLIMITED,
                "memory.usage_in_bytes": used * MIB,
                "memory.stat": f"active_file 1\ntotal_inactive_file {inactive * MIB}\ntotal_active_file {active * MIB}",
            }
        else:
            files = {
                "memory.max": limit * MIB if limit else "max",
                "memory.current": used * MIB,
                "memory.stat": f"anon 1\nfile {used * MIB}\ninactive_file {inactive * MIB}\nactive_file {active * MIB}",
            }
        self.write(self.place + path, files)


@pytest.fixture(params=[1, 2], ids=["v1", "v2"])
def groups(write, request):
    return Groups(write, request.param)


def total_and_free():
    return memory.total_memory() / MIB, memory.free_memory() / MIB


def test_without_a_limit_the_machine_counts(groups):
    assert total_and_free() == (8000, 6000)
    groups.join("/user")
    groups.set("/user", None, 500)
    assert total_and_free() == (8000, 6000)


@pytest.mark.parametrize(("path", "mounted"), [("/", "/"), ("/docker/a1", "/docker/a1"), ("/", "/docker/a1")])
def test_a_container_counts_cached_files_as_free(groups, path, mounted):
    groups.join(path, mounted)
    groups.set("", 1000, 950, active=100, inactive=250)
    assert total_and_free() == (1000, 400)


def test_the_tightest_of_nested_groups_counts(groups):
    groups.join("/slurm/job/step")
    groups.set("/slurm/job/step", None, 100)
    groups.set("/slurm/job", 1000, 100)
    groups.set("/slurm", 4000, 3700)
    groups.set("/slurm/another", 10, 10)
    assert total_and_free() == (1000, 300)


def test_a_group_past_its_limit_has_nothing_free(groups):
    groups.join("/")
    groups.set("", 1000, 1001)
    assert total_and_free() == (1000, 0)


def test_a_cap_on_the_address_space(write):
    write(
        "proc/self", {"limits": f"Max address space   {2000 * MIB}   unlimited   bytes", "status": "VmSize:\t1024 kB"}
    )
    assert total_and_free() == (2000, 1999)


def test_a_system_that_tells_nothing(write, monkeypatch):
    monkeypatch.delattr("os.sysconf")
    assert memory.total_memory() is memory.free_memory() is None


def test_the_reader_the_model_and_the_dashboard_all_see_the_limit(groups):
    groups.join("/job")
    groups.set("/job", 900, 700)
    with pytest.raises(InputError, match="200 MiB is free"):
        limits.check_memory("a.csv", 201 * MIB)
    with pytest.raises(InputError, match="200 MiB is free"):
        require_memory(201 * MIB, "This fit", "")
    assert idle_budget() == 300 * MIB
