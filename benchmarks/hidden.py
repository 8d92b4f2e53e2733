"""Games of chance and of hidden information, on the suite hidden-v1."""

import time
from statistics import fmean

import numpy as np

import interdiction_gym as ig
from benchmarks.learning import RUNS
from benchmarks.measuring import FAMILIES, Section, table
from interdiction_gym.evaluation.summaries import paired_saving
from interdiction_gym.evaluation.tables import duration

SETTINGS = ("detection=0.7", "evader_sees=blocks", "evader_sees=adjacent")  # in the suite's order
SEEDS = (0, 1, 2)
YARDSTICK = "clairvoyant:planner=pretrained"
FEW = 45  # instances for sampled, which is slow


def _instances(setting: int) -> list[ig.Instance]:
    """The families take turns, so that the first few hold as many of each."""
    suite = np.array(ig.load_suite("hidden-v1"), object).reshape(len(SETTINGS), len(FAMILIES), -1)
    return list(suite[setting].T.flat)


def _saving(evaluation: ig.Evaluation, runs: list[str], count: int | None = None) -> str:
    losses, greedy = (
        np.array([[game.loss for game in evaluation.results(name)[:count]] for name in names])
        for names in (runs, ["greedy"])
    )
    return "{:z.1f} ({:z.1f} to {:z.1f})".format(*paired_saving(losses, greedy))


def _row(evaluation: ig.Evaluation, runs: list[str]) -> list[str]:
    whole = _saving(evaluation, runs) if len(evaluation.instances) > FEW else ""
    seconds = fmean(game.seconds for name in runs for game in evaluation.results(name))
    return [whole, _saving(evaluation, runs, FEW), duration(seconds)]


def hidden_table(jobs: int) -> str:
    began, rows = time.process_time(), []
    runs = [
        str(ig.train(RUNS / f"hidden-{seed}", preset="hidden-v1", seed=seed, resume=True)) for seed in SEEDS
    ]
    print(f"Training took {time.process_time() - began:.0f} s of processor time.", flush=True)
    for number, setting in enumerate(SETTINGS):
        instances, draws = _instances(number), 2 if setting.startswith("detection") else 1
        quick = ig.evaluate(instances, [*runs, YARDSTICK], draws=draws, jobs=jobs)
        slow = ig.evaluate(instances[:FEW], "sampled", draws=draws, jobs=jobs)
        rows.append([f"`{setting}`", "Trained, three seeds", *_row(quick, runs)])
        rows += [["", f"Seed {seed}", *_row(quick, [run])] for seed, run in zip(SEEDS, runs, strict=True)]
        rows += [
            ["", "`sampled`", *_row(slow, ["sampled"])],
            ["", f"`{YARDSTICK}`", *_row(quick, [YARDSTICK])],
        ]
    return table(["Setting", "Evader", "Saving %, all 120", f"Saving %, first {FEW}", "Time"], rows)


SECTIONS: dict[str, Section] = {"hidden-table": hidden_table}
