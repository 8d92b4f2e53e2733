import csv
import gzip
import io
import json
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reader_samples import WRITERS, arcs_of, read

from interdiction_gym.networks.readers import read_network

costs = st.floats(0, 1e12) | st.integers(0, 10**6).map(float)
numbers = st.integers(0, 9) | st.integers(0, 2**62)
words = st.from_regex(r"[a-cé北]([a-c é,;&<'\"]{0,5}[a-cé])?", fullmatch=True)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])


def has_a_cost(arcs):
    """A column of zeros has rules of its own."""
    return any(cost for _, _, cost in arcs)


def arc_lists(nodes):
    return st.lists(st.tuples(nodes, nodes, costs), min_size=1, max_size=8).filter(has_a_cost)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=40)
@given(arc_lists(numbers), encodings, st.sampled_from(["\n", "\r\n", "\r"]), st.booleans())
def test_arcs_return_in_order_however_the_file_is_saved(folder, name, arcs, encoding, line_end, packed):
    data = WRITERS[name](arcs).replace("\n", line_end).encode(encoding)
    reading = read(folder, gzip.compress(data) if packed else data)
    assert (reading.format, arcs_of(reading.network), reading.notices) == (name, arcs, ())


@given(arc_lists(words), st.sampled_from(",;\t|"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
def test_tables_from_the_csv_module(folder, arcs, separator, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([("Tail", "Head", "Cost"), *arcs])
    assert arcs_of(read(folder, text.getvalue(), decimal=".").network) == arcs


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


@pytest.mark.parametrize("write", [nx.write_graphml_xml, nx.write_gml, write_node_link])
@settings(max_examples=40)
@given(st.data(), st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))
def test_files_that_networkx_writes(folder, write, data, kind):
    # GML names a node by its id unless the labels are numbers.
    nodes = numbers if write is nx.write_gml else data.draw(st.sampled_from([numbers, words]))
    graph = kind()
    graph.add_weighted_edges_from(data.draw(arc_lists(nodes)), weight="length")
    write(graph, folder / "graph")
    expected = list(graph.edges(data="length"))
    if not graph.is_directed():
        expected += [(head, tail, cost) for tail, head, cost in expected]
    assert Counter(arcs_of(read_network(folder / "graph").network)) == Counter(expected)
