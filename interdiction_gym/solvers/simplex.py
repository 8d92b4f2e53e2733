"""A dual simplex method for the least price of fractional blocks that meet the rows.

Every variable lies between 0 and 1, so the last basis is a valid start after any change of bounds and
any new row. A basis is some tight rows and as many arcs, and only that square matrix is inverted.
Rounding errors here cost time and never truth: ``least_spending`` checks what is claimed.
"""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.compiling import as_index, as_int, kernel, nested_kernel
from interdiction_gym.solvers.graph import Flags, Ints
from interdiction_gym.solvers.problem import mix
from interdiction_gym.solvers.rows import BLOCKED, FREE, RETIRED, Floats, Rows, shortfall

SIZE, USED, WORK = range(3)  # places in ``Basis.counts``
SOLVED, TOO_DEAR, STUCK = range(3)

TOLERANCE = 1e-6
_LEAST_PIVOT = 1e-7
# Equal prices stall the method, so each is lowered by up to this share. Lower prices keep a bound true.
_NUDGE = 1e-3
_MARGIN = 1e-3  # what a bound must exceed the budget by, to survive rounding
_MOST_PIVOTS = 5_000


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


@nested_kernel
def use(basis: Basis, arc: int) -> None:
    if not basis.in_use[arc]:
        basis.in_use[arc], basis.used[basis.counts[USED]] = True, arc
        basis.counts[USED] += 1


@nested_kernel
def _restart(rows: Rows, basis: Basis) -> None:
    for place in range(basis.counts[SIZE]):
        rows.place[basis.rows[place]] = basis.slot[basis.arcs[place]] = -1
    for arc in basis.used[: basis.counts[USED]]:
        basis.reduced[arc] = basis.price[arc]
    basis.counts[SIZE] = 0


@nested_kernel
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


@nested_kernel
def _most_violated(rows: Rows, basis: Basis, status: Ints) -> tuple[int, int, float]:
    """A row and -1, or -1 and an arc, with the change that it needs. Both are -1 if all is met."""
    worst_row, worst_arc, change = -1, -1, TOLERANCE
    for arc in basis.arcs[: basis.counts[SIZE]]:
        value = basis.blocks[arc]
        nearest = min(max(value, 0.0), 1.0) if status[arc] == FREE else 1.0 * (status[arc] == BLOCKED)
        if abs(nearest - value) > abs(change):
            worst_arc, change = arc, nearest - value
    if worst_arc >= 0:
        return worst_row, worst_arc, change
    met = rows.weight  # free until ``_publish``
    for row in range(rows.size[0]):
        met[row] = 0
    for arc in basis.used[: basis.counts[USED]]:
        entry = rows.lowest[as_index(arc)] if basis.blocks[as_index(arc)] != 0 else -1
        while entry >= 0:
            met[rows.row[entry]] += rows.share[entry] * basis.blocks[as_index(arc)]
            entry = rows.above[entry]
    for row in range(rows.size[0]):
        if 1 - met[row] > change and rows.place[row] < 0 and rows.level[row] != RETIRED:
            worst_row, change = row, 1 - met[row]
    basis.counts[WORK] += basis.counts[USED] + rows.size[0] * basis.counts[SIZE] // 4
    return worst_row, worst_arc, change


@nested_kernel
def _find_rates(rows: Rows, basis: Basis, row: int, arc: int, sign: float) -> None:
    """Write the entering row, or ``sign`` times the arc's variable, as a sum of the tight constraints."""
    size, rate, dual_rate = basis.counts[SIZE], basis.rate, basis.dual_rate
    for other in basis.used[: basis.counts[USED]]:
        rate[as_index(other)] = 0
    for place in range(size):
        dual_rate[place] = 0 if row >= 0 else sign * basis.inverse[place, basis.slot[arc]]
    if row >= 0:
        for entry in range(rows.start[row], rows.start[row + 1]):
            rate[rows.arc[entry]], slot = rows.share[entry], basis.slot[rows.arc[entry]]
            for place in range(size if slot >= 0 else 0):
                dual_rate[place] += rows.share[entry] * basis.inverse[place, slot]
    for place in range(size):
        factor, tight = dual_rate[place], basis.rows[place]
        if abs(factor) > 1e-12:
            basis.counts[WORK] += size + rows.start[tight + 1] - rows.start[tight]
            for entry in range(rows.start[tight], rows.start[tight + 1]):
                rate[rows.arc[as_index(entry)]] -= factor * rows.share[as_index(entry)]
    basis.counts[WORK] += 3 * basis.counts[USED]


