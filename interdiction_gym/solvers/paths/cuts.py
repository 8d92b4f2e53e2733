"""Cuts of unprotected arcs, by flows: an unprotected arc carries one unit and a protected arc any number."""

import numpy as np

from interdiction_gym.solvers.graph import Flags, Graph, Ints, writable
from interdiction_gym.solvers.kernels.compiling import inner_kernel, kernel, with_fixed_types

UNLIMITED = 2**40
_UNSEEN = -1


@kernel
def _capacities(protected: Flags) -> Ints:
    capacity = np.empty(len(protected), np.int64)
    for arc in range(len(protected)):
        capacity[arc] = UNLIMITED if protected[arc] else 1
    return capacity


@inner_kernel
def _reaches(graph: Graph, capacity: Ints, flow: Ints, start: int, goal: int, via: Ints, queue: Ints) -> bool:
    """Breadth-first search of the residual graph. ``via[v]`` is 2 * arc, plus 1 if it was used backwards."""
    for node in range(len(via)):
        via[node] = _UNSEEN
    via[start], queue[0] = 0, start
    done, size = 0, 1
    while done < size and via[goal] == _UNSEEN:
        node = queue[done]
        done += 1
        for slot in range(graph.out_start[node], graph.out_start[node + 1]):
            arc = graph.out_arcs[slot]
            if flow[arc] < capacity[arc] and via[graph.head[arc]] == _UNSEEN:
                via[graph.head[arc]], queue[size] = 2 * arc, graph.head[arc]
                size += 1
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = graph.in_arcs[slot]
            if flow[arc] > 0 and via[graph.tail[arc]] == _UNSEEN:
                via[graph.tail[arc]], queue[size] = 2 * arc + 1, graph.tail[arc]
                size += 1
    return via[goal] != _UNSEEN


@inner_kernel
def send_unit(
    graph: Graph, capacity: Ints, flow: Ints, start: int, goal: int, via: Ints, queue: Ints
) -> bool:
    if not _reaches(graph, capacity, flow, start, goal, via, queue):
        return False
    node = goal
    while node != start:
        arc, backwards = via[node] >> 1, via[node] & 1
        flow[arc] += -1 if backwards else 1
        node = graph.head[arc] if backwards else graph.tail[arc]
    return True


@kernel
def _max_flow(graph: Graph, capacity: Ints, most: int) -> tuple[int, Ints, Ints, Ints]:
    """Stops at ``most + 1`` units. Below that, ``via`` marks the source's side of a minimum cut."""
    nodes = len(graph.from_source)
    flow, via, queue = np.zeros(len(capacity), np.int64), np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    size = 0
    while size <= most and send_unit(graph, capacity, flow, graph.source, graph.target, via, queue):
        size += 1
    return size, flow, via, queue


@kernel
def carrying_arcs(graph: Graph, capacity: Ints, most: int) -> tuple[int, Flags]:
    """The size of a maximum flow, or ``most + 1`` if that is less, and [m] the arcs that carry it."""
    size, flow, _, _ = _max_flow(graph, capacity, most)
    carrying = np.empty(len(flow), np.bool_)
    for arc in range(len(flow)):
        carrying[arc] = flow[arc] > 0
    return size, carrying


def cheapest_cut(graph: Graph, price: Ints, most: int) -> tuple[int, Ints]:
    """The price and arcs of a cheapest cut, or (most + 1, no arcs) if none costs at most ``most``."""
    return _cheapest_cut(writable(graph), price, int(most))


@with_fixed_types
@kernel
def _cheapest_cut(graph: Graph, price: Ints, most: int) -> tuple[int, Ints]:
    size, _, via, _ = _max_flow(graph, price, most)
    cut, found = np.empty(size if size <= most else 0, np.int64), 0
    for arc in range(len(price) if size <= most else 0):
        if via[graph.tail[arc]] != _UNSEEN and via[graph.head[arc]] == _UNSEEN:
            cut[found] = arc
            found += 1
    return size, cut[:found]


@kernel
def first_cut(graph: Graph, protected: Flags, chosen: Ints) -> bool:
    """Fill ``chosen`` with the lexicographically first set of that many arcs that cuts the graph, if any.

    While the budget exceeds the flow, any arc will do. After that an arc will do only if it lies in a
    minimum cut, that is, if its unit of flow has no way round it.
    """
    capacity = _capacities(protected)
    size, flow, via, queue = _max_flow(graph, capacity, len(chosen))
    if size > len(chosen):
        return False
    count = 0
    for arc in range(len(protected)):
        if count == len(chosen):
            break
        spare = len(chosen) - count > size
        if protected[arc] or not (spare or flow[arc]):
            continue
        tail, head, carried = graph.tail[arc], graph.head[arc], flow[arc]
        capacity[arc], flow[arc] = 0, 0
        if carried and not send_unit(graph, capacity, flow, tail, head, via, queue):
            # Take the stranded unit back to the source, and its continuation back from the target.
            send_unit(graph, capacity, flow, tail, graph.source, via, queue)
            send_unit(graph, capacity, flow, graph.target, head, via, queue)
            size -= 1
        elif not spare:
            capacity[arc] = 1
            continue
        chosen[count] = arc
        count += 1
    return True
