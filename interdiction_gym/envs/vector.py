"""The vector environments behind ``gymnasium.make_vec``."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from interdiction_gym.envs.evader_env import EvaderEnv
from interdiction_gym.envs.interdictor_seat import InterdictorEnv
from interdiction_gym.envs.json_specs import WritesItsSpec
from interdiction_gym.envs.seat_env import SeatEnv
from interdiction_gym.envs.shards import Shards, reset_one
from interdiction_gym.errors import InputError


def _step(env: SeatEnv, action: int) -> tuple[Any, tuple[float, bool, dict[str, Any]]]:
    if not env._stepper.match.rounds_left:
        observation, info = env.reset()
        return observation, (0.0, False, info)
    observation, reward, terminated, _, info = env.step(action)
    return observation, (reward, terminated, info)


def _call(env: SeatEnv, call: tuple[str, Any, Any]) -> tuple[None, Any]:
    found = getattr(env, call[0])
    return None, found(*call[1], **call[2]) if callable(found) else found


def _set(env: SeatEnv, setting: tuple[str, Any]) -> tuple[None, None]:
    setattr(env, *setting)
    return None, None


class _SeatVectorEnv(WritesItsSpec, VectorEnv):
    """Steps as Gymnasium's SyncVectorEnv does: a finished game is reset by the next step."""

    _single: Callable[..., SeatEnv]

    def __init__(self, num_envs: int = 1, jobs: int = 0, **arguments: Any) -> None:
        self._shards = Shards(functools.partial(type(self)._single, **arguments), num_envs, jobs)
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

    def get_attr(self, name: str) -> tuple[Any, ...]:
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """A list or tuple holds a value for each environment, and anything else is given to all."""
        each = values if isinstance(values, list | tuple) else [values] * self.num_envs
        self._shards.apply(_set, [(name, value) for value in each])

    def action_masks(self) -> np.ndarray:
        return np.array(self.call("action_masks"))

    def render(self) -> Any:
        return self.call("render")

    def close_extras(self, **kwargs: Any) -> None:
        self._shards.close()


class EvaderVectorEnv(_SeatVectorEnv):
    _single = EvaderEnv


class InterdictorVectorEnv(_SeatVectorEnv):
    _single = InterdictorEnv
