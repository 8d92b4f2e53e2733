"""Evaders against interdictors other than the greedy one, on the suite opponents-v1."""

from statistics import mean

import interdiction_gym as ig
from benchmarks.measuring import Section, table
from benchmarks.planners import evaluated

STRANGERS = {name: f"benchmarks.strangers:{name}" for name in ("recent", "central", "hubs")}
INTERDICTORS = {
    name: name for name in ("greedy", "gate", "pretrained", "frequent", "shuffled", "random", "oracle")
}


def _family_mean(evaluation: ig.Evaluation, evader: str, interdictor: str, field: str) -> float:
    settings = dict.fromkeys(evaluation.groups)
    return mean(getattr(evaluation.summary(evader, interdictor, setting), field) for setting in settings)


def _rise(evaluation: ig.Evaluation, evader: str, interdictor: str) -> str:
    """Of her loss over that against the greedy interdictor, in percent, as a mean over the families."""
    rises = []
    for setting in dict.fromkeys(evaluation.groups):
        own, usual = (
            evaluation.summary(evader, him, setting).mean_loss or 0 for him in (interdictor, "greedy")
        )
        rises.append(100 * (own / usual - 1))
    return f"{mean(rises):z.1f}"


def cross_table(jobs: int) -> str:
    evaders, interdictors = ["rollout", "rollout:model=gate", "adaptive", "robust"], INTERDICTORS | STRANGERS
    evaluation = evaluated("opponents-v1", evaders, jobs, interdictors=interdictors)
    rows = [
        [
            f"`{him}`",
            _rise(evaluation, "greedy", him),
            *(f"{_family_mean(evaluation, her, him, 'saving'):z.1f}" for her in evaders),
        ]
        for him in interdictors
    ]
    return table(["Interdictor", "Greedy evader's extra loss, %", *(f"`{her}`" for her in evaders)], rows)


def informed_planner(jobs: int) -> str:
    evader, interdictors = "beam:model=actual", ["greedy", "gate", "pretrained"]
    evaluation = evaluated("opponents-v1", evader, jobs, interdictors=interdictors)
    rows = [
        [f"`{him}`", _rise(evaluation, evader, him), f"{_family_mean(evaluation, evader, him, 'saving'):.1f}"]
        for him in interdictors
    ]
    return table(["Interdictor", f"Extra loss of `{evader}`, %", "Her saving over greedy"], rows)


SECTIONS: dict[str, Section] = {"opponents": cross_table, "informed-planner": informed_planner}
