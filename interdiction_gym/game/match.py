"""One game in progress. ``play`` and both environments move through this class alone."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from interdiction_gym.game.episode import Episode, Round
from interdiction_gym.game.game import Arcs, Game, revealing
from interdiction_gym.game.legality import legal_block, legal_path
from interdiction_gym.game.views import Position, Turn
from interdiction_gym.seeds import stream


class _LazyStream:
    """Most players draw nothing, and making a generator costs as much as a round."""

    def __init__(self, seed: int, seat: int) -> None:
        self.seed, self.seat = seed, seat
        self.generator: np.random.Generator | None = None

    def __call__(self) -> np.random.Generator:
        if self.generator is None:
            self.generator = stream("play", self.seed, self.seat)
        return self.generator


class Match:
    """Each round is ``block`` and then ``walk``."""

    def __init__(self, game: Game, seed: int = 0) -> None:
        self.game = game
        self.known = game.start
        self.rounds: list[Round] = []
        self.ticks = 0  # the loss so far
        self.blocked: Arcs = ()
        self.shortest: Arcs = ()  # the first open path, once he has moved; empty if she is cut off
        self._shortest_cost = self._after_shortest = 0
        self._streams = _LazyStream(seed, 0), _LazyStream(seed, 1)

    @property
    def rounds_left(self) -> int:
        return self.game.instance.horizon - len(self.rounds)

    def position(self) -> Position:
        paths = tuple(played.path for played in self.rounds)
        return Position(self.game, self.known, self._streams[0], len(paths), paths)

    def turn(self) -> Turn:
        return Turn(self.game, self.known, self._streams[1], len(self.rounds), self.blocked, self.shortest)

    def block_greedily(self) -> None:
        response = self.game.respond(self.known)
        self.blocked, _, self.shortest, self._shortest_cost, self._after_shortest = response

    def block(self, arcs: Iterable[Any], *, full_information: bool = False) -> None:
        """Raises IllegalMoveError unless they are few enough, unprotected and known."""
        self.blocked = legal_block(self.game.instance, -1 if full_information else self.known, arcs)
        cost, self.shortest = self.game.shortest(self.blocked)
        self._shortest_cost = cost if self.shortest else self.game.cutoff
        self._after_shortest = revealing(self.known, self.shortest)

    def walk(self, arcs: Iterable[Any]) -> int:
        """End the round, and return its cost in ticks. If she is cut off, ``arcs`` is ignored.

        Raises IllegalMoveError unless they make a simple, open path from the source to the target.
        """
        instance = self.game.instance
        path, cost, known = self.shortest, self._shortest_cost, self._after_shortest
        if path and arcs is not path:
            path = legal_path(instance, self.blocked, arcs)
            cost, known = self.game.cost(path), revealing(self.known, path)
        self.rounds.append(Round(self.blocked, path, instance.unit.cost(cost)))
        self.known, self.ticks = known, self.ticks + cost
        self.blocked = self.shortest = ()
        return cost

    def episode(self, lower_bound: float | None = None) -> Episode:
        loss = self.game.instance.unit.cost(self.ticks)
        return Episode(tuple(self.rounds), loss, self.game, self.ticks, lower_bound)
