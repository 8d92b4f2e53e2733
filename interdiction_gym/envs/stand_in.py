"""The bottom of a copy of an environment's wrappers, which shows them a game that is played elsewhere."""

from dataclasses import dataclass
from typing import Any

import gymnasium
import numpy as np

from interdiction_gym.encoding.observations import Observation
from interdiction_gym.envs.views import View
from interdiction_gym.errors import InputError


@dataclass(frozen=True)
class Seating:
    """All that decides what a seat of an environment is shown. Copies of a player share it."""

    seat: str
    strict: bool
    view: View
    pettingzoo: bool

    def __deepcopy__(self, memo: dict[int, Any]) -> "Seating":
        return self


class StandIn(gymnasium.Env):
    """``reset``, ``step`` and ``observe`` return what ``show`` was last given."""

    def __init__(self, seating: Seating, sample: Observation) -> None:
        self.seating, self.sample, self.agent_selection = seating, sample, seating.seat
        view, seat = seating.view, seating.seat
        self.observation_space = (
            view.pettingzoo_space(seat) if seating.pettingzoo else view.gymnasium_space(seat)
        )
        self.action_space = view.action_space(seat)
        self.taken = True  # whether the wrappers have asked for what is shown

    def show(self, tables: Observation, reward: float, info: dict[str, Any], action: Any) -> None:
        """``action`` is the one that led here, as the game was given it."""
        view, seat = self.seating.view, self.seating.seat
        self._seen = (view.for_pettingzoo if self.seating.pettingzoo else view.for_gymnasium)(seat, tables)
        self._mask, self._action = view.mask(tables["action_mask"]), action
        self._reward, self._info, self.taken = reward, info | view.info(seat, tables), False

    def observe(self, agent: str) -> Any:
        self.taken = True
        return self._seen

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        return self._take(None), self._info

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        return self._take(action), self._reward, False, False, self._info

    def _take(self, action: Any) -> Any:
        if self.taken or not np.array_equal(action, self._action):
            raise InputError(
                "A wrapper of this environment takes steps or changes actions by itself, which a player "
                "cannot repeat. Change actions in a gymnasium.ActionWrapper that draws nothing, or in the "
                "policy."
            )
        return self.observe(self.agent_selection)

    def action_masks(self) -> np.ndarray:
        return self._mask.astype(bool)
