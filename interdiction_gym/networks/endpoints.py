"""Drawing a source and a target as in Section 6.1, and fitting zones and protected arcs to them."""

import copy
from collections.abc import Hashable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.networks.instance import SeparableError, find_endpoints, usable_arcs
from interdiction_gym.networks.network import Network, freeze_arrays
from interdiction_gym.networks.ticks import Unit, cut_prices
from interdiction_gym.runtime.settings import check_setting
from interdiction_gym.solvers.graph import INFINITE, Flags, Ints, build_graph, distances_from
from interdiction_gym.solvers.kernels.compiling import kernel

_SMALL = 100  # up to this many nodes, Floyd-Warshall is quicker than a search from each
_FEW_SOURCES = 8  # stand for all nodes in a larger graph that is used once
_POOL_EFFORT = 4_000_000  # arcs scanned to find the pairs of a fixed network


def draw_endpoints(
    network: Network, source: int | None, target: int | None, rng: np.random.Generator
) -> tuple[int, int]:
    """One of the pairs nearest to half the diameter, as positions. An endpoint that is given is kept."""
    nodes = len(network.nodes)
    sample = np.arange(nodes) if nodes <= _SMALL else rng.choice(nodes, _FEW_SOURCES, replace=False)
    pairs, gap = _pairs(network, sample, source, target)
    if not len(pairs):
        raise SeparableError("No path joins any pair of possible endpoints.")
    nearest = np.flatnonzero(gap == gap.min())
    return divmod(int(pairs[nearest[rng.integers(len(nearest))]]), nodes)


