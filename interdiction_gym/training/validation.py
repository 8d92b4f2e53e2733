"""Model selection, on instances that neither training nor evaluation draws."""

from interdiction_gym.game.game import Game
from interdiction_gym.game.players import Spec
from interdiction_gym.game.playing import play_game
from interdiction_gym.seeds import stream
from interdiction_gym.training.recipe import Recipe

_ROLLOUT_ARCS = 2_000  # on larger networks the rollout planner is too slow to serve as a reference


def quick_planner(recipe: Recipe) -> str:
    """An evader to compare with, who can play every game of this recipe."""
    return "sampled:worlds=2" if recipe.hides else "algorithm1"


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
        names = ["random", "gate"]
        if self.recipe.design.seat == "evader":
            names = [quick_planner(self.recipe), *["rollout"] * (small and not self.recipe.hides)]
        return {"greedy": 0.0} | {name: self.score(name) for name in names}
