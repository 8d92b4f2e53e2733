import copy
import pickle

import numpy as np
import pettingzoo
import pytest
from enumeration import small_games
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.envs import InterdictorEnv
from interdiction_gym.networks.instance_file import instance_from_dict


def make(**arguments):
    env = pettingzoo.make("aec", "interdiction/Game-v0", interdictor=None, **arguments).unwrapped
    env.reset(seed=0)
    return env


def finish(env, choose):
    seen = []
    for agent in env.agent_iter():
        seen.append((agent, *env.last()))
        env.step(None if env.terminations[agent] else choose(env, agent))
    return seen


def wander(seed):
    rng = np.random.default_rng(seed)
    return lambda env, agent: rng.choice(np.flatnonzero(env.observe(agent)["action_mask"]))


@pytest.mark.parametrize("max_arcs", [None, 4])
@given(data=small_games(most_horizon=4))
def test_greedy_players_in_both_seats_play_the_usual_game(max_arcs, data):
    instance = instance_from_dict(data)
    env = make(instance=instance, max_arcs=max_arcs, strict=True)
    seen = finish(env, lambda env, agent: env.baseline_action("greedy"))
    expected = ig.play(instance)
    assert env.episode.rounds == expected.rounds
    for seat, sign in (("evader_0", -1), ("interdictor_0", 1)):
        assert sum(step[2] for step in seen if step[0] == seat) == sign * expected.loss


def test_he_blocks_one_arc_a_step_and_may_stop_early():
    env = make(instance="example2")
    env.step(0)
    assert env.agent_selection == "interdictor_0" and not env.observe("interdictor_0")["action_mask"][0]
    env.step(env.action_space("interdictor_0").n - 1)
    assert env.agent_selection == "evader_0"
    env.step(0)
    assert env.episode.rounds[0].blocked == (3,)


@pytest.mark.parametrize("tie_rule", ["cheapest", "semi-oracle", "scrambled"])
@settings(max_examples=80)
@given(data=small_games())
def test_his_observations_do_not_depend_on_arcs_he_does_not_know(tie_rule, data):
    changed = copy.deepcopy(data)
    for arc in changed["arcs"]:
        if not arc["known"]:
            arc.update(cost=arc["cost"] * 1000 + 0.37, protected=not arc["protected"])
    changed["arcs"].insert(0, {"tail": "elsewhere", "head": data["target"], "cost": 1e7})
    envs = [make(instance=instance_from_dict(each), tie_rule=tie_rule) for each in (data, changed)]
    while True:
        first, second = (env.observe("interdictor_0") for env in envs)
        assert data_equivalence(first, second, exact=True)
        if envs[0].agent_selection != "interdictor_0":
            break
        for env in envs:
            env.step(np.flatnonzero(first["action_mask"])[0])


def test_his_observation_does_depend_on_arcs_he_knows():
    data = {"format": 1, "source": 0, "target": 1, "budget": 1, "horizon": 1}
    arcs = [[{"tail": 0, "head": 1, "cost": cost, "known": True} for cost in (1, other)] for other in (2, 3)]
    first, second = (make(instance=instance_from_dict(data | {"arcs": each})) for each in arcs)
    assert not data_equivalence(first.observe("interdictor_0"), second.observe("interdictor_0"))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_in_the_middle_of_his_move_continues_identically(clone):
    env = make(generator="layered", budget=3, horizon=3, action_mode="arc")
    env.step(0)
    assert data_equivalence(finish(clone(env), wander(2)), finish(env, wander(2)), exact=True)


def test_his_seat_pays_him_what_the_fixed_evader_loses():
    instance = ig.Setting("ba", budget=3, horizon=4).instance("test", 0, 0)
    seat, total, done = InterdictorEnv(evader="algorithm1", instance=instance), 0.0, False
    seat.reset(seed=0)
    while not done:
        _, reward, done, _, _ = seat.step(seat.baseline_action("greedy"))
        total += reward
    assert total == ig.play(instance, "algorithm1").loss
