"""The losses that the paper states for its examples, and the slips in them."""

import dataclasses
from itertools import pairwise

import pytest

import interdiction_gym as ig

VALUES_OF_M = [5.5, 6, 10, 1_000]


def losses(instance, evaders, tie_rule="semi-oracle"):
    return [ig.play(instance, evader, tie_rule=tie_rule).loss for evader in evaders]


def blocked(episode, index):
    return {episode.instance.network.ends(arc) for arc in episode.rounds[index].blocked}


def starting_along(instance, nodes):
    """An evader who walks through these nodes in the first round, and is greedy afterwards."""
    ids = {instance.network.ends(arc): arc for arc in range(instance.network.arc_count)}
    path = [ids[ends] for ends in pairwise(nodes)]
    return lambda turn: turn.shortest_path() if turn.round else path


@pytest.mark.parametrize("M", VALUES_OF_M)
def test_example_1(M):
    instance = ig.example(f"example1:M={M}")
    assert losses(instance, ["greedy", "algorithm1", "disjoint", "exact"]) == [3 + M, 8, 8, 8]
    assert blocked(ig.play(instance, tie_rule="semi-oracle"), 1) == {(1, 2), (3, 4)}


@pytest.mark.parametrize("horizon", [2, 3, 7])
@pytest.mark.parametrize("M", VALUES_OF_M)
def test_example_2_saves_m_less_5_under_cheapest(M, horizon):
    instance = ig.example(f"example2:M={M}:horizon={horizon}")
    evaders = ["greedy", starting_along(instance, [1, 3, 4]), "algorithm1", "exact"]
    assert losses(instance, evaders, "cheapest") == [3 + M * (horizon - 1)] + [8 + M * (horizon - 2)] * 3


@pytest.mark.parametrize("horizon", [2, 3, 7])
@pytest.mark.parametrize("M", VALUES_OF_M)
def test_example_2_saves_nothing_against_the_semi_oracle_that_it_names(M, horizon):
    instance = ig.example(f"example2:M={M}:horizon={horizon}")
    assert losses(instance, ["greedy", "exact"]) == [3 + M * (horizon - 1)] * 2
    papers_play = ig.play(instance, starting_along(instance, [1, 3, 4]), tie_rule="semi-oracle")
    assert blocked(papers_play, 1) == {(2, 4), (3, 4)}
    assert papers_play.loss == 4 + M * (horizon - 1)


def test_example_3():
    instance = ig.example("example3")
    assert losses(instance, ["greedy", "disjoint", "exact"]) == [11, 11, 10]
    papers_play = ig.play(instance, starting_along(instance, [1, *range(3, 12)]), tie_rule="semi-oracle")
    assert [played.cost for played in papers_play.rounds] == [1, 9]
    assert blocked(papers_play, 1) == {(4, 5), (6, 7), (8, 9)}


@pytest.mark.parametrize("nodes", [3, 6, 20])
@pytest.mark.parametrize("M", [0.5, 10, 1_000])
def test_example_4(M, nodes):
    instance = ig.example(f"example4:M={M}:nodes={nodes}")
    expected = [2 * M, 2 * M, 2 * M, M * instance.network.arc_count / 2]
    assert losses(instance, ["greedy", "algorithm1", "exact", "disjoint"]) == expected


def test_example_4_violates_a2():
    with pytest.raises(ig.InputError, match="largest budget that works is 1"):
        dataclasses.replace(ig.example("example4"), cutoff_cost=None)
