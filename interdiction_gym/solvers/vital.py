"""The most vital arcs by the chosen solver, and the evader's shortest reply to them."""

import time
from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers import branching
from interdiction_gym.solvers.compiling import kernel
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.paths import shortest_path
from interdiction_gym.solvers.problem import Board, pose, sort_by

# Efforts count arcs scanned, so that they do not depend on the machine. 10^7 takes about 0.1 s.
_INLINE = np.array([2 * 10**7])  # a longer search moves to a thread, where Ctrl-C can reach it
# ``auto`` turns to CP-SAT late: on road networks the search is ten times as fast or more, and CP-SAT's linear
# bound draws level only on dense graphs.
HAND_OVER_EFFORT = 2 * 10**9


class Outcome(NamedTuple):
    """Lengths are in ticks, and INFINITE where no path is left."""

    finished: bool  # False if the time limit came first; ``blocked`` is then the best set found
    blocked: tuple[int, ...]  # ascending ids
    value: int  # the shortest known path that is left, by observed costs
    path: tuple[int, ...]  # the shortest path that is left in the whole network
    cost: int  # its true cost


@kernel
def _report(board: Board, arcs: Ints, ranks: Ints, value: int, finished: bool) -> Ints:
    """One array, because each value handed back to Python costs about as much as a shortest path."""
    blocked = np.empty(len(ranks), np.int64)
    for slot, rank in enumerate(ranks):
        blocked[slot] = arcs[rank]
    sort_by(blocked.copy(), blocked)
    cost, path = shortest_path(board.graph, blocked)
    out = np.empty(4 + len(blocked) + len(path), np.int64)
    out[0], out[1], out[2], out[3] = finished, value, cost, 4 + len(blocked)
    for slot, arc in enumerate(blocked):
        out[4 + slot] = arc
    for slot, arc in enumerate(path):
        out[4 + len(blocked) + slot] = arc
    return out


@kernel
def _search(board: Board, known: bytes, allowance: Ints) -> Ints:
    problem = pose(board, known)
    ranks, value, finished = branching.solve(problem, allowance)
    return _report(board, problem.arcs, ranks, value, finished)


def _outcome(report: Ints) -> Outcome:
    numbers = report.tolist()
    split = numbers[3]
    return Outcome(numbers[0] == 1, tuple(numbers[4:split]), numbers[1], tuple(numbers[split:]), numbers[2])


def brief_search(board: Board, known: bytes) -> Outcome:
    """The search with a fixed effort, so that whether it finishes is the same on every machine."""
    return _outcome(_search(board, known, _INLINE))


def most_vital(board: Board, known: bytes, solver: str, time_limit: float | None = None) -> Outcome:
    """Solve for the arcs in the little-endian bit string ``known``. ``time_limit`` is in seconds."""
    deadline = float("inf") if time_limit is None else time.monotonic() + time_limit
    if solver == "cpsat":
        return _by_cpsat(board, known, deadline, ())
    outcome = brief_search(board, known)
    if not outcome.finished and time.monotonic() < deadline:
        allowance = np.array([HAND_OVER_EFFORT if solver == "auto" else 2**62])
        longer = _outcome(
            run_until(deadline, lambda: _search(board, known, allowance), lambda: allowance.fill(-1))
        )
        outcome = max(outcome, longer, key=lambda found: (found.finished, found.value))
    if not outcome.finished and solver == "auto" and time.monotonic() < deadline:
        return _by_cpsat(board, known, deadline, outcome.blocked)
    return outcome


def _by_cpsat(board: Board, known: bytes, deadline: float, start: tuple[int, ...]) -> Outcome:
    from interdiction_gym.solvers import cpsat

    problem = pose(board, known)
    ranks, value, finished = cpsat.solve(
        problem, deadline, np.flatnonzero(np.isin(problem.arcs, start)).tolist()
    )
    return _outcome(_report(board, problem.arcs, np.array(ranks, np.int64), value, finished))
