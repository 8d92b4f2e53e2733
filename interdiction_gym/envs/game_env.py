"""``interdiction/Game-v0``: the game as a PettingZoo AEC environment."""

from typing import Any

import numpy as np
from pettingzoo import AECEnv

from interdiction_gym.envs.adapter import METADATA, Adapter
from interdiction_gym.envs.stepper import EVADER, INTERDICTOR


class TwoSeats(Adapter):
    """What PettingZoo's two forms of the game share. docs/environments.md lists the arguments."""

    _pettingzoo = True

    def __init__(self, render_mode: str | None = None, *, view: str = "tables", **arguments: Any) -> None:
        self._set_up(render_mode, view, arguments)
        self._seats = [INTERDICTOR, EVADER] if self._stepper.options.interdictor is None else [EVADER]
        self.possible_agents = list(self._seats)
        self.observation_spaces: dict[str, Any] = {
            seat: self._view.pettingzoo_space(seat) for seat in self._seats
        }
        self.action_spaces: dict[str, Any] = {seat: self._view.action_space(seat) for seat in self._seats}
        self._rng: np.random.Generator | None = None

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def _begin(self, seed: int | None, options: dict[str, Any] | None) -> None:
        if seed is not None or self._rng is None:
            self._rng = np.random.default_rng(seed)
        self._stepper.reset(self._rng, (options or {}).get("instance"), seed)
        self.agents = list(self.possible_agents)
        self._show()

    def _observe(self, agent: str) -> dict[str, Any]:
        return self._view.for_pettingzoo(agent, self._stepper.observe(agent))


class GameEnv(TwoSeats, AECEnv):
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
