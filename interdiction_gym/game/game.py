"""An instance under given rules: the one transition, and the paths and blocks that moves are made of.

Costs here are in ticks. That of a path under a block includes the block's delays.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from interdiction_gym.errors import SolverLimitError
from interdiction_gym.game.luck import imagined_luck, needs_draws, noticed_arcs
from interdiction_gym.game.many_solves import solve_while_small
from interdiction_gym.game.routes import PackedRoutes, Route, unpack
from interdiction_gym.game.rules import DEFAULT_RULES, DEFAULT_SOLVER, TIE_RULES, Rules, SolverOptions
from interdiction_gym.game.state import Arcs, GameState, bit_set
from interdiction_gym.networks.block_terms import has_delays
from interdiction_gym.networks.instance import Instance
from interdiction_gym.solvers import detours, diverse_paths, paths, vital
from interdiction_gym.solvers.compiling import with_fixed_types
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, distances_from, writable
from interdiction_gym.solvers.problem import CHEAPEST, SolverInput
from interdiction_gym.solvers.terms import REMOVED, TRUE, Terms, under_block

_CACHE_BYTES = 32 * 2**20  # of each cache
_ENTRY_BYTES = 400  # beside a bit set
_MOST_STANDPOINTS = 64  # nodes whose distances and replies are kept

_shortest_path = with_fixed_types(paths.shortest_path)
_cheapest_paths = with_fixed_types(paths.cheapest_paths)
_continuations = with_fixed_types(paths.continuations)
_varied_paths = with_fixed_types(diverse_paths.varied_paths)


class Response(NamedTuple):
    """A move of the interdictor, and the greedy evader's reply."""

    blocked: Arcs
    path: Arcs  # empty if she is cut off
    cost: int  # the cut-off cost if she is


