"""Environment steps, and what a second core adds."""

import time
from collections.abc import Iterator
from typing import Any

import gymnasium
import numpy as np

import interdiction_gym as ig
from benchmarks.measuring import FAMILIES, Section, in_fresh_process, peak_memory, table, timed
from benchmarks.own_games import small_world

_ENVS, _GAME_STEPS, _TURNS = 64, 11, 8  # a game is ten steps, and the step that resets it
_POOL: dict[str, Any] = {"pool": 200}
_ONE_ROUND: dict[str, Any] = {"depth": 1, "reward": "gain"}
_VIEWS: dict[str, dict[str, Any]] = {
    "`flat`": {"view": "flat"} | _POOL,
    "`compact`": {"view": "compact"} | _POOL,
    "`compact`, no pool": {"view": "compact"},
    "`flat`, depth 1, `gain`": {"view": "flat"} | _ONE_ROUND | _POOL,
    "`compact`, depth 1, `gain`": {"view": "compact"} | _ONE_ROUND | _POOL,
    "`compact`, depth 1, `gain`, no pool": {"view": "compact"} | _ONE_ROUND,
    "`compact`, depth 9, `gain`": {"view": "compact", "depth": 9, "reward": "gain"} | _POOL,
}


def _random_games(jobs: int = 1, **arguments: Any) -> Iterator[None]:
    """Each turn of this plays one game in every environment. The first, which loads the kernels, is over."""
    envs = gymnasium.make_vec("interdiction/Evader-v0", _ENVS, jobs=jobs, **arguments)

    def games() -> Iterator[None]:
        info, rng = envs.reset(seed=0)[1], np.random.default_rng(0)
        while True:
            for _ in range(_GAME_STEPS):
                info = envs.step((rng.random(_ENVS) * info["action_mask"].sum(axis=1)).astype(int))[-1]
            yield

    next(playing := games())
    return playing


def _processor_seconds(games: Iterator[None]) -> float:
    began = time.process_time()
    next(games)
    return time.process_time() - began


def steps(_: int) -> str:
    """The views take turns, since a machine's speed drifts."""
    settings = {name: ig.Setting(name) for name in FAMILIES} | {
        "Small world": ig.Setting(small_world, budget=3)
    }
    columns = []
    for setting in settings.values():
        views = [_random_games(setting=setting, **arguments) for arguments in _VIEWS.values()]
        seconds = np.mean([list(map(_processor_seconds, views)) for _ in range(_TURNS)], axis=0)
        columns.append([f"{round(_ENVS * _GAME_STEPS / each, -2):,.0f}" for each in seconds])
    (early, late), _ = in_fresh_process(peaks_while_stepping)
    memory = f"Without a pool, peak memory is {early} MB after 50,000 steps, and {late} MB after 500,000."
    return f"{table(['View', *settings], zip(_VIEWS, *columns, strict=True))}\n\n{memory}"


def peaks_while_stepping() -> list[int]:
    games, peaks = _random_games(view="compact"), []
    for more_steps in (50_000, 450_000):
        for _ in range(more_steps // (_ENVS * _GAME_STEPS)):
            next(games)
        peaks.append(peak_memory())
    return peaks


def workers(_: int) -> str:
    both = [_random_games(jobs, view="compact", depth=9, reward="gain") for jobs in (1, 2)]
    times = {
        "64 compact environments at depth 9": np.sum(
            [[timed(next, each)[1] for each in both] for _ in range(25)], 0
        ),
        "`evaluate` of `beam` on 300 instances, with start-up": [
            timed(ig.evaluate, ig.Setting("layered"), "beam", count=300, jobs=jobs)[1] for jobs in (1, 2)
        ],
    }
    rows = [[name, f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"] for name, (one, two) in times.items()]
    return table(["Work", "One worker", "Two", "Ratio"], rows)


SECTIONS: dict[str, Section] = {"steps": steps, "workers": workers}
