"""This checkout beside the first release, in one run. The two take turns, since a machine's speed drifts."""

import io
import os
import subprocess
import sys
import tarfile
from collections.abc import Mapping
from pathlib import Path
from statistics import median

from benchmarks.measuring import FAMILIES, ROOT, Section, road_network, table

RELEASE = "07599da"

# Defines ``work`` by the code that it is sent. For each line it prints the processor time of a call, and a
# checksum of what that returns. The first call, which loads the solvers, goes to ``warm_up`` if there is one.
_TIMER = """
import sys, time, zlib
exec(sys.argv[1])
for turn, _ in enumerate(sys.stdin):
    began = time.process_time()
    result = (work if turn else globals().get("warm_up", work))()
    print(time.process_time() - began, zlib.crc32(repr(result).encode()), flush=True)
"""
_CITY = """
import interdiction_gym as ig
def drawn(horizon, count):
    setting = ig.Setting(network={file!r}, budget={budget}, protect_ends={hops}, horizon=horizon)
    return [setting.instance("test", 0, index) for index in range(count)]
short, long = drawn(8, 1), drawn(30, {count})
warm_up = lambda: [ig.play(short[0], evader).loss for evader in ("random", "algorithm1", {evader!r})]
work = lambda: [[(r.blocked, r.path, r.cost) for r in ig.play(each, {evader!r}).rounds] for each in long]
"""
_BEAM = f"""
import interdiction_gym as ig
instances = [ig.Setting(family).instance("test", 0, index) for family in {FAMILIES} for index in range(2)]
work = lambda: [ig.play(instance, "beam").loss for instance in instances]
"""
_STEPS = """
import gymnasium, interdiction_gym
envs = [gymnasium.make("interdiction/Evader-v0", generator=name, **{arguments}) for name in {families}]
def work():
    for env in envs:
        for seed in range(25):
            (seen, _), done = env.reset(seed=seed), False
            while not done:
                seen, _, done, _, _ = env.step(seed % seen["action_mask"].sum())
"""


def _release_folder() -> Path:
    folder = ROOT / "runs" / f"release-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, "interdiction_gym"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def seconds_then_and_now(code: str, turns: int = 9) -> list[tuple[float, float]]:
    """Of the ``work()`` that this code defines, for each turn after a first that loads the solvers."""
    timers = [
        subprocess.Popen(
            [sys.executable, "-c", _TIMER, code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
            cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)},
        )
        for folder in (_release_folder(), ROOT)
    ]  # fmt: skip

    def once(timer: subprocess.Popen[str]) -> list[str]:
        assert timer.stdin and timer.stdout
        print(file=timer.stdin, flush=True)
        return timer.stdout.readline().split()

    with timers[0] as then, timers[1] as now:
        pairs = [(once(then), once(now)) for _ in range(turns + 1)][1:]
    if any(old_result != new_result for (_, old_result), (_, new_result) in pairs):
        raise RuntimeError(f"The release gives another result for this work: {code}")
    return [(float(old), float(new)) for (old, _), (new, _) in pairs]


def comparison(works: Mapping[str, str], turns: int = 9) -> str:
    rows = []
    for name, code in works.items():
        pairs = seconds_then_and_now(code, turns)
        times = (f"{median(each):.2f} s" for each in zip(*pairs, strict=True))
        rows.append([name, *times, f"{median(then / now for then, now in pairs):.2f}"])
    return table(["Work", f"At {RELEASE}", "Now", "Times as fast"], rows)


def small_games(_: int) -> str:
    works = {"`beam`, 6 games": _BEAM}
    for mode, look_ahead in (("path", False), ("path", True), ("arc", False)):
        code = _STEPS.format(arguments={"action_mode": mode, "look_ahead": look_ahead}, families=FAMILIES)
        works[f"One environment, `{mode}`{', look-ahead' * look_ahead}, 75 games"] = code
    return comparison(works)


def city_games(_: int) -> str:
    works = {}
    for evader, name, budget, hops, count in (
        ("algorithm1", "Philadelphia", 3, 3, 3),
        ("rollout", "ChicagoSketch", 5, 2, 3),
    ):
        title = f"`{evader}`, {name}, budget {budget}, {hops} protected hops, {count} game{'s' * (count > 1)}"
        works[title] = _CITY.format(
            file=road_network(name), budget=budget, hops=hops, count=count, evader=evader
        )
    return comparison(works, turns=1)


SECTIONS: dict[str, Section] = {"against-release": small_games}
