"""How a job is coming on: the clock that times it, and the bar that shows it."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from html import escape
from typing import Any


class _WorkClock:
    """Seconds, as by ``time.monotonic``, for time limits and reported times.

    It stands still while any thread, or a worker process, loads, compiles or interprets a kernel. So neither
    depends on what has been compiled before.
    """

    def __init__(self) -> None:
        self._lock, self._stoppers = threading.Lock(), set[object]()
        self._state: tuple[float, float | None] = 0.0, None  # the time left out, and its reading if stopped

    def __call__(self) -> float:
        left_out, reading = self._state
        return time.monotonic() - left_out if reading is None else reading

    @property
    def left_out(self) -> float:
        """The seconds for which it has stood still, up to its last start."""
        return self._state[0]

    def leave_out(self, total: float) -> None:
        """Raise ``left_out`` to this. Workers that stood still side by side then count once."""
        with self._lock:
            self._state = max(total, self._state[0]), self._state[1]

    @contextlib.contextmanager
    def stopped(self) -> Iterator[None]:
        stopper = object()
        try:
            with self._lock:
                self._stoppers.add(stopper)
                self._state = self._state[0], self()
            yield
        finally:
            with self._lock:
                self._stoppers.discard(stopper)
                if not self._stoppers:
                    self._state = time.monotonic() - self(), None


work_clock = _WorkClock()


def default_progress(description: str) -> Callable[[int, int], None]:
    """A function of (done, total) for callers who give none: a bar in a notebook, and nothing elsewhere."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return _NotebookBar(description) if hasattr(shell, "kernel") else lambda done, total: None


class _NotebookBar:
    """Redrawn at most once for each percent, since a notebook drops a flood of messages."""

    def __init__(self, description: str) -> None:
        self._description, self._percent = description, -1
        self._display: Any = None

    def __call__(self, done: int, total: int) -> None:
        from IPython.display import display

        if (percent := 100 * done // max(total, 1)) == self._percent:
            return
        self._percent, text = percent, f"{self._description}: {done:,} of {total:,}"
        bar = f'<progress value="{done}" max="{total}"></progress> {escape(text)}'
        shown = {"text/plain": text, "text/html": bar}
        if self._display is None:
            self._display = display(shown, raw=True, display_id=True)
        else:
            self._display.update(shown, raw=True)