@nested_kernel
def _ratio_test(basis: Basis, status: Ints) -> tuple[int, int, float]:
    """The place or else the arc whose multiplier reaches zero first, and the step. Large pivots win ties."""
    best_place, best_arc, least = -1, -1, np.inf
    for place in range(basis.counts[SIZE]):
        if basis.dual_rate[place] > _LEAST_PIVOT:
            ratio = (max(basis.dual[place], 0.0) + 1e-10) / basis.dual_rate[place]
            if ratio < least:
                best_place, least = place, ratio
    for arc in basis.used[: basis.counts[USED]]:
        sign = 1 - 2 * basis.blocks[as_index(arc)]
        rate, reduced = (
            sign * basis.rate[as_index(arc)],
            max(sign * basis.reduced[as_index(arc)], 0.0) + 1e-10,
        )
        if rate > _LEAST_PIVOT and reduced < least * rate and status[arc] == FREE and basis.slot[arc] < 0:
            best_place, best_arc, least = -1, arc, reduced / rate
    if best_arc >= 0:
        return best_place, best_arc, max(basis.reduced[best_arc] / basis.rate[best_arc], 0.0)
    if best_place >= 0:
        return best_place, best_arc, max(basis.dual[best_place] / basis.dual_rate[best_place], 0.0)
    return best_place, best_arc, least


@nested_kernel
def _admit_arc(rows: Rows, basis: Basis, arc: int) -> int:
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


@nested_kernel
def _exchange(basis: Basis, place: int, change: float) -> None:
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


@nested_kernel
def _release_arc(rows: Rows, basis: Basis, place: int, arc: int) -> None:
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


@nested_kernel
def _publish(rows: Rows, basis: Basis, entering: int, step: float) -> None:
    """Set the rows' weights to the multipliers after this step."""
    for row in range(rows.size[0]):
        place = rows.place[row]
        rows.weight[row] = basis.dual[place] - step * basis.dual_rate[place] if place >= 0 else 0
    if entering >= 0:
        rows.weight[entering] = step


@nested_kernel
def optimise(rows: Rows, basis: Basis, status: Ints, budget: int) -> int:
    """Pivot until every row is met, or the price is plainly above the budget. Leaves the rows' weights."""
    spent, ending = 0.0, STUCK
    for arc in basis.used[: basis.counts[USED]]:
        spent += basis.price[arc] * basis.blocks[arc]
    for _ in range(_MOST_PIVOTS):
        row, arc, change = _most_violated(rows, basis, status)
        if row < 0 and arc < 0:
            ending = SOLVED
            break
        sign = 1.0 if change > 0 else -1.0
        _find_rates(rows, basis, row, arc, sign)
        place, admitted, step = _ratio_test(basis, status)
        if spent + step * abs(change) > budget + _MARGIN:
            _publish(rows, basis, row, min(step, max(budget + 1.5 - spent, 0.0) / abs(change)))
            return TOO_DEAR
        if admitted >= 0 and row >= 0 and basis.counts[SIZE] + 1 == len(basis.dual):
            break
        spent += step * abs(change)
        for other in range(basis.counts[SIZE]):
            basis.dual[other] -= step * basis.dual_rate[other]
        for other in basis.used[: basis.counts[USED]]:
            basis.reduced[as_index(other)] -= step * basis.rate[as_index(other)]
        if admitted >= 0:
            place = _admit_arc(rows, basis, admitted)
        else:
            rows.place[basis.rows[place]] = -1
        _exchange(basis, place, abs(change))
        if row >= 0:
            basis.rows[place], basis.dual[place], rows.place[row], rows.recent[row] = row, step, place, True
        else:
            _release_arc(rows, basis, place, arc)
            basis.reduced[arc] = sign * step
    _publish(rows, basis, as_int(-1), 0.0)
    return ending
