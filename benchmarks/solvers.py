"""The interdictor's solvers beside the textbook model, and beside each other."""

import math
from collections.abc import Iterator, Sequence
from statistics import geometric_mean, mean

import interdiction_gym as ig
from benchmarks import textbook
from benchmarks.measuring import FAMILIES, Section, road_network, table, timed
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import SOLVERS
from interdiction_gym.game.state import bit_set
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.vital import most_vital

_LIMIT = 10  # seconds


def _our_value(instance: ig.Instance, known: Sequence[int], solver: str) -> tuple[float, float]:
    """The value, and the seconds for a cold solve with its tie rule."""
    game = Game(instance)
    outcome, seconds = timed(most_vital, game.solver_input, game.bit_string(bit_set(known)), solver)
    return math.inf if outcome.value == INFINITE else instance.unit.cost(outcome.value), seconds


def _known_sets(budget: int) -> Iterator[tuple[ig.Instance, list[int]]]:
    for family in FAMILIES:
        for index in range(2):
            instance = ig.Setting(family, budget=budget).instance("test", 0, index)
            paths = [played.path for played in ig.play(instance).rounds]
            for rounds in (1, 3, 5, 7, 9):
                yield instance, sorted(set(instance.known).union(*paths[:rounds]))


def _warm_up() -> None:
    instance = ig.example("example2")
    for solver in SOLVERS:
        ig.play(instance, solver=solver), ig.play(instance, "random", solver=solver)
    textbook.by_cpsat(instance, instance.known), textbook.by_highs(instance, instance.known)


def single_solves(_: int) -> str:
    _warm_up()
    times: dict[object, list[list[float]]] = {}
    for budget in (1, 3, 5, 10):
        problems = list(_known_sets(budget))
        columns = [[_our_value(*problem, solver) for problem in problems] for solver in ("auto", "cpsat")]
        for solve in (textbook.by_cpsat, textbook.by_highs):
            columns.append(
                [(found[0], seconds) for found, seconds in (timed(solve, *each) for each in problems)]
            )
        for row in zip(*columns, strict=True):
            if len({value for value, _ in row}) != 1:
                raise RuntimeError(f"The solvers disagree at budget {budget}: {row}")
            auto, cpsat, *baselines = (seconds for _, seconds in row)
            times.setdefault(budget, []).append([auto, cpsat, *baselines, min(baselines) / auto])
    times["All"] = [row for rows in times.values() for row in rows]
    rows = []
    for name, measured in times.items():
        auto, *slower, ratio = map(geometric_mean, zip(*measured, strict=True))
        rows.append(
            [name, f"{1e6 * auto:.0f} µs", *(f"{1e3 * each:.1f} ms" for each in slower), f"{ratio:.0f}"]
        )
    return table(
        ["Budget", "`auto`", "`cpsat`", "Textbook CP-SAT", "Textbook HiGHS", "Faster textbook / `auto`"], rows
    )


def _textbook_seconds(instance: ig.Instance) -> float:
    """With one worker: on models this small, CP-SAT is slower with more."""
    rounds, seconds = timed(textbook.greedy_game, instance, textbook.by_cpsat)
    if any(value != _our_value(instance, known, "auto")[0] for known, value in rounds):
        raise RuntimeError(f"The solvers disagree on {instance.name}.")
    return seconds


def _own_evader(turn: ig.Turn) -> list[int]:
    """A user's function, whose path is checked like any other."""
    return list(turn.shortest_path())


def _game_seconds(setting: ig.Setting, indices: range) -> list[float]:
    """The mean for ``play``, and for the textbook game."""
    instances = [setting.instance("test", 0, index) for index in indices]
    ours = mean(timed(ig.play, instance, _own_evader)[1] for instance in instances)
    return [ours, mean(map(_textbook_seconds, instances))]


def whole_games(_: int) -> str:
    _warm_up()
    rows = []
    for family in ("layered", "uniform"):
        for budget in (3, 5):
            setting = ig.Setting(family, budget=budget)
            # In turns, so that a slow spell of the machine does not fall on our few milliseconds alone.
            batches = [_game_seconds(setting, range(first, first + 20)) for first in range(0, 100, 20)]
            ours, theirs = map(mean, zip(*batches, strict=True))
            times = f"{1e3 * ours:.2f} ms", f"{1e3 * theirs:.0f} ms"
            rows.append([f"{family}, budget {budget}", *times, f"{theirs / ours:.0f}"])
    return table(["Greedy game", "`ig.play`", "Textbook CP-SAT", "Ratio"], rows)


def hard_solves(_: int) -> str:
    """Full information, where the two solvers differ most."""
    _warm_up()
    chicago, anaheim = (ig.load_network(road_network(name)) for name in ("ChicagoSketch", "Anaheim"))
    uniform = ig.Setting("uniform", budget=15).instance("test", 0, 0)
    problems = [
        ("Chicago Sketch", chicago, 584, 550, 5, 0),
        ("Chicago Sketch", chicago, 584, 550, 8, 2),
        ("Chicago Sketch", chicago, 584, 550, 10, 2),
        ("Anaheim", anaheim, 283, 337, 7, 4),
        ("uniform", uniform.network, uniform.source, uniform.target, 15, 0),
    ]
    rows = []
    for name, network, source, target, budget, hops in problems:
        runs = [
            timed(
                ig.most_vital_arcs,
                network,
                source,
                target,
                budget,
                protect_ends=hops,
                solver=s,
                time_limit=_LIMIT,
            )
            for s in SOLVERS
        ]
        if len({found for found, _ in runs if found.optimal}) > 1:
            raise RuntimeError(f"The solvers disagree on {name} at budget {budget}.")
        cells = [f"{seconds:.2f} s" if found.optimal else f"over {_LIMIT} s" for found, seconds in runs]
        rows.append([name, budget, hops, *cells])
    return table(["Network", "Budget", "Protected hops", *(f"`{solver}`" for solver in SOLVERS)], rows)


SECTIONS: dict[str, Section] = {"solves": single_solves, "games": whole_games, "hard-solves": hard_solves}
