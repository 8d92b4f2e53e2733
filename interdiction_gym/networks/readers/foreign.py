"""Formats that are not read, each with its sign and with a line of Python that converts it."""

import re
from typing import NamedTuple

from interdiction_gym.errors import InputError


class _Foreign(NamedTuple):
    description: str
    sign: bytes | str | None  # the bytes that it starts with, or a pattern of its text
    conversion: str | None  # FILE stands for its path


def _by_networkx(graph: str, imports: str = "") -> str:
    return f'import {imports}networkx as nx; nx.write_graphml({graph}, "network.graphml")'


_BY_GEOPANDAS = 'import geopandas; geopandas.read_file(FILE).to_file("network.geojson")'
_SNDLIB_LINK = r"\( (\S+) (\S+) \) \S+ \S+ (\S+) \S+ \("  # the ends and the routing cost
_SNDLIB_XML_LINKS = (
    '(e.findtext("{*}source"), e.findtext("{*}target"), {"cost": e.findtext("{*}routingCost", "0")}) '
    'for e in xml.etree.ElementTree.parse(FILE).iterfind(".//{*}link")'
)
_MATSIM_LINKS = (
    '(e.get("from"), e.get("to"), {"length": e.get("length")}) '
    'for e in xml.etree.ElementTree.parse(FILE).iter("link")'
)
_SUMO_LINKS = (  # an edge without ends lies inside a junction
    '(e.get("from"), e.get("to"), {"length": e.find("lane").get("length")}) '
    'for e in xml.etree.ElementTree.parse(FILE).iterfind("edge[@from]")'
)
_STP_ARCS = (  # E is an edge and A an arc
    '(a, b, {"cost": w[3]}) for w in map(str.split, map(str.upper, open(FILE))) if w[:1] in (["E"], ["A"]) '
    'for a, b in [w[1:3], w[2:0:-1]][: 1 + (w[0] == "E")]'
)
_SIF_LINKS = (  # a line may have several heads, and names hold spaces only between tabs
    '(w[0], b) for s in open(FILE) for w in [s.strip().split("\\t" if "\\t" in s else None)] for b in w[2:]'
)
_BIPARTITE_LINKS = (
    '("L" + w[0], "R" + w[1], {"weight": [*w, "1"][2]}) for w in map(str.split, open(FILE)) '
    'if w and w[0][0] != "%"'
)
_FORMATS = {
    "pajek": _Foreign("a Pajek file", r"^\*vertices", _by_networkx("nx.read_pajek(FILE)")),
    "matrix market": _Foreign(
        "a Matrix Market file (whose nodes scipy numbers from 0)",
        r"\A%%MatrixMarket",
        _by_networkx("nx.DiGraph(scipy.io.mmread(FILE))", "scipy.io, "),
    ),
    "sndlib": _Foreign(
        "an SNDlib file",
        r"\A\?SNDlib|^LINKS \($",
        _by_networkx(
            f'nx.MultiGraph([(a, b, {{"cost": c}}) for a, b, c in re.findall(r"{_SNDLIB_LINK}", '
            "open(FILE).read())])",
            "re, ",
        ),
    ),
    "sndlib xml": _Foreign(
        "an SNDlib file",
        r"<network[^>]{0,200}sndlib",
        _by_networkx(f"nx.MultiGraph([{_SNDLIB_XML_LINKS}])", "xml.etree.ElementTree, "),
    ),
    "matsim": _Foreign(
        "a MATSim network",
        r"<!DOCTYPE network\b|<network\b[^>]{0,200}>(?s:.{0,2000}?)<nodes>",
        _by_networkx(f"nx.MultiDiGraph([{_MATSIM_LINKS}])", "xml.etree.ElementTree, "),
    ),
    "sumo": _Foreign(
        "a SUMO network",
        r"<net(?:\s[^>]{0,500})?>(?s:.{0,2000}?)<(?:location|type|edge)\s",
        _by_networkx(f"nx.MultiDiGraph([{_SUMO_LINKS}])", "xml.etree.ElementTree, "),
    ),
    "stp": _Foreign(
        "a SteinLib STP file",
        r"\A33D32945|^SECTION Graph[ \t]*$",
        _by_networkx(f"nx.MultiDiGraph([{_STP_ARCS}])"),
    ),
    "ampl": _Foreign("an AMPL or Pyomo data file", r"^[ \t]*(?:set|param)[ \t:][^;=]{0,200}:=", None),
    "sif": _Foreign("a Cytoscape SIF file", None, _by_networkx(f"nx.MultiDiGraph([{_SIF_LINKS}])")),
    "bipartite": _Foreign(
        "a bipartite KONECT file (whose two columns number different nodes)",
        r"\A%[ \t]*bip\b",
        _by_networkx(f"nx.MultiGraph([{_BIPARTITE_LINKS}])"),
    ),
    "gexf": _Foreign(
        "a GEXF file", r"^\s{0,9}(?:<\?xml[^>]{0,99}>)?<gexf", _by_networkx("nx.read_gexf(FILE)")
    ),
    "dot": _Foreign(
        "a Graphviz DOT file",
        r"^(?:strict )?(?:di)?graph[^\n{]{0,80}\{",
        _by_networkx("nx.nx_pydot.read_dot(FILE)"),
    ),
    "shapefile": _Foreign("a shapefile", b"\x00\x00\x27\x0a", _BY_GEOPANDAS),
    "geopackage": _Foreign("a GeoPackage or another SQLite database", b"SQLite format 3\x00", _BY_GEOPANDAS),
    "parquet": _Foreign(
        "a Parquet file", b"PAR1\x15", 'import pandas; pandas.read_parquet(FILE).to_csv("network.csv")'
    ),
    "npy": _Foreign(
        "a numpy array",
        b"\x93NUMPY",
        'import numpy; numpy.savetxt("network.csv", numpy.load(FILE), delimiter=",")',
    ),
}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf")


def refuse_foreign_bytes(data: bytes, file_name: str) -> None:
    for name, foreign in _FORMATS.items():
        if isinstance(foreign.sign, bytes) and data.startswith(foreign.sign):
            raise refusal(name, file_name)
    if file_name.lower().endswith(_SHAPEFILE_PARTS) and b"\0" in data[:32]:
        raise refusal("shapefile", file_name)


def refuse_foreign_text(start: str, file_name: str) -> None:
    for name, foreign in _FORMATS.items():
        if isinstance(foreign.sign, str) and re.search(foreign.sign, start, re.MULTILINE | re.IGNORECASE):
            raise refusal(name, file_name)


def refusal(name: str, file_name: str) -> InputError:
    foreign = _FORMATS[name]
    remedy = "Copy its table of arcs to a CSV file with the header from,to,cost."
    if foreign.conversion:
        remedy = "Convert it in Python with:\n" + foreign.conversion.replace("FILE", repr(file_name))
    return InputError(f"This is {foreign.description}, which is not read. {remedy}")
