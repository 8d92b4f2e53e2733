"""Running the experiments behind the tables that were asked for."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from itertools import product

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.files import StrPath
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.paper.experiment import DROPPED, Experiment, Tally, run
from interdiction_gym.paper.printed import (
    BUDGETS,
    FAMILIES,
    OUTCOMES,
    SUBJECTS,
    TIMES_TABLE,
    Subject,
    printed_seconds,
    printed_shares,
)
from interdiction_gym.paper.results import Cell, Reproduction, Timing, shares
from interdiction_gym.paper.saving import Destination
from interdiction_gym.parallel.workers import Workers
from interdiction_gym.seeds import MAX_SEED

_FULL, _QUICK = (10, 50), (2, 15)  # experiments, and instances in each
_MOST = 10_000  # of either

Tallies = Mapping[tuple[str, int], list[Tally]]  # each experiment's, by (family, budget)


def reproduce(
    tables: Iterable[int] | None = None,
    *,
    quick: bool = False,
    experiments: int | None = None,
    instances: int | None = None,
    seed: int = 0,
    tie_rule: str = "scrambled",
    solver: str = SolverOptions.solver,
    jobs: int = 1,
    scheduler: str | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    numbered: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Reproduction:
    """Rerun some of the paper's Tables 1 to 7, by default all.

    A cell has the paper's 10 experiments of 50 instances, or with ``quick`` 2 of 15; ``experiments`` and
    ``instances`` override either. Its figures depend neither on the workers nor on the other tables.
    ``jobs=0`` uses every core. Files are written only if ``out`` names a folder; with ``numbered``, the first
    free one of out, out-2, out-3 and so on. ``progress`` is called with the experiments done and their total.
    Raises InputError, before any work, for an argument that cannot be used or a file in the way.
    """
    chosen = _chosen(tables)
    usual = _QUICK if quick else _FULL
    experiments = usual[0] if experiments is None else experiments
    instances = usual[1] if instances is None else instances
    check_integer("experiments", experiments, 1, _MOST)
    check_integer("instances", instances, 1, _MOST)
    check_integer("seed", seed, 0, MAX_SEED)
    rules, solving, workers = Rules(tie_rule), SolverOptions(solver), Workers(jobs, scheduler)
    destination = None if out is None else Destination(out, overwrite, numbered)
    if destination:
        destination.check(chosen)

    tasks = [
        Experiment(family, budget, number, feedbacks, instances, seed, rules, solving)
        for family in FAMILIES
        if (feedbacks := _feedbacks(family, chosen))
        for budget, number in product(BUDGETS, range(experiments))
    ]
    tallies = _run_all(tasks, workers, progress or (lambda done, total: None))
    drawn = experiments * instances
    times = _times(tallies, drawn) if TIMES_TABLE in chosen else ()
    result = Reproduction(
        int(seed), rules, solving, experiments, instances, _cells(tallies, chosen, drawn), times
    )
    return dataclasses.replace(result, files=destination.save(result)) if destination else result


def _chosen(tables: Iterable[int] | None) -> set[int]:
    if tables is None:
        return {*SUBJECTS, TIMES_TABLE}
    numbers = list(tables) if isinstance(tables, Iterable) else []
    if not numbers:
        raise InputError(f"tables is {tables!r}. Give a list of the paper's table numbers, such as [1, 7].")
    for number in numbers:
        check_integer("A table's number", number, 1, TIMES_TABLE)
    return set(numbers)


def _feedbacks(family: str, tables: set[int]) -> tuple[str, ...]:
    """Those that these tables need for this family."""
    subjects = {SUBJECTS.get(table, Subject(family, "perfect")) for table in tables}
    return tuple(sorted(subject.feedback for subject in subjects if subject.family == family))


def _run_all(tasks: list[Experiment], workers: Workers, progress: Callable[[int, int], None]) -> Tallies:
    done: dict[int, Tally] = {}
    with workers.start() as pool:
        progress(0, len(tasks))
        for index, tally in pool.map(run, tasks):
            done[index] = tally
            progress(len(done), len(tasks))
    tallies: dict[tuple[str, int], list[Tally]] = {}
    for index, task in enumerate(tasks):
        tallies.setdefault((task.family, task.budget), []).append(done[index])
    return tallies


def _cells(tallies: Tallies, tables: set[int], drawn: int) -> tuple[Cell, ...]:
    cells = []
    for (table, budget, horizon), paper in printed_shares().items():
        if table in tables:
            family, feedback = SUBJECTS[table]
            counts = [tally.counts for tally in tallies[family, budget]]
            ours = shares([{name: each[feedback, horizon, name] for name in OUTCOMES} for each in counts])
            dropped = sum(each[feedback, horizon, DROPPED] for each in counts)
            cells.append(Cell(table, budget, horizon, ours, paper, drawn, dropped))
    return tuple(cells)


def _times(tallies: Tallies, drawn: int) -> tuple[Timing, ...]:
    return tuple(
        Timing(family, budget, sum(tally.seconds for tally in tallies[family, budget]) / drawn, paper)
        for (family, budget), paper in printed_seconds().items()
    )
