"""Upper costs, against stored games, enumeration, and the certificate of Borrero, Prokopyev and Sauré."""

import json
from dataclasses import replace
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from enumeration import UPPER_COST_CASES, BruteForce, ByRule, instance_of, upper_cost_games
from hypothesis import given, settings
from hypothesis import strategies as st
from simulation import notices

import interdiction_gym as ig
from interdiction_gym.baselines.exact import _Bound
from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.game.rules import SOLVERS, TIE_RULES
from interdiction_gym.networks.instance_file import instance_from_dict, instance_to_dict

SAMPLE = Path(__file__).parents[1] / "samples" / "instance-format-3.json"
GAMES = upper_cost_games(most_arcs=11, most_budget=3, most_horizon=4)


def remembers_all(instance, walks):
    return set(instance.known).union(*walks)


@pytest.mark.parametrize("solver", SOLVERS)
def test_stored_plays_and_optima_are_matched(solver):
    assert len(UPPER_COST_CASES) == 50
    for case in UPPER_COST_CASES:
        for evader, expected in case["expected"].items():
            record = ig.play(instance_of(case), evader, solver=solver).as_dict()
            assert {key: record[key] for key in expected} == expected, case["name"]
            assert record["optimal"] == (evader == "exact")


@given(data=GAMES, tie_rule=st.sampled_from(TIE_RULES), detection=st.sampled_from([1, 1, 0.5, 0]))
def test_he_takes_an_arc_at_its_upper_cost_until_he_notices_her_on_it(data, tie_rule, detection):
    brute, walks = ByRule(data | {"detection": detection}, remembers_all, tie_rule), ()
    for round, played in enumerate(ig.play(brute.instance, "random", tie_rule=tie_rule, seed=3).rounds):
        assert played.blocked == brute.block(walks)
        walks += (tuple(arc for arc in played.path if notices(3, round, arc, detection)),)


@pytest.mark.parametrize("planner", ["exact", "beam:width=5000:candidates=500"])
@settings(max_examples=150)
@given(data=GAMES)
def test_the_planners_find_the_optimum(planner, data):
    brute = ByRule(data, remembers_all)
    episode = ig.play(brute.instance, planner)
    assert episode.loss == brute.optimum((), data["horizon"]) and episode.optimal == (planner == "exact")


def test_once_the_greedy_evader_pays_what_he_predicted_his_block_is_optimal():
    met = []

    @settings(max_examples=200)
    @given(data=GAMES)
    def check(data):
        for arc in data["arcs"]:
            arc.pop("observed_cost", None)
        truth, every_arc = BruteForce(data), frozenset(range(len(data["arcs"])))
        best = truth.value(every_arc, truth.block(every_arc))

        def greedy(turn):
            his = BruteForce(data)
            his.observed = turn.believed_costs.get
            predicted, paid = his.value(turn.known, turn.blocked), turn.cost(turn.shortest_path())
            assert paid <= best <= predicted
            assert paid < predicted or truth.value(every_arc, turn.blocked) == best
            met.append(paid == predicted)
            return turn.shortest_path()

        ig.play(instance_from_dict(data | {"horizon": 6}), greedy)

    check()
    assert min(met.count(True), met.count(False)) > 50


@given(data=GAMES)
def test_gain_is_zero_for_the_greedy_evader(data):
    arguments = {"instance": instance_from_dict(data), "reward": "gain", "look_ahead": True}
    env = gymnasium.make("interdiction/Evader-v0", **arguments).unwrapped
    env.reset(seed=0)
    assert [env.step(0)[1] for _ in range(data["horizon"])] == [0] * data["horizon"]


@given(data=GAMES, detection=st.sampled_from([1, 0.5]))
def test_an_earlier_state_is_rebuilt_from_its_walks(data, detection):
    game = Game(instance_from_dict(data | {"detection": detection}))
    states = [game.start]
    for route in game.cheapest((), 4):
        states.append(game.after(states[-1], route.path))
    assert [game.feedback.state_after(states[-1].walks[: each.round]) for each in states] == states


def test_exact_does_not_trust_an_interdictor_whose_ticks_round_the_costs():
    def cap(cost):
        data = json.loads(SAMPLE.read_text())
        data["arcs"][0]["upper_cost"], data["arcs"][1]["cost"] = 1e9, cost
        game = Game(instance_from_dict(data))
        return game.instance.unit.cost(_Bound(GreedyModel(game), game.start).cap)

    assert (cap(4), cap(4.0001)) == (4, 1)


@pytest.mark.parametrize("interdictor", ["greedy", "gate", "frequent", "shuffled", "pretrained"])
def test_no_interdictor_sees_through_an_upper_cost(interdictor):
    for case in UPPER_COST_CASES[:15]:
        instance = replace(instance_of(case), horizon=1)
        believed = np.fmax(instance.upper_cost, instance.network.cost)
        alike = replace(instance, observed_cost=believed, upper_cost=np.full(len(believed), np.nan))
        assert ig.play(instance, "greedy", interdictor).rounds == ig.play(alike, "greedy", interdictor).rounds


@pytest.mark.parametrize("evader_sees", ["blocks", "adjacent"])
def test_they_are_hidden_with_his_known_arcs(evader_sees):
    def evader(turn):
        with pytest.raises(ig.InputError, match="hides"):
            turn.instance.upper_cost  # noqa: B018
        instances = (turn.belief.game.instance, turn.worlds(1)[0].model.game.instance)
        assert all(each.upper_cost is None and each.network.upper_cost is None for each in instances)
        return turn.shortest_path()

    assert ig.play(replace(ig.load_instance(SAMPLE), evader_sees=evader_sees), evader).loss == 9


def test_the_sample_is_read_played_and_written_as_it_is(tmp_path):
    instance = ig.load_instance(SAMPLE)
    assert [(each.blocked, each.cost) for each in ig.play(instance).rounds] == [
        ((1,), 1),
        ((0,), 4),
        ((0,), 4),
    ]
    ig.save_instance(instance, tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_text() == SAMPLE.read_text()
    assert instance_to_dict(replace(instance, known=(1,)))["format"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 3', '"format": 2', 'format 2 lacks. Write "format": 3'),
        ('"known": true, "upper', '"upper', r"arcs\[0\] has an upper cost, but is not known"),
        ("7.5", "0.5", r"arcs\[0\] has upper_cost 0.5"),
        ("7.5", '"7"', "'upper_cost' must be a finite number"),
    ],
)
def test_a_bad_upper_cost_in_a_file_is_named(old, new, message):
    with pytest.raises(ig.InputError, match=message):
        instance_from_dict(json.loads(SAMPLE.read_text().replace(old, new)))


def test_an_instance_checks_the_upper_costs_that_it_is_given():
    for upper, message in [([2, 3, 9], "below its cost of 4"), ([2], "one value"), ([np.inf] * 3, "finite")]:
        with pytest.raises(ig.InputError, match=message):
            replace(ig.load_instance(SAMPLE), upper_cost=upper)
