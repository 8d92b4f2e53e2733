"""What a release does, through its public names alone.

To freeze another release, run this file under it: python playthroughs.py FOLDER.
"""

import hashlib
import inspect
import itertools
import json
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pettingzoo
import typer

import interdiction_gym as ig

TIE_RULES = ("cheapest", "semi-oracle", "scrambled")
EVADERS = (
    "greedy", "random", "algorithm1", "algorithm1:alpha=0.7:q=1", "disjoint", "rollout", "beam:width=4",
    "beam:width=3:candidate_rule=cheapest", "exact", "pretrained", "guided:width=3",
)  # fmt: skip
INTERDICTORS = ("greedy", "oracle", "random")
GENERATORS = ("layered", "uniform", "ba", "grid:nodes=150", "geometric:nodes=60", "3sat")


def _instances(horizon):
    settings = [
        ig.Setting("layered", budget=4, horizon=horizon),
        ig.Setting("uniform:nodes=25", budget=3, horizon=horizon, noise=0.2),
        ig.Setting("grid:nodes=36", budget=2, horizon=horizon, protect_ends=1),
        ig.Setting("ba:nodes=12:links=2", budget=3, horizon=horizon, cutoff_cost=400),
    ]
    return [setting.instance("test", 7, index) for index, setting in enumerate(settings)]


def plays(evader, tie_rule):
    return [
        json.loads(json.dumps(ig.play(instance, evader, interdictor, tie_rule=tie_rule, seed=3).as_dict()))
        for instance in _instances(3 if evader == "exact" else 7)
        for interdictor in INTERDICTORS
    ]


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


def trajectory(seating, mode):
    """Two games of random legal actions, as one array for each field that the agents are given."""
    arguments = {"generator": "layered:layers=7", "budget": 3, "horizon": 4, "candidates": 6} | MODES[mode]
    rng, fields = np.random.default_rng(5), {}

    def note(agent, seen, reward, info):
        for name, value in (seen | {"reward": reward, "loss": info["loss"], "round": info["round"]}).items():
            fields.setdefault(f"{agent}.{name}", []).append(value)
        return rng.choice(np.flatnonzero(seen["action_mask"])) if seen["action_mask"].any() else None

    if seating.startswith("gymnasium"):
        interdictor = "random" if seating.endswith("random") else "greedy"
        env = gymnasium.make("interdiction/Evader-v0", interdictor=interdictor, **arguments)
        for seed in (2, None):
            (seen, info), reward = env.reset(seed=seed), 0.0
            while (action := note("evader", seen, reward, info)) is not None:
                seen, reward, _, _, info = env.step(action)
    else:
        interdictor = None if seating.endswith("both") else "greedy"
        env = pettingzoo.make("aec", "interdiction/Game-v0", interdictor=interdictor, **arguments)
        for seed in (2, None):
            env.reset(seed=seed)
            for agent in env.agent_iter():
                seen, reward, _, _, info = env.last()
                env.step(
                    note(agent, seen["observation"] | {"action_mask": seen["action_mask"]}, reward, info)
                )
    return {name: np.array(values) for name, values in fields.items()}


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


def freeze(folder):
    import torch
    from sb3_contrib import MaskablePPO

    env = gymnasium.make("interdiction/Evader-v0", generator="layered", budget=3, horizon=4, look_ahead=True)
    (folder / "env-spec.json").write_text(env.spec.to_json())
    sizes = {"layers": 1, "width": 4, "hidden": 8}
    model = MaskablePPO(ig.GraphPolicy, env, n_steps=16, batch_size=16, policy_kwargs=sizes, seed=0).learn(32)
    torch.nn.init.normal_(model.policy.scorer.direct.weight)  # so that its choices vary
    model.save(folder / "graph-policy.zip")
    record = {
        "plays": {f"{evader} {rule}": plays(evader, rule) for evader in EVADERS for rule in TIE_RULES},
        "draws": {generator: draws(generator) for generator in GENERATORS},
        "surface": surface(),
        "model_actions": model_actions(model),
    }
    (folder / "playthroughs.json").write_text(json.dumps(record, separators=(",", ":")))
    arrays = {
        f"{seating} {mode} {name}": values
        for seating, mode in itertools.product(SEATINGS, MODES)
        for name, values in trajectory(seating, mode).items()
    }
    np.savez_compressed(folder / "trajectories.npz", **arrays)


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
