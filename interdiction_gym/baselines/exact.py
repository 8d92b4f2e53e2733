"""The evader's optimum, by branch and bound over states."""

from collections.abc import Hashable, Iterator

import numpy as np

from interdiction_gym.baselines.beam import Beam
from interdiction_gym.baselines.planning import Incumbent, Node, Planner
from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import GreedyModel, OpponentModel
from interdiction_gym.game.players import Prover, Spec
from interdiction_gym.game.queries.routes import Route
from interdiction_gym.game.state import GameState, bit_set
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.terms import REMOVED

_LISTED_PATHS = 256
_MOST_REMEMBERED_BYTES, _ENTRY_BYTES = 200 * 2**20, 200
_MOST_PATH_CELLS = 2**24  # paths times nodes in one enumeration
_MOST_DIGITS = 12  # of an arc's cost in ticks


class _GaveUpError(Exception):
    """The time is up, or one round has too many paths to list."""


def _sure(state: GameState) -> int:
    """The bit set of the arcs that he knows, at their observed costs."""
    return state.known & ~state.doubted


def _learns_true_costs(game: Game) -> bool:
    """To the tick. Upper costs can make his ticks coarser than hers, and then he may round a cost."""
    instance = game.instance
    if instance.observed_cost is not None:
        return False
    coarser = 10 ** min(instance.observed_unit.exponent - instance.unit.exponent, _MOST_DIGITS)
    delays = () if game.delay is None else game.delay[game.delay != REMOVED]
    return not (np.append(game.graph.cost, delays) % coarser).any()


class _Bound:
    """A lower bound on the loss in rounds that he has yet to block.

    If his knowledge only grows, a path that shows him something new can do so only once. One that he wholly
    knows costs at least what the full-information interdictor can force: greedy, and with no cost taken too
    low, he expects no less on a subgraph. Otherwise the bound is the shortest path in every round.
    """

    def __init__(self, model: OpponentModel, state: GameState) -> None:
        game, instance = model.game, model.game.instance
        trusted = isinstance(model, GreedyModel) and game.feedback.only_grows and _learns_true_costs(game)
        self.cap = game.oracle.value if trusted and game.oracle_is_quick() else game.shortest(()).cost
        if instance.cutoff_cost is not None:
            self.cap = min(self.cap, game.cutoff)
        routes = game.cheapest((), _LISTED_PATHS, self.cap)
        if len(routes) == _LISTED_PATHS:
            self.cap = routes[-1].cost
        self.paths = []
        for cost, path in routes:
            if bit_set(path) & ~_sure(game.after(state, path)):  # he cannot learn it, so she may repeat it
                self.cap = min(self.cap, cost)
            elif cost < self.cap:
                self.paths.append((cost, bit_set(path)))

    def __call__(self, state: GameState, rounds: int) -> int:
        total, sure = 0, _sure(state)
        for cost, arcs in self.paths:
            if not rounds:
                break
            if arcs & sure != arcs:
                total, rounds = total + cost, rounds - 1
        return total + rounds * self.cap


class _Search:
    def __init__(self, best: Incumbent, root: Node, deadline: float) -> None:
        self.model, self.game, self.best, self.deadline = best.model, best.model.game, best, deadline
        self.bound = _Bound(best.model, root.state)
        self.ceiling = best.loss

    def below(self, root: Node, ceiling: int) -> None:
        """Find the best plan that loses less than ``ceiling``, if there is one."""
        self.ceiling = ceiling
        least_spent: dict[Hashable, int] = {}
        capacity = _MOST_REMEMBERED_BYTES // (_ENTRY_BYTES + self.game.instance.network.arc_count // 8)
        stack = [self._children(root, least_spent)]
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            elif node.left == 1:  # the last round is best played greedily
                self.ceiling = min(self.ceiling, self.best.consider(node))
            else:
                stack.append(self._children(node, least_spent))
            if len(least_spent) > capacity:
                least_spent.clear()

    def _children(self, node: Node, least_spent: dict[Hashable, int]) -> Iterator[Node]:
        """A dearer way to the same key in the same round is dominated."""
        later = self.bound(node.state, node.left - 1)
        for route in self._routes(node, later):
            if work_clock() >= self.deadline:
                raise _GaveUpError
            spent, state = node.spent + route.cost, self.game.after(node.state, route.path)
            place = self.model.key(state), node.left
            if spent + later >= self.ceiling:
                return
            if spent < least_spent.get(place, self.ceiling):
                least_spent[place] = spent
                if spent + self.bound(state, node.left - 1) < self.ceiling:
                    yield node.child(self.model, route)

    def _routes(self, node: Node, later: int) -> Iterator[Route]:
        """Every open path that might beat the ceiling, cheapest first, listed in growing batches."""
        if self.game.instance.cutoff_cost is not None and not self.game.shortest(node.blocked).path:
            yield Route(self.game.cutoff, ())
            return
        done, count = 0, 64
        while count * len(self.game.instance.network.nodes) <= _MOST_PATH_CELLS:
            routes = self.game.cheapest(node.blocked, count, max(0, self.ceiling - node.spent - later))
            yield from routes[done:]
            if len(routes) < count:
                return
            done, count = count, 4 * count
        raise _GaveUpError


class Exact(Planner, Prover):
    """Searches to the end for the least loss; at the time limit, the best plan and a lower bound."""

    def __init__(self, time_limit: float | None = 60, model: Spec = "greedy") -> None:
        super().__init__(time_limit, model)

    def plan(self, model: OpponentModel, root: Node, deadline: float) -> Incumbent:
        best = Beam(width=8).plan(model, root, deadline)
        proved = best.loss
        if root.left > 1:
            search = _Search(best, root, deadline)
            proved = floor = model.game.reply(root.blocked).cost + search.bound(root.state, root.left - 1)
            try:
                # Rising ceilings, so that a search that is cut short has still proved something.
                for eighths in (1, 2, 3, 4, 6, 8):
                    if proved < best.loss:
                        search.below(root, floor + (best.loss - floor) * eighths // 8)
                        proved = search.ceiling
            except _GaveUpError:
                pass
        if self.proved is None:
            self.proved = min(proved, best.loss)
        return best
