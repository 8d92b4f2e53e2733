"""An instance under given rules: what follows from each known set.

A known set is a Python integer whose bit a is set if arc a is known. Costs here are in ticks.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from interdiction_gym.errors import SolverLimitError
from interdiction_gym.game.rules import TIE_RULES, Rules
from interdiction_gym.networks.instance import Instance
from interdiction_gym.solvers import diverse_paths, paths, vital
from interdiction_gym.solvers.compiling import with_fixed_types
from interdiction_gym.solvers.graph import INFINITE, Flags, Ints
from interdiction_gym.solvers.problem import CHEAPEST, SolverInput

Arcs = tuple[int, ...]

_CACHE_BYTES = 64 * 2**20
_ENTRY_BYTES = 600  # beside the two known sets

_shortest_path = with_fixed_types(paths.shortest_path)
_cheapest_paths = with_fixed_types(paths.cheapest_paths)
_continuations = with_fixed_types(paths.continuations)
_varied_paths = with_fixed_types(diverse_paths.varied_paths)


class Route(NamedTuple):
    cost: int
    path: Arcs


class Response(NamedTuple):
    """The greedy interdictor's move, and the greedy evader's reply."""

    blocked: Arcs
    value: int  # the shortest known path that he leaves, by observed costs; INFINITE if none
    path: Arcs  # empty if she is cut off
    cost: int  # the cut-off cost if she is
    after: int  # the known set once she has walked it


def revealing(known: int, arcs: Iterable[int]) -> int:
    for arc in arcs:
        known |= 1 << arc
    return known


def _routes(packed: Ints) -> list[Route]:
    numbers, routes, at = tuple(packed.tolist()), [], 0
    while at < len(numbers):
        end = at + 2 + numbers[at + 1]
        routes.append(tuple.__new__(Route, (numbers[at], numbers[at + 2 : end])))  # half the time of Route()
        at = end
    return routes


class Game:
    """Answers are cached by known set, up to a fixed amount of memory."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        self.instance, self.rules, self.graph = instance, rules, instance.graph
        self.start = revealing(0, instance.known)
        self.cutoff = 0 if instance.cutoff_cost is None else instance.unit.tick_count(instance.cutoff_cost)
        protected, tie_rule = instance.network.protected.copy(), TIE_RULES.index(rules.tie_rule)
        self.board = SolverInput(self.graph, instance.observed_ticks, protected, instance.budget, tie_rule)
        self._width = (instance.network.arc_count + 7) // 8
        self._capacity = _CACHE_BYTES // (_ENTRY_BYTES + 2 * self._width)
        self._responses: dict[int, Response] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_responses": {}}

    def respond(self, known: int) -> Response:
        """Raises SolverLimitError rather than answer with a weaker interdictor."""
        response = self._responses.get(known)
        if response is None:
            response = self._remember(known, self._solve(self.board, known))
        return response

    def foresee(self, known: int, rounds: int) -> None:
        """Cache the greedy evader's next rounds in one call, which is cheaper than a call for each."""
        if self.rules.solver != "cpsat" and known not in self._responses:
            for outcome in vital.easy_outcomes(self.board, self.bit_string(known), rounds):
                known = self._remember(known, outcome).after

    def _remember(self, known: int, outcome: vital.Outcome) -> Response:
        _, blocked, value, path, cost = outcome
        fields = blocked, value, path, cost if path else self.cutoff, revealing(known, path)
        if len(self._responses) >= self._capacity:
            self._responses.clear()
        response = self._responses[known] = tuple.__new__(Response, fields)
        return response

    def _solve(self, board: SolverInput, known: int) -> vital.Outcome:
        outcome = vital.most_vital(board, self.bit_string(known), self.rules.solver, self.rules.time_limit)
        if not outcome.finished:
            raise SolverLimitError(
                f"The interdictor's solver did not finish within {self.rules.time_limit:g} s. "
                "Raise or remove the time limit, or lower the budget."
            )
        return outcome

    def greedy_loss(self, known: int, rounds: int) -> int:
        """The greedy evader's loss over this many rounds."""
        loss = 0
        for left in range(rounds, 0, -1):
            response = self.respond(known)
            if response.after == known:  # nothing more is learned, so every later round is this one
                return loss + left * response.cost
            loss, known = loss + response.cost, response.after
        return loss

    def _full_information(self) -> tuple[SolverInput, int]:
        everything = (1 << self.instance.network.arc_count) - 1
        return self.board._replace(observed=self.graph.cost, tie_rule=CHEAPEST), everything

    @cached_property
    def _quick_oracle(self) -> vital.Outcome:
        board, everything = self._full_information()
        return vital.brief_search(board, self.bit_string(everything))

    def oracle_is_quick(self) -> bool:
        """Whether ``oracle`` is found with a small, fixed effort."""
        return "oracle" in self.__dict__ or self._quick_oracle.finished

    @cached_property
    def oracle(self) -> vital.Outcome:
        """The move of an interdictor who knows every arc and its true cost."""
        tried = self.__dict__.get("_quick_oracle")
        return tried if tried and tried.finished else self._solve(*self._full_information())

    def shortest(self, avoid: Sequence[int]) -> Route:
        """INFINITE and no arcs if every path has one of these arcs."""
        cost, path = _shortest_path(self.graph, np.array(avoid, np.int64))
        return Route(cost, tuple(path.tolist()))

    def cheapest(self, avoid: Sequence[int], count: int, limit: int = INFINITE) -> list[Route]:
        """The first ``count`` paths that cost less than ``limit``, in the game's order."""
        limit = int(min(limit, INFINITE))
        return _routes(_cheapest_paths(self.graph, np.array(avoid, np.int64), int(count), limit))

    def varied(self, known: int, avoid: Sequence[int], count: int) -> list[Route]:
        """Up to ``count`` paths that reveal different arcs, by ascending cost. The shortest comes first."""
        return _routes(
            _varied_paths(self.graph, self.bit_string(known), np.array(avoid, np.int64), int(count))
        )

    def continuations(self, avoid: Sequence[int], walked: Sequence[int]) -> list[Route]:
        """The first path through each arc that can follow ``walked``, in the game's order."""
        packed = _continuations(self.graph, np.array(avoid, np.int64), np.array(walked, np.int64))
        return sorted(_routes(packed), key=lambda route: (route.cost, len(route.path), route.path))

    def cost(self, path: Sequence[int]) -> int:
        return sum(map(self.graph.cost.item, path))

    def bit_string(self, known: int) -> bytes:
        return known.to_bytes(self._width, "little")

    def flags(self, known: int) -> Flags:
        """[m] whether each arc is known."""
        bits = np.frombuffer(self.bit_string(known), np.uint8)
        return np.unpackbits(bits, count=self.instance.network.arc_count, bitorder="little").view(bool)
