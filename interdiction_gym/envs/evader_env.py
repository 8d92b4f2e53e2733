"""``interdiction/Evader-v0``, and what the Gymnasium environments of the two seats share."""

import copy
from collections.abc import Mapping
from typing import Any, Self, Unpack

import gymnasium
import numpy as np

from interdiction_gym.envs.adapter import METADATA, Adapter
from interdiction_gym.envs.as_player.wrappers import packed_copy_around
from interdiction_gym.envs.json_specs import WritesItsSpec
from interdiction_gym.envs.options import EvaderArguments, joined, spelled_out
from interdiction_gym.envs.stepper import Deal
from interdiction_gym.envs.views import EVADER
from interdiction_gym.errors import InputError


class NotBegunError(InputError, gymnasium.error.ResetNeeded):
    """What Gymnasium's own wrapper raises. ``make`` leaves it off, since it would hide ``action_masks``."""


class SeatEnv(WritesItsSpec, Adapter, gymnasium.Env):
    metadata = METADATA
    seat: str

    def __init__(self, arguments: dict[str, Any]) -> None:
        self._set_up(arguments, self.seat)
        self.observation_space = self._view.gymnasium_space(self.seat)
        self.action_space = self._view.action_space(self.seat)
        self._begun = False

    def _twin(self) -> Self:
        """Of an environment that has not begun: another, without reading or drawing anything again."""
        twin = copy.copy(self)
        twin._stepper, twin.render_mode = self._stepper.beside(), self.render_mode
        twin.metadata, twin.action_space = copy.deepcopy((self.metadata, self.action_space))
        return twin

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        self._begin(self._deal(seed, options), options)
        return self._report(masked=False)

    def step(self, action: int) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        if not self._begun:
            raise NotBegunError("No game has begun. Call reset() first.")
        reward, masked = self._move(action)
        observation, info = self._report(masked)
        return observation, reward, self._stepper.to_move is None, False, info

    def action_masks(self) -> np.ndarray:
        """For sb3-contrib. Action 0 is true after the last round, as an empty mask cannot be sampled."""
        mask = self._view.mask(self._stepper.mask(self.seat)).astype(bool)
        mask[0] |= self._stepper.to_move is None
        return mask

    def _packed_wrappers(self, seat: str) -> bytes:
        return packed_copy_around(self, seat)

    def _report(self, masked: bool) -> tuple[Any, dict[str, Any]]:
        self._show()
        view, tables = self._view, self._stepper.observe(self.seat)
        return view.for_gymnasium(self.seat, tables), self._stepper.info(masked) | view.info(
            self.seat, tables
        )

    def _deal(self, seed: int | None, options: dict[str, Any] | None) -> Deal:
        super().reset(seed=seed)
        return self._stepper.deal(self.np_random, options, seed)

    def _begin(self, deal: Deal, options: dict[str, Any] | None = None) -> None:
        """Begin a game, and play it up to this seat's first move."""
        self._stepper.begin(deal)
        self._begun = True

    def _move(self, action: int) -> tuple[float, bool]:
        """Play on to this seat's next move. Returns the reward, and whether the action was masked."""
        return self._stepper.step(action)


class EvaderEnv(SeatEnv):
    """The evader's seat as a Gymnasium environment, ``interdiction/Evader-v0``. The interdictor plays inside.

    Give the arguments by keyword, or as one dict. Raises InputError for any that cannot be used.

    - **Reset** draws a game. The option ``instance`` or ``setting`` replaces the usual source for one game.
    - **Action**: a slot of ``Discrete(candidates)``, which stands for a path. Slot 0 is the shortest open
      path. A masked action plays that one, warns once and sets ``info["masked_action"]``.
    - **Observation**: by ``view``, a dict of tables that holds ``action_mask``, or one Box with the mask in
      ``info``. With ``observe``, whatever that function returns.
    - **Reward**: minus the round's cost, its ``gain`` over greedy play, or a function's result.
    - **Termination**: after ``horizon`` rounds. It is never truncated. ``info["loss"]`` is her exact loss.

    >>> env = EvaderEnv(instance="example1", view="compact", depth=1)
    >>> observation, info = env.reset(seed=0)
    >>> observation, reward, terminated, truncated, info = env.step(0)
    """

    seat = EVADER

    @spelled_out(EvaderArguments)
    def __init__(self, config: Mapping[str, Any] | None = None, **arguments: Unpack[EvaderArguments]) -> None:
        given = joined(config, arguments)
        if given.get("interdictor", "greedy") is None:
            raise InputError("Evader-v0 has one agent. For interdictor=None make interdiction/Game-v0.")
        super().__init__(given)
