"""What each method of training learns: its networks, its player, its files and its phases."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import torch
from torch import Tensor, nn

from interdiction_gym.agents import learned
from interdiction_gym.agents.loading import find_plain_policy, load_network, plain_player
from interdiction_gym.agents.policy_files import network_of, save_plain_policy, save_policy
from interdiction_gym.agents.ranking import RANKING_COLUMNS
from interdiction_gym.agents.value.trust import agreement_size
from interdiction_gym.game.players import Spec
from interdiction_gym.runtime.workers import Pool
from interdiction_gym.training.imitation import Imitation
from interdiction_gym.training.ranking import Evolution
from interdiction_gym.training.recipe import Recipe
from interdiction_gym.training.value import ExpertIteration, Perceptron, new_hedge, new_value

_TRUST_HIDDEN = 32
_FIRST_RATES = {"graph": 1e-3, "path": 3e-3, "value": 4e-3, "ranking": 0.05}
_WARM_SHARES = {"graph": 0.15, "path": 0.15, "value": 0.25, "ranking": 0.25}


class Learner(Protocol):
    optimizer: torch.optim.Optimizer

    def learn(self, interval: int, steps: int, rate: float) -> dict[str, Any]:
        """Returns statistics for the log."""

    def close(self) -> None: ...


class Phase(NamedTuple):
    name: str
    steps: int
    rate: float  # the first learning rate
    learner: Callable[[], Learner]


def _first_rate(recipe: Recipe) -> float:
    """A policy that has already learned something needs smaller steps."""
    learning, method = recipe.learning, recipe.design.method
    share = _WARM_SHARES[method] if learning.init or learning.imitation_steps else 1
    return learning.learning_rate or _FIRST_RATES[method] * share


class TorchMethod:
    """For the graph network and the path network."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.networks: Any = network_of(recipe.design)

    def start_from(self, init: str) -> None:
        design = self.recipe.design
        self.networks.load_state_dict(load_network(init, design.seat, design.method).state_dict())

    def player(self) -> Spec:
        return learned.player_of(self.networks)

    def save(self, folder: Path, weights: Mapping[str, Tensor]) -> None:
        save_policy(folder, self.recipe.design, dict(weights))

    def phases(self, pool: Pool, jobs: int) -> list[Phase]:
        from interdiction_gym.training.ppo import Ppo  # Stable-Baselines3 is slow to load

        recipe, learning = self.recipe, self.recipe.learning
        return [
            Phase(
                "imitation",
                learning.imitation_steps,
                learning.imitation_rate,
                lambda: Imitation(recipe, self.networks, pool),
            ),
            Phase("ppo", learning.steps, _first_rate(recipe), lambda: Ppo(recipe, self.networks, jobs)),
        ]


class PlainMethod:
    """For the policies that play without torch."""

    def __init__(self, recipe: Recipe) -> None:
        design, self.recipe, self.networks = recipe.design, recipe, nn.ModuleDict()
        if design.method == "ranking":
            self.networks["ranking"] = nn.ParameterDict({"weights": torch.zeros(len(RANKING_COLUMNS))})
            return
        self.networks["value"] = new_value(design.hidden)
        if recipe.hedges:
            self.networks["hedge"] = new_hedge()
        if design.models:
            self.networks["trust"] = Perceptron(
                agreement_size(len(design.models)), _TRUST_HIDDEN, len(design.models)
            )

    def start_from(self, init: str) -> None:
        """Trust carries over only if the models are the same."""
        policy = find_plain_policy(init, self.recipe.design.method)
        same_models = policy.settings.get("models") == list(self.recipe.design.models or ())
        kept = {
            name: each for name, each in policy.weights.items() if same_models or not name.startswith("trust")
        }
        self.networks.load_state_dict(
            {name: torch.from_numpy(each) for name, each in kept.items()}, strict=False
        )

    def player(self) -> Spec:
        return plain_player(self.recipe.plain_policy(self.networks.state_dict()))

    def save(self, folder: Path, weights: Mapping[str, Tensor]) -> None:
        save_plain_policy(folder, self.recipe.plain_policy(weights))

    def phases(self, pool: Pool, jobs: int) -> list[Phase]:
        recipe, method = self.recipe, self.recipe.design.method
        learner = Evolution if method == "ranking" else ExpertIteration
        rate = _first_rate(recipe)
        return [Phase(method, recipe.learning.steps, rate, lambda: learner(recipe, self.networks, pool))]


def method_of(recipe: Recipe) -> TorchMethod | PlainMethod:
    """Draws the first weights from torch's generator."""
    return TorchMethod(recipe) if recipe.design.method in ("graph", "path") else PlainMethod(recipe)
