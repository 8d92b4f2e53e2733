"""Games with delays and blocking costs, against stored plays and enumeration."""

import json
import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from enumeration import DELAY_CASES, BruteForce, delay_games, instance_of, small_games
from hypothesis import given, settings
from hypothesis import strategies as st

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import SOLVERS, TIE_RULES
from interdiction_gym.networks.instance_file import instance_from_dict, instance_to_dict
from interdiction_gym.networks.network import Network

SAMPLE = Path(__file__).parents[1] / "samples" / "instance-format-2.json"


def sample(**changes):
    return json.loads(SAMPLE.read_text()) | changes


@pytest.mark.parametrize("solver", SOLVERS)
def test_stored_greedy_plays_are_matched(solver):
    assert len(DELAY_CASES) == 60
    for case in DELAY_CASES:
        record, expected = ig.play(instance_of(case), solver=solver).as_dict(), case["expected"]["cheapest"]
        assert {key: record[key] for key in expected["greedy"]} == expected["greedy"], case["name"]


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=150)
@given(data=delay_games(most_horizon=4))
def test_a_greedy_game_is_the_enumerated_one(tie_rule, data):
    brute = BruteForce(data, tie_rule)
    known = brute.start
    for played in ig.play(instance_from_dict(data), tie_rule=tie_rule).rounds:
        blocked = brute.block(known)
        path = [*brute.open_paths(blocked), ()][0]
        cost = brute.cost(path, blocked) if path else data["cutoff_cost"]
        assert (played.blocked, played.path, played.cost) == (blocked, path, cost)
        known |= set(path)


@given(data=delay_games())
def test_candidates_are_the_open_paths_by_their_delayed_costs(data):
    brute, game = BruteForce(data), Game(instance_from_dict(data))
    blocked, cost = brute.block(brute.start), game.instance.unit.cost
    expected = [(brute.cost(path, blocked), path) for path in brute.open_paths(blocked)]
    assert [(cost(ticks), path) for ticks, path in game.cheapest(blocked, 9)] == expected[:9]
    for ticks, path in game.varied(game.start, blocked, 6) + game.continuations(blocked, ()):
        assert (cost(ticks), path) in expected
        assert game.cost(path, blocked) == ticks


@settings(max_examples=200)
@given(
    data=small_games(most_arcs=18) | delay_games(most_arcs=18),
    count=st.integers(1, 3),
    extra=st.integers(0, 40),
)
def test_detours_are_those_of_each_subset_of_the_greedy_path(data, count, extra):
    brute, game = BruteForce(data), Game(instance_from_dict(data))
    blocked = game.most_vital(game.start.known)
    paths = brute.open_paths(blocked) or [()]
    limit = brute.cost(paths[0], blocked) + extra
    cheap = [path for path in paths if brute.cost(path, blocked) < limit]
    firsts = (next(filter(set(arcs).isdisjoint, cheap), None) for arcs in combinations(paths[0], count))
    found = game.detours(blocked, count, game.instance.unit.tick_count(limit))
    assert [route.path for route in found] == list(dict.fromkeys(filter(None, firsts)))


