"""``interdiction/Game-v0``: the game as a PettingZoo AEC environment."""

from typing import Any

import numpy as np
from gymnasium.spaces import Dict, Discrete
from pettingzoo import AECEnv

from interdiction_gym.envs.adapter import METADATA, Adapter
from interdiction_gym.envs.spaces import evader_space, interdictor_space
from interdiction_gym.envs.stepper import EVADER, INTERDICTOR


def _with_mask_apart(flat: Dict) -> Dict:
    fields = dict(flat.spaces)
    mask = fields.pop("action_mask")
    return Dict(observation=Dict(fields), action_mask=mask)


class GameEnv(Adapter, AECEnv):
    """docs/environments.md lists the arguments, spaces and rewards."""

    metadata = METADATA | {"name": "interdiction/Game-v0", "is_parallelizable": False}

    def __init__(self, render_mode: str | None = None, **arguments: Any) -> None:
        super().__init__()
        self._set_up(render_mode, arguments)
        stepper = self._stepper
        flat = {EVADER: evader_space(stepper.options.interface, stepper.rows)}
        if stepper.options.interdictor is None:
            flat = {INTERDICTOR: interdictor_space(stepper.known_rows, stepper.block_terms)} | flat
        self.possible_agents = list(flat)
        self.observation_spaces = {agent: _with_mask_apart(space) for agent, space in flat.items()}
        self.action_spaces = {agent: Discrete(space["action_mask"].shape[0]) for agent, space in flat.items()}  # type: ignore[index]
        self._rng: np.random.Generator | None = None

    def observation_space(self, agent: str) -> Any:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Any:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        if seed is not None or self._rng is None:
            self._rng = np.random.default_rng(seed)
        self._stepper.reset(self._rng, (options or {}).get("instance"), seed)
        self.agents = list(self.possible_agents)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {agent: self._stepper.info() for agent in self.agents}
        self.agent_selection = self._stepper.to_move
        self._show()

    def observe(self, agent: str) -> dict[str, Any]:
        fields = self._stepper.observe(agent)
        return {"action_mask": fields.pop("action_mask"), "observation": fields}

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