class EndpointPool:
    """The possible endpoints on a fixed network, found once.

    The single nearest pair would give every instance the same endpoints, so the nearest tenth stand in.
    Nodes whose arcs a budget below ``least_degree`` can remove are left out.
    """

    def __init__(self, network: Network, source: int | None, target: int | None, least_degree: int) -> None:
        self._network, self._given = network, (source, target)
        self._nodes = len(network.nodes)
        weight = np.minimum(cut_prices(network), least_degree)
        self._can_start = np.bincount(network.tail, weight, self._nodes) >= least_degree
        self._can_end = np.bincount(network.head, weight, self._nodes) >= least_degree

    def candidates(self, rng: np.random.Generator, count: int) -> Iterator[tuple[int, int]]:
        """Up to ``count`` distinct pairs of the nearest tenth; then, should all fail, of any distance."""
        yield from self._shuffled(self._nearest, rng, count)
        yield from self._shuffled(self._others, rng, count)

    def _shuffled(self, pairs: Ints, rng: np.random.Generator, count: int) -> Iterator[tuple[int, int]]:
        for pair in rng.choice(pairs, min(count, len(pairs)), replace=False):
            yield divmod(int(pair), self._nodes)

    @cached_property
    def _nearest(self) -> Ints:
        pairs, gap = _pairs(self._network, self._sample(np.arange(self._nodes)), *self._given)
        if len(pairs):
            pairs = pairs[gap <= np.partition(gap, len(gap) // 10)[len(gap) // 10]]
        return self._usable(pairs)

    @cached_property
    def _others(self) -> Ints:
        sample = self._sample(np.flatnonzero(self._can_start))
        return self._usable(_pairs(self._network, sample, *self._given)[0])

    def _sample(self, nodes: Ints) -> Ints:
        """The same in every process and for every seed."""
        count = max(_FEW_SOURCES, _POOL_EFFORT // (self._network.arc_count + self._nodes))
        if self._given != (None, None):
            count = min(count, _SMALL)  # these serve only to measure the diameter
        return nodes if len(nodes) <= count else np.random.default_rng(0).choice(nodes, count, replace=False)

    def _usable(self, pairs: Ints) -> Ints:
        return pairs[self._can_start[pairs // self._nodes] & self._can_end[pairs % self._nodes]]


def _pairs(network: Network, sample: Ints, source: int | None, target: int | None) -> tuple[Ints, Ints]:
    """Connected pairs as source * n + target, and twice the gap from their distance to half the diameter.

    The diameter is the longest finite distance found. Sources come from ``sample`` unless an end is given.
    """
    nodes = len(network.nodes)
    ticks = Unit.of(network.cost).ticks(network.cost)
    starts, distance = sample, _distances(network, network.tail, network.head, ticks, sample)
    diameter = _longest(distance)
    if source is not None:
        starts = np.array([source])
        distance = _distances(network, network.tail, network.head, ticks, starts)
    elif target is not None:
        starts = np.array([target])
        distance = _distances(network, network.head, network.tail, ticks, starts)
    pairs, gap = _gaps(distance, starts, max(diameter, _longest(distance)))
    if source is None and target is not None:  # these were found backwards
        pairs = pairs % nodes * nodes + target
    return pairs, gap


@kernel
def _longest(distance: Ints) -> int:
    longest = np.int64(0)
    for length in distance.ravel():
        if longest < length < INFINITE:
            longest = length
    return int(longest)


@kernel
def _gaps(distance: Ints, starts: Ints, diameter: int) -> tuple[Ints, Ints]:
    nodes, count = distance.shape[1], 0
    pairs, gap = np.empty(distance.size, np.int64), np.empty(distance.size, np.int64)
    for row, start in enumerate(starts):
        for node in range(nodes):
            if distance[row, node] < INFINITE and node != start:
                pairs[count], gap[count] = start * nodes + node, abs(2 * distance[row, node] - diameter)
                count += 1
    return pairs[:count], gap[:count]


@kernel
def _floyd_warshall(tail: Ints, head: Ints, ticks: Ints, zones: Flags) -> Ints:
    """[n, n] in floats, whose minimum has vector instructions. Sums of ``_SMALL`` costs are exact in them."""
    nodes = len(zones)
    distance, onward = np.full((nodes, nodes), float(INFINITE)), np.empty(nodes)
    for arc in range(len(tail)):
        distance[tail[arc], head[arc]] = min(distance[tail[arc], head[arc]], ticks[arc])
    for via in range(nodes):
        distance[via, via] = 0
        if not zones[via]:
            for node in range(nodes):
                onward[node] = distance[via, node]
            for start in range(nodes):
                row, so_far = distance[start], distance[start, via]
                for node in range(nodes):
                    row[node] = min(row[node], so_far + onward[node])
    return distance.astype(np.int64)


def _distances(network: Network, tail: Ints, head: Ints, ticks: Ints, sources: Ints) -> Ints:
    """[sources, n] over paths that cross no zone; INFINITE where there is none."""
    nodes = len(network.nodes)
    zones = np.zeros(nodes, bool) if network.zones is None else network.zones.astype(bool)
    if nodes <= _SMALL and len(sources) > 1:
        return _floyd_warshall(tail.copy(), head.copy(), ticks, zones)[sources]
    # A zone's arcs leave from a copy of it, which no arc enters.
    exit_of = np.where(zones, nodes + np.cumsum(zones) - 1, np.arange(nodes))
    graph = build_graph(nodes + int(zones.sum()), exit_of[tail], head.copy(), ticks, 0, 0)
    distance = np.empty((len(sources), nodes), np.int64)
    for row, node in enumerate(sources):
        distance[row] = distances_from(graph, exit_of[node])[:nodes]
        distance[row, node] = 0
    return distance


def prepare(network: Network, source: Hashable, target: Hashable, protect_ends: int = 0) -> Network:
    """The network on which a game between these endpoints is played, with the endpoints named.

    Arcs through zones go first, so that they count for no hop. ``protect_ends`` = h protects every arc that
    can be among the first h or the last h of a path.
    """
    check_setting(SettingFields, "protect_ends", protect_ends)
    start, goal = find_endpoints(network, source, target)
    source, target = network.nodes[start], network.nodes[goal]
    if network.zones is not None and not (usable := usable_arcs(network, start, goal)).all():
        network = network.with_arcs(usable)
    protected = network.protected
    if protect_ends:
        tail, head, nodes = network.tail, network.head, len(network.nodes)
        protected = protected | _near(start, tail, head, nodes, protect_ends)
        protected |= _near(goal, head, tail, nodes, protect_ends)
    elif (network.source, network.target) == (source, target):
        return network
    prepared = copy.copy(network)  # ``replace`` would check every arc again
    freeze_arrays([protected])
    vars(prepared).update(protected=protected, source=source, target=target)
    return prepared


def _near(
    node: int, tail: NDArray[np.int64], head: NDArray[np.int64], nodes: int, hops: int
) -> NDArray[np.bool_]:
    """[m] the arcs on walks of at most ``hops`` arcs from the node."""
    reached = np.zeros(nodes, bool)
    reached[node] = True
    for _ in range(hops - 1):
        heads = head[reached[tail]]
        if reached[heads].all():
            break
        reached[heads] = True
    return reached[tail]
