"""The search with the linear bound, and CP-SAT on the same problems, against enumeration."""

import math

import numpy as np
import pytest
from enumeration import BruteForce, delay_games, small_games
from hypothesis import given, settings
from hypothesis import strategies as st

from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import TIE_RULES, Rules, SolverOptions
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.long_solve import first_ceiling
from interdiction_gym.solvers.outcome import linear_search, outcome_of, rows_for
from interdiction_gym.solvers.problem import build_problem
from interdiction_gym.solvers.terms import plain_terms

any_games = small_games(most_arcs=14) | delay_games(most_arcs=14)


class Posed:
    def __init__(self, data, tie_rule="cheapest"):
        self.game = game = Game(instance_from_dict(data), Rules(tie_rule))
        self.brute, self.known = BruteForce(data, tie_rule), game.bit_string(game.start.known)
        self.terms = game.terms or plain_terms(len(data["arcs"]), data["budget"])
        self.rows = rows_for(game.solver_input, self.known)
        self.answer = self.brute.block(self.brute.start)

    def ticks(self, blocked):
        if self.brute.value(self.brute.start, blocked) == math.inf:
            return INFINITE
        observed, delay = self.game.solver_input.observed, self.terms.delay[0]
        paths = (path for path in self.brute.open_paths(blocked) if self.brute.start.issuperset(path))
        return min(sum(observed[arc] + delay[arc] * (arc in blocked) for arc in path) for path in paths)

    def search(self, floor=0, settle=True, effort=2**62):
        arguments = np.empty(0, np.int64), floor, INFINITE, settle, self.rows, np.array([effort])
        return outcome_of(linear_search(self.game.solver_input, self.terms, self.known, *arguments))


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=300)
@given(data=any_games)
def test_the_linear_search_blocks_what_enumeration_blocks(tie_rule, data):
    posed = Posed(data, tie_rule)
    value = posed.ticks(posed.answer)
    assert posed.search() == (True, posed.answer, value, value)


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=80)
@given(data=delay_games())
def test_cpsat_blocks_what_enumeration_blocks(tie_rule, data):
    brute, game = (
        BruteForce(data, tie_rule),
        Game(instance_from_dict(data), Rules(tie_rule), SolverOptions("cpsat")),
    )
    assert game.most_vital(game.start.known) == brute.block(brute.start)


@settings(max_examples=300)
@given(data=any_games, share=st.floats(0, 2), effort=st.sampled_from([0, 30, 300, 2**62]))
def test_no_set_beats_a_ceiling_wherever_the_search_stops(data, share, effort):
    posed = Posed(data)
    best = posed.ticks(posed.answer)
    floor = int(share * min(best, 10**13))
    found = posed.search(floor, settle=False, effort=effort)
    assert posed.ticks(found.blocked) == found.value <= best <= found.ceiling
    assert posed.brute.price(found.blocked) <= data["budget"]
    if effort == 2**62:
        assert found.ceiling < floor if best < floor else found.optimal
    assert posed.search().blocked == posed.answer  # with the rows that were made for another floor


@settings(max_examples=150)
@given(data=any_games)
def test_the_first_ceiling_holds_and_is_infinite_only_for_a_cut(data):
    posed = Posed(data)
    best = posed.ticks(posed.answer)
    ceiling = first_ceiling(build_problem(posed.game.solver_input, posed.known), posed.terms)
    assert best <= ceiling and (ceiling == INFINITE) == (best == INFINITE)


@pytest.mark.parametrize("solver", ["search", "cpsat"])
@settings(max_examples=40)
@given(data=delay_games(), noise=st.randoms(use_true_random=True))
def test_sets_that_differ_in_the_eleventh_digit_are_told_apart(solver, data, noise):
    for arc in data["arcs"]:
        arc.pop("observed_cost", None)
        for key in arc.keys() & {"cost", "block_delay"}:
            arc[key] = arc[key] * 10**10 + noise.randint(0, 2)
    brute, game = BruteForce(data), Game(instance_from_dict(data), solving=SolverOptions(solver))
    assert game.most_vital(game.start.known) == brute.block(brute.start)
