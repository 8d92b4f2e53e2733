import json

import networkx as nx
import numpy as np
import pytest
from reader_samples import ARCS, arcs_of, gml, graphml, node_link, read

from interdiction_gym import most_vital_arcs
from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.readers import ReadOptions, from_networkx, load_network, read_network

GRAPHML, GML, JSON = graphml(ARCS), gml(ARCS), node_link(ARCS)


@pytest.mark.parametrize(
    "content",
    [
        "\n\n" + GRAPHML,
        GRAPHML.replace('xmlns="http://graphml.graphdrawing.org/xmlns"', ""),
        GRAPHML.replace('"string"/>', '"double"><default>7</default></key>').replace(
            '<data key="d0">7.0</data>', ""
        ),
        GRAPHML.replace(
            '<node id="2"/>', '<node id="2"><data key="y"><y:edge><node/></y:edge></data></node>'
        ),
        GRAPHML.replace('"directed"', '"undirected"').replace("<edge ", '<edge directed="true" '),
        'Creator "a tool"\n# a comment\n' + GML.replace('"town"', '"a # [town]"'),
        GML.replace("directed 1", 'directed 1 Source "an atlas" stats [ edge 5 ]'),
        JSON.replace('"links"', '"edges"'),
        JSON.replace('"source": 2', '"source": "2"').replace("0.25", '"0.25"'),
        JSON.replace('"source"', '"from"').replace('"target"', '"to"'),
    ],
    ids=lambda _: "",
)
def test_dialects_read_alike(tmp_path, content):
    reading = read(tmp_path, content)
    assert (arcs_of(reading.network), reading.notices, reading.network.source) == (ARCS, (), None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GRAPHML.replace("0.25", ""), "edge on line 9 has no cost"),
        (GRAPHML.replace("0.25</data>", '0.25</data><data key="d0">1</data>'), "second value"),
        (GRAPHML.replace('id="d0" for="edge" attr.name="cost"', ""), "<key> without 'id'"),
        (GRAPHML.replace("</graph>", "<hyperedge/></graph>"), "hyperedge"),
        (GRAPHML.replace("</graph>", "</graph><graph/>"), "second graph"),
        (GRAPHML.replace('"directed"', '"mixed"'), "unclear direction"),
        (GRAPHML.replace('source="30"', 'source="3O"'), "'3O', which is not in the list of nodes"),
        (GML.replace('cost "0.25"', ""), "edge on line 7 has no cost"),
        (GML.replace('cost "0.25"', "cost 1 cost 2"), "not a number"),
        (GML.replace("id 2 ", "id 1 "), "listed 2 times"),
        (GML.replace('"0.25"', '"0.25'), "not valid GML"),
        (JSON.replace("0.25", "true"), r"links\[1\] has cost True"),
        (JSON.replace('"directed"', '"Directed"'), "Did you mean 'directed'"),
        (JSON.replace('"nodes"', '"edges"'), "both 'links' and 'edges'"),
        (JSON.replace('"links"', '"adjacency"'), "node_link_data"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_graphs_that_could_be_misread_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_xml_uses_its_declared_encoding(tmp_path):
    content = graphml([("Łódź", "b", 1)]).replace("utf-8", "iso-8859-2")
    for encoding in ("iso-8859-2", "utf-8", "utf-16"):
        assert read(tmp_path, content.encode(encoding)).network.nodes == ("Łódź", "b")


def test_d3_links_are_positions_in_the_node_list(tmp_path):
    data = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "weight": 2}]}
    reading = read(tmp_path, json.dumps(data))
    assert arcs_of(reading.network) == [("b", "a", 2)]
    assert "--undirected" in reading.notices[0] and "positions" in reading.notices[1]


def sample_graph(kind=nx.DiGraph):
    graph = kind(source=5, target=1)
    graph.add_node(5, x=1.0, y=2.0)
    graph.add_edge(5, 3, cost=2, protected=True)
    graph.add_edge(3, 1, cost=0.5, known=True)
    return graph


