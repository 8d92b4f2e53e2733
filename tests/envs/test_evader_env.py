import copy
import pickle

import gymnasium
import numpy as np
import pytest
from enumeration import BruteForce, small_games
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given

import interdiction_gym as ig
from interdiction_gym.envs.observations.columns import ARC_COLUMNS, CANDIDATE_COLUMNS, LOOK_AHEAD_COLUMNS
from interdiction_gym.networks.instance_file import instance_from_dict


def make(**arguments):
    return gymnasium.make("interdiction/Evader-v0", **arguments).unwrapped


def finish(env, choose):
    steps, done = [], False
    while not done:
        steps.append(env.step(choose(env)))
        done = steps[-1][2]
        assert steps[-1][0] in env.observation_space and not steps[-1][3]
    return steps


def wander(seed):
    rng = np.random.default_rng(seed)
    return lambda env: rng.choice(np.flatnonzero(env.action_masks()))


@pytest.mark.parametrize("evader", ["greedy", "algorithm1", "disjoint", "rollout", "beam:width=2"])
@pytest.mark.parametrize("tie_rule", ["cheapest", "semi-oracle", "scrambled"])
def test_a_baseline_walking_arc_by_arc_plays_its_own_game(evader, tie_rule):
    instance = ig.Setting("uniform", budget=3, horizon=5).instance("test", 0, 3)
    env = make(instance=instance, action_mode="arc", candidates=2, tie_rule=tie_rule, strict=True)
    env.reset(seed=0)
    steps = finish(env, lambda env: env.baseline_action(evader))
    expected = ig.play(instance, evader, tie_rule=tie_rule)
    assert env.episode.rounds == expected.rounds
    assert steps[-1][4]["loss"] == -sum(step[1] for step in steps) == expected.loss


def test_the_random_baseline_draws_as_it_does_in_play():
    env = make(instance="example3", action_mode="arc")
    env.reset(seed=5)
    finish(env, lambda env: env.baseline_action("random"))
    assert env.episode.rounds == ig.play(ig.example("example3"), "random", seed=5).rounds


@pytest.mark.parametrize("evader", ["greedy", "random", "algorithm1", "disjoint"])
def test_a_baseline_acts_in_path_mode(evader):
    env = make(generator="ba", budget=3, horizon=4, strict=True)
    env.reset(seed=1)
    assert len(finish(env, lambda env: env.baseline_action(evader))) == 4


def every_first_path(env):
    for action in np.flatnonzero(env.action_masks()):
        branch = copy.deepcopy(env)
        branch.step(action)
        yield from [branch.episode.rounds[0].path] if branch.episode.rounds else every_first_path(branch)


@given(small_games(most_arcs=11))
def test_arc_mode_reaches_every_simple_path_once_and_no_dead_end(data):
    brute, env = BruteForce(data), make(instance=instance_from_dict(data), action_mode="arc", candidates=2)
    env.reset(seed=0)
    assert sorted(every_first_path(env)) == (sorted(brute.open_paths(brute.block(brute.start))) or [()])


@given(small_games(most_horizon=4))
def test_an_observation_says_what_enumeration_says(data):
    brute, env = BruteForce(data), make(instance=instance_from_dict(data), candidates=4, look_ahead=True)
    seen = env.reset(seed=0)[0]
    blocked, scale, ids = brute.block(brute.start), seen["scale"][0], seen["arc_ids"]
    paths = brute.open_paths(blocked)[:4]
    arcs = dict(zip(ARC_COLUMNS, seen["arcs"].T, strict=True))
    slots = dict(zip(CANDIDATE_COLUMNS + LOOK_AHEAD_COLUMNS, seen["candidates"].T, strict=True))
    assert sorted(ids[ids >= 0]) == list(range(len(data["arcs"])))
    assert set(ids[arcs["known"] == 1]) == brute.start and set(ids[arcs["blocked"] == 1]) == set(blocked)
    assert seen["action_mask"].sum() == max(len(paths), 1)
    for slot, path in enumerate(paths):
        assert set(ids[seen["uses"][slot] & 1 > 0]) == set(path)
        assert slots["extra_cost"][slot] == pytest.approx(
            min(8, (brute.cost(path) - brute.cost(paths[0])) / scale)
        )
        assert slots["reveals_nothing"][slot] == brute.start.issuperset(path)
        if data["horizon"] > 1:
            response = brute.block(brute.start | set(path))
            replies = brute.open_paths(response)
            cost = brute.cost(replies[0]) if replies else data["cutoff_cost"]
            assert set(ids[seen["uses"][slot] & 2 > 0]) == set(response)
            assert slots["next_cost"][slot] == pytest.approx(
                np.clip((cost - brute.cost(paths[0])) / scale, -8, 8)
            )
            known_replies = [reply for reply in replies if (brute.start | set(path)).issuperset(reply)]
            assert slots["cuttable"][slot] == (not known_replies)


