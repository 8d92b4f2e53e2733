"""Environments on instances with delays and blocking costs."""

import math

import gymnasium
import numpy as np
import pettingzoo
import pytest
from enumeration import BruteForce, delay_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.envs.observations.columns import FAR, LIMIT, SLOT, STATE
from interdiction_gym.networks.instance_file import instance_from_dict


def test_the_field_appears_only_where_terms_are_in_use_or_asked_for():
    def has_field(**arguments):
        env = gymnasium.make("interdiction/Evader-v0", **arguments)
        seen, _ = env.reset(seed=0)
        assert seen in env.observation_space
        return "arc_terms" in seen

    assert (
        has_field(generator="israeli-wood:side=4")
        and has_field(delay_factor=1)
        and has_field(block_terms=True)
    )
    assert not has_field() and not has_field(delay_factor=1, block_terms=False)


@given(data=delay_games())
def test_her_observation_counts_delays_as_enumeration_does(data):
    brute, instance = BruteForce(data), instance_from_dict(data)
    seen, _ = gymnasium.make("interdiction/Evader-v0", instance=instance, block_terms=True).reset(seed=0)
    blocked, scale = brute.block(brute.start), float(seen["scale"][0])
    if not (paths := brute.open_paths(blocked)) or not any(arc["cost"] for arc in data["arcs"]):
        return

    def extra(cost):
        return pytest.approx(min((cost - brute.cost(paths[0], blocked)) / scale, FAR), abs=1e-4)

    for row, arc in enumerate(seen["arc_ids"][seen["arc_ids"] >= 0]):
        delay, price = brute.delay([arc], [arc]), brute.price([arc]) / max(data["budget"], 1)
        expected = [0, 1, price] if delay == math.inf else [min(delay / scale, LIMIT), 0, price]
        assert seen["arc_terms"][row].tolist() == pytest.approx(expected, abs=1e-4)
    known = (brute.cost(path, blocked) for path in paths if brute.start.issuperset(path))
    assert seen["state"][STATE.known_cost] == extra(min(known, default=math.inf))
    for slot, path in enumerate(paths[:16]):
        more = {*blocked, *(arc for arc in path if not data["arcs"][arc]["protected"])}
        assert min(seen["candidates"][slot, SLOT.extra_cost], FAR) == extra(brute.cost(path, blocked))
        assert seen["candidates"][slot, SLOT.detour] == extra(min(brute.cost(other, more) for other in paths))


@pytest.mark.parametrize("action_mode", ["path", "arc"])
@settings(max_examples=40)
@given(data=delay_games())
def test_random_agents_make_full_blocks_and_pay_their_delays(action_mode, data):
    brute, rng = BruteForce(data), np.random.default_rng(0)
    env = pettingzoo.make(
        "aec",
        "interdiction/Game-v0",
        instance=instance_from_dict(data),
        interdictor=None,
        action_mode=action_mode,
    )
    env.reset(seed=0)
    for agent in env.agent_iter():
        seen, _, done, _, _ = env.last()
        assert seen in env.observation_space(agent)
        mask = (
            seen["action_mask"] if agent == "evader_0" else seen["action_mask"][:-1]
        )  # he never stops early
        env.step(None if done else rng.choice(np.flatnonzero(mask)))
    known = brute.start
    for played in env.unwrapped.episode.rounds:
        free = sorted(arc for arc in known if not data["arcs"][arc]["protected"])
        assert list(played.blocked) in brute.full_sets(free)
        assert played.cost == (
            brute.cost(played.path, played.blocked) if played.path else data["cutoff_cost"]
        )
        known |= set(played.path)


def test_a_policy_trained_with_delays_plays_with_and_without_them(tmp_path):
    ig.train(
        tmp_path / "run", generator="israeli-wood:side=3", budget=2, horizon=3, steps=32, validation_games=2
    )
    assert '"block_terms": true' in (tmp_path / "run" / "policy.json").read_text()
    for instance in (ig.Setting("israeli-wood:side=4").instance("test", 0, 0), ig.example("example1")):
        assert (
            ig.play(instance, tmp_path / "run").loss >= ig.play(instance, "greedy", lambda position: []).loss
        )
