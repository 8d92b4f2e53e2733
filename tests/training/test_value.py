"""The learned value, its evaders and its training."""

import json
import logging
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from enumeration import BruteForce, small_games
from hypothesis import given
from safetensors.numpy import load_file

import interdiction_gym as ig
from interdiction_gym.agents.loading import SHIPPED, find_plain_policy
from interdiction_gym.agents.policy_files import PlainPolicy, load_plain_policy, save_plain_policy
from interdiction_gym.agents.value.features import VALUE_COLUMNS
from interdiction_gym.agents.value.greedy_rollout import GreedyRollout, Lines
from interdiction_gym.agents.value.network import INPUTS, LAYERS, MESSAGE, Weights, line_gains, weights_of
from interdiction_gym.agents.value.path_list import soft
from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.training.loop import Checkpoint
from interdiction_gym.training.value import Perceptron, fitted_gains, new_value
from interdiction_gym.training.value_labels import _examples

SAMPLES = Path(__file__).parents[1] / "samples"
TINY = {
    "generator": "layered",
    "budget": 2,
    "horizon": 4,
    "validation_games": 3,
    "steps": 400,
    "interval": 200,
}
METHODS = {
    "value": {"method": "value", "hidden": 8},
    "robust": {"method": "value", "hidden": 8, "models": ["greedy", "gate"], "opponent": ["gate", "random"]},
    "ranking": {"method": "ranking"},
}


def playing_form(network):
    return Weights(*(network.get_parameter(name).detach().numpy() for name in LAYERS))


@given(small_games(most_horizon=6))
def test_an_untrained_value_is_the_greedy_rollout(data):
    instance = instance_from_dict(data)
    game = Game(instance)
    [loss] = GreedyRollout(GreedyModel(game)).losses(playing_form(new_value(8)), [game.start], 6)
    assert instance.unit.cost(round(loss)) == pytest.approx(ig.play(instance).loss, abs=1e-6)


@pytest.mark.parametrize("horizon", [2, 5, 25])
@pytest.mark.parametrize("depth", [1, 3, 8])
def test_the_network_plays_as_it_is_fitted(horizon, depth):
    torch.manual_seed(depth)
    network, game = (
        Perceptron(INPUTS, 16, MESSAGE),
        Game(ig.Setting("ba", budget=2, horizon=horizon).instance("test", 0, 1)),
    )
    states = [game.after(game.start, route.path) for route in game.cheapest((), 20)]
    short, long = (GreedyRollout(GreedyModel(game)).lines(states, each) for each in (depth, 8))
    examples = _examples(long, list(range(20)), 8, np.zeros(20))
    fitted = fitted_gains(network, {name: torch.from_numpy(each) for name, each in examples.items()}, depth)
    assert line_gains(playing_form(network), *short) == pytest.approx(fitted.detach().numpy(), abs=1e-4)


def test_short_lines_are_padded_with_no_row_that_is_off_them():
    table, gains = np.ones((3, len(VALUE_COLUMNS)), np.float32), np.ones(3)
    table[0] = gains[0] = np.nan  # a state that nobody has described
    examples = _examples(Lines(table, gains, np.array([[1, 2, -1]]), 2), [0], 8, np.zeros(1))
    assert all(np.isfinite(each).all() for each in examples.values())


@given(small_games(most_arcs=12))
def test_features_of_the_reply_and_the_unspent_paths_are_the_enumerated_ones(data):
    brute, game = BruteForce(data), Game(instance_from_dict(data))
    rollout = GreedyRollout(GreedyModel(game))
    line = rollout.lines([game.start], 1)
    seen = dict(zip(VALUE_COLUMNS, line.table[line.rows[0, 0]], strict=True))
    tick, blocked = game.instance.unit.tick_count(1), brute.block(brute.start)
    reply, level, scale = (
        [*brute.open_paths(blocked), ()][0],
        rollout.path_list.level / tick,
        rollout.path_list.scale / tick,
    )
    gains = {path: (level - brute.cost(path)) / scale for path in brute.paths if brute.cost(path) < level}
    waiting = [
        gains[p] for p in brute.open_paths(blocked) if p in gains and set(p) - brute.start - set(reply)
    ]
    if len(gains) < 62:
        assert [seen["second"], seen["third"]] == pytest.approx([*waiting, 0, 0][:2])
        assert seen["fresh"] == pytest.approx(
            soft(sum(g for p, g in gains.items() if set(p) - brute.start) / 4)
        )
    assert seen["new_share"] == pytest.approx(len(set(reply) - brute.start) / max(len(reply), 1))
    assert seen["gain"] == pytest.approx(
        np.clip((level - (brute.cost(reply) if reply else data["cutoff_cost"])) / scale, -2, 2)
    )


