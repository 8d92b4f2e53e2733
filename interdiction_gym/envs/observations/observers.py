"""The evader's observation in the compact view, and by a user's own function."""

import copy
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from gymnasium import spaces

from interdiction_gym.envs.observations import compact
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.columns import Floats
from interdiction_gym.envs.observations.fixed_facts import game_scale
from interdiction_gym.envs.observations.history import HISTORY_COLUMNS, history_tables
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.errors import InputError
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn
from interdiction_gym.solvers.kernels.compiling import with_fixed_types

Observe = Callable[[Any, list[Arcs]], Any]

_describe = with_fixed_types(compact.describe)


class EvaderObserver(Protocol):
    """Makes one game's observations. No two share an array."""

    @property
    def scale(self) -> float:
        """The game's, in ticks."""

    def observe(self, decision: Decision) -> Observation: ...

    def observe_waiting(self, turn: Turn | HiddenTurn, placed: Arcs) -> Observation:
        """Out of turn, or after the last round."""


class CompactObserver:
    """While she waits, everything is zero."""

    def __init__(self, game: Game, interface: Interface, depth: int) -> None:
        self.scale, self._interface, self._depth = game_scale(game), interface, depth

    def observe(self, decision: Decision) -> Observation:
        model, state, tables = decision.model, decision.state, compact_tables(self._interface, self._depth)
        game, routes = model.game, decision.unseen.first(decision.slots)
        rounds = min(self._depth, decision.rounds_left - 1)
        table, firsts, _ = model.lines(state, routes.after(decision.behind), rounds)
        choice = compact.Choice(
            game.bit_array(state.known), game.bit_array(game.exposed(state)),
            np.array(decision.blocked, np.int64), routes.packed, decision.slots, decision.rounds_left,
            self.scale,
        )  # fmt: skip
        _describe(game.solver_input, choice, table, firsts, rounds, tables["candidates"], tables["state"])
        tables["candidates"][-1, compact.PATH.turns_page] = decision.has_more
        tables["action_mask"] = decision.mask()
        if self._interface.history:
            seen = history_tables(game, decision.sights, [], decision.paths, 0, self._interface.candidates)
            tables["path_history"] = seen["path_history"]
        return tables

    def observe_waiting(self, turn: Turn | HiddenTurn, placed: Arcs) -> Observation:
        return compact_tables(self._interface, self._depth)


def compact_tables(interface: Interface, depth: int) -> Observation:
    """Of zeros."""
    slots = interface.candidates
    tables: Observation = {
        "candidates": np.zeros((slots, compact.row_width(depth)), np.float32),
        "state": np.zeros(len(compact.COMPACT_STATE_COLUMNS), np.float32),
        "action_mask": np.zeros(slots, np.int8),
    }
    if interface.history:
        tables["path_history"] = np.zeros((slots, len(HISTORY_COLUMNS)), np.float32)
    return tables


def flat_vector(tables: Observation, by_slot: tuple[str, ...] = ("candidates", "path_history")) -> Floats:
    """The tables that have a row for each action, side by side and row after row, and then the state."""
    rows = np.hstack([tables[name] for name in by_slot if name in tables])
    return np.concatenate([rows.ravel(), tables["state"]])


class UsersObservation:
    """A user's ``observe``, held to its space. Without a given space, that of its first result is taken."""

    def __init__(self, function: Observe, space: spaces.Space | None, first: Decision) -> None:
        self.function, example = function, function(first.turn, first.paths)
        self.space = _space_of(example) if space is None else space
        example = self._checked(example)
        zeros = _zeros_like(example)
        self.blank = zeros if self.space.contains(zeros) else example

    def __call__(self, decision: Decision) -> Any:
        return self._checked(self.function(decision.turn, decision.paths))

    def _checked(self, value: Any) -> Any:
        try:
            if self.space.contains(observation := _as_element(self.space, value)):
                return observation
        except (KeyError, TypeError, ValueError):
            pass
        shape = f" of shape {value.shape}" if isinstance(value, np.ndarray) else ""
        raise InputError(
            f"observe returned {value!r:.80}{shape}, which is not in the space {self.space!r:.120}. Return "
            "numbers of one shape in every turn, and no NaN: there may be fewer paths than slots, so pad "
            "them. Or give another observation_space."
        )


class UsersObserver:
    """While she waits the function is not asked, and she sees zeros if its space has them."""

    def __init__(self, game: Game, interface: Interface, own: UsersObservation) -> None:
        self._game, self._slots, self._own = game, interface.candidates, own

    @cached_property
    def scale(self) -> float:
        return game_scale(self._game)

    def observe(self, decision: Decision) -> Observation:
        return {"own": self._own(decision), "action_mask": decision.mask()}

    def observe_waiting(self, turn: Turn | HiddenTurn, placed: Arcs) -> Observation:
        return {"own": copy.deepcopy(self._own.blank), "action_mask": np.zeros(self._slots, np.int8)}


def _space_of(example: Any) -> spaces.Space:
    if isinstance(example, Mapping):
        return spaces.Dict({name: _space_of(field) for name, field in example.items()})
    try:
        array = np.atleast_1d(example)
        if array.dtype.kind in "biuf" and array.size:
            return spaces.Box(-np.inf, np.inf, array.shape, np.float32)
    except ValueError:  # rows of unequal length
        pass
    raise InputError(
        f"observe returned {example!r:.80}, whose space cannot be inferred. Return an array of numbers or a "
        "dict of such arrays, or give observation_space."
    )


def _as_element(space: spaces.Space, value: Any) -> Any:
    """A copy in the space's own types. Raises ValueError rather than drop a field or a fraction."""
    if isinstance(space, spaces.Dict):
        if set(value) != set(space.keys()):
            raise ValueError
        return {name: _as_element(field, value[name]) for name, field in space.items()}
    if not isinstance(space, spaces.Box | spaces.Discrete | spaces.MultiBinary | spaces.MultiDiscrete):
        return copy.deepcopy(value)
    array = np.array(value, space.dtype, ndmin=min(len(space.shape or ()), 1))
    if array.dtype.kind != "f" and np.any(array != value):
        raise ValueError
    return array[()] if isinstance(space, spaces.Discrete) else array


def _zeros_like(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _zeros_like(field) for name, field in value.items()}
    return np.zeros_like(value) if isinstance(value, np.ndarray) else value
