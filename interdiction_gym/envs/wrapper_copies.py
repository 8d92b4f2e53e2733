"""Copies of one environment's wrappers, with a stand-in in the environment's place."""

import copy
import gc
from typing import Any

import cloudpickle
import gymnasium
from pettingzoo.utils import BaseWrapper

from interdiction_gym.envs.stand_in import StandIn
from interdiction_gym.errors import InputError

# These change no observation, and some hold files or windows. By name, since their libraries are optional.
_BYSTANDERS = {
    "Autoreset", "DataCollector", "HumanRendering", "Monitor", "OrderEnforcing", "PassiveEnvChecker",
    "RecordEpisodeStatistics", "RecordVideo", "RenderCollection", "TimeLimit",
    "AssertOutOfBoundsWrapper", "CaptureStdoutWrapper", "OrderEnforcingWrapper", "TerminateIllegalWrapper",
}  # fmt: skip
_LIBRARIES = ("gymnasium", "minari", "pettingzoo", "stable_baselines3")


def copy_wrappers(env: Any, seat: str) -> gymnasium.Env:
    """Of a Gymnasium or PettingZoo environment. Running statistics are frozen as they are now."""
    layers = [env]
    while isinstance(layers[-1], gymnasium.Wrapper | BaseWrapper):
        layers.append(layers[-1].env)
    base = layers.pop()
    if not hasattr(type(base), "_seating"):
        raise InputError(
            f"Cannot see through {type(base).__name__} to an environment of interdiction-gym. Give the "
            "Gymnasium, PettingZoo AEC or Stable-Baselines3 environment inside it, and do its other work "
            "in the policy."
        )
    top: Any = StandIn(base._seating(seat), base._stepper.trial(seat).observe(seat))
    copies = {id(base): top}
    for layer in reversed(layers):
        if isinstance(layer, gymnasium.Wrapper) and isinstance(top, BaseWrapper):
            top = copies[id(layer.env)] = _Observing(top, copies[id(base)])
        if not _is_bystander(layer):
            top = _frozen_copy(layer, copies)
        copies[id(layer)] = top
    return _Observing(top, copies[id(base)]) if isinstance(top, BaseWrapper) else top


def packed_copy_around(base: gymnasium.Env, seat: str) -> bytes:
    """``copy_wrappers`` inside a vector environment's process, where no library call yields the outermost."""
    wrappers = [each for each in gc.get_objects() if issubclass(type(each), gymnasium.Wrapper)]
    top = base
    while around := [each for each in wrappers if vars(each).get("env") is top]:
        top = around[0]
    try:
        return cloudpickle.dumps(copy_wrappers(top, seat))
    except Exception as error:  # raised there, it would end the user's process
        return cloudpickle.dumps(InputError(str(error)))


def _is_bystander(layer: Any) -> bool:
    kind = type(layer)
    return kind.__name__ in _BYSTANDERS and kind.__module__.startswith(_LIBRARIES)


def _frozen_copy(layer: Any, copies: dict[int, Any]) -> Any:
    try:
        copied = copy.deepcopy(layer, copies)
    except Exception as error:
        raise InputError(
            f"The wrapper {type(layer).__name__} cannot be copied ({error}). Give the environment without it."
        ) from error
    if hasattr(type(copied), "update_running_mean"):
        copied.update_running_mean = False
    return copied


class _Observing(gymnasium.Wrapper):
    """PettingZoo's wrappers as a Gymnasium one. Only their ``observe`` takes part."""

    def __init__(self, wrappers: BaseWrapper, stand_in: StandIn) -> None:
        super().__init__(stand_in)
        self._wrappers, self._seat = wrappers, stand_in.agent_selection
        shown: Any = wrappers.observation_space
        self.observation_space = shown if isinstance(shown, gymnasium.Space) else self.observation_space

    def __getattr__(self, name: str) -> Any:
        """For a wrapper above that calls a method of theirs, as sb3-contrib's ActionMasker does."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._wrappers, name)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        return self._wrappers.observe(self._seat), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        return self._wrappers.observe(self._seat), 0.0, False, False, {}
