import networkx as nx
import pytest
from enumeration import small_games
from hypothesis import given

import interdiction_gym as ig
from interdiction_gym.game.queries import paths as path_queries
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.instance_file import instance_from_dict


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        ([0, 2], "broken"),
        ([0, 1], "ends at"),
        ([], "ends at"),
        ([5], "blocked"),
        ([-1], "Arc ids run"),
        ([0.0, 1.0, 2.0], "sequence of arc ids"),
        ([False, True, 2], "sequence of arc ids"),
        (None, "sequence of arc ids"),
    ],
)
def test_a_faulty_path_is_an_error_and_never_a_score(path, fault):
    with pytest.raises(ig.IllegalMoveError, match=fault):
        ig.play(ig.example("example2"), lambda turn: path)


def test_a_path_may_not_visit_a_node_twice():
    graph = nx.MultiDiGraph([(0, 0, {"cost": 0}), (0, 1, {"cost": 1})])
    with pytest.raises(ig.IllegalMoveError, match="twice"):
        ig.play(ig.Instance(ig.load_network(graph), 0, 1, 0, 1), lambda turn: [0, 1])


@pytest.mark.parametrize(
    ("arcs", "fault"), [([0], "does not know"), ([3, 4, 5], "3 arcs"), ("ab", "arc ids")]
)
def test_a_faulty_block_is_an_error(arcs, fault):
    with pytest.raises(ig.IllegalMoveError, match=fault):
        ig.play(ig.example("example2"), interdictor=lambda position: arcs)


@given(small_games(most_horizon=4))
def test_a_turn_foresees_the_greedy_game(data):
    instance, turns = instance_from_dict(data), []
    episode = ig.play(instance, lambda turn: turns.append(turn) or turn.shortest_path())
    for turn in turns[:1]:
        assert turn.greedy_loss() == episode.loss and turn.known == set(instance.known)
        for played in episode.rounds:
            assert (turn.blocked, turn.cost(turn.shortest_path())) == (played.blocked, played.cost)
            turn = turn.after(played.path) if turn.rounds_left > 1 else None


def test_a_tenth_and_two_tenths_tie_with_three_tenths():
    graph = nx.DiGraph([(0, 1, {"cost": 0.1}), (1, 2, {"cost": 0.2}), (0, 2, {"cost": 0.3})])
    instance = ig.Instance(ig.load_network(graph), 0, 2, 0, 3)
    assert ig.play(instance, lambda turn: turn.cheapest_paths(2)[1]).loss == ig.play(instance).loss == 0.9


def test_a_full_cache_is_emptied_and_changes_no_answer(monkeypatch):
    instance = ig.Setting("layered").instance("test", 0, 0)
    expected = ig.play(instance, "rollout").rounds
    monkeypatch.setattr(path_queries, "_CACHE_BYTES", 4000)
    episode = ig.play(instance, "rollout")
    assert episode.rounds == expected and len(episode._game._most_vital) <= 10


def test_vital_says_which_arcs_only_fill_the_budget():
    graph = nx.DiGraph([("a", "b", {"cost": 2}), ("c", "a", {"cost": 1})])
    found = ig.most_vital_arcs(graph, "a", "b", 2)
    assert (found.value, found.blocked, found.needed) == (None, (("a", "b"), ("c", "a")), (True, False))


def test_rules_refuse_an_unknown_tie_rule():
    with pytest.raises(ig.InputError, match="Did you mean 'semi-oracle'"):
        Rules("semi_oracle")
