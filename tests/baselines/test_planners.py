import math

import networkx as nx
import pytest
from enumeration import CASES, BruteForce, instance_of, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.baselines.beam import Beam
from interdiction_gym.baselines.evaders import cheapest_disjoint_pair
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import TIE_RULES, Rules
from interdiction_gym.networks.instance_file import instance_from_dict


@pytest.mark.parametrize("tie_rule", ["cheapest", "semi-oracle"])
def test_exact_proves_every_stored_optimum(tie_rule):
    for case in CASES:
        episode = ig.play(instance_of(case), "exact", tie_rule=tie_rule)
        assert episode.loss == case["expected"][tie_rule]["exact"]["loss"], case["name"]
        assert episode.optimal


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=200)
@given(data=small_games(most_arcs=15, most_budget=3, most_horizon=5))
def test_exact_equals_enumeration_without_help_from_the_beam(tie_rule, data):
    brute = BruteForce(data, tie_rule)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Beam, "expand", lambda *_: [])
        episode = ig.play(instance_from_dict(data), "exact", tie_rule=tie_rule)
    assert episode.optimal and episode.loss == brute.optimum(brute.start, data["horizon"])


@pytest.mark.parametrize("readings", [1, 12, 40, 150])
def test_exact_cut_short_brackets_the_optimum_and_claims_no_more(counting_clock, readings):
    unproved = 0
    for index in range(6):
        instance = ig.Setting("layered", budget=3, horizon=4).instance("test", 0, index)
        optimum = ig.play(instance, "exact:time_limit=none").loss
        episode = ig.play(instance, f"exact:time_limit={readings}")
        assert episode.lower_bound <= optimum <= episode.loss <= ig.play(instance).loss
        assert episode.optimal == (episode.lower_bound == episode.loss)
        unproved += not episode.optimal
    assert unproved


def test_exact_claims_nothing_against_another_interdictor():
    episode = ig.play(instance_of(CASES[1]), "exact", "random")
    assert episode.lower_bound is None and not episode.optimal


@pytest.mark.parametrize(
    "planner", ["rollout", "beam", "beam:candidate_rule=cheapest", "beam:time_limit=0.001"]
)
@given(data=small_games(most_arcs=15, most_horizon=6))
def test_planners_never_lose_to_greedy(planner, data):
    instance = instance_from_dict(data)
    assert ig.play(instance, planner).loss <= ig.play(instance).loss


def test_deeper_planners_save_more():
    instances = [ig.Setting("ba").instance("test", 0, index) for index in range(6)]
    losses = [sum(ig.play(i, name).loss for i in instances) for name in ("beam", "rollout", "greedy")]
    assert losses[0] < losses[1] < losses[2]


def test_a_planner_object_can_play_several_games():
    planner = Beam(width=2)
    for case in CASES[:10]:
        assert ig.play(instance_of(case), planner).loss == ig.play(instance_of(case), "beam:width=2").loss


@settings(max_examples=200)
@given(small_games(most_arcs=22))
def test_varied_candidates_are_open_paths_that_reveal_different_arcs(data):
    game, brute = Game(instance_from_dict(data), Rules()), BruteForce(data)
    blocked = sorted(brute.start)[:1]
    routes, open_paths = game.varied(game.start, blocked, 8), brute.open_paths(blocked)
    assert [route.path for route in routes[:1]] == open_paths[:1]
    assert all(route.path in open_paths and route.cost == game.cost(route.path) for route in routes)
    assert len({game.after(game.start, route.path).known for route in routes}) == len(routes)


@settings(max_examples=300)
@given(small_games(most_arcs=18))
def test_the_disjoint_pair_costs_what_networkx_finds(data):
    flow = nx.MultiDiGraph()
    flow.add_nodes_from([(data["source"], {"demand": -2}), (data["target"], {"demand": 2})])
    for arc in data["arcs"]:
        flow.add_edge(arc["tail"], arc["head"], weight=arc["cost"], capacity=1)
    try:
        expected = nx.min_cost_flow_cost(flow)
    except nx.NetworkXUnfeasible:
        expected = math.inf
    pair, brute = cheapest_disjoint_pair(Game(instance_from_dict(data), Rules()), ()), BruteForce(data)
    assert (brute.cost(pair[0] + pair[1]) if pair else math.inf) == expected
    assert not pair or (set(pair) <= set(brute.paths) and set(pair[0]).isdisjoint(pair[1]))


def test_disjoint_walks_the_pair_of_the_papers_first_example():
    episode = ig.play(instance_of(CASES[0]), "disjoint", tie_rule="semi-oracle")
    assert {round_.path for round_ in episode.rounds} == {(0, 4), (3, 2)}


@given(small_games(most_horizon=5))
def test_disjoint_finishes_any_game_legally(data):
    assert len(ig.play(instance_from_dict(data), "disjoint").rounds) == data["horizon"]
