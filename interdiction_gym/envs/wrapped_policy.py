"""A policy on top of a copy of the wrappers through which it was trained."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, cast

import gymnasium
import numpy as np

from interdiction_gym.encoding.blocking import Blocking
from interdiction_gym.encoding.choices import Decision
from interdiction_gym.encoding.observations import Observation
from interdiction_gym.envs.actions import ActionChecker
from interdiction_gym.envs.policies import policy_of
from interdiction_gym.envs.stand_in import StandIn
from interdiction_gym.envs.vector_copies import copy_any_wrappers
from interdiction_gym.errors import InputError
from interdiction_gym.fingerprints import code_digest


class WrappedPolicy:
    """The wrappers are reset at a game's first choice and stepped at each later one, as in training.

    A step follows its action only when the next choice is due, since only then is its outcome known.
    """

    def __init__(self, policy: Any, env: Any, seat: str) -> None:
        self._policy, self._top = policy_of(policy), copy_any_wrappers(env, seat)
        self._stand_in = cast(StandIn, self._top.unwrapped)
        self.seating = seating = self._stand_in.seating
        self._checker = ActionChecker(seating.strict, seating.view.least_actions)
        _check_shapes(getattr(self._policy.source, "observation_space", None), self._top.observation_space)
        self.restart()

    def restart(self) -> None:
        self._begun, self._masked = False, False
        self._chosen = self._passed_down = None  # the last action, above and below the wrappers
        self._policy.forget()

    def choose(self, choice: Decision | Blocking, tables: Observation, round: int) -> int:
        """A legal action. Raises InputError if the wrappers cannot show these tables."""
        # A player is not paid. Should a wrapper show her these figures, they are found below.
        info = {"round": round, "loss": math.nan, "masked_action": self._masked}
        self._stand_in.show(tables, math.nan, info, self._passed_down)
        observation = (self._top.step(self._chosen) if self._begun else self._top.reset())[0]
        if self._top is not self._stand_in and (not self._stand_in.taken or _holds_nan(observation)):
            raise InputError(
                "A wrapper makes this observation from rewards, or from something other than the game's "
                "observations, and a player has only those. Train without that wrapper."
            )
        self._begun = True
        self._chosen = action = self._policy(observation, self._top.get_wrapper_attr("action_masks")())
        for layer in self._layers():
            action = layer.action(action) if isinstance(layer, gymnasium.ActionWrapper) else action
        self._passed_down = action
        index, self._masked = self._checker.legal(choice, action)
        return index

    def _layers(self) -> Iterator[gymnasium.Wrapper]:
        layer = self._top
        while isinstance(layer, gymnasium.Wrapper):
            yield layer
            layer = layer.env

    def digest(self) -> str:
        """Changes with the policy's code or weights, the wrappers' code or statistics, and what is shown."""
        seating = self.seating
        parts: list[Any] = [
            self._policy.source,
            *vars(seating.interface).values(),
            seating.rows,
            seating.view.name,
        ]
        for layer in self._layers():
            statistics = vars(layer).get("obs_rms") or {}
            each = statistics.values() if isinstance(statistics, dict) else [statistics]
            parts += [type(layer), vars(layer).get("func"), [(own.mean, own.var) for own in each]]
        return "".join(map(code_digest, parts))


def _holds_nan(value: Any) -> bool:
    if isinstance(value, Mapping | tuple):
        return any(map(_holds_nan, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, float | np.floating | np.ndarray) and bool(np.any(value != value))


def _check_shapes(trained: Any, shown: Any) -> None:
    """A flat model given the environment without its wrapper would otherwise fail deep inside torch."""
    if isinstance(trained, gymnasium.spaces.Box) and len(trained.shape) == 1 and trained.shape != shown.shape:
        raise InputError(
            f"The model takes {trained.shape[0]} numbers, but the environment shows "
            f"{shown.shape or 'tables'}. Give the environment that it was trained in, with the same "
            "arguments and wrappers."
        )
