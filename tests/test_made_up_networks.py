"""What the tests on public networks check, on made-up files of the same kinds, which any clone has."""

import itertools
import json
import math

import gymnasium
import networkx as nx
import numpy as np
import pytest

import interdiction_gym as ig
from interdiction_gym.networks.readers import ReadOptions, read_network
from interdiction_gym.rendering import scene_of


def streets(width, height):
    """A grid of two-way streets, with nodes numbered from 1 column by column."""
    grid = nx.DiGraph(nx.grid_2d_graph(width, height))
    graph, rng = nx.convert_node_labels_to_integers(grid, 1, "sorted", "pos"), np.random.default_rng(0)
    for *_, street in graph.edges(data=True):
        street["cost"] = int(rng.integers(40, 80)) / 4
    return graph


def write_tntp(folder, graph, first_thru_node=1):
    head = f"<FIRST THRU NODE> {first_thru_node}\n<NUMBER OF LINKS> {len(graph.edges)}\n<END OF METADATA>\n"
    head += "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;\n"
    rows = (f"\t{a}\t{b}\t900\t1\t{cost}\t;\n" for a, b, cost in graph.edges(data="cost"))
    (folder / "Town_net.tntp").write_text(head + "".join(rows))
    places = (f"{node}\t{x}\t{y}\t;\n" for node, (x, y) in graph.nodes(data="pos"))
    (folder / "Town_node.tntp").write_text("Node\tX\tY\t;\n" + "".join(places))
    return folder / "Town_net.tntp"


def write_gmns(folder, graph):
    rows = (f'"Road {a}, north",{a},{b},1,{cost}\n' for a, b, cost in graph.edges(data="cost"))
    (folder / "link.csv").write_text("name,from_node_id,to_node_id,directed,length\n" + "".join(rows))
    places = (f"{node},{x},{y}\n" for node, (x, y) in graph.nodes(data="pos"))
    (folder / "node.csv").write_text("node_id,x_coord,y_coord\n" + "".join(places))
    return folder / "link.csv"


def write_osmnx(folder, graph):
    """Every number is a string."""
    written = nx.MultiDiGraph()
    written.add_nodes_from((node, {"x": str(x), "y": str(y)}) for node, (x, y) in graph.nodes(data="pos"))
    written.add_edges_from((a, b, {"length": str(cost)}) for a, b, cost in graph.edges(data="cost"))
    nx.write_graphml(written, folder / "town.graphml")
    return folder / "town.graphml"


def write_gml(folder, graph):
    nodes = (f'node [ id {node} label "Town" lon {x} lat {y} ]\n' for node, (x, y) in graph.nodes(data="pos"))
    edges = (f"edge [ source {a} target {b} dist {cost} ]\n" for a, b, cost in graph.edges(data="cost"))
    (folder / "town.gml").write_text("graph [\ndirected 1\n" + "".join([*nodes, *edges]) + "]\n")
    return folder / "town.gml"


def write_node_link(folder, graph):
    (folder / "town.json").write_text(json.dumps(nx.node_link_data(graph, edges="links")))
    return folder / "town.json"


def most_vital_value(graph, source, target, budget, delay=math.inf):
    """By trying every set."""

    def shortest(blocked):
        return nx.dijkstra_path_length(
            graph, source, target, lambda a, b, street: street["cost"] + (delay if (a, b) in blocked else 0)
        )

    return max(map(shortest, itertools.combinations(graph.edges, budget)))


@pytest.mark.parametrize("write", [write_tntp, write_gmns, write_osmnx, write_gml, write_node_link])
def test_each_kind_of_file_gives_its_coordinates_and_its_most_vital_arcs(interdict, tmp_path, write):
    graph = streets(3, 3)
    reading = read_network(file := write(tmp_path, graph))
    network = reading.network
    places = dict(zip(network.nodes, map(tuple, network.positions), strict=True))
    assert (places, reading.notices) == (dict(graph.nodes(data="pos")), ())
    values = [*(most_vital_value(graph, 2, 8, budget) for budget in range(3)), None]
    for solver in ("auto", "cpsat"):
        found = interdict(f"vital --source 2 --target 8 --budget 0-3 --solver {solver} --json", file).json
        assert [each["value"] for each in found["budgets"] if each["optimal"]] == values


