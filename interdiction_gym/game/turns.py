"""What each player may see when it is her or his move. Arcs are ids, and costs are in the user's units.

``game`` and ``state`` are the same facts in ticks and bit sets, which the built-in players work on.
That game leaves nothing to chance. Where ``evader_sees`` hides anything, she gets a ``HiddenTurn`` instead.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.game.episode import Round
from interdiction_gym.game.feedback import needs_draws
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.sight import Sight, World
from interdiction_gym.game.legality import arc_ids, legal_path
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.queries.paths import Response
from interdiction_gym.game.state import Arcs, GameState, noticed
from interdiction_gym.networks.instance import Instance
from interdiction_gym.runtime.limits import MAX_CANDIDATES, MAX_WORLDS


@dataclass(slots=True, repr=False, eq=False)
class _View:
    game: Game
    state: GameState
    _random: Callable[[], np.random.Generator]

    @property
    def instance(self) -> Instance:
        """The game that is being played."""
        return self.game.instance

    @property
    def round(self) -> int:
        """This round's number, from 0."""
        return self.state.round

    @property
    def rounds_left(self) -> int:
        """The rounds still to play, counting this one."""
        return self.game.horizon - self.state.round

    @property
    def known(self) -> frozenset[int]:
        """The arcs that the interdictor knows as this round begins."""
        return frozenset(self.game.ids(self.state.known))

    @property
    def believed_costs(self) -> dict[int, float]:
        """What the interdictor takes each known arc to cost as this round begins."""
        known = self.game.ids(self.state.known)
        return dict(zip(known, self.game.feedback.costs(self.state)[list(known)].tolist(), strict=True))

    @property
    def rng(self) -> np.random.Generator:
        """This player's own stream, fixed by the game's seed."""
        return self._random()


@dataclass(slots=True, repr=False, eq=False)
class Position(_View):
    """The interdictor's move. A fair one reads only the ``known`` arcs, at their ``believed_costs``."""

    @property
    def paths(self) -> tuple[Arcs, ...]:
        """What he saw of each of her walks, in order."""
        return noticed(self.state.walks)

    @property
    def blockable(self) -> Arcs:
        """The known arcs that are not protected, ascending."""
        known = self.game.flags(self.state.known)
        return tuple(np.flatnonzero(known & ~self.instance.network.protected).tolist())

    def most_vital(self) -> Arcs:
        """What the greedy interdictor would block."""
        return self.game.greedy_block(self.state)


@dataclass(slots=True, repr=False, eq=False)
class Turn(_View):
    """The evader's move. Where a method takes ``model``, that names any interdictor, or is "actual"."""

    history: tuple[Round, ...]  # the rounds played
    opponent_model: Callable[..., OpponentModel]  # of a name, and perhaps the number of a draw of luck
    _response: Response

    evader_sees = "all"
    walked = ()  # she is asked once in a round

    @property
    def blocked(self) -> Arcs:
        """The arcs that he has blocked for this round, ascending."""
        return self._response.blocked

    seen_blocked = blocked

    @property
    def node(self) -> Hashable:
        """Where she stands."""
        return self.instance.source

    @property
    def sights(self) -> tuple[Sight, ...]:
        """Each round so far, and this one last, in the form that a ``HiddenTurn`` has."""
        graph, every_arc = self.game.graph, self.game.every_arc
        past = (
            Sight(graph.target if each.path else graph.source, each.path, each.blocked, every_arc, ())
            for each in self.history
        )
        return *past, Sight(graph.source, (), self.blocked, every_arc, self._response.path)

    def shortest_path(self, avoid: Iterable[int] | None = None) -> Arcs:
        """The shortest open path without these arcs, or () if there is none."""
        if avoid is None:
            return self._response.path
        return self.game.shortest(self.blocked, arc_ids(self.instance, avoid, "avoid")).path

    def cheapest_paths(self, count: int) -> list[Arcs]:
        """The ``count`` cheapest open paths, in order, or all if there are fewer."""
        check_integer("count", count, 1, MAX_CANDIDATES)
        return [route.path for route in self.game.cheapest(self.blocked, count)]

    def cost(self, path: Sequence[int]) -> float:
        """The true cost of these arcs, with this round's delays. No arcs cost the ``cutoff_cost``."""
        arcs = arc_ids(self.instance, path, "path")
        return self.instance.unit.cost(self.game.cost(arcs, self.blocked) if arcs else self.game.cutoff)

    def after(self, path: Sequence[int], model: Any = "greedy") -> Turn:
        """Her next turn if she walks this path and the modelled interdictor responds."""
        if self.rounds_left <= 1:
            raise InputError("No turn follows the last round. Check turn.rounds_left before turn.after.")
        walk = legal_path(self.instance, self.blocked, path) if self._response.path else ()
        state, history = self.game.after(self.state, walk), Round(self.blocked, walk, self.cost(walk))
        response = self.opponent_model(model).respond(state)
        return replace(self, state=state, history=(*self.history, history), _response=response)

    def greedy_loss(self, model: Any = "greedy") -> float:
        """Her loss from this round on, if she is greedy from now against the modelled interdictor."""
        later = self.opponent_model(model).greedy_loss(self.game.after(self.state, self._response.path))
        return self.instance.unit.cost(self._response.cost + later)

    def assumed_world(self, model: Any = "greedy") -> World:
        """The world as she sees it."""
        return World(self.opponent_model(model), self.state, self.blocked)

    def worlds(self, count: int, model: Any = "greedy", chance: bool = True) -> list[World]:
        """This state under ``count`` draws of the luck to come. Without chance there is only one."""
        check_integer("count", count, 1, MAX_WORLDS)
        draws = range(count) if chance and needs_draws(self.instance.detection) else [None]
        return [World(self.opponent_model(model, draw), self.state, self.blocked) for draw in draws]
