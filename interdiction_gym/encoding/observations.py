"""The evader's observation: the arcs that matter, and what each slot would do."""

import math
from itertools import accumulate, chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.encoding.choices import Decision
from interdiction_gym.encoding.features import (
    ARC_COLUMNS,
    CANDIDATE_COLUMNS,
    FAR,
    LIMIT,
    LOOK_AHEAD_COLUMNS,
    SLOT,
    FixedFacts,
    Lists,
    describe,
)
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.game.game import Game, Response, Route
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.paths import distances_to_target

Observation = dict[str, NDArray[Any]]

STATE_COLUMNS = (
    "rounds_left", "inverse_rounds_left", "budget", "shortest", "rise", "spare_budget", "cuttable",
    "known_cost", "has_known", "walked", "noisy", "semi_oracle", "scrambled",
)  # fmt: skip

_FEWEST_ROWS, _ROWS_PER_HOP = 96, 12
_MOST_RUNGS = 16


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
        used += [arc for arc in route.path if not game.solver_input.protected[arc]]
    return rungs


def _fixed_facts(game: Game, rows: int) -> FixedFacts:
    """The scale is how far the ladder's costs rise, which is about what blocking can add to a round."""
    graph, rungs = game.graph, _ladder(game)
    on_ladder = np.array([arc for rung in rungs for arc in rung.path])
    half_an_arc = float(graph.cost[on_ladder].mean()) / 2
    scale = max(rungs[-1].cost - rungs[0].cost, half_an_arc) or graph.cost.max() or 1
    to_target = distances_to_target(graph, np.zeros(len(graph.tail), bool))
    through = graph.from_source[graph.tail].astype(float) + graph.cost + to_target[graph.head]
    through[(graph.head == graph.source) | (graph.tail == graph.target)] = INFINITE
    by_relevance = np.concatenate([on_ladder, np.argsort(through, kind="stable")[:rows]])
    return FixedFacts(
        graph, game.solver_input.protected, to_target, by_relevance, game.instance.budget, float(scale)
    )


def _bounded(values: NDArray[np.float64]) -> NDArray[np.float32]:
    return np.minimum(np.maximum(values, -LIMIT), LIMIT).astype(np.float32)


class Observer:
    """Makes one game's observations. No two share an array."""

    def __init__(self, game: Game, interface: Interface, rows: int) -> None:
        self.game, self.interface, self.rows = game, interface, rows
        self._facts = _fixed_facts(game, rows)
        self.scale = self._facts.scale
        self._columns = len(candidate_columns(interface))
        self._least = int(game.graph.from_source[game.graph.target])
        self._user_scale = min(game.instance.unit.cost(round(self.scale)), float(np.finfo(np.float32).max))
        tie_rule = game.rules.tie_rule
        self._rule_flags = (
            game.instance.observed_cost is not None,
            tie_rule == "semi-oracle",
            tie_rule == "scrambled",
        )

    def observe(self, decision: Decision) -> Observation:
        state, routes, responses = decision.state, decision.routes, []
        if self.interface.look_ahead and decision.rounds_left > 1:
            responses = [decision.model.respond(self.game.after(state, route.path)) for route in routes]
        shortest = decision.shortest.cost
        lists = self._lists([decision.blocked, decision.walked], routes, responses, shortest)
        observation = self._observe(state, lists, len(decision.walked), shortest)
        observation["candidates"][-1, SLOT.turns_page] = decision.has_more
        return observation

    def observe_waiting(self, state: GameState, blocked: Arcs) -> Observation:
        """Out of turn, or after the last round: the graph, and no candidates."""
        return self._observe(state, self._lists([blocked, ()], [], [], self._least), 0, self._least)

    def _lists(self, now: list[Arcs], routes: list[Route], responses: list[Response], shortest: int) -> Lists:
        lists, costs = now + [route.path for route in routes], [[route.cost for route in routes]]
        if responses:
            lists += [response.blocked for response in responses] + [response.path for response in responses]
            costs.append([response.cost for response in responses])
        start = np.fromiter(accumulate(map(len, lists), initial=0), np.int64, len(lists) + 1)
        arcs = np.fromiter(chain.from_iterable(lists), np.int64, start[-1])
        scaled = _bounded((np.array(costs, float) - float(shortest)) / self.scale)
        return Lists(arcs, start, len(routes), scaled, min(shortest, INFINITE // 2))

    def _observe(self, state: GameState, lists: Lists, walked: int, shortest: int) -> Observation:
        game, left = self.game, self.game.horizon - state.round
        rows, slots, budget = self.rows, self.interface.candidates, self._facts.budget
        tables: Observation = {
            "arcs": np.zeros((rows, len(ARC_COLUMNS)), np.float32),
            "arc_ids": np.zeros(rows, np.int32),
            "arc_ends": np.zeros((rows, 2), np.int32),
            "candidates": np.zeros((slots, self._columns), np.float32),
            "uses": np.zeros((slots, rows), np.int8),
        }
        known, exposed = game.bit_string(state.known), game.bit_string(game.exposed(state))
        cut, known_cost = describe(self._facts, lists, known, exposed, *tables.values())
        entries = [
            math.log1p(left) / 2, 1 / max(left, 1), math.log1p(budget), math.log1p(shortest / self.scale),
            (shortest - self._least) / self.scale, (budget - cut) / 2, cut <= budget, known_cost,
            known_cost < FAR, math.log1p(walked), *self._rule_flags,
        ]  # fmt: skip
        tables["state"] = _bounded(np.array(entries))
        tables["scale"] = np.array([self._user_scale], np.float32)
        tables["action_mask"] = mask = np.zeros(slots, np.int8)
        mask[: lists.candidates] = 1
        return tables
