"""Model selection, on instances that neither training nor evaluation draws."""

from typing import Any

from interdiction_gym.baselines.beam import Rollout
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.game.game import Game
from interdiction_gym.game.players import Spec
from interdiction_gym.game.playing import play_game
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.training.recipe import Recipe

_ROLLOUT_ARCS = 2_000  # on larger networks the rollout planner is too slow to serve as a reference


def quick_planner(recipe: Recipe) -> str:
    """An evader to compare with, who can play every game of this recipe."""
    return "sampled:worlds=2" if recipe.hides else "algorithm1"


def untrained_twin(recipe: Recipe) -> tuple[str, Spec]:
    """The evader who has the learner's look-ahead and has learned nothing, and her name."""
    design, interface = recipe.design, recipe.design.interface
    depth = int(interface.look_ahead) if design.method == "graph" else design.depth
    # The distinct paths are the cheapest, less those that could never be best.
    rule = "varied" if interface.candidate_rule == "varied" else "distinct"
    usual = {"candidates": Interface.candidates, "candidate_rule": "distinct", "model": Interface.model}
    own: dict[str, Any] = {
        "candidates": interface.candidates,
        "candidate_rule": rule,
        "model": interface.model,
    }
    name = "".join(f":{key}={value}" for key, value in own.items() if value != usual[key])
    return f"rollout:depth={depth}{name}", Rollout(depth=depth, **own)


class Validation:
    """A score is the share of the loss by which a player betters the greedy player in the same seat."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        mixtures = [(setting, rules) for setting in recipe.settings for rules in recipe.rules]
        order = stream("validation", 0).permutation(len(mixtures))
        chosen = [mixtures[order[index % len(order)]] for index in range(recipe.learning.validation_games)]
        self.games = [
            (setting.instance("validation", 0, index), rules) for index, (setting, rules) in enumerate(chosen)
        ]
        self.greedy = self._loss("greedy")

    def _loss(self, player: Spec) -> float:
        recipe, total = self.recipe, 0.0
        for seed, game in enumerate(self.games):
            opponent = recipe.opponents.draw(stream("validation", 1, seed))
            total += play_game(Game(*game, recipe.solving), *recipe.seated(player, opponent), seed).loss
        return total

    def score(self, player: Spec) -> float:
        saving = 1 - self._loss(player) / self.greedy if self.greedy else 0.0
        return saving if self.recipe.design.seat == "evader" else -saving

    def baselines(self) -> dict[str, float]:
        small = all(instance.network.arc_count <= _ROLLOUT_ARCS for instance, _ in self.games)
        players: dict[str, Spec] = {name: name for name in ("random", "gate")}
        if self.recipe.design.seat == "evader":
            names = [quick_planner(self.recipe), *["rollout"] * (small and not self.recipe.hides)]
            players = dict([*zip(names, names, strict=True), untrained_twin(self.recipe)])
        return {"greedy": 0.0} | {name: self.score(player) for name, player in players.items()}
