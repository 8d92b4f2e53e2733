"""The environments under detection and evader_sees."""

import copy
import random

import gymnasium
import numpy as np
import pettingzoo
import pytest
from enumeration import delay_games, small_games
from gymnasium.utils.env_checker import check_env, data_equivalence
from hypothesis import given
from hypothesis import strategies as st
from pettingzoo.test import api_test, parallel_api_test, seed_test
from stable_baselines3.common.env_checker import check_env as check_sb3_env

import interdiction_gym as ig
from interdiction_gym.networks.instance_file import instance_from_dict

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GAME = {"generator": "layered:layers=6", "budget": 2, "horizon": 4}
VARIANTS = [
    {"detection": 0.7},
    {"evader_sees": "blocks"},
    {"evader_sees": "adjacent"},
    {"evader_sees": "adjacent", "detection": 0.7, "noise": 0.2, "delay_factor": 1},
    {"evader_sees": "adjacent", "budget": 9, "horizon": 8, "cutoff_cost": 999},
]
MODES = [{"look_ahead": True, "reward": "gain"}, {"action_mode": "arc", "view": "flat"}]
SIZES = {"most_arcs": 13, "most_budget": 3, "most_horizon": 4}


def make(**arguments):
    return gymnasium.make("interdiction/Evader-v0", **arguments).unwrapped


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_libraries_checkers_pass(variant, mode, capsys):
    arguments = GAME | variant | mode
    check_env(make(**arguments), skip_render_check=True)
    check_sb3_env(make(**arguments))
    for him in ("greedy", None):

        def game(form="aec", him=him):
            return pettingzoo.make(form, "interdiction/Game-v0", interdictor=him, **arguments)

        api_test(game(), num_cycles=30)
        seed_test(game, num_cycles=15)
        parallel_api_test(game("parallel"), num_cycles=15)
    assert capsys.readouterr().out.count("Passed API test") == 2


@pytest.mark.parametrize("variant", VARIANTS)
def test_his_seat_passes_the_checkers_and_pays_as_play_does(variant):
    env = gymnasium.make("interdiction/Interdictor-v0", **GAME | variant).unwrapped
    check_env(env, skip_render_check=True)
    check_sb3_env(env)
    env.reset(seed=4)
    while not env.step(env.baseline_action("greedy"))[2]:
        pass
    assert env.episode.rounds == ig.play(env.episode.instance, seed=4).rounds


def with_other_secrets(data, rng):
    """The same network, with a change in his budget, his known arcs or his observed costs."""
    other = copy.deepcopy(data)
    other["budget"] += rng.random() < 0.3
    for arc in other["arcs"]:
        arc["known"] ^= rng.random() < 0.1
        arc["observed_cost"] = arc.get("observed_cost", arc["cost"]) + (rng.random() < 0.1)
    return other


def in_her_sight(env, data):
    """Worked out from the referee's record, for the rounds played and the one in progress."""
    stepper, arcs = env._stepper, data["arcs"]
    rounds = [(played.blocked, played.path) for played in env.episode.rounds]
    rounds += [(stepper.blocked, stepper.decision.behind)] if stepper.decision else []
    if data["evader_sees"] == "blocks":
        return rounds
    stood = [{data["source"], *(arcs[arc]["head"] for arc in walk)} - {data["target"]} for _, walk in rounds]
    return [
        ([arc for arc in blocked if arcs[arc]["tail"] in nodes], walk)
        for (blocked, walk), nodes in zip(rounds, stood, strict=True)
    ]


@pytest.mark.parametrize("action_mode", ["path", "arc"])
@pytest.mark.parametrize("evader_sees", ["blocks", "adjacent"])
@given(data=small_games(**SIZES) | delay_games(**SIZES), seed=st.integers(0, 999))
def test_games_that_differ_in_what_is_hidden_look_alike_until_she_sees_a_difference(
    evader_sees, action_mode, data, seed
):
    rng = random.Random(seed)
    data = data | {"format": 2, "evader_sees": evader_sees, "detection": rng.choice([0.5, 1])}
    options = {
        "look_ahead": True,
        "scale_reward": True,
        "candidate_rule": "varied",
        "action_mode": action_mode,
    }
    envs = [
        make(instance=instance_from_dict(each), **options) for each in (data, with_other_secrets(data, rng))
    ]
    shown = [env.reset(seed=seed + luck) for luck, env in enumerate(envs)]
    while in_her_sight(envs[0], data) == in_her_sight(envs[1], data):
        assert data_equivalence(*shown, exact=True)
        assert len({env.baseline_action("sampled:worlds=2") for env in envs if env._stepper.to_move}) <= 1
        if not envs[0]._stepper.to_move:
            break
        action = rng.choice(np.flatnonzero(envs[0].action_masks()))
        shown = [env.step(action) for env in envs]


