"""The vector environments behind ``gymnasium.make_vec``."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from interdiction_gym.envs.evader_env import EvaderEnv, SeatEnv
from interdiction_gym.envs.interdictor_env import InterdictorEnv
from interdiction_gym.envs.json_specs import WritesItsSpec
from interdiction_gym.envs.vector.shards import Shards
from interdiction_gym.envs.vector.slices import Steps
from interdiction_gym.errors import InputError

_USE_SYNC = 'Use make_vec(..., vectorization_mode="sync").'
_MODES = (AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP)


def _call(name: str, args: Any, kwargs: Any, env: SeatEnv) -> Any:
    found = getattr(env, name)
    return found(*args, **kwargs) if callable(found) else found


def set_attribute(name: str, value: Any, env: SeatEnv) -> None:
    setattr(env, name, value)


class _SeatVectorEnv(WritesItsSpec, VectorEnv):
    """Steps as Gymnasium's SyncVectorEnv does, on ``jobs`` cores (0 is all).

    A finished game is reset by the next step, or with ``autoreset_mode="SameStep"`` by the step that ends it.
    """

    _single: Callable[..., SeatEnv]
    closed = True  # until it is made, so that nothing is closed after a constructor's error

    def __init__(
        self,
        num_envs: int = 1,
        jobs: int = 0,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        **arguments: Any,
    ) -> None:
        if autoreset_mode not in (*_MODES, *(mode.value for mode in _MODES)):
            raise InputError(
                f"autoreset_mode must be AutoresetMode.NEXT_STEP or SAME_STEP here, not {autoreset_mode!r}. "
                f"For DISABLED: {_USE_SYNC}"
            )
        first = type(self)._single(**arguments)
        self._shards, self.closed = Shards(first, num_envs, jobs), False
        self.num_envs, self.render_mode, self.autoreset_mode = (
            num_envs,
            first.render_mode,
            AutoresetMode(autoreset_mode),
        )
        self.metadata = first.metadata | {"autoreset_mode": self.autoreset_mode}
        self.single_observation_space, self.single_action_space = first.observation_space, first.action_space
        self.observation_space = batch_space(first.observation_space, num_envs)
        self.action_space = batch_space(first.action_space, num_envs)

    @property
    def np_random_seed(self) -> tuple[int, ...]:  # type: ignore[override]
        return self.get_attr("np_random_seed")

    @property  # type: ignore[misc]
    def np_random(self) -> tuple[np.random.Generator, ...]:  # type: ignore[override]
        return self.get_attr("np_random")

    def reset(self, *, seed: Any = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        if options and "reset_mask" in options:
            raise InputError(f"reset_mask is not supported here. {_USE_SYNC}")
        if seed is None or isinstance(seed, int):
            seed = [None if seed is None else seed + index for index in range(self.num_envs)]
        steps = self._shards.reset([(own, options) for own in seed])
        return steps.observations, self._infos(steps)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        steps = self._shards.step(actions, self.autoreset_mode == AutoresetMode.SAME_STEP)
        truncated = np.zeros(self.num_envs, bool)
        return steps.observations, steps.rewards, steps.terminated, truncated, self._infos(steps)

    def _infos(self, steps: Steps) -> dict[str, Any]:
        infos: dict[str, Any] = steps.infos | {
            f"_{name}": np.ones(self.num_envs, bool) for name in steps.infos
        }
        for index, final in enumerate(steps.finals):
            if final is not None:
                infos = self._add_info(infos, {"final_obs": final[0], "final_info": final[1]}, index)
        return infos

    def call(self, name: str, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Each environment's attribute, or the result of its method."""
        if name == "action_masks":
            return tuple(self.action_masks())
        return tuple(self._shards.each([functools.partial(_call, name, args, kwargs)] * self.num_envs))

    def get_attr(self, name: str) -> tuple[Any, ...]:
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """A list or tuple holds a value for each environment, and anything else is given to all."""
        each = values if isinstance(values, list | tuple) else [values] * self.num_envs
        self._shards.each([functools.partial(set_attribute, name, value) for value in each])

    def set_setting(self, setting: Any) -> None:
        """Of every environment, from its next reset on."""
        self.call("set_setting", setting)

    def action_masks(self) -> np.ndarray:
        return self._shards.action_masks()

    def render(self) -> Any:
        return self.call("render")

    def close_extras(self, **kwargs: Any) -> None:
        self._shards.close()


class EvaderVectorEnv(_SeatVectorEnv):
    _single = EvaderEnv


class InterdictorVectorEnv(_SeatVectorEnv):
    _single = InterdictorEnv
