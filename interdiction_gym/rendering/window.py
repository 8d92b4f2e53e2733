"""A window on the screen. This is the only module that uses pyplot."""

import weakref

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray


class NoDisplayError(RuntimeError):
    """matplotlib's backend cannot open a window."""


class Window:
    """Raises NoDisplayError. It closes when it is dropped, since pyplot would keep its figure for ever."""

    def __init__(self) -> None:
        try:
            current = pyplot.gcf() if pyplot.get_fignums() else None
            self._figure = pyplot.figure(figsize=(9.6, 6.4), dpi=100)
        except ImportError as error:
            raise NoDisplayError from error
        self.close = weakref.finalize(self, pyplot.close, self._figure)
        self.close.atexit = False  # the toolkit may be gone by then
        if current is not None:
            pyplot.figure(current)  # the user's next plot must not land in the game's window
        if self._figure.canvas.required_interactive_framework is None:
            self.close()
            raise NoDisplayError
        self._axes = self._figure.add_axes((0, 0, 1, 1))
        self._figure.show()

    @property
    def is_open(self) -> bool:
        return pyplot.fignum_exists(self._figure.number)

    def show(self, picture: NDArray[np.uint8], seconds: float) -> None:
        self._axes.clear()
        self._axes.imshow(picture)
        self._axes.set_axis_off()
        self._figure.canvas.draw_idle()
        self._figure.canvas.start_event_loop(seconds)
