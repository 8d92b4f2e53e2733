import io
import zipfile

import networkx as nx
import pytest
from reader_samples import FILES, arcs_of, read

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import ReadOptions, read_network

SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  a ( 6.04 50.76 )
  b ( 10.90 48.33 )
)
LINKS (
  L1 ( a b ) 0.00 0.00 5.00 0.00 ( 40.00 3290.00 )
)
DEMANDS (
  D1 ( a b ) 1 34.00 UNLIMITED
)
"""
SNDLIB_XML = """<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0"><networkStructure><links>
<link id="L1"><source>a</source><target>b</target><routingCost>5.0</routingCost></link>
</links></networkStructure></network>"""
ONE_ARC = nx.DiGraph([("a", "b", {"weight": 5.0})])
STP_EDGES = [(1, 2, 1), (2, 4, 1), (1, 3, 3), (3, 4, 3), (1, 4, 20)]
SHAPEFILE = (9994).to_bytes(4, "big") + bytes(96)


@pytest.mark.parametrize(
    ("name", "content", "arcs"),
    [
        ("Pajek", "\n".join(nx.generate_pajek(ONE_ARC)), [("a", "b", 5)]),
        ("GEXF", "\n".join(nx.generate_gexf(ONE_ARC)), [("a", "b", 5)]),
        ("Matrix Market", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", [(0, 1, 5)]),
        ("SNDlib", SNDLIB, [("a", "b", 5), ("b", "a", 5)]),
        ("SNDlib", SNDLIB_XML, [("a", "b", 5), ("b", "a", 5)]),
        ("bipartite KONECT", "% bip posweighted\n1 1 5\n", [("L1", "R1", 5), ("R1", "L1", 5)]),
    ],
    ids=["pajek", "gexf", "matrix market", "sndlib", "sndlib xml", "konect"],
)
def test_the_line_in_the_message_converts_the_file(tmp_path, monkeypatch, name, content, arcs):
    with pytest.raises(InputError, match=name) as refusal:
        read(tmp_path, content)
    monkeypatch.chdir(tmp_path)
    exec(str(refusal.value).splitlines()[-1], {})
    assert arcs_of(read_network("network.graphml").network) == arcs


def test_a_shapefile_is_named_by_any_of_its_parts(tmp_path):
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        archive.writestr("roads.shp", SHAPEFILE)
    for name, content in [
        ("roads", SHAPEFILE),
        ("roads.zip", zipped.getvalue()),
        ("a.dbf", b"\3" + bytes(40)),
    ]:
        with pytest.raises(InputError, match=rf"(?s)a shapefile.*geopandas.read_file\('.*{name}'\)"):
            read(tmp_path, content, name)


@pytest.mark.parametrize(
    ("name", "description", "arcs"),
    [
        ("matsim_network.xml", "MATSim", [(1, 2, 1), (1, 3, 6), (2, 3, 1)]),
        ("sumo.net.xml", "SUMO", [(1, 2, 1), (1, 3, 6), (2, 3, 1)]),
        ("three_columns.sif", "SIF", [("a", "b", 1), ("a", "d", 1), ("b", "c", 1), ("d", "c", 1)]),
        ("toy.stp", "STP", sorted([*STP_EDGES, *((b, a, cost) for a, b, cost in STP_EDGES)])),
    ],
)
def test_files_of_other_tools_are_named_and_converted(tmp_path, monkeypatch, name, description, arcs):
    with pytest.raises(InputError, match=description) as refusal:
        read_network(FILES / name)
    monkeypatch.chdir(tmp_path)
    exec(str(refusal.value).splitlines()[-1], {})
    options = ReadOptions(cost="hops" if description == "SIF" else None)
    assert sorted(arcs_of(read_network("network.graphml", options).network)) == arcs


def test_files_that_no_line_converts_are_named(tmp_path):
    with pytest.raises(InputError, match=r"AMPL.*CSV"):
        read_network(FILES / "toy_ampl.dat")
    with pytest.raises(InputError, match="HTML, but not GraphML"):
        read(tmp_path, "<!DOCTYPE html>\n<html><title>roads.graphml</title></html>")
