"""One game in progress. ``play`` and the environments move through this class alone."""

from collections.abc import Iterable
from typing import Any

from interdiction_gym.game.episode import Episode, Round
from interdiction_gym.game.feedback import real_luck
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.belief import Belief
from interdiction_gym.game.hidden.sight import Sight, World, advance, first_sight, round_cost
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.legality import legal_block, legal_path
from interdiction_gym.game.modelling import Models
from interdiction_gym.game.players import Clairvoyant, Evader, Spec, make_interdictor
from interdiction_gym.game.queries.paths import Response
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Position, Turn
from interdiction_gym.runtime.seeds import LazyStream

_NO_MOVE = Response((), (), 0)


class Match:
    """Each round is ``interdict``, or ``block`` if he moves from outside, and then ``follow`` until it ends.

    Only ``game`` has the real luck, and no player is given it.
    """

    def __init__(self, game: Game, interdictor: Spec | None = None, seed: int = 0) -> None:
        self.game, self.state, self.seed = game.with_luck(real_luck(seed)), game.start, seed
        self.rounds: tuple[Round, ...] = ()
        self.ticks = 0  # the loss so far
        self.response = _NO_MOVE  # once he has moved in this round
        self._spec, self._interdictor = (
            interdictor,
            None if interdictor is None else make_interdictor(interdictor),
        )
        self._his_draws, self._her_draws = LazyStream(seed, 0), LazyStream(seed, 1)
        self.model = Models(game, interdictor, seed)
        hides = game.instance.evader_sees != "all"
        self.belief = (
            Belief(Game(game.instance.veiled(), game.rules, game.solving), interdictor, seed)
            if hides
            else None
        )
        self.sight: Sight | None = None  # of this round, once he has moved, if anything is hidden
        self._sights: tuple[Sight, ...] = ()  # of the rounds played
        self._plans: dict[Clairvoyant, Arcs] = {}  # for this round

    @property
    def rounds_left(self) -> int:
        return self.game.horizon - self.state.round

    def position(self) -> Position:
        return Position(self.model.game, self.state, self._his_draws)

    def turn(self) -> Turn:
        """The whole state, whatever she may see of it."""
        return Turn(self.model.game, self.state, self._her_draws, self.rounds, self.model, self.response)

    def her_turn(self) -> Turn | HiddenTurn:
        """What she may see. Before he has moved she has seen nothing of this round."""
        if self.belief is None:
            return self.turn()
        now = self.sight or Sight(self.game.graph.source, (), (), 0, ())
        return HiddenTurn(self.belief, (*self._sights, now), self._her_draws)

    def true_worlds(self, count: int, model: Spec) -> list[World]:
        """For training's labels: the true state, under draws of imagined luck."""
        return [world._replace(sight=self.sight) for world in self.turn().worlds(count, model)]

    def interdict(self) -> None:
        """Let the interdictor make his move."""
        if self._spec == "greedy":  # the solver's answer needs no check
            self._place(self.game.greedy_block(self.state))
        else:
            assert self._interdictor is not None
            self.block(self._interdictor(self.position()))

    def block(self, arcs: Iterable[Any]) -> None:
        """Raises IllegalMoveError unless they are few enough, unprotected and known."""
        self._place(legal_block(self.game, self.state, arcs, self._interdictor))

    def _place(self, blocked: Arcs) -> None:
        self.response = self.game.reply(blocked)
        if self.belief is not None:
            self.sight = first_sight(self.game, blocked)

    def ask(self, evader: Evader) -> Arcs:
        """Her legal path from where she stands. If she sees no way on, she is not asked."""
        sight = self.sight
        if sight is None:
            return self.legal_walk(evader(self.turn())) if self.response.path else ()
        if not sight.way_on:
            return ()
        if not isinstance(evader, Clairvoyant):
            return legal_path(self.game.instance, sight.blocked, evader(self.her_turn()), sight.node)
        if evader not in self._plans:
            self._plans[evader] = self.legal_walk(evader(self.turn())) if self.response.path else ()
        plan, steps = self._plans[evader], len(sight.walked)
        return plan[steps:] if plan and plan[:steps] == sight.walked else sight.way_on

    def follow(self, path: Arcs) -> int | None:
        """Walk a legal path. Returns the round's cost in ticks, or None if a new block stops her."""
        if self.sight is None:
            return self.walk(path)
        self.sight = sight = advance(self.game, self.response.blocked, self.sight, path)
        if sight.way_on:
            return None
        self._sights, self.sight, self._plans = (*self._sights, sight), None, {}
        return self._end_round(sight.walked, round_cost(self.game, sight))

    def legal_walk(self, arcs: Iterable[Any]) -> Arcs:
        """If she is cut off, ``arcs`` is ignored. Else they must make a simple, open path to the target."""
        blocked, shortest, _ = self.response
        if not shortest or arcs is shortest:
            return shortest
        return legal_path(self.game.instance, blocked, arcs, sound=shortest)

    def walk(self, path: Arcs) -> int:
        """``follow``, in a game that hides nothing."""
        blocked, shortest, cost = self.response
        return self._end_round(path, cost if path == shortest else self.game.cost(path, blocked))

    def _end_round(self, path: Arcs, cost: int) -> int:
        self.rounds += (Round(self.response.blocked, path, self.game.instance.unit.cost(cost)),)
        self.state, self.ticks, self.response = self.game.after(self.state, path), self.ticks + cost, _NO_MOVE
        return cost

    def episode(self, lower_bound: int | None = None, clairvoyant: bool = False) -> Episode:
        cost = self.game.instance.unit.cost
        bound = None if lower_bound is None else cost(lower_bound)
        return Episode(self.rounds, cost(self.ticks), self.game, self.ticks, bound, clairvoyant)
