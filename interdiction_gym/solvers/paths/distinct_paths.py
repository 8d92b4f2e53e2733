"""The cheapest paths, less each one that reveals the same arcs as a path before it.

This is a best-first search over beginnings of paths. A beginning is ranked by the first path that could
follow from it if nodes might repeat, so no path needs a search of its own. On small networks that is several
times as fast as ``cheapest_paths``, but a large dead end can hold it up, and then it gives up.

A *length* here is cost * n + arcs, which orders paths as the game does, up to their arc ids. With one number
to compare, the inner loops need no branch, and mispredicted branches would cost more than all else.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.graph import INFINITE, Graph, Ints
from interdiction_gym.solvers.kernels.compiling import as_index, as_int, inlined_kernel, inner_kernel, kernel
from interdiction_gym.solvers.kernels.sorting import VECTOR, padded
from interdiction_gym.solvers.problem import mix

MOST_PATHS = 256  # for more, it would seldom finish
MOST_NODES = 512  # its time grows with their square
GAVE_UP = -1

_MOST_BEGINNINGS = 2048
_NONE, _UNSEEN = -1, -2
_UNSIGNED = 2**63 - 1  # this mask makes -1 the greatest number
_NODE_BITS = 9  # of MOST_NODES
_NO_WAY = _UNSIGNED >> _NODE_BITS  # a length that still fits one word with a node; an arc's is far less
_PARENT, _ARC, _LENGTH, _HOPS = range(4)  # of a beginning, which is its parent and one more arc
_LEAST_LENGTH, _BEGINNING = range(2)  # of one that waits


class _Search(NamedTuple):
    onward: Ints  # [m] the least length from an arc's tail to the target by way of it; else _NO_WAY or more
    next_exit: Ints  # [m] the next best arc out of the same node, once it is needed
    best_exit: Ints  # [n] likewise
    visited: Ints  # [n] the beginning whose extension last passed this node
    beginnings: Ints  # [most, 4]; the first has no arcs
    waiting: Ints  # [2, most] in no order, and then a vector of infinite lengths
    counts: Ints  # [2] of the beginnings, and of those that wait


def paths_considered(count: int) -> int:
    """So many of the cheapest paths are looked at, to find ``count`` distinct ones."""
    return count + count // 2


@inlined_kernel
def has_bit(bits: NDArray[np.uint8], arc: int) -> bool:
    """In a little-endian bit string."""
    return bits[as_index(arc >> 3)] >> (arc & 7) & 1 == 1


@inner_kernel
def _find_onward(graph: Graph, avoid: Ints, onward: Ints, pending: Ints) -> bool:
    """Dijkstra's search from the target, without a heap. False if the lengths grow too great.

    ``pending`` holds each node's length and number in one word, and -1 once it is settled.
    """
    nodes = len(graph.from_source)
    for arc in range(len(onward)):
        onward[arc] = _NO_WAY + graph.cost[arc] * nodes + 1
    for arc in avoid:
        onward[arc] = 2 * _NO_WAY
    node, length = graph.target, 0
    while length < _NO_WAY // 2:
        pending[node] = -1
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = as_index(graph.in_arcs[as_index(slot)])
            onward[arc] += length - _NO_WAY
            tail = as_index(graph.tail[arc])
            pending[tail] = min(pending[tail], min(onward[arc], _NO_WAY) << _NODE_BITS | tail)
        least = _UNSIGNED
        for other in range(len(pending)):
            least = min(least, pending[other] & _UNSIGNED)
        length, node = least >> _NODE_BITS, least % (1 << _NODE_BITS)
    return length == _NO_WAY


@inlined_kernel
def _exit_after(graph: Graph, onward: Ints, node: int, floor: int, arc: int) -> int:
    """The node's first exit after this arc of this ``onward`` length. Exits go by length, and then by id."""
    best, least = _NONE, _NO_WAY
    for slot in range(graph.out_start[node], graph.out_start[node + 1]):
        other = graph.out_arcs[as_index(slot)]
        length = onward[as_index(other)]
        length |= INFINITE * (length + (other > arc) <= floor)
        best, least = other if length < least else best, min(length, least)
    return best


@inlined_kernel
def _best_exit(graph: Graph, search: _Search, node: int) -> int:
    if search.best_exit[node] == _UNSEEN:
        search.best_exit[node] = _exit_after(graph, search.onward, node, as_int(0), as_int(INFINITE))
    return search.best_exit[node]


@inlined_kernel
def _has_lower_ids(beginnings: Ints, first: int, second: int) -> bool:
    """Where two part. Neither is a beginning of the other."""
    while beginnings[first, _PARENT] != beginnings[second, _PARENT]:
        if beginnings[first, _HOPS] >= beginnings[second, _HOPS]:
            first = beginnings[first, _PARENT]
        else:
            second = beginnings[second, _PARENT]
    return beginnings[first, _ARC] < beginnings[second, _ARC]


@inlined_kernel
def _take_first(search: _Search) -> int:
    lengths, entries, count = search.waiting[_LEAST_LENGTH], search.waiting[_BEGINNING], search.counts[1]
    least, best, ties = INFINITE, 0, 0
    for place in range(padded(count)):
        least = min(least, lengths[place])
    for place in range(padded(count)):
        best, ties = max(best, place * (lengths[place] == least)), ties + (lengths[place] == least)
    for place in range(best if ties > 1 else 0):
        if lengths[place] == least and _has_lower_ids(search.beginnings, entries[place], entries[best]):
            best = place
    first, search.counts[1] = entries[best], count - 1
    lengths[best], entries[best] = lengths[count - 1], entries[count - 1]
    lengths[count - 1] = INFINITE
    return first


