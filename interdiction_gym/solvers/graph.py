"""The solvers' graph, and the one shortest-path search that all of them use."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.kernels.compiling import as_index, as_int, inlined_kernel, inner_kernel, kernel

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

INFINITE = 2**62  # the length of no path
_NODE_BITS = 32


class Graph(NamedTuple):
    """n nodes and m arcs. The arcs into node v are in_arcs[in_start[v]:in_start[v + 1]], by ascending id."""

    tail: Ints  # [m]
    head: Ints  # [m]
    cost: Ints  # [m] ticks
    in_start: Ints  # [n + 1]
    in_arcs: Ints  # [m]
    out_start: Ints  # [n + 1]
    out_arcs: Ints  # [m]
    from_source: Ints  # [n] distances with every arc open, which stay lower bounds when arcs close
    source: int
    target: int


class Labels(NamedTuple):
    """What ``search`` leaves behind, and its working memory."""

    to_target: Ints  # [n] distance
    hops: Ints  # [n] arcs on the way
    next_arc: Ints  # [n] the first of them
    heap_key: Ints  # [m + 1]
    heap_tag: Ints  # [m + 1] hops and node
    effort: Ints  # [1] arcs scanned so far


@kernel
def new_labels(graph: Graph) -> Labels:
    n, m = len(graph.from_source), len(graph.tail) + 1
    block = np.empty(3 * n + 2 * m + 1, np.int64)
    block[-1] = 0
    heaps = block[3 * n :]
    return Labels(block[:n], block[n : 2 * n], block[2 * n : 3 * n], heaps[:m], heaps[m:-1], heaps[-1:])


@inlined_kernel
def push(keys: Ints, tags: Ints, size: int, key: int, tag: int) -> None:
    slot = as_index(size)
    while slot > 0:
        parent = as_index((slot - 1) >> 1)
        if keys[parent] < key or (keys[parent] == key and tags[parent] < tag):
            break
        keys[slot], tags[slot] = keys[parent], tags[parent]
        slot = parent
    keys[slot], tags[slot] = key, tag


@inlined_kernel
def drop_least(keys: Ints, tags: Ints, size: int) -> None:
    """``size`` is the size afterwards."""
    key, tag = keys[size], tags[size]
    slot, child = as_index(0), as_index(1)
    while child < size:
        other = as_index(child + 1)
        if other < size and (
            keys[other] < keys[child] or (keys[other] == keys[child] and tags[other] < tags[child])
        ):
            child = other
        if key < keys[child] or (key == keys[child] and tag < tags[child]):
            break
        keys[slot], tags[slot] = keys[child], tags[child]
        slot, child = child, as_index(2 * child + 1)
    keys[slot], tags[slot] = key, tag


@inner_kernel
def search(graph: Graph, closed: Flags, start: int, limit: int, labels: Labels) -> int:
    """The distance from ``start`` to the target over open arcs; INFINITE unless it is below ``limit``.

    This is A* from the target backwards, on (cost, hops). Every arc adds a hop, so each node is settled
    after all its best successors, and keeps the lowest arc id among them: following ``next_arc`` gives
    the first path in the game's order. With ``start`` -1 it labels every node that the source reaches.
    """
    distance, hops, keys, tags = labels.to_target, labels.hops, labels.heap_key, labels.heap_tag
    bound = graph.from_source
    for node in range(len(distance)):
        distance[node] = INFINITE
    if bound[graph.target] == INFINITE or (start >= 0 and bound[start] == INFINITE):
        return INFINITE
    ceiling = limit + bound[start] if start >= 0 else limit
    distance[graph.target], hops[graph.target] = 0, 0
    keys[0], tags[0] = bound[graph.target], graph.target
    size = 1
    while size > 0:
        key, node, steps = keys[0], tags[0] & ((1 << _NODE_BITS) - 1), tags[0] >> _NODE_BITS
        size -= 1
        drop_least(keys, tags, size)
        if key != distance[node] + bound[node] or steps != hops[node]:
            continue
        if node == start:
            return distance[node]
        labels.effort[0] += graph.in_start[node + 1] - graph.in_start[node]
        onward = distance[node]
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = as_index(graph.in_arcs[as_index(slot)])
            tail, length = as_index(graph.tail[arc]), onward + graph.cost[arc]
            if (
                bound[tail] >= ceiling - length
                or length > distance[tail]
                or closed[arc]
                or bound[tail] == INFINITE
            ):
                continue
            if length < distance[tail] or steps + 1 < hops[tail]:
                distance[tail], hops[tail], labels.next_arc[tail] = length, steps + 1, arc
                push(keys, tags, size, length + bound[tail], ((steps + 1) << _NODE_BITS) | tail)
                size += 1
                if tail == start:
                    ceiling = length + bound[tail] + 1
            elif steps + 1 == hops[tail] and arc < labels.next_arc[tail]:
                labels.next_arc[tail] = arc
    return INFINITE


@inner_kernel
def trace(graph: Graph, labels: Labels, start: int, out: Ints, at: int) -> int:
    """Write the path that ``search`` found into ``out[at:]``, and return where it ends."""
    node = start
    while node != graph.target:
        out[at] = labels.next_arc[node]
        node = graph.head[out[at]]
        at += 1
    return at


@kernel
def group_by(ends: Ints, nodes: int) -> tuple[Ints, Ints]:
    start = np.zeros(nodes + 2, np.int64)
    for node in ends:
        start[node + 2] += 1
    for node in range(nodes):
        start[node + 2] += start[node + 1]
    arcs = np.empty(len(ends), np.int64)
    for arc in range(len(ends)):
        arcs[start[ends[arc] + 1]] = arc
        start[ends[arc] + 1] += 1
    return start[:-1], arcs


@kernel
def distances_from(graph: Graph, node: int) -> Ints:
    """[n] with every arc open; INFINITE where no path leads."""
    no_bound = np.zeros(len(graph.from_source), np.int64)
    backwards = Graph(
        graph.head, graph.tail, graph.cost, graph.out_start, graph.out_arcs, graph.in_start, graph.in_arcs,
        no_bound, graph.target, node,
    )  # fmt: skip
    labels = new_labels(backwards)
    search(backwards, np.zeros(len(graph.tail), np.bool_), as_int(-1), as_int(INFINITE), labels)
    return labels.to_target.copy()


@kernel
def _graph_fields(nodes: int, tail: Ints, head: Ints, cost: Ints, source: int, target: int) -> tuple:
    in_start, in_arcs = group_by(head, nodes)
    out_start, out_arcs = group_by(tail, nodes)
    graph = Graph(
        tail, head, cost, in_start, in_arcs, out_start, out_arcs, np.empty(nodes, np.int64), source, target
    )
    distances = distances_from(graph, source)
    for node in range(nodes):
        graph.from_source[node] = distances[node]
    return graph[:]


def build_graph(nodes: int, tail: Ints, head: Ints, cost: Ints, source: int, target: int) -> Graph:
    return Graph(*_graph_fields(nodes, tail, head, cost, source, target))


@kernel
def renumbered(graph: Graph, arcs: Ints, cost: Ints) -> tuple[int, Ints, Ints, Ints, int, int]:
    """The arguments of ``build_graph`` for these arcs alone, in this order. ``cost`` is by the old ids."""
    number = np.full(len(graph.from_source), -1, np.int64)
    number[graph.source], number[graph.target] = 0, 1
    nodes = as_int(2)
    tail, head, own_cost = (
        np.empty(len(arcs), np.int64),
        np.empty(len(arcs), np.int64),
        np.empty(len(arcs), np.int64),
    )
    for index, arc in enumerate(arcs):
        for node in (graph.tail[arc], graph.head[arc]):
            if number[node] < 0:
                number[node] = nodes
                nodes += 1
        tail[index], head[index], own_cost[index] = (
            number[graph.tail[arc]],
            number[graph.head[arc]],
            cost[arc],
        )
    return nodes, tail, head, own_cost, number[graph.source], number[graph.target]


@kernel
def subgraph(graph: Graph, arcs: Ints, cost: Ints) -> Graph:
    return Graph(*_graph_fields(*renumbered(graph, arcs, cost)))


def writable(graph: Graph) -> Graph:
    """A copy for kernels. To numba a read-only array is another type, for which it would compile again."""
    return Graph(*(field.copy() if isinstance(field, np.ndarray) else field for field in graph))  # type: ignore[arg-type]