def test_vital_takes_the_endpoints_and_delays_of_a_dimacs_file(interdict, tmp_path):
    graph, file = streets(3, 3), tmp_path / "grid.txt"
    rows = (f"a {a} {b} {cost} 7\n" for a, b, cost in graph.edges(data="cost"))
    file.write_text(f"p sp 9 {len(graph.edges)}\nn 1 s\nn 9 t\n" + "".join(rows))
    found = interdict("vital --block-delay delay --budget 1,2 --json", file).json["budgets"]
    assert [each["value"] for each in found] == [most_vital_value(graph, 1, 9, k, delay=7) for k in (1, 2)]


def test_an_empty_time_is_refused_and_an_infinite_one_closes_its_link(tmp_path):
    graph = streets(3, 3)
    graph[1][2]["cost"], graph[2][1]["cost"] = "", math.inf
    with pytest.raises(ig.InputError, match=r"Line 6 has no free_flow_time.*--drop-empty"):
        read_network(write_tntp(tmp_path, graph))
    reading = read_network(write_tntp(tmp_path, graph), ReadOptions(drop_empty=True))
    assert reading.network.arc_count == len(graph.edges) - 2
    assert "1 link with an empty value" in reading.notices[0] and "as closed" in reading.notices[1]


def test_columns_are_listed_when_none_is_recognised(tmp_path):
    (tmp_path / "links.csv").write_text("LINK,A,B,a0\n1,1,2,6\n")
    with pytest.raises(ig.InputError, match="LINK, A, B, a0"):
        read_network(tmp_path / "links.csv")


def test_inspect_gives_the_cut_that_networkx_gives(interdict, tmp_path):
    file = write_tntp(tmp_path, graph := streets(7, 7))
    facts = interdict("inspect --source 9 --target 41 --json", file).json
    assert (facts["nodes"], facts["arcs"], facts["cost_column"]) == (49, 168, "free_flow_time")
    assert facts["largest_budget"] + 1 == facts["minimum_cut"] == nx.edge_connectivity(graph, 9, 41)
    assert interdict("inspect --source 9 --target 41 --protect-ends 1 --json", file).json["minimum_cut"] > 4


def test_a_city_with_zones_gives_varied_instances_that_pass_through_none(tmp_path):
    setting = ig.Setting(network=write_tntp(tmp_path, streets(12, 12), first_thru_node=13), budget=2)
    instances = [setting.instance("test", 0, index) for index in range(5)]
    assert len({(instance.source, instance.target) for instance in instances}) == 5
    for instance in instances:
        tails = {instance.network.ends(arc)[0] for arc in range(instance.network.arc_count)}
        assert min(tails - {instance.source}) >= 13


def test_a_city_is_cropped_to_the_area_in_play(tmp_path):
    setting = ig.Setting(network=write_tntp(tmp_path, streets(30, 30)), source=404, target=497, budget=2)
    scene = scene_of(ig.play(setting.instance("test", 0, 0)))
    assert 0 < len(scene.backdrop) < scene.instance.network.arc_count / 2
    assert scene.note.endswith("the area in play.")


def test_observations_on_a_city_grow_with_the_route_not_the_network(tmp_path):
    game = {"network": write_tntp(tmp_path, streets(40, 40)), "source": 411, "target": 1190, "budget": 2}
    env = gymnasium.make("interdiction/Evader-v0", **game, horizon=3, look_ahead=True)
    seen = env.reset(seed=0)[0]
    assert 96 < len(seen["arcs"]) < 1000
    assert set(ig.play(env.episode.instance).rounds[0].path) <= set(seen["arc_ids"])
