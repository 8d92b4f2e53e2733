"""What the Gymnasium and PettingZoo environments offer alike."""

from typing import Any

from interdiction_gym.envs.actions import ActionChecker
from interdiction_gym.envs.options import Options
from interdiction_gym.envs.stand_in import Seating
from interdiction_gym.envs.stepper import EVADER, Stepper
from interdiction_gym.envs.views import View
from interdiction_gym.errors import InputError
from interdiction_gym.game.episode import Episode
from interdiction_gym.game.players import Spec
from interdiction_gym.rendering import RENDER_FPS, RENDER_MODES, Renderer

METADATA = {"render_modes": list(RENDER_MODES), "render_fps": RENDER_FPS}


class Adapter:
    render_mode: str | None
    _seats: list[str]  # those that are agents
    _pettingzoo = False

    def _set_up(self, render_mode: str | None, view: str, arguments: dict[str, Any]) -> None:
        self.render_mode = render_mode
        self._renderer = None if render_mode is None else Renderer(render_mode)
        self._stepper = Stepper(Options.parse(arguments))
        self._view = View(view, self._stepper)
        self._stepper._actions = ActionChecker(self._stepper.options.strict, self._view.least_actions)

    def _seating(self, seat: str) -> Seating:
        stepper, role = self._stepper, seat.removesuffix("_0")
        if seat not in self._seats:
            raise InputError(
                f"The {role} is no agent in this environment, so no policy has seen that seat here. Give "
                f"interdiction/{role.title()}-v0, or interdiction/Game-v0 with interdictor=None."
            )
        rows = stepper.rows if seat == EVADER else stepper.known_rows
        return Seating(
            seat, stepper.options.interface, stepper.options.strict, rows, self._view, self._pettingzoo
        )

    @property
    def episode(self) -> Episode:
        """The record of the rounds played so far."""
        return self._stepper.match.episode()

    def baseline_action(self, player: Spec = "greedy") -> int:
        """The action by which a named evader, or in his seat an interdictor, makes her or his own move.

        In path mode a path that is no candidate becomes the candidate most like it.
        """
        return self._stepper.baseline_action(player)

    def render(self) -> Any:
        if self._renderer is None:
            raise InputError(
                f"Nothing to render. Make the environment with render_mode, one of {RENDER_MODES}."
            )
        decision = self._stepper.decision
        walked = decision.behind + decision.walked if decision else ()
        return self._renderer.render(self.episode, self._stepper.blocked, walked)

    def close(self) -> None:
        if self._renderer is not None:
            self._renderer.close()

    def _show(self) -> None:
        if self.render_mode == "human":
            self.render()
