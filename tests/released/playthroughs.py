"""What each release did, through its public names alone. ``freeze.py`` stores it, and the tests compare.

Each release runs this file too, so a name that a later one added may be used only inside a function.
"""

import hashlib
import inspect
import itertools
import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import gymnasium
import numpy as np
import pettingzoo
import typer
from gymnasium.envs.registration import EnvSpec

import interdiction_gym as ig

TIE_RULES = ("cheapest", "semi-oracle", "scrambled")
EVADERS = (
    "greedy", "random", "algorithm1", "algorithm1:alpha=0.7:q=1", "disjoint", "rollout", "beam:width=4",
    "beam:width=3:candidate_rule=cheapest", "exact", "pretrained", "guided:width=3",
)  # fmt: skip
INTERDICTORS = ("greedy", "oracle", "random")
GENERATORS = ("layered", "uniform", "ba", "grid:nodes=150", "geometric:nodes=60", "3sat")
GAMES = {
    "plain": {},
    "noise": {"generator": "uniform:nodes=25", "noise": 0.2},
    "delays": {"delay_factor": 1},
    "detection": {"detection": 0.7},
    "blocks": {"evader_sees": "blocks"},
    "adjacent": {"evader_sees": "adjacent"},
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
# For each stored run: the game that it plays, and whether it is the interdictor.
RUNS = {"value": ("plain", False), "hedge": ("blocks", False), "ranking": ("plain", True)}
STOPPED_RUNS = RUNS | {
    "graph": ("plain", False),
    "graph-arc": ("detection", False),
    "graph-interdictor": ("delays", True),
}
SEATS = ("Evader", "Interdictor")
SPECS = (
    *(f"{seat}-{form}" for seat in SEATS for form in ("setting", "instance", "network", "vector", "sync")),
    "Game-aec",
    "Game-parallel",
)


def setting(game="plain"):
    return ig.Setting(**{"generator": "layered", "budget": 3, "horizon": 6} | GAMES[game])


def _as_json(episode):
    return json.loads(json.dumps(episode.as_dict()))


def _instances(horizon):
    settings = [
        ig.Setting("layered", budget=4, horizon=horizon),
        ig.Setting("uniform:nodes=25", budget=3, horizon=horizon, noise=0.2),
        ig.Setting("grid:nodes=36", budget=2, horizon=horizon, protect_ends=1),
        ig.Setting("ba:nodes=12:links=2", budget=3, horizon=horizon, cutoff_cost=400),
    ]
    return [setting.instance("test", 7, index) for index, setting in enumerate(settings)]


def plays(evader, tie_rule):
    if not ig.__version__.startswith("0.1."):
        evader = re.sub("^(pretrained|guided)", r"\1-v1", evader)
    return [
        _as_json(ig.play(instance, evader, interdictor, tie_rule=tie_rule, seed=3))
        for instance in _instances(3 if evader == "exact" else 7)
        for interdictor in INTERDICTORS
    ]


def rounds(game, evader, interdictor):
    instances = [setting(game).instance("test", 7, index) for index in range(3)]
    return [_as_json(ig.play(instance, evader, interdictor, seed=3))["rounds"] for instance in instances]


def rounds_of_run(folder):
    game, interdicts = STOPPED_RUNS[folder.name]
    return rounds(game, "greedy", str(folder)) if interdicts else rounds(game, str(folder), "greedy")


def rounds_of_instance(file):
    return _as_json(ig.play(ig.load_instance(file), "random", seed=3))["rounds"]


def rounds_of_model(folder, seat):
    from sb3_contrib import MaskablePPO

    model, env = MaskablePPO.load(folder / f"{seat}-model.zip"), from_spec(folder, f"{seat}-setting")
    if seat == "Evader":
        return rounds("delays", ig.as_evader(model, env), "greedy")
    return rounds("delays", "greedy", ig.as_interdictor(model, env))


def draws(generator):
    """A digest of every array and number of several instances."""
    digests = []
    for budget, noise, index in itertools.product((1, 3), (0, 0.2), range(3)):
        drawn = ig.Setting(generator, budget=budget, noise=noise).instance("test", 1, index)
        network = drawn.network
        arrays = network.tail, network.head, network.cost, network.protected, drawn.observed_cost
        facts = [drawn.name, str(drawn.source), str(drawn.target), drawn.known]
        facts += [None if array is None else array.tolist() for array in arrays]
        digests.append(hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16])
    return digests


def _modes():
    for mode, look_ahead, reward in itertools.product(("path", "arc"), (False, True), ("cost", "gain")):
        arguments = {"action_mode": mode, "look_ahead": look_ahead, "reward": reward}
        yield f"{mode}-{look_ahead}-{reward}", arguments | {"scale_reward": look_ahead}
    yield "varied", {"candidate_rule": "varied", "look_ahead": True, "noise": 0.2, "tie_rule": TIE_RULES}
    yield "cut-off", {"generator": "ba:nodes=12:links=2", "cutoff_cost": 400, "look_ahead": True}
    yield "paged", {"action_mode": "arc", "candidates": 2, "max_arcs": 12, "protect_ends": 1}


MODES = dict(_modes())
SEATINGS = ("gymnasium", "gymnasium-random", "pettingzoo", "pettingzoo-both")


