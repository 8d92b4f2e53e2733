"""Training runs, each reported beside the untrained evader with the same look-ahead.

The runs are kept in runs/benchmarks, so that a second call only evaluates them.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from statistics import fmean
from typing import Any
from unittest import mock

import interdiction_gym as ig
from benchmarks.measuring import FAMILIES, ROOT, Section, road_network, table, timed
from benchmarks.planners import evaluated, saving
from interdiction_gym.evaluation.tables import duration
from interdiction_gym.game.queries import rollouts
from interdiction_gym.runtime.files import write_file

RUNS = ROOT / "runs" / "benchmarks"
SEEDS = (0, 1, 2)

_DEPTHS = (0, 1, 3, 9)  # the last is the preset's
_COUNTED_GAMES = 30  # of each family
_SHORT_RUN = "--preset ppo --depth 3 --steps 76800"  # where the rules step in Python


def trained(name: str, flags: str, jobs: int) -> tuple[str, float]:
    """The folder of ``interdict train`` with these flags, and the seconds that the command took."""
    folder, record = RUNS / name, RUNS / f"{name}.json"
    if not record.exists():
        command = [sys.executable, "-m", "interdiction_gym", "train", *flags.split(), "--jobs", str(jobs)]
        _, seconds = timed(subprocess.check_output, [*command, "--out", str(folder)], cwd=ROOT)
        write_file(record, json.dumps(seconds))
    return str(folder), json.loads(record.read_text())


def _seeds(name: str, flags: str, jobs: int) -> tuple[list[str], str]:
    """The folder of each seed's run, and the time of the slowest."""
    runs = [trained(f"{name}-{seed}", f"{flags} --seed {seed}", jobs) for seed in SEEDS]
    return [folder for folder, _ in runs], f"{max(seconds for _, seconds in runs):.0f} s"


def _solves(evader: str) -> str:
    """The known sets that are solved in a game. Without the compiled table, ``Game`` holds them all."""
    games = [
        ig.Setting(name).instance("test", 0, index) for name in FAMILIES for index in range(_COUNTED_GAMES)
    ]
    with mock.patch.object(rollouts, "is_compiled", return_value=False):
        return f"{fmean(len(ig.play(game, evader)._game._most_vital) for game in games):.0f}"


def _family_means(evaluation: ig.Evaluation, evaders: Sequence[str]) -> str:
    settings = dict.fromkeys(evaluation.groups)
    means = (
        fmean(evaluation.summary(each, setting=name).saving or 0 for name in settings) for each in evaders
    )
    return ", ".join(f"{mean:.2f}" for mean in means)


def look_ahead(jobs: int) -> str:
    players: list[tuple[object, str, list[str], str]] = []
    for depth in _DEPTHS:
        flags = f"--preset ppo --generator {','.join(FAMILIES)} --depth {depth}"
        players.append((depth, f"`rollout:depth={depth}`", [f"rollout:depth={depth}"], ""))
        players.append(("", f"`--preset ppo --depth {depth}`", *_seeds(f"ppo-{depth}", flags, jobs)))
    players.append(("all", "`rollout`", ["rollout"], ""))
    every = [evader for _, _, evaders, _ in players for evader in evaders]
    evaluation, rows = evaluated(list(map(ig.Setting, FAMILIES)), every, jobs, count=500), []
    for rounds, label, evaders, training in players:
        seconds = fmean(game.seconds for evader in evaders for game in evaluation.results(evader))
        rows.append(
            [
                rounds,
                label,
                _family_means(evaluation, evaders),
                _solves(evaders[0]),
                duration(seconds),
                training,
            ]
        )
    return table(["Rounds ahead", "Evader", "Saving", "Solves a game", "Time a game", "Training"], rows)


def other_games(jobs: int) -> str:
    sioux_falls, small_world = road_network("SiouxFalls"), "benchmarks.own_games:small_world"
    games: dict[str, tuple[dict[str, Any], str]] = {
        "Small world, budget 3": ({"generator": small_world, "budget": 3}, "--preset ppo"),
        "Sioux Falls, budget 2": ({"network": sioux_falls, "budget": 2}, "--preset ppo"),
        "`layered`, `--uncertainty 1`": ({"generator": "layered", "uncertainty": 1}, _SHORT_RUN),
        "`layered`, forgetting": (
            {"generator": "layered", "feedback": "benchmarks.own_games:Forget"},
            _SHORT_RUN,
        ),
    }
    rows = []
    for index, (name, (game, flags)) in enumerate(games.items()):
        flags += "".join(f" --{key} {value}" for key, value in game.items())
        run, seconds = trained(f"other-game-{index}", flags, jobs)
        depth, feedback = (
            json.loads((RUNS / run / "run.json").read_text())["recipe"]["depth"],
            game.pop("feedback", None),
        )
        evaders = ["algorithm1", "rollout", f"rollout:depth={depth}", run]
        evaluation = evaluated(ig.Setting(**game), evaders, jobs, count=300, feedback=feedback)
        cells = [f"{saving(each)}, {duration(each.seconds)}" for each in map(evaluation.summary, evaders)]
        rows.append([name, *cells[:2], depth, *cells[2:], f"{seconds:.0f} s"])
    return table(["Game", "`algorithm1`", "`rollout`", "Depth", "Untrained", "`ppo`", "Training"], rows)


def other_methods(jobs: int) -> str:
    rows: list[list[object]] = []
    for label, flags, untrained, count in (
        ("The defaults: the graph network", "", "rollout:depth=1", 300),
        ("`--preset quick`: the value", "--preset quick", "rollout:depth=8:candidate_rule=varied", 500),
    ):
        runs, _ = _seeds(f"method-{len(rows)}", f"--generator layered {flags}", jobs)
        evaluation = evaluated(ig.Setting("layered"), [untrained, *runs], jobs, count=count)
        first, *others = (f"{evaluation.summary(each).saving:.1f}" for each in evaluation.evaders)
        rows.append([label, count, f"`{untrained}`", first, ", ".join(others)])
    return table(["Training", "Instances", "Untrained evader", "Her saving", "Trained"], rows)


SECTIONS: dict[str, Section] = {
    "look-ahead": look_ahead,
    "other-games": other_games,
    "other-methods": other_methods,
}