@given(small_games(most_arcs=15, most_horizon=6))
def test_guided_never_loses_to_greedy_and_the_others_finish_any_game(data):
    instance = instance_from_dict(data)
    assert ig.play(instance, "guided:width=2").loss <= ig.play(instance).loss
    assert all(len(ig.play(instance, name).rounds) == data["horizon"] for name in ("pretrained", "robust"))


def test_pretrained_makes_no_more_solves_a_round_in_a_longer_game(monkeypatch):
    asked, answer = [], GreedyModel.respond_to_each
    monkeypatch.setattr(GreedyModel, "compiled", None)
    monkeypatch.setattr(
        GreedyModel, "respond_to_each", lambda model, states: asked.extend(states) or answer(model, states)
    )
    counts = []
    for horizon in (20, 60):
        instance = ig.Setting("grid:nodes=100", budget=3, horizon=horizon).instance("test", 0, 0)
        ig.play(instance, "pretrained")
        counts.append(sum(state.round == 1 for state in asked))
        assert max(state.round for state in asked[: 16 * 16]) <= 17 and len(asked) <= 16 * 16 * horizon
        asked.clear()
    assert counts[0] == counts[1] > 0


def test_the_shipped_value_ranks_better_than_no_value(tmp_path):
    policy = find_plain_policy("pretrained", "value")
    silent = {name: weights * (name != "value.last") for name, weights in policy.weights.items()}
    save_plain_policy(tmp_path, policy._replace(weights=silent))
    evaluation = ig.evaluate(ig.Setting("uniform"), {"learned": "pretrained", "plain": tmp_path}, count=150)
    assert evaluation.summary("learned").saving > evaluation.summary("plain").saving > 5


def test_the_new_players_need_no_torch():
    code = "import sys; sys.modules['torch'] = None\n"
    code += "import interdiction_gym as ig; game = ig.example('example3')\n"
    code += "print([ig.play(game, name, 'pretrained').loss for name in ('guided', 'pretrained', 'robust')])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert len(json.loads(done.stdout)) == 3, done.stderr


@pytest.mark.parametrize("method", METHODS)
def test_a_run_is_the_same_after_a_resume_on_two_workers(tmp_path, method):
    def stop(done, _):
        if done:
            raise KeyboardInterrupt

    whole = ig.train(tmp_path / "whole", **TINY, **METHODS[method])
    with pytest.raises(KeyboardInterrupt):
        ig.train(tmp_path / "parts", progress=stop, **TINY, **METHODS[method])
    half_way = Checkpoint.load(tmp_path / "parts").latest
    parts = ig.train(tmp_path / "parts", resume=True, jobs=2)
    for name, weights in Checkpoint.load(parts).latest.items():
        assert weights.isfinite().all() and not torch.equal(weights, half_way[name])
    assert (whole / "policy.json").read_bytes() == (parts / "policy.json").read_bytes()
    np.testing.assert_equal(*(load_file(run / "checkpoint.safetensors") for run in (whole, parts)))
    players = ("greedy", whole) if method == "ranking" else (f"guided:policy={whole}", "gate")
    assert len(ig.play(ig.example("example2"), *players).rounds) == 4


def test_expert_iteration_improves_a_short_sighted_value(tmp_path):
    game = {"generator": "uniform", "candidates": 8, "validation_games": 200}
    run = ig.train(tmp_path / "run", method="value", depth=1, steps=10_000, interval=2_500, **game)
    scores = [entry["score"] for entry in json.loads((run / "run.json").read_text())["history"]]
    assert scores[-1] > scores[0] + 0.003


