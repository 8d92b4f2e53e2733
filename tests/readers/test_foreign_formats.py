import io
import zipfile

import networkx as nx
import pytest
from reader_samples import arcs_of, read

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import read_network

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
SHAPEFILE = (9994).to_bytes(4, "big") + bytes(96)


@pytest.mark.parametrize(
    ("name", "content", "arcs"),
    [
        ("Pajek", "\n".join(nx.generate_pajek(ONE_ARC)), [("a", "b", 5)]),
        ("GEXF", "\n".join(nx.generate_gexf(ONE_ARC)), [("a", "b", 5)]),
        ("Matrix Market", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", [(0, 1, 5)]),
        ("SNDlib", SNDLIB, [("a", "b", 5), ("b", "a", 5)]),
        ("SNDlib", SNDLIB_XML, [("a", "b", 5), ("b", "a", 5)]),
    ],
    ids=["pajek", "gexf", "matrix market", "sndlib", "sndlib xml"],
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
