"""The evaders of Ketkov and Prokopyev, and a random one. None looks more than one round ahead."""

import math
from fractions import Fraction

import numpy as np

from interdiction_gym.errors import check_integer, check_number
from interdiction_gym.game.game import Game
from interdiction_gym.game.players import Spec, checked_model
from interdiction_gym.game.queries.routes import Route
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn
from interdiction_gym.runtime.limits import MAX_CANDIDATES
from interdiction_gym.solvers.graph import INFINITE, build_graph
from interdiction_gym.solvers.paths.shortest_paths import closing, distances_to_target, shortest_path


def greedy(turn: Turn) -> tuple[int, ...]:
    """The paper's greedy evader: always the shortest open path, with no look ahead."""
    return turn.shortest_path()


def random(turn: Turn, candidates: int = 16) -> tuple[int, ...]:
    """One of the cheapest open paths, drawn uniformly, with no look ahead."""
    check_integer("candidates", candidates, 1, MAX_CANDIDATES)
    paths = turn.cheapest_paths(candidates)
    return paths[turn.rng.integers(len(paths))]


_MOST_AVOIDED = 1_000


class Algorithm1:
    """The paper's heuristic: takes a detour now if that makes this round and the next cheaper together.

    A detour avoids ``q`` arcs of the shortest path, still shares an arc with it, and costs less than
    ``alpha`` times the greedy evader's loss over the two rounds.
    """

    def __init__(self, alpha: float = 0.5, q: int = 2, model: Spec = "greedy") -> None:
        check_number("alpha", alpha, 0)
        check_integer("q", q, 1, _MOST_AVOIDED)
        self.alpha, self.q = Fraction(str(alpha)), q  # exact, as the comparison with it is strict
        self.model = checked_model(model)
        self._second_of_pair = -1  # the round in which a winning pair ends

    def __call__(self, turn: Turn) -> Arcs:
        game, model, shortest = turn.game, turn.opponent_model(self.model), turn.shortest_path()
        if turn.rounds_left == 1 or turn.round == self._second_of_pair:
            return shortest

        def two_round_loss(route: Route) -> int:
            return route.cost + model.respond(game.after(turn.state, route.path)).cost

        choice, least = shortest, two_round_loss(Route(game.reply(turn.blocked).cost, shortest))
        threshold, greedy_arcs = math.ceil(self.alpha * least), set(shortest)
        for detour in game.detours(turn.blocked, self.q, threshold):
            if not greedy_arcs.isdisjoint(detour.path) and (loss := two_round_loss(detour)) < least:
                choice, least = detour.path, loss
                self._second_of_pair = turn.round + 1
        return choice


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
