"""Algorithm 1 of Ketkov and Prokopyev."""

import math
from fractions import Fraction

from interdiction_gym.errors import check_integer, check_number
from interdiction_gym.game.game import Route
from interdiction_gym.game.players import Spec, checked_model
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.views import Turn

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
