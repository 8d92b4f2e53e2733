"""PPO in the compact view: ``PathPolicy``, the preset, and what a run reports beside it."""

import json
import shutil

import networkx as nx
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import VecNormalize
from test_training import SAMPLES, same_weights, stop_at

import interdiction_gym as ig
from interdiction_gym.agents.loading import load_network
from interdiction_gym.envs import EvaderEnv
from interdiction_gym.evaluation.report import charts as report_charts
from interdiction_gym.training.ppo import Ppo

GAME = {"generator": "layered:layers=6", "budget": 2, "horizon": 4}
LEARNING = {"preset": "ppo", "depth": 2, "steps": 512, "interval": 256, "validation_games": 4, "hidden": 8}
TINY = GAME | LEARNING


def run_file(folder):
    return json.loads((folder / "run.json").read_text())


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return ig.train(tmp_path_factory.mktemp("path") / "run", **TINY)


def test_from_random_weights_the_preset_learns_to_pass_algorithm_1(tmp_path):
    game = {"generator": "layered", "depth": 1, "validation_games": 30, "pool": 300}
    folder = ig.train(tmp_path / "run", preset="ppo", steps=23_040, interval=23_040, **game)
    first, last = (entry["score"] for entry in run_file(folder)["history"])
    evaluation = ig.evaluate(ig.Setting("layered"), {"ppo": folder, "algorithm1": "algorithm1"}, count=150)
    assert first < 0 < last and evaluation.summary("ppo").saving_low > evaluation.summary("algorithm1").saving


def test_a_run_is_the_same_after_a_resume_on_two_cores(run, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        ig.train(tmp_path / "run", progress=stop_at(256), **TINY)
    assert not same_weights(run, tmp_path / "run")
    assert same_weights(run, ig.train(tmp_path / "run", resume=True, jobs=2))
    assert not same_weights(run, ig.train(tmp_path / "other", seed=1, **TINY))


def test_a_run_whose_weights_turn_to_nan_stops_and_keeps_its_checkpoint(tmp_path, monkeypatch):
    def spoil(learner, *_):
        next(learner.model.policy.scorer.parameters()).data[0] = np.nan
        return {}

    monkeypatch.setattr(Ppo, "learn", spoil)
    with pytest.raises(ig.InputError, match="no longer finite"):
        ig.train(tmp_path / "run", **TINY)
    assert [entry["steps"] for entry in run_file(tmp_path / "run")["history"]] == [0]


def test_a_run_plays_as_its_network_does_in_the_environment(run):
    network, instance = load_network(run, "evader"), ig.Setting("ba").instance("test", 0, 0)
    env = EvaderEnv(instance=instance, view="compact", depth=2)
    observation, _ = env.reset()
    for left in range(10, 0, -1):
        action = network(torch.from_numpy(observation)[None]).logits.argmax()
        observation, *_ = env.step(int(action) if left > 1 else 0)
    assert ig.play(instance, run).rounds == env.episode.rounds


@pytest.mark.parametrize(
    ("settings", "twin"),
    [
        (LEARNING, "rollout:depth=2"),
        ({"steps": 40, "layers": 0}, "rollout:depth=1"),
        ({"steps": 40, "layers": 0, "look_ahead": False, "candidates": 4}, "rollout:depth=0:candidates=4"),
        ({"steps": 40, "method": "value", "depth": 3}, "rollout:depth=3:candidate_rule=varied"),
    ],
)
def test_each_run_reports_the_untrained_evader_with_its_look_ahead(tmp_path, settings, twin):
    folder = ig.train(tmp_path / "run", **GAME | settings | {"validation_games": 12})
    games = [ig.Setting(**GAME).instance("validation", 0, index) for index in range(12)]
    saving = 1 - sum(ig.play(game, twin).loss for game in games) / sum(ig.play(game).loss for game in games)
    assert run_file(folder)["baselines"][twin] == pytest.approx(saving)


def test_the_terminal_and_the_report_show_her_and_a_curve_from_step_0(interdict, tmp_path, monkeypatch):
    charts, draw = [], report_charts.line_chart
    monkeypatch.setattr(
        report_charts, "line_chart", lambda *given, **more: charts.append(given) or draw(*given, **more)
    )
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in TINY.items())
    assert "rollout:depth=2" in interdict(f"train {flags} --out run --report report.html").out
    curves = charts[-1][3]
    assert [steps for steps, _ in curves["run"]] == [0, 256, 512] and "rollout:depth=2" in curves


