"""The arcs that have a row in the observation, as a small graph on which blocks can be tried."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.encoding.arc_lists import BLOCKED, Lists, listed
from interdiction_gym.encoding.fixed_facts import FixedFacts
from interdiction_gym.solvers.compiling import as_int, inlined_kernel, kernel
from interdiction_gym.solvers.graph import Flags, Graph, Ints, Labels, new_labels, subgraph
from interdiction_gym.solvers.paths import closing
from interdiction_gym.solvers.problem import bit_flags, members
from interdiction_gym.solvers.sorting import reordered
from interdiction_gym.solvers.terms import REMOVED


class Focus(NamedTuple):
    graph: Graph
    row: Ints  # [m] an arc's row, or -1
    known: Flags  # [m]
    exposed: Flags  # [m] he would learn it
    blocked: Flags  # by row, as are the rest
    unknown: Flags
    protected: Flags
    cost: Ints  # without delays, which ``graph`` has while blocks are placed
    delay: Ints  # empty if every block removes its arc
    closed: Flags  # working memory, as are the rest
    labels: Labels
    capacity: Ints  # of the known arcs, with their maximum flow
    flow: Ints
    trial_capacity: Ints  # the same with a candidate's arcs
    trial_flow: Ints


@kernel
def focus_on(fixed: FixedFacts, lists: Lists, bits: bytes, exposed: bytes, rows: int) -> tuple[Focus, Ints]:
    """The listed arcs, then the known arcs, then the most relevant others, as far as there is room."""
    graph, known_arcs = fixed.graph, members(bits)
    row, arcs, count = np.full(len(graph.tail), -1, np.int64), np.empty(rows, np.int64), 0
    for offered in (lists.arcs, known_arcs, fixed.by_relevance):
        for arc in offered:
            if count < rows and row[arc] < 0:
                row[arc], arcs[count] = count, arc
                count += 1
    arcs, known = arcs[:count], closing(graph, known_arcs)
    flags, flows = np.zeros((4, count), np.bool_), np.zeros((4, count), np.int64)
    # To numba, rows that are unpacked are not contiguous, and it would compile the searches again for them.
    blocked, unknown, protected, closed = flags[0], flags[1], flags[2], flags[3]
    for index, arc in enumerate(arcs):
        unknown[index], protected[index] = not known[arc], fixed.protected[arc]
    for arc in listed(lists, as_int(BLOCKED)):
        if row[arc] >= 0:
            blocked[row[arc]] = True
    near = subgraph(graph, arcs, graph.cost)
    delay = reordered(fixed.delay, arcs if len(fixed.delay) else arcs[:0])
    return Focus(
        near, row, known, bit_flags(exposed, len(known)), blocked, unknown, protected, near.cost.copy(),
        delay, closed, new_labels(near), flows[0], flows[1], flows[2], flows[3],
    ), arcs  # fmt: skip


@inlined_kernel
def block_row(focus: Focus, row: int) -> None:
    if len(focus.delay) and focus.delay[row] != REMOVED:
        focus.graph.cost[row] = focus.cost[row] + focus.delay[row]
    else:
        focus.closed[row] = True


@inlined_kernel
def lift_blocks(focus: Focus) -> None:
    for row in range(len(focus.closed)):
        focus.closed[row] = False
    for row in range(len(focus.delay)):
        focus.graph.cost[row] = focus.cost[row]


@inlined_kernel
def block(focus: Focus, arcs: Ints, afresh: bool, only_unprotected: bool) -> None:
    if afresh:
        lift_blocks(focus)
    for arc in arcs:
        if focus.row[arc] >= 0 and not (only_unprotected and focus.protected[focus.row[arc]]):
            block_row(focus, focus.row[arc])
