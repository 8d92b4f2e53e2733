"""What the evader's observation needs of a game, found once: its scale, and the arcs that matter most."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.game import Game
from interdiction_gym.networks.ticks import cut_prices
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, new_labels, search, trace
from interdiction_gym.solvers.kernels.compiling import as_int, kernel, with_fixed_types
from interdiction_gym.solvers.paths.shortest_paths import distances_to_target

_MOST_RUNGS = 17
_RUNGS_WITHOUT_BUDGET = 6  # where his budget is hidden, the scale must not tell it
_NO_DELAYS = np.empty(0, np.int64)


class FixedFacts(NamedTuple):
    """What stays fixed during a game."""

    graph: Graph
    protected: Flags  # [m]
    delay: Ints  # [m], or empty if every block removes its arc
    cut_price: Ints  # [m] the budget that removing an arc takes
    to_target: Ints  # [n] with every arc open
    by_relevance: Ints  # arcs to fill the table with
    budget: int
    scale: float  # ticks
    cutoff: float  # ticks
    noisy: bool
    tie_rule: int


@with_fixed_types
@kernel
def _ladder(graph: Graph, protected: Flags, rungs: int) -> tuple[Ints, int, float]:
    """Up to ``rungs`` shortest paths, each without the unprotected arcs of those before.

    Returns their arcs, how far their costs rise, and the mean cost of an arc.
    """
    labels, closed = new_labels(graph), np.zeros(len(protected), np.bool_)
    arcs, count, rise, total = np.empty(rungs * len(graph.from_source), np.int64), as_int(0), 0, 0.0
    for _ in range(rungs):
        cost = search(graph, closed, graph.source, as_int(INFINITE), labels)
        if cost == INFINITE:
            break
        end = trace(graph, labels, graph.source, arcs, count)
        for arc in arcs[count:end]:
            closed[arc] = not protected[arc]
        count, rise, total = end, cost - graph.from_source[graph.target], total + cost
    return arcs[:count], rise, total / count


@with_fixed_types
@kernel
def _ways_through(graph: Graph) -> tuple[Ints, NDArray[np.float64]]:
    """[n] each node's distance to the target, and [m] the least cost of a way through each arc."""
    to_target = distances_to_target(graph, np.zeros(len(graph.tail), np.bool_))
    through = np.full(len(graph.tail), float(INFINITE))
    for arc in range(len(through)):
        tail, head = graph.tail[arc], graph.head[arc]
        if head != graph.source and tail != graph.target:
            through[arc] = float(graph.from_source[tail]) + graph.cost[arc] + to_target[head]
    return to_target, through


def _ladder_and_scale(game: Game) -> tuple[Ints, float]:
    given, graph = game.solver_input, game.graph
    rungs = (
        min(given.budget + 1, _MOST_RUNGS) if game.instance.evader_sees == "all" else _RUNGS_WITHOUT_BUDGET
    )
    on_ladder, rise, mean_cost = _ladder(graph, given.protected, rungs)
    return on_ladder, float(max(rise, mean_cost / 2) or graph.cost.max() or 1)


def game_scale(game: Game) -> float:
    """In ticks: how far the ladder's costs rise, which is about what blocking can add to a round."""
    return _ladder_and_scale(game)[1]


def fixed_facts(game: Game, rows: int) -> FixedFacts:
    given, graph, (on_ladder, scale) = game.solver_input, game.graph, _ladder_and_scale(game)
    to_target, through = _ways_through(graph)
    last = min(rows, len(through)) - 1
    near = (through <= np.partition(through, last)[last]).nonzero()[0]
    by_relevance = np.concatenate([on_ladder, near[through[near].argsort(kind="stable")[:rows]]])
    return FixedFacts(
        graph, given.protected, _NO_DELAYS if game.delay is None else game.delay,
        cut_prices(game.instance.network), to_target, by_relevance, given.budget, scale,
        float(min(game.cutoff, 1e300)), game.instance.observed_cost is not None, given.tie_rule,
    )  # fmt: skip
