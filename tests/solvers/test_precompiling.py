"""``interdict compile`` leaves no kernel out, and every kernel computes the same when interpreted."""

import collections
import importlib
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import gymnasium
import numba
import numpy as np
import pettingzoo
import pytest

import interdiction_gym as ig
from interdiction_gym.cli.precompiling import rehearse
from interdiction_gym.game.rules import TIE_RULES
from interdiction_gym.registry import EVADERS, GENERATORS, INTERDICTORS
from interdiction_gym.solvers import vital
from interdiction_gym.solvers.kernels.compiling import KERNELS, Kernel, interpreter
from interdiction_gym.solvers.kernels.interpreting import reach

SMALL = {"generator": "ba:nodes=12:links=3", "budget": 2, "horizon": 3}
VARIANTS = [
    {},
    {"noise": 0.2},
    {"uncertainty": 1},
    {"delay_factor": 1.5},
    {"detection": 0.5},
    {"evader_sees": "adjacent"},
]
ENVIRONMENTS = [
    {"look_ahead": True, "candidates": 7},
    {"candidate_rule": "varied", "view": "flat", "tie_rule": "scrambled"},
    {"action_mode": "arc", "tie_rule": "semi-oracle"},
    {"view": "compact", "candidates": 7},
    {"view": "compact", "depth": 2, "reward": "gain", "tie_rule": "scrambled"},
]


def users_jobs():
    """Far more than the rehearsal does, and written apart from it."""
    for generator in GENERATORS._built_in:
        ig.Setting(generator, budget=1).instance("test", 0, 0)
    small = ig.Setting(**SMALL).instance("test", 0, 0)
    ig.Setting(network=small.network, budget=1).instance("test", 0, 0)
    for evader in set(EVADERS._built_in) - {"clairvoyant", "pretrained-v1", "guided-v1"}:
        ig.play(ig.example("example1") if evader in ("exact", "beam") else small, evader)
    for interdictor in INTERDICTORS._built_in:
        ig.play(small, "rollout", interdictor=interdictor)
    for variant in VARIANTS:
        for options in ENVIRONMENTS if "evader_sees" not in variant else [{}]:
            env = gymnasium.make("interdiction/Evader-v0", **SMALL, **variant, **options)
            env.reset(seed=1)
            env.step(env.unwrapped.action_masks().nonzero()[0][-1])
        game = pettingzoo.make("aec", "interdiction/Game-v0", **SMALL, **variant, interdictor=None)
        game.reset(seed=2)
        for _ in game.agent_iter(4):
            game.step(game.last()[0]["action_mask"].argmax())
    for options in ENVIRONMENTS[-2:]:
        envs = gymnasium.make_vec("interdiction/Evader-v0", 2, **SMALL, **options, noise=0.2)
        masks = envs.reset(seed=3)[1]["action_mask"]
        for _ in range(8):
            masks = envs.step(masks.sum(axis=1) - 1)[-1]["action_mask"]
    ig.play(small, "rollout:depth=2")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vital, "_INLINE", np.array([-1]))  # every solve is long
        for solver, tie_rule in zip(("auto", "cpsat", "search"), TIE_RULES, strict=True):
            ig.play(small, solver=solver, tie_rule=tie_rule)
            ig.most_vital_arcs(small.network, small.source, small.target, 3, delay_factor=2, solver=solver)


def copied(value):
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(copied, value))
    if isinstance(value, np.ndarray) and value.flags.writeable:
        return value.copy()
    return value


def exactly(value):
    if isinstance(value, tuple):
        return [exactly(item) for item in value]
    return (value.dtype, value.shape, value.tobytes()) if isinstance(value, np.ndarray) else repr(value)


def audit():
    """Each call from Python runs both ways, until its kernel has been compared often enough."""
    calls, differing = collections.Counter(), set()

    def both_ways(kernel, *arguments):
        call, twins = (kernel, tuple(map(numba.typeof, arguments))), copied(arguments)
        result = kernel.compile(call[1])(*arguments)
        calls[call] += 1
        due = calls[call] <= 40 or calls[call] in range(0, 1000, 50)
        if due and exactly((interpreter.run(kernel.py_func, twins), twins)) != exactly((result, arguments)):
            differing.add(kernel.py_func.__name__)
        return result

    root = Path(ig.__file__).parent
    for source in root.rglob("*.py"):
        if "solvers.compiling import" in source.read_text():
            importlib.import_module(".".join(source.relative_to(root.parent).with_suffix("").parts))
    Kernel.__call__, interpreter.patience = both_ways, math.inf
    rehearse()
    rehearsed = set(calls)
    reached = set().union(*(reach(kernel.py_func) for kernel, _ in rehearsed))
    users_jobs()
    return {
        "unreached": [name for name, kernel in KERNELS.items() if kernel.py_func not in reached],
        "unrehearsed": [f"{kernel.py_func.__name__}{types}" for kernel, types in set(calls) - rehearsed],
        "differing": sorted(differing),
    }


@pytest.fixture(scope="module")
def found():
    """The audit, in a process of its own, where no call passes the dispatcher by."""
    code = "from interdiction_gym.solvers.kernels import compiling; "
    code += "compiling.with_fixed_types = lambda kernel: kernel; "
    code += "import json, test_precompiling; print(json.dumps(test_precompiling.audit()))"
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path])}
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=env))


def test_the_rehearsal_reaches_every_kernel(found):
    assert found["unreached"] == [], "Add a job to cli/precompiling.py."


def test_users_jobs_pass_no_types_that_the_rehearsal_does_not(found):
    assert found["unrehearsed"] == [], "Pass the usual types, or add a job to cli/precompiling.py."


def test_every_kernel_gives_the_same_bits_when_interpreted(found):
    assert found["differing"] == [], "solvers/interpreting.py says what to look for."


def test_after_the_command_nothing_is_left_to_compile(interdict):
    assert interdict("compile").status == 0
    assert interdict("compile").out == "Every kernel is compiled already.\n"
