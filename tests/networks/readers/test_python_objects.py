import gzip
import io
from collections import namedtuple

import networkx as nx
import numpy as np
import pytest
from reader_samples import ARCS, WRITERS, arcs_of, table

from interdiction_gym import most_vital_arcs
from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.readers import ReadOptions, load_network

Road = namedtuple("Road", "length target source")


@pytest.mark.parametrize(
    "make",
    [
        list,
        iter,
        np.array,
        lambda arcs: [list(arc) for arc in arcs],
        lambda arcs: [(tail, head, {"weight": cost}) for tail, head, cost in arcs],
        lambda arcs: [{"cost": cost, "u": tail, "v": head} for tail, head, cost in arcs],
        lambda arcs: [Road(cost, head, tail) for tail, head, cost in arcs],
        lambda arcs: np.array(arcs, dtype=[("tail", int), ("head", int), ("cost", float)]),
    ],
)
def test_lists_of_links_read_alike(make):
    network = load_network(make(ARCS))
    assert arcs_of(network) == ARCS and set(map(type, network.nodes)) == {int}


def test_a_list_is_a_network_wherever_one_is_asked_for():
    assert most_vital_arcs([("s", "a", 1), ("a", "t", 1), ("s", "t", 5)], "s", "t", 0).value == 2
    graph = nx.grid_2d_graph(2, 2)
    assert load_network(graph.edges, ReadOptions(cost="hops")).nodes[0] == (0, 0)


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(ARCS, columns=["u", "v", "length"])
    for form in (frame, frame.convert_dtypes(), frame.set_index(["u", "v"]), pandas.DataFrame(ARCS)):
        assert arcs_of(load_network(form)) == ARCS
    named = [("s", "a", 1), ("a", "t", 1), ("s", "t", 5)]
    assert arcs_of(load_network(pandas.DataFrame(named))) == named
    with pytest.raises(InputError, match="no links"):
        load_network(pandas.DataFrame())
    long_ids = pandas.DataFrame({"u": [2**60 + 1], "v": [2**60 + 2], "cost": [0.5]})
    assert load_network(long_ids).nodes == (2**60 + 1, 2**60 + 2)
    gap = pandas.DataFrame({"u": [1, None, 2], "v": [2, 3, 3], "cost": [1, 2, 3]})
    with pytest.raises(InputError, match="Row 1 has no tail"):
        load_network(gap.convert_dtypes())
    with pytest.warns(InputWarning, match="Left out 1 link"):
        assert load_network(gap, ReadOptions(drop_empty=True)).nodes == (1, 2, 3)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ([], "no links"),
        ([(1, 2)], "--cost hops"),
        ([(1, 2, 3), (2, 3)], r"Row 1 is \(2, 3\)"),
        (["abc"], "Row 0 is 'abc'"),
        ([(1, 2, "far")], "not a number"),
        ([([1], 2, 3)], "cannot name a node"),
        ([(1, 2, 3, 4)], "--cost NAME"),
        ({(1, 2, 3)}, "set is not a network"),
        ({(1, 2): 3}, "dict is not a network"),
    ],
)
def test_other_objects_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        load_network(source)


@pytest.mark.parametrize("name", WRITERS)
def test_open_files(name):
    text = WRITERS[name](ARCS)
    for stream in (
        io.StringIO(text),
        io.BytesIO(text.encode("utf-16")),
        io.BytesIO(gzip.compress(text.encode())),
    ):
        assert arcs_of(load_network(stream)) == ARCS and not stream.closed


def test_an_open_file_has_a_name_and_a_node_file(tmp_path):
    (tmp_path / "edges.csv").write_text(table([("Z\u00fcrich", "Bern", 1)]), encoding="cp1252")
    (tmp_path / "nodes.csv").write_text("id,x,y\nBern,1,2\n")
    with (tmp_path / "edges.csv").open(encoding="cp1252") as stream:
        network = load_network(stream)
        assert (network.nodes, network.positions[1].tolist()) == (("Z\u00fcrich", "Bern"), [1, 2])
        with pytest.raises(InputError, match=r"edges\.csv: The file is empty"):
            load_network(stream)
    with pytest.raises(InputError, match="closed"):
        load_network(stream)
    with (tmp_path / "edges.csv").open(encoding="utf-8") as stream, pytest.raises(InputError, match="'rb'"):
        load_network(stream)
