"""The environments' render modes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputWarning, check_choice
from interdiction_gym.game.episode import Episode
from interdiction_gym.rendering.frames import Frame, check_episode, current_frame
from interdiction_gym.rendering.scene import Scene, likely_arcs, played_arcs
from interdiction_gym.rendering.text import describe

if TYPE_CHECKING:
    from interdiction_gym.rendering.window import Window

RENDER_MODES = ("ansi", "rgb_array", "human")
RENDER_FPS = 2


class Renderer:
    """``ansi`` returns text, ``rgb_array`` returns uint8 [640, 960, 3], and ``human`` shows that in a window.

    With no display, ``human`` warns once and prints the text. Raises InputError for another mode.
    """

    def __init__(self, mode: str) -> None:
        check_choice("render mode", mode, RENDER_MODES)
        self.mode = mode
        self._scene: Scene | None = None
        self._window: Window | None = None
        self._no_display = False

    def __reduce__(self) -> tuple[Any, ...]:
        # A window cannot be copied, and the scene comes out the same when it is built again.
        return type(self), (self.mode,)

    def render(
        self, episode: Episode, blocked: Iterable[int] = (), walked: Iterable[int] = ()
    ) -> str | NDArray[np.uint8] | None:
        """Show the round in progress, given by its arcs so far, or without any the last finished round."""
        check_episode(episode)
        frame = current_frame(episode, blocked, walked)
        if self.mode == "ansi":
            return describe(episode, frame)
        if self.mode == "rgb_array":
            return self._picture(episode, frame)
        if window := self._open_window():
            window.show(self._picture(episode, frame), 1 / RENDER_FPS)
        else:
            print(describe(episode, frame))
        return None

    def close(self) -> None:
        """Rendering may start again afterwards."""
        if self._window is not None:
            self._window.close()
        self._scene = self._window = None

    def _picture(self, episode: Episode, frame: Frame) -> NDArray[np.uint8]:
        from interdiction_gym.rendering.figures import still

        if self._scene is None or self._scene.instance is not episode.instance:
            self._scene = Scene(episode.instance, likely_arcs(episode.instance))
        self._scene.include([*played_arcs([episode]), *frame.blocked, *frame.walked])
        return still(self._scene, frame)

    def _open_window(self) -> Window | None:
        from interdiction_gym.rendering.window import NoDisplayError, Window

        if not self._no_display and (self._window is None or not self._window.is_open):
            try:
                self._window = Window()
            except NoDisplayError:
                self._window, self._no_display = None, True
                warnings.warn(
                    "matplotlib cannot open a window here, so the game is printed as text. "
                    'For pictures without a display, use render_mode="rgb_array".',
                    InputWarning,
                    stacklevel=3,
                )
        return self._window
