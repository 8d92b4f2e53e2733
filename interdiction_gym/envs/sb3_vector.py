"""The vector environment for Stable-Baselines3."""

import functools
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3.common.env_util import is_wrapped
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv

from interdiction_gym.envs.evader_env import EvaderEnv
from interdiction_gym.envs.interdictor_seat import InterdictorEnv
from interdiction_gym.envs.shards import Shards, reset_one
from interdiction_gym.errors import check_choice

_SEATS: dict[str, Callable[..., gymnasium.Env]] = {"evader": EvaderEnv, "interdictor": InterdictorEnv}


def _step(env: Any, action: int) -> tuple[Any, tuple[float, bool, dict[str, Any], dict[str, Any] | None]]:
    observation, reward, done, _, info = env.step(action)
    info, reset_info = info | {"TimeLimit.truncated": False}, None
    if done:
        info["terminal_observation"] = observation
        observation, reset_info = env.reset()
    return observation, (reward, done, info, reset_info)


def _use(env: Any, use: Callable[[Any], Any] | None) -> tuple[None, Any]:
    return None, use(env) if use else None


class ShardedVecEnv(VecEnv):
    """Steps as DummyVecEnv does, on several cores."""

    def __init__(self, make: Callable[[], gymnasium.Env], count: int, jobs: int) -> None:
        self._shards = Shards(make, count, jobs)
        self._masks: np.ndarray | None = None
        super().__init__(count, self._shards.first.observation_space, self._shards.first.action_space)

    def reset(self) -> Any:
        observations, self.reset_infos = self._shards.apply(
            reset_one, list(zip(self._seeds, self._options, strict=True))
        )
        self._reset_seeds()
        self._reset_options()
        self._keep_masks(observations, self.reset_infos)
        return observations

    def _keep_masks(self, observations: Any, infos: list[dict[str, Any]]) -> None:
        in_tables = isinstance(observations, dict)
        self._masks = np.array(
            observations["action_mask"] if in_tables else [info["action_mask"] for info in infos], bool
        )

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = np.asarray(actions).tolist()

    def step_wait(self) -> Any:
        observations, results = self._shards.apply(_step, self._actions)
        rewards, dones, infos, fresh = zip(*results, strict=True)
        self.reset_infos = [new or old for new, old in zip(fresh, self.reset_infos, strict=True)]
        self._keep_masks(observations, [new or info for new, info in zip(fresh, infos, strict=True)])
        return observations, np.array(rewards, np.float32), np.array(dones), list(infos)

    def _each(self, use: Callable[[Any], Any], indices: Any) -> list[Any]:
        chosen = [index % self._shards.count for index in self._get_indices(indices)]
        results = self._shards.apply(
            _use, [use if i in chosen else None for i in range(self.num_envs)]
        ).results
        return [results[index] for index in chosen]

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return self._each(lambda env: env.get_wrapper_attr(attr_name), indices)

    def has_attr(self, attr_name: str) -> bool:
        return self._shards.first.has_wrapper_attr(attr_name)

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        self._each(lambda env: setattr(env.unwrapped, attr_name, value), indices)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        if method_name != "action_masks":
            self._masks = None  # the method may move the game
        elif self._masks is not None:  # asked at every step, and already here
            return [self._masks[index] for index in self._get_indices(indices)]
        return self._each(lambda env: env.get_wrapper_attr(method_name)(*args, **kwargs), indices)

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [is_wrapped(self._shards.first, wrapper_class) for _ in self._get_indices(indices)]

    def get_images(self) -> list[Any]:
        return self.env_method("render")

    def close(self) -> None:
        self._shards.close()


def _monitored(seat: str, arguments: dict[str, Any]) -> gymnasium.Env:
    return Monitor(_SEATS[seat](**arguments))


def make_sb3_vec_env(
    num_envs: int, *, seed: int | None = None, jobs: int = 0, seat: str = "evader", **arguments: Any
) -> VecEnv:
    """``num_envs`` of Evader-v0 or Interdictor-v0 with these arguments, on ``jobs`` cores (0 is all).

    The ith gets seed + i. Each has a Monitor, from which Stable-Baselines3 logs ``ep_rew_mean``.
    """
    check_choice("seat", seat, _SEATS)
    envs = ShardedVecEnv(functools.partial(_monitored, seat, arguments), num_envs, jobs)
    if seed is not None:
        envs.seed(seed)
    return envs
