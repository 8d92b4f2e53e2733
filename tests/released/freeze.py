"""Write a folder of samples. Run it under the release that the folder is named for, as in

PYTHONPATH=CLONE_OF_THE_RELEASE python freeze.py SOMEWHERE/release-0.2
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
import pettingzoo
import torch
from playthroughs import GAMES, SEATS, cases, from_spec, model_actions, setting, surface
from sb3_contrib import MaskablePPO

import interdiction_gym as ig
from interdiction_gym.cli import main

_GAME = {"generator": "layered", "budget": 3, "horizon": 6, "validation_games": 4}
_VALUE = _GAME | {"method": "value", "hidden": 8, "steps": 200, "interval": 100}
RECIPES = {
    "value": _VALUE | {"models": ["greedy", "gate"]},
    "hedge": _VALUE | {"evader_sees": "blocks", "candidates": 4},
    "ranking": _GAME | {"method": "ranking", "steps": 400, "interval": 200},
}
_GRAPH = _GAME | {"layers": 1, "width": 4, "hidden": 8, "steps": 80, "interval": 40}
STOPPED_RECIPES = RECIPES | {
    "graph": _GRAPH,
    "graph-arc": _GRAPH | {"action_mode": "arc", "detection": 0.7, "imitation_steps": 80, "steps": 40},
    "graph-interdictor": _GRAPH | {"seat": "interdictor", "delay_factor": 1},
}
LEAGUE = "league --generator layered --budget 2 --horizon 3 --games 4 --steps 400 --iterations 1 --json"
JOURNALLED = ["algorithm1", "pretrained"]


def evaluate(name, **more):
    """The evaluations whose results and journals are stored."""
    small = replace(setting("detection" if name == "draws" else "plain"), horizon=2)
    if name == "suite":
        return ig.evaluate("smoke-v1", "algorithm1", **more)
    if name == "draws":
        return ig.evaluate(small, "random", ["greedy", "gate"], count=2, draws=2, **more)
    return ig.evaluate(small, {"=runs": ["random", "disjoint"], "exact": "exact"}, count=2, **more)


EVALUATIONS = ("suite", "draws", "methods")


def _stop_half_way(done, total):
    if 2 * done >= total:
        raise KeyboardInterrupt


def _stop_after_an_interval(done, total):
    if done:
        raise KeyboardInterrupt


def _save_model(env, file):
    sizes = {"layers": 1, "width": 4, "hidden": 8}
    model = MaskablePPO(ig.GraphPolicy, env, n_steps=16, batch_size=16, policy_kwargs=sizes, seed=0).learn(32)
    torch.nn.init.normal_(model.policy.scorer.direct.weight)  # so that its choices vary
    model.save(file)
    return model


def _first_release():
    env = gymnasium.make("interdiction/Evader-v0", generator="layered", budget=3, horizon=4, look_ahead=True)
    Path("env-spec.json").write_text(env.spec.to_json())
    return {"surface": surface(), "model_actions": model_actions(_save_model(env, "graph-policy.zip"))}


def _second_release():
    for name, recipe in RECIPES.items():
        ig.train(name, **recipe)
    with contextlib.redirect_stdout(io.StringIO()) as league, contextlib.suppress(SystemExit):
        main([*LEAGUE.split(), "--out", "league"])
    with contextlib.suppress(KeyboardInterrupt):
        ig.evaluate(setting(), JOURNALLED, count=4, out="results.json", progress=_stop_half_way)
    return {"league": json.loads(league.getvalue()), "surface": surface()}


def _specs():
    instance = ig.example("example2")
    network = {"network": instance.network, "source": instance.source, "target": instance.target, "budget": 1}
    plain = {"generator": "layered:layers=5", "budget": 2, "max_arcs": 24}
    for seat in SEATS:
        name = f"interdiction/{seat}-v0"
        envs = {
            "setting": gymnasium.make(name, setting=setting("delays"), max_arcs=24),
            "instance": gymnasium.make(name, instance=instance, tie_rule=("cheapest", "scrambled")),
            "network": gymnasium.make(name, **network),
            "vector": gymnasium.make_vec(name, 2, jobs=1, **plain),
            "sync": gymnasium.make_vec(name, 2, "sync", **plain),
        }
        yield from ((f"{seat}-{form}", env.spec.to_json()) for form, env in envs.items())
    for form in ("aec", "parallel"):  # PettingZoo's specs have no to_json
        spec = pettingzoo.spec(form, "interdiction/Game-v0")
        fields = {"id": spec.id, "entry_point": spec.entry_point, "kwargs": plain | {"interdictor": None}}
        yield f"Game-{form}", json.dumps(fields)


def _second_releases_files():
    for folder in ("specs", "instances", "results"):
        Path(folder).mkdir()
    for name, text in _specs():
        Path("specs", f"{name}.json").write_text(text)
    for seat in SEATS:
        _save_model(from_spec(Path(), f"{seat}-setting"), f"{seat}-model.zip")
    for name in GAMES:
        generator = "israeli-wood:side=3" if name == "delays" else "grid:nodes=9"
        small = replace(setting(name), generator=generator, budget=1, cutoff_cost=900, protect_ends=1)
        ig.save_instance(small.instance("test", 7, 0), f"instances/{name}.json")
    for name in EVALUATIONS:
        evaluate(name, out=f"results/{name}.json").save(f"results/{name}.csv")
        with contextlib.suppress(KeyboardInterrupt):
            evaluate(name, out=f"results/{name}-stopped.csv", progress=_stop_half_way)
    for name, recipe in STOPPED_RECIPES.items():
        with contextlib.suppress(KeyboardInterrupt):
            ig.train(name, progress=_stop_after_an_interval, **recipe)
    return {}


# Each writes its files into the current folder, and returns what to record beside the cases.
WRITERS = {
    "release-0.1": _first_release,
    "release-0.2": _second_release,
    "release-0.2-files": _second_releases_files,
}


def freeze(folder):
    folder.mkdir()  # and so never over frozen samples
    os.chdir(folder)  # so that no file records where it was made
    more, (records, arrays) = WRITERS[folder.name](), cases(folder)
    for logs in list(folder.rglob("tensorboard")):
        shutil.rmtree(logs)
    record = {section: {key: call() for key, call in calls.items()} for section, calls in records.items()}
    Path("playthroughs.json").write_text(json.dumps(record | more, separators=(",", ":")))
    fields = {f"{key} {name}": values for key, call in arrays.items() for name, values in call().items()}
    np.savez_compressed("trajectories.npz", **fields)


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).absolute())
