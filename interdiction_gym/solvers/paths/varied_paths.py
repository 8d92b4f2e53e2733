"""Candidate paths that differ in what they reveal. The cheapest paths alone are often near copies."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, new_labels, search, trace
from interdiction_gym.solvers.kernels.compiling import as_int, inner_kernel, kernel
from interdiction_gym.solvers.kernels.sorting import stable_order
from interdiction_gym.solvers.paths.shortest_paths import cheapest_paths, closing
from interdiction_gym.solvers.problem import bit_flags, mix

# Surcharges on an exposed arc, in hundredths of the shortest path's mean arc cost.
_FOR_REUSE = (15, 50, 200, 10_000)
_FOR_SPARING = 15
_LARGEST_UNIT = 2**48  # ticks; keeps the surcharges within int64


class _Collection(NamedTuple):
    arcs: Ints  # [count, n]
    hops: Ints  # [count]
    cost: Ints  # [count]
    reveals: Ints  # [count] a hash of the exposed arcs
    size: Ints  # [1]


@inner_kernel
def _collect(graph: Graph, exposed: Flags, found: _Collection, path: Ints) -> None:
    """Of two paths that reveal the same arcs, only the cheaper can be worth walking."""
    cost, reveals = 0, 0
    for arc in path:
        cost += graph.cost[arc]
        reveals ^= as_int(mix(np.uint64(arc))) if exposed[arc] else 0
    row = 0
    while row < found.size[0] and found.reveals[row] != reveals:
        row += 1
    if row < len(found.cost) and (row == found.size[0] or cost < found.cost[row]):
        found.size[0] = max(found.size[0], row + 1)
        found.cost[row], found.hops[row], found.reveals[row] = cost, len(path), reveals
        for step in range(len(path)):
            found.arcs[row, step] = path[step]


@inner_kernel
def _collect_cheapest(graph: Graph, exposed: Flags, found: _Collection, packed: Ints, until: int) -> None:
    at = 0
    while at < len(packed) and found.size[0] < until:
        _collect(graph, exposed, found, packed[at + 2 : at + 2 + packed[at + 1]])
        at += 2 + packed[at + 1]


@inner_kernel
def _least_price(prices: Ints, found: _Collection) -> int:
    """Of the paths found. A search need look at no dearer one."""
    least = INFINITE
    for row in range(found.size[0]):
        price = 0
        for step in range(found.hops[row]):
            price = min(price + prices[found.arcs[row, step]], INFINITE - 1)
        least = min(least, price)
    return least


@kernel
def _tight_bounds(graph: Graph, closed: Flags, shortest: int) -> Ints:
    """Lower bounds on the distances from the source that heed the block, and are exact up to ``shortest``."""
    no_bound = np.zeros(len(graph.from_source), np.int64)
    backwards = Graph(
        graph.head, graph.tail, graph.cost, graph.out_start, graph.out_arcs, graph.in_start, graph.in_arcs,
        no_bound, graph.target, graph.source,
    )  # fmt: skip
    labels = new_labels(backwards)
    search(backwards, closed, as_int(-1), shortest, labels)
    for node in range(len(no_bound)):
        labels.to_target[node] = max(min(labels.to_target[node], shortest), graph.from_source[node])
    return labels.to_target


@kernel
def _collect_surcharged(graph: Graph, exposed: Flags, closed: Flags, found: _Collection, unit: int) -> None:
    """Paths that reuse known arcs, and then paths that spare the exposed arcs of the cheap paths."""
    priced = Graph(
        graph.tail, graph.head, graph.cost.copy(), graph.in_start, graph.in_arcs, graph.out_start,
        graph.out_arcs, _tight_bounds(graph, closed, found.cost[0]), graph.source, graph.target,
    )  # fmt: skip
    labels, path = new_labels(graph), found.arcs[0][: found.hops[0]]
    for attempt in range(len(_FOR_REUSE) + 2 * len(found.cost)):
        if found.size[0] == len(found.cost):
            break
        if attempt <= len(_FOR_REUSE):
            surcharge = _FOR_REUSE[attempt] * unit // 100 if attempt < len(_FOR_REUSE) else 0
            for arc in range(len(exposed)):
                priced.cost[arc] = graph.cost[arc] + (surcharge if exposed[arc] else 0)
            path = found.arcs[0][: found.hops[0]]
        if attempt >= len(_FOR_REUSE):
            for arc in path:
                priced.cost[arc] += _FOR_SPARING * unit // 100 if exposed[arc] else 0
        search(priced, closed, graph.source, _least_price(priced.cost, found) + 1, labels)
        path = labels.hops[: trace(graph, labels, graph.source, labels.hops, as_int(0))]
        _collect(graph, exposed, found, path)


@kernel
def varied_paths(graph: Graph, bits: bytes, avoid: Ints, count: int) -> Ints:
    """Up to ``count`` open paths by ascending cost, packed as by ``cheapest_paths``.

    ``bits`` marks the exposed arcs: those that he would learn. A quarter of the paths are the cheapest open
    ones, the next come from surcharges on exposed arcs, and more of the cheapest fill what is left.
    """
    quarter = max(1, count // 4)
    packed = cheapest_paths(graph, avoid, quarter, as_int(INFINITE))
    if len(packed) == 0:
        return packed
    exposed, rows = bit_flags(bits, len(graph.tail)), np.zeros((4, count), np.int64)
    arcs = np.empty((count, len(graph.from_source)), np.int64)
    found = _Collection(arcs, rows[0], rows[1], rows[2], rows[3][:1])
    _collect_cheapest(graph, exposed, found, packed, quarter)
    all_listed = found.size[0] < quarter  # the rest of the cheapest are listed only if they are needed
    if all_listed:
        packed = cheapest_paths(graph, avoid, count, as_int(INFINITE))
        _collect_cheapest(graph, exposed, found, packed, quarter)
    unit = min(found.cost[0] or found.cost[found.size[0] - 1], _LARGEST_UNIT) // found.hops[0]
    _collect_surcharged(graph, exposed, closing(graph, avoid), found, unit)
    if found.size[0] < count and not all_listed:
        packed = cheapest_paths(graph, avoid, count, as_int(INFINITE))
    _collect_cheapest(graph, exposed, found, packed, count)
    order, size = stable_order(found.cost[: found.size[0]]), 0
    for row in order:
        size += 2 + found.hops[row]
    out, at = np.empty(size, np.int64), 0
    for row in order:
        out[at], out[at + 1] = found.cost[row], found.hops[row]
        for step in range(found.hops[row]):
            out[at + 2 + step] = arcs[row, step]
        at += 2 + found.hops[row]
    return out
