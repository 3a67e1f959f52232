"""Independent tasks on an executor, and reports of their progress."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from dcent.errors import InputError

Result = TypeVar("Result")
Shared = TypeVar("Shared")
Progress = Callable[[float, str], object]

_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_THREADS = min(_CORES, 8)  # each holds a tile in memory, and more of them only wait for the interpreter
_CLUSTER_BACKLOG = 32


@dataclass(frozen=True)
class Runner:
    """Runs one stage of a job, which fills the progress bar from `start` to `end`.

    Without an executor the tasks run on this machine's cores, or one after another if `serial`.
    """

    progress: Progress | None = None
    executor: Executor | None = None
    serial: bool = False
    stage: str = ""
    start: float = 0.0
    end: float = 1.0

    def part(self, stage: str, start: float, end: float) -> "Runner":
        width = self.end - self.start
        return replace(self, stage=stage, start=self.start + start * width, end=self.start + end * width)

    def locally(self) -> "Runner":
        return replace(self, executor=None)

    def report(self, fraction: float) -> None:
        if self.progress:
            self.progress(min(self.start + fraction * (self.end - self.start), 1.0), self.stage)

    def report_from(self, fraction: float, stage: str) -> None:
        """A `Progress` for a whole job that is this stage."""
        self.report(fraction)

    def as_one_stage(self) -> "Runner":
        """For a whole job, whose own stages are not to be named."""
        return Runner(self.report_from, self.executor)

    def run(self, tasks: Iterable[Callable[[], Result]], count: int) -> Iterator[Result]:
        """The tasks' results in the tasks' order. Tasks are drawn only as room frees up."""
        self.report(0)
        _keep_freed_memory()
        with ExitStack() as stack:
            stack.enter_context(one_blas_thread())
            if self.executor:
                results = _in_order(self.executor, tasks, _CLUSTER_BACKLOG, stack)
            elif self.serial or count == 1:
                results = (task() for task in tasks)
            else:
                results = _in_order(stack.enter_context(ThreadPoolExecutor(_THREADS)), tasks, 2 * _THREADS, stack)
            for done, result in enumerate(results, 1):
                self.report(done / count)
                yield result

    def run_with(self, shared: Shared, tasks: Iterable[Callable[[Shared], Result]], count: int) -> Iterator[Result]:
        """Like `run`, for tasks that all take one large value. A `Cluster` sends that to each worker once."""
        if not isinstance(self.executor, Cluster):
            return self.run((partial(task, shared) for task in tasks), count)
        return replace(self, executor=self.executor.holding(shared)).run(tasks, count)  # type: ignore[arg-type]


class Cluster(Executor):
    """A Dask client as an executor. Each task is given the `held` values, which the workers have already."""

    def __init__(self, client: Any, *held: Any) -> None:
        self._client, self._executor, self._held = client, client.get_executor(pure=False), held

    def holding(self, value: object) -> "Cluster":
        """The value is a task's result, which Dask can make again after any loss; scattered data it could not."""
        held = self._client.submit(partial(_itself, value), pure=False)
        # Dask would leave the tasks to the one worker that has the value, so each fetches it first.
        fetching = [
            self._client.submit(id, held, workers=[worker], allow_other_workers=True, pure=False)
            for worker in self._client.nthreads()
        ]
        self._client.gather(fetching)
        return Cluster(self._client, held)

    def submit(self, task: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        return self._executor.submit(task, *self._held, *arguments, **keywords)


def _itself(value: Shared) -> Shared:
    return value


def _in_order(
    executor: Executor, tasks: Iterable[Callable[[], Result]], backlog: int, cleanup: ExitStack
) -> Iterator[Result]:
    waiting: deque[Future[Result]] = deque()
    cleanup.callback(lambda: [future.cancel() for future in waiting])
    for task in tasks:
        waiting.append(executor.submit(task))
        if len(waiting) >= backlog:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


@cache
def _keep_freed_memory() -> None:
    """Spare each task the page faults of fresh memory, which can take as long as its work.

    glibc hands free memory back to the system once there is twice as much as the largest block, of up to 32 MiB, that
    has been freed so far; see M_MMAP_THRESHOLD in mallopt(3). This block is never touched, so it costs nothing.
    """
    np.empty(31 * 2**20, dtype=np.uint8)


_blas_lock = threading.Lock()
_blas_limit = ExitStack()
_blas_users = 0
_blas = cache(ThreadpoolController)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS from competing with the task threads; on small matrices its own threads only cost time.

    The limit belongs to the process, so the first fit to start sets it and the last to end lifts it.
    threadpoolctl reaches OpenBLAS, MKL, BLIS and FlexiBLAS. With Apple's Accelerate this does nothing.
    """
    global _blas_users
    with _blas_lock:
        if not _blas_users:
            _blas_limit.enter_context(_blas().limit(limits=1, user_api="blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limit.close()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """An executor on the Dask cluster whose scheduler is at `address`. The workers need this package."""
    try:
        from distributed import Client
        from distributed.config import dask
    except ImportError as error:
        raise InputError("Running on a cluster needs Dask. Install DCENt with its `dask` extra.") from error
    # Tasks carry their data, so that any worker can redo one after another is lost.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "4GB"}):
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}. Start one, or check the address.") from error
        with client, _lost_cluster_as_error(address):
            yield Cluster(client)


@contextmanager
def _lost_cluster_as_error(address: str) -> Iterator[None]:
    """Dask makes up for a lost worker, but not for a lost scheduler or a task that no worker survives."""
    try:
        yield
    except Exception as error:
        if not isinstance(error, CancelledError) and not type(error).__module__.startswith("distributed."):
            raise
        raise InputError(
            f"The Dask cluster at {address} did not finish the work ({type(error).__name__}). Check that its scheduler "
            "is running, and that its workers have this version of DCENt and enough memory."
        ) from error
