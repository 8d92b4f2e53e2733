"""Long native solves that still answer to Ctrl-C and to a deadline."""

import threading
from collections.abc import Callable
from typing import TypeVar

from interdiction_gym.runtime.progress import work_clock

Result = TypeVar("Result")

_POLL_SECONDS = 0.02


def run_until(deadline: float, run: Callable[[], Result], stop: Callable[[], None]) -> Result:
    """Call ``run`` in a thread. At the ``work_clock`` deadline or on any interrupt, call ``stop``.

    Wherever an interrupt lands, ``run`` has ended or will never begin by the time that it is raised.
    """
    # Bare locks and lists, because an interrupt can leave an executor or a future halfway through a change.
    ending: list[Result | BaseException] = []
    claim = threading.Lock()  # the thread takes it to begin, or the caller to call the solve off
    busy = threading.Lock()
    busy.acquire()

    def work() -> None:
        if claim.acquire(blocking=False):
            try:
                ending.append(run())
            except BaseException as error:
                ending.append(error)
            busy.release()

    def finish() -> None:
        while not ending:  # a stop that comes before the solve has begun may be missed
            stop()
            busy.acquire(timeout=_POLL_SECONDS)
        thread.join()

    thread = threading.Thread(target=work, name="interdiction-solve", daemon=True)
    try:
        thread.start()  # this waits for the thread, on a busy machine for long enough to be interrupted
        while not ending and work_clock() < deadline:
            busy.acquire(timeout=_POLL_SECONDS)
        finish()
    except BaseException:
        if not claim.acquire(blocking=False):
            finish()
        raise
    if isinstance(ending[0], BaseException):
        raise ending[0]
    return ending[0]
