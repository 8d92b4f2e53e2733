"""The rows of the linear relaxation, and the exact bound that any weights on them prove.

A row says that the shares of its blocked arcs sum to at least 1. For a path that is short by some slack,
an arc's share is its delay over the slack, or 1 if that is less. Shares are rounded up to multiples of
1 / WHOLE, which keeps a row true and lets ``least_spending`` work in whole numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.graph import INFINITE, Flags, Ints
from interdiction_gym.solvers.kernels.compiling import as_index, inlined_kernel, inner_kernel

Floats = NDArray[np.float64]

FREE, BLOCKED, OPEN = range(3)  # what the search has decided of an arc
RETIRED = -1  # the level of a row that no longer holds, and so asks for nothing

WHOLE = 2**16
_WEIGHT_UNIT = 2**20
PRICE_UNIT = WHOLE * _WEIGHT_UNIT  # one unit of the budget, in ``least_spending``
MOST_ROWS = 2**10
_MOST_WEIGHT = 2.0**12  # so the load on an arc stays below 2^58
_LONG_ROW = 512
_SPARE_ROWS = 48  # beyond three times the basis; reading idle rows costs more than finding them again
NO_FLOOR = INFINITE + 1  # the least floor of a row that depends on more than the floor


class Rows(NamedTuple):
    """Row r is entries start[r] to start[r + 1]."""

    size: Ints  # [1] how many there are
    start: Ints
    arc: NDArray[np.uint32]  # by entry
    share: Floats  # by entry
    row: NDArray[np.uint32]  # by entry
    above: Ints  # by entry: the same arc's entry in an earlier row, or -1
    lowest: Ints  # [m] an arc's entry in the last row that has it, or -1
    level: Ints  # by row: it holds until the search lifts its block of this depth
    least_floor: Ints  # by row: it holds for this floor on the known arcs, and any higher one
    recent: Flags  # by row: whether it has been of use since rows were last dropped
    place: Ints  # by row: its position in the basis, or -1
    weight: Floats  # by row: the multiplier that the simplex method left


def new_rows(arcs: int) -> Rows:
    """Python makes them, so that one search can leave its rows to the next."""
    most = min(MOST_ROWS, 2 * arcs + 18)
    entries = 2 * arcs + 4 + most * min(arcs, _LONG_ROW)
    numbers, (arc, row) = np.zeros((5, most + 1), np.int64), np.empty((2, entries), np.uint32)
    return Rows(
        numbers[0, :1], numbers[1], arc, np.empty(entries), row, np.empty(entries, np.int64),
        np.full(arcs, -1), numbers[2, :most], numbers[3], np.zeros(most, bool), numbers[4], np.zeros(most),
    )  # fmt: skip


@inlined_kernel
def share_of(delay: int, slack: int) -> int:
    """In units of 1 / WHOLE, rounded up."""
    if delay >= slack:
        return WHOLE
    while slack >= 2**46:
        delay, slack = (delay + 1) >> 1, slack >> 1
    return min(WHOLE, (delay * WHOLE + slack - 1) // slack)


@inlined_kernel
def shortfall(rows: Rows, row: int, blocks: Floats) -> float:
    """How far these fractions of blocks are from meeting the row."""
    missing = 0.0 if rows.level[row] == RETIRED else 1.0
    for entry in range(rows.start[row], rows.start[row + 1]):
        missing -= rows.share[as_index(entry)] * blocks[rows.arc[as_index(entry)]]
    return missing


@inlined_kernel
def link(rows: Rows, row: int) -> None:
    """Enter the row in its arcs' columns."""
    for entry in range(rows.start[row], rows.start[row + 1]):
        arc = rows.arc[entry]
        rows.row[entry], rows.above[entry], rows.lowest[arc] = row, rows.lowest[arc], entry


@inner_kernel
def retire(rows: Rows, level: int) -> None:
    for row in range(rows.size[0]):
        if rows.level[row] >= level:
            rows.level[row], rows.recent[row] = RETIRED, False


@inner_kernel
def lower_floor(rows: Rows, floor: int) -> None:
    for row in range(rows.size[0]):
        if rows.least_floor[row] > floor:
            rows.level[row], rows.recent[row] = RETIRED, False


@inner_kernel
def make_room(rows: Rows, basis_rows: Ints, entries: int) -> bool:
    """For one more row, by dropping idle rows and then all outside the basis. False if that is too little."""
    most = min(len(rows.level), 3 * len(basis_rows) + _SPARE_ROWS)
    for _ in range(3):
        if rows.size[0] < most and rows.start[rows.size[0]] + entries <= len(rows.arc):
            return True
        kept = end = 0
        for entry in range(rows.start[rows.size[0]]):
            rows.lowest[rows.arc[entry]] = -1
        for row in range(rows.size[0]):
            if rows.recent[row] or rows.place[row] >= 0:
                first, last = rows.start[row], rows.start[row + 1]
                rows.start[kept] = end
                for entry in range(first, last):
                    rows.arc[end], rows.share[end] = rows.arc[entry], rows.share[entry]
                    end += 1
                rows.level[kept], rows.least_floor[kept] = rows.level[row], rows.least_floor[row]
                rows.place[kept], rows.recent[kept] = rows.place[row], False
                if rows.place[kept] >= 0:
                    basis_rows[rows.place[kept]] = kept
                kept += 1
        rows.size[0], rows.start[kept] = kept, end
        for row in range(kept):
            link(rows, row)
    return False


@inner_kernel
def least_spending(rows: Rows, arcs: Ints, price: Ints, status: Ints, surplus: Ints) -> int:
    """No set that fits ``status`` and meets the rows costs less, in units of 1 / PRICE_UNIT.

    This is weak duality in whole numbers, so it holds whatever the weights are. ``arcs`` has every arc that
    is blocked or in a row. A set with a free arc costs more by that arc's ``surplus``, if that is positive.
    """
    for arc in arcs:
        surplus[arc] = price[arc] * PRICE_UNIT
    total = 0
    for row in range(rows.size[0]):
        if rows.weight[row] > 0 and rows.level[row] != RETIRED:
            weight = int(min(rows.weight[row], _MOST_WEIGHT) * _WEIGHT_UNIT)
            total += weight * WHOLE
            for entry in range(rows.start[row], rows.start[row + 1]):
                surplus[rows.arc[entry]] -= weight * int(rows.share[entry] * WHOLE)
    for arc in arcs:
        if status[arc] == BLOCKED or (status[arc] == FREE and surplus[arc] < 0):
            total += surplus[arc]
            if total < -(2**61):  # nothing that follows can make this useful, and it must not wrap round
                break
    return total