@pytest.mark.parametrize("write", [nx.write_graphml_xml, nx.write_gml])
def test_a_saved_graph_reads_like_the_graph(tmp_path, write):
    write(sample_graph(), tmp_path / "graph")
    for network in (read_network(tmp_path / "graph").network, load_network(sample_graph())):
        assert (arcs_of(network), network.source, network.target) == ([(5, 3, 2), (3, 1, 0.5)], 5, 1)
        assert (network.protected.tolist(), network.known.tolist()) == ([True, False], [False, True])
        assert network.positions[0].tolist() == [1, 2]


def saved_as_gml(folder, nodes):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(nodes, nodes[1:], (1, 10, 100), strict=False))
    nx.write_gml(graph, folder / "graph.gml")
    return read_network(folder / "graph.gml")


def test_a_gml_endpoint_is_found_by_its_id_or_its_label(tmp_path):
    reading = saved_as_gml(tmp_path, ["Köln", 40, "Bonn", "Trier"])
    for source, target, length in (("Köln", "Trier", 111), (40, "Bonn", 10), (0, "2", 11)):
        assert most_vital_arcs(reading.network, source, target, 0).value == length
    assert reading.notices == ()
    with pytest.raises(InputError, match="Did you mean 'Trier'"):
        reading.network.find("Trir")


def test_a_gml_label_that_is_another_nodes_id_gets_a_notice(tmp_path):
    reading = saved_as_gml(tmp_path, ["s", 2, "u", "t"])
    assert len(reading.notices) == 1 and "For the second give its id, 1." in reading.notices[0]


def test_a_gml_label_of_several_nodes_names_none(tmp_path):
    with pytest.raises(InputError, match=r"label of \d nodes. Give one's id instead: 1, 2"):
        read(tmp_path, GML).network.find("town")


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_an_undirected_edge_is_two_arcs(kind):
    network = from_networkx(sample_graph(kind))
    assert arcs_of(network) == [(5, 3, 2), (3, 5, 2), (3, 1, 0.5), (1, 3, 0.5)]
    assert network.protected.tolist() == [True, True, False, False]


def test_a_graph_keeps_its_own_nodes():
    graph = nx.MultiDiGraph()
    graph.add_node((0, 0), pos=np.array([3.0, 4.0]))
    graph.add_edges_from([((0, 0), "1"), ((0, 0), "1"), ("1", 1)], weight=np.float32(2))
    network = from_networkx(graph)
    assert (network.nodes, network.arc_count, network.known) == (((0, 0), "1", 1), 3, None)
    assert network.positions[0].tolist() == [3, 4]
    assert load_network(network) is network


def test_a_graph_without_costs_is_not_read_as_hops():
    graph = nx.path_graph(3)
    with pytest.raises(InputError, match="--cost hops"):
        from_networkx(graph)
    assert from_networkx(graph, ReadOptions(cost="hops")).cost.tolist() == [1] * 4
    graph.edges[0, 1]["cost"] = 1
    with pytest.raises(InputError, match="edge 1 -> 2 has no cost"):
        from_networkx(graph)
    graph.edges[1, 2]["cost"] = float("inf")
    with pytest.warns(InputWarning, match="closed"):
        assert from_networkx(graph).arc_count == 2


@pytest.mark.parametrize("source", [None, [(1, 2)], nx.DiGraph()])
def test_what_is_no_network_is_refused(source):
    with pytest.raises(InputError):
        load_network(source)


def node_link_1(graph, attributes):
    """As networkx 1 wrote it."""
    position = {node: position for position, node in enumerate(graph)}
    links = [{"source": position[a], "target": position[b], **data} for a, b, data in graph.edges(data=True)]
    nodes = [{"id": node} for node in graph]
    return json.dumps(
        {"directed": True, "multigraph": False, "graph": attributes, "nodes": nodes, "links": links}
    )


