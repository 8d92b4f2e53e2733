"""The evader's observation: the arcs that matter, and what each slot would do."""

import functools
import math
import operator
import struct
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.encoding.choices import Decision, Interface
from interdiction_gym.encoding.features import (
    ARC_COLUMNS,
    CANDIDATE_COLUMNS,
    LIMIT,
    LOOK_AHEAD_COLUMNS,
    Lists,
    Terrain,
    describe,
)
from interdiction_gym.game.game import Arcs, Game, Route, revealing
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.paths import distances_to_target

Observation = dict[str, NDArray[Any]]

STATE_COLUMNS = (
    "rounds_left", "inverse_rounds_left", "budget", "shortest", "rise", "spare_budget", "cuttable",
    "known_cost", "has_known", "walked", "noisy", "semi_oracle", "scrambled",
)  # fmt: skip

_FEWEST_ROWS, _ROWS_PER_HOP = 96, 12
_MOST_RUNGS = 16
_TURNS_PAGE = CANDIDATE_COLUMNS.index("turns_page")


def natural_rows(game: Game) -> int:
    """Enough rows for the candidates and the known arcs, which both grow with the length of a path."""
    return max(_FEWEST_ROWS, _ROWS_PER_HOP * len(game.shortest(()).path))


def candidate_columns(interface: Interface) -> tuple[str, ...]:
    return CANDIDATE_COLUMNS + (LOOK_AHEAD_COLUMNS if interface.look_ahead else ())


def _ladder(game: Game) -> list[Route]:
    """Up to budget + 1 shortest paths, each without the unprotected arcs of those before."""
    rungs, used = list[Route](), list[int]()
    while len(rungs) <= min(game.instance.budget, _MOST_RUNGS) and (route := game.shortest(used)).path:
        rungs.append(route)
        used += [arc for arc in route.path if not game.board.protected[arc]]
    return rungs


def _terrain(game: Game, rows: int) -> Terrain:
    """The scale is how far the ladder's costs rise, which is about what blocking can add to a round."""
    graph, rungs = game.graph, _ladder(game)
    on_ladder = np.array([arc for rung in rungs for arc in rung.path])
    half_an_arc = float(graph.cost[on_ladder].mean()) / 2
    scale = max(rungs[-1].cost - rungs[0].cost, half_an_arc) or graph.cost.max() or 1
    to_target = distances_to_target(graph, np.zeros(len(graph.tail), bool))
    through = graph.from_source[graph.tail].astype(float) + graph.cost + to_target[graph.head]
    through[(graph.head == graph.source) | (graph.tail == graph.target)] = INFINITE
    by_relevance = np.concatenate([on_ladder, np.argsort(through, kind="stable")[:rows]])
    return Terrain(graph, game.board.protected, to_target, by_relevance, game.instance.budget, float(scale))


def _packed(numbers: list[int]) -> NDArray[np.int64]:
    """Twice as fast as numpy's own conversions, which shows in every step."""
    return np.frombuffer(bytearray(struct.pack(f"{len(numbers)}q", *numbers)), np.int64)


def _bounded(values: NDArray[np.float64]) -> NDArray[np.float32]:
    return np.minimum(np.maximum(values, -LIMIT), LIMIT).astype(np.float32)


class Observer:
    """Makes one game's observations. No two share an array."""

    def __init__(self, game: Game, interface: Interface, rows: int) -> None:
        self.game, self.interface, self.rows = game, interface, rows
        self.terrain = _terrain(game, rows)
        self.scale = self.terrain.scale
        self._columns = len(candidate_columns(interface))
        self._least = int(game.graph.from_source[game.graph.target])
        self._user_scale = min(game.instance.unit.cost(round(self.scale)), float(np.finfo(np.float32).max))
        tie_rule = game.rules.tie_rule
        self._fixed = (
            game.instance.observed_cost is not None,
            tie_rule == "semi-oracle",
            tie_rule == "scrambled",
        )

    def observe(self, decision: Decision) -> Observation:
        state = decision.known, decision.blocked, decision.walked, decision.rounds_left
        observation = self._observe(*state, decision.routes, decision.shortest.cost)
        observation["candidates"][-1, _TURNS_PAGE] = decision.has_more
        return observation

    def observe_waiting(self, known: int, blocked: Arcs, rounds_left: int) -> Observation:
        """Out of turn, or after the last round: the graph, and no candidates."""
        return self._observe(known, blocked, (), rounds_left, [], self._least)

    def _lists(self, known: int, fixed: list[Arcs], left: int, routes: list[Route], shortest: int) -> Lists:
        lists, costs = fixed + [route.path for route in routes], [[route.cost for route in routes]]
        if self.interface.look_ahead and left > 1:
            responses = [self.game.respond(revealing(known, route.path)) for route in routes]
            lists += [response.blocked for response in responses] + [response.path for response in responses]
            costs.append([response.cost for response in responses])
        start = list(accumulate(map(len, lists), initial=0))
        numbers = _packed(functools.reduce(operator.iconcat, lists, start.copy()))
        scaled = _bounded((np.array(costs, float) - float(shortest)) / self.scale)
        return Lists(
            numbers[len(start) :], numbers[: len(start)], len(routes), scaled, min(shortest, INFINITE // 2)
        )

    def _observe(
        self, known: int, blocked: Arcs, walked: Arcs, left: int, routes: list[Route], shortest: int
    ) -> Observation:
        rows, slots, budget = self.rows, self.interface.candidates, self.terrain.budget
        tables: Observation = {
            "arcs": np.zeros((rows, len(ARC_COLUMNS)), np.float32),
            "arc_ids": np.zeros(rows, np.int32),
            "arc_ends": np.zeros((rows, 2), np.int32),
            "candidates": np.zeros((slots, self._columns), np.float32),
            "uses": np.zeros((slots, rows), np.int8),
        }
        lists = self._lists(known, [blocked, walked], left, routes, shortest)
        cut, known_cost = describe(self.terrain, lists, self.game.bit_string(known), *tables.values())
        state = [
            math.log1p(left) / 2, 1 / max(left, 1), math.log1p(budget), math.log1p(shortest / self.scale),
            (shortest - self._least) / self.scale, (budget - cut) / 2, cut <= budget, known_cost,
            known_cost < LIMIT / 2, math.log1p(len(walked)), *self._fixed,
        ]  # fmt: skip
        tables["state"] = _bounded(np.array(state))
        tables["scale"] = np.array([self._user_scale], np.float32)
        tables["action_mask"] = mask = np.zeros(slots, np.int8)
        mask[: len(routes)] = 1
        return tables
