from pathlib import Path

import networkx as nx

import interdiction_gym as ig
from interdiction_gym.rendering import frames_of, replay_data
from interdiction_gym.rendering.text import describe

SAMPLE = ig.load_instance(Path(__file__).parents[1] / "samples" / "instance-format-3.json")


def last_walk(instance, walks):
    return walks[-1] if walks else instance.known


def test_an_upper_cost_shows_until_she_has_walked_its_arc(tmp_path):
    episode = ig.play(SAMPLE)
    first, second, _ = frames_of(episode)
    assert (first.doubted, first.revealed, second.doubted, second.revealed) == ({0}, (0,), set(), ())
    assert "2 of 3 arcs, 1 of them at upper costs" in describe(episode, first)
    ig.save_picture(episode, tmp_path / "game.svg")
    assert (tmp_path / "game.svg").read_text().count("1≤7.5") == 1
    assert [arc.get("upper_cost") for arc in replay_data([episode])["arcs"]] == [7.5, None, None]


def test_forgetting_shows_in_every_view(tmp_path):
    episode = ig.play(SAMPLE, feedback=last_walk)
    frames, replay = list(frames_of(episode)), replay_data([episode])
    assert [(set(each.known), each.forgotten) for each in frames] == [
        ({0, 1}, (1,)),
        ({0}, (0,)),
        ({1}, (1,)),
    ]
    assert "forgotten s -[arc 1]-> t" in describe(episode, frames[0])
    ig.save_picture(episode, tmp_path / "game.svg")
    for text in (replay["title"], describe(episode, frames[0]), (tmp_path / "game.svg").read_text()):
        assert "feedback last_walk" in text


def test_a_replay_forgets_the_arcs_of_a_maps_backdrop_too():
    graph = nx.DiGraph(nx.grid_2d_graph(14, 14))
    nx.set_edge_attributes(graph, 1, "cost")
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")
    network = ig.load_network(graph)
    instance = ig.Instance(network, (4, 4), (8, 8), 1, 2, known=range(network.arc_count))
    replay = replay_data([ig.play(instance, feedback=last_walk)])
    first, second = replay["episodes"][0]
    assert replay["backdrop"] and all(arc["known"] for arc in replay["backdrop"])
    assert "backdrop_known" not in first and second["backdrop_known"] == [0] * len(replay["backdrop"])
