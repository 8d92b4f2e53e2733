"""Good sets early, from small problems that the search solves at once. Nothing here proves anything."""

from collections.abc import Iterator, Sequence

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags
from interdiction_gym.solvers.outcome import linear_search, outcome_of, rows_for
from interdiction_gym.solvers.problem import CHEAPEST, Problem, SolverInput
from interdiction_gym.solvers.separation import lengths_through
from interdiction_gym.solvers.terms import OBSERVED, REMOVED, Terms

_EFFORT = np.array([3 * 10**6])  # of each small problem
_BANDS = 7  # each covers a quarter of the way, and half of the next band


class Neighbourhoods:
    """Sets are arc ids. Only the arcs on paths not far above ``value``, a set's worth, take part."""

    def __init__(self, given: SolverInput, terms: Terms, problem: Problem, value: int) -> None:
        self._given, self._terms, graph = given._replace(tie_rule=CHEAPEST), terms, problem.known
        through, shortest = lengths_through(graph), int(graph.from_source[graph.target])
        near = through - value <= max(value - shortest, value // 8)
        self._known, self._progress = np.zeros(len(given.observed), bool), np.zeros(len(given.observed))
        self._known[problem.arcs[near]] = True
        self._progress[problem.arcs] = graph.from_source[graph.tail] / np.maximum(through, 1)

    def bands(self) -> Iterator[Flags]:
        """[m] the arcs of each stretch of the way. The best sets nearly cut the network at one place."""
        for band in range(_BANDS):
            yield abs((_BANDS + 1) * self._progress - band - 1) <= 1

    def best_within(self, band: Flags) -> tuple[int, ...]:
        given = self._given._replace(protected=self._given.protected | ~band)
        return _best(given, self._terms, self._known, ())

    def best_exchange(self, blocked: Sequence[int], dropped: Sequence[int]) -> tuple[int, ...]:
        """The set with the best arcs of all in place of those dropped."""
        kept = np.setdiff1d(blocked, dropped)
        delay, budget = (
            self._terms.delay[OBSERVED, kept],
            self._terms.budget - int(self._terms.price[kept].sum()),
        )
        known, observed, protected = (
            self._known.copy(),
            self._given.observed.copy(),
            self._given.protected.copy(),
        )
        known[kept[delay == REMOVED]], protected[kept] = False, True
        observed[kept] += np.where(delay == REMOVED, 0, delay)
        given = self._given._replace(observed=observed, protected=protected, budget=budget)
        return (*kept.tolist(), *_best(given, self._terms._replace(budget=budget), known, dropped))


def _best(given: SolverInput, terms: Terms, known: Flags, start: Sequence[int]) -> tuple[int, ...]:
    bits, arcs = np.packbits(known, bitorder="little").tobytes(), np.array(start, np.int64)
    report = linear_search(given, terms, bits, arcs, 0, INFINITE, False, rows_for(given, bits), _EFFORT)
    return outcome_of(report).blocked