def test_evolution_learns_to_beat_the_greedy_interdictor(tmp_path):
    run = ig.train(tmp_path / "run", generator="layered", method="ranking", steps=4000, interval=4000)
    scores = [entry["score"] for entry in json.loads((run / "run.json").read_text())["history"]]
    assert scores[0] < 0 and scores[-1] > 0.03


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"preset": "quick", "layers": 3}, "setting of --method graph"),
        ({"depth": 3}, "setting of --method value"),
        ({"preset": "quik"}, "Did you mean 'quick'"),
        ({"method": "value", "seat": "interdictor"}, "trains no interdictor"),
        ({"preset": "ppo", "seat": "interdictor"}, "trains no interdictor"),
        ({"method": "value", "depth": 0}, "at least one round"),
        ({"method": "value", "horizon": 1}, "no value to learn"),
        ({"method": "value", "init": "pretrained-v1"}, "trained with --method graph"),
        ({"method": "value", "init": "pretrained", "hidden": 6}, "its weights fix"),
    ],
)
def test_settings_of_another_method_are_refused(tmp_path, settings, message):
    with pytest.raises(ig.InputError, match=message):
        ig.train(tmp_path / "run", **TINY | settings)


@pytest.mark.parametrize(
    ("game", "advice"),
    [({"budget": 0}, "Nor did algorithm1 and rollout"), ({"budget": 5}, "rollout is better by")],
)
def test_a_run_no_better_than_greedy_says_so(tmp_path, caplog, game, advice):
    with caplog.at_level(logging.WARNING):
        ig.train(
            tmp_path / "run",
            generator="layered",
            method="value",
            candidates=1,
            steps=40,
            validation_games=8,
            **game,
        )
    assert "no better than the greedy evader" in caplog.text and advice in caplog.text


@pytest.fixture
def unusual_torch():
    torch.set_default_dtype(torch.float64)
    torch.set_default_device("meta")
    yield
    torch.set_default_dtype(torch.float32)
    torch.set_default_device(None)


def test_the_callers_generators_and_torch_defaults_neither_matter_nor_change(tmp_path, unusual_torch):
    before = random.getstate(), np.random.get_state()[1].tolist(), torch.get_rng_state().tolist()
    run = ig.train(tmp_path / "run", **TINY | {"steps": 40, "imitation_steps": 40, "hidden": 8})
    assert ig.play(ig.example("example3"), run).loss > 0
    assert before == (random.getstate(), np.random.get_state()[1].tolist(), torch.get_rng_state().tolist())
    assert (torch.get_default_dtype(), torch.get_default_device().type) == (torch.float64, "meta")


@pytest.mark.parametrize("name", ["pretrained-v2", "robust-v1", "interdictor-v1"])
def test_a_shipped_policy_comes_with_its_finished_run(name):
    run, policy = json.loads((SHIPPED / name / "run.json").read_text()), load_plain_policy(SHIPPED / name)
    assert run["history"][-1]["steps"] == run["recipe"]["steps"] and run["recipe"]["method"] == policy.method


def test_weights_are_stored_to_the_last_bit(tmp_path):
    weights = (np.random.default_rng(0).normal(size=(50, 9)) * np.logspace(-20, 20, 9)).astype(np.float32)
    save_plain_policy(tmp_path, PlainPolicy("value", {}, {"any": weights}))
    assert np.array_equal(load_plain_policy(tmp_path).weights["any"], weights)


@pytest.mark.parametrize(
    "change", [("0.", "1."), ('"format": 2', '"format": 3'), ('"weights"', '"w"'), ("}", "")]
)
def test_a_damaged_policy_is_named(tmp_path, change):
    folder = shutil.copytree(SHIPPED / "pretrained-v2", tmp_path / "run")
    (folder / "policy.json").write_text((folder / "policy.json").read_text().replace(*change, 1))
    with pytest.raises(ig.InputError, match=r"policy\.json"):
        ig.play(ig.example("example1"), folder)


def test_weights_of_the_wrong_shape_never_reach_a_kernel():
    policy = find_plain_policy("pretrained", "value")
    cut = policy._replace(weights=policy.weights | {"value.second": policy.weights["value.second"][1:]})
    with pytest.raises(ig.InputError, match="wrong shape"):
        weights_of(cut, "value", INPUTS, MESSAGE)
