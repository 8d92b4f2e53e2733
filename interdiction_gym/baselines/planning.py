"""What the planners share: partial plans, and an evader who follows the best one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from interdiction_gym.errors import check_number
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec, checked_model
from interdiction_gym.game.queries.routes import Route
from interdiction_gym.game.state import Arcs, GameState, named
from interdiction_gym.game.turns import Turn
from interdiction_gym.runtime.progress import work_clock

Situation = tuple[int, Hashable, Arcs]  # the round, the model's key and his block


class Node(NamedTuple):
    """A partial plan. Costs are in ticks."""

    spent: int
    state: GameState
    left: int  # rounds
    blocked: Arcs  # what she faces next
    path: Arcs = ()  # how she came here from ``parent``
    parent: Node | None = None

    @classmethod
    def at(cls, turn: Turn) -> Node:
        return cls(0, turn.state, turn.rounds_left, turn.blocked)

    def child(self, model: OpponentModel, route: Route) -> Node:
        state = model.game.after(self.state, route.path)
        blocked = model.block(state) if self.left > 1 else ()
        return Node(self.spent + route.cost, state, self.left - 1, blocked, route.path, self)


def choices(
    model: OpponentModel, level: Iterable[Node], candidates: int, rule: str, deadline: float = math.inf
) -> Iterator[tuple[Node, Route]]:
    """Each of these plans with each of its candidates, until the deadline."""
    for node in level:
        if work_clock() >= deadline:
            return
        for route in model.game.candidates(node.state, node.blocked, candidates, rule):
            yield node, route


class Offers:
    """Ways to extend some plans by one round. An offer is named by its place, and few become a ``Node``."""

    def __init__(self, model: OpponentModel, chosen: Iterable[tuple[Node, Route]]) -> None:
        self.model, self._chosen, after = model, list(chosen), model.game.feedback.after
        self.spent = [node.spent + route.cost for node, route in self._chosen]
        self.states = [after(node.state, route.path) for node, route in self._chosen]
        self._blocks: dict[int, Arcs] = {}

    def distinct(self, count: int | None = None) -> list[int]:
        """Of the offers that the model does not tell apart, the cheapest. It may look at the first few."""
        cheapest: dict[Hashable, int] = {}
        for place, key in enumerate(map(self.model.key, self.states[:count])):
            if self.spent[place] < self.spent[cheapest.setdefault(key, place)]:
                cheapest[key] = place
        return list(cheapest.values())

    def path(self, place: int) -> Arcs:
        return self._chosen[place][1].path

    def blocks(self, places: Sequence[int]) -> list[Arcs]:
        """His answer to each."""
        new = [place for place in places if place not in self._blocks]
        self._blocks.update(
            zip(new, self.model.block_each([self.states[place] for place in new]), strict=True)
        )
        return [self._blocks[place] for place in places]

    def nodes(self, places: Sequence[int]) -> list[Node]:
        nodes = []
        for place, blocked in zip(places, self.blocks(places), strict=True):
            parent, route = self._chosen[place]
            fields = self.spent[place], self.states[place], parent.left - 1, blocked, route.path, parent
            nodes.append(named(Node, fields))
        return nodes


class Incumbent:
    """The best plan found: the way to ``node``, and then greedy. It starts as the greedy plan."""

    def __init__(self, model: OpponentModel, root: Node) -> None:
        self.model = model
        self.node = root.child(model, model.game.shortest(root.blocked))
        self.loss = self.node.spent + model.greedy_losses([self.node.state])[0]

    def consider(self, node: Node) -> int:
        """Keep it if it is better, and return its loss. Not for the root, whose block may be unforeseen."""
        loss = node.spent + self.model.greedy_losses([node.state])[0]
        if loss < self.loss:
            self.node, self.loss = node, loss
        return loss

    def consider_each(self, offers: Offers, deadline: float) -> list[int]:
        """``consider`` each offer, or the first few if the deadline comes."""
        later = self.model.greedy_losses(offers.states, deadline)
        losses = [spent + loss for spent, loss in zip(offers.spent, later, strict=False)]
        if losses and (least := min(losses)) < self.loss:
            (self.node,), self.loss = offers.nodes([losses.index(least)]), least
        return losses

    def moves(self) -> dict[Situation, Arcs]:
        """Her path in each situation that the plan expects."""
        model, moves, node, state = self.model, dict[Situation, Arcs](), self.node, self.node.state
        while state.round < model.game.horizon:
            blocked, path, _ = model.respond(state)
            moves[state.round, model.key(state), blocked] = path
            state = model.game.after(state, path)
        while (parent := node.parent) is not None:
            moves[parent.state.round, model.key(parent.state), parent.blocked], node = node.path, parent
        return moves


class Planner(ABC):
    """Plans the whole game against her model of the interdictor, and again whenever he does something else.

    ``time_limit`` is in seconds for one plan.
    """

    def __init__(self, time_limit: float | None, model: Spec) -> None:
        if time_limit is not None:
            check_number("time_limit", time_limit, 0, above=True)
        self.time_limit, self.model = time_limit, checked_model(model)
        self._moves: dict[Situation, Arcs] = {}

    @abstractmethod
    def plan(self, model: OpponentModel, root: Node, deadline: float) -> Incumbent:
        """``deadline`` is by ``work_clock``."""

    def __call__(self, turn: Turn) -> Arcs:
        model = turn.opponent_model(self.model)
        situation = turn.round, model.key(turn.state), turn.blocked
        if situation not in self._moves:
            deadline = work_clock() + (self.time_limit or float("inf"))
            self._moves = self.plan(model, Node.at(turn), deadline).moves()
        return self._moves[situation]
