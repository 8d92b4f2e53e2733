"""Players who follow a graph network. Each takes the slot with the highest score, so play is repeatable."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Self

from interdiction_gym.baselines.sampled import nothing_to_weigh
from interdiction_gym.encoding.blocking import Blocking, natural_known_rows
from interdiction_gym.encoding.choices import Decision
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.encoding.observations import Observer, natural_rows, observed_game
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden_turn import HiddenTurn
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.views import Position, Turn

if TYPE_CHECKING:
    from interdiction_gym.agents.scorer import Scorer


def observer_for(game: Game, interface: Interface) -> Observer:
    """A policy has no fixed table size, so on a larger network than it trained on it sees more."""
    return Observer(game, interface, max(interface.max_arcs or 0, natural_rows(game)))


class _Networked:
    scorer: Scorer

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Playing changes no weight, so every game shares them."""
        return copy.copy(self)


class LearnedEvader(_Networked):
    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self._observer: Observer | None = None
        self._game: Game | None = None

    def __call__(self, turn: Turn | HiddenTurn) -> Arcs:
        if nothing_to_weigh(turn):
            return turn.shortest_path()
        game, interface = observed_game(turn), self.scorer.design.interface
        if self._observer is None or self._game is not game:
            self._game, self._observer = game, observer_for(game, interface)
        decision, path = Decision.at(turn, interface), None
        while path is None:
            forced = decision.slots == 1
            slot = 0 if forced else self.scorer.score([self._observer.observe(decision)]).logits.argmax()
            path = decision.choose(int(slot))
        return path


class LearnedInterdictor(_Networked):
    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer

    def __call__(self, position: Position) -> Arcs:
        rows = max(self.scorer.design.interface.max_arcs or 0, natural_known_rows(position.instance))
        blocking = Blocking(position, rows, bool(self.scorer.design.interface.block_terms))
        while not blocking.finished:
            blocking.choose(int(self.scorer.score([blocking.observe()]).logits.argmax()))
        return blocking.blocked

    def merge_key(self, position: Position) -> Hashable:
        """His observation holds the whole history, and he remembers nothing else."""
        return position.state.walks


def player_of(scorer: Scorer) -> LearnedEvader | LearnedInterdictor:
    return LearnedEvader(scorer) if scorer.design.seat == "evader" else LearnedInterdictor(scorer)
