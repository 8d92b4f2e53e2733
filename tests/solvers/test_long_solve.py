"""Long solves, forced on small problems by taking the brief search's effort away."""

import math

import numpy as np
import pytest
from enumeration import BruteForce, delay_games, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import TIE_RULES, Rules
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.solvers import long_solve, vital
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.long_solve import LongSolve
from interdiction_gym.solvers.outcome import outcome_of, packing_search
from interdiction_gym.solvers.terms import plain_terms


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=100)
@given(data=small_games(most_arcs=14) | delay_games(most_arcs=14))
def test_every_report_brackets_the_optimum_and_the_last_is_the_answer(tie_rule, data):
    brute, game, reports = BruteForce(data, tie_rule), Game(instance_from_dict(data), Rules(tie_rule)), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vital, "_INLINE", np.array([-1]))
        patch.setattr(long_solve, "FIRST_EFFORT", 40)
        known = game.bit_string(game.start.known)
        answer = vital.most_vital(game.solver_input, known, "search", terms=game.terms, watch=reports.append)
    assert answer.finished and answer.blocked == brute.block(brute.start)
    for found in reports:
        assert found.value <= answer.value <= found.ceiling and brute.price(found.blocked) <= data["budget"]


@pytest.mark.parametrize("index", range(6))
def test_both_searches_agree_on_grids_too_large_to_enumerate(index):
    instance = ig.Setting("grid", params={"nodes": 144}, budget=3 + index, protect_ends=2).instance(
        "test", 0, index
    )
    game = Game(instance)
    given, known = game.solver_input, game.bit_string(game.every_arc)
    packed = outcome_of(packing_search(given, known, np.empty(0, np.int64), np.array([2**62])))
    solve = LongSolve(given, plain_terms(len(given.observed), given.budget), known, math.inf, False, None)
    assert (
        solve.run("search", packed._replace(finished=False, blocked=(), value=0, ceiling=INFINITE)) == packed
    )
