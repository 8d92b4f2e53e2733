"""Small files in the forms that interdiction and transport repositories use."""

import json

import numpy as np
import pytest
from reader_samples import FILES, arcs_of, read, shortest

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import ReadOptions, read_network


def read_file(name, **options):
    return read_network(FILES / name, ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "options", "ends", "length", "arcs", "notice"),
    [
        (
            "gmns_zero_cost.csv",
            {},
            (1, 3),
            10,
            3,
            "'cost' is 0 on every link, so the costs are taken from 'length'",
        ),
        ("gmns_empty_cost.csv", {}, (1, 3), 10, 2, "'cost' is empty on every link, so"),
        ("reverse_cost.csv", {}, (1, 3), 10, 6, None),
        ("direction.csv", {}, (1, 3), 10, 4, "'direction' is read as"),
        ("delay.csv", {}, "st", 1, 3, "pass --block-delay delay"),
        ("interdiction_cost.csv", {}, "st", 1, 3, "pass --block-cost interdiction_cost"),
        ("dimacs_delay.gr", {}, (1, 3), 8, 3, "pass --block-delay delay"),
        ("count_line.txt", {}, (1, 8), 35, 12, "Line 1 (8 12 2) counts the nodes and links"),
        ("two_counts.txt", {}, (1, 4), 10, 4, "Line 1 (4 4) counts the nodes and links"),
        ("source_target_line.csv", {"cost": "3", "skip_lines": 1}, (0, 3), 10, 4, "line 2 is a link"),
        ("matrix_labelled.csv", {}, "AC", 6, 6, None),
        ("matrix3.csv", {"matrix": True}, (0, 2), 6, 6, "numbered from 0"),
        ("matrix3.csv", {"cost": "3"}, (0, 4), 9, 3, "no header"),
        ("nx_default.edgelist", {}, (0, 2), 5.5, 3, "--undirected"),
        ("roads.geojson", {}, (1, 2), 5, 1, None),
        ("tabs_net.tntp", {}, (1, 2), 4, 1, None),
        ("tntp_body.txt", {"cost": "5"}, (1, 3), 10, 3, "no header"),
    ],
)
def test_each_file_gives_its_shortest_path(name, options, ends, length, arcs, notice):
    reading = read_file(name, **options)
    assert (shortest(reading.network, *ends), reading.network.arc_count) == (length, arcs)
    assert notice in " ".join(reading.notices) if notice else reading.notices == ()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("source_target_line.csv", {"cost": "3"}, "Line 1 .* counts or endpoints.*--skip-lines 1"),
        ("matrix3.csv", {}, "square with a zero.*diagonal.*--matrix"),
        ("matrix3.csv", {"cost": "hops"}, "--matrix"),
    ],
)
def test_ambiguous_files_name_the_flag(name, options, message):
    with pytest.raises(InputError, match=message):
        read_file(name, **options)


def test_the_flags_in_the_notices_fill_the_arrays():
    delayed = read_file("delay.csv", block_delay="delay")
    priced = read_file("interdiction_cost.csv", block_cost="interdiction_cost")
    assert (delayed.network.block_delay.tolist(), delayed.notices) == ([2, 1, 1], ())
    assert (priced.network.block_cost.tolist(), priced.notices) == ([100, 1, 1], ())
    assert read_file("delay.csv").network.block_delay is None


def test_dimacs_gives_endpoints_and_delays():
    network = read_file("dimacs_delay.gr", block_delay="delay").network
    assert (network.source, network.target, network.block_delay.tolist()) == (1, 3, [9, 9, 9])


def test_a_direction_of_minus_one_reverses_the_link():
    assert arcs_of(read_file("direction.csv").network) == [(1, 2, 5), (2, 1, 5), (2, 3, 5), (1, 3, 20)]


@pytest.mark.parametrize(
    ("name", "positions"),
    [
        ("tabs_net.tntp", [[0.5, 1.5], [2.5, 3.5]]),
        ("roads.geojson", [[0, 0], [1, 1]]),
        ("toy_Edges.csv", [[0, 0], [1, 1], [2, 0]]),
    ],
)
def test_coordinates(name, positions):
    assert read_file(name).network.positions.tolist() == positions


def values_by_budget(network, source, target):
    """The longest shortest path without a block and with one removed arc, by enumeration."""
    without = (network.with_arcs(np.arange(network.arc_count) != arc) for arc in range(network.arc_count))
    return shortest(network, source, target), max(shortest(rest, source, target) for rest in without)


