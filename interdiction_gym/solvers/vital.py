"""The most vital arcs by the chosen solver."""

import math
import time
from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers import branching, listing
from interdiction_gym.solvers.compiling import kernel, with_fixed_types
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.problem import SolverInput, build_problem, pose, ranked
from interdiction_gym.solvers.sorting import reordered, stable_order

# Efforts count arcs scanned, so that they do not depend on the machine. 10^7 takes about 0.1 s.
_INLINE = np.array([2 * 10**7])  # a longer search moves to a thread, where Ctrl-C can reach it
# ``auto`` turns to CP-SAT late: on road networks the search is ten times as fast or more, and CP-SAT's linear
# bound draws level only on dense graphs.
HAND_OVER_EFFORT = 2 * 10**9

_FINISHED, _VALUE, _BLOCKED = range(3)  # places in a report


class Outcome(NamedTuple):
    finished: bool  # False if the time limit came first; ``blocked`` is then the best set found
    blocked: tuple[int, ...]  # ascending ids
    value: int  # the shortest known path that is left, in observed ticks; INFINITE if there is none


@kernel
def _report(arcs: Ints, ranks: Ints, value: int, finished: bool) -> Ints:
    """One array, because handing a value back to Python costs a fair part of a small solve."""
    blocked, out = reordered(arcs, ranks), np.empty(_BLOCKED + len(ranks), np.int64)
    out[_FINISHED], out[_VALUE] = finished, value
    for slot, index in enumerate(stable_order(blocked)):
        out[_BLOCKED + slot] = blocked[index]
    return out


def _outcome(report: Ints) -> Outcome:
    numbers = tuple(report.tolist())
    return Outcome(numbers[_FINISHED] == 1, numbers[_BLOCKED:], numbers[_VALUE])


@with_fixed_types
@kernel
def _search(given: SolverInput, known: bytes, allowance: Ints) -> Ints:
    arcs = ranked(given, known)
    (ranks, value), finished = listing.solve(given, arcs), True
    if value == listing.GAVE_UP:
        ranks, value, finished = branching.solve(pose(given, arcs), allowance)
    return _report(arcs, ranks, value, finished)


def brief_search(given: SolverInput, known: bytes) -> Outcome:
    """The search with a fixed effort, so that whether it finishes is the same on every machine."""
    return _outcome(_search(given, known, _INLINE))


def most_vital(given: SolverInput, known: bytes, solver: str, time_limit: float | None = None) -> Outcome:
    """Solve for the arcs in the little-endian bit string ``known``. ``time_limit`` is in seconds."""
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    if solver == "cpsat":
        return _by_cpsat(given, known, deadline, ())
    outcome = brief_search(given, known)
    if outcome.finished:
        return outcome
    if time.monotonic() < deadline:
        allowance = np.array([HAND_OVER_EFFORT if solver == "auto" else 2**62])
        longer = _outcome(
            run_until(deadline, lambda: _search(given, known, allowance), lambda: allowance.fill(-1))
        )
        outcome = max(outcome, longer, key=lambda found: (found.finished, found.value))
    if not outcome.finished and solver == "auto" and time.monotonic() < deadline:
        return _by_cpsat(given, known, deadline, outcome.blocked)
    return outcome


def _by_cpsat(given: SolverInput, known: bytes, deadline: float, start: tuple[int, ...]) -> Outcome:
    from interdiction_gym.solvers import cpsat

    problem = build_problem(given, known)
    ranks, value, finished = cpsat.solve(
        problem, deadline, np.flatnonzero(np.isin(problem.arcs, start)).tolist()
    )
    return _outcome(_report(problem.arcs, np.array(ranks, np.int64), value, finished))
