"""Learning the ranking interdictor by an evolution strategy, from whole games' losses alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.ranking import RankingInterdictor
from interdiction_gym.game.playing import play_game
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.runtime.workers import Pool
from interdiction_gym.training.recipe import Matches, Recipe

_PAIRS, _GAMES = 10, 10  # opposite trials in a generation, and the games that all of them play
_SPREAD = 0.15  # of a trial's weights, beside their norm of 1


@dataclass
class _Trials:
    matches: Matches
    weights: NDArray[np.float32]  # [trials, columns]

    def __call__(self, place: tuple[int, ...]) -> NDArray[np.float64]:
        """Her loss against each trial in one game, over their mean."""
        game, evader, seed = self.matches.game(stream("train", *place))
        trials = (
            RankingInterdictor(PlainPolicy("ranking", {}, {"ranking.weights": each})) for each in self.weights
        )
        losses = np.array([play_game(game, evader, trial, seed).loss for trial in trials])
        return losses / (losses.mean() or 1)


class Evolution:
    """A step is one game. Only the direction of the weights matters, so they keep a norm of 1."""

    def __init__(self, recipe: Recipe, networks: nn.ModuleDict, pool: Pool) -> None:
        self.seed, self.pool, self.matches = recipe.learning.seed, pool, Matches(recipe)
        self.weights = networks.get_parameter("ranking.weights")
        self.optimizer: torch.optim.Optimizer = torch.optim.Adam([self.weights], maximize=True)

    def learn(self, interval: int, steps: int, rate: float) -> dict[str, Any]:
        rng = stream("train", self.seed, interval)
        self.optimizer.param_groups[0]["lr"] = rate
        for generation in range(-(-steps // (2 * _PAIRS * _GAMES))):
            noise = rng.normal(size=(_PAIRS, len(self.weights)))
            noise = np.concatenate([noise, -noise])
            trials = _Trials(
                self.matches, (self.weights.detach().numpy() + _SPREAD * noise).astype(np.float32)
            )
            results = dict(
                self.pool.map(trials, [(self.seed, interval, generation, game) for game in range(_GAMES)])
            )
            merit = np.mean([results[game] for game in range(_GAMES)], axis=0)
            self.weights.grad = torch.from_numpy((merit @ noise).astype(np.float32))
            self.optimizer.step()
            self.weights.data /= self.weights.data.norm().clamp(min=1e-9)
        return {}

    def close(self) -> None:
        pass
