"""Which format a text is in. Its content decides, since files are often saved as .txt or misnamed."""

import re
from pathlib import Path

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import plain
from interdiction_gym.networks.readers.dimacs import parse_dimacs
from interdiction_gym.networks.readers.gml import parse_gml
from interdiction_gym.networks.readers.instance_json import instance_links
from interdiction_gym.networks.readers.json_text import parse_json
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.node_link import parse_node_link
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.table import parse_table
from interdiction_gym.networks.readers.tntp import parse_tntp

_SIGNS = {
    "json": r"""\A\s*(?:\{|\[\s*[]["{])""",
    "graphml": r"\A\s*<(?:\?xml|!|(?:\w+:)?graphml)",
    "tntp": r"^[ \t]*<(?:NUMBER OF \w+|FIRST THRU NODE|END OF METADATA)>|^~[ \t]*init[ _]node",
    "gml": r"(?:^|\")[ \t]*graph\s*\[",
    "dimacs": r"^p[ \t]+[a-z]+(?:[ \t]+\d+){2}[ \t]*$|(?:^[ \t]*a(?:[ \t]+\d+){2}[ \t]+\S+[ \t]*$\s*){2}",
    "Pajek": r"^\*vertices",
    "Matrix Market": r"\A%%MatrixMarket",
    "Graphviz DOT": r"^(?:strict )?(?:di)?graph[^\n{]{0,80}\{",
    "XML or HTML, but not GraphML": r"\A\s*<\w+(?:>\s*<|\s+\w+=)",
}
_SUFFIXES = {".json": "json", ".graphml": "graphml", ".xml": "graphml", ".tntp": "tntp", ".gml": "gml"}
_PARSERS = {"tntp": parse_tntp, "gml": parse_gml, "dimacs": parse_dimacs, "csv": parse_table}


def parse(content: str, path: Path, options: ReadOptions) -> tuple[str, Links]:
    """The name of the format, and the links."""
    name = _detect(content, Path(path.name.lower().removesuffix(".gz")).suffix)
    if name == "json":
        data = parse_json(content)
        keys = data.keys() if isinstance(data, dict) else set()
        if keys & {"arcs", "format", "budget"} and not keys & {"links", "edges"}:
            return "instance", instance_links(data, options)
        return "node-link", parse_node_link(data, options)
    if name == "graphml":
        # The XML parser brings in urllib and ssl, which other formats should not wait for.
        from interdiction_gym.networks.readers.graphml import parse_graphml

        return name, parse_graphml(content, options)
    if name not in _PARSERS:
        raise InputError(f"This is {name}, which cannot be read. Save the network as CSV or GraphML.")
    links = _PARSERS[name](content, options)
    if name == "csv" and {"linkid", "tonodeid"} <= set(map(plain, links.columns)):
        name = "gmns"
    return name, links


def _detect(content: str, suffix: str) -> str:
    # Runs of white space are shortened, since searching them from each of their lines is quadratic.
    start = re.sub(r"\s{8,}", lambda run: "\n" if "\n" in run[0] else " ", content.lstrip()[: 2**16])
    for name, sign in _SIGNS.items():
        if re.search(sign, start, re.MULTILINE | re.IGNORECASE):
            return name
    if suffix == ".gr" and re.search(r"^[acp]\s", start, re.MULTILINE):
        return "dimacs"
    return _SUFFIXES.get(suffix, "csv")
