"""The evader's move under ``evader_sees`` blocks or adjacent. It is built from what she has seen alone."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from interdiction_gym.errors import HiddenError, check_integer
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.belief import Belief
from interdiction_gym.game.hidden.sight import Sight, World, round_cost
from interdiction_gym.game.legality import arc_ids
from interdiction_gym.game.state import Arcs
from interdiction_gym.networks.instance import Instance
from interdiction_gym.runtime.limits import MAX_CANDIDATES, MAX_WORLDS


class _Hidden:
    """An attribute that she may not read. Its owner has ``evader_sees``."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, owner: Any, kind: type | None = None) -> Any:
        return self if owner is None else _refuse(self._name, owner.evader_sees)


def _refuse(name: str, evader_sees: str) -> NoReturn:
    raise HiddenError(
        f"The evader asked for {name!r}, which evader_sees={evader_sees} hides from her. Use an evader who "
        "does without, such as sampled, or play this one as a yardstick: clairvoyant:planner=NAME."
    )


class _SeenBlocks:
    evader_sees: str
    seen_blocked: Arcs

    @property
    def blocked(self) -> Arcs:
        return self.seen_blocked if self.evader_sees == "blocks" else _refuse("blocked", self.evader_sees)


class PublicInstance:
    """An instance without his budget, known arcs, and observed and upper costs."""

    budget, known, observed_cost, observed_ticks, upper_cost, terms = (_Hidden() for _ in range(6))

    def __init__(self, veiled: Instance) -> None:
        self.network, self.source, self.target = veiled.network, veiled.source, veiled.target
        self.horizon, self.cutoff_cost, self.name = veiled.horizon, veiled.cutoff_cost, veiled.name
        self.detection, self.evader_sees = veiled.detection, veiled.evader_sees


@dataclass(frozen=True)
class SeenRound(_SeenBlocks):
    seen_blocked: Arcs
    path: Arcs
    cost: float
    evader_sees: str


class HiddenTurn(_SeenBlocks):
    """As ``Turn``, but paths begin where she stands, and are open as far as she has seen."""

    known, believed_costs, game, state, after, greedy_loss, opponent_model = (_Hidden() for _ in range(7))

    def __init__(
        self, belief: Belief, sights: tuple[Sight, ...], random: Callable[[], np.random.Generator]
    ) -> None:
        self.belief, self.sights, self._random = belief, sights, random  # a sight for each round so far
        instance, now = belief.game.instance, sights[-1]
        self.evader_sees, self.seen_blocked, self.walked = instance.evader_sees, now.blocked, now.walked
        self.node, self.round = instance.network.nodes[now.node], len(sights) - 1
        self.rounds_left = instance.horizon - self.round

    @property
    def instance(self) -> PublicInstance:
        return PublicInstance(self.belief.game.instance)

    @property
    def rng(self) -> np.random.Generator:
        return self._random()

    @property
    def history(self) -> tuple[SeenRound, ...]:
        game = self.belief.game
        cost = game.instance.unit.cost
        return tuple(
            SeenRound(sight.blocked, sight.walked, cost(round_cost(game, sight)), self.evader_sees)
            for sight in self.sights[:-1]
        )

    @property
    def _here(self) -> Game:
        return self.belief.game.standing_at(self.sights[-1].node)

    def shortest_path(self, avoid: Iterable[int] | None = None) -> Arcs:
        if avoid is None:
            return self.sights[-1].way_on
        return self._here.shortest(self.seen_blocked, arc_ids(self._here.instance, avoid, "avoid")).path

    def cheapest_paths(self, count: int) -> list[Arcs]:
        check_integer("count", count, 1, MAX_CANDIDATES)
        return [route.path for route in self._here.cheapest(self.seen_blocked, count)]

    def cost(self, path: Sequence[int]) -> float:
        game = self.belief.game
        arcs = arc_ids(game.instance, path, "path")
        return game.instance.unit.cost(game.cost(arcs, self.seen_blocked) if arcs else game.cutoff)

    def assumed_world(self, model: Any = "greedy") -> World:
        return self.belief.assumed(self.sights, model)

    def worlds(self, count: int, model: Any = "greedy", chance: bool = True) -> list[World]:
        """Guesses at his budget, known arcs and unseen blocks, each with its own luck to come, or none."""
        check_integer("count", count, 1, MAX_WORLDS)
        return [self.belief.world(self.sights, model, number, chance) for number in range(count)]
