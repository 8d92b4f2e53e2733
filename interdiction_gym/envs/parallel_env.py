"""``interdiction/Game-v0`` as a PettingZoo Parallel environment."""

from typing import Any

from pettingzoo import ParallelEnv

from interdiction_gym.envs.game_env import GameEnv, TwoSeats
from interdiction_gym.envs.stepper import EVADER
from interdiction_gym.errors import IllegalMoveError, InputError


class ParallelGameEnv(TwoSeats, ParallelEnv):
    """The players still take turns. Whoever waits has the one legal action 0, and her action is ignored."""

    metadata = GameEnv.metadata

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, Any]:
        self._begin(seed, options)
        return self._observations(), self._infos(None)

    def step(self, actions: dict[str, Any]) -> tuple[Any, Any, Any, Any, Any]:
        stepper, mover = self._stepper, self._stepper.to_move
        if mover is None:
            raise InputError("No game is in progress. Call reset() to begin one.")
        if mover not in actions:
            raise IllegalMoveError(
                f"It is the move of {mover}, who has no action here. Give a dict by agent."
            )
        reward, masked = stepper.step(actions[mover])
        self._show()
        agents, over = self.possible_agents, stepper.to_move is None
        self.agents = [] if over else self.agents
        return (
            self._observations(),
            {agent: reward if agent == EVADER else 0.0 - reward for agent in agents},
            dict.fromkeys(agents, over),
            dict.fromkeys(agents, False),
            self._infos(mover if masked else None),
        )

    def _observations(self) -> dict[str, Any]:
        observations = {agent: self._observe(agent) for agent in self.possible_agents}
        for agent, observation in observations.items():
            observation["action_mask"][0] |= agent != self._stepper.to_move
        return observations

    def _infos(self, masked: str | None) -> dict[str, Any]:
        stepper = self._stepper
        return {
            agent: stepper.info(agent == masked) | {"to_move": agent == stepper.to_move}
            for agent in self.possible_agents
        }
