"""The arc-disjoint evader of the paper's Section 4."""

import numpy as np

from interdiction_gym.game.game import Arcs, Game
from interdiction_gym.game.views import Turn
from interdiction_gym.solvers.graph import INFINITE, build_graph
from interdiction_gym.solvers.paths import closing, distances_to_target, shortest_path


def cheapest_disjoint_pair(game: Game, blocked: Arcs) -> tuple[Arcs, Arcs] | None:
    """Two open paths with no arc in common and the least total cost, the cheaper first.

    This is a min-cost flow of two units by successive shortest paths, so that ties fall by the game's
    path order and not by a library's version.
    """
    (graph, removed), first = game.under(blocked), list(game.shortest(blocked).path)
    closed = closing(graph, removed)
    potential = distances_to_target(graph, closed)
    closed |= (potential[graph.tail] == INFINITE) | (potential[graph.head] == INFINITE)
    reduced = np.where(closed, 0, graph.cost + potential[graph.head] - potential[graph.tail])
    tail, head = graph.tail.copy(), graph.head.copy()
    tail[first], head[first] = graph.head[first], graph.tail[first]
    residual = build_graph(len(potential), tail, head, reduced, graph.source, graph.target)
    cost, second = shortest_path(residual, np.flatnonzero(closed))
    if cost == INFINITE:
        return None
    unused = np.ones(len(tail), bool)
    unused[list(set(first) ^ set(second.tolist()))] = False
    cheaper = game.shortest(blocked, np.flatnonzero(unused).tolist()).path
    unused[list(cheaper)] = True
    return cheaper, game.shortest(blocked, np.flatnonzero(unused).tolist()).path


class Disjoint:
    """Walks a cheapest pair of arc-disjoint paths in two rounds. She looks at no answer of his.

    She takes the shortest open path if the second of the pair is blocked or delayed, if no pair is open, or
    if one round is left over.
    """

    def __init__(self) -> None:
        self._second: Arcs = ()
        self._due = -1  # the round for the second path

    def __call__(self, turn: Turn) -> Arcs:
        if turn.round == self._due:
            self._due = -1
            return self._second if set(self._second).isdisjoint(turn.blocked) else turn.shortest_path()
        game, blocked = turn.assumed_world().here, turn.blocked
        pair = cheapest_disjoint_pair(game, blocked) if turn.rounds_left > 1 else None
        if pair is None:
            return turn.shortest_path()
        self._second, self._due = pair[1], turn.round + 1
        return pair[0]
