"""Choosing the constraint that enters the basis, by steepest edge: the most shortfall for the least move."""

from interdiction_gym.solvers.basis import SIZE, TOLERANCE, USED, WORK, Basis, rate_duals
from interdiction_gym.solvers.compiling import as_index, as_int, nested_kernel
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.rows import BLOCKED, FREE, RETIRED, Rows

_WEIGHED_ROWS = 2  # the steepness of a row is dear, so only those that fall shortest are weighed


@nested_kernel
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


@nested_kernel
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


@nested_kernel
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
