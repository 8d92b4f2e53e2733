"""Copies of one environment's wrappers, around a stand-in that shows them a game played elsewhere."""

import copy
import gc
from dataclasses import dataclass
from typing import Any

import cloudpickle
import gymnasium
import numpy as np
from pettingzoo.utils import BaseWrapper

from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.envs.views import View
from interdiction_gym.errors import InputError


@dataclass(frozen=True)
class SeatView:
    """All that decides what a seat of an environment is shown. Copies of a player share it."""

    seat: str
    strict: bool
    view: View
    pettingzoo: bool

    def __deepcopy__(self, memo: dict[int, Any]) -> "SeatView":
        return self


class StandIn(gymnasium.Env):
    """``reset``, ``step`` and ``observe`` return what ``show`` was last given."""

    def __init__(self, seat_view: SeatView, sample: Observation) -> None:
        self.seat_view, self.sample, self.agent_selection = seat_view, sample, seat_view.seat
        view, seat = seat_view.view, seat_view.seat
        self.observation_space = (
            view.pettingzoo_space(seat) if seat_view.pettingzoo else view.gymnasium_space(seat)
        )
        self.action_space = view.action_space(seat)
        self.taken = True  # whether the wrappers have asked for what is shown

    def show(self, tables: Observation, reward: float, info: dict[str, Any], action: Any) -> None:
        """``action`` is the one that led here, as the game was given it."""
        view, seat = self.seat_view.view, self.seat_view.seat
        self._seen = (view.for_pettingzoo if self.seat_view.pettingzoo else view.for_gymnasium)(seat, tables)
        self._mask, self._action = view.mask(tables["action_mask"]), action
        self._reward, self._info, self.taken = reward, info | view.info(seat, tables), False

    def observe(self, agent: str) -> Any:
        self.taken = True
        return self._seen

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        return self._take(None), self._info

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        return self._take(action), self._reward, False, False, self._info

    def _take(self, action: Any) -> Any:
        if self.taken or not np.array_equal(action, self._action):
            raise InputError(
                "A wrapper of this environment takes steps or changes actions by itself, which a player "
                "cannot repeat. Change actions in a gymnasium.ActionWrapper that draws nothing, or in the "
                "policy."
            )
        return self.observe(self.agent_selection)

    def action_masks(self) -> np.ndarray:
        return self._mask.astype(bool)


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
    if not hasattr(type(base), "_seat_view"):
        raise InputError(
            f"Cannot see through {type(base).__name__} to an environment of interdiction-gym. Give the "
            "Gymnasium, PettingZoo AEC or Stable-Baselines3 environment inside it, and do its other work "
            "in the policy."
        )
    top: Any = StandIn(base._seat_view(seat), base._stepper.trial(seat).observe(seat))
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
