"""Short training runs, each reported. They are kept in runs/benchmarks, and an interrupted one resumes."""

import json
import time
from pathlib import Path
from statistics import mean
from typing import Any

import interdiction_gym as ig
from benchmarks.measuring import FAMILIES, ROOT, Section, in_fresh_process, road_network, table
from benchmarks.planners import evaluated, mean_saving, on_families, saving
from interdiction_gym.files import write_file
from interdiction_gym.parallel.workers import Workers

RUNS = ROOT / "runs" / "benchmarks"
SEEDS = (0, 1, 2)

_WHOLE = {"generator": FAMILIES, "imitation_steps": 10_000, "steps": 10_000, "validation_games": 45}
_PPO_ALONE = _WHOLE | {"imitation_steps": 0, "steps": 20_000}
ABLATIONS = {
    "All parts": _WHOLE,
    "No look-ahead features": _WHOLE | {"look_ahead": False},
    "No shaped reward": _WHOLE | {"reward": "cost"},
    "No graph network": _WHOLE | {"layers": 0},
    "No teacher": _PPO_ALONE,
    "No teacher and no shaped reward": _PPO_ALONE | {"reward": "cost"},
    "Arc mode": _WHOLE | {"action_mode": "arc"},
}


def train_and_time(folder: str, settings: dict[str, Any]) -> float:
    """In seconds of processor time, on one core."""
    began = time.process_time()
    ig.train(folder, resume=True, **settings)
    return time.process_time() - began


def _measured_run(task: tuple[Path, dict[str, Any]]) -> list[float]:
    """The run's seconds and peak MB, which are stored so that a finished run is not timed again."""
    record = task[0].with_suffix(".json")
    if not record.exists():
        write_file(record, json.dumps(in_fresh_process(train_and_time, str(task[0]), task[1])))
    return json.loads(record.read_text())


def _train_all(runs: dict[str, dict[str, Any]], jobs: int) -> dict[str, list[float]]:
    tasks = [(RUNS / name, settings) for name, settings in runs.items()]
    with Workers(jobs).start() as pool:
        return {tasks[index][0].name: cost for index, cost in pool.map(_measured_run, tasks)}


def ppo(jobs: int) -> str:
    """The train command's defaults."""
    sioux = {"network": road_network("SiouxFalls"), "source": 10, "target": 20, "budget": 3}
    games: dict[str, dict[str, Any]] = {"layered": {"generator": "layered"}, "sioux": sioux}
    runs = {f"ppo-{name}-{seed}": game | {"seed": seed} for name, game in games.items() for seed in SEEDS}
    costs, rows = _train_all(runs, jobs), []
    for (name, game), title in zip(
        games.items(), ("layered, budget 5", "Sioux Falls, 10 to 20, budget 3"), strict=True
    ):
        folders = {f"ppo-{name}-{seed}": RUNS / f"ppo-{name}-{seed}" for seed in SEEDS}
        evaluation = evaluated(ig.Setting(**game), {"algorithm1": "algorithm1", **folders}, jobs, count=300)
        for seed, run in zip(SEEDS, folders, strict=True):
            savings = (saving(evaluation.summary(evader)) for evader in (run, "algorithm1"))
            rows.append([title, seed, *savings, f"{costs[run][0]:.0f} s", f"{costs[run][1]} MB"])
    return table(["Game", "Seed", "Saving", "`algorithm1`", "Training time", "Peak memory"], rows)


def ablations(jobs: int) -> str:
    names = {title: [f"{title.lower().replace(' ', '-')}-{seed}" for seed in SEEDS] for title in ABLATIONS}
    _train_all(
        {names[title][seed]: ABLATIONS[title] | {"seed": seed} for seed in SEEDS for title in ABLATIONS}, jobs
    )
    evaluations = on_families([str(RUNS / name) for runs in names.values() for name in runs], jobs, 100)
    savings = {
        title: [mean_saving(evaluations, str(RUNS / name)) for name in runs] for title, runs in names.items()
    }
    rows = [
        [title, *(f"{each:.1f}" for each in values), f"**{mean(values):.1f}**"]
        for title, values in savings.items()
    ]
    return table(["Training", *(f"Seed {seed}" for seed in SEEDS), "Mean"], rows)


def preset(jobs: int) -> str:
    folders = {f"seed {seed}": RUNS / f"quick-{seed}" for seed in SEEDS}
    runs = {f"quick-{seed}": {"generator": "layered", "preset": "quick", "seed": seed} for seed in SEEDS}
    costs = _train_all(runs, jobs)
    evaluation = evaluated(ig.Setting("layered"), {**folders, "`rollout`": "rollout"}, jobs, count=500)
    times = [f"{costs[run][0]:.0f} s" for run in runs]
    rows = [
        [name, saving(evaluation.summary(name)), seconds]
        for name, seconds in zip(evaluation.evaders, [*times, ""], strict=True)
    ]
    return table(["Evader", "Saving", "Training, on one core"], rows)


SECTIONS: dict[str, Section] = {"preset": preset, "ppo": ppo, "ablations": ablations}
