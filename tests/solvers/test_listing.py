import numpy as np
import pytest
from enumeration import BruteForce, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.solvers import outcome
from interdiction_gym.solvers.kernels.sorting import stable_order
from interdiction_gym.solvers.packing import branching, listing
from interdiction_gym.solvers.problem import pose, ranked


def both_searches(game, state):
    """The block and its value, by the listing and by the general search."""
    given, known = game.solver_input, game.bit_string(state.known)
    arcs, listed = ranked(given, known), outcome.listing_search(given, known)
    ranks, value, *_ = branching.solve(pose(given, arcs), arcs[:0], np.array([2**62]))
    first = outcome.outcome_of(listed)[1:3] if len(listed) else ((), listing.GAVE_UP)
    return first, (tuple(sorted(arcs[ranks].tolist())), value)


def chain(widths, budget, horizon=1, known=True):
    """Bundles of parallel arcs in series, so that the paths number the product of the widths."""
    costs = iter(np.random.default_rng(0).integers(1, 50, sum(widths)).tolist())
    arcs = [
        {"tail": node, "head": node + 1, "cost": next(costs), "known": known}
        for node, width in enumerate(widths)
        for _ in range(width)
    ]
    return {
        "format": 1,
        "source": 0,
        "target": len(widths),
        "budget": budget,
        "horizon": horizon,
        "arcs": arcs,
    }


@pytest.mark.parametrize("tie_rule", ["cheapest", "scrambled"])
@pytest.mark.parametrize("family", ["layered", "uniform", "ba"])
def test_listing_agrees_with_the_general_search_in_real_games(family, tie_rule):
    answers = []
    for index in range(30):
        instance = ig.Setting(family, budget=1 + index % 10, noise=0.2).instance("test", 0, index)
        game = Game(instance, Rules(tie_rule))
        state = game.start
        for played in ig.play(instance, "random", tie_rule=tie_rule).rounds:
            answers.append(both_searches(game, state))
            state = game.after(state, played.path)
    solved = [pair for pair in answers if pair[0][1] != listing.GAVE_UP]
    assert len(solved) > 0.9 * len(answers)
    assert all(listed == branched for listed, branched in solved)


@pytest.mark.parametrize(
    ("widths", "fits"),
    [([62], True), ([63], False), ([8, 16, 16], True), ([8, 16, 17], False), ([3] * 7, False)],
)
def test_the_answer_is_the_same_on_both_sides_of_the_size_limits(widths, fits):
    data = chain(widths, 2)
    game, brute = Game(instance_from_dict(data), Rules()), BruteForce(data)
    assert (both_searches(game, game.start)[0][1] != listing.GAVE_UP) == fits
    assert game.most_vital(game.start.known) == brute.block(brute.start)


@pytest.mark.parametrize("tie_rule", ["cheapest", "scrambled"])
@settings(max_examples=200)
@given(data=small_games(most_arcs=16, most_horizon=6))
def test_a_greedy_game_is_the_enumerated_one(tie_rule, data):
    brute = BruteForce(data, tie_rule)
    known = brute.start
    for played in ig.play(instance_from_dict(data), "greedy", tie_rule=tie_rule).rounds:
        path = [*brute.open_paths(brute.block(known)), ()][0]
        assert (played.blocked, played.path) == (brute.block(known), path)
        known |= set(path)


@pytest.mark.parametrize("size", [0, 1, 40, 256, 257, 3000])
def test_stable_order_is_numpys(size):
    keys = np.random.default_rng(size).choice([0, 1, 2, 7, 2**62, 2**63 - 1], size)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
