"""The vector environment behind ``gymnasium.make_vec``."""

import functools
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from interdiction_gym.encoding.observations import Observation
from interdiction_gym.envs.evader_env import EvaderEnv
from interdiction_gym.envs.shards import Shards, reset_one
from interdiction_gym.errors import InputError


def _step(env: EvaderEnv, action: int) -> tuple[Observation, tuple[float, bool, dict[str, Any]]]:
    if not env._stepper.match.rounds_left:
        observation, info = env.reset()
        return observation, (0.0, False, info)
    observation, reward, terminated, _, info = env.step(action)
    return observation, (reward, terminated, info)


def _call(env: EvaderEnv, call: tuple[str, Any, Any]) -> tuple[None, Any]:
    found = getattr(env, call[0])
    return None, found(*call[1], **call[2]) if callable(found) else found


class EvaderVectorEnv(VectorEnv):
    """Steps as Gymnasium's SyncVectorEnv does: a finished game is reset by the next step."""

    def __init__(self, num_envs: int = 1, jobs: int = 0, **arguments: Any) -> None:
        self._shards = Shards(functools.partial(EvaderEnv, **arguments), num_envs, jobs)
        first = self._shards.first
        self.num_envs, self.render_mode = num_envs, first.render_mode
        self.metadata = first.metadata | {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self.single_observation_space, self.single_action_space = first.observation_space, first.action_space
        self.observation_space = batch_space(first.observation_space, num_envs)
        self.action_space = batch_space(first.action_space, num_envs)

    def reset(self, *, seed: Any = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        if options and "reset_mask" in options:
            raise InputError(
                'reset_mask is not supported here. Use make_vec(..., vectorization_mode="sync").'
            )
        if seed is None or isinstance(seed, int):
            seed = [None if seed is None else seed + index for index in range(self.num_envs)]
        observations, infos = self._shards.apply(reset_one, [(own, options) for own in seed])
        return observations, self._stacked(infos)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        observations, results = self._shards.apply(_step, np.asarray(actions).tolist())
        rewards, terminated, infos = zip(*results, strict=True)
        return (
            observations,
            np.array(rewards),
            np.array(terminated),
            np.zeros(self.num_envs, bool),
            self._stacked(infos),
        )

    def _stacked(self, infos: Any) -> dict[str, Any]:
        values = {name: np.array([info[name] for info in infos]) for name in infos[0]}
        return values | {f"_{name}": np.ones(self.num_envs, bool) for name in values}

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Each environment's attribute, or the result of its method."""
        return tuple(self._shards.apply(_call, [(name, args, kwargs)] * self.num_envs).results)

    def render(self) -> Any:
        return self.call("render")

    def close_extras(self, **kwargs: Any) -> None:
        self._shards.close()
