"""The evader's optimum, by branch and bound over known sets."""

import time
from collections.abc import Iterator

from interdiction_gym.baselines.beam import Beam
from interdiction_gym.baselines.planning import Incumbent, Node, Planner
from interdiction_gym.game.game import Game, Route, revealing

_LISTED_PATHS = 256
_MOST_REMEMBERED_BYTES = 200 * 2**20
_MOST_PATH_CELLS = 2**24  # paths times nodes in one enumeration


class _GaveUpError(Exception):
    """The time is up, or one round has too many paths to list."""


class _Bound:
    """A lower bound on the loss in rounds that the greedy interdictor has yet to block.

    A path with an unknown arc is new only once. A wholly known one costs at least what the
    full-information interdictor can force, because with true costs he does no worse on a subgraph.
    """

    def __init__(self, game: Game) -> None:
        instance = game.instance
        trusted = instance.observed_cost is None and game.oracle_is_quick()
        self.cap = game.oracle.cost if trusted else game.shortest(()).cost
        if instance.cutoff_cost is not None:
            self.cap = min(self.cap, game.cutoff)
        routes = game.cheapest((), _LISTED_PATHS, self.cap)
        if len(routes) == _LISTED_PATHS:
            self.cap = routes[-1].cost
        self.paths = [(cost, revealing(0, path)) for cost, path in routes]

    def __call__(self, known: int, rounds: int) -> int:
        total = 0
        for cost, arcs in self.paths:
            if not rounds:
                break
            if arcs & known != arcs:
                total, rounds = total + cost, rounds - 1
        return total + rounds * self.cap


class _Search:
    def __init__(self, best: Incumbent, deadline: float) -> None:
        self.game, self.best, self.deadline = best.game, best, deadline
        self.bound = _Bound(best.game)
        self.ceiling = best.loss

    def below(self, root: Node, ceiling: int) -> None:
        """Find the best plan that loses less than ``ceiling``, if there is one."""
        self.ceiling = ceiling
        least_spent: dict[tuple[int, int], int] = {}
        capacity = _MOST_REMEMBERED_BYTES // (200 + self.game.instance.network.arc_count // 8)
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

    def _children(self, node: Node, least_spent: dict[tuple[int, int], int]) -> Iterator[Node]:
        """A dearer way to the same known set in the same round is dominated."""
        later = self.bound(node.known, node.left - 1)
        for cost, path in self._routes(node, later):
            if time.monotonic() >= self.deadline:
                raise _GaveUpError
            spent, known = node.spent + cost, revealing(node.known, path)
            if spent + later >= self.ceiling:
                return
            if spent < least_spent.get((known, node.left), self.ceiling):
                least_spent[known, node.left] = spent
                if spent + self.bound(known, node.left - 1) < self.ceiling:
                    yield node.child(self.game, cost, path)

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


class Exact(Planner):
    """The least possible loss, with a proof; or at the time limit the best plan found and a lower bound."""

    def __init__(self, time_limit: float | None = 60) -> None:
        super().__init__(time_limit)
        self._proved_bound: float | None = None  # on the whole game's loss; ``play`` reads it

    def plan(self, game: Game, root: Node, deadline: float) -> Incumbent:
        best = Beam(width=8).plan(game, root, deadline)
        proved = best.loss
        if root.left > 1:
            search = _Search(best, deadline)
            proved = floor = game.shortest(root.blocked).cost + search.bound(root.known, root.left - 1)
            try:
                # Rising ceilings, so that a search that is cut short has still proved something.
                for eighths in (1, 2, 3, 4, 6, 8):
                    if proved < best.loss:
                        search.below(root, floor + (best.loss - floor) * eighths // 8)
                        proved = search.ceiling
            except _GaveUpError:
                pass
        if root.left == game.instance.horizon:
            self._proved_bound = game.instance.unit.cost(min(proved, best.loss))
        return best
