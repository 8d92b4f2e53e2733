"""``interdiction/Game-v0``: the game as a PettingZoo environment, in the AEC and the Parallel form."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from gymnasium.spaces import Box
from pettingzoo import AECEnv, ParallelEnv

from interdiction_gym.envs.adapter import METADATA, Adapter
from interdiction_gym.envs.options import EvaderArguments, joined, spelled_out
from interdiction_gym.envs.views import EVADER
from interdiction_gym.errors import IllegalMoveError, InputError


class TwoSeats(Adapter):
    """What PettingZoo's two forms of the game share."""

    _pettingzoo = True

    @spelled_out(EvaderArguments)
    def __init__(self, config: Mapping[str, Any] | None = None, **arguments: Unpack[EvaderArguments]) -> None:
        self._set_up(joined(config, arguments))
        self.possible_agents = agents = list(self._stepper.seats)
        self.observation_spaces: dict[str, Any] = {seat: self._view.pettingzoo_space(seat) for seat in agents}
        self.action_spaces: dict[str, Any] = {seat: self._view.action_space(seat) for seat in agents}
        self._rng: np.random.Generator | None = None

    @property
    def state_spaces(self) -> dict[str, Box]:
        """``state_space`` for each agent, as skrl reads it."""
        return dict.fromkeys(self.possible_agents, self.state_space)

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def _begin(self, seed: int | None, options: dict[str, Any] | None) -> None:
        if seed is not None or self._rng is None:
            self._rng = np.random.default_rng(seed)
        self._stepper.begin(self._stepper.deal(self._rng, options, seed))
        self.agents = list(self.possible_agents)
        self._show()

    def _observe(self, agent: str) -> dict[str, Any]:
        return self._view.for_pettingzoo(agent, self._stepper.observe(agent))


class GameEnv(TwoSeats, AECEnv):
    """The game as a PettingZoo AEC environment, ``interdiction/Game-v0``. It takes ``EvaderEnv``'s arguments.

    The one agent is ``evader_0``. With ``interdictor=None`` there is also ``interdictor_0``, who moves first
    in each round. Each agent acts and is paid as in the Gymnasium environment of that seat, and observes
    ``{"observation": ..., "action_mask": ...}``. Out of turn the mask is empty.
    """

    metadata = METADATA | {"name": "interdiction/Game-v0", "is_parallelizable": False}

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        self._begin(seed, options)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {agent: self._stepper.info() for agent in self.agents}
        self.agent_selection = self._stepper.to_move

    def observe(self, agent: str) -> dict[str, Any]:
        return self._observe(agent)

    def step(self, action: Any) -> None:
        stepper, mover = self._stepper, self._stepper.to_move or EVADER
        if not stepper.match.rounds_left and self.agents:
            self._was_dead_step(action)
            return
        reward, masked = stepper.step(action)
        self._cumulative_rewards[mover] = 0.0
        for agent in self.agents:
            self.rewards[agent] = reward if agent == EVADER else 0.0 - reward
            self.terminations[agent] = stepper.to_move is None
            self.infos[agent] = stepper.info(masked if agent == mover else self.infos[agent]["masked_action"])
        self._accumulate_rewards()
        self.agent_selection = stepper.to_move or self.agents[0]
        self._show()


class ParallelGameEnv(TwoSeats, ParallelEnv):
    """``GameEnv`` in PettingZoo's Parallel form.

    The players still take turns, and ``info["to_move"]`` marks the mover. The other agent has the one legal
    action 0, and its action is ignored.
    """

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
