"""The compact view: its columns against enumeration, and the compiled batch against separate environments."""

import copy
import math
import pickle
from dataclasses import dataclass

import gymnasium
import networkx as nx
import numpy as np
import pettingzoo
import pytest
from enumeration import BruteForce, delay_games, small_games
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from hypothesis import given, settings
from hypothesis import strategies as st
from pettingzoo.test import api_test, parallel_api_test
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

import interdiction_gym as ig
from interdiction_gym.envs import EvaderEnv
from interdiction_gym.envs.observations.compact import (
    COMPACT_STATE_COLUMNS,
    PATH,
    PATH_COLUMNS,
    ROUND_COLUMNS,
)
from interdiction_gym.envs.stepper import Stepper
from interdiction_gym.networks.instance_file import instance_from_dict

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SMALL = {"generator": "layered:layers=6", "budget": 2, "horizon": 4}


@dataclass
class Recent:
    """A feedback rule that cannot be hashed."""

    rounds: int

    def __call__(self, instance, walks):
        return set(instance.known).union(*walks[-self.rounds :])


VARIANTS = [
    {},
    {"tie_rule": "semi-oracle"},
    {"noise": 0.2, "delay_factor": 1},
    {"detection": 0.7},
    {"evader_sees": "blocks"},
    {"evader_sees": "adjacent", "detection": 0.7},
    {"interdictor": "gate", "model": "actual"},
    {"feedback": Recent(1)},
    {"action_mode": "arc", "candidates": 3},
]


def expected_observation(truth, known, left, paths, depth, scale):
    """By the manual's words, as a list of named values for each candidate, and one for the state."""
    data, arcs, budget = truth.data, truth.arcs, truth.data["budget"]
    blocked = truth.block(known)

    def cost(path, block):
        return truth.cost(path, block) if path else data["cutoff_cost"]

    def count(number):
        return 2 * number / (2 + number)

    def at_ends(some):
        return sum(arcs[a]["tail"] == data["source"] for a in some), sum(
            arcs[a]["head"] == data["target"] for a in some
        )

    def rooms(some):
        values = (np.clip(budget - number, -4, 4) / 2 for number in at_ends(some))
        return dict(zip(("source_room", "target_room"), values, strict=True))

    def blocks(block):
        values = (number / max(budget, 1) for number in at_ends(block))
        return dict(zip(("source_blocks", "target_blocks"), values, strict=True))

    def free(some):
        return [arc for arc in some if not arcs[arc]["protected"]]

    def best_without(some):
        others = [path for path in paths if not set(path) & set(free(some))]
        return min((cost(others[0], blocked) - shortest) / scale, 4) if others else 4

    def rank(arc):
        return sum(truth.observed(other) < truth.observed(arc) for other in free(known))

    shortest, rows, totals = cost(paths[0], blocked), [], []
    for slot, path in enumerate(paths):
        new, cheapest = set(path) - known, sorted(free(path), key=truth.observed)[:1]
        row = dict.fromkeys(PATH_COLUMNS, 0) | {
            "is_open": 1,
            "is_first": slot == 0,
            "arcs": count(len(path)) - 1,
        }
        row["extra_cost"] = (cost(path, blocked) - shortest) / scale
        if path:
            row |= rooms(known | new) | {
                "new_arcs": count(len(new)),
                "reveals_nothing": not new,
                "first_is_new": path[0] in new,
                "last_is_new": path[-1] in new,
                "cheap_new_arcs": count(sum(rank(arc) < budget for arc in free(new))),
                "cheapest_rank": min(sum(map(rank, cheapest)) / max(budget, 1), 4) / 2,
                "beside": best_without(path),
                "past_cheapest": best_without(cheapest),
                "past_first": best_without(path[:1]),
                "past_last": best_without(path[-1:]),
            }
        later, walk, rounds = known, path, []
        totals.append([cost(path, blocked)])
        for step in range(1, min(depth, left - 1) + 1):
            later = later | set(walk)
            block = truth.block(later)
            walk = next(iter(truth.open_paths(block)), ())
            totals[slot].append(totals[slot][-1] + cost(walk, block))
            named = rooms(later) | blocks(block) | {"gain": (totals[0][step] - totals[slot][step]) / scale}
            named |= {"reply_cost": (cost(walk, block) - shortest) / scale}
            named |= {
                "reply_first_is_new": bool(set(walk[:1]) - later),
                "reply_last_is_new": bool(set(walk[-1:]) - later),
            }
            named |= {
                "reply_new_arcs": count(len(set(walk) - later)),
                "best_beside": best_without(block + walk),
            }
            rounds += [named[name] for name in ROUND_COLUMNS]
        rows.append((row, rounds))
    ends = [total[-1] for total in totals]
    for slot, (row, _) in enumerate(rows):
        row["line_gain"], row["line_lead"] = (ends[0] - ends[slot]) / scale, (min(ends) - ends[slot]) / scale
        row["is_best_line"] = slot == ends.index(min(ends))
    state = rooms(known) | blocks(blocked) | {"budget": count(budget), "inverse_rounds_left": 1 / left}
    state |= {"rounds_left": math.log1p(left) / 2, "rise": (shortest - truth.cost(truth.paths[0])) / scale}
    return [[*row.values(), *rounds] for row, rounds in rows], [state[name] for name in COMPACT_STATE_COLUMNS]