@pytest.mark.parametrize("attributes", [{}, [["name", "ring"]]])
@pytest.mark.parametrize("nodes", [[2, 0, 3, 1], [1, 2, 3, 4], [3, 1, 0, 2], list("abcd")])
def test_node_link_files_of_every_networkx_give_the_graph_that_was_saved(tmp_path, nodes, attributes):
    graph = nx.cycle_graph(nodes, nx.DiGraph)
    nx.set_edge_attributes(graph, {edge: cost for cost, edge in enumerate(graph.edges, 1)}, "cost")
    old = read(tmp_path, node_link_1(graph, attributes))
    new = read(tmp_path, json.dumps(nx.node_link_data(graph, edges="links")))
    assert arcs_of(old.network) == arcs_of(new.network) == list(graph.edges(data="cost"))
    assert "read as positions" in old.notices[0] and new.notices == ()


def test_ends_that_fit_as_ids_and_as_positions_are_noticed(tmp_path):
    graph = nx.DiGraph([(0, 2, {"cost": 1}), (0, 1, {"cost": 2})])
    content = node_link_1(graph, {})
    assert "--link-ends positions" in read(tmp_path, content).notices[0]
    assert arcs_of(read(tmp_path, content, link_ends="positions").network) == [(0, 2, 1), (0, 1, 2)]
    assert arcs_of(read(tmp_path, content, link_ends="ids").network) == [(0, 1, 1), (0, 2, 2)]
    with pytest.raises(InputError, match="'30', which is no position"):
        read(tmp_path, JSON, link_ends="positions")


@pytest.mark.parametrize(
    ("nodes", "delimiter"), [([5, 3, 1], " "), ([(0, 0), (0, 1), (1, 1)], " "), (["New York", "b", "c"], ",")]
)
def test_the_default_edge_list_of_networkx(tmp_path, nodes, delimiter):
    graph = nx.DiGraph()
    graph.add_edge(*nodes[:2], weight=np.float64(2.5), protected=np.True_, name="a {b}, 'c'")
    graph.add_edge(*nodes[1:], weight=3, lanes=[1, 2])
    graph.add_edge(nodes[2], nodes[0], weight=float("inf"))
    nx.write_edgelist(graph, tmp_path / "graph", delimiter=delimiter)
    network = read_network(tmp_path / "graph").network
    assert list(map(str, network.nodes)) == list(map(str, nodes))
    assert (network.cost.tolist(), network.protected.tolist()) == ([2.5, 3], [True, False])


def test_an_edge_list_is_never_evaluated(tmp_path):
    with pytest.raises(InputError, match="not a number"):
        read(tmp_path, f"1 2 {{'weight': open({str(tmp_path / 'made')!r}, 'w').write('')}}\n")
    assert not (tmp_path / "made").exists()
    with pytest.raises(InputError, match="Line 2 is not two nodes and a dictionary"):
        read(tmp_path, "1 2 {'weight': 1}\n2 3 {'weight': 1\n")


def geojson(*features):
    listed = [
        {"properties": row, "geometry": {"type": kind, "coordinates": at}} for row, kind, at in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_geojson_places_nodes_at_the_ends_of_lines(tmp_path):
    reading = read(
        tmp_path,
        geojson(
            ({"name": "a town"}, "Point", [9, 9]),
            ({"u": 1, "v": 2.0, "length": 5}, "LineString", [[0, 1, 99], [7, 7], [2, 3]]),
            ({"u": "2", "v": 3, "length": 6}, "MultiLineString", [[[2, 3], [8, 8]], [[8, 8], [4, 5]]]),
        ),
    )
    assert (arcs_of(reading.network), len(reading.notices)) == ([(1, 2, 5), (2, 3, 6)], 1)
    assert reading.network.positions.tolist() == [[0, 1], [2, 3], [4, 5]]


def test_geojson_without_named_ends_or_lines_is_refused(tmp_path):
    for kind, message in [("LineString", "do not name their ends.*--tail"), ("Polygon", "no LineString")]:
        with pytest.raises(InputError, match=message):
            read(tmp_path, geojson(({"length": 5}, kind, [[0, 1], [2, 3]])))