@inlined_kernel
def _extended(graph: Graph, search: _Search, parent: int, arc: int) -> int:
    beginnings, new = search.beginnings, search.counts[0]
    beginnings[new, _PARENT], beginnings[new, _ARC] = parent, arc
    beginnings[new, _LENGTH] = beginnings[parent, _LENGTH] + graph.cost[arc] * len(search.visited) + 1
    beginnings[new, _HOPS] = beginnings[parent, _HOPS] + 1
    search.counts[0] += 1
    return new


@inlined_kernel
def _offer_next_exit(graph: Graph, search: _Search, parent: int, arc: int, mark: int) -> None:
    """Let ``parent`` wait with the first exit after ``arc`` that leads to no node with this mark."""
    while True:
        if search.next_exit[arc] == _UNSEEN:
            search.next_exit[arc] = _exit_after(
                graph, search.onward, graph.tail[arc], search.onward[arc], arc
            )
        arc = search.next_exit[arc]
        if arc == _NONE:
            return
        if search.visited[graph.head[arc]] != mark:
            place, search.counts[1] = search.counts[1], search.counts[1] + 1
            search.waiting[_LEAST_LENGTH, place] = search.beginnings[parent, _LENGTH] + search.onward[arc]
            search.waiting[_LEAST_LENGTH, place + VECTOR] = INFINITE
            search.waiting[_BEGINNING, place] = _extended(graph, search, parent, arc)
            return


@inlined_kernel
def _follow(graph: Graph, search: _Search, first: int) -> int:
    """Extend a beginning by best exits, and offer the next best at each node.

    Returns the whole path, or _NONE if a best exit leads back into it.
    """
    beginnings, entry = search.beginnings, first
    search.visited[graph.source] = first
    while beginnings[entry, _PARENT] > 0:
        entry = beginnings[entry, _PARENT]
        search.visited[graph.head[beginnings[entry, _ARC]]] = first
    parent, arc, entry = beginnings[first, _PARENT], beginnings[first, _ARC], first
    while True:
        _offer_next_exit(graph, search, parent, arc, first)
        node = graph.head[arc]
        if search.visited[node] == first:
            return _NONE
        if node == graph.target:
            return entry
        search.visited[node], parent, arc = first, entry, _best_exit(graph, search, node)
        entry = _extended(graph, search, parent, arc)


@inlined_kernel
def _write_path(search: _Search, entry: int, exposed: NDArray[np.uint8], out: Ints) -> int:
    """Pack it into ``out``, and return a hash of its exposed arcs."""
    beginnings, reveals = search.beginnings, 0
    out[0], out[1] = beginnings[entry, _LENGTH] // len(search.visited), beginnings[entry, _HOPS]
    while entry > 0:
        out[1 + beginnings[entry, _HOPS]] = arc = beginnings[entry, _ARC]
        reveals ^= as_int(mix(np.uint64(arc)) >> np.uint64(1)) * has_bit(exposed, arc)
        entry = beginnings[entry, _PARENT]
    return reveals


@inner_kernel
def _list(
    graph: Graph, search: _Search, exposed: NDArray[np.uint8], considered: int, reveals: Ints, out: Ints
) -> int:
    arc = _best_exit(graph, search, graph.source)
    if arc == _NONE:
        return 0
    search.beginnings[0, _LENGTH] = search.beginnings[0, _HOPS] = search.waiting[_LEAST_LENGTH, 0] = 0
    for place in range(VECTOR):
        search.waiting[_LEAST_LENGTH, 1 + place] = INFINITE
    search.waiting[_BEGINNING, 0], kept, end = _extended(graph, search, as_int(0), arc), 0, 0
    while search.counts[1] and kept < len(reveals) and considered:
        if search.counts[0] >= _MOST_BEGINNINGS:
            return GAVE_UP
        path = _follow(graph, search, _take_first(search))
        if path != _NONE:
            reveals[kept], twins = _write_path(search, path, exposed, out[end:]), 0
            for earlier in range(kept):
                twins += reveals[earlier] == reveals[kept]
            if not twins:
                kept, end = kept + 1, end + 2 + out[end + 1]
            considered -= 1
    return end


@kernel
def distinct_paths(
    graph: Graph, exposed: NDArray[np.uint8], avoid: Ints, count: int, considered: int, out: Ints
) -> int:
    """Pack up to ``count`` paths into ``out``, as ``cheapest_paths`` does. Returns their end, or GAVE_UP.

    ``exposed`` is the bit string of the arcs that he would learn. ``out`` has room for count * (n + 1).
    """
    nodes, arcs = len(graph.from_source), len(graph.tail)
    unseen, most = np.full(arcs + nodes, _UNSEEN, np.int64), _MOST_BEGINNINGS + 2 * nodes + 2 * VECTOR
    search = _Search(
        np.empty(arcs, np.int64), unseen[:arcs], unseen[arcs:], np.zeros(nodes, np.int64),
        np.empty((most, 4), np.int64), np.empty((2, most), np.int64), np.full(2, 1, np.int64),
    )  # fmt: skip
    if not _find_onward(graph, avoid, search.onward, np.full(padded(nodes), _UNSIGNED, np.int64)):
        return GAVE_UP
    return _list(graph, search, exposed, considered, np.empty(count, np.int64), out)