class Game:
    """His most vital arcs and her replies are cached, up to a fixed amount of memory."""

    def __init__(
        self, instance: Instance, rules: Rules = DEFAULT_RULES, solving: SolverOptions = DEFAULT_SOLVER
    ) -> None:
        self.instance, self.rules, self.solving = instance, rules, solving
        self.horizon, self.graph = instance.horizon, writable(instance.graph)
        self.start = GameState(0, bit_set(instance.known))
        self.every_arc = (1 << instance.network.arc_count) - 1
        self.cutoff = 0 if instance.cutoff_cost is None else instance.unit.tick_count(instance.cutoff_cost)
        observed, protected = instance.observed_ticks.copy(), instance.network.protected.copy()
        self.solver_input = SolverInput(
            self.graph, observed, protected, instance.budget, TIE_RULES.index(rules.tie_rule)
        )
        terms = instance.terms
        self.terms = terms and Terms(terms.delay.copy(), terms.price.copy(), terms.budget)
        self.delay = self.terms.delay[TRUE] if self.terms and has_delays(instance.network) else None
        self._last_answer: Arcs = ()  # the next problem is much like the last, so its solve starts from this
        self._width = (instance.network.arc_count + 7) // 8
        self._most_vital: dict[int, Arcs] = {}
        self._responses: dict[Arcs, Response] = {}
        self.by_chance = needs_draws(instance.detection)
        self._luck = imagined_luck(0)  # only a Match brings in the real one
        self._noticed: dict[int, int] | None = None if instance.detection == 1 else {}  # by round
        self._exits: dict[int, int] = {}
        self._elsewhere: dict[int, Game] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_most_vital": {}, "_responses": {}, "_elsewhere": {}}

    def _sibling(self, **changes: Any) -> "Game":
        """It shares every cache that is not among the changes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes)
        return other

    def with_luck(self, luck: int) -> "Game":
        return self._sibling(_luck=luck, _noticed={}) if self.by_chance else self

    def without_chance(self) -> "Game":
        """He notices every arc that he might."""
        return self._sibling(by_chance=False, _noticed=None) if self.by_chance else self

    def with_budget(self, budget: int) -> "Game":
        """A new game on this network, in which he has this budget and starts with no knowledge."""
        other = Game(self.instance.veiled(budget), self.rules, self.solving)
        other._responses, other._exits, other._elsewhere = self._responses, self._exits, self._elsewhere
        return other

    def standing_at(self, node: int) -> "Game":
        """For its paths alone, which begin at this node."""
        graph = self.graph
        if node == graph.source:
            return self
        if node not in self._elsewhere:
            if len(self._elsewhere) >= _MOST_STANDPOINTS:
                self._elsewhere.clear()
            moved = graph._replace(source=node, from_source=distances_from(graph, node))
            self._elsewhere[node] = self._sibling(graph=moved, _responses={}, _elsewhere={})
        return self._elsewhere[node]

    def exits(self, node: int) -> int:
        """The bit set of the arcs that leave a node."""
        if node not in self._exits:
            first, end = self.graph.out_start[node : node + 2]
            return self.remember(self._exits, node, bit_set(self.graph.out_arcs[first:end].tolist()))
        return self._exits[node]

    def learned(self, state: GameState, walked: int) -> int:
        """The feedback rule: what he knows once she has walked this bit set, each arc taken by itself."""
        if self._noticed is None:
            return state.known | walked
        if (noticed := self._noticed.get(state.round)) is None:
            drawn = noticed_arcs(self._luck, state.round, len(self.graph.tail), self.instance.detection)
            noticed = self.remember(self._noticed, state.round, drawn)
        return state.known | walked & noticed

    def after(self, state: GameState, walk: Arcs) -> GameState:
        """The transition. Every game, plan, observation and picture moves on through this."""
        known = self.learned(state, bit_set(walk))
        return GameState(state.round + 1, known, (*state.walks, (walk, known)))

    def exposed(self, state: GameState) -> int:
        """The bit set of the arcs that he would learn, or by chance might, if she walked them now."""
        return (self.every_arc if self.by_chance else self.learned(state, self.every_arc)) & ~state.known

    def left_to_chance(self, state: GameState, walk: Arcs) -> bool:
        """Whether a draw decides what he learns from this walk."""
        return self.by_chance and bool(bit_set(walk) & ~state.known)

    def remember(self, cache: dict[Any, Any], key: Any, value: Any) -> Any:
        """Store a value, after emptying the cache if it is full."""
        if len(cache) * (_ENTRY_BYTES + self._width) >= _CACHE_BYTES:
            cache.clear()
        cache[key] = value
        return value

    def most_vital(self, known: int) -> Arcs:
        """The greedy interdictor's move. Raises SolverLimitError rather than answer with a weaker one."""
        blocked = self._most_vital.get(known)
        if blocked is None:
            self._last_answer = self._solve(self.solver_input, self.terms, known).blocked
            blocked = self.remember(self._most_vital, known, self._last_answer)
        return blocked

    def most_vital_of_each(self, known_sets: Sequence[int]) -> list[Arcs]:
        """``most_vital`` of each. The small problems among them share one compiled call."""
        unsolved = [known for known in dict.fromkeys(known_sets) if known not in self._most_vital]
        if unsolved and self.solving.solver != "cpsat" and self.terms is None:
            bits = np.frombuffer(b"".join(map(self.bit_string, unsolved)), np.uint8).reshape(-1, self._width)
            numbers, at = tuple(solve_while_small(self.solver_input, bits).tolist()), 0
            for known in unsolved:
                if at < len(numbers):
                    self.remember(self._most_vital, known, numbers[at + 1 : at + 1 + numbers[at]])
                    at += 1 + numbers[at]
        return list(map(self.most_vital, known_sets))

    def reply(self, blocked: Arcs) -> Response:
        response = self._responses.get(blocked)
        if response is None:
            cost, path = self.shortest(blocked)
            response = Response(blocked, path, cost if path else self.cutoff)
            self.remember(self._responses, blocked, response)
        return response

    def _solve(self, given: SolverInput, terms: Terms | None, known: int) -> vital.Outcome:
        solver, time_limit = self.solving.solver, self.solving.time_limit
        outcome = vital.most_vital(
            given, self.bit_string(known), solver, time_limit, terms, self._last_answer
        )
        if not outcome.finished:
            raise SolverLimitError(
                f"The interdictor's solver did not finish within {self.solving.time_limit:g} s. "
                "Raise or remove the time limit, or lower the budget."
            )
        return outcome

    @property
    def _full_information(self) -> tuple[SolverInput, Terms | None]:
        given = self.solver_input._replace(observed=self.graph.cost, tie_rule=CHEAPEST)
        return given, self.terms and self.terms._replace(delay=self.terms.delay[[TRUE, TRUE]])

    @cached_property
    def quick_oracle(self) -> vital.Outcome:
        given, terms = self._full_information
        return vital.brief_search(given, self.bit_string(self.every_arc), terms)

    def oracle_is_quick(self) -> bool:
        """Whether ``oracle`` is found with a small, fixed effort."""
        return "oracle" in self.__dict__ or self.quick_oracle.finished

    @cached_property
    def oracle(self) -> vital.Outcome:
        """The move of an interdictor who knows every arc and its true cost."""
        tried = self.__dict__.get("quick_oracle")
        return tried if tried and tried.finished else self._solve(*self._full_information, self.every_arc)

    def under(self, blocked: Sequence[int]) -> tuple[Graph, Ints]:
        """What the path kernels take: the graph with this block's delays, and the arcs that it removes."""
        return under_block(self.graph, self.delay, np.array(blocked, np.int64))

    def shortest(self, blocked: Sequence[int], avoid: Sequence[int] = ()) -> Route:
        """The first path under this block without the arcs to avoid; else INFINITE and no arcs."""
        graph, closed = self.under(blocked)
        cost, path = _shortest_path(graph, np.append(closed, avoid) if avoid else closed)
        return Route(cost, tuple(path.tolist()))

    def cheapest(self, blocked: Sequence[int], count: int, limit: int = INFINITE) -> list[Route]:
        """The first ``count`` paths that cost less than ``limit``, in the game's order."""
        return unpack(self._cheapest(blocked, count, int(min(limit, INFINITE))))

    def varied(self, state: GameState, blocked: Sequence[int], count: int) -> list[Route]:
        """Up to ``count`` paths that reveal different arcs, by ascending cost. The shortest comes first."""
        return unpack(self._varied(state, blocked, count))

    def candidates(self, state: GameState, blocked: Arcs, count: int, rule: str) -> list[Route]:
        """The paths to choose among, the shortest first. If she is cut off, the only one has no arcs."""
        return unpack(self._candidates(state, blocked, count, rule)) or [Route(self.cutoff, ())]

    def packed_candidates(self, state: GameState, blocked: Arcs, count: int, rule: str) -> PackedRoutes:
        """``candidates``, for a caller who hands them on to a kernel."""
        return PackedRoutes(self._candidates(state, blocked, count, rule), self.cutoff)

    def _candidates(self, state: GameState, blocked: Arcs, count: int, rule: str) -> Ints:
        return self._varied(state, blocked, count) if rule == "varied" else self._cheapest(blocked, count)

    def _cheapest(self, blocked: Sequence[int], count: int, limit: int = INFINITE) -> Ints:
        return _cheapest_paths(*self.under(blocked), int(count), limit)

    def _varied(self, state: GameState, blocked: Sequence[int], count: int) -> Ints:
        exposed = self.bit_string(self.exposed(state))
        graph, removed = self.under(blocked)
        return _varied_paths(graph, exposed, removed, int(count))

    def continuations(self, blocked: Sequence[int], walked: Sequence[int]) -> list[Route]:
        """The first path through each arc that can follow ``walked``, in the game's order."""
        packed = _continuations(*self.under(blocked), np.array(walked, np.int64))
        return sorted(unpack(packed), key=lambda route: (route.cost, len(route.path), route.path))

    def detours(self, blocked: Arcs, count: int, limit: int) -> Iterator[Route]:
        """For each ``count`` arcs of her greedy path, the first path without them if it is below ``limit``.

        They come in the order of ``itertools.combinations`` along the path, and none comes twice.
        """
        path, seen = np.array(self.reply(blocked).path, np.int64), set()
        for packed in detours.detours(*self.under(blocked), path, count, min(limit, INFINITE)):
            for route in unpack(packed):
                if route.path not in seen:
                    seen.add(route.path)
                    yield route

    def cost(self, path: Sequence[int], blocked: Sequence[int] = ()) -> int:
        """With the delays of this block."""
        cost = sum(map(self.graph.cost.item, path))
        if self.delay is not None:
            delays = (self.delay.item(arc) for arc in path if arc in blocked)
            cost += sum(delay for delay in delays if delay != REMOVED)
        return cost

    def bit_string(self, arcs: int) -> bytes:
        """A bit set as kernels take it."""
        return arcs.to_bytes(self._width, "little")

    def flags(self, arcs: int) -> Flags:
        """[m] whether each arc is in this bit set."""
        bits = np.frombuffer(self.bit_string(arcs), np.uint8)
        return np.unpackbits(bits, count=self.instance.network.arc_count, bitorder="little").view(bool)

    def ids(self, arcs: int) -> Arcs:
        """The members of a bit set, ascending."""
        return tuple(np.flatnonzero(self.flags(arcs)).tolist())