@given(data=small_games(**SIZES), seed=st.integers(0, 999))
def test_games_that_differ_in_luck_look_alike_until_he_notices_differently(data, seed):
    instance = instance_from_dict(data | {"format": 2, "detection": 0.5})
    envs = [make(instance=instance, look_ahead=True, reward="gain") for _ in range(2)]
    shown = [env.reset(seed=seed + luck) for luck, env in enumerate(envs)]
    while envs[0]._stepper.to_move and envs[0]._stepper.match.state == envs[1]._stepper.match.state:
        assert data_equivalence(*shown, exact=True)
        shown = [env.step(0) for env in envs]


def test_she_does_not_watch_him_place_his_blocks():
    env = pettingzoo.make("aec", "interdiction/Game-v0", interdictor=None, evader_sees="adjacent", **GAME)
    env.reset(seed=0)
    before = env.observe("evader_0")
    env.step(env.unwrapped.baseline_action("greedy"))
    assert env.agent_selection == "interdictor_0" and data_equivalence(before, env.observe("evader_0"))


@pytest.mark.parametrize("variant", VARIANTS[:3])
def test_her_history_counts_and_dates_what_she_walked_and_saw(variant):
    env = make(**GAME | variant | {"horizon": 6})
    seen, _ = env.reset(seed=1)
    while len(env.episode.rounds) < 4:
        seen, *_ = env.step(0)
    rounds, graph = env.episode.as_dict()["rounds"], env.episode.instance.graph
    now = [a for a in env._stepper.blocked if variant != VARIANTS[2] or graph.tail[a] == graph.source]
    walks, blocks = [r["path"] for r in rounds], [*(r.get("seen_blocked", r["blocked"]) for r in rounds), now]
    for arc, row in zip(seen["arc_ids"], seen["arc_history"], strict=True):
        times = [[at for at, arcs in enumerate(each) if arc in arcs] for each in (walks, blocks)]
        lately = [1 / (5 - each[-1]) if each else 0 for each in times]
        assert row[:4] == pytest.approx([*np.log1p(list(map(len, times))), *lately])
    assert seen["arc_history"].any(axis=0).all()
    assert seen["path_history"] == pytest.approx(np.minimum((seen["uses"] & 1) @ seen["arc_history"], 8))
    assert "arc_history" not in make(**GAME).observation_space.spaces


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("evader", ["greedy", "sampled:worlds=2", "clairvoyant:planner=rollout"])
def test_a_baseline_and_a_copy_of_the_environment_play_as_in_play(variant, evader):
    env = make(**GAME | variant, action_mode="arc")
    env.reset(seed=2)
    total = env.step(env.baseline_action(evader))[1]
    env, over = copy.deepcopy(env), False
    while not over:
        _, reward, over, *_ = env.step(env.baseline_action(evader))
        total += reward
    episode = ig.play(env.episode.instance, evader, seed=2)
    assert env.episode.rounds == episode.rounds and total == pytest.approx(-episode.loss)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_policy_sees_in_play_what_it_saw_through_its_wrappers(variant):
    def policy(observation, action_mask):
        return int(1e3 * np.abs(observation).sum()) % min(int(action_mask.sum()), 3)

    env = gymnasium.wrappers.FrameStackObservation(make(**GAME | variant, view="flat"), 3)
    seen, over = env.reset(seed=6)[0], False
    while not over:
        seen, _, over, *_ = env.step(policy(seen, env.unwrapped.action_masks()))
    episode = env.unwrapped.episode
    assert ig.play(episode.instance, ig.as_evader(policy, env), seed=6).rounds == episode.rounds


def test_his_seat_refuses_an_evader_who_needs_what_is_hidden():
    with pytest.raises(ig.InputError, match="evader_sees=blocks"):
        gymnasium.make("interdiction/Interdictor-v0", evader="beam", evader_sees="blocks")
