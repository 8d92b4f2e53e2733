"""One game in progress. ``play`` and the environments move through this class alone."""

import os
from collections.abc import Iterable
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.game.episode import Episode, Round
from interdiction_gym.game.game import Game, Response
from interdiction_gym.game.legality import legal_block, legal_path
from interdiction_gym.game.modelling import PlayerModel
from interdiction_gym.game.opponents import GreedyModel, OpponentModel
from interdiction_gym.game.players import ACTUAL, Spec, make_interdictor
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.views import Position, Turn
from interdiction_gym.seeds import LazyStream

_NO_MOVE = Response((), (), 0)


class Match:
    """Each round is ``interdict``, or ``block`` if he moves from outside, and then ``walk``."""

    def __init__(self, game: Game, interdictor: Spec | None = None, seed: int = 0) -> None:
        self.game, self.state, self.seed = game, game.start, seed
        self.rounds: tuple[Round, ...] = ()
        self.ticks = 0  # the loss so far
        self.response = _NO_MOVE  # once he has moved in this round
        self._spec, self._interdictor = (
            interdictor,
            None if interdictor is None else make_interdictor(interdictor),
        )
        self._his_draws, self._her_draws = LazyStream(seed, 0), LazyStream(seed, 1)
        self._models: list[tuple[Spec, OpponentModel]] = [("greedy", GreedyModel(game))]

    @property
    def rounds_left(self) -> int:
        return self.game.horizon - self.state.round

    def position(self) -> Position:
        return Position(self.game, self.state, self._his_draws)

    def turn(self) -> Turn:
        return Turn(self.game, self.state, self._her_draws, self.rounds, self.model, self.response)

    def model(self, spec: Spec) -> OpponentModel:
        """The same object for the same interdictor, by whichever name."""
        if spec == ACTUAL:
            if self._spec is None:
                raise InputError("model=actual needs a fixed interdictor, but he is an agent here. Name one.")
            spec = self._spec
        spec = os.fspath(spec) if isinstance(spec, os.PathLike) else spec
        for named, model in self._models:
            if named == spec:
                return model
        self._models.append((spec, PlayerModel(self.game, spec, self.seed)))
        return self._models[-1][1]

    def interdict(self) -> None:
        """Let the interdictor make his move."""
        if self._spec == "greedy":  # the solver's answer needs no check
            self.response = self.game.reply(self.game.most_vital(self.state.known))
        else:
            assert self._interdictor is not None
            self.block(self._interdictor(self.position()))

    def block(self, arcs: Iterable[Any]) -> None:
        """Raises IllegalMoveError unless they are few enough, unprotected and known."""
        self.response = self.game.reply(legal_block(self.game, self.state, arcs, self._interdictor))

    def legal_walk(self, arcs: Iterable[Any]) -> Arcs:
        """If she is cut off, ``arcs`` is ignored. Else they must make a simple, open path to the target."""
        blocked, shortest, _ = self.response
        return (
            legal_path(self.game.instance, blocked, arcs) if shortest and arcs is not shortest else shortest
        )

    def walk(self, path: Arcs) -> int:
        """End the round with a legal path, and return its cost in ticks."""
        blocked, shortest, cost = self.response
        if path != shortest:
            cost = self.game.cost(path, blocked)
        self.rounds += (Round(blocked, path, self.game.instance.unit.cost(cost)),)
        self.state, self.ticks, self.response = self.game.after(self.state, path), self.ticks + cost, _NO_MOVE
        return cost

    def episode(self, lower_bound: int | None = None) -> Episode:
        cost = self.game.instance.unit.cost
        bound = None if lower_bound is None else cost(lower_bound)
        return Episode(self.rounds, cost(self.ticks), self.game, self.ticks, bound)
