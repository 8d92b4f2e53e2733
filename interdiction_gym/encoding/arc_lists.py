"""The lists of arcs that an observation describes: packed by Python, and unpacked for the kernels."""

from typing import NamedTuple

import numba
import numpy as np

from interdiction_gym.encoding.columns import LIMIT, Floats
from interdiction_gym.encoding.fixed_facts import FixedFacts
from interdiction_gym.game.routes import LARGEST_PACKED_COST
from interdiction_gym.solvers.compiling import as_int, inlined_kernel, kernel
from interdiction_gym.solvers.graph import Ints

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
