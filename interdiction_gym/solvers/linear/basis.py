"""A basis of the linear relaxation: some tight rows and as many arcs. Only that square matrix is inverted."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import Flags, Ints
from interdiction_gym.solvers.kernels.compiling import as_index, as_int, inner_kernel, kernel
from interdiction_gym.solvers.linear.rows import BLOCKED, FREE, Floats, Rows, shortfall
from interdiction_gym.solvers.problem import mix

SIZE, USED, WORK = range(3)  # places in ``Basis.counts``

TOLERANCE = 1e-6
# Equal prices stall the simplex method, so each is lowered by up to this share, which keeps a bound true.
_NUDGE = 1e-3


class Basis(NamedTuple):
    counts: Ints  # the basis's size, how many arcs are in use, and the entries read so far
    used: Ints  # the arcs that have been in a row or blocked
    in_use: Flags  # [m]
    price: Floats  # [m]
    blocks: Floats  # [m] the solution
    reduced: Floats  # [m] reduced prices
    rate: Floats  # [m] how fast each falls as the entering constraint gains weight
    slot: Ints  # [m] an arc's position in the basis, or -1
    rows: Ints  # by place
    arcs: Ints  # by slot
    dual: Floats  # by place
    dual_rate: Floats  # by place
    inverse: Floats  # [place, slot] the change in the solution that raises one tight row alone by 1


@kernel
def new_basis(price: Ints, most: int) -> Basis:
    arcs = len(price)
    by_arc, by_place = np.zeros((4, arcs)), np.zeros((2, most + 1))
    numbers, places = np.full((2, arcs), -1, np.int64), np.zeros((3, most + 3), np.int64)
    for arc in range(arcs):
        # Earlier arcs are cheaper, which steers towards the set that the tie rule wants.
        jitter = as_int(mix(np.uint64(arc)) >> np.uint64(44)) / 2**20
        by_arc[0, arc] = by_arc[2, arc] = price[arc] * (1 - _NUDGE * (1 - arc / arcs + jitter) / 2)
    return Basis(
        places[0][:3], numbers[0], np.zeros(arcs, np.bool_), by_arc[0], by_arc[1], by_arc[2], by_arc[3],
        numbers[1], places[1], places[2], by_place[0], by_place[1], np.empty((most + 1, most + 1)),
    )  # fmt: skip


@inner_kernel
def use(basis: Basis, arc: int) -> None:
    if not basis.in_use[arc]:
        basis.in_use[arc], basis.used[basis.counts[USED]] = True, arc
        basis.counts[USED] += 1


@inner_kernel
def adopt(rows: Rows, basis: Basis) -> None:
    """Let a new basis work with the rows that an earlier search has left."""
    for row in range(rows.size[0]):
        rows.place[row] = -1
    for entry in range(rows.start[rows.size[0]]):
        use(basis, as_int(rows.arc[entry]))


@inner_kernel
def total_price(basis: Basis) -> float:
    spent = 0.0
    for arc in basis.used[: basis.counts[USED]]:
        spent += basis.price[arc] * basis.blocks[arc]
    return spent


@inner_kernel
def _restart(rows: Rows, basis: Basis) -> None:
    for place in range(basis.counts[SIZE]):
        rows.place[basis.rows[place]] = basis.slot[basis.arcs[place]] = -1
    for arc in basis.used[: basis.counts[USED]]:
        basis.reduced[arc] = basis.price[arc]
    basis.counts[SIZE] = 0


@inner_kernel
def fit(rows: Rows, basis: Basis, status: Ints) -> None:
    """Bring the solution into line with new bounds. If the inverse has drifted, start afresh."""
    while True:
        size, drift = basis.counts[SIZE], 0.0
        for arc in basis.used[: basis.counts[USED]]:
            at_one = status[arc] == BLOCKED or (status[arc] == FREE and basis.reduced[arc] < 0)
            basis.blocks[arc] = at_one and basis.slot[arc] < 0
        for place in range(size):
            basis.dual_rate[place] = shortfall(rows, basis.rows[place], basis.blocks)
        for place in range(size):
            for slot in range(size):
                basis.blocks[basis.arcs[slot]] += basis.dual_rate[place] * basis.inverse[place, slot]
        for place in range(size):
            drift += abs(shortfall(rows, basis.rows[place], basis.blocks))
        if drift < 10 * TOLERANCE:
            return
        _restart(rows, basis)


@inner_kernel
def rate_duals(rows: Rows, basis: Basis, row: int) -> None:
    """Into ``dual_rate``: the row, on the basis's arcs, as a sum of the tight rows."""
    size = basis.counts[SIZE]
    for place in range(size):
        basis.dual_rate[place] = 0
    for entry in range(rows.start[row], rows.start[row + 1]):
        slot = basis.slot[rows.arc[as_index(entry)]]
        for place in range(size if slot >= 0 else 0):
            basis.dual_rate[place] += rows.share[as_index(entry)] * basis.inverse[place, as_index(slot)]
    basis.counts[WORK] += size * size // 8


@inner_kernel
def admit_arc(rows: Rows, basis: Basis, arc: int) -> int:
    """Grow the basis by this arc, with its own bound as the tight row. Returns that row's place."""
    size, inverse = basis.counts[SIZE], basis.inverse
    for place in range(size):
        inverse[size, place] = inverse[place, size] = 0
    entry = rows.lowest[arc]
    while entry >= 0:
        place = rows.place[rows.row[entry]]
        for slot in range(size if place >= 0 else 0):
            inverse[size, slot] -= rows.share[entry] * inverse[place, slot]
        entry = rows.above[entry]
    inverse[size, size], basis.dual_rate[size] = 1, basis.rate[arc]
    basis.arcs[size], basis.slot[arc], basis.reduced[arc] = arc, size, 0
    basis.counts[SIZE] += 1
    return size


@inner_kernel
def exchange(basis: Basis, place: int, change: float) -> None:
    """Put the entering constraint in this place, and move the solution until it is tight."""
    size, pivot_row = basis.counts[SIZE], basis.inverse[place]
    for slot in range(size):
        pivot_row[slot] /= basis.dual_rate[place]
        basis.blocks[basis.arcs[slot]] += change * pivot_row[slot]
    for other in range(size):
        factor, other_row = basis.dual_rate[other], basis.inverse[other]
        if other != place and abs(factor) > 1e-12:
            for slot in range(size):
                other_row[slot] -= factor * pivot_row[slot]


@inner_kernel
def release_arc(rows: Rows, basis: Basis, place: int, arc: int) -> None:
    """Shrink the basis by this arc, whose own bound is the tight row in this place."""
    last, slot = basis.counts[SIZE] - 1, basis.slot[arc]
    if place != last:
        for other in range(last + 1):
            basis.inverse[place, other] = basis.inverse[last, other]
        basis.rows[place], basis.dual[place] = basis.rows[last], basis.dual[last]
        rows.place[basis.rows[place]] = place
    for other in range(last):
        basis.inverse[other, slot] = basis.inverse[other, last]
    basis.arcs[slot] = basis.arcs[last]
    basis.slot[basis.arcs[slot]] = slot
    basis.slot[arc], basis.counts[SIZE], basis.blocks[arc] = -1, last, basis.blocks[arc] > 0.5
