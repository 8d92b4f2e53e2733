"""Regret, time stability, and the oracle and random interdictors, against brute force."""

import math
import random
from collections import Counter
from itertools import combinations

import pytest
from enumeration import BruteForce, small_games
from hypothesis import given
from hypothesis import strategies as st

import interdiction_gym as ig
from interdiction_gym.game.rules import TIE_RULES
from interdiction_gym.networks.instance_file import instance_from_dict


def shortest_left(brute, blocked):
    return min(map(brute.cost, brute.open_paths(blocked)), default=math.inf)


def full_information_value(brute):
    free = [index for index, arc in enumerate(brute.arcs) if not arc.get("protected")]
    blocks = combinations(free, min(brute.data["budget"], len(free)))
    return max(shortest_left(brute, blocked) for blocked in blocks)


def oracle_loss(brute):
    value = full_information_value(brute)
    return brute.data["horizon"] * (brute.data["cutoff_cost"] if value == math.inf else value)


def checked_episode(data, *players, **options):
    brute, episode = BruteForce(data), ig.play(instance_from_dict(data), *players, **options)
    loss = sum(brute.cost(played.path) if played.path else data["cutoff_cost"] for played in episode.rounds)
    best = full_information_value(brute)
    weak = [at for at, played in enumerate(episode.rounds, 1) if shortest_left(brute, played.blocked) < best]
    expected = {"regret": oracle_loss(brute) - loss, "time_stability": max(weak, default=0)}
    assert {"regret": episode.regret, "time_stability": episode.time_stability} == expected
    assert expected.items() <= episode.as_dict().items()
    return episode


@pytest.mark.parametrize("interdictor", ["greedy", "random", "oracle"])
@given(small_games(most_horizon=6), st.sampled_from(["greedy", "random"]), st.sampled_from(TIE_RULES))
def test_measures_match_their_definitions(interdictor, data, evader, tie_rule):
    checked_episode(data, evader, interdictor, tie_rule=tie_rule)


def test_a_greedy_interdictor_settles_on_a_greedy_evader_and_then_adds_no_regret():
    settled_after = set()
    for seed in range(40):
        rng = random.Random(seed)
        ends = [(0, 1), (1, 2), (2, 3)] * 3 + [sorted(rng.sample(range(4), 2)) for _ in range(3)]
        arcs = [{"tail": tail, "head": head, "cost": rng.randint(0, 20)} for tail, head in ends]
        data = {"format": 1, "source": 0, "target": 3, "budget": 2, "arcs": arcs}
        # Each round before he settles reveals an arc.
        short, long = (checked_episode(data | {"horizon": horizon}) for horizon in (13, 20))
        assert (short.regret, short.time_stability) == (long.regret, long.time_stability)
        settled_after.add(short.time_stability)
    assert len(settled_after) >= 3


@given(small_games())
def test_the_oracle_forces_the_most_in_every_round_whatever_is_known_or_observed(data):
    episode = ig.play(instance_from_dict(data), "greedy", "oracle")
    assert episode.loss == oracle_loss(BruteForce(data))
    assert (episode.regret, episode.time_stability) == (0, 0)


@given(small_games(most_horizon=5), st.integers(0, 99))
def test_the_random_interdictor_spends_his_budget_on_known_unprotected_arcs(data, seed):
    brute, episode = BruteForce(data), ig.play(instance_from_dict(data), "greedy", "random", seed=seed)
    known = set(brute.start)
    for played in episode.rounds:
        free = {arc for arc in known if not brute.arcs[arc]["protected"]}
        assert set(played.blocked) <= free and len(set(played.blocked)) == min(data["budget"], len(free))
        assert played.path == next(iter(brute.open_paths(played.blocked)), ())
        known.update(played.path)


def test_the_random_interdictor_draws_uniformly_and_by_seed():
    arcs = [{"tail": 0, "head": 1, "cost": cost, "known": True} for cost in range(4)]
    data = {"format": 1, "source": 0, "target": 1, "budget": 2, "horizon": 600, "arcs": arcs}
    first, again, other = (ig.play(instance_from_dict(data), "greedy", "random", seed=s) for s in (0, 0, 1))
    assert first.rounds == again.rounds != other.rounds
    counts = Counter(played.blocked for played in first.rounds)
    # Each pair is expected 100 times, with a standard deviation of 9.
    assert all(64 < counts[pair] < 136 for pair in combinations(range(4), 2))
