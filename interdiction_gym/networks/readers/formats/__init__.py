"""Which format a text is in, and so which parser reads it. The content decides, as names often mislead."""

import re
from pathlib import Path

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.decoding import JSON_START, XML_START
from interdiction_gym.networks.readers.foreign import refusal, refuse_foreign_text
from interdiction_gym.networks.readers.formats.dimacs import parse_dimacs
from interdiction_gym.networks.readers.formats.gml import parse_gml
from interdiction_gym.networks.readers.formats.instance_json import instance_links
from interdiction_gym.networks.readers.formats.json_networks import parse_geojson, parse_json, parse_node_link
from interdiction_gym.networks.readers.formats.networkx_edgelist import parse_networkx_edgelist
from interdiction_gym.networks.readers.formats.tntp import parse_tntp
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.tables import parse_table

_SIGNS = {
    "json": JSON_START,
    "graphml": XML_START,
    "tntp": r"^[ \t]*<(?:NUMBER OF \w+|FIRST THRU NODE|END OF METADATA)>|^~[ \t]*init[ _]node",
    "gml": r"(?:^|\")[ \t]*graph\s*\[",
    "dimacs": r"^p[ \t]+[a-z]+(?:[ \t]+\d+){2}[ \t]*$"
    r"|(?:^[ \t]*a(?:[ \t]+\d+){2}(?:[ \t]+\S+){1,2}[ \t]*$\s*){2}",
    "edge list": r"""\A(?:#.*\n\s*)*+[^\n{"]+[ \t,;]\{(?:['"].*)?\}[ \t]*$""",
    "xml": r"\A\s*<\w+(?:>\s*<|\s+\w+=)",
}
_SUFFIXES = {".json": "json", ".geojson": "json", ".graphml": "graphml", ".xml": "graphml"}
_SUFFIXES |= {".tntp": "tntp", ".gml": "gml", ".sif": "sif"}
_PARSERS = {
    "tntp": parse_tntp,
    "gml": parse_gml,
    "dimacs": parse_dimacs,
    "edge list": parse_networkx_edgelist,
}


def parse(content: str, file_name: str, options: ReadOptions) -> tuple[str, Links]:
    """The name of the format, and the links."""
    name = _detect(content, file_name)
    if name == "json":
        return _parse_json(content, options)
    if name == "graphml":
        # The XML parser brings in urllib and ssl, which other formats should not wait for.
        from interdiction_gym.networks.readers.formats.graphml import parse_graphml

        return name, parse_graphml(content, options)
    if name == "xml":
        raise InputError("This is XML or HTML, but not GraphML. Save the network as CSV or GraphML.")
    if name == "sif" and not (options.tail or options.head):
        raise refusal("sif", file_name)
    return (name, _PARSERS[name](content, options)) if name in _PARSERS else parse_table(content, options)


def _parse_json(content: str, options: ReadOptions) -> tuple[str, Links]:
    data = parse_json(content)
    keys = data.keys() if isinstance(data, dict) else set()
    if not keys & {"links", "edges"} and keys & {"arcs", "format", "budget"} and "features" not in keys:
        return "instance", instance_links(data, options)
    collection = "features" in keys and data.get("type") == "FeatureCollection"
    if collection or (keys & {"features", "geometry", "coordinates"} and not keys & {"links", "edges"}):
        return "geojson", parse_geojson(data, options)
    return "node-link", parse_node_link(data, options)


def _detect(content: str, file_name: str) -> str:
    # Runs of white space are shortened, since searching them from each of their lines is quadratic.
    start = re.sub(r"\s{8,}", lambda run: "\n" if "\n" in run[0] else " ", content.lstrip()[: 2**16])
    flags = re.MULTILINE | re.IGNORECASE
    found = next((name for name, sign in _SIGNS.items() if re.search(sign, start, flags)), None)
    if found in (None, "xml") or (found == "graphml" and "graphml" not in start):
        refuse_foreign_text(start, file_name)
    if re.search(r"<!DOCTYPE\s+html", start[:200], re.IGNORECASE):  # as when a page about the file was saved
        return "xml"
    suffix = Path(file_name.lower().removesuffix(".gz")).suffix
    if found is None and suffix == ".gr" and re.search(r"^[acp]\s", start, re.MULTILINE):
        return "dimacs"
    return found or _SUFFIXES.get(suffix, "table")
