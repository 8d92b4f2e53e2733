import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from interdiction_gym.errors import InputError
from interdiction_gym.networks.examples import EXAMPLES, example
from interdiction_gym.networks.generators.three_sat import reduction, three_sat
from interdiction_gym.networks.setting import Setting

LINES = (Path(__file__).parents[1] / "cases" / "paper_examples.jsonl").read_text().splitlines()
CASES = {case["name"]: case["instance"] for case in map(json.loads, LINES)}
FIGURE = [[1, 2, 3], [-1, -2, 3], [-1, 2, -3]]  # the formula that the paper draws


def rows(instance):
    network = instance.network
    return [
        (*network.ends(arc), network.cost[arc], arc in instance.known) for arc in range(network.arc_count)
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_equal_the_stored_cases(name):
    instance, case = example(name), CASES[name]
    assert rows(instance) == [(a["tail"], a["head"], a["cost"], a.get("known", False)) for a in case["arcs"]]
    for key in ("source", "target", "budget", "horizon", "cutoff_cost"):
        assert getattr(instance, key) == case.get(key)


def test_m_is_settable_within_the_papers_range():
    assert example("example1:M=50").network.cost.tolist() == [1, 1, 1, 3, 3, 50, 50, 0]
    chain = example("example4:M=5000:nodes=200")
    assert chain.cutoff_cost > chain.network.cost.sum()
    for spec in ("example1:M=5", "example3:M=9", "example4:M=0", "example5"):
        with pytest.raises(InputError):
            example(spec)


def test_the_reduction_has_the_papers_arcs():
    instance, threshold = reduction(FIGURE, M=7)
    assert (instance.budget, instance.horizon, threshold) == (9, 2, 12)
    arcs, protected = rows(instance), instance.network.protected
    removable = [row for row, fixed in zip(arcs, protected, strict=True) if not fixed]
    chain = {("s", "y1"), ("z1", "y2"), ("z2", "y3"), ("z3", "f")}
    assert {row[:2] for row in removable if row[3]} == chain
    clause_arcs = {row[:2] for row in removable if row[0][0] == "y" or row[1][0] == "z"}
    assert len(clause_arcs) == 18
    assert {head for tail, head in clause_arcs if tail == "y2"} == {"~u1_2", "~u2_2", "u3_2"}
    assert {tail for tail, head in clause_arcs if head == "z3"} == {"~v1_3", "v2_3", "~v3_3"}
    assert all(row[2] == 0 for row in removable if row[:2] in chain | clause_arcs)

    lobes = [row[:3] for row in removable if row[:2] not in chain | clause_arcs]
    assert [arcs[arc] for arc in np.flatnonzero(protected)] == [(*row[:2], 7, True) for row in lobes]
    graph = nx.DiGraph([(tail, head, {"cost": cost}) for tail, head, cost in lobes])
    paths = list(nx.all_simple_edge_paths(graph, "s", "f"))
    assert len(paths) == 2**3
    assert all([graph.edges[arc]["cost"] for arc in path] == [1, 0, 1, 0, 1, 0, 1] * 3 for path in paths)


def test_the_generator_builds_the_same_from_text():
    setting = Setting(three_sat, budget=9, horizon=2, params={"formula": "1,2,3/-1,-2,3;-1 2 -3"})
    assert rows(setting.instance("test", 0, 0)) == rows(reduction(FIGURE)[0])


def test_random_formulas_vary():
    setting = Setting(three_sat, budget=12, horizon=2, params={"variables": 5, "clauses": 4})
    assert rows(setting.instance("test", 0, 0)) != rows(setting.instance("test", 0, 1))


@pytest.mark.parametrize("formula", ["", "1,2", "1,2,0", "a,b,c", "1,2,3/", [], [[1, 2, 3.5]], 7])
def test_a_bad_formula_is_refused_with_an_example(formula):
    with pytest.raises(InputError, match="1,2,3/-1,-2,3"):
        reduction(formula)


@pytest.mark.parametrize("params", [{"budget": 8}, {"budget": 22}, {"M": 1.5}])
def test_the_reduction_keeps_to_the_theorems_range(params):
    with pytest.raises(InputError, match=next(iter(params))):
        reduction(FIGURE, **params)
