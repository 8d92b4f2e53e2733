"""The one-shot problem where it is hard: the literature's grids beside the textbook model, and a city."""

import time
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any
from unittest import mock

import interdiction_gym as ig
from benchmarks import textbook
from benchmarks.measuring import Section, in_fresh_process, network_file, road_network, table
from interdiction_gym.networks.network import Network

_GRID_FILES = {10: (3, 5, 10), 20: (3, 5), 30: (3,)}  # budgets by side
_DRAWS = 10
_TEXTBOOK_LIMIT, _CITY_LIMIT = 20, 20  # seconds


def processor_time(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments, **keywords), time.process_time() - began


def _grid_classes() -> Iterator[tuple[str, list[tuple[Network, int]]]]:
    for side in (8, 12):
        setting = ig.Setting(f"israeli-wood:side={side}")
        networks = [setting.instance("test", 0, index).network for index in range(_DRAWS)]
        for budget in (5, 10):
            yield f"`israeli-wood`, side {side}, budget {budget}", [(each, budget) for each in networks]
    for side, budgets in _GRID_FILES.items():
        name = f"Grid{side}x{side}_100-100_0"
        network = ig.load_network(network_file(f"{name}.txt"), ig.ReadOptions(block_delay="delay"))
        yield f"`{name}`, budget {', '.join(map(str, budgets))}", [(network, budget) for budget in budgets]


def _grid_seconds(network: Network, budget: int) -> tuple[float, float, float, bool]:
    """For the textbook model, for the value and for the tie too; and whether the textbook model finished."""
    problem = network, network.source, network.target, budget
    (least, most), theirs = processor_time(textbook.delays_by_cpsat, network, budget, _TEXTBOOK_LIMIT)
    proved, for_value = processor_time(ig.most_vital_arcs, *problem, any_optimal=True)
    settled, for_tie = processor_time(ig.most_vital_arcs, *problem)
    if not least <= proved.value == settled.value <= most:
        raise RuntimeError(f"The solvers disagree on {network} at budget {budget}.")
    return theirs, for_value, for_tie, least == most


def grids(_: int) -> str:
    _grid_seconds(ig.Setting("israeli-wood:side=3").instance("test", 0, 0).network, 2)  # loads the solvers
    runs = {name: [_grid_seconds(*each) for each in problems] for name, problems in _grid_classes()}
    runs["All"] = [run for each in runs.values() for run in each]
    rows = []
    for name, each in runs.items():
        *seconds, finished = zip(*each, strict=True)
        theirs, *ours = map(geometric_mean, seconds)
        cells = [cell for own in ours for cell in (f"{1e3 * own:.1f} ms", f"{theirs / own:.0f}")]
        rows.append([name, len(each), f"{1e3 * theirs:,.0f} ms", finished.count(False), *cells])
    header = "Textbook CP-SAT", "Unproved", "`any_optimal`", "Times as fast", "Tie settled", "Times as fast"
    return table(["Class", "Problems", *header], rows)


def _loaded_city() -> Network:
    city = ig.load_network(road_network("Philadelphia"))
    for factor in (None, 1):  # loads both searches
        ig.most_vital_arcs(city, 9357, 10714, 1, delay_factor=factor)
    return city


def _within(seconds: float, *problem: Any, **options: Any) -> tuple[Any, float]:
    """The time limit counts processor time here, so that other work on the machine does not shorten it."""
    with mock.patch.object(time, "monotonic", time.process_time):
        return processor_time(ig.most_vital_arcs, *problem, time_limit=seconds, **options)


def solve_city(source: int, target: int, budget: int) -> list[Any]:
    city, near = _loaded_city(), []

    def watch(found: Any) -> None:
        if found.gap is not None and found.gap <= 0.01:
            near.append(time.process_time() - began)

    began = time.process_time()
    found, seconds = _within(_CITY_LIMIT, city, source, target, budget, protect_ends=4, progress=watch)
    near += [seconds] * found.optimal
    times = f"{near[0]:.1f} s" if near else "never", f"{seconds:.1f} s"
    return [f"{found.value:.2f}", f"{found.upper_bound:.2f}", f"{found.gap:.2%}", *times]


def city_cases(_: int) -> str:
    rows = []
    for source, target, budget in ((12566, 11587, 3), (9357, 10714, 10)):
        cells, peak = in_fresh_process(solve_city, source, target, budget)
        rows.append([f"{source} to {target}", budget, *cells, f"{peak} MB"])
    return table(
        ["Route", "Budget", "Value", "Upper bound", "Gap", "Within 1% after", "Time", "Peak memory"], rows
    )


SECTIONS: dict[str, Section] = {"grids": grids, "city-cases": city_cases}