@given(
    st.one_of(small_games(most_horizon=4), delay_games(most_horizon=4)),
    st.sampled_from(["cheapest", "scrambled", "semi-oracle"]),
    st.integers(0, 3),
)
def test_every_column_is_what_the_manual_says(data, tie_rule, depth):
    game = {"instance": instance_from_dict(data), "tie_rule": tie_rule, "candidates": 4}
    env, truth = EvaderEnv(game, view="compact", depth=depth), BruteForce(data, tie_rule)
    scale = float(EvaderEnv(game).reset()[0]["scale"][0])
    (observation, info), known = env.reset(), truth.start
    for left in range(data["horizon"], 0, -1):
        paths, expected = (
            env._stepper.decision.paths,
            np.zeros((4, len(PATH_COLUMNS) + depth * len(ROUND_COLUMNS))),
        )
        rows, state = expected_observation(truth, known, left, paths, depth, scale)
        expected[: len(rows), : len(rows[0])] = rows
        assert observation == pytest.approx(np.append(expected, state).clip(-8, 8), abs=1e-5)
        assert info["action_mask"].sum() == len(paths)
        observation, _, _, _, info = env.step(len(paths) - 1)
        known |= set(paths[-1])
    assert not observation.any()


def assert_steps_as_separate_environments(steps, mode=AutoresetMode.NEXT_STEP, count=3, jobs=1, **arguments):
    """With actions of which some are masked."""
    arguments["view"] = "compact"
    ours = gymnasium.make_vec("interdiction/Evader-v0", count, jobs=jobs, autoreset_mode=mode, **arguments)
    separate = SyncVectorEnv([lambda: EvaderEnv(arguments)] * count, autoreset_mode=mode)
    assert data_equivalence(ours.reset(seed=3), separate.reset(seed=3), exact=True)
    rng = np.random.default_rng(0)
    for _ in range(steps):
        actions = rng.integers(ours.single_action_space.n, size=count)
        assert data_equivalence(ours.step(actions), separate.step(actions), exact=True)
        assert np.array_equal(ours.action_masks(), separate.call("action_masks"))
    assert ours.get_attr("episode") == separate.get_attr("episode")
    ours.close()


MODES = [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP]


@settings(max_examples=40)
@given(
    st.lists(st.one_of(small_games(most_horizon=5), delay_games()), min_size=1, max_size=3),
    st.sampled_from(MODES),
    st.integers(0, 3),
    st.sampled_from(["cost", "gain"]),
    st.booleans(),
)
def test_the_batch_steps_as_separate_environments_do(games, mode, depth, reward, scaled):
    assert_steps_as_separate_environments(
        14, mode, instance=list(map(instance_from_dict, games)), candidates=4, depth=depth, reward=reward,
        scale_reward=scaled, tie_rule=["cheapest", "scrambled", "cheapest", "semi-oracle"],
    )  # fmt: skip


