"""What the planners share: partial plans, and an evader who follows the best one."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from typing import NamedTuple

from interdiction_gym.errors import check_number
from interdiction_gym.game.game import Arcs, Game, revealing
from interdiction_gym.game.views import Turn


class Node(NamedTuple):
    """A partial plan. Costs are in ticks."""

    spent: int
    known: int
    left: int  # rounds
    blocked: Arcs  # what she faces next
    path: Arcs = ()  # how she came here from ``parent``
    parent: Node | None = None

    @classmethod
    def at(cls, turn: Turn) -> Node:
        return cls(0, turn._known, turn.rounds_left, turn.blocked)

    def child(self, game: Game, cost: int, path: Arcs) -> Node:
        known = revealing(self.known, path)
        return Node(self.spent + cost, known, self.left - 1, game.respond(known).blocked, path, self)

    def greedy_total(self, game: Game) -> int:
        """The plan's loss if she is greedy from here. Only for a child, whom the greedy interdictor faces."""
        return self.spent + game.greedy_loss(self.known, self.left)


class Incumbent:
    """The best plan found: the way to ``node``, and then greedy. It starts as the greedy plan."""

    def __init__(self, game: Game, root: Node) -> None:
        self.game = game
        self.node = root.child(game, *game.shortest(root.blocked))
        self.loss = self.node.greedy_total(game)

    def consider(self, node: Node) -> int:
        """Keep it if it is better, and return its loss."""
        loss = node.greedy_total(self.game)
        if loss < self.loss:
            self.node, self.loss = node, loss
        return loss


class Planner(ABC):
    """Plans the whole game against the greedy interdictor, and again whenever he does something else.

    ``time_limit`` is in seconds for one plan.
    """

    def __init__(self, time_limit: float | None) -> None:
        if time_limit is not None:
            check_number("time_limit", time_limit, 0, above=True)
        self.time_limit = time_limit
        self._moves: dict[tuple[int, int, Arcs], Arcs] = {}
        self._game: Game | None = None

    @abstractmethod
    def plan(self, game: Game, root: Node, deadline: float) -> Incumbent:
        """``deadline`` is by ``time.monotonic``."""

    def __call__(self, turn: Turn) -> Arcs:
        situation = turn.rounds_left, turn._known, turn.blocked
        if turn._game is not self._game or situation not in self._moves:
            deadline = time.monotonic() + (self.time_limit or float("inf"))
            self._game = turn._game
            self._moves = _moves(turn._game, self.plan(turn._game, Node.at(turn), deadline).node)
        return self._moves[situation]


def _moves(game: Game, last: Node) -> dict[tuple[int, int, Arcs], Arcs]:
    moves, known, node = {}, last.known, last
    for left in range(last.left, 0, -1):
        response = game.respond(known)
        moves[left, known, response.blocked], known = response.path, response.after
    while (parent := node.parent) is not None:
        moves[parent.left, parent.known, parent.blocked], node = node.path, parent
    return moves
