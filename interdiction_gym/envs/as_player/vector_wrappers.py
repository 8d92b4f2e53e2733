"""A vector environment's wrappers, as wrappers around a copy of one of its environments."""

import copy
import functools
import pickle
import sys
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import gymnasium
import numpy as np
from gymnasium import vector
from gymnasium.vector.utils import concatenate, create_empty_array, iterate
from gymnasium.wrappers import vector as vector_wrappers

from interdiction_gym.envs.as_player.wrappers import copy_wrappers
from interdiction_gym.errors import InputError

_BYSTANDERS = (
    vector.VectorRewardWrapper,
    vector_wrappers.DictInfoToList,
    vector_wrappers.HumanRendering,
    vector_wrappers.NormalizeReward,
    vector_wrappers.RecordEpisodeStatistics,
)


def copy_any_wrappers(env: Any, seat: str) -> gymnasium.Env:
    """As ``copy_wrappers``, also for the vector environments of Gymnasium and Stable-Baselines3."""
    sb3 = sys.modules.get("stable_baselines3.common.vec_env")
    if sb3 and isinstance(env, sb3.VecEnvWrapper):
        return _like_sb3_wrapper(sb3, env, copy_any_wrappers(env.venv, seat))
    if isinstance(env, vector.VectorWrapper):
        return _like_vector_wrapper(env, copy_any_wrappers(env.env, seat))
    if isinstance(env, vector.SyncVectorEnv) or (sb3 and isinstance(env, sb3.DummyVecEnv)):
        return copy_wrappers(env.envs[0], seat)
    if isinstance(env, vector.AsyncVectorEnv):
        return _from_another_process(env.call, env.closed, seat)
    if sb3 and isinstance(env, sb3.SubprocVecEnv):
        return _from_another_process(env.env_method, env.closed, seat)
    shards = getattr(env, "_shards", None)  # of this package's own vector environments
    return copy_wrappers(env if shards is None else shards.first, seat)


def _from_another_process(call: Callable[..., Any], closed: bool, seat: str) -> gymnasium.Env:
    if closed:
        raise InputError("The processes of this environment are closed. Make the player before close().")
    copied = pickle.loads(call("_packed_wrappers", seat)[0])
    if isinstance(copied, InputError):
        raise copied
    return copied


def _like_sb3_wrapper(sb3: Any, wrapper: Any, below: gymnasium.Env) -> gymnasium.Env:
    # ``predict`` transposes an image by itself.
    if type(wrapper) in (sb3.VecCheckNan, sb3.VecMonitor, sb3.VecTransposeImage, sb3.VecVideoRecorder):
        return below
    if isinstance(wrapper, sb3.VecNormalize):
        state = copy.deepcopy(wrapper.__getstate__())
        normalize = functools.partial(_normalize, type(wrapper), state)
        return _Changed(below, normalize, wrapper.observation_space)
    if isinstance(wrapper, sb3.VecExtractDictObs):
        return _Changed(below, itemgetter(wrapper.key), wrapper.observation_space)
    if isinstance(wrapper, sb3.VecFrameStack):
        return _Stacked(below, wrapper)
    raise _unknown(wrapper)


def _normalize(kind: Any, state: dict[str, Any], observation: Any) -> Any:
    """A VecNormalize without environments cannot be pickled again, so only its state is kept."""
    normalizer = kind.__new__(kind)
    normalizer.__setstate__(state)
    return normalizer.normalize_obs(observation)


def _like_vector_wrapper(wrapper: vector.VectorWrapper, below: gymnasium.Env) -> gymnasium.Env:
    if isinstance(wrapper, _BYSTANDERS):
        return below
    if not isinstance(wrapper, vector.VectorObservationWrapper):
        raise _unknown(wrapper)
    spaces: Any = vector.VectorEnv()
    for name in (
        "num_envs",
        "observation_space",
        "single_observation_space",
        "action_space",
        "single_action_space",
    ):
        setattr(spaces, name, getattr(wrapper.env, name))
    frozen: Any = copy.deepcopy(wrapper, {id(wrapper.env): spaces})
    if hasattr(frozen, "update_running_mean"):
        frozen.update_running_mean = False

    def change(observation: Any) -> Any:
        space, count = spaces.single_observation_space, spaces.num_envs
        batch: Any = create_empty_array(space, count)
        batch = concatenate(space, [observation] * count, batch)
        return copy.deepcopy(next(iterate(frozen.observation_space, frozen.observations(batch))))

    return _Changed(below, change, wrapper.single_observation_space)


def _unknown(wrapper: Any) -> InputError:
    return InputError(
        f"Cannot tell what {type(wrapper).__name__} does to one game's observations. Give the environment "
        "inside it, and do its work in the policy or in a wrapper of each single environment."
    )


class _Changed(gymnasium.ObservationWrapper):
    """By a function that remembers nothing, which copies of this wrapper therefore share."""

    def __init__(self, env: gymnasium.Env, change: Callable[[Any], Any], space: Any) -> None:
        super().__init__(env)
        self.observation_space, self._change = space, lambda seen: change(seen)

    def observation(self, observation: Any) -> Any:
        return self._change(observation)


class _Stacked(gymnasium.Wrapper):
    """``VecFrameStack`` for one environment."""

    def __init__(self, env: gymnasium.Env, wrapper: Any) -> None:
        super().__init__(env)
        self.observation_space, self._frames = wrapper.observation_space, copy.deepcopy(wrapper.stacked_obs)
        self._count = wrapper.num_envs

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        observation, info = self.env.reset(seed=seed, options=options)
        return _first(self._frames.reset(self._batch(observation))), info

    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = self.env.step(action)
        stacked, _ = self._frames.update(
            self._batch(observation), np.zeros(self._count, bool), [{}] * self._count
        )
        return _first(stacked), reward, terminated, truncated, info

    def _batch(self, observation: Any) -> Any:
        if isinstance(observation, dict):
            return {name: self._batch(field) for name, field in observation.items()}
        return np.stack([observation] * self._count)


def _first(batch: Any) -> Any:
    return (
        {name: _first(field) for name, field in batch.items()} if isinstance(batch, dict) else batch[0].copy()
    )
