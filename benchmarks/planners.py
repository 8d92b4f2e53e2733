"""The built-in evaders on test instances and on the suites."""

from collections.abc import Sequence
from statistics import mean
from typing import Any

import numpy as np

import interdiction_gym as ig
from benchmarks.measuring import FAMILIES, Section, road_network, table
from interdiction_gym.evaluation.summaries import Summary, paired_saving
from interdiction_gym.evaluation.tables import duration


def evaluated(instances: Any, evaders: Any, jobs: int, **options: Any) -> ig.Evaluation:
    evaluation = ig.evaluate(instances, evaders, jobs=jobs, **options)
    if evaluation.failures:
        raise RuntimeError(evaluation.failures[0].error)
    return evaluation


def saving(summary: Summary, digits: int = 1) -> str:
    """With half the width of its 95% interval."""
    assert summary.saving is not None and summary.saving_high is not None
    return f"{summary.saving:.{digits}f} ± {summary.saving_high - summary.saving:.{digits}f}"


def on_families(evaders: Sequence[str], jobs: int, count: int, **options: Any) -> list[ig.Evaluation]:
    return [evaluated(ig.Setting(family), evaders, jobs, count=count, **options) for family in FAMILIES]


def mean_saving(evaluations: Sequence[ig.Evaluation], evader: str) -> float:
    return mean(evaluation.summary(evader).saving or 0 for evaluation in evaluations)


def proofs(jobs: int) -> str:
    rows = []
    for horizon, count in ((2, 100), (3, 30)):
        for family in FAMILIES:
            exact = "exact:time_limit=10"
            games = evaluated(ig.Setting(family, horizon=horizon), exact, jobs, count=count).results(exact)
            seconds = sorted(game.seconds for game in games)
            proved = f"{sum(game.optimal for game in games)} of {count}"
            rows.append([family, horizon, proved, duration(seconds[count // 2]), duration(seconds[-1])])
    return table(["Family", "Horizon", "Proved within 10 s", "Median time", "Longest"], rows)


def small_suite(jobs: int) -> str:
    evaluation = evaluated(
        "small-v1", ["greedy", "algorithm1", "pretrained", "rollout", "beam", "guided"], jobs
    )
    optimum, rows = np.array(evaluation.best_known), []
    for evader, losses in evaluation.losses.items():
        above = np.array(losses, float) / optimum - 1
        rows.append([f"`{evader}`", f"{100 * above.mean():.2f} %", f"{100 * (above == 0).mean():.0f} %"])
    return table(["Evader", "Mean distance above the optimum", "Games played optimally"], rows)


def suites(jobs: int) -> str:
    evaders, rows = ["algorithm1", "pretrained", "rollout"], []
    for suite in ("standard-v2", "transfer-v1"):
        evaluation = evaluated(suite, evaders, jobs)
        greedy = np.array([game.loss for game in evaluation.results("greedy")], float)
        best = paired_saving(np.array(evaluation.best_known), greedy)[0]
        rows.append(
            [
                f"`{suite}`",
                *(saving(evaluation.summary(each, setting="all")) for each in evaders),
                f"{best:.1f}",
            ]
        )
    return table(["Suite", *(f"`{evader}`" for evader in evaders), "Best known"], rows)


def cities(jobs: int) -> str:
    evaders, rows = ["algorithm1", "pretrained", "rollout"], []
    for name, count in (("ChicagoSketch", 12), ("Philadelphia", 4)):
        setting = ig.Setting(network=road_network(name), budget=3, horizon=30, protect_ends=3)
        evaluation = evaluated(setting, evaders, jobs, count=count)
        summaries = map(evaluation.summary, evaders)
        rows.append([name, count, *(f"{saving(each, 2)}, {duration(each.seconds)}" for each in summaries)])
    return table(["Network", "Routes", *(f"`{evader}`" for evader in evaders)], rows)


def tie_rules(jobs: int) -> str:
    evaders, rows = ["algorithm1", "pretrained", "rollout"], []
    for rule in ("cheapest", "scrambled", "semi-oracle"):
        evaluations = on_families(evaders, jobs, 50, tie_rule=rule)
        rows.append([f"`{rule}`", *(f"{mean_saving(evaluations, evader):.1f}" for evader in evaders)])
    return table(["Tie rule", *(f"`{evader}`" for evader in evaders)], rows)


SECTIONS: dict[str, Section] = {
    "proofs": proofs,
    "small-v1": small_suite,
    "suites": suites,
    "cities": cities,
    "tie-rules": tie_rules,
}
