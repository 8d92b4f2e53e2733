"""The time to a first result in a new process, before and after ``interdict compile``."""

import os
import subprocess
import sys
import tempfile
from statistics import median

from benchmarks.measuring import ROOT, Section, table

_EPISODE = """
import gymnasium, interdiction_gym
env, over = gymnasium.make("interdiction/Evader-v0"), False
env.reset(seed=0)
while not over:
    over = env.step(0)[2]
"""
_VITAL = """
import interdiction_gym as ig
ig.most_vital_arcs(ig.example("example1").network, 1, 4, 2, delay_factor=1)
"""
# It is at full speed once the work clock has not stood still for so many steps, whose time is then taken off.
_FULL_SPEED = """
import gymnasium, interdiction_gym, numpy as np, time
from interdiction_gym.runtime.progress import work_clock
envs, rng = gymnasium.make_vec("interdiction/Evader-v0", 64, view="compact", jobs=1), np.random.default_rng(0)
info, calm = envs.reset(seed=0)[1], 0
while calm < 300:
    if not calm:
        since, left_out = time.process_time(), work_clock.left_out
    info = envs.step((rng.random(info["action_mask"].shape) * info["action_mask"]).argmax(1))[-1]
    calm = calm + 1 if work_clock.left_out == left_out else 0
print("Seconds at full speed:", time.process_time() - since)
"""
_COMMAND = "-m", "interdiction_gym"
JOBS = {
    "`interdict --help`": (*_COMMAND, "--help"),
    "`interdict play example1`": (*_COMMAND, "play", "example1"),
    "`most_vital_arcs` on that example, with delays": ("-c", _VITAL),
    "One game of `Evader-v0`": ("-c", _EPISODE),
    "64 compact environments, until they run at full speed": ("-c", _FULL_SPEED),
}


def processor_seconds(arguments: tuple[str, ...], cache: str) -> float:
    """Of Python with these arguments and its workers, with the kernels in this folder."""
    before, env = os.times(), os.environ | {"NUMBA_CACHE_DIR": cache}
    output = subprocess.check_output([sys.executable, *arguments], cwd=ROOT, env=env, text=True)
    after, afterwards = os.times(), float(output.partition("Seconds at full speed:")[2] or 0)
    return (
        after.children_user
        + after.children_system
        - before.children_user
        - before.children_system
        - afterwards
    )


def _from_empty(arguments: tuple[str, ...]) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return processor_seconds(arguments, cache)


def start_up(_: int) -> str:
    jobs = JOBS | {"`interdict compile`": (*_COMMAND, "compile")}
    cold = [_from_empty(arguments) for arguments in JOBS.values()]
    with tempfile.TemporaryDirectory() as cache:
        cold.append(processor_seconds((*_COMMAND, "compile"), cache))
        warm = [median(processor_seconds(arguments, cache) for _ in range(3)) for arguments in jobs.values()]
    rows = [
        [name, f"{first:.1f} s", f"{later:.1f} s"]
        for name, first, later in zip(jobs, cold, warm, strict=True)
    ]
    return table(["Job", "Nothing compiled", "All compiled"], rows)


SECTIONS: dict[str, Section] = {"start-up": start_up}
