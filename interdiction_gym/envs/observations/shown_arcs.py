"""The arcs that have a row in the observation: the lists that name them, and their small graph."""

from typing import NamedTuple

import numba
import numpy as np

from interdiction_gym.envs.observations.columns import LIMIT, Floats
from interdiction_gym.envs.observations.fixed_facts import FixedFacts
from interdiction_gym.game.queries.routes import LARGEST_PACKED_COST
from interdiction_gym.solvers.graph import Flags, Graph, Ints, Labels, new_labels, subgraph
from interdiction_gym.solvers.kernels.compiling import as_int, inlined_kernel, kernel
from interdiction_gym.solvers.kernels.sorting import reordered
from interdiction_gym.solvers.paths.shortest_paths import closing
from interdiction_gym.solvers.problem import bit_flags, members
from interdiction_gym.solvers.terms import REMOVED

BLOCKED, WALKED, FIRST_PATH = range(3)  # places in ``Lists``
PATHS, BLOCKS, REPLIES = range(3)  # its groups from there on
NOW, NEXT = range(2)  # rows of its costs


class Moment(NamedTuple):
    """What changes from one observation to the next."""

    known: bytes  # a bit string
    exposed: bytes  # likewise: he would learn them
    rounds_left: int
    shortest: int  # this round's shortest path, as a packed cost
    now: Ints  # packed: the blocked arcs, and those that she has walked in this round
    routes: Ints  # packed: the candidates, and perhaps later pages
    candidates: int
    cheapest_first: bool  # no open path that is left out is cheaper than a candidate, and blocks remove
    responses: Ints  # packed: with look-ahead his next blocks after each candidate, and then her replies


class Lists(NamedTuple):
    """Lists of arcs: blocked, walked, the candidates, and with look-ahead his next blocks and her replies."""

    arcs: Ints
    start: Ints
    candidates: int
    costs: Floats  # [1 or 2, candidates] scaled, less the shortest path's: this round, and the next
    shortest: int  # ticks
    cheapest_first: bool


@numba.njit(inline="always")  # an inner kernel may slice an array, but not return the slice
def listed(lists: Lists, index: int) -> Ints:
    return lists.arcs[lists.start[index] : lists.start[index + 1]]


@numba.njit(inline="always")
def of_slot(lists: Lists, group: int, slot: int) -> Ints:
    return listed(lists, FIRST_PATH + group * lists.candidates + slot)


@inlined_kernel
def bounded(value: float) -> float:
    return min(max(value, -LIMIT), LIMIT)


@inlined_kernel
def ticks(fixed: FixedFacts, packed_cost: int) -> float:
    return fixed.cutoff if packed_cost == LARGEST_PACKED_COST else float(packed_cost)


@kernel
def unpack(fixed: FixedFacts, moment: Moment) -> Lists:
    slots, responses = moment.candidates, 2 * moment.candidates if len(moment.responses) else 0
    arcs = np.empty(len(moment.now) + len(moment.routes) + len(moment.responses), np.int64)
    start = np.zeros(FIRST_PATH + slots + responses + 1, np.int64)
    costs, index = np.empty((2 if responses else 1, slots), np.float32), 0
    for packed, count in (
        (moment.now, as_int(FIRST_PATH)),
        (moment.routes, slots),
        (moment.responses, responses),
    ):
        at = 0
        for _ in range(count):
            cost, hops = packed[at], packed[at + 1]
            for step in range(hops):
                arcs[start[index] + step] = packed[at + 2 + step]
            group, slot = divmod(index - FIRST_PATH, max(slots, 1))
            if group in (PATHS, REPLIES):
                extra = (ticks(fixed, cost) - ticks(fixed, moment.shortest)) / fixed.scale
                costs[NOW if group == PATHS else NEXT, slot] = bounded(extra)
            start[index + 1] = start[index] + hops
            index, at = index + 1, at + 2 + hops
    return Lists(arcs[: start[-1]], start, slots, costs, moment.shortest, moment.cheapest_first)


class ShownArcs(NamedTuple):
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
def arcs_to_show(
    fixed: FixedFacts, lists: Lists, bits: bytes, exposed: bytes, rows: int
) -> tuple[ShownArcs, Ints]:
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
    return ShownArcs(
        near, row, known, bit_flags(exposed, len(known)), blocked, unknown, protected, near.cost.copy(),
        delay, closed, new_labels(near), flows[0], flows[1], flows[2], flows[3],
    ), arcs  # fmt: skip


@inlined_kernel
def block_row(shown: ShownArcs, row: int) -> None:
    if len(shown.delay) and shown.delay[row] != REMOVED:
        shown.graph.cost[row] = shown.cost[row] + shown.delay[row]
    else:
        shown.closed[row] = True


@inlined_kernel
def lift_blocks(shown: ShownArcs) -> None:
    for row in range(len(shown.closed)):
        shown.closed[row] = False
    for row in range(len(shown.delay)):
        shown.graph.cost[row] = shown.cost[row]


@inlined_kernel
def block(shown: ShownArcs, arcs: Ints, afresh: bool, only_unprotected: bool) -> None:
    if afresh:
        lift_blocks(shown)
    for arc in arcs:
        if shown.row[arc] >= 0 and not (only_unprotected and shown.protected[shown.row[arc]]):
            block_row(shown, shown.row[arc])
