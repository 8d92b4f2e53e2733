"""Finding rows that fractional blocks fail to meet, by shortest paths under part of each delay.

Surcharges find only the paths on the convex hull of (cost, fractions), and on road networks those leave the
linear bound a quarter too low. So the short path on which fractional removals sum to the least is sought too,
as a shortest path with two criteria.
"""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, drop_least, push, search
from interdiction_gym.solvers.kernels.compiling import as_bool, as_index, as_int, inner_kernel, kernel
from interdiction_gym.solvers.linear.basis import SIZE, TOLERANCE, USED, Basis, use
from interdiction_gym.solvers.linear.rows import (
    BLOCKED,
    NO_FLOOR,
    WHOLE,
    Floats,
    Rows,
    link,
    make_room,
    share_of,
    shortfall,
)
from interdiction_gym.solvers.paths.shortest_paths import distances_to_target
from interdiction_gym.solvers.terms import REMOVED, set_block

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


@inner_kernel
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


_WORTHWHILE = 0.01  # a smaller shortfall hardly moves the bound
_MOST_BLOCKED = 0.85  # on long paths, branching is quicker than meeting the rows above this
_TRIES = 3
_NO_PATH, _LEAST_BLOCKED, _SURCHARGED = range(3)
_MOST_GAIN = 2**47  # ticks; keeps a path's surcharges within int64


class Layer(NamedTuple):
    """A graph in which no path may stay below a floor."""

    graph: Graph
    delay: Ints  # [m]
    through: Ints  # [m] the shortest path through each arc, without blocks
    is_known: bool  # the interdictor's own graph, and not the semi-oracle's


class Decisions(NamedTuple):
    status: Ints  # [m]
    level: Ints  # [m] the depth at which an arc was blocked
    closed: Flags  # [m] working memory, all False between calls
    surcharge: Ints  # [m] working memory, as are the rest
    fraction: Floats  # [m]
    tails: Tails


@kernel
def lengths_through(graph: Graph) -> Ints:
    """[m] of the shortest walk through each arc; INFINITE if there is none."""
    onward = distances_to_target(graph, np.zeros(len(graph.tail), np.bool_))
    through = np.full(len(graph.tail), INFINITE, np.int64)
    for arc in range(len(through)):
        before, after = graph.from_source[graph.tail[arc]], onward[graph.head[arc]]
        if max(before, after) < INFINITE:
            through[arc] = before + graph.cost[arc] + after
    return through


@inner_kernel
def _find_path(
    layer: Layer, floor: int, basis: Basis, decided: Decisions, labels: Labels, scale: float
) -> int:
    """Leave in ``labels`` a path that is likely to make an unmet row.

    A fraction of a delay is a surcharge, ``scale`` times that fraction of what any path through the arc
    needs. Fractions of removals are summed apart.
    """
    graph, used, removals = layer.graph, basis.used[: basis.counts[USED]], False
    for arc in used:
        block, surcharge = min(max(basis.blocks[arc], 0.0), 1.0), 0
        if decided.status[arc] == BLOCKED:
            surcharge = layer.delay[arc]
        elif layer.delay[arc] == REMOVED:
            decided.fraction[arc], removals = block, removals or block > TOLERANCE
        else:
            surcharge = int(
                scale * block * max(0, min(layer.delay[arc], floor - layer.through[arc], _MOST_GAIN))
            )
        decided.surcharge[arc] = surcharge
        set_block(graph, decided.closed, arc, surcharge, as_bool(True))
    if removals:
        found = least_blocked(
            graph, decided.closed, decided.fraction, floor, _MOST_BLOCKED, decided.tails, labels
        )
    else:
        found = search(graph, decided.closed, graph.source, as_int(INFINITE), labels) < INFINITE
    for arc in used:
        set_block(graph, decided.closed, arc, decided.surcharge[arc], as_bool(False))
    return _NO_PATH if not found else _LEAST_BLOCKED if removals else _SURCHARGED


@inner_kernel
def _write_row(layer: Layer, floor: int, rows: Rows, decided: Decisions, labels: Labels) -> bool:
    """Write the path in ``labels`` after the last row, given the blocks on it. False unless it is short."""
    graph, row = layer.graph, rows.size[0]
    node, slack, level, end = graph.source, floor, 0, rows.start[row]
    lasting, whole = layer.is_known, True
    while node != graph.target:
        arc = labels.next_arc[node]
        node, slack = graph.head[arc], slack - graph.cost[arc]
        if decided.status[arc] == BLOCKED:
            slack, level = slack - layer.delay[arc], max(level, decided.level[arc])
            lasting = False
        elif layer.delay[arc] > 0:
            rows.arc[end] = arc
            end += 1
    if slack <= 0:
        return False
    for entry in range(rows.start[row], end):
        delay = layer.delay[rows.arc[entry]]
        useless = floor == INFINITE and delay != REMOVED
        rows.share[entry] = 0 if useless else share_of(delay, slack) / WHOLE
        whole &= rows.share[entry] == 1
    rows.start[row + 1], rows.level[row] = end, level
    rows.least_floor[row] = NO_FLOOR if not lasting else floor - slack + 1 if whole else floor
    return True


@inner_kernel
def _accept_row(rows: Rows, basis: Basis) -> bool:
    """Add the row that was written after the last, if the solution falls short of it."""
    row = rows.size[0]
    if shortfall(rows, row, basis.blocks) < _WORTHWHILE:
        return False
    for entry in range(rows.start[row], rows.start[row + 1]):
        use(basis, as_int(rows.arc[entry]))
    link(rows, row)
    rows.place[row], rows.recent[row], rows.weight[row], rows.size[0] = -1, True, 0, row + 1
    return True


@inner_kernel
def add_path_row(
    layer: Layer, floor: int, rows: Rows, basis: Basis, decided: Decisions, labels: Labels
) -> bool:
    """Whether one was found. The surcharges fall if they drive the path above the floor, and else rise."""
    if not make_room(rows, basis.rows[: basis.counts[SIZE]], len(layer.graph.from_source)):
        return False
    scale, factor = 1.0, 3.0
    for _ in range(_TRIES):
        kind = _find_path(layer, floor, basis, decided, labels, scale)
        short = kind != _NO_PATH and _write_row(layer, floor, rows, decided, labels)
        if short and _accept_row(rows, basis):
            return True
        if kind != _SURCHARGED:
            break
        scale, factor = scale * factor if short else scale / factor, np.sqrt(factor)
    return False


@inner_kernel
def add_choice_row(first: int, end: int, rows: Rows, basis: Basis) -> bool:
    """The row that asks for one of these ranks, if the solution falls short of it. It has level 1."""
    if first == end or not make_room(rows, basis.rows[: basis.counts[SIZE]], end - first):
        return False
    row = rows.size[0]
    for offset in range(end - first):
        rows.arc[rows.start[row] + offset], rows.share[rows.start[row] + offset] = first + offset, 1
    rows.start[row + 1], rows.level[row] = rows.start[row] + end - first, 1
    rows.least_floor[row] = NO_FLOOR
    return _accept_row(rows, basis)
