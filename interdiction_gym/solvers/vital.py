"""The most vital arcs by the chosen solver, and the evader's shortest reply to them."""

import math
import time
from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers import branching, listing
from interdiction_gym.solvers.compiling import as_bool, kernel, with_fixed_types
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.paths import shortest_path
from interdiction_gym.solvers.problem import SolverInput, build_problem, pose, ranked
from interdiction_gym.solvers.sorting import reordered, stable_order

# Efforts count arcs scanned, so that they do not depend on the machine. 10^7 takes about 0.1 s.
_INLINE = np.array([2 * 10**7])  # a longer search moves to a thread, where Ctrl-C can reach it
# ``auto`` turns to CP-SAT late: on road networks the search is ten times as fast or more, and CP-SAT's linear
# bound draws level only on dense graphs.
HAND_OVER_EFFORT = 2 * 10**9

_HEADER = 5  # numbers at the start of a report
_FOLLOW_SIZE = 2048  # numbers in the reports of one call


class Outcome(NamedTuple):
    """Lengths are in ticks, and INFINITE where no path is left."""

    finished: bool  # False if the time limit came first; ``blocked`` is then the best set found
    blocked: tuple[int, ...]  # ascending ids
    value: int  # the shortest known path that is left, by observed costs
    path: tuple[int, ...]  # the shortest path that is left in the whole network
    cost: int  # its true cost


@kernel
def _report(given: SolverInput, arcs: Ints, ranks: Ints, value: int, finished: bool) -> Ints:
    """One array, because each value handed back to Python costs about as much as a shortest path.

    The header is ``finished``, the value, the cost and two lengths. The blocked arcs and the path follow.
    """
    blocked = reordered(arcs, ranks)
    cost, path = shortest_path(given.graph, blocked)
    out = np.empty(_HEADER + len(blocked) + len(path), np.int64)
    out[0], out[1], out[2], out[3], out[4] = finished, value, cost, len(blocked), len(path)
    for slot, index in enumerate(stable_order(blocked)):
        out[_HEADER + slot] = blocked[index]
    for slot, arc in enumerate(path):
        out[_HEADER + len(blocked) + slot] = arc
    return out


@with_fixed_types
@kernel
def _search(given: SolverInput, known: bytes, allowance: Ints) -> Ints:
    arcs = ranked(given, known)
    (ranks, value), finished = listing.solve(given, arcs), True
    if value == listing.GAVE_UP:
        ranks, value, finished = branching.solve(pose(given, arcs), allowance)
    return _report(given, arcs, ranks, value, finished)


@with_fixed_types
@kernel
def _follow(given: SolverInput, start: bytes, rounds: int) -> Ints:
    """The reports of ``easy_outcomes``, end to end."""
    known, out, size = np.frombuffer(start, np.uint8).copy(), np.empty(_FOLLOW_SIZE, np.int64), 0
    for _ in range(rounds):
        arcs = ranked(given, known)
        ranks, value = listing.solve(given, arcs)
        if value == listing.GAVE_UP:
            break
        report, learned = _report(given, arcs, ranks, value, as_bool(True)), False
        if size + len(report) > len(out):
            break
        for number in report:
            out[size], size = number, size + 1
        for arc in report[_HEADER + len(ranks) :]:
            learned |= not known[arc >> 3] >> (arc & 7) & 1
            known[arc >> 3] |= 1 << (arc & 7)
        if not learned:
            break
    return out[:size]


def _outcomes(reports: Ints) -> list[Outcome]:
    numbers, outcomes, at = tuple(reports.tolist()), [], 0
    while at < len(numbers):
        split = at + _HEADER + numbers[at + 3]
        end = split + numbers[at + 4]
        blocked, path = numbers[at + _HEADER : split], numbers[split:end]
        fields = numbers[at] == 1, blocked, numbers[at + 1], path, numbers[at + 2]
        outcomes.append(tuple.__new__(Outcome, fields))  # half the time of Outcome()
        at = end
    return outcomes


def easy_outcomes(given: SolverInput, known: bytes, rounds: int) -> list[Outcome]:
    """The outcomes of up to this many rounds, if each path becomes known in turn.

    It stops at a problem too large for ``listing``, so it is always brief, and at a path of known arcs.
    """
    return _outcomes(_follow(given, known, rounds))


def brief_search(given: SolverInput, known: bytes) -> Outcome:
    """The search with a fixed effort, so that whether it finishes is the same on every machine."""
    return _outcomes(_search(given, known, _INLINE))[0]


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
        [longer] = _outcomes(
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
    return _outcomes(_report(given, problem.arcs, np.array(ranks, np.int64), value, finished))[0]
