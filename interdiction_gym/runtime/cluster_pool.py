"""The workers of a Dask cluster, which must have this package installed. The scheduler need not."""

import pickle
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from typing import Any

from interdiction_gym.errors import InputError, InputWarning, WorkerError, require_extra
from interdiction_gym.runtime.cluster_task import checked_outcome, portable_task
from interdiction_gym.runtime.serialization import Job, pack, pack_job, unpack

CONNECT_SECONDS = 10.0


class ClusterPool:
    """Dask runs a dead worker's tasks again, as often as the scheduler's ``allowed-failures`` permits."""

    def __init__(self, address: str) -> None:
        require_extra("cluster", "--scheduler")
        from distributed import Client

        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Start one with 'dask scheduler', and give the address that it prints, as tcp://HOST:PORT."
            ) from error
        if not self._client.nthreads():
            warnings.warn(
                f"The scheduler has no workers yet. Tasks wait until one joins: dask worker {address}",
                InputWarning,
                stacklevel=2,
            )

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        with closing(self._outcomes(pack_job(function), [pack(task) for task in tasks])) as outcomes:
            for index, outcome in outcomes:
                yield index, unpack(outcome)

    def _outcomes(self, job: Job, tasks: list[bytes]) -> Generator[tuple[int, bytes], None, None]:
        from distributed import KilledWorker, as_completed

        indices: dict[Any, int] = {}
        try:
            indices = {future: index for index, future in enumerate(self._submit(job, tasks))}
            for future in as_completed(list(indices), loop=self._client.loop):
                index, outcome = indices.pop(future), future.result()
                future.release()
                yield index, checked_outcome(outcome)
        except KilledWorker as error:
            key: Any = error.task
            raise WorkerError(
                f"Task {key[1]} lost its worker {error.allowed_failures + 1} times. If memory ran "
                "out, give the workers more. To see a crash in full, run without --scheduler."
            ) from error
        except (CancelledError, OSError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and self._client.status == "running":
                raise WorkerError(
                    f"The scheduler at {self._address} refused the tasks ({error.__cause__ or error}). "
                    "Give it the same versions of Python and Dask as this process has."
                ) from error
            raise WorkerError(
                f"Lost the scheduler at {self._address}. Start it again, and repeat the command."
            ) from error
        finally:
            # Dask drops the tasks that nobody holds, though one that has begun runs to its end.
            for future in indices:
                future.release()

    def _submit(self, job: Job, tasks: list[bytes]) -> list[Any]:
        """Many tasks share the job as a task of its own, which is sent once and remade if a worker dies.

        Dask spreads tasks with a common input only if there are over two for each thread. Fewer would all
        queue where that input lies, so each of those carries a copy.
        """
        shared: Any = pickle.dumps(job)
        if len(tasks) > 2 * sum(self._client.nthreads().values()):
            shared = self._client.submit(bytes, shared, key=(f"job-{job.token}", 0))
        keys: list[Any] = [(f"task-{job.token}", index) for index in range(len(tasks))]
        return self._client.map(portable_task(), [shared] * len(tasks), tasks, key=keys)

    def close(self) -> None:
        self._client.close()
