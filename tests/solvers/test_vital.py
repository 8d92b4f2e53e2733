import numpy as np
import pytest
from enumeration import BruteForce, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import SOLVERS, TIE_RULES, Rules, SolverOptions
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.solvers import long_solve, vital
from interdiction_gym.solvers.long_solve import LongSolve


def first_block(instance, tie_rule, solver):
    game = Game(instance, Rules(tie_rule), SolverOptions(solver))
    return game.most_vital(game.start.known)


# With 63 more known arcs no problem fits in a machine word, so the general search must solve it.
@pytest.mark.parametrize("loops", [0, 63])
@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=600)
@given(data=small_games(most_arcs=16))
def test_search_blocks_what_enumeration_blocks(tie_rule, loops, data):
    loop = {"tail": 0, "head": 0, "cost": 1, "known": True, "protected": True}
    data = data | {"arcs": data["arcs"] + [loop] * loops}
    brute = BruteForce(data, tie_rule)
    assert first_block(instance_from_dict(data), tie_rule, "search") == brute.block(brute.start)


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@settings(max_examples=150)
@given(data=small_games(most_arcs=16))
def test_cpsat_blocks_what_enumeration_blocks(tie_rule, data):
    brute = BruteForce(data, tie_rule)
    assert first_block(instance_from_dict(data), tie_rule, "cpsat") == brute.block(brute.start)


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@pytest.mark.parametrize(("family", "budget"), [("layered", 3), ("uniform", 5), ("ba", 4), ("grid", 2)])
def test_solvers_agree_in_paper_sized_games(tie_rule, family, budget):
    instance = ig.Setting(family, budget=budget, horizon=8, noise=0.2).instance("test", 0, budget)
    games = [ig.play(instance, tie_rule=tie_rule, solver=solver).rounds for solver in SOLVERS]
    assert games[0] == games[1] == games[2]


@pytest.mark.parametrize("effort", [1, 100, 250])
@pytest.mark.parametrize("delay_factor", [None, 1])
@pytest.mark.parametrize("tie_rule", TIE_RULES)
def test_auto_gives_the_same_sets_wherever_it_hands_over(monkeypatch, tie_rule, delay_factor, effort):
    drawn = ig.Setting("layered", budget=3, delay_factor=delay_factor).instance("test", 0, 1)
    known = tuple({*drawn.known, *range(0, drawn.network.arc_count, 2)})  # too many to list
    instance = ig.Instance(drawn.network, drawn.source, drawn.target, 3, 3, known)
    expected = ig.play(instance, tie_rule=tie_rule, solver="search").rounds
    turns, by_cpsat = [], LongSolve.by_cpsat
    monkeypatch.setattr(vital, "_INLINE", np.array([0]))
    for name in ("FIRST_EFFORT", "CPSAT_EFFORT"):
        monkeypatch.setattr(long_solve, name, effort)
    monkeypatch.setattr(
        LongSolve, "by_cpsat", lambda self, start, n: turns.append(by_cpsat(self, start, 10**5 * n))
    )
    assert ig.play(instance, tie_rule=tie_rule, solver="auto").rounds == expected
    assert turns


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_limit_inside_a_game_is_an_error(hard, solver):
    with pytest.raises(ig.SolverLimitError, match="time limit"):
        ig.play(hard, solver=solver, time_limit=0.3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_returns_the_best_set_as_unproved(hard, solver, counting_clock):
    found = ig.most_vital_arcs(hard.network, hard.source, hard.target, 40, solver=solver, time_limit=60)
    unblocked = ig.most_vital_arcs(hard.network, hard.source, hard.target, 0)
    assert not found.optimal and len(found.blocked) == 40
    assert found.value > unblocked.value
