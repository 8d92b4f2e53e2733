"""What the paper's tables cover, and the figures printed in them."""

import csv
from importlib import resources
from typing import NamedTuple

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
