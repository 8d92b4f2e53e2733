"""What the Gymnasium environments of the two seats share."""

from typing import Any

import gymnasium
import numpy as np

from interdiction_gym.envs.adapter import METADATA, Adapter
from interdiction_gym.envs.json_specs import WritesItsSpec
from interdiction_gym.envs.wrapper_copies import packed_copy_around
from interdiction_gym.errors import InputError


class NotBegunError(InputError, gymnasium.error.ResetNeeded):
    """What Gymnasium's own wrapper raises. ``make`` leaves it off, since it would hide ``action_masks``."""


class SeatEnv(WritesItsSpec, Adapter, gymnasium.Env):
    metadata = METADATA
    seat: str

    def __init__(self, render_mode: str | None, view: str, arguments: dict[str, Any]) -> None:
        self._set_up(render_mode, view, arguments)
        self.observation_space = self._view.gymnasium_space(self.seat)
        self.action_space = self._view.action_space(self.seat)
        self._seats, self._begun = [self.seat], False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self._begin((options or {}).get("instance"), seed)
        self._begun = True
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
        tables = self._stepper.observe(self.seat)
        return self._view.for_gymnasium(self.seat, tables), self._stepper.info(masked) | self._view.info(
            tables
        )

    def _begin(self, instance: Any, seed: int | None) -> None:
        """Begin a game, and play it up to this seat's first move."""
        self._stepper.reset(self.np_random, instance, seed)

    def _move(self, action: int) -> tuple[float, bool]:
        """Play on to this seat's next move. Returns the reward, and whether the action was masked."""
        return self._stepper.step(action)