@pytest.mark.parametrize("mode", ["path", "arc"])
@given(data=small_games(most_horizon=5))
def test_gain_rewards_add_up_to_the_gain_over_greedy(mode, data):
    instance = instance_from_dict(data)
    env = make(instance=instance, action_mode=mode, reward="gain", look_ahead=True)
    env.reset(seed=0)
    assert sum(step[1] for step in finish(env, wander(0))) == ig.play(instance).loss - env.episode.loss


def test_without_look_ahead_only_the_rounds_played_are_solved():
    env = make(generator="layered", horizon=4)
    env.reset(seed=0)
    finish(env, wander(0))
    assert len(env._stepper.match.game._most_vital) <= 4


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("mode", ["path", "arc"])
def test_a_copy_in_mid_game_continues_identically(clone, mode):
    env = make(generator="ba", budget=2, horizon=6, action_mode=mode, look_ahead=True, interdictor="random")
    env.reset(seed=3)
    for _ in range(3):
        env.step(1)
    twin = clone(env)
    assert data_equivalence(finish(twin, wander(1)), finish(env, wander(1)), exact=True)
    assert data_equivalence(twin.reset(), env.reset(), exact=True)


def test_a_masked_action_plays_greedily_is_flagged_and_warns_once():
    env = make(instance="example1")
    env.reset()
    with pytest.warns(ig.InputWarning, match="masked") as caught:
        steps = finish(env, lambda env: 15)
    assert len(caught) == 1 and all(step[4]["masked_action"] for step in steps)
    assert env.episode.rounds == ig.play(ig.example("example1")).rounds


@pytest.mark.parametrize(
    ("action", "strict"), [(15, True), (16, False), (-1, False), (0.5, False), (None, False)]
)
def test_an_impossible_action_raises_and_changes_nothing(action, strict):
    env = make(instance="example1", strict=strict)
    env.reset()
    with pytest.raises(ig.IllegalMoveError):
        env.step(action)
    assert len(finish(env, lambda env: 0)) == 2


def test_a_step_outside_a_game_says_to_reset():
    env = make(instance="example1")
    with pytest.raises(ig.InputError, match="reset"):
        env.step(0)
    env.reset()
    finish(env, lambda env: 0)
    with pytest.raises(ig.InputError, match="reset"):
        env.step(0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bugdet": 3}, "Did you mean 'budget'"),
        ({"generator": "layerd"}, "Did you mean 'layered'"),
        ({"instance": "example1", "budget": 3}, "cannot be given"),
        ({"reward": "regret"}, "Unknown reward"),
        ({"interdictor": None}, "Game-v0"),
        ({"action_mode": "arc", "candidates": 1}, "from 2"),
        ({"tie_rule": []}, "empty"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ig.InputError, match=message):
        make(**arguments)


def test_a_mixture_draws_every_setting_and_rule():
    settings = [ig.Setting("layered", budget=1), ig.Setting("ba", budget=2)]
    env = make(setting=settings, tie_rule=["cheapest", "scrambled"])
    drawn = {(int(env.reset(seed=seed)[0]["state"][-1]), env.episode.instance.budget) for seed in range(24)}
    assert drawn == {(0, 1), (0, 2), (1, 1), (1, 2)}


def test_observations_on_a_city_grow_with_the_route_not_the_network(real_networks):
    file = real_networks / "Philadelphia_net.tntp"
    env = make(network=file, source=12145, target=10730, budget=2, horizon=3, look_ahead=True)
    seen = env.reset(seed=0)[0]
    assert 96 < len(seen["arcs"]) < 1000
    assert set(ig.play(env.episode.instance).rounds[0].path) <= set(seen["arc_ids"])