def trajectory(seat_view, mode):
    """Two games of random legal actions, as one array for each field that the agents are given."""
    arguments = {"generator": "layered:layers=7", "budget": 3, "horizon": 4, "candidates": 6} | MODES[mode]
    rng, fields = np.random.default_rng(5), {}

    def note(agent, seen, reward, info):
        for name, value in (seen | {"reward": reward, "loss": info["loss"], "round": info["round"]}).items():
            fields.setdefault(f"{agent}.{name}", []).append(value)
        return rng.choice(np.flatnonzero(seen["action_mask"])) if seen["action_mask"].any() else None

    if seat_view.startswith("gymnasium"):
        interdictor = "random" if seat_view.endswith("random") else "greedy"
        env = gymnasium.make("interdiction/Evader-v0", interdictor=interdictor, **arguments)
        for seed in (2, None):
            (seen, info), reward = env.reset(seed=seed), 0.0
            while (action := note("evader", seen, reward, info)) is not None:
                seen, reward, _, _, info = env.step(action)
    else:
        interdictor = None if seat_view.endswith("both") else "greedy"
        env = pettingzoo.make("aec", "interdiction/Game-v0", interdictor=interdictor, **arguments)
        for seed in (2, None):
            env.reset(seed=seed)
            for agent in env.agent_iter():
                seen, reward, _, _, info = env.last()
                env.step(
                    note(agent, seen["observation"] | {"action_mask": seen["action_mask"]}, reward, info)
                )
    return fields


def variant_trajectory(name):
    """A game of random legal actions in an environment, view or variant that came with version 0.2."""
    arguments = {"setting": setting(name if name in VARIANTS else "plain")}
    if name != "interdictor":
        arguments |= {"look_ahead": True, "view": "flat" if name == "flat" else "tables"}
    env = gymnasium.make(f"interdiction/{SEATS[name == 'interdictor']}-v0", **arguments)
    env.reset(seed=2)
    rng, fields, over = np.random.default_rng(5), {}, False
    while not over:
        seen, reward, over, _, _ = env.step(rng.choice(np.flatnonzero(env.action_masks())))
        for field, value in ((seen if isinstance(seen, dict) else {"": seen}) | {"reward": reward}).items():
            fields.setdefault(field, []).append(value)
    return fields


def from_spec(folder, name):
    text, form = (folder / "specs" / f"{name}.json").read_text(), name.partition("-")[2]
    if name.startswith("Game"):
        return type(pettingzoo.spec(form, "interdiction/Game-v0"))(**json.loads(text)).make()
    return (gymnasium.make_vec if form in ("vector", "sync") else gymnasium.make)(EnvSpec.from_json(text))


def first_observation(folder, name):
    env = from_spec(folder, name)
    begun = env.reset(seed=2)
    if not name.startswith("Game"):
        return begun[0]
    seen = begun[0]["interdictor_0"] if begun else env.observe("interdictor_0")
    return seen["observation"] | {"action_mask": seen["action_mask"]}


def surface():
    """The parameters and members of each public name, and the flags of each command."""
    from interdiction_gym.cli.app import app

    found = {}
    for name in (*ig.__all__, "GraphPolicy", "make_sb3_vec_env"):
        value = getattr(ig, name)
        is_error = inspect.isclass(value) and issubclass(value, BaseException)
        parameters = [] if is_error or name in ("Turn", "Position") else inspect.signature(value).parameters
        own = inspect.isclass(value) and not is_error and name != "GraphPolicy"
        members = [*dir(value), *getattr(value, "__dataclass_fields__", ())] if own else []
        found[name] = {
            "parameters": [each for each in parameters if not each.startswith("_")],
            "members": sorted({each for each in members if not each.startswith("_")}),
        }
    commands = typer.main.get_command(app).commands
    flags = {
        name: sorted(flag for option in command.params for flag in (*option.opts, *option.secondary_opts))
        for name, command in commands.items()
    }
    return {"names": found, "flags": flags}


def model_actions(model):
    env = gymnasium.make("interdiction/Evader-v0", generator="layered", budget=3, horizon=4, look_ahead=True)
    return [int(model.predict(env.reset(seed=seed)[0], deterministic=True)[0]) for seed in range(12)]


class Cases(NamedTuple):
    """What a folder of samples holds beside its files, as calls that give the same today."""

    records: dict[str, dict[str, Callable]]  # playthroughs.json, by section and key
    arrays: dict[str, Callable]  # trajectories.npz, by the start of the names of the fields


def _calls(function, *choices):
    return {" ".join(each): partial(function, *each) for each in itertools.product(*choices)}


def cases(folder: Path) -> Cases:
    def runs(names):
        return _calls(lambda name: rounds_of_run(folder / name), names)

    if folder.name == "release-0.1":
        records = {"plays": _calls(plays, EVADERS, TIE_RULES), "draws": _calls(draws, GENERATORS)}
        return Cases(records, _calls(trajectory, SEATINGS, MODES))
    if folder.name == "release-0.2":
        records = {"plays": {" ".join(each): partial(rounds, *each) for each in PAIRINGS}, "runs": runs(RUNS)}
        return Cases(records, _calls(variant_trajectory, (*VARIANTS, "flat", "interdictor")))
    records = {
        "runs": runs(STOPPED_RUNS),
        "models": _calls(partial(rounds_of_model, folder), SEATS),
        "instances": _calls(lambda name: rounds_of_instance(folder / "instances" / f"{name}.json"), GAMES),
    }
    return Cases(records, _calls(partial(first_observation, folder), SPECS))
