"""Paths in the game's order: least cost, then fewest arcs, then the smallest sequence of arc ids."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, new_labels, search, trace
from interdiction_gym.solvers.kernels.compiling import as_int, inner_kernel, kernel


class _Shortlist(NamedTuple):
    """The best paths found, one a row. The last row in ``order`` is spare, and holds the path on offer."""

    arcs: Ints  # [count + 1, n]
    hops: Ints  # by row
    cost: Ints  # by row; INFINITE if empty
    parent: Ints  # by row: the row of the path that it leaves
    fork: Ints  # by row: how many arcs it shares with that path
    order: Ints  # rows, best first


@kernel
def closing(graph: Graph, arcs: Ints) -> Flags:
    closed = np.zeros(len(graph.tail), np.bool_)
    for arc in arcs:
        closed[arc] = True
    return closed


@kernel
def shortest_path(graph: Graph, avoid: Ints) -> tuple[int, Ints]:
    """The cost and arcs of the first path without these arcs; INFINITE and none if there is no path."""
    labels = new_labels(graph)
    cost = search(graph, closing(graph, avoid), graph.source, as_int(INFINITE), labels)
    hops = trace(graph, labels, graph.source, labels.hops, as_int(0)) if cost < INFINITE else 0
    return cost, labels.hops[:hops]


@kernel
def routes_to_target(graph: Graph, closed: Flags) -> Labels:
    """Every node's first path to the target over open arcs."""
    labels = new_labels(graph)
    search(graph, closed, as_int(-1), as_int(INFINITE), labels)
    return labels


@kernel
def distances_to_target(graph: Graph, closed: Flags) -> Ints:
    """[n] over open arcs; INFINITE where no path leads."""
    return routes_to_target(graph, closed).to_target.copy()


@inner_kernel
def _precedes(paths: _Shortlist, row: int, other: int) -> bool:
    if (paths.cost[row], paths.hops[row]) != (paths.cost[other], paths.hops[other]):
        return (paths.cost[row], paths.hops[row]) < (paths.cost[other], paths.hops[other])
    step = 0
    while step < paths.hops[row] - 1 and paths.arcs[row, step] == paths.arcs[other, step]:
        step += 1
    return paths.arcs[row, step] < paths.arcs[other, step]


@inner_kernel
def _offer(paths: _Shortlist, listed: int) -> int:
    """Move the spare row to its place among the ``listed`` rows, and return how many there are now."""
    spare = len(paths.order) - 1
    row, place, end = paths.order[spare], 0, listed
    paths.order[spare] = paths.order[listed]
    while place < end:
        middle = (place + end) // 2
        place, end = (place, middle) if _precedes(paths, row, paths.order[middle]) else (middle + 1, end)
    for slot in range(listed, place, -1):
        paths.order[slot] = paths.order[slot - 1]
    paths.order[place] = row
    return min(listed + 1, spare)


@inner_kernel
def _best_exit(graph: Graph, closed: Flags, routes: Labels, node: int) -> int:
    best, least = -1, (as_int(INFINITE), as_int(0))
    for slot in range(graph.out_start[node], graph.out_start[node + 1]):
        arc = graph.out_arcs[slot]
        head = graph.head[arc]
        if not closed[arc] and routes.to_target[head] < INFINITE:
            key = (graph.cost[arc] + routes.to_target[head], routes.hops[head])
            if key < least:
                best, least = arc, key
    return best


@inner_kernel
def _detour(
    graph: Graph, closed: Flags, routes: Labels, spare: Labels, node: int, limit: int, out: Ints, at: int
) -> tuple[int, int]:
    """The cost of the first open path from ``node`` below ``limit``, and where it ends in ``out``.

    ``routes`` were found with fewer arcs closed. If the best of them is still open, no search is needed.
    """
    arc = _best_exit(graph, closed, routes, node)
    if arc < 0 or graph.cost[arc] + routes.to_target[graph.head[arc]] >= limit:
        return INFINITE, at
    cost, end = graph.cost[arc] + routes.to_target[graph.head[arc]], at
    while not closed[arc]:
        out[end] = arc
        end += 1
        if graph.head[arc] == graph.target:
            return cost, end
        arc = routes.next_arc[graph.head[arc]]
    cost = search(graph, closed, node, limit, spare)
    return cost, trace(graph, spare, node, out, at) if cost < INFINITE else at


