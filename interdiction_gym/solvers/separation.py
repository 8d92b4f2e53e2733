"""Finding rows that fractional blocks fail to meet, by shortest paths under part of each delay."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.basis import SIZE, TOLERANCE, USED, Basis, use
from interdiction_gym.solvers.compiling import as_bool, as_int, kernel, nested_kernel
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, search
from interdiction_gym.solvers.least_blocked import Tails, least_blocked
from interdiction_gym.solvers.paths import distances_to_target
from interdiction_gym.solvers.rows import (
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
from interdiction_gym.solvers.terms import REMOVED, set_block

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


@nested_kernel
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


@nested_kernel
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


@nested_kernel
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


@nested_kernel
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


@nested_kernel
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
