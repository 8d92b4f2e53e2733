"""The two-agent environment seen from the interdictor's seat, with a fixed evader in the other."""

from typing import Any

import gymnasium
import numpy as np

from interdiction_gym.encoding.observations import Observation
from interdiction_gym.envs.game_env import GameEnv
from interdiction_gym.envs.spaces import interdictor_space
from interdiction_gym.envs.stepper import EVADER, INTERDICTOR
from interdiction_gym.errors import InputError
from interdiction_gym.game.players import Spec, make_evader

_MOST_IDLE_GAMES = 100


class InterdictorSeat(gymnasium.Env):
    """Lets single-agent algorithms train him. She walks arc by arc, so any evader plays as in ``play``."""

    def __init__(self, evader: Spec, **arguments: Any) -> None:
        make_evader(evader)
        self.evader = evader
        arguments.update(interdictor=None, action_mode="arc", candidates=64)
        self.game = GameEnv(**arguments)
        self.action_space = self.game.action_space(INTERDICTOR)
        self.observation_space = interdictor_space(
            self.game._stepper.known_rows, self.game._stepper.block_terms
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        for attempt in range(_MOST_IDLE_GAMES):
            self.game.reset(None if attempt else seed, options)
            self._let_her_walk()
            if not self.game.terminations[INTERDICTOR]:
                return self._observe(), self.game.infos[INTERDICTOR]
        raise InputError("The interdictor never has a move in these games. Raise the budget or the horizon.")

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        self.game.step(action)
        reward = self._let_her_walk()
        return (
            self._observe(),
            reward,
            self.game.terminations[INTERDICTOR],
            False,
            self.game.infos[INTERDICTOR],
        )

    def _let_her_walk(self) -> float:
        reward = 0.0
        while self.game.agent_selection == EVADER and not self.game.terminations[EVADER]:
            self.game.step(self.game.baseline_action(self.evader))
            reward += self.game.rewards[INTERDICTOR]
        return reward

    def _observe(self) -> Observation:
        seen = self.game.observe(INTERDICTOR)
        self._mask = seen["action_mask"].astype(bool)
        return seen["observation"] | {"action_mask": seen["action_mask"]}

    def action_masks(self) -> np.ndarray:
        return self._mask
