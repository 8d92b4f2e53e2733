"""The short path on which fractional removals sum to the least: a shortest path with two criteria.

Surcharges find only the paths on the convex hull of (cost, fractions), and on road networks those leave
the linear bound a quarter too low.
"""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.compiling import as_index, as_int, kernel, nested_kernel
from interdiction_gym.solvers.graph import Flags, Graph, Ints, Labels, drop_least, push
from interdiction_gym.solvers.rows import Floats

_TAILS_PER_ARC = 8  # with more than this in all, the search gives the best path that it has
_NOTICEABLE = 0.125  # a dearer tail must have this much less of the fractions, which keeps the tails few
_ARC, _REST, _COST, _KEY, _TAG = range(5)  # rows of ``Tails.numbers``; the last two are the heap


class Tails(NamedTuple):
    """Working memory. A tail is a way from some node to the target: an arc, and then an earlier tail."""

    numbers: Ints
    fractions: Floats  # by tail
    to_beat: Floats  # [n]


@kernel
def new_tails(graph: Graph) -> Tails:
    most = _TAILS_PER_ARC * len(graph.tail) + 1
    return Tails(np.empty((5, most), np.int64), np.empty(most), np.empty(len(graph.from_source)))


@nested_kernel
def least_blocked(
    graph: Graph, closed: Flags, fraction: Floats, floor: int, most: float, tails: Tails, labels: Labels
) -> bool:
    """Whether an open path below ``floor`` has fractions under ``most``. The best is left in ``labels``.

    Tails are settled by ascending cost, as in ``search``, so each must beat the fractions of those before it.
    """
    first, rest, cost = tails.numbers[_ARC], tails.numbers[_REST], tails.numbers[_COST]
    keys, tags, to_beat = tails.numbers[_KEY], tails.numbers[_TAG], tails.to_beat
    for node in range(len(to_beat)):
        to_beat[node] = most
    keys[0], tags[0], cost[0], tails.fractions[0] = 0, 0, 0, 0.0
    size, count, best = as_int(1), as_int(1), 0
    while size > 0:
        own, size = tags[0], size - 1
        drop_least(keys, tags, size)
        node, so_far = graph.tail[first[own]] if own else graph.target, tails.fractions[own]
        if so_far >= min(to_beat[node], to_beat[graph.source]):
            continue
        to_beat[node] = so_far - _NOTICEABLE
        if node == graph.source:
            best = own
            continue
        labels.effort[0] += graph.in_start[node + 1] - graph.in_start[node]
        for slot in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = as_index(graph.in_arcs[as_index(slot)])
            before, length, total = (
                as_index(graph.tail[arc]),
                cost[own] + graph.cost[arc],
                so_far + fraction[arc],
            )
            short = graph.from_source[before] < floor - length
            if total < to_beat[before] and short and not closed[arc] and count < len(keys):
                first[count], rest[count], cost[count], tails.fractions[count] = arc, own, length, total
                push(keys, tags, size, length + graph.from_source[before], count)
                size, count = size + 1, count + 1
    found = best > 0
    while best > 0:
        labels.next_arc[graph.tail[first[best]]], best = first[best], rest[best]
    return found
