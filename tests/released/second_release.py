"""What version 0.2 added, through its public names alone.

Its samples were frozen by running this file under it: python second_release.py FOLDER.
"""

import contextlib
import io
import json
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import gymnasium
import numpy as np
from playthroughs import surface

import interdiction_gym as ig
from interdiction_gym.cli import main

SETTING = ig.Setting("layered", budget=3, horizon=6)
GAMES = {
    "plain": SETTING,
    "noise": ig.Setting("uniform:nodes=25", budget=3, horizon=6, noise=0.2),
    "delays": replace(SETTING, delay_factor=1),
    "detection": replace(SETTING, detection=0.7),
    "blocks": replace(SETTING, evader_sees="blocks"),
    "adjacent": replace(SETTING, evader_sees="adjacent"),
}
VARIANTS = ("delays", "detection", "blocks", "adjacent")
PAIRINGS = [
    *(
        (game, evader, "greedy")
        for game in ("plain", "noise", "delays", "detection")
        for evader in ("pretrained-v2", "guided-v2:width=3")
    ),
    *(
        ("plain", evader, interdictor)
        for evader in ("adaptive", "robust-v1")
        for interdictor in ("greedy", "gate", "frequent", "shuffled", "pretrained-v1")
    ),
    *((game, "sampled:worlds=3", "greedy") for game in VARIANTS),
]
_GAME = {"generator": "layered", "budget": 3, "horizon": 6, "validation_games": 4}
_VALUE = _GAME | {"method": "value", "hidden": 8, "steps": 200, "interval": 100}
RUNS = {
    "value": _VALUE | {"models": ["greedy", "gate"]},
    "hedge": _VALUE | {"evader_sees": "blocks", "candidates": 4},
    "ranking": _GAME | {"method": "ranking", "steps": 400, "interval": 200},
}
LEAGUE = "league --generator layered --budget 2 --horizon 3 --games 4 --steps 400 --iterations 1 --json"
JOURNALLED = ["algorithm1", "pretrained"]


def rounds(game, evader, interdictor):
    instances = [GAMES[game].instance("test", 7, index) for index in range(3)]
    episodes = [ig.play(instance, evader, interdictor, seed=3).as_dict() for instance in instances]
    return json.loads(json.dumps([episode["rounds"] for episode in episodes]))


def rounds_of_run(folder):
    if folder.name == "ranking":
        return rounds("plain", "greedy", str(folder))
    return rounds("blocks" if folder.name == "hedge" else "plain", str(folder), "greedy")


def trajectories():
    """A game of random legal actions in each new environment, view and variant."""
    envs = {game: ("Evader", {"setting": GAMES[game], "look_ahead": True}) for game in VARIANTS}
    envs["flat"] = "Evader", {"setting": SETTING, "look_ahead": True, "view": "flat"}
    envs["interdictor"] = "Interdictor", {"setting": SETTING}
    fields = {}
    for name, (seat, arguments) in envs.items():
        env, rng = gymnasium.make(f"interdiction/{seat}-v0", **arguments), np.random.default_rng(5)
        seen, reward, over = env.reset(seed=2)[0], 0.0, False
        while not over:
            seen, reward, over, _, _ = env.step(rng.choice(np.flatnonzero(env.action_masks())))
            for field, value in (
                (seen if isinstance(seen, dict) else {"": seen}) | {"reward": reward}
            ).items():
                fields.setdefault(f"{name} {field}", []).append(value)
    return {name: np.array(values) for name, values in fields.items()}


def _stop_half_way(done, total):
    if 2 * done >= total:
        raise KeyboardInterrupt


def freeze(folder):
    folder.mkdir()
    os.chdir(folder)  # so that no file records where it was made
    for name, settings in RUNS.items():
        ig.train(name, **settings)
    with contextlib.redirect_stdout(io.StringIO()) as league, contextlib.suppress(SystemExit):
        main([*LEAGUE.split(), "--out", "league"])
    with contextlib.suppress(KeyboardInterrupt):
        ig.evaluate(SETTING, JOURNALLED, count=4, out="results.json", progress=_stop_half_way)
    for logs in list(Path().rglob("tensorboard")):
        shutil.rmtree(logs)
    record = {
        "plays": {" ".join(pairing): rounds(*pairing) for pairing in PAIRINGS},
        "runs": {name: rounds_of_run(Path(name).absolute()) for name in RUNS},
        "league": json.loads(league.getvalue()),
        "surface": surface(),
    }
    Path("playthroughs.json").write_text(json.dumps(record, separators=(",", ":")))
    np.savez_compressed("trajectories.npz", **trajectories())


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
