"""A game's paths under a block, and its bit sets. No rule of play is here but the order of paths.

Costs are in ticks. That of a path under a block includes the block's delays.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.feedback import Feedback
from interdiction_gym.game.queries.routes import PackedRoutes, Route, pack, unpack
from interdiction_gym.game.state import Arcs, GameState, bit_flags, bit_set, named
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.ticks import has_delays
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, distances_from, writable
from interdiction_gym.solvers.kernels.compiling import OwnsItsArrays, with_fixed_types
from interdiction_gym.solvers.paths import detours, distinct_paths, shortest_paths, varied_paths
from interdiction_gym.solvers.terms import REMOVED, TRUE, Terms, under_block

_CACHE_BYTES = 32 * 2**20  # of each cache
_ENTRY_BYTES = 400  # beside a bit set
_MOST_STANDPOINTS = 64  # nodes whose distances and replies are kept

_shortest_path = with_fixed_types(shortest_paths.shortest_path)
_cheapest_paths = with_fixed_types(shortest_paths.cheapest_paths)
_continuations = with_fixed_types(shortest_paths.continuations)
_distinct_paths = with_fixed_types(distinct_paths.distinct_paths)
_varied_paths = with_fixed_types(varied_paths.varied_paths)


class Response(NamedTuple):
    """A move of the interdictor, and the greedy evader's reply."""

    blocked: Arcs
    path: Arcs  # empty if she is cut off
    cost: int  # the cut-off cost if she is


class PathQueries(OwnsItsArrays):
    """The part of a ``Game`` that finds paths. Her replies are cached, up to a fixed amount of memory."""

    def __init__(self, instance: Instance, feedback: Feedback) -> None:
        self.instance, self.feedback, self.every_arc = instance, feedback, feedback.every_arc
        self.graph, terms = writable(instance.graph), instance.terms
        self.cutoff = 0 if instance.cutoff_cost is None else instance.unit.tick_count(instance.cutoff_cost)
        self.terms = terms and Terms(terms.delay.copy(), terms.price.copy(), terms.budget)
        self.delay = self.terms.delay[TRUE] if self.terms and has_delays(instance.network) else None
        self._width = (instance.network.arc_count + 7) // 8
        self._responses: dict[Arcs, Response] = {}
        self._exits: dict[int, int] = {}
        self._elsewhere: dict[int, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_responses": {}, "_elsewhere": {}}

    def _sibling(self, **changes: Any) -> Self:
        """It shares every cache that is not among the changes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes)
        return other

    def remember(self, cache: dict[Any, Any], key: Any, value: Any, more_bytes: int = 0) -> Any:
        """Store a value, after emptying the cache if it is full. An entry is a bit set and ``more_bytes``."""
        if len(cache) * (_ENTRY_BYTES + self._width + more_bytes) >= _CACHE_BYTES:
            cache.clear()
        cache[key] = value
        return value

    def standing_at(self, node: int) -> Self:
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

    def reply(self, blocked: Arcs) -> Response:
        """The greedy evader's move."""
        response = self._responses.get(blocked)
        if response is None:
            cost, arcs = _shortest_path(*self.under(blocked))
            path = tuple(arcs.tolist())
            response = named(Response, (blocked, path, cost if path else self.cutoff))
            self.remember(self._responses, blocked, response)
        return response

    def under(self, blocked: Sequence[int]) -> tuple[Graph, Ints]:
        """What the path kernels take: the graph with this block's delays, and the arcs that it removes."""
        arcs = np.array(blocked, np.int64)
        return (self.graph, arcs) if self.delay is None else under_block(self.graph, self.delay, arcs)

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
        if rule == "cheapest":
            return self._cheapest(blocked, count)
        return (self._varied if rule == "varied" else self._distinct)(state, blocked, count)

    def _distinct(self, state: GameState, blocked: Sequence[int], count: int) -> Ints:
        """Among the cheapest paths, those that reveal other arcs than any before them."""
        telling, (graph, removed) = self.feedback.telling(state), self.under(blocked)
        considered = distinct_paths.paths_considered(int(count))
        if count <= distinct_paths.MOST_PATHS and len(graph.from_source) <= distinct_paths.MOST_NODES:
            packed = np.empty(count * (len(graph.from_source) + 1), np.int64)
            end = _distinct_paths(graph, self.bit_array(telling), removed, int(count), considered, packed)
            if end != distinct_paths.GAVE_UP:
                return packed[:end]
        firsts: dict[int, Route] = {}
        for route in self.cheapest(blocked, considered):
            firsts.setdefault(bit_set(route.path) & telling, route)
        return pack(list(firsts.values())[:count])

    def _cheapest(self, blocked: Sequence[int], count: int, limit: int = INFINITE) -> Ints:
        return _cheapest_paths(*self.under(blocked), int(count), limit)

    def _varied(self, state: GameState, blocked: Sequence[int], count: int) -> Ints:
        telling = self.bit_string(self.feedback.telling(state))
        graph, removed = self.under(blocked)
        return _varied_paths(graph, telling, removed, int(count))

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

    def bit_array(self, arcs: int) -> NDArray[np.uint8]:
        """``bit_string``, for kernels that other kernels call too."""
        return np.frombuffer(bytearray(self.bit_string(arcs)), np.uint8)

    def flags(self, arcs: int) -> Flags:
        """[m] whether each arc is in this bit set."""
        return bit_flags(arcs, self.instance.network.arc_count)

    def ids(self, arcs: int) -> Arcs:
        """The members of a bit set, ascending."""
        return tuple(np.flatnonzero(self.flags(arcs)).tolist())
