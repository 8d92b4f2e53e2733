"""Games of chance and of hidden information, on the suite hidden-v1."""

from statistics import fmean
from typing import Any

import numpy as np

import interdiction_gym as ig
from benchmarks.learning import RUNS
from benchmarks.measuring import Section, table
from benchmarks.planners import evaluated
from interdiction_gym.evaluation.summaries import paired_saving
from interdiction_gym.evaluation.tables import duration

SETTINGS = ("detection=0.7", "evader_sees=blocks", "evader_sees=adjacent")  # in the suite's order
SEEDS = (0, 1, 2)
YARDSTICK = "clairvoyant:planner=guided:width=6"


def _row(evaluation: ig.Evaluation, names: list[str]) -> list[str]:
    losses, greedy = (
        np.array([[game.loss for game in evaluation.results(name)] for name in each])
        for each in (names, ["greedy"])
    )
    seconds = fmean(game.seconds for name in names for game in evaluation.results(name))
    return ["{:z.1f} ({:z.1f} to {:z.1f})".format(*paired_saving(losses, greedy)), duration(seconds)]


def _trained(name: str, jobs: int, **settings: Any) -> str:
    return str(ig.train(RUNS / f"hidden-{name}", preset="hidden-v1", resume=True, jobs=jobs, **settings))


def hidden_table(jobs: int) -> str:
    runs, rows = [_trained(str(seed), jobs, seed=seed) for seed in SEEDS], []
    untrained = _trained("untrained", jobs, steps=1, learning_rate=1e-12)  # it keeps its first weights
    evaders = {
        "Trained, three seeds": runs,
        **{f"Seed {seed}": [run] for seed, run in zip(SEEDS, runs, strict=True)},
        "Untrained": [untrained],
        **{f"`{name}`": [name] for name in ("sampled", YARDSTICK)},
    }
    parts = np.array(ig.load_suite("hidden-v1"), object).reshape(len(SETTINGS), -1)
    for setting, instances in zip(SETTINGS, parts, strict=True):
        evaluation = evaluated(list(instances), [*runs, untrained, "sampled", YARDSTICK], jobs)
        for place, (label, names) in enumerate(evaders.items()):
            rows.append(["" if place else f"`{setting}`", label, *_row(evaluation, names)])
    return table(["Setting", "Evader", "Saving, %", "Time a game"], rows)


SECTIONS: dict[str, Section] = {"hidden-table": hidden_table}
