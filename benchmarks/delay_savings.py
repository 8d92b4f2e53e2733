"""What evaders save on roads when a block doubles an arc's cost, so that no endpoint needs protecting."""

from typing import Any

import interdiction_gym as ig
from benchmarks.learning import RUNS
from benchmarks.measuring import Section, road_network, table
from benchmarks.planners import evaluated, saving

_EVADERS = ("algorithm1", "disjoint", "rollout", "beam:width=4:candidates=8", "pretrained")
_GAME: dict[str, Any] = {"budget": 3, "horizon": 10, "delay_factor": 1}
_GAMES, _STEPS = 24, 3_000
_NETWORKS = {"Sioux Falls": "SiouxFalls", "Chicago Sketch": "ChicagoSketch"}


def savings(jobs: int) -> str:
    """The training runs are kept, and an interrupted one resumes."""
    columns = []
    for name in _NETWORKS.values():
        game: dict[str, Any] = _GAME | {"network": road_network(name)}
        run = str(RUNS / f"delays-{name}")
        ig.train(run, resume=True, steps=_STEPS, validation_games=10, **game)
        evaluation = evaluated(ig.Setting(**game), [*_EVADERS, run], jobs, count=_GAMES)
        columns.append([saving(evaluation.summary(evader)) for evader in (*_EVADERS, run)])
    names = [*(f"`{evader}`" for evader in _EVADERS), f"Trained there for {_STEPS:,} steps"]
    return table(["Evader", *_NETWORKS], zip(names, *columns, strict=True))


SECTIONS: dict[str, Section] = {"delay-savings": savings}
