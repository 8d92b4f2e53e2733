"""The reference solver for the most vital arcs: a covering model in OR-Tools CP-SAT.

The model has a Boolean for each arc, a limit on the price of the true arcs, and a clause for each short path
found so far. A path that can be delayed also gets a row, which asks for enough delay. Rows are scaled down
and rounded up, so no sum is large, and the clauses alone make the answer exact.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from ortools.sat.python import cp_model

from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.paths.shortest_paths import shortest_path
from interdiction_gym.solvers.problem import Problem
from interdiction_gym.solvers.terms import OBSERVED, REMOVED, Terms, by_rank, fill, length_step, under_block

_INLINE_SECONDS = 0.2  # a longer solve moves to a thread, where Ctrl-C can reach it
_LARGEST_SUM = 2**30  # OR-Tools 9.15 has been reported to err on sums past 2^31
_FINEST_ROW = 2**12
# In arcs scanned: a call from Python, an entry of a model, and a second of CP-SAT's own deterministic clock.
_CALL_EFFORT, _ENTRY_EFFORT, _EFFORT_OF_A_SECOND = 2_000, 200, 2 * 10**8

Row = tuple[dict[int, int], int]  # each arc's share, and what the blocked arcs' shares must reach


class StoppedError(Exception):
    """The deadline has come, or the effort is spent."""


class _Covering:
    """Finds sets that leave no path shorter than each layer's floor."""

    def __init__(self, problem: Problem, terms: Terms, deadline: float, effort: int | None) -> None:
        self.effort = math.inf if effort is None else effort
        self.graphs = (problem.known, problem.whole)[: problem.layers]
        self.terms, self.deadline = Terms(*by_rank(problem, terms), terms.budget), deadline
        self.price, self.delay = self.terms.price.tolist(), self.terms.delay.tolist()
        self.steps = [length_step(graph.cost, self.terms.delay[at]) for at, graph in enumerate(self.graphs)]
        self.floors = [0] * problem.layers
        # By layer, the length of a path on which none of these arcs is blocked.
        self.paths: list[dict[frozenset[int], int]] = [{} for _ in self.graphs]

    def shortest(self, layer: int, blocked: Iterable[int]) -> tuple[int, list[int]]:
        arcs = np.fromiter(blocked, np.int64)
        self.effort -= _CALL_EFFORT + len(self.price)
        length, path = shortest_path(*under_block(self.graphs[layer], self.terms.delay[layer], arcs))
        return length, path.tolist()

    def filled(self, arcs: Iterable[int]) -> list[int]:
        chosen = np.zeros(len(self.price), bool)
        chosen[list(arcs)] = True
        fill(self.terms, chosen)
        return np.flatnonzero(chosen).tolist()

    def find(self, kept: Sequence[int] = (), one_of: range | None = None) -> list[int] | None:
        """A set that reaches the floors, holds the ``kept`` arcs and one of ``one_of``, if there is one."""
        while True:
            short = [
                self._row(layer, arcs, floor - length)
                for layer, floor in enumerate(self.floors)
                for arcs, length in self.paths[layer].items()
                if length < floor
            ]
            rows = [({arc: 1}, 1) for arc in kept] + short
            if one_of is not None:
                # Arcs on no stored path differ only in price, so the cheapest stands for the rest.
                used = set().union(*(shares for shares, _ in short))
                idle = sorted((arc for arc in one_of if arc not in used), key=self.price.__getitem__)
                rows.append((dict.fromkeys(sorted(arc for arc in used if arc in one_of) + idle[:1], 1), 1))
            chosen = self._cover(rows)
            if chosen is None or not self.learn_from(chosen):
                return chosen

    def _row(self, layer: int, arcs: frozenset[int], slack: int) -> Row:
        delay, step = self.delay[layer], self.steps[layer]
        if self.floors[layer] == INFINITE:
            return {arc: 1 for arc in sorted(arcs) if delay[arc] == REMOVED}, 1
        if all(delay[arc] >= slack for arc in arcs):
            return dict.fromkeys(sorted(arcs), 1), 1
        whole = min(slack // step, _FINEST_ROW, _LARGEST_SUM // len(arcs))
        return {arc: min(whole, -(-delay[arc] * whole // slack)) for arc in sorted(arcs)}, whole

    def learn_from(self, chosen: list[int]) -> bool:
        """Store short paths that this set misses, and say whether there are any.

        A call to CP-SAT costs as much as hundreds of shortest paths, so this also stores the paths that
        the sets one swap away miss.
        """
        missed = [path for layer in range(len(self.graphs)) for path in self._missed(layer, chosen)]
        for dropped in chosen if missed else ():
            for added in missed[0][:8]:
                for layer in range(len(self.graphs)):
                    self._missed(layer, [added, *(arc for arc in chosen if arc != dropped)], most=1)
            self._check_limits()
        return bool(missed)

    def _missed(self, layer: int, chosen: list[int], most: int | None = None) -> list[list[int]]:
        blocked, delay, known = set(chosen), self.delay[layer], self.paths[layer]
        missed: list[list[int]] = []
        while len(missed) < (most or self.terms.budget + 1):
            length, path = self.shortest(layer, blocked)
            if length >= min(self.floors[layer], INFINITE):
                break
            arcs = [arc for arc in path if delay[arc]]
            others = [arc for arc in arcs if arc not in blocked]
            unblocked = length - sum(delay[arc] for arc in arcs if arc in blocked)
            # No share rounds to zero, so a row on the others alone rules this very set out.
            for key, left in ((frozenset(arcs), unblocked), (frozenset(others), length)):
                known[key] = min(left, known.get(key, INFINITE))
            missed.append(others)
            blocked.update(others)
        return missed

    def _check_limits(self) -> None:
        if self.effort <= 0 or work_clock() >= self.deadline:
            raise StoppedError

    def _cover(self, rows: list[Row]) -> list[int] | None:
        self._check_limits()
        if any(sum(shares.values()) < whole for shares, whole in rows):
            return None
        model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
        blocks = {arc: model.new_bool_var("") for arc in sorted(set().union(*(shares for shares, _ in rows)))}
        for shares, whole in rows:
            if whole == 1:
                model.add_bool_or([blocks[arc] for arc in shares])
            else:
                model.add(total([blocks[arc] for arc in shares], list(shares.values())) >= whole)
        model.add(total(list(blocks.values()), [self.price[arc] for arc in blocks]) <= self.terms.budget)
        solver = _new_solver()
        solver.parameters.max_deterministic_time = self.effort / _EFFORT_OF_A_SECOND
        status = solver.solve(model)
        if status == cp_model.UNKNOWN:
            solver.parameters.max_time_in_seconds = float("inf")
            status = run_until(self.deadline, lambda: solver.solve(model), solver.stop_search)
        self.effort -= _EFFORT_OF_A_SECOND * solver.deterministic_time
        self.effort -= _ENTRY_EFFORT * sum(len(shares) for shares, _ in rows)
        if status == cp_model.INFEASIBLE:
            return None
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return self.filled(arc for arc, block in blocks.items() if solver.value(block))
        self._check_limits()
        raise RuntimeError(f"CP-SAT ended with status {solver.status_name(status)}. Try solver='search'.")


def _new_solver() -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False  # or one solve breaks Ctrl-C for the whole process
    solver.parameters.max_time_in_seconds = _INLINE_SECONDS
    # On these small models presolve, probing and symmetry detection cost more than they save.
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.linearization_level = 2  # clauses enter the LP, which proves most infeasibilities
    return solver


def improvements(
    problem: Problem, terms: Terms, start: Sequence[int], ceiling: int, deadline: float, effort: int | None
) -> Iterator[tuple[list[int], int, int]]:
    """The ranks of ever better sets, each with its value and a ceiling. The last is the tie rule's.

    ``start`` is a set to improve on, and no set is worth more than ``ceiling``. Raises StoppedError at the
    ``work_clock`` deadline, or after about as much work as a path search does on ``effort`` arcs.
    """
    covering = _Covering(problem, terms, deadline, effort)
    best, value = covering.filled(start), 0
    for layer in range(problem.layers):
        while True:
            length = covering.shortest(layer, best)[0]
            value = length if layer == OBSERVED else value
            yield best, value, ceiling
            if length >= (ceiling if layer == OBSERVED else INFINITE):
                break
            covering.floors[layer] = length + covering.steps[layer]
            covering.learn_from(best)
            if (better := covering.find()) is None:
                break
            best = better
        covering.floors[layer], ceiling = length, value
        yield best, value, ceiling
    place = 0
    while place < len(best):  # an earlier set may have more arcs, or fewer
        first = best[place - 1] + 1 if place else 0
        if earlier := covering.find(best[:place], range(first, best[place])):
            best = earlier
            yield best, value, ceiling
        else:
            place += 1
