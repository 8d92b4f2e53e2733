"""Training under detection and evader_sees."""

import json

import numpy as np
import pytest
import torch

import interdiction_gym as ig
from interdiction_gym.agents.loading import plain_player
from interdiction_gym.agents.policy_files import save_plain_policy
from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.training.methods import method_of
from interdiction_gym.training.recipe import Recipe
from interdiction_gym.training.value import ExpertIteration
from interdiction_gym.training.value_labels import label_choices

GAME = {"generator": "layered:layers=6", "budget": 2, "horizon": 5}
MIXED = GAME | {"detection": [0.7, 1], "evader_sees": ["all", "blocks", "adjacent"], "validation_games": 6}


def test_the_preset_learns_to_beat_greedy_where_she_sees_little(tmp_path):
    """The usual first weights beat greedy already, so she starts with no trust in her worlds instead."""
    game = GAME | {"detection": 1, "evader_sees": "adjacent"}
    settings = game | {"preset": "hidden-v1", "steps": 500, "learning_rate": 0.01, "validation_games": 10}
    recipe = Recipe(settings)
    policy = recipe.plain_policy(method_of(recipe).networks.state_dict())
    policy.weights["hedge.last"][:] = 0
    save_plain_policy(tmp_path, policy)
    run = ig.train(tmp_path / "run", init=str(tmp_path), **settings)
    evaluation = ig.evaluate(ig.Setting(**game), {"before": tmp_path, "after": run}, count=20)
    assert evaluation.summary("before").saving == 0 and evaluation.summary("after").saving_low > 5


def test_the_hedge_is_fitted_as_it_plays():
    recipe = Recipe(GAME | {"method": "value", "evader_sees": "adjacent"})
    networks = method_of(recipe).networks
    policy = recipe.plain_policy(networks.state_dict())
    game = Game(recipe.settings[0].instance("train", 0, 0))
    example, evader, match = (
        next(label_choices(Match(game, "greedy"), policy)),
        plain_player(policy),
        Match(game, "greedy"),
    )
    match.interdict()
    played = np.resize(evader.scores(evader.options(match.her_turn())), len(example["label"]))
    batch = {
        name: torch.tensor(values[None]) for name, values in (example | {"label": played.astype("f")}).items()
    }
    assert ExpertIteration(recipe, networks, None)._loss("choices", batch, None).item() < 1e-10


@pytest.mark.parametrize(
    "method",
    [
        {"method": "value", "steps": 100},
        {"imitation_steps": 40, "steps": 40, "layers": 1},
        {"imitation_steps": 40, "steps": 0, "layers": 0, "action_mode": "arc"},
    ],
)
def test_each_method_trains_an_evader_who_plays_in_every_setting(tmp_path, method):
    run = ig.train(tmp_path / "run", **MIXED | method)
    saved = json.loads((run / "policy.json").read_text())
    assert saved["settings"]["hedges"] if "method" in method else saved["interface"]["history"]
    for variant in ({"detection": 0.7}, {"evader_sees": "blocks"}, {"evader_sees": "adjacent"}):
        assert not ig.evaluate(ig.Setting(**GAME | variant), str(run), count=2).failures


@pytest.mark.parametrize(
    "settings", [{"method": "value", "models": ["greedy", "gate"]}, {"method": "ranking", "opponent": "beam"}]
)
def test_what_needs_hidden_state_is_refused_before_anything_is_written(tmp_path, settings):
    with pytest.raises(ig.InputError, match=r"evader.sees"):
        ig.train(tmp_path / "run", **GAME, evader_sees="blocks", **settings)
    assert not (tmp_path / "run").exists()
