import pytest
from enumeration import CASES, instance_of

import interdiction_gym as ig
from interdiction_gym.game.rules import SOLVERS


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("tie_rule", ["cheapest", "semi-oracle"])
@pytest.mark.parametrize("evader", ["greedy", "algorithm1"])
def test_stored_plays_are_matched_round_by_round(evader, tie_rule, solver):
    assert len(CASES) == 84
    for case in CASES:
        record = ig.play(instance_of(case), evader, tie_rule=tie_rule, solver=solver).as_dict()
        expected = case["expected"][tie_rule][evader]
        assert {key: record[key] for key in expected} == expected, case["name"]
