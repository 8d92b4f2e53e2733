"""Environment steps, workers and training."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import gymnasium
import numpy as np

import interdiction_gym as ig
from benchmarks.against_release import comparison
from benchmarks.measuring import FAMILIES, Section, in_fresh_process, peak_memory, table, timed
from interdiction_gym.game import block_queries, rollouts

# A game is ten steps and the step that resets it. Each call plays new instances, the same in both versions.
_VECTOR_STEPS = """
import gymnasium, interdiction_gym, numpy as np
envs = gymnasium.make_vec("interdiction/Evader-v0", 64, jobs=1, generator={family!r}, look_ahead={look_ahead})
seen, rng = envs.reset(seed=0)[0], np.random.default_rng(0)
def work():
    global seen
    for _ in range(11):
        seen = envs.step((rng.random(64) * seen["action_mask"].sum(axis=1)).astype(int))[0]
"""


@contextmanager
def _stopwatches(**methods: tuple[Any, str]) -> Iterator[dict[str, float]]:
    """Adds up the seconds spent in each method. A profiler would slow the Python parts alone."""
    seconds = dict.fromkeys(methods, 0.0)

    def watched(name: str, method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            began = time.perf_counter()
            result = method(*arguments, **keywords)
            seconds[name] += time.perf_counter() - began
            return result

        return call

    with ExitStack() as stack:
        for name, (owner, method) in methods.items():
            stack.enter_context(mock.patch.object(owner, method, watched(name, getattr(owner, method))))
        yield seconds


def _wander(
    env: Any, steps: int, rng: np.random.Generator, meter: Callable[[], float] = float
) -> tuple[float, float]:
    """Random legal steps. Returns the seconds inside ``step``, and how far the meter ran there."""
    seconds, metered, (seen, _) = 0.0, 0.0, env.reset(seed=int(rng.integers(2**31)))
    for draw in rng.random(steps):
        before = meter()
        (seen, _, done, _, _), taken = timed(env.step, int(draw * seen["action_mask"].sum()))
        seconds, metered = seconds + taken, metered + meter() - before
        if done:
            seen, _ = env.reset()
    return seconds, metered


def steps(_: int) -> str:
    rows, count = [], 20_000
    for mode in ("path", "arc"):
        for look_ahead in (False, True):
            env = gymnasium.make("interdiction/Evader-v0", action_mode=mode, look_ahead=look_ahead).unwrapped
            _wander(env, 50, np.random.default_rng(0))
            with _stopwatches(
                one=(block_queries.BlockQueries, "_solve"), many=(rollouts, "_look_ahead_from")
            ) as inside:
                seconds, solves = _wander(env, count, np.random.default_rng(1), lambda: sum(inside.values()))
            cells = (f"{1e6 * each / count:.0f} µs" for each in (seconds, solves))
            rows.append([f"`{mode}`{', look-ahead' * look_ahead}", *cells, f"{seconds / solves:.2f}"])
    return table(["Mode", "Step", "Solves inside it", "Ratio"], rows)


def vector_steps(_: int) -> str:
    works = {
        f"`{family}`{', look-ahead' * look_ahead}": _VECTOR_STEPS.format(family=family, look_ahead=look_ahead)
        for look_ahead in (False, True)
        for family in FAMILIES
    }
    return comparison(works, turns=11)


def _vector_seconds() -> list[float]:
    """With one worker and with two. They take turns game by game, since a machine's speed drifts."""
    both = [gymnasium.make_vec("interdiction/Evader-v0", 64, jobs=jobs, look_ahead=True) for jobs in (1, 2)]
    for envs in both:
        envs.reset(seed=0)
    games = [
        [sum(timed(envs.step, np.zeros(64, int))[1] for _ in range(11)) for envs in both] for _ in range(41)
    ]
    for envs in both:
        envs.close()
    return np.sum(games[1:], axis=0).tolist()  # the first game loads the kernels


def _evaluation_seconds() -> list[float]:
    return [timed(ig.evaluate, ig.Setting("layered"), "beam", count=160, jobs=jobs)[1] for jobs in (1, 2)]


def workers(_: int) -> str:
    times = {
        "64 vector environments with look-ahead": _vector_seconds(),
        "`evaluate` of `beam` on 160 instances, with start-up": _evaluation_seconds(),
    }
    rows = [[name, f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"] for name, (one, two) in times.items()]
    return table(["Work", "One worker", "Two", "Ratio"], rows)


def training(_: int) -> str:
    from sb3_contrib import MaskablePPO

    from interdiction_gym.envs.sb3_vector import ShardedVecEnv
    from interdiction_gym.training import imitation, validation

    watched = {
        "planner": (imitation, "slot_losses"),
        "labelling": (imitation.Imitation, "_collect"),
        "imitation": (imitation.Imitation, "learn"),
        "environments": (ShardedVecEnv, "step_wait"),
        "rollouts": (MaskablePPO, "collect_rollouts"),
        "updates": (MaskablePPO, "train"),
        "validation": (validation.Validation, "score"),
    }
    with tempfile.TemporaryDirectory() as folder, _stopwatches(**watched) as spent:
        _run, total = timed(
            lambda: ig.train(Path(folder) / "run", generator="layered", imitation_steps=5000, steps=5000)
        )
    parts = {
        "Imitation: the planner's labels": spent["planner"],
        "Imitation: playing": spent["labelling"] - spent["planner"],
        "Imitation: gradient steps": spent["imitation"] - spent["labelling"],
        "PPO: environments": spent["environments"],
        "PPO: choosing actions": spent["rollouts"] - spent["environments"],
        "PPO: gradient steps": spent["updates"],
        "Validation": spent["validation"],
    }
    parts["Start-up and checkpoints"] = total - sum(parts.values())
    return table(
        ["Part", "Seconds", "Share"], [[n, f"{s:.1f}", f"{s / total:.0%}"] for n, s in parts.items()]
    )


def peaks_while_stepping(marks: list[int]) -> list[int]:
    """One instance throughout, so that its cache is never dropped with the game."""
    instance = ig.Setting("uniform", budget=8).instance("test", 0, 0)
    env, rng, sizes = (
        gymnasium.make("interdiction/Evader-v0", instance=instance),
        np.random.default_rng(0),
        [],
    )
    for done, mark in zip([0, *marks], marks, strict=False):
        for _ in range((mark - done) // 10_000):
            _wander(env, 10_000, rng)
        sizes.append(peak_memory())
    return sizes


def memory(_: int) -> str:
    marks = [10_000, 100_000, 300_000, 1_000_000]
    sizes, _peak = in_fresh_process(peaks_while_stepping, marks)
    return table(
        ["Steps", *(f"{mark:,}" for mark in marks)], [["Peak memory", *(f"{size} MB" for size in sizes)]]
    )


SECTIONS: dict[str, Section] = {
    "steps": steps,
    "vector-steps": vector_steps,
    "workers": workers,
    "training-time": training,
    "memory": memory,
}
