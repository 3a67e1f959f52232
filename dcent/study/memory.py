"""How much memory this process may have: by the machine, by its control groups (a container, a job) and by its cap."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

ROOT = Path("/")

# By a mount's type: the file of the limit, that of the use, and the prefix of the figures that include subgroups.
_CGROUP_FILES = {
    "cgroup": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    "cgroup2": ("memory.max", "memory.current", ""),
}


def total_memory() -> int | None:
    """Bytes that this process could have if nothing were in use; None if unknown."""
    return min((limit for limit, _ in _bounds()), default=None)


def free_memory() -> int | None:
    """Bytes that this process may still take; None if unknown."""
    return min((max(free, 0) for _, free in _bounds()), default=None)


def _bounds() -> Iterator[tuple[int, int]]:
    """Each limit that applies, and what is left of it."""
    with suppress(AttributeError, ValueError, OSError):
        machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        yield machine, _figure(_text(ROOT / "proc/meminfo"), "MemAvailable:") * 1024 or machine
    if cap := _figure(_text(ROOT / "proc/self/limits"), "Max address space"):
        yield cap, cap - _figure(_text(ROOT / "proc/self/status"), "VmSize:") * 1024
    for version, group in _control_groups():
        limit_file, use_file, prefix = _CGROUP_FILES[version]
        if limit := _figure(_text(group / limit_file)):
            # The use includes cached files, which the kernel drops before it kills. Those of a tmpfs are not in these.
            figures = _text(group / "memory.stat")
            cache = sum(_figure(figures, f"{prefix}{name}") for name in ("active_file", "inactive_file"))
            yield limit, limit - max(_figure(_text(group / use_file)) - cache, 0)


def _control_groups() -> Iterator[tuple[str, Path]]:
    """The folders of this process's group and of those above it, since the limit of any of them holds."""
    own = {}
    for controllers, path in re.findall(r"(?m)^\d+:([^:]*):(.*)$", _text(ROOT / "proc/self/cgroup")):
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = re.findall(r"(?m)^\S+ \S+ \S+ (\S+) /(\S*) .* - (cgroup2?) .* (\S+)$", _text(ROOT / "proc/self/mountinfo"))
    for top, place, version, options in mounts:
        if version in own and (version == "cgroup2" or "memory" in options.split(",")):
            # A container mounts only its own part of the tree, while its path may be the one that the host sees.
            below = own[version].relative_to(top) if own[version].is_relative_to(top) else PurePosixPath()
            yield from ((version, ROOT / place / group) for group in (below, *below.parents))


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _figure(text: str, label: str = "") -> int:
    """The number after the label that starts a line; 0 if there is none, as for `max` or `unlimited`."""
    found = re.search(rf"(?m)^{label}[ \t]*(\d+)", text)
    return int(found[1]) if found else 0
