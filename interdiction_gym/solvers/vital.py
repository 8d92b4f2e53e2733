"""The most vital arcs by the chosen solver, and which of them do the work."""

import math
from collections.abc import Sequence

import numpy as np

from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.graph import INFINITE, Graph, Ints
from interdiction_gym.solvers.long_solve import LongSolve, Watcher
from interdiction_gym.solvers.outcome import (
    Outcome,
    linear_search,
    listing_search,
    outcome_of,
    packing_search,
    rows_for,
)
from interdiction_gym.solvers.paths.shortest_paths import shortest_path
from interdiction_gym.solvers.problem import SolverInput
from interdiction_gym.solvers.terms import Terms, plain_terms, under_block

# Efforts count arcs scanned, so that they do not depend on the machine. 10^7 takes about 0.1 s.
_INLINE = np.array([2 * 10**7])  # a longer search moves to a thread, where Ctrl-C can reach it


def brief_search(
    given: SolverInput,
    known: bytes,
    terms: Terms | None = None,
    start: Sequence[int] = (),
    settle: bool = True,
) -> Outcome:
    """The search with a fixed effort, so that whether it finishes is the same on every machine."""
    if terms is None and len(listed := listing_search(given, known)):
        return outcome_of(listed)
    arcs = np.array(start, np.int64)
    if terms is None:
        return outcome_of(packing_search(given, known, arcs, _INLINE))
    return outcome_of(
        linear_search(given, terms, known, arcs, 0, INFINITE, settle, rows_for(given, known), _INLINE)
    )


def most_vital(
    given: SolverInput,
    known: bytes,
    solver: str,
    time_limit: float | None = None,
    terms: Terms | None = None,
    start: Sequence[int] = (),
    *,
    any_optimal: bool = False,
    watch: Watcher | None = None,
) -> Outcome:
    """Solve for the arcs in the little-endian bit string ``known``. ``time_limit`` is in seconds.

    Without ``terms`` a block removes an arc for one unit of the budget. ``start`` is a legal set that may
    be good. ``watch`` hears of each better set or ceiling in a long solve.
    """
    deadline = math.inf if time_limit is None else work_clock() + time_limit
    if solver == "cpsat":
        outcome = Outcome(False, tuple(start), -1, INFINITE)
    else:
        outcome = brief_search(given, known, terms, start, not any_optimal)
    if outcome.finished or (any_optimal and outcome.optimal):
        return outcome
    terms = terms or plain_terms(len(given.observed), given.budget)
    return LongSolve(given, terms, known, deadline, any_optimal, watch).run(solver, outcome)


def needed_arcs(graph: Graph, blocked: Sequence[int], delay: Ints | None = None) -> list[int]:
    """A subset that leaves as long a shortest path, and from which no further arc can be dropped."""

    def length_left(arcs: Sequence[int]) -> int:
        return shortest_path(*under_block(graph, delay, np.array(arcs, np.int64)))[0]

    needed, length = list(blocked), length_left(blocked)
    for arc in blocked:
        rest = [other for other in needed if other != arc]
        if length_left(rest) == length:
            needed = rest
    return needed
