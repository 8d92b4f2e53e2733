"""A mixed strategy, in either seat."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError, check_number
from interdiction_gym.game.players import Spec, make_evader, make_interdictor
from interdiction_gym.game.turns import Position, Turn


class Mixture:
    """Draws one of these players as a game begins, and plays as that one to its end."""

    def __init__(self, players: Sequence[Spec], weights: Sequence[float] | None = None) -> None:
        weights = [1.0] * len(players) if weights is None else weights
        for weight in weights:
            check_number("An opponent's weight", weight, 0)
        if len(weights) != len(players) or not sum(weights):
            raise InputError(
                f"Give {len(players) or 'some'} opponents and as many weights, not all of them 0."
            )
        self.players, self.shares = tuple(players), np.array(weights) / sum(weights)
        self._player: Any = None

    @property
    def spec(self) -> Spec:
        """A lone player stands for itself."""
        return self.players[0] if len(self.players) == 1 else self

    @property
    def full_information(self) -> bool:
        return getattr(self._player, "full_information", False)

    def draw(self, rng: np.random.Generator) -> Spec:
        return self.players[rng.choice(len(self.players), p=self.shares)]

    def __call__(self, view: Position | Turn) -> Any:
        if self._player is None:
            self._player = (make_interdictor if isinstance(view, Position) else make_evader)(
                self.draw(view.rng)
            )
        return self._player(view)
