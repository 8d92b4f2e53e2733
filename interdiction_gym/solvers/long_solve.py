"""A solve that outlasts the brief search. Methods take turns of growing effort, and share their finds.

Nothing here reads the clock except to stop, so a solve that ends by itself always ends in the same way.
"""

import contextlib
import time
from collections.abc import Callable

import numpy as np

from interdiction_gym.solvers.ceilings import first_ceiling
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.outcome import Outcome, linear_search, outcome_of
from interdiction_gym.solvers.problem import SolverInput, build_problem
from interdiction_gym.solvers.terms import Terms

Watcher = Callable[[Outcome], None]

FIRST_EFFORT = 10**7  # arcs scanned in one turn of the search
_GROWTH = 3
_PROBES = 4  # in a round
# ``auto`` gives the other solvers a turn in the rounds whose effort is at least this.
HIGHS_EFFORT, CPSAT_EFFORT = 2 * 10**8, 2 * 10**9


class LongSolve:
    def __init__(
        self,
        given: SolverInput,
        terms: Terms,
        known: bytes,
        deadline: float,
        any_optimal: bool,
        watch: Watcher | None,
    ) -> None:
        self.given, self.terms, self.known = given, terms, known
        self.deadline, self.any_optimal, self.watch = deadline, any_optimal, watch
        self.problem = build_problem(given, known)
        self.best = Outcome(False, (), -1, INFINITE)

    def run(self, solver: str, found: Outcome) -> Outcome:
        """Improve on what has been found, until the answer or the ``time.monotonic`` deadline."""
        if solver == "cpsat":
            self.by_cpsat(None)
            return self.best
        self.note(found._replace(ceiling=min(found.ceiling, first_ceiling(self.problem, self.terms))))
        effort = FIRST_EFFORT
        while not self.over:
            self.by_search(0, effort)
            self.narrow(effort)
            if solver == "auto" and effort >= CPSAT_EFFORT and not self.over:
                self.by_cpsat(effort)
            effort *= _GROWTH
        return self.best

    @property
    def over(self) -> bool:
        answered = self.best.finished or (self.any_optimal and self.best.optimal)
        return answered or time.monotonic() >= self.deadline

    def note(self, found: Outcome) -> None:
        """Each method starts from the best set, so one that is worth as much is no later by the tie rule."""
        before, better = self.best, found if found.value >= self.best.value else self.best
        self.best = better._replace(ceiling=min(found.ceiling, before.ceiling))
        if self.watch is not None and self.best != before:
            self.watch(self.best)

    def narrow(self, effort: int) -> None:
        """Bisect for the least floor that this effort rules out. The failed tries find the best sets."""
        shortest, low = int(self.problem.known.from_source[self.problem.known.target]), self.best.value
        for _ in range(_PROBES):
            if self.over or self.best.optimal or low >= self.best.ceiling:
                return
            # Far above the best value the linear bound is slow, and says little.
            floor = low + 1 + min((self.best.ceiling - low) // 2, max(low - shortest, low // 16))
            self.by_search(floor, effort)
            low = max(self.best.value, low if self.best.ceiling < floor else floor)

    def by_search(self, floor: int, effort: int) -> None:
        best, allowance = self.best, np.array([min(effort, INFINITE)])
        arguments = np.array(best.blocked, np.int64), floor, best.ceiling, not self.any_optimal, allowance
        reports = []
        try:
            run_until(
                self.deadline,
                lambda: reports.append(linear_search(self.given, self.terms, self.known, *arguments)),
                lambda: allowance.fill(-1),
            )
        finally:  # after Ctrl-C too, so that the watcher has the best set
            for report in reports:
                self.note(outcome_of(report))

    def by_cpsat(self, effort: int | None) -> None:
        from interdiction_gym.solvers import cpsat

        arcs = self.problem.arcs
        start = np.flatnonzero(np.isin(arcs, self.best.blocked)).tolist()
        ceiling = min(self.best.ceiling, first_ceiling(self.problem, self.terms))
        with contextlib.suppress(cpsat.StoppedError):
            for ranks, value, proved in cpsat.improvements(
                self.problem, self.terms, start, ceiling, self.deadline, effort
            ):
                self.note(Outcome(False, tuple(sorted(arcs[ranks].tolist())), value, proved))
                if self.any_optimal and self.best.optimal:
                    return
            self.note(self.best._replace(finished=True))