@pytest.mark.parametrize(
    ("name", "options", "ends", "values", "notice"),
    [
        ("out.konect_sym", {}, (1, 4), (2, 6), "Line 1 says that the network is undirected"),
        (
            "snap_undirected.txt",
            {"cost": "hops"},
            (1, 5),
            (2, 3),
            "Line 1 says that the network is undirected",
        ),
        ("igraph_numbered.gml", {}, (3, 2), (2, 6), "named by their names"),
        ("igraph_names.gml", {}, ("Mill", "Quay"), (2, 6), None),
        ("igraph_names.gml", {}, (0, 2), (2, 6), None),
        ("igraph_names.graphml", {}, ("Mill", "Quay"), (2, 6), None),
        ("igraph_names.graphml", {}, ("n0", "n2"), (2, 6), None),
        ("three_columns.sif", {"cost": "hops", "tail": "1", "head": "3"}, "ac", (2, 2), None),
        ("from_bus.csv", {}, (1, 3), (2, 6), None),
    ],
)
def test_each_file_gives_its_values_with_and_without_a_block(name, options, ends, values, notice):
    reading = read_file(name, **options)
    assert values_by_budget(reading.network, *ends) == values
    assert notice in " ".join(reading.notices) if notice else reading.notices == ()


@pytest.mark.parametrize(
    ("heading", "rows", "options", "arcs"),
    [
        ("%sym unweighted", "1\t2\t5\n2\t3\t5", {}, 4),
        ("# Undirected graph (each unordered pair of nodes is saved once): a", "1,2,5\n2,3,5", {}, 4),
        ("# undirected", "from to cost\n1 2 5\n2 3 5", {}, 4),
        ("# Undirected graph", "1 2 5\n2 3 5", {"undirected": True}, 4),
        ("# Undirected graph", "1 2 5\n2 1 5\n2 2 5", {}, 3),
        ("# Undirected graph", "1 2 5\n2 1 5\n2 3 5", {}, 6),
        ("# Undirected graph", "from,to,cost,directed\n1,2,5,1\n2,3,5,0", {}, 3),
        ("# Directed graph (each unordered pair of nodes is saved once): a", "1 2 5\n2 3 5", {}, 2),
        ("# undirected: false", "1 2 5\n2 3 5", {}, 2),
        ("% asym posweighted", "1 2 5\n2 3 5", {}, 2),
    ],
)
def test_a_heading_that_says_undirected_is_obeyed(tmp_path, heading, rows, options, arcs):
    assert read(tmp_path, f"{heading}\n{rows}\n", **options).network.arc_count == arcs


@pytest.mark.parametrize(
    "content",
    [
        "fbus,tbus,cost\nBus1,Bus2,5",
        "F_BUS,T_BUS,cost\nBus1,Bus2,5",
        "name,bus0,bus1,length\nL,Bus1,Bus2,5",
        "From Bus Number,To Bus Number,cost\nBus1,Bus2,5",
        "from,to,from_bus,to_bus,cost\nBus1,Bus2,7,8,5",
        ",Bus1,Bus2,Bus3\nBus1,0,5,inf\nBus2,inf,0,inf\nBus3,inf,inf,0",
        "Bus1,Bus2,5",
    ],
)
def test_buses_name_columns_or_nodes(tmp_path, content):
    assert arcs_of(read(tmp_path, content).network) == [("Bus1", "Bus2", 5)]


def test_relations_are_not_taken_for_heads_under_any_file_name(tmp_path):
    with pytest.raises(InputError, match=r"SIF.*--tail 1 --head 3"):
        read(tmp_path, (FILES / "three_columns.sif").read_text(), cost="hops")


def test_a_node_of_node_link_json_is_found_by_its_name(tmp_path):
    nodes = [{"id": 7, "name": "Mill"}, {"id": 8, "name": "Quay"}]
    content = json.dumps({"nodes": nodes, "edges": [{"source": 7, "target": 8, "cost": 3}]})
    assert shortest(read(tmp_path, content).network, "Mill", "Quay") == 3


def test_geojson_may_be_one_feature_but_not_a_bare_line(tmp_path):
    assert arcs_of(read_file("lone_feature.geojson").network) == [("s", "t", 3)]
    with pytest.raises(InputError, match="do not name their ends"):
        read(tmp_path, '{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}')
