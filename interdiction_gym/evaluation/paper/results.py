"""The figures printed in the paper's tables, and the reproduced ones beside them."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from statistics import fmean, pstdev
from typing import Any, NamedTuple

from interdiction_gym.game.rules import Rules, SolverOptions

FAMILIES = ("layered", "uniform", "ba")  # append only: positions select the random streams
BUDGETS = range(1, 11)
HORIZONS = (2, 5, 10)
OUTCOMES = ("better", "equal", "worse")  # Algorithm 1's loss against the greedy evader's
TIMES_TABLE = 7


class Subject(NamedTuple):
    family: str
    feedback: str

    def __str__(self) -> str:
        family = "Barabasi-Albert" if self.family == "ba" else self.family
        return f"{family} graphs, {self.feedback} feedback"


SUBJECTS = {
    1: Subject("layered", "perfect"),
    2: Subject("layered", "noisy"),
    3: Subject("uniform", "perfect"),
    4: Subject("uniform", "noisy"),
    5: Subject("ba", "perfect"),
    6: Subject("ba", "noisy"),
}


class Share(NamedTuple):
    """The percentage of instances with one outcome, over the experiments."""

    mean: float
    sd: float


def printed_shares() -> dict[tuple[int, int, int], dict[str, Share]]:
    """Tables 1 to 6, by (table, budget, horizon) and then by outcome."""
    return {
        (int(row["table"]), int(row["budget"]), int(row["horizon"])): {
            outcome: Share(float(row[outcome]), float(row[f"{outcome}_sd"])) for outcome in OUTCOMES
        }
        for row in _rows("tables_1_to_6.csv")
    }


def printed_seconds() -> dict[tuple[str, int], float]:
    """Table 7, by (family, budget)."""
    rows = _rows("table_7_seconds.csv")
    return {(family, int(row["budget"])): float(row[family]) for row in rows for family in FAMILIES}


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((resources.files(__package__) / name).read_text("utf-8").splitlines()))


def shares(experiments: Sequence[Mapping[str, int]]) -> dict[str, Share]:
    """From each experiment's count of each outcome. One with no instance left is passed over.

    The deviation is the population's, as in the paper: its 0.6 (1.8) in Table 5 is one 6 among nine zeros.
    """
    kept = [(counts, total) for counts in experiments if (total := sum(counts.values()))]
    if not kept:
        return {}
    percentages = {name: [100 * counts[name] / total for counts, total in kept] for name in OUTCOMES}
    return {name: Share(fmean(values), pstdev(values)) for name, values in percentages.items()}


@dataclass(frozen=True)
class Cell:
    """One budget and horizon of one of Tables 1 to 6."""

    table: int
    budget: int
    horizon: int
    ours: dict[str, Share]  # by outcome; empty if every instance was dropped
    paper: dict[str, Share]
    instances: int  # drawn
    dropped: int  # of those, because one evader or both were cut off

    @property
    def differences(self) -> dict[str, float]:
        """Ours less the paper's, in percentage points."""
        return {outcome: share.mean - self.paper[outcome].mean for outcome, share in self.ours.items()}

    def as_dict(self) -> dict[str, Any]:
        row: dict[str, Any] = {"table": self.table, **SUBJECTS[self.table]._asdict()}
        row |= {"budget": self.budget, "horizon": self.horizon}
        for outcome in OUTCOMES:
            mean, sd = self.ours.get(outcome, (None, None))
            row |= {outcome: _rounded(mean), f"{outcome}_sd": _rounded(sd)}
            row[f"{outcome}_paper"], row[f"{outcome}_paper_sd"] = self.paper[outcome]
            row[f"{outcome}_difference"] = _rounded(self.differences.get(outcome))
        return row | {"instances": self.instances, "dropped": self.dropped}


@dataclass(frozen=True)
class Timing:
    """One entry of Table 7: the mean wall-clock time of Algorithm 1's game of ten rounds."""

    family: str
    budget: int
    seconds: float
    paper_seconds: float

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {"seconds": _rounded(self.seconds)}


@dataclass(frozen=True)
class Reproduction:
    seed: int
    rules: Rules
    solving: SolverOptions
    experiments: int
    instances: int  # in each experiment
    cells: tuple[Cell, ...]
    times: tuple[Timing, ...]
    files: tuple[Path, ...] = ()

    @property
    def tables(self) -> dict[int, list[Cell]]:
        """The cells of those of Tables 1 to 6 that were asked for."""
        tables: dict[int, list[Cell]] = {}
        for cell in self.cells:
            tables.setdefault(cell.table, []).append(cell)
        return tables

    def mean_absolute_difference(self, table: int | None = None) -> float | None:
        """In percentage points, over all three outcomes of one table or of all. None without such cells."""
        cells = self.cells if table is None else self.tables.get(table, [])
        gaps = [abs(difference) for cell in cells for difference in cell.differences.values()]
        return fmean(gaps) if gaps else None

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        return {
            "seed": self.seed,
            "tie_rule": self.rules.tie_rule,
            "solver": self.solving.solver,
            "experiments": self.experiments,
            "instances_per_experiment": self.instances,
            "cells": [cell.as_dict() for cell in self.cells],
            "mean_absolute_difference": _rounded(self.mean_absolute_difference()),
            "mean_absolute_difference_by_table": {
                str(table): _rounded(self.mean_absolute_difference(table)) for table in self.tables
            },
            "times": [timing.as_dict() for timing in self.times],
            "files": [str(path) for path in self.files],
        }


def _rounded(value: float | None) -> float | None:
    """Without the last digits' noise, or a negative zero."""
    return None if value is None else round(value, 9) + 0.0
