"""Theorem 1: two rounds can cost 3m + n if the formula is satisfiable, and cost more if it is not."""

import math
import random
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import pytest

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import Rules
from interdiction_gym.game.state import bit_set
from interdiction_gym.networks.generators.three_sat import read_formula, reduction

FIGURE_3 = [[1, 2, 3], [-1, -2, 3], [-1, 2, -3]]
EVERY_CLAUSE = [[a, 2 * b, 3 * c] for a, b, c in product((1, -1), repeat=3)]
# Literals repeat, since with three distinct variables a clause no unsatisfiable formula has under eight.
ON_ONE_VARIABLE = list(combinations_with_replacement(combinations_with_replacement((1, -1), 3), 2))


def assignments(formula):
    """Each as its set of true literals."""
    count = max(abs(literal) for clause in formula for literal in clause)
    return [set(literals) for literals in product(*((i, -i) for i in range(1, count + 1)))]


def satisfies(assignment, formula):
    return all(assignment.intersection(clause) for clause in formula)


def satisfiable(formula):
    return any(satisfies(assignment, formula) for assignment in assignments(formula))


def proved_optimum(instance):
    episode = ig.play(instance, "exact:time_limit=3600", tie_rule="semi-oracle")
    assert episode.optimal
    return episode


def arc_records(instance):
    network = instance.network
    return [
        dict(zip(("tail", "head"), network.ends(arc), strict=True))
        | {
            "cost": int(network.cost[arc]),
            "protected": network.protected[arc],
            "known": arc in instance.known,
        }
        for arc in range(network.arc_count)
    ]


@pytest.mark.parametrize(
    "formula", [*ON_ONE_VARIABLE, [[1, 1, 2], [-1, -2, -2]], [[1, 2, 3], [-1, -2, 3]]], ids=str
)
def test_the_optimum_meets_the_threshold_just_if_the_formula_is_satisfiable(formula):
    instance, threshold = reduction(formula)
    loss = proved_optimum(instance).loss
    assert loss == threshold if satisfiable(formula) else loss > threshold


@pytest.mark.parametrize("M", [2, 10])
@pytest.mark.parametrize("budget", [6, 9, 13])
def test_it_holds_across_the_stated_budgets_and_values_of_m(budget, M):
    yes, no = (reduction(formula, budget, M) for formula in ("1,1,1/1,-1,-1", "1,1,1/-1,-1,-1"))
    assert proved_optimum(yes[0]).loss == yes[1] == no[1] < proved_optimum(no[0]).loss


def paths_within(arcs, limit, node="s", seen=()):
    if node == "f":
        yield ()
    for index, arc in arcs.items():
        if arc["tail"] == node and arc["head"] not in seen and arc["cost"] <= limit:
            onward = paths_within(arcs, limit - arc["cost"], arc["head"], (*seen, node))
            yield from ((index, *rest) for rest in onward)


def most_vital_sets(arcs, known, budget):
    """Tries every set. The known arcs form no cycle, so one pass in topological order gives the distance."""
    order = list(nx.topological_sort(nx.DiGraph((arcs[i]["tail"], arcs[i]["head"]) for i in known)))
    steps = [(i, arcs[i]["tail"], arcs[i]["head"], arcs[i]["cost"]) for i in known]
    steps.sort(key=lambda step: order.index(step[1]))

    def distance(blocked):
        reach = dict.fromkeys(order, math.inf) | {"s": 0}
        for index, tail, head, cost in steps:
            if index not in blocked:
                reach[head] = min(reach[head], reach[tail] + cost)
        return reach["f"]

    free = sorted(i for i in known if not arcs[i]["protected"])
    values = {blocked: distance(blocked) for blocked in combinations(free, min(budget, len(free)))}
    best = max(values.values())
    return [blocked for blocked, value in values.items() if value == best]


@pytest.mark.parametrize("formula", ["1,2,-3", "1,1,2/-1,-1,-1", "1,1,1/-1,-1,-1"])
def test_brute_force_agrees_and_finds_the_interdictor_no_choice(formula):
    instance, threshold = reduction(formula)
    arcs = dict(enumerate(arc_records(instance)))

    def open_paths(known, limit):
        (blocked,) = most_vital_sets(arcs, known, instance.budget)
        assert blocked == Game(instance, Rules("semi-oracle")).most_vital(bit_set(known))
        assert all(arcs[index]["cost"] == 0 for index in blocked)
        return list(paths_within({i: arc for i, arc in arcs.items() if i not in blocked}, limit))

    firsts = open_paths(instance.known, threshold)
    assert {sum(arcs[index]["cost"] for index in first) for first in firsts} == {threshold}
    free_seconds = [open_paths({*instance.known, *first}, 0) for first in firsts]
    assert (
        any(free_seconds)
        == satisfiable(read_formula(formula))
        == (proved_optimum(instance).loss == threshold)
    )


def free_second_paths(formula):
    """For each first path within the threshold: its assignment, and whether a path of no cost follows.

    The interdictor is not solved for here. He moves as the proof says: first on the clauses' chain, and then
    on the first path's arcs of no cost, each of which gains him M where any other arc gains less.
    """
    instance, threshold = reduction(formula)
    arcs = arc_records(instance)
    lobes, free = nx.DiGraph(), nx.DiGraph()
    for arc in arcs:
        if not arc["known"]:
            lobes.add_edge(arc["tail"], arc["head"], cost=arc["cost"])
        if arc["cost"] == 0:
            free.add_edge(arc["tail"], arc["head"])
    for nodes in nx.all_simple_paths(lobes, "s", "f"):
        assert nx.path_weight(lobes, nodes, "cost") == threshold
        blocked = [ends for ends in nx.utils.pairwise(nodes) if free.has_edge(*ends)]
        assert len(blocked) == instance.budget
        entries = [node for node in nodes if "u" in node and node.endswith("_1")]
        assignment = {int(node.strip("~u").split("_")[0]) * (1 if "~" in node else -1) for node in entries}
        yield assignment, nx.has_path(nx.restricted_view(free, [], blocked), "s", "f")


def test_larger_formulas_leave_a_free_path_for_just_the_satisfying_assignments():
    rng = random.Random(0)
    drawn = [
        [[rng.choice((1, -1)) * variable for variable in rng.sample(range(1, 5), 3)] for _ in range(clauses)]
        for clauses in range(10, 30, 2)
    ]
    assert {satisfiable(formula) for formula in drawn} == {True, False}
    for formula in [FIGURE_3, EVERY_CLAUSE, EVERY_CLAUSE[1:], *drawn]:
        found = {frozenset(assignment): is_free for assignment, is_free in free_second_paths(formula)}
        assert found == {frozenset(each): satisfies(each, formula) for each in assignments(formula)}
