"""The vector environment for Stable-Baselines3."""

import functools
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import VecEnv

from interdiction_gym.envs.evader_env import EvaderEnv, SeatEnv
from interdiction_gym.envs.interdictor_env import InterdictorEnv
from interdiction_gym.envs.vector.gymnasium_form import set_attribute
from interdiction_gym.envs.vector.shards import Shards
from interdiction_gym.envs.vector.slices import Steps
from interdiction_gym.errors import check_choice

_SEATS: dict[str, Callable[..., SeatEnv]] = {"evader": EvaderEnv, "interdictor": InterdictorEnv}


class _Relay(gymnasium.Env):
    """Under each Monitor: it hands up what the batch has already computed, or else asks its environment."""

    def __init__(self, ask: Callable[[Callable[[Any], Any]], Any]) -> None:
        self._ask = ask
        self.ready: Any = None

    def reset(self, **arguments: Any) -> Any:
        result, self.ready = self.ready, None
        return result or self._ask(lambda env: env.reset(**arguments))

    def step(self, action: Any) -> Any:
        result, self.ready = self.ready, None
        return result or self._ask(lambda env: env.step(action))


class ShardedVecEnv(VecEnv):
    """Steps as a DummyVecEnv of Monitors does, on several cores. The Monitors are all in this process."""

    def __init__(self, first: SeatEnv, count: int, jobs: int) -> None:
        self._shards = Shards(first, count, jobs)
        self._relays = [_Relay(functools.partial(self._ask_one, index)) for index in range(count)]
        self._monitors: list[Monitor] = [Monitor(relay) for relay in self._relays]
        self._of_monitor = {name for name in (*vars(Monitor), *vars(self._monitors[0])) if name[0] != "_"}
        self._of_monitor -= {"close", "env"}
        super().__init__(count, first.observation_space, first.action_space)
        self.metadata = dict(self.metadata)

    def reset(self) -> Any:
        steps = self._shards.reset(list(zip(self._seeds, self._options, strict=True)))
        self._reset_seeds()
        self._reset_options()
        self.reset_infos = [self._note_reset(index, info) for index, info in enumerate(_infos(steps))]
        return steps.observations

    def _note_reset(self, index: int, info: dict[str, Any]) -> dict[str, Any]:
        self._relays[index].ready = None, info
        return self._monitors[index].reset()[1]

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        steps = self._shards.step(self._actions, same_step=True)
        infos, rewards = _infos(steps), steps.rewards.tolist()
        for index, (latest, final) in enumerate(zip(infos, steps.finals, strict=True)):
            info = latest if final is None else final[1]
            self._relays[index].ready = None, rewards[index], final is not None, False, info
            self._monitors[index].step(None)
            info["TimeLimit.truncated"] = False
            if final is not None:
                info["terminal_observation"], infos[index] = final[0], info
                self.reset_infos[index] = self._note_reset(index, latest)
        return steps.observations, steps.rewards.astype(np.float32), steps.terminated, infos

    def _chosen(self, indices: Any) -> list[int]:
        return [index % self.num_envs for index in self._get_indices(indices)]

    def _ask(self, use: Callable[[Any], Any], chosen: list[int]) -> list[Any]:
        results = self._shards.each([use if index in chosen else None for index in range(self._shards.count)])
        return [results[index] for index in chosen]

    def _ask_one(self, index: int, use: Callable[[Any], Any]) -> Any:
        return self._ask(use, [index])[0]

    def _each(self, name: str, use: Callable[[Any], Any], indices: Any) -> list[Any]:
        """Apply a function to whichever has this attribute: the Monitors, or else the environments."""
        if name in self._of_monitor:
            return [use(self._monitors[index]) for index in self._chosen(indices)]
        return self._ask(use, self._chosen(indices))

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return self._each(attr_name, lambda env: getattr(env, attr_name), indices)

    def has_attr(self, attr_name: str) -> bool:
        first = self._shards.first
        return attr_name in self._of_monitor or hasattr(type(first), attr_name) or hasattr(first, attr_name)

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        self._each(attr_name, functools.partial(set_attribute, attr_name, value), indices)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> list[Any]:
        if method_name == "action_masks":
            return list(self._shards.action_masks()[self._chosen(indices)])
        return self._each(method_name, lambda env: getattr(env, method_name)(*args, **kwargs), indices)

    def set_setting(self, setting: Any) -> None:
        """Of every environment, from its next reset on."""
        self.env_method("set_setting", setting)

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [issubclass(Monitor, wrapper_class) for _ in self._get_indices(indices)]

    def get_images(self) -> list[Any]:
        return self.env_method("render")

    def close(self) -> None:
        self._shards.close()


def _infos(steps: Steps) -> list[dict[str, Any]]:
    columns = [values.tolist() if values.ndim == 1 else values for values in steps.infos.values()]
    return [dict(zip(steps.infos, row, strict=True)) for row in zip(*columns, strict=True)]


def make_sb3_vec_env(
    num_envs: int, *, seed: int | None = None, jobs: int = 0, seat: str = "evader", **arguments: Any
) -> VecEnv:
    """``num_envs`` of Evader-v0 or Interdictor-v0 with these arguments, on ``jobs`` cores (0 is all).

    The ith gets seed + i. Each has a Monitor, from which Stable-Baselines3 logs ``ep_rew_mean``.
    """
    check_choice("seat", seat, _SEATS)
    envs = ShardedVecEnv(_SEATS[seat](**arguments), num_envs, jobs)
    if seed is not None:
        envs.seed(seed)
    return envs
