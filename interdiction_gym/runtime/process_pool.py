"""Worker processes on this machine. One may die without harm to the others.

In loky, joblib and the standard pools, one death breaks the whole pool: every running task is lost, and
none can be named as the cause. With loky and joblib, busy workers also outlive a killed parent, what a task
prints lands in the caller's standard output, and a function's data are sent again with each task.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from typing import Any

from interdiction_gym.errors import WorkerError
from interdiction_gym.runtime.serialization import Job, pack, pack_job, unpack
from interdiction_gym.runtime.worker_process import WorkerProcess

ATTEMPTS = 3


class ProcessPool:
    """Each of ``jobs`` threads borrows a process, started at first need, and waits on it."""

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs, "interdiction-worker")
        self._lock = threading.RLock()  # guards the next three; a collected map takes it in any thread
        self._idle: list[WorkerProcess] = []
        self._busy: dict[WorkerProcess, str] = {}  # with the token of the job
        self._wanted: set[str] = set()  # the tokens of jobs that are still being waited for

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        job = pack_job(function)
        with self._lock:
            self._wanted.add(job.token)
        indices = {}
        try:
            for index, task in enumerate(tasks):
                indices[self._threads.submit(self._run, job, index, pack(task))] = index
            for future in as_completed(indices):
                yield indices.pop(future), unpack(future.result())
        finally:
            self._abandon({job.token})

    def close(self) -> None:
        self._abandon(set(self._wanted))
        self._threads.shutdown()
        while self._idle:
            self._idle.pop().close()

    def _abandon(self, tokens: set[str]) -> None:
        with self._lock:
            self._wanted -= tokens
            for worker in [worker for worker, token in self._busy.items() if token in tokens]:
                del self._busy[worker]
                worker.kill()

    def _run(self, job: Job, index: int, task: bytes) -> bytes:
        for attempt in range(ATTEMPTS):
            with self._lock:
                if job.token not in self._wanted:
                    raise CancelledError
                # A retry gets a new process, since whatever killed one worker may have killed the idle too.
                worker = self._idle.pop() if self._idle and attempt == 0 else WorkerProcess()
                self._busy[worker] = job.token
            worker.send(job, task)
            outcome = worker.receive()
            with self._lock:
                if self._busy.pop(worker, None) and outcome is not None:
                    self._idle.append(worker)
                    return outcome
            status = worker.close()
        raise WorkerError(
            f"Task {index} lost its worker {ATTEMPTS} times, the last with exit status {status}. "
            "If memory ran out, lower --jobs. To see a crash in full, run with --jobs 1."
        )
