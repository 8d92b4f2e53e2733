"""Players in games with delays and blocking costs."""

import pytest
from enumeration import DELAY_CASES, BruteForce, delay_games, instance_of
from hypothesis import given

import interdiction_gym as ig
from interdiction_gym.game.rules import SOLVERS
from interdiction_gym.networks.instance_file import instance_from_dict


@pytest.mark.parametrize("solver", SOLVERS)
def test_exact_proves_the_stored_optima(solver):
    for case in DELAY_CASES:
        episode = ig.play(instance_of(case), "exact", solver=solver)
        assert episode.optimal and episode.loss == case["expected"]["cheapest"]["exact"]["loss"], case["name"]


@given(data=delay_games())
def test_exact_loses_what_enumeration_loses(data):
    brute = BruteForce(data)
    assert ig.play(instance_from_dict(data), "exact").loss == brute.optimum(brute.start, data["horizon"])


@pytest.mark.parametrize("evader", ["random", "algorithm1", "disjoint", "rollout"])
@given(data=delay_games())
def test_every_walk_pays_its_delays_and_a_random_block_is_full(evader, data):
    brute = BruteForce(data)
    known = brute.start
    for played in ig.play(instance_from_dict(data), evader, "random").rounds:
        assert played.path in (brute.open_paths(played.blocked) or [()])
        assert played.cost == (
            brute.cost(played.path, played.blocked) if played.path else data["cutoff_cost"]
        )
        free = sorted(arc for arc in known if not data["arcs"][arc]["protected"])
        assert list(played.blocked) in brute.full_sets(free)
        known |= set(played.path)


@given(data=delay_games())
def test_a_turn_counts_delays_and_wholly_avoids_what_it_is_told_to(data):
    brute = BruteForce(data)

    def evader(turn):
        first, *others = brute.open_paths(turn.blocked)
        assert turn.cost(first) == brute.cost(first, turn.blocked)
        assert turn.shortest_path(avoid=first[:1]) == next((p for p in others if first[0] not in p), ())
        return first

    assert ig.play(instance_from_dict(data), evader).loss == ig.play(instance_from_dict(data)).loss
