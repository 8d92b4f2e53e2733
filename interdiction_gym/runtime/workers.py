"""Running independent tasks in this process, on this machine's cores or on a Dask cluster."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

from interdiction_gym.errors import InputError
from interdiction_gym.runtime.settings import Settings, anything, declare, whole

Task = TypeVar("Task")
Result = TypeVar("Result")

_MAX_JOBS = 1_024


class Pool(Protocol):
    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[tuple[int, Result]]:
        """Yield (position in ``tasks``, ``function(task)``) as tasks finish.

        A task whose worker dies is run again, so it must be safe to repeat; one that kills several workers
        raises WorkerError. A task's own exception is raised here, and the remaining tasks are dropped.
        A worker keeps its copy of ``function`` from task to task, so put shared data there.
        """

    def close(self) -> None: ...


@dataclass(frozen=True)
class Workers(Settings):
    """Where tasks run: ``with Workers(jobs=4).start() as pool: dict(pool.map(function, tasks))``."""

    jobs: int = declare(1, whole(0, _MAX_JOBS), "Processes; 0 is one for each core.")
    scheduler: str | None = declare(
        None, anything("ADDRESS"), "A Dask scheduler, whose workers are used instead."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler.strip()):
            raise InputError(f"{self.scheduler!r} is not a scheduler's address. Write it as tcp://HOST:PORT.")

    @contextlib.contextmanager
    def start(self) -> Iterator[Pool]:
        """Raises InputError if a scheduler is given and Dask is missing or the scheduler does not answer."""
        with contextlib.closing(self._open()) as pool:
            yield pool

    def _open(self) -> Pool:
        if self.scheduler is not None:
            from interdiction_gym.runtime.cluster_pool import ClusterPool

            return ClusterPool(self.scheduler)
        jobs = self.jobs or usable_cores()
        if jobs == 1:
            return _InProcess()
        from interdiction_gym.runtime.process_pool import ProcessPool

        return ProcessPool(jobs)


def usable_cores() -> int:
    """The cores that this process may run on, which under a batch system are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _InProcess:
    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[tuple[int, Result]]:
        for index, task in enumerate(tasks):
            yield index, function(task)

    def close(self) -> None:
        pass
