"""How the frozen suites were made: python -m benchmarks.build_suites NAME.

A suite's file is never rebuilt once it is released. A change takes a new name.
"""

import sys
from dataclasses import dataclass
from itertools import product
from typing import Any

import interdiction_gym as ig
from interdiction_gym.cli.output import progress_bar
from interdiction_gym.networks.suites import (
    SUITES,
    Entry,
    from_columns,
    open_suite,
    suite_bytes,
    suite_file,
    to_columns,
)
from interdiction_gym.runtime.files import check_writable, write_file
from interdiction_gym.runtime.workers import Workers

FAMILIES = ("layered", "uniform", "ba")
SMALL = ("layered:layers=6:min_width=3:max_width=4", "uniform:nodes=14", "ba:nodes=16:links=4:core=4")


@dataclass(frozen=True)
class Blueprint:
    settings: list[dict[str, Any]]
    each: int  # instances of a setting
    planners: tuple[str, ...]  # the best of their plans is stored
    streams: int | None = None  # the settings take this many in turn; by default each has its own


BLUEPRINTS = {
    "smoke-v1": Blueprint(
        [{"generator": name, "budget": 3, "horizon": 5} for name in FAMILIES], 4, ("exact",)
    ),
    "small-v1": Blueprint(
        [{"generator": name, "budget": budget, "horizon": 5} for name in SMALL for budget in (2, 3)],
        20,
        ("exact:time_limit=none",),
    ),
    "standard-v1": Blueprint(
        [
            {"generator": name, "budget": budget, "noise": noise}
            for name in FAMILIES
            for budget in (3, 5, 8)
            for noise in (0.0, 0.2)
        ],
        40,
        ("beam:width=64:candidates=16",),
    ),
    "transfer-v1": Blueprint(
        [
            {"generator": f"{name}:nodes={nodes}", "budget": 3, "horizon": 20}
            for name in ("grid", "geometric")
            for nodes in (200, 500, 1000)
        ],
        15,
        ("beam:width=12",),
    ),
    "opponents-v1": Blueprint([{"generator": name} for name in FAMILIES], 100, ("guided-v2:width=32",)),
    "hidden-v1": Blueprint(
        [
            {"generator": name, **variant}
            for variant in ({"detection": 0.7}, {"evader_sees": "blocks"}, {"evader_sees": "adjacent"})
            for name in FAMILIES
        ],
        40,
        (),
        streams=len(FAMILIES),  # the three variants are played on the same networks
    ),
}


# Suites that keep another's instances: that suite, and the planner who tries to better its plans.
REPLANNED = {"standard-v2": ("standard-v1", "guided-v2:width=96:candidates=14")}


def _entry(name: str, setting: str, episode: ig.Episode) -> Entry:
    return Entry(
        name, setting, [list(played.path) for played in episode.rounds], episode.loss, episode.optimal
    )


def replan(task: tuple[str, int]) -> tuple[Entry, None]:
    earlier, planner = REPLANNED[task[0]]
    entry, episode = (
        open_suite(earlier).entries[task[1]],
        ig.play(open_suite(earlier).instance(task[1]), planner),
    )
    return _entry(
        entry.name, entry.setting, episode
    ) if entry.loss is None or episode.loss < entry.loss else entry, None


def freeze(task: tuple[str, int, int]) -> tuple[Entry, dict[str, Any]]:
    suite, position, index = task
    blueprint = BLUEPRINTS[suite]
    setting = ig.Setting(**blueprint.settings[position])
    seed = 1000 * list(SUITES).index(suite) + position % (blueprint.streams or len(blueprint.settings))
    columns = to_columns(setting.instance("suite", seed, index))
    instance = from_columns(columns, f"{suite}-{position * blueprint.each + index:03d}")
    if not blueprint.planners:
        return Entry(instance.name, setting.label, [], None, False), columns
    best = min(
        (ig.play(instance, planner) for planner in blueprint.planners), key=lambda episode: episode.loss
    )
    return _entry(instance.name, setting.label, best), columns


def build(suite: str, jobs: int) -> None:
    check_writable(suite_file(suite), overwrite=False)
    work: Any = replan if suite in REPLANNED else freeze
    tasks: list[Any]
    if suite in REPLANNED:
        tasks = [(suite, index) for index in range(len(open_suite(REPLANNED[suite][0]).entries))]
    else:
        tasks = list(product([suite], range(len(BLUEPRINTS[suite].settings)), range(BLUEPRINTS[suite].each)))
    frozen: dict[int, Any] = {}
    with Workers(jobs).start() as pool, progress_bar(suite) as progress:
        for number, result in pool.map(work, tasks):
            frozen[number] = result
            progress(len(frozen), len(tasks))
    entries, instances = zip(*(frozen[number] for number in range(len(tasks))), strict=True)
    write_file(
        suite_file(suite), suite_bytes(entries, REPLANNED[suite][0] if suite in REPLANNED else instances)
    )


if __name__ == "__main__":
    build(sys.argv[1], jobs=int(sys.argv[2]) if len(sys.argv) > 2 else 0)
