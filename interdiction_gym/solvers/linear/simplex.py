"""A dual simplex method for the least price of fractional blocks that meet the rows.

Every variable lies between 0 and 1, so the last basis is a valid start after any change of bounds and
any new row. Rounding errors here cost time and never truth: ``least_spending`` checks what is claimed.
"""

import numpy as np

from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.kernels.compiling import as_index, as_int, inner_kernel
from interdiction_gym.solvers.linear.basis import (
    SIZE,
    TOLERANCE,
    USED,
    WORK,
    Basis,
    admit_arc,
    exchange,
    rate_duals,
    release_arc,
    total_price,
)
from interdiction_gym.solvers.linear.rows import BLOCKED, FREE, RETIRED, Rows

_WEIGHED_ROWS = 2  # the steepness of a row is dear, so only those that fall shortest are weighed


@inner_kernel
def steepest_arc(basis: Basis, status: Ints) -> tuple[int, float, float]:
    """An arc of the basis that is out of bounds or else -1, the change that it needs, and its steepness."""
    size, norm = basis.counts[SIZE], basis.dual_rate
    for slot in range(size):
        norm[slot] = 0
    for place in range(size):
        line = basis.inverse[place]
        for slot in range(size):
            norm[slot] += line[slot] * line[slot]
    basis.counts[WORK] += size * size // 8
    best, change, steepness = -1, 0.0, 0.0
    for slot, arc in enumerate(basis.arcs[:size]):
        value = basis.blocks[arc]
        nearest = min(max(value, 0.0), 1.0) if status[arc] == FREE else 1.0 * (status[arc] == BLOCKED)
        if abs(nearest - value) > TOLERANCE and (nearest - value) ** 2 > steepness * norm[slot]:
            best, change, steepness = arc, nearest - value, (nearest - value) ** 2 / (norm[slot] + TOLERANCE)
    return best, change, steepness


@inner_kernel
def _find_shortfalls(rows: Rows, basis: Basis) -> None:
    """Into ``rows.weight``, by the columns of the few arcs that are partly blocked."""
    for row in range(rows.size[0]):
        rows.weight[row] = rows.place[row] < 0 and rows.level[row] != RETIRED
    for arc in basis.used[: basis.counts[USED]]:
        block = basis.blocks[as_index(arc)]
        entry = rows.lowest[as_index(arc)] if block != 0 else -1
        while entry >= 0:
            rows.weight[rows.row[entry]] -= rows.share[entry] * block
            entry = rows.above[entry]
    basis.counts[WORK] += basis.counts[USED] + rows.size[0] * basis.counts[SIZE] // 4


@inner_kernel
def steeper_row(rows: Rows, basis: Basis, steepness: float) -> tuple[int, float]:
    """An unmet row that beats this steepness or else -1, and its shortfall."""
    _find_shortfalls(rows, basis)
    best, change = -1, 0.0
    for _ in range(_WEIGHED_ROWS):
        worst, missing = as_int(-1), TOLERANCE
        for row in range(rows.size[0]):
            if rows.weight[row] > missing and rows.place[row] < 0 and rows.level[row] != RETIRED:
                worst, missing = row, rows.weight[row]
        if worst < 0:
            break
        rows.weight[worst], norm = 0, 1.0
        rate_duals(rows, basis, worst)
        for rate in basis.dual_rate[: basis.counts[SIZE]]:
            norm += rate * rate
        if missing**2 > steepness * norm:
            best, change, steepness = worst, missing, missing**2 / norm
    return best, change


SOLVED, TOO_DEAR, STUCK = range(3)

_LEAST_PIVOT = 1e-7
_MARGIN = 1e-3  # what a bound must exceed the budget by, to survive rounding
_MOST_PIVOTS = 5_000


@inner_kernel
def _find_rates(rows: Rows, basis: Basis, row: int, arc: int, sign: float) -> None:
    """Write the entering row, or ``sign`` times the arc's variable, as a sum of the tight constraints."""
    size, rate, dual_rate = basis.counts[SIZE], basis.rate, basis.dual_rate
    for other in basis.used[: basis.counts[USED]]:
        rate[as_index(other)] = 0
    if row >= 0:
        rate_duals(rows, basis, row)
        for entry in range(rows.start[row], rows.start[row + 1]):
            rate[rows.arc[entry]] = rows.share[entry]
    else:
        for place in range(size):
            dual_rate[place] = sign * basis.inverse[place, basis.slot[arc]]
    for place in range(size):
        factor, tight = dual_rate[place], basis.rows[place]
        if abs(factor) > 1e-12:
            basis.counts[WORK] += size + rows.start[tight + 1] - rows.start[tight]
            for entry in range(rows.start[tight], rows.start[tight + 1]):
                rate[rows.arc[as_index(entry)]] -= factor * rows.share[as_index(entry)]
    basis.counts[WORK] += 3 * basis.counts[USED]


@inner_kernel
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


@inner_kernel
def _publish(rows: Rows, basis: Basis, entering: int, step: float) -> None:
    """Set the rows' weights to the multipliers after this step."""
    for row in range(rows.size[0]):
        place = rows.place[row]
        rows.weight[row] = basis.dual[place] - step * basis.dual_rate[place] if place >= 0 else 0
    if entering >= 0:
        rows.weight[entering] = step


@inner_kernel
def optimise(rows: Rows, basis: Basis, status: Ints, budget: int) -> int:
    """Pivot until every row is met, or the price is plainly above the budget. Leaves the rows' weights."""
    spent, ending = total_price(basis), STUCK
    for _ in range(_MOST_PIVOTS):
        arc, change, steepness = steepest_arc(basis, status)
        row, missing = steeper_row(rows, basis, steepness)
        change = missing if row >= 0 else change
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
            place = admit_arc(rows, basis, admitted)
        else:
            rows.place[basis.rows[place]] = -1
        exchange(basis, place, abs(change))
        if row >= 0:
            basis.rows[place], basis.dual[place], rows.place[row], rows.recent[row] = row, step, place, True
        else:
            release_arc(rows, basis, place, arc)
            basis.reduced[arc] = sign * step
    _publish(rows, basis, as_int(-1), 0.0)
    return ending
