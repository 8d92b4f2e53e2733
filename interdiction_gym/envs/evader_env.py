"""``interdiction/Evader-v0``: the evader's seat as a Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np

from interdiction_gym.encoding.observations import Observation
from interdiction_gym.envs.adapter import METADATA, Adapter
from interdiction_gym.envs.spaces import evader_space
from interdiction_gym.envs.stepper import EVADER
from interdiction_gym.errors import InputError


class EvaderEnv(Adapter, gymnasium.Env):
    """docs/environments.md lists the arguments, spaces and rewards."""

    metadata = METADATA

    def __init__(self, render_mode: str | None = None, **arguments: Any) -> None:
        if arguments.get("interdictor", "greedy") is None:
            raise InputError("Evader-v0 has one agent. For interdictor=None make interdiction/Game-v0.")
        self._set_up(render_mode, arguments)
        interface = self._stepper.options.interface
        self.observation_space = evader_space(interface, self._stepper.rows)
        self.action_space = gymnasium.spaces.Discrete(interface.candidates)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._stepper.reset(self.np_random, (options or {}).get("instance"), seed)
        self._show()
        return self._stepper.observe(EVADER), self._stepper.info()

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        stepper = self._stepper
        reward, masked = stepper.step(action)
        self._show()
        return stepper.observe(EVADER), reward, stepper.to_move is None, False, stepper.info(masked)

    def action_masks(self) -> np.ndarray:
        """For sb3-contrib. Slot 0 stays true after the last round, as an empty mask cannot be sampled."""
        mask = self._stepper.mask(EVADER).astype(bool)
        mask[0] = True
        return mask
