"""Formats that are not read, each with its sign and with a line of Python that converts it."""

import re
from typing import NamedTuple

from interdiction_gym.errors import InputError


class _Foreign(NamedTuple):
    description: str
    sign: bytes | str  # the bytes that it starts with, or a pattern of its text
    conversion: str  # FILE stands for its path


def _by_networkx(graph: str, imports: str = "") -> str:
    return f'import {imports}networkx as nx; nx.write_graphml({graph}, "network.graphml")'


_BY_GEOPANDAS = 'import geopandas; geopandas.read_file(FILE).to_file("network.geojson")'
_SNDLIB_LINK = r"\( (\S+) (\S+) \) \S+ \S+ (\S+) \S+ \("  # the ends and the routing cost
_SNDLIB_XML_LINKS = (
    '(e.findtext("{*}source"), e.findtext("{*}target"), {"cost": e.findtext("{*}routingCost", "0")}) '
    'for e in xml.etree.ElementTree.parse(FILE).iterfind(".//{*}link")'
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
    line = foreign.conversion.replace("FILE", repr(file_name))
    return InputError(f"This is {foreign.description}, which is not read. Convert it in Python with:\n{line}")