def test_the_frozen_format_2_file_plays_and_is_written_back_unchanged(tmp_path):
    instance = ig.load_instance(SAMPLE)
    rounds = [(played.blocked, played.path, played.cost) for played in ig.play(instance).rounds]
    assert rounds == [((1,), (2,), 4), ((1,), (2,), 4), ((1,), (2,), 4)]
    ig.save_instance(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == SAMPLE.read_text()


def test_an_instance_whose_terms_change_nothing_is_format_1():
    arcs = [{"tail": "s", "head": "t", "cost": 1, "block_cost": 1, "block_delay": None}]
    instance = instance_from_dict(sample(arcs=arcs, budget=0))
    assert instance.terms is None and instance_to_dict(instance)["format"] == 1


@pytest.mark.parametrize(
    ("key", "value"), [("block_delay", -1), ("block_delay", "2"), ("block_cost", 0), ("block_cost", 1.5)]
)
def test_a_bad_term_is_named(key, value):
    with pytest.raises(ig.InputError, match=rf"arcs\[0\]: '{key}' must be"):
        instance_from_dict(sample(arcs=[{"tail": "s", "head": "t", "cost": 1, key: value}]))


def test_format_1_with_a_delay_says_which_format_to_write():
    with pytest.raises(ig.InputError, match='Write "format": 2'):
        instance_from_dict(sample(format=1))


def test_only_arcs_that_the_budget_can_remove_break_the_cut_assumption():
    arcs = [{"tail": "s", "head": "t", "cost": 1, "block_cost": price} for price in (2, 3)]
    assert instance_from_dict(sample(arcs=arcs, budget=4)).budget == 4
    with pytest.raises(ig.InputError, match="largest budget that works is 4"):
        instance_from_dict(sample(arcs=arcs, budget=5))
    arcs[0]["block_delay"] = 7
    assert ig.play(instance_from_dict(sample(arcs=arcs, budget=5))).loss == 1 + 1 + 8


def test_a_block_beyond_the_budget_is_illegal():
    with pytest.raises(ig.IllegalMoveError, match="blocking costs sum to 3"):
        ig.play(ig.load_instance(SAMPLE), interdictor=lambda position: [0, 1])


def test_a_delay_factor_fills_in_only_the_missing_delays():
    setting = ig.Setting(network=SAMPLE, budget=2, delay_factor=0.5)
    assert setting.instance("test", 0, 0).network.block_delay.tolist() == [0.5, 3, 2, 4.5]
    assert setting.describe()["delay_factor"] == 0.5 and "delay factor 0.5" in setting.label
    assert "delay_factor" not in ig.Setting("layered").describe()


@pytest.mark.parametrize("factor", [-1, math.nan, "1", 1e300])
def test_a_bad_delay_factor_is_refused(factor):
    with pytest.raises(ig.InputError, match="delay"):
        ig.Setting("layered", delay_factor=factor).instance("test", 0, 0)


def test_israeli_wood_grids_have_the_stated_arcs():
    from interdiction_gym.networks.generators.spatial import israeli_wood

    network = israeli_wood(np.random.default_rng(0), side=5, max_cost=3, max_delay=2)
    places, free = network.positions.astype(int).tolist(), ~network.protected
    steps = {
        (*places[tail], *places[head])
        for tail, head in zip(network.tail[free], network.head[free], strict=True)
    }
    expected = {(x, y, x + 1, y + dy) for x in range(4) for y in range(5) for dy in (-1, 0, 1)}
    expected |= {(x, y, x, y + dy) for x in range(1, 4) for y in range(5) for dy in (-1, 1)}
    assert steps == {step for step in expected if 0 <= step[3] < 5} and len(steps) == free.sum()
    assert set(network.cost[free]) == {1, 2, 3} and set(network.block_delay[free]) == {1, 2}
    ends = {network.ends(arc) for arc in np.flatnonzero(~free)}
    assert ends == {(0, node) for node in range(1, 6)} | {(node, 26) for node in range(21, 26)}
    assert not network.cost[~free].any()


def test_a_networks_own_observed_costs_reach_the_interdictor_but_not_the_one_shot_problem():
    ends = np.zeros(3, int), np.ones(3, int)
    network = Network(
        "st", *ends, np.array([1, 2, 9]), known=np.ones(3, bool), observed_cost=np.array([2, 1, 9])
    )
    drawn = ig.Setting(network=network, source="s", target="t", budget=1).instance("test", 0, 0)
    for instance in (drawn, ig.Instance(network, "s", "t", 1, 1)):
        assert ig.play(instance).rounds[0].blocked == (1,)
    assert ig.most_vital_arcs(network, "s", "t", 1).arcs == (0,)