@inner_kernel
def _close_into(graph: Graph, closed: Flags, node: int) -> None:
    for slot in range(graph.in_start[node], graph.in_start[node + 1]):
        closed[graph.in_arcs[slot]] = True


@inner_kernel
def _fork_from(
    graph: Graph,
    closed: Flags,
    routes: Labels,
    spare: Labels,
    paths: _Shortlist,
    row: int,
    listed: int,
    limit: int,
) -> int:
    """Lawler's step: offer the first path that leaves this one at each node from its own fork onwards."""
    relative = row
    while paths.parent[relative] >= 0 and paths.fork[relative] == paths.fork[row]:
        relative = paths.parent[relative]
        closed[paths.arcs[relative, paths.fork[row]]] = True
    walked = 0
    for step in range(paths.hops[row]):
        arc = paths.arcs[row, step]
        _close_into(graph, closed, graph.tail[arc])
        closed[arc] = True
        if step >= paths.fork[row]:
            new, room = paths.order[-1], min(limit, paths.cost[paths.order[-2]] + 1) - walked
            cost, end = _detour(graph, closed, routes, spare, graph.tail[arc], room, paths.arcs[new], step)
            if cost < INFINITE:
                for shared in range(step):
                    paths.arcs[new, shared] = paths.arcs[row, shared]
                paths.cost[new], paths.hops[new] = walked + cost, end
                paths.parent[new], paths.fork[new] = row, step
                listed = _offer(paths, listed)
        walked += graph.cost[arc]
    return listed


@kernel
def cheapest_paths(graph: Graph, avoid: Ints, count: int, limit: int) -> Ints:
    """The first ``count`` simple paths without these arcs that cost less than ``limit``.

    They come in one array, as cost, number of arcs and arcs for each in turn.
    """
    blocked = closing(graph, avoid)
    routes, spare, closed = routes_to_target(graph, blocked), new_labels(graph), blocked.copy()
    rows = np.full((4, count + 1), INFINITE, np.int64)
    arcs = np.empty((count + 1, len(graph.from_source)), np.int64)
    paths = _Shortlist(arcs, rows[0], rows[1], rows[2], rows[3], np.arange(count + 1))
    listed = as_int(0)
    if routes.to_target[graph.source] < limit:
        paths.hops[0] = trace(graph, routes, graph.source, arcs[0], as_int(0))
        paths.cost[0], paths.parent[0], paths.fork[0] = routes.to_target[graph.source], -1, 0
        listed += 1
    place = size = 0
    while place < listed:
        for arc in range(len(closed)):
            closed[arc] = blocked[arc]
        if place < count - 1:
            listed = _fork_from(graph, closed, routes, spare, paths, paths.order[place], listed, limit)
        size += 2 + paths.hops[paths.order[place]]
        place += 1
    out, at = np.empty(size, np.int64), 0
    for row in paths.order[:listed]:
        out[at], out[at + 1] = paths.cost[row], paths.hops[row]
        for step in range(paths.hops[row]):
            out[at + 2 + step] = arcs[row, step]
        at += 2 + paths.hops[row]
    return out


@kernel
def continuations(graph: Graph, avoid: Ints, walked: Ints) -> Ints:
    """For each arc that can follow ``walked``, the first simple path that starts so. Packed as above."""
    closed, node, spent = closing(graph, avoid), graph.source, 0
    _close_into(graph, closed, node)
    for arc in walked:
        node, spent = graph.head[arc], spent + graph.cost[arc]
        _close_into(graph, closed, node)
    routes = routes_to_target(graph, closed)
    exits = graph.out_arcs[graph.out_start[node] : graph.out_start[node + 1]]
    size = 0
    for arc in exits:
        if not closed[arc] and routes.to_target[graph.head[arc]] < INFINITE:
            size += 3 + len(walked) + routes.hops[graph.head[arc]]
    out, at = np.empty(size, np.int64), as_int(0)
    for arc in exits:
        if not closed[arc] and routes.to_target[graph.head[arc]] < INFINITE:
            for step in range(len(walked)):
                out[at + 2 + step] = walked[step]
            out[at + 2 + len(walked)] = arc
            end = trace(graph, routes, graph.head[arc], out, at + 3 + len(walked))
            out[at], out[at + 1] = spent + graph.cost[arc] + routes.to_target[graph.head[arc]], end - at - 2
            at = end
    return out
