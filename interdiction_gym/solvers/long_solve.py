"""A solve that outlasts the brief search. Methods take turns of growing effort, and share their finds.

Nothing here reads the clock except to stop, so a solve that ends by itself always ends in the same way.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.graph import INFINITE, Flags
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.linear.rows import Rows
from interdiction_gym.solvers.linear.separation import lengths_through
from interdiction_gym.solvers.outcome import Outcome, linear_search, outcome_of, rows_for
from interdiction_gym.solvers.paths.cuts import carrying_arcs
from interdiction_gym.solvers.paths.shortest_paths import shortest_path
from interdiction_gym.solvers.problem import CHEAPEST, Problem, SolverInput, build_problem
from interdiction_gym.solvers.terms import OBSERVED, REMOVED, Terms, by_rank, fill, under_block


def first_ceiling(problem: Problem, terms: Terms) -> int:
    """INFINITE if the budget can cut the known arcs.

    If it cannot, a flow of one unit more than the budget leaves a path among its arcs, whatever is blocked.
    """
    graph, (delays, price) = problem.known, by_rank(problem, terms)
    delay, price = delays[OBSERVED, : len(graph.tail)], price[: len(graph.tail)]
    removable = delay == REMOVED
    size, carrying = carrying_arcs(graph, np.where(removable, price, terms.budget + 1), terms.budget)
    if size <= terms.budget:
        return INFINITE
    whole_flow = int((graph.cost + np.where(removable, 0, delay))[carrying].sum())
    return min(whole_flow, shortest_path(*under_block(graph, delay, np.arange(len(delay))))[0])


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


Watcher = Callable[[Outcome], None]

FIRST_EFFORT = 4 * 10**8  # arcs scanned in one turn of the search
_GROWTH = 4
_GLANCE = 40  # a first round with this much less effort gives even a short solve a useful ceiling
# A proof that no set is better by one part in so many is easier than the whole proof, and leaves it rows.
_GAPS = (3, 10, 30, 100, 300)
_IDLE_EXCHANGES, _MOST_EXCHANGES = 20, 200

CPSAT_EFFORT = _GROWTH * FIRST_EFFORT  # ``auto`` gives CP-SAT a turn after each round of at least this effort
_CPSAT_SHARE = 4  # the search has so many times its effort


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
        self._ranked = Terms(*by_rank(self.problem, terms), terms.budget)
        self.best = Outcome(False, (), -1, INFINITE)

    def run(self, solver: str, found: Outcome) -> Outcome:
        """Improve on what has been found, until the answer or the ``work_clock`` deadline."""
        if solver == "cpsat":
            self.by_cpsat(found.blocked, None)
            return self.best
        self.note(found._replace(ceiling=min(found.ceiling, first_ceiling(self.problem, self.terms))))
        effort, rows = FIRST_EFFORT, rows_for(self.given, self.known)
        self.by_neighbourhoods()
        self.close_the_gap(rows, effort // _GLANCE)
        while not self.over:
            self.close_the_gap(rows, effort)
            if solver == "auto" and effort >= CPSAT_EFFORT and not self.over:
                self.by_cpsat(self.best.blocked, effort // _CPSAT_SHARE)
            effort *= _GROWTH
        return self.best

    @property
    def value_is_open(self) -> bool:
        return not (self.best.optimal or self.over)

    @property
    def over(self) -> bool:
        answered = self.best.finished or (self.any_optimal and self.best.optimal)
        return answered or work_clock() >= self.deadline

    def note(self, found: Outcome) -> None:
        """Each method starts from the best set, so one that is worth as much is no later by the tie rule."""
        before, better = self.best, found if found.value >= self.best.value else self.best
        self.best = better._replace(ceiling=min(found.ceiling, before.ceiling))
        if self.watch is not None and self.best != before:
            self.watch(self.best)

    def offer(self, blocked: Sequence[int]) -> bool:
        """Value a legal set exactly, and keep it if it is better."""
        arcs, chosen = self.problem.arcs, np.zeros(len(self._ranked.price), bool)
        chosen[: len(arcs)] = np.isin(arcs, blocked)
        fill(self._ranked, chosen)
        ranks = np.flatnonzero(chosen)
        value = shortest_path(*under_block(self.problem.known, self._ranked.delay[OBSERVED], ranks))[0]
        if better := value > self.best.value:
            self.note(Outcome(False, tuple(sorted(arcs[ranks].tolist())), value, INFINITE))
        return better

    def by_neighbourhoods(self) -> None:
        if not self.value_is_open:
            return
        nearby = Neighbourhoods(self.given, self.terms, self.problem, self.best.value)
        for band in nearby.bands():
            if self.value_is_open:
                self.offer(nearby.best_within(band))
        rng, idle = np.random.default_rng(0), 0
        for _ in range(_MOST_EXCHANGES):
            if len(self.best.blocked) <= 2 or idle == _IDLE_EXCHANGES or not self.value_is_open:
                return
            dropped = rng.choice(self.best.blocked, 2, replace=False).tolist()
            idle = 0 if self.offer(nearby.best_exchange(self.best.blocked, dropped)) else idle + 1

    def close_the_gap(self, rows: Rows, effort: int) -> None:
        """Rule out ever lower floors, until one takes too much effort. The last step is the whole proof."""
        for parts in _GAPS:
            floor = self.best.value + self.best.value // parts
            if self.best.value < floor <= self.best.ceiling and self.value_is_open:
                self.by_search(floor, rows, effort)
                if floor <= self.best.ceiling and not self.best.optimal:
                    return
        self.by_search(0, rows, effort)

    def by_search(self, floor: int, rows: Rows, effort: int) -> None:
        if self.over:
            return
        best, allowance = self.best, np.array([min(effort, INFINITE)])
        start, settle = np.array(best.blocked, np.int64), not self.any_optimal
        arguments = start, floor, best.ceiling, settle, rows, allowance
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

    def by_cpsat(self, blocked: tuple[int, ...], effort: int | None) -> None:
        from interdiction_gym.solvers import cpsat

        arcs = self.problem.arcs
        start = np.flatnonzero(np.isin(arcs, blocked)).tolist()
        ceiling = min(self.best.ceiling, first_ceiling(self.problem, self.terms))
        with contextlib.suppress(cpsat.StoppedError):
            for ranks, value, proved in cpsat.improvements(
                self.problem, self.terms, start, ceiling, self.deadline, effort
            ):
                self.note(Outcome(False, tuple(sorted(arcs[ranks].tolist())), value, proved))
                if self.any_optimal and self.best.optimal:
                    return
            self.note(self.best._replace(finished=True))
