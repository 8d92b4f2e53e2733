"""Games of chance and of hidden information, on the suite hidden-v1."""

from statistics import fmean
from typing import Any

import numpy as np

import interdiction_gym as ig
from benchmarks.learning import RUNS, SEEDS
from benchmarks.measuring import Section, table
from benchmarks.planners import evaluated
from interdiction_gym.evaluation.tables import duration

SETTINGS = ("detection=0.7", "evader_sees=blocks", "evader_sees=adjacent")  # in the suite's order
YARDSTICK = "clairvoyant:planner=guided-v2:width=6"


def _cell(evaluation: ig.Evaluation, names: list[str]) -> str:
    savings = ", ".join(f"{evaluation.summary(name).saving:z.1f}" for name in names)
    seconds = fmean(game.seconds for name in names for game in evaluation.results(name))
    return f"{savings} ({duration(seconds)})"


def _trained(name: str, jobs: int, **settings: Any) -> str:
    return str(ig.train(RUNS / f"hidden-{name}", preset="hidden-v1", resume=True, jobs=jobs, **settings))


def hidden_table(jobs: int) -> str:
    runs, rows = [_trained(str(seed), jobs, seed=seed) for seed in SEEDS], []
    untrained = _trained("untrained", jobs, steps=1, learning_rate=1e-12)  # it keeps its first weights
    evaders = [runs, [untrained], ["sampled"], [YARDSTICK]]
    parts = np.array(ig.load_suite("hidden-v1"), object).reshape(len(SETTINGS), -1)
    for setting, instances in zip(SETTINGS, parts, strict=True):
        evaluation = evaluated(list(instances), [*runs, untrained, "sampled", YARDSTICK], jobs)
        rows.append([f"`{setting}`", *(_cell(evaluation, names) for names in evaders)])
    return table(["Setting", "Trained", "Untrained", "`sampled`", "`clairvoyant`"], rows)


SECTIONS: dict[str, Section] = {"hidden": hidden_table}
