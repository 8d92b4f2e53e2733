"""What a solve gives back, and the compiled searches as Python calls them."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Ints
from interdiction_gym.solvers.kernels.compiling import kernel, with_fixed_types
from interdiction_gym.solvers.kernels.sorting import reordered, stable_order
from interdiction_gym.solvers.linear import tree
from interdiction_gym.solvers.linear.rows import Rows, new_rows
from interdiction_gym.solvers.packing import branching, listing
from interdiction_gym.solvers.problem import SEMI_ORACLE, SolverInput, pose, ranked
from interdiction_gym.solvers.terms import Terms

_FINISHED, _VALUE, _CEILING, _BLOCKED = range(4)  # places in a report


class Outcome(NamedTuple):
    finished: bool  # whether ``blocked`` is the tie rule's set. If not, it is the best found
    blocked: tuple[int, ...]  # ascending ids
    value: int  # the shortest known path that is left, in observed ticks; INFINITE if there is none
    ceiling: int  # no set is worth more; INFINITE if a cut is not ruled out

    @property
    def optimal(self) -> bool:
        return self.value >= self.ceiling


@kernel
def report(arcs: Ints, ranks: Ints, value: int, ceiling: int, finished: bool) -> Ints:
    """One array, because handing a value back to Python costs a fair part of a small solve."""
    blocked, out = reordered(arcs, ranks), np.empty(_BLOCKED + len(ranks), np.int64)
    out[_FINISHED], out[_VALUE], out[_CEILING] = finished, value, ceiling
    for slot, index in enumerate(stable_order(blocked)):
        out[_BLOCKED + slot] = blocked[index]
    return out


def outcome_of(packed: Ints) -> Outcome:
    numbers = tuple(packed.tolist())
    return Outcome(numbers[_FINISHED] == 1, numbers[_BLOCKED:], numbers[_VALUE], numbers[_CEILING])


@kernel
def _ranks_of(arcs: Ints, chosen: Ints) -> Ints:
    """The positions in ``arcs`` of those chosen ids that it holds."""
    ranks, count = np.empty(len(chosen), np.int64), 0
    for arc in chosen:
        for rank in range(len(arcs)):
            if arcs[rank] == arc:
                ranks[count], count = rank, count + 1
    return ranks[:count]


@with_fixed_types
@kernel
def listing_search(given: SolverInput, known: bytes) -> Ints:
    """For removals at one unit each. The report is empty if the problem is too large."""
    out = np.empty(_BLOCKED + listing.MOST_ARCS + 1, np.int64)
    size, value = listing.solve(given, known, listing.new_workspace(given), out[_BLOCKED:])
    out[_FINISHED], out[_VALUE], out[_CEILING] = True, value, value
    return out[: 0 if value == listing.GAVE_UP else _BLOCKED + size]


@with_fixed_types
@kernel
def packing_search(given: SolverInput, known: bytes, start: Ints, allowance: Ints) -> Ints:
    """For such removals at any size. It stands apart so that it is compiled only for a job that needs it."""
    arcs = ranked(given, known)
    ranks, value, proved, finished = branching.solve(pose(given, arcs), _ranks_of(arcs, start), allowance)
    return report(arcs, ranks, value, value if proved else INFINITE, finished)


def rows_for(given: SolverInput, known: bytes) -> Rows:
    """Empty rows for ``linear_search``."""
    return new_rows(
        len(given.observed) if given.tie_rule == SEMI_ORACLE else int.from_bytes(known).bit_count()
    )


@with_fixed_types
@kernel
def linear_search(
    given: SolverInput,
    terms: Terms,
    known: bytes,
    start: Ints,
    floor: int,
    ceiling: int,
    settle: bool,
    rows: Rows,
    allowance: Ints,
) -> Ints:
    """``tree.solve``, with arcs by id."""
    arcs = ranked(given, known)
    ranks, value, ceiling, finished = tree.solve(
        pose(given, arcs), terms, _ranks_of(arcs, start), floor, ceiling, settle, rows, allowance
    )
    return report(arcs, ranks, value, ceiling, finished)
