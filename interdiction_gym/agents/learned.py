"""Players who follow a torch network. Each takes the slot with the highest score, so play is repeatable."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Self

from interdiction_gym.baselines.sampled import nothing_to_weigh
from interdiction_gym.envs.observations.blocking import Blocking, natural_known_rows
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.envs.observations.observers import CompactObserver, EvaderObserver
from interdiction_gym.envs.observations.tables import Observer, natural_rows, observed_game
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Position, Turn

if TYPE_CHECKING:
    from interdiction_gym.agents.policy_files import Network


def observer_for(game: Game, interface: Interface) -> Observer:
    """A policy has no fixed table size, so on a larger network than it trained on it sees more."""
    return Observer(game, interface, max(interface.max_arcs or 0, natural_rows(game)))


class _Networked:
    def __init__(self, network: Network) -> None:
        self.network, self._interface = network, network.design.interface

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Playing changes no weight, so every game shares them."""
        return copy.copy(self)


class LearnedEvader(_Networked):
    _game: Game | None = None
    _observer: EvaderObserver

    def __call__(self, turn: Turn | HiddenTurn) -> Arcs:
        if nothing_to_weigh(turn):
            return turn.shortest_path()
        if self._game is not (game := observed_game(turn)):
            design, self._game = self.network.design, game
            if design.method == "path":
                self._observer = CompactObserver(game, self._interface, design.depth)
            else:
                self._observer = observer_for(game, self._interface)
        return Decision.at(turn, self._interface).play(self._best_slot)

    def _best_slot(self, decision: Decision) -> int:
        return 0 if decision.slots == 1 else self.network.best_slot(self._observer.observe(decision))


class LearnedInterdictor(_Networked):
    def __call__(self, position: Position) -> Arcs:
        rows = max(self._interface.max_arcs or 0, natural_known_rows(position.instance))
        return Blocking(position, rows, bool(self._interface.block_terms)).play(
            lambda blocking: self.network.best_slot(blocking.observe())
        )

    def merge_key(self, position: Position) -> Hashable:
        """His observation holds the whole history, and he remembers nothing else."""
        return position.state.walks


def player_of(network: Network) -> LearnedEvader | LearnedInterdictor:
    return LearnedEvader(network) if network.design.seat == "evader" else LearnedInterdictor(network)