@pytest.mark.parametrize(
    ("mode", "jobs", "game"),
    [
        (
            MODES[0],
            1,
            {"generator": ["layered", "uniform", "ba"], "noise": [0, 0.2], "depth": 9, "horizon": 12},
        ),
        (MODES[1], 2, {"generator": ["layered", "ba"], "budget": [3, 5], "depth": 1, "pool": 6}),
        (
            MODES[1],
            1,
            {"generator": "grid:nodes=100", "budget": 2, "depth": 2, "candidates": 6},
        ),  # large solves
    ],
)
def test_so_it_does_on_larger_networks(mode, jobs, game):
    assert_steps_as_separate_environments(30, mode, jobs=jobs, reward="gain", **game)


def test_the_paper_s_game_never_steps_a_single_environment(monkeypatch):
    envs = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=1, view="compact", depth=1, reward="gain")
    monkeypatch.setattr(Stepper, "begin", None)
    envs.reset(seed=0)
    assert sum(envs.step([0, 1])[2].sum() for _ in range(22)) == 4


@pytest.mark.parametrize("mode", MODES)
def test_a_game_whose_candidates_the_kernel_cannot_list_leaves_the_batch(mode, monkeypatch):
    """Once the direct arc is blocked, the cheapest beginnings all wander through a dead end."""
    graph = nx.complete_graph(range(10, 20), nx.DiGraph)
    nx.set_edge_attributes(graph, 0, "cost")
    graph.add_edges_from([(0, 10), (10, 1)], cost=1, known=False)
    graph.add_edges_from([(0, 1), (0, 2), (2, 1)], cost=50, known=False)
    setting = ig.Setting(network=graph, source=0, target=1, budget=1, horizon=3)
    assert_steps_as_separate_environments(9, mode, setting=setting, reward="gain", depth=1)
    envs = gymnasium.make_vec("interdiction/Evader-v0", 1, view="compact", setting=setting)
    envs.reset(seed=0)
    assert envs._shards._own._games == [None]


@pytest.mark.parametrize("variant", VARIANTS)
def test_it_works_under_every_rule_in_every_form(variant):
    arguments = SMALL | variant | {"view": "compact", "depth": 2, "reward": "gain"}
    check_env(EvaderEnv(arguments), skip_render_check=True)
    assert_steps_as_separate_environments(10, count=2, **arguments)
    both = {"interdictor": None} if "interdictor" not in variant else {}
    api_test(pettingzoo.make("aec", "interdiction/Game-v0", **arguments | both), num_cycles=20)
    parallel_api_test(pettingzoo.make("parallel", "interdiction/Game-v0", **arguments), num_cycles=10)


@pytest.mark.parametrize("variant", VARIANTS[:-1])
def test_its_best_line_is_the_move_of_rollout_with_that_depth(variant):
    env = EvaderEnv(SMALL | variant, view="compact", depth=2)
    rows = slice(0, -len(COMPACT_STATE_COLUMNS))
    player = ig.as_evader(lambda seen: seen[rows].reshape(16, -1)[:, PATH.is_best_line].argmax(), env)
    rules = {name: variant[name] for name in ("tie_rule", "interdictor", "feedback") if name in variant}
    rollout = f"rollout:depth=2:model={variant.get('model', 'greedy')}"
    for index in range(6):
        instance = env.setting.instance("test", 0, index)
        assert ig.play(instance, player, **rules).rounds == ig.play(instance, rollout, **rules).rounds


