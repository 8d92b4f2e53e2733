import gzip

import numpy as np
import pytest
from reader_samples import ARCS, TNTP_HEADER, arcs_of, dimacs, read, table, tntp

from interdiction_gym.errors import InputError

TNTP = tntp(ARCS)
OLD_HEADER = (
    "~ Init node Term node Capacity Length (mi) Free Flow Time (min) B Power Speed limit Toll Type ;\n"
)


@pytest.mark.parametrize(
    "content",
    [
        TNTP.replace("\t;", ";"),
        TNTP.replace("\t;", ""),
        TNTP.replace("\t", "  "),
        TNTP.replace("\t", " \t\t"),
        TNTP.replace("\t900\t", "\t\t"),
        TNTP.replace("\t900\t", "\t\t", 1),
        TNTP.replace(TNTP_HEADER, ""),
        TNTP.replace(TNTP_HEADER, OLD_HEADER),
        TNTP.replace(TNTP_HEADER, TNTP_HEADER + "~ roads from here to there\n"),
        TNTP.replace("toll\tlink_type", "toll type"),
        TNTP.replace("free_flow_time", "t0"),
        TNTP.replace("\t1\t;", "\t1\t2\t;"),
        TNTP.replace("<NUMBER OF LINKS> 5", "<NUMBER OF LINKS> 6") + "~\t1\t2\t9\t9\t9\t9\t9\t9\t9\t9\t;\n",
        "A town in 2020\n" + TNTP,
        dimacs(ARCS).replace(" ", "\t "),
        "A town\n" + dimacs(ARCS) + "\nc the end\n",
        dimacs(ARCS).split("\n", 2)[2],
    ],
    ids=lambda _: "",
)
def test_dialects_read_alike(tmp_path, content):
    reading = read(tmp_path, content)
    assert (arcs_of(reading.network), reading.notices) == (ARCS, ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TNTP.replace("0.25", ""), "Line 7 has no free_flow_time"),
        (TNTP.replace("0.25", "").replace("\t", " "), "Line 7 has 9 values"),
        (TNTP.replace("\t900\t5\t0.25", "\t5\t0.25"), "Line 7 has 9 values"),
        (TNTP.replace(";\n\t2", ";\t2", 1), "Line 6 has"),
        (TNTP.replace("\t1\t30", "\t1\tx"), "Line 8 has the node 'x'"),
        (TNTP.replace("NODE> 1", "NODE> ?"), "FIRST THRU NODE"),
        (TNTP.replace("<FIRST", "FIRST"), "Line 1 is damaged"),
        (TNTP.replace("LINKS> 5", "LINKS> 9"), "5 links, but <NUMBER OF LINKS> says 9"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 5\n", "table of trips"),
        ("p max 2 1\na 1 2 5\n", "shortest-path"),
        ("p sp 2 1\na 1 2\n", "Line 2 has no cost"),
        ("p sp 2 1\n1 2 5\n", "Line 2 is not of the form"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_rows_that_could_be_misread_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_zones_are_marked_and_keep_their_arcs(tmp_path):
    network = read(tmp_path, tntp(ARCS, first_thru_node=3)).network
    assert (network.nodes, network.zones.tolist(), arcs_of(network)) == (
        (1, 2, 30),
        [True, True, False],
        ARCS,
    )
    assert read(tmp_path, TNTP).network.zones is None


def test_lost_metadata_and_added_links_are_noticed(tmp_path):
    assert "no node is read as a zone" in read(tmp_path, TNTP.partition("\n\n")[2]).notices[0]
    assert "All are read" in read(tmp_path, TNTP.replace("LINKS> 5", "LINKS> 4")).notices[0]


def test_another_tntp_column_can_be_the_cost(tmp_path):
    reading = read(tmp_path, TNTP.replace(TNTP_HEADER, OLD_HEADER), cost="length")
    assert (reading.cost_column, set(reading.network.cost)) == ("Length (mi)", {5})


@pytest.mark.parametrize(
    ("name", "write", "node_name", "nodes"),
    [
        ("Town_net.tntp", tntp, "town_Node.tntp", b"Node\tX\tY\t;\n30\t5\t6\t;\n1\t-1.5\t2\t;\n"),
        ("Town_net.tntp.gz", tntp, "Town_nodes.tntp.gz", gzip.compress(b"1 -1.5 2\n30 5 6\n99 0 0\n")),
        ("link.csv", table, "node.csv", b"name;node_id;y_coord;x_coord\n;1;2;-1,5\n;2;;\n;30;6;5\n"),
        ("town.gr", dimacs, "town.co", b"c coordinates\np aux sp co 2\nv 1 -1.5 2\nv 30 5 6\n"),
    ],
    ids=["tntp", "gzip", "gmns", "dimacs"],  # gzip's bytes hold the time, which would differ between workers
)
def test_coordinates_come_from_a_file_beside_the_network(tmp_path, name, write, node_name, nodes):
    (tmp_path / node_name).write_bytes(nodes)
    positions = read(tmp_path, write(ARCS), name).network.positions
    np.testing.assert_array_equal(positions, [[-1.5, 2], [np.nan, np.nan], [5, 6]])


def test_a_bad_node_file_costs_only_the_drawing(tmp_path):
    (tmp_path / "nodes.csv").write_text("")
    reading = read(tmp_path, table(ARCS), "edges.csv")
    assert reading.network.positions is None and "nodes.csv" in reading.notices[0]


@pytest.mark.parametrize(
    "nodes",
    [
        "Node \tX \tY \t;\n1 \t-1.5 \t \t2 \t \t; \n30 \t5 \t \t6 \t \t; \n",
        "\t1\t-1.5\t\t2\t;\n\t30\t5\t\t6\t;\n",
        "node x y;\n1 -1.5 2;\n30 5 6;",
        "Node\tX\tY;\n1\t-1.5\t2;\n\t30\t5\t6;\n",
    ],
)
def test_node_files_with_loose_tabs_and_a_long_name(tmp_path, nodes):
    (tmp_path / "Town_nodes_2016_01.tntp").write_text(nodes)
    positions = read(tmp_path, TNTP, "Town_network_2016_01.tntp").network.positions
    np.testing.assert_array_equal(positions, [[-1.5, 2], [np.nan, np.nan], [5, 6]])


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [("id,zone\n1,4\n", "x and y"), ("id,x,y\n1,,\n", "x and y"), ("id,x,y\n77,1,2\n", "None of its nodes")],
)
def test_a_node_file_that_places_no_node_says_so(tmp_path, nodes, cause):
    (tmp_path / "node.csv").write_text(nodes)
    (notice,) = read(tmp_path, table(ARCS), "link.csv").notices
    assert "No coordinates were taken from node.csv" in notice and cause in notice


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p sp 2 2\na 1 2 5 1\na 2 1 5\n", "Line 3 is not of the form 'a TAIL HEAD COST DELAY'"),
        ("p sp 2 2\na 1 2 5\na 2 1 1 250\n", "Line 3 is not of the form 'a TAIL HEAD COST'"),
        ("p sp 2 1\nn 1 s\nn 2 s\na 1 2 5\n", "Line 3 gives a second node"),
        ("p sp 2 1\nn 7 t\na 1 2 5\n", "'n 7 t' names a node that no arc has"),
    ],
)
def test_dimacs_endpoints_and_delays_must_be_whole(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
