"""Progress for callers who give no function of their own: a bar in a notebook, and nothing elsewhere."""

import sys
from collections.abc import Callable
from html import escape
from typing import Any


def default_progress(description: str) -> Callable[[int, int], None]:
    """A function of (done, total)."""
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