def test_calls_reach_the_games_in_the_batch():
    arguments = SMALL | {"view": "compact", "reward": "gain"}
    ours = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=1, **arguments)
    separate = gymnasium.make_vec("interdiction/Evader-v0", 2, "sync", **arguments)
    ours.reset(seed=0), separate.reset(seed=0)
    for step in range(14):
        actions = [1, 1] if step % 5 == 4 else separate.call("baseline_action", "rollout")
        if step % 5 in (1, 3):
            assert ours.call("baseline_action", "rollout") == actions
        if step == 10:  # a call that begins other games
            assert data_equivalence(ours.call("reset", seed=9), separate.call("reset", seed=9), exact=True)
        if step == 6:
            ours = pickle.loads(pickle.dumps(copy.deepcopy(ours)))
        assert data_equivalence(ours.step(actions), separate.step(np.array(actions)), exact=True)


def test_illegal_actions_move_no_game():
    envs = gymnasium.make_vec(
        "interdiction/Evader-v0", 2, jobs=1, instance="example1", view="compact", strict=True
    )
    with pytest.raises(gymnasium.error.ResetNeeded):
        envs.step([0, 0])
    envs.reset(seed=0)
    for actions, problem in (
        ([0, 15], "masked"),
        ([0, 16], "no action"),
        ([0, -1], "no action"),
        ([0, 0.5], "no action"),
    ):
        with pytest.raises(ig.IllegalMoveError, match=problem):
            envs.step(actions)
    assert envs.step([0, 0])[-1]["round"].tolist() == [1, 1]


def test_stable_baselines_gets_what_monitored_environments_give():
    arguments = SMALL | {"view": "compact", "depth": 1, "reward": "gain", "scale_reward": True}
    ours, separate = (
        ig.make_sb3_vec_env(3, seed=7, jobs=1, **arguments),
        DummyVecEnv([lambda: Monitor(EvaderEnv(arguments))] * 3),
    )
    separate.seed(7)
    assert np.array_equal(ours.reset(), separate.reset())
    for action in range(10):
        first, second = ours.step(np.full(3, action)), separate.step(np.full(3, action))
        for info in (*first[3], *second[3]):
            info.get("episode", {}).pop("t", None)  # the clock
        assert data_equivalence((*first, ours.reset_infos), (*second, separate.reset_infos), exact=True)
    assert ours.env_method("get_episode_rewards") == separate.env_method("get_episode_rewards") != [[]] * 3


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ({"depth": 2}, "Only view"),
        ({"view": "compact", "depth": 0, "look_ahead": True}, "contradicts"),
        ({"view": "compact", "depth": -1}, "whole number"),
        ({"pool": 0}, "whole number"),
        ({"pool": 2, "instance": "example1"}, "Remove one"),
        ({"pool": 1, "budget": [2, 3]}, "Raise pool"),
    ],
)
def test_arguments_that_cannot_work_are_refused(arguments, problem):
    with pytest.raises(ig.InputError, match=problem):
        EvaderEnv(arguments)


@pytest.mark.parametrize("view", ["compact", "flat"])
def test_look_ahead_is_a_depth_of_one(view):
    first, second, neither = (
        EvaderEnv(SMALL | each, view=view) for each in ({"depth": 1}, {"look_ahead": True}, {})
    )
    assert np.array_equal(first.reset(seed=0)[0], second.reset(seed=0)[0])
    assert first.observation_space.shape > neither.observation_space.shape


def test_a_pool_is_drawn_once_for_all_environments_and_holds_training_instances():
    calls = []

    def ring(rng):
        calls.append(None)
        graph = nx.cycle_graph(8)
        nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 99)) for edge in graph.edges}, "cost")
        return graph

    setting = ig.Setting(ring, budget=1, horizon=1)
    envs = gymnasium.make_vec("interdiction/Evader-v0", 8, jobs=1, setting=setting, pool=30, view="compact")
    drawn, played = len(calls), set()
    for seed in range(0, 400, 8):
        envs.reset(seed=seed)
        played |= {episode.instance.name for episode in envs.get_attr("episode")}
    assert len(calls) == drawn < 60
    assert played == {setting.instance("train", 0, index).name for index in range(30)}
