"""What the Gymnasium and PettingZoo environments offer alike."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import NDArray

from interdiction_gym.envs.as_player.wrappers import SeatView
from interdiction_gym.envs.options import DEFAULTS, Options
from interdiction_gym.envs.stepper import Stepper
from interdiction_gym.envs.views import EVADER, INTERDICTOR, View
from interdiction_gym.errors import InputError
from interdiction_gym.game.episode import Episode
from interdiction_gym.game.players import Spec
from interdiction_gym.networks.setting import Setting
from interdiction_gym.rendering import RENDER_FPS, RENDER_MODES, Renderer
from interdiction_gym.runtime.settings import declarations

METADATA = {"render_modes": list(RENDER_MODES), "render_fps": RENDER_FPS}


class Adapter:
    metadata: dict[str, Any]
    _pettingzoo = False

    def _set_up(self, arguments: dict[str, Any], seat: str | None = None) -> None:
        """Without a seat, every player who is not fixed is an agent."""
        self.metadata = copy.deepcopy(self.metadata)  # libraries write to it
        self.render_mode = arguments.get("render_mode")
        options = Options.parse(arguments)
        agents = [INTERDICTOR, EVADER] if options.env.interdictor is None else [EVADER]
        self._stepper = Stepper(options, [seat] if seat else agents)

    @property
    def _view(self) -> View:
        return self._stepper.view

    def _seat_view(self, seat: str) -> SeatView:
        if seat not in self._stepper.seats:
            role = seat.removesuffix("_0")
            raise InputError(
                f"The {role} is no agent in this environment, so no policy has seen that seat here. Give "
                f"interdiction/{role.title()}-v0, or interdiction/Game-v0 with interdictor=None."
            )
        return SeatView(seat, self._stepper.options.env.strict, self._view, self._pettingzoo)

    @property
    def episode(self) -> Episode:
        """The record of the rounds played so far."""
        return self._stepper.match.episode()

    def set_setting(self, setting: Setting | Sequence[Setting]) -> None:
        """Draw each game from this setting, or from one of these, from the next reset on.

        A ``pool`` is drawn anew. Raises InputError if the observation space has no room for its games.
        """
        self._stepper.set_setting(setting)

    def baseline_action(self, player: Spec = "greedy") -> int:
        """The action by which a named evader, or in his seat an interdictor, makes her or his own move.

        In path mode a path that is no candidate becomes the candidate most like it.
        """
        return self._stepper.baseline_action(player)

    def state(self) -> NDArray[np.float32]:
        """For a central critic: each agent's observation as a flat vector, the interdictor's first."""
        stepper = self._stepper
        vectors = [self._view.vector(seat, stepper.observe(seat)) for seat in stepper.seats]
        return np.concatenate(vectors, dtype=np.float32)

    @cached_property
    def state_space(self) -> Box:
        """The space of ``state()``."""
        boxes = list(map(self._view.vector_space, self._stepper.seats))
        low, high = (
            np.concatenate([getattr(box, end) for box in boxes], dtype=np.float32) for end in ("low", "high")
        )
        return Box(low, high, dtype=np.float32)

    @property
    def render_mode(self) -> str | None:
        return self._renderer and self._renderer.mode

    @render_mode.setter
    def render_mode(self, mode: str | None) -> None:
        self._renderer: Any = None if mode is None else Renderer(mode)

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


class _Argument:
    """An argument as an attribute. Setting it would change no game, so that raises."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, env: Adapter | None, kind: type | None = None) -> Any:
        return self if env is None else env._stepper.options.value_of(self._name)

    def __set__(self, env: Adapter, value: Any) -> NoReturn:
        remedy = f"Make a new environment with {self._name}=..."
        if self._name in ("instance", "setting", *declarations(Setting)):
            remedy = 'Call set_setting(ig.Setting(...)), or for one game reset(options={"setting": ...}).'
        raise InputError(f"Setting the attribute {self._name} would not change the game. {remedy}")


# The libraries have their own ``observation_space``, and PettingZoo's AEC class overrides ``observe``.
for _name in DEFAULTS.keys() - {"observation_space", "render_mode"}:
    setattr(Adapter, _name, _Argument(_name))