@pytest.mark.parametrize(
    "variant",
    [
        {"evader_sees": "adjacent", "detection": 0.7},
        {"delay_factor": 1, "opponent": "gate"},
        {"uncertainty": 1},
    ],
)
def test_it_trains_under_other_rules(tmp_path, variant):
    folder = ig.train(tmp_path / "run", **TINY | variant | {"steps": 128})
    setting = ig.Setting(**GAME, **{name: value for name, value in variant.items() if name != "opponent"})
    assert len(ig.play(setting.instance("test", 0, 0), folder).rounds) == 4


def test_a_setting_trains_what_its_fields_train_and_is_stored(run, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        ig.train(tmp_path / "run", setting=ig.Setting(**GAME), progress=stop_at(256), **LEARNING)
    with pytest.raises(ig.InputError, match="started with setting"):
        ig.train(tmp_path / "run", resume=True, setting=ig.Setting("ba"))
    assert same_weights(run, ig.train(tmp_path / "run", resume=True))
    with pytest.raises(ig.InputError, match="budget= cannot be given"):
        ig.train(tmp_path / "other", setting=ig.Setting(**GAME), budget=3)


def test_a_setting_with_a_function_must_be_given_again_to_resume(tmp_path):
    def ring(rng):
        graph = nx.cycle_graph(8)
        nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 99)) for edge in graph.edges}, "cost")
        return graph

    settings = [ig.Setting(ring, budget=1, horizon=2), ig.Setting(**GAME)]
    ig.train(tmp_path / "run", setting=settings, **LEARNING)
    with pytest.raises(ig.InputError, match="Give setting= again"):
        ig.train(tmp_path / "run", resume=True)
    assert len(run_file(ig.train(tmp_path / "run", resume=True, setting=settings))["settings"]) == 2


def test_init_continues_from_a_run_and_other_methods_refuse_it(run, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        ig.train(tmp_path / "run", init=str(run), validation_games=1, progress=stop_at(0), **GAME)
    assert (tmp_path / "run" / "policy.safetensors").read_bytes() == (run / "policy.safetensors").read_bytes()
    for more, problem in (
        ({"depth": 3}, "its weights fix"),
        ({"method": "value"}, "--method path, not value"),
    ):
        with pytest.raises(ig.InputError, match=problem):
            ig.train(tmp_path / "other", init=str(run), **GAME | more)
    with pytest.raises(ig.InputError, match="--method path, not graph"):
        ig.play(ig.example("example1"), f"guided:policy={run}")


def test_a_stored_run_plays_as_it_did_and_resumes(tmp_path):
    folder = shutil.copytree(SAMPLES / "path-run", tmp_path / "run")
    games = [ig.Setting("layered").instance("test", 0, index) for index in range(5)]
    assert [ig.play(game, folder).loss for game in games] == json.loads((folder / "losses.json").read_text())
    assert [entry["steps"] for entry in run_file(ig.train(folder, resume=True))["history"]] == [0, 3840, 7680]


@pytest.mark.parametrize("more", [{"depth": 0}, {"depth": 3, "candidates": 5, "detection": 0.5}])
def test_it_is_a_stable_baselines_policy_that_respects_masks(tmp_path, more):
    envs = ig.make_sb3_vec_env(2, jobs=1, view="compact", **GAME | more)
    model = MaskablePPO(ig.PathPolicy, envs, n_steps=8, batch_size=16, policy_kwargs={"hidden": 8}).learn(16)
    model.save(tmp_path / "model")
    model.policy.save(tmp_path / "policy")
    seen, info = EvaderEnv(
        instance="example1",
        view="compact",
        history="detection" in more or None,
        **{name: value for name, value in more.items() if name != "detection"},
    ).reset()
    drawn = {int(model.predict(seen)[0]) for _ in range(60)}
    assert len(drawn) > 1 and drawn <= set(np.flatnonzero(info["action_mask"]))
    instance = ig.Setting("ba", detection=more.get("detection", 1.0)).instance("test", 0, 0)
    loaded = model, MaskablePPO.load(tmp_path / "model"), ig.PathPolicy.load(tmp_path / "policy")
    assert len({ig.play(instance, ig.as_evader(each, envs)).rounds for each in loaded}) == 1


def test_other_observations_are_refused_with_a_remedy():
    with pytest.raises(ig.InputError, match='view="compact"'):
        MaskablePPO(ig.PathPolicy, EvaderEnv(GAME, view="flat"))
    envs = VecNormalize(ig.make_sb3_vec_env(2, jobs=1, view="compact", **GAME))
    with pytest.raises(ig.InputError, match="norm_obs=False"):
        MaskablePPO(ig.PathPolicy, envs, n_steps=8, batch_size=16).learn(16)
