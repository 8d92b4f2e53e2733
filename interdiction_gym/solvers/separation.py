"""Finding rows that fractional blocks fail to meet, by shortest paths under part of each delay."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.compiling import as_int, kernel, nested_kernel
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, search
from interdiction_gym.solvers.paths import distances_to_target
from interdiction_gym.solvers.rows import BLOCKED, WHOLE, Rows, link, make_room, share_of, shortfall
from interdiction_gym.solvers.simplex import TOLERANCE, USED, Basis, use
from interdiction_gym.solvers.terms import REMOVED, set_block

_WORTHWHILE = 0.01  # a smaller shortfall hardly moves the bound
_TRIES = 3
_MOST_GAIN = 2**47  # ticks; keeps a path's surcharges within int64


class Layer(NamedTuple):
    """A graph in which no path may stay below a floor."""

    graph: Graph
    delay: Ints  # [m]
    through: Ints  # [m] the shortest path through each arc, without blocks


class Decisions(NamedTuple):
    status: Ints  # [m]
    level: Ints  # [m] the depth at which an arc was blocked
    closed: Flags  # [m] working memory, all False between calls
    surcharge: Ints  # [m] working memory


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
def _search_surcharged(
    layer: Layer, floor: int, basis: Basis, decided: Decisions, labels: Labels, scale: float
) -> bool:
    """A fraction of a block adds that fraction of the delay, as far as any path through the arc needs it."""
    graph, used = layer.graph, basis.used[: basis.counts[USED]]
    for arc in used:
        decided.surcharge[arc] = 0
        if decided.status[arc] == BLOCKED:
            decided.surcharge[arc] = layer.delay[arc]
        elif basis.blocks[arc] > TOLERANCE:
            gain = max(0, min(layer.delay[arc], floor - layer.through[arc], _MOST_GAIN))
            decided.surcharge[arc] = int(scale * min(basis.blocks[arc], 1.0) * gain)
        set_block(graph, decided.closed, arc, decided.surcharge[arc], True)
    length = search(graph, decided.closed, graph.source, as_int(INFINITE), labels)
    for arc in used:
        set_block(graph, decided.closed, arc, decided.surcharge[arc], False)
    return length < INFINITE


@nested_kernel
def _write_row(layer: Layer, floor: int, rows: Rows, decided: Decisions, labels: Labels) -> bool:
    """Write the path in ``labels`` after the last row, given the blocks on it. False unless it is short."""
    graph, row = layer.graph, rows.size[0]
    node, slack, level, end = graph.source, floor, 0, rows.start[row]
    while node != graph.target:
        arc = labels.next_arc[node]
        node, slack = graph.head[arc], slack - graph.cost[arc]
        if decided.status[arc] == BLOCKED:
            slack, level = slack - layer.delay[arc], max(level, decided.level[arc])
        elif layer.delay[arc] > 0:
            rows.arc[end] = arc
            end += 1
    if slack <= 0:
        return False
    for entry in range(rows.start[row], end):
        delay = layer.delay[rows.arc[entry]]
        useless = floor == INFINITE and delay != REMOVED
        rows.share[entry] = 0 if useless else share_of(delay, slack) / WHOLE
    rows.start[row + 1], rows.level[row] = end, level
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
    if not make_room(rows, basis.rows, len(layer.graph.from_source)):
        return False
    scale, factor = 1.0, 3.0
    for _ in range(_TRIES):
        if not _search_surcharged(layer, floor, basis, decided, labels, scale):
            return False
        short = _write_row(layer, floor, rows, decided, labels)
        if short and _accept_row(rows, basis):
            return True
        scale, factor = scale * factor if short else scale / factor, np.sqrt(factor)
    return False


@nested_kernel
def add_choice_row(first: int, end: int, rows: Rows, basis: Basis) -> bool:
    """The row that asks for one of these ranks, if the solution falls short of it. It has level 1."""
    if first == end or not make_room(rows, basis.rows, end - first):
        return False
    row = rows.size[0]
    for offset in range(end - first):
        rows.arc[rows.start[row] + offset], rows.share[rows.start[row] + offset] = first + offset, 1
    rows.start[row + 1], rows.level[row] = rows.start[row] + end - first, 1
    return _accept_row(rows, basis)
