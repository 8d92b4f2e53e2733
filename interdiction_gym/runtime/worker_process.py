"""One worker process, from both ends of its pipes.

It is a fresh interpreter rather than a child of multiprocessing, which would run the user's script again
and so need a ``__main__`` guard, and would import numpy before the thread limits could be set.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time

from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.runtime.serialization import Job, run

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# The pipes move off the standard streams before any import, so that nothing printed can corrupt them.
_BOOT = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
requests, replies = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
parent, sys.path[:], sys.argv[1:] = int(sys.argv[1]), sys.argv[2:], []
from {__name__} import serve
serve(parent, requests, replies)
"""


class WorkerProcess:
    """The parent's end. What a task prints goes to standard error."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _BOOT, str(os.getpid()), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
        )
        self._token, self._left_out_at_send = "", 0.0

    def send(self, job: Job, task: bytes) -> None:
        requests = self._process.stdin
        assert requests
        self._left_out_at_send = work_clock.left_out
        with contextlib.suppress(OSError):  # a dead process shows in ``receive``
            pickle.dump((None if job.token == self._token else job, task), requests)
            requests.flush()
            self._token = job.token

    def receive(self) -> bytes | None:
        """Wait for the task's outcome. None if the process has died."""
        assert self._process.stdout
        try:
            outcome, left_out = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        if left_out:
            work_clock.leave_out(self._left_out_at_send + left_out)
        return outcome

    def widen(self, size: int) -> None:
        """Make room in the pipe for a reply of this many bytes, where the system allows it."""
        if sys.platform == "linux":
            import fcntl

            assert self._process.stdout
            with contextlib.suppress(OSError):  # a user's pipes share a quota
                fcntl.fcntl(self._process.stdout, fcntl.F_SETPIPE_SZ, min(max(size, 2**16), 2**20))

    def kill(self) -> None:
        """May be called from another thread, and ends a ``receive`` at once."""
        self._process.kill()

    def close(self) -> int:
        """End the process, and return its exit status."""
        with contextlib.suppress(OSError), self._process:  # closing flushes into a broken pipe
            self.kill()
        return self._process.wait()


def serve(parent: int, request_pipe: int, reply_pipe: int) -> None:
    """The worker's end: run tasks until the parent is gone."""
    with open(request_pipe, "rb") as requests, open(reply_pipe, "wb") as replies:
        if os.name == "posix":
            threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
            # A task's own children must not hold the pipe open, or this worker's death would go unseen.
            os.register_at_fork(after_in_child=replies.close)
        job = None
        try:
            while True:
                new_job, task = pickle.load(requests)
                job = new_job or job
                assert job is not None
                before = work_clock.left_out
                pickle.dump((run(job, task), work_clock.left_out - before), replies)
                replies.flush()
        except (OSError, EOFError, pickle.UnpicklingError):
            os._exit(0)


def _exit_with(parent: int) -> None:
    """A busy worker does not read its pipe, and so would not notice it close."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
