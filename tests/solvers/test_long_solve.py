"""Long solves, forced on small problems by taking the brief search's effort away."""

import math
import time

import numpy as np
import pytest
from enumeration import BruteForce, delay_games, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import TIE_RULES, Rules
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.solvers import long_solve, vital
from interdiction_gym.solvers.dual_model import dual_model
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.highs import Proposal, best_arcs
from interdiction_gym.solvers.interrupting import run_until
from interdiction_gym.solvers.long_solve import LongSolve
from interdiction_gym.solvers.outcome import outcome_of, packing_search
from interdiction_gym.solvers.problem import build_problem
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


@settings(max_examples=25)
@given(data=delay_games())
def test_the_dual_model_has_the_optimum_below_its_floor(data):
    brute, game = BruteForce(data), Game(instance_from_dict(data))
    terms, known = (
        game.terms or plain_terms(len(data["arcs"]), data["budget"]),
        game.bit_string(game.start.known),
    )
    best, problem = (
        vital.brief_search(game.solver_input, known, terms),
        build_problem(game.solver_input, known),
    )
    if best.value < INFINITE:
        ranks, model = dual_model(problem, terms, best.value + 10**11)
        proposed = problem.arcs[ranks[best_arcs(model, 1000)]].tolist()
        assert brute.value(brute.start, proposed) == brute.value(brute.start, best.blocked)


def test_highs_proposes_an_optimal_set_from_its_own_process_and_can_be_stopped():
    game = Game(ig.Setting("israeli-wood:side=5", budget=3).instance("test", 0, 0))
    solve = LongSolve(game.solver_input, game.terms, game.bit_string(game.every_arc), math.inf, False, None)
    solve.offer(())
    while solve.best.value < game.oracle.value:
        before = solve.best.value
        solve.by_highs(10**9)
        assert solve.best.value > before
    proposal = Proposal(dual_model(solve.problem, game.terms, 2 * game.oracle.value)[1], 1000)
    assert run_until(time.monotonic(), proposal.run, proposal.stop) == []
