"""The workers of a Dask cluster, which must have this package installed."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.training.parcels import Job, WorkerError, pack, pack_job, run, unpack

CONNECT_SECONDS = 10.0


class ClusterPool:
    """Dask runs a dead worker's tasks again, as often as the scheduler's ``allowed-failures`` permits."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'interdiction-gym[cluster]'"
            ) from error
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
        from distributed import KilledWorker, as_completed

        # A task of its own reaches each worker once. Unlike scattered data, it is remade if a worker dies.
        job = self._client.submit(Job, *pack_job(function), pure=False)
        packed = [pack(task) for task in tasks]
        futures = self._client.map(run, [job] * len(packed), packed, pure=False)
        indices = {future: index for index, future in enumerate(futures)}
        try:
            for future in as_completed(futures, loop=self._client.loop):
                index = indices.pop(future)
                try:
                    outcome = future.result()
                except KilledWorker as error:
                    raise WorkerError(
                        f"Task {index} lost its worker {error.allowed_failures + 1} times. If memory ran "
                        "out, give the workers more. To see a crash in full, run without --scheduler."
                    ) from error
                except (CancelledError, OSError) as error:
                    raise WorkerError(
                        f"Lost the scheduler at {self._address}. Start it again, and repeat the command."
                    ) from error
                future.release()
                yield index, unpack(outcome)
        finally:
            # Dask drops the tasks that nobody holds, though one that has begun runs to its end.
            for future in (*indices, job):
                future.release()

    def close(self) -> None:
        self._client.close()
