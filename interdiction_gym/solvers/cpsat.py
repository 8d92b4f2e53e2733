"""The reference solver for the most vital arcs: a covering model in OR-Tools CP-SAT.

The model has a Boolean for each arc, a clause for each short path found so far, and a limit on the
number of true arcs. Costs never enter it, so no coefficient is large and no tolerance matters.
"""

import time
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from ortools.sat.python import cp_model

from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.paths import shortest_path
from interdiction_gym.solvers.problem import Problem

_INLINE_SECONDS = 0.2  # a longer solve moves to a thread, where Ctrl-C can reach it


class _OutOfTimeError(Exception):
    pass


class _Covering:
    """Finds sets that leave no path shorter than each layer's floor."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.graphs = (problem.known, problem.whole)[: problem.layers]
        self.blockable = np.flatnonzero(~problem.protected).tolist()
        self.protected = problem.protected.tolist()
        self.size, self.deadline = problem.size, deadline
        self.floors = [0] * problem.layers
        self.paths: list[dict[frozenset[int], int]] = [{} for _ in self.graphs]  # blockable arcs: length

    def length(self, layer: int, blocked: Iterable[int]) -> int:
        return shortest_path(self.graphs[layer], np.fromiter(blocked, np.int64))[0]

    def padded(self, arcs: Iterable[int]) -> list[int]:
        """Blocking more never shortens a path, so the first other arcs fill the budget."""
        chosen = set(arcs)
        for arc in self.blockable:
            if len(chosen) == self.size:
                break
            chosen.add(arc)
        return sorted(chosen)

    def find(self, kept: Sequence[int] = (), one_of: range | None = None) -> list[int] | None:
        """A set that reaches the floors, holds the ``kept`` arcs and one of ``one_of``, if there is one."""
        while True:
            short = [
                sorted(arcs)
                for paths, floor in zip(self.paths, self.floors, strict=True)
                for arcs, length in paths.items()
                if length < floor
            ]
            clauses = [[arc] for arc in kept] + short
            if one_of is not None:
                # Arcs on no stored path are all alike to the model, so the first stands for the rest.
                used = set().union(*short)
                idle = (arc for arc in one_of if arc not in used and not self.protected[arc])
                clauses.append(sorted(arc for arc in used if arc in one_of) + list(islice(idle, 1)))
            chosen = self._cover(clauses)
            if chosen is None or not self.learn_from(chosen):
                return chosen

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
            self._check_time()
        return bool(missed)

    def _missed(self, layer: int, chosen: list[int], most: int | None = None) -> list[list[int]]:
        closed = list(chosen)
        missed: list[list[int]] = []
        while len(missed) < (most or self.size + 1):
            length, path = shortest_path(self.graphs[layer], np.array(closed, np.int64))
            if length >= min(self.floors[layer], INFINITE):
                break
            arcs = [arc for arc in path.tolist() if not self.protected[arc]]
            known = self.paths[layer]
            known[frozenset(arcs)] = min(length, known.get(frozenset(arcs), INFINITE))
            missed.append(arcs)
            closed += arcs
        return missed

    def _check_time(self) -> None:
        if time.monotonic() >= self.deadline:
            raise _OutOfTimeError

    def _cover(self, clauses: list[list[int]]) -> list[int] | None:
        self._check_time()
        if not all(clauses):
            return None
        model = cp_model.CpModel()
        blocks = {arc: model.new_bool_var("") for arc in sorted(set().union(*clauses))}
        for clause in clauses:
            model.add_bool_or([blocks[arc] for arc in clause])
        model.add(cp_model.LinearExpr.sum(list(blocks.values())) <= self.size)
        solver = _new_solver()
        status = solver.solve(model)
        if status == cp_model.UNKNOWN:
            solver.parameters.max_time_in_seconds = float("inf")
            status = run_until(self.deadline, lambda: solver.solve(model), solver.stop_search)
        if status == cp_model.INFEASIBLE:
            return None
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return self.padded(arc for arc, block in blocks.items() if solver.value(block))
        self._check_time()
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


def solve(problem: Problem, deadline: float, start: Sequence[int] = ()) -> tuple[list[int], int, bool]:
    """The ranks of the best set found, the length of the known path that it leaves, and whether it finished.

    ``start`` is a good set to improve on, and ``deadline`` is by ``time.monotonic``.
    """
    covering = _Covering(problem, deadline)
    best = covering.padded(start)
    try:
        for layer in range(problem.layers):
            while (length := covering.length(layer, best)) < INFINITE:
                covering.floors[layer] = length + 1
                covering.learn_from(best)
                if (better := covering.find()) is None:
                    break
                best = better
            covering.floors[layer] = length
        for place in range(problem.size):
            first = best[place - 1] + 1 if place else 0
            while earlier := covering.find(best[:place], range(first, best[place])):
                best = earlier
    except _OutOfTimeError:
        return best, covering.length(0, best), False
    return best, covering.length(0, best), True
