"""Training games, for the learners that need no environment."""

import numpy as np

from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import Spec
from interdiction_gym.training.recipe import Recipe


class Matches:
    def __init__(self, recipe: Recipe) -> None:
        self.settings, self.rules, self.solving = recipe.settings, recipe.rules, recipe.solving
        self.opponents = recipe.opponents

    def game(self, rng: np.random.Generator) -> tuple[Game, Spec, int]:
        """A game, the opponent to meet in it, and the seed of their draws."""
        setting, rules = (
            self.settings[rng.integers(len(self.settings))],
            self.rules[rng.integers(len(self.rules))],
        )
        game = Game(setting.draw(rng), rules, self.solving)
        return game, self.opponents.draw(rng), int(rng.integers(2**63))

    def draw(self, rng: np.random.Generator) -> Match:
        """For an evader in training."""
        return Match(*self.game(rng))
