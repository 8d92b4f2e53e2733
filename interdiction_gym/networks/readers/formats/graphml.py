"""GraphML, as networkx, OSMnx, igraph and Gephi write it.

networkx's reader would expand entities, reorder the edges and give no line numbers.
"""

from array import array
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import matters
from interdiction_gym.networks.readers.decoding import check_arc_count, check_depth
from interdiction_gym.networks.readers.links import UNSTATED_DIRECTION, Links, attribute_cells
from interdiction_gym.networks.readers.nodes import label_of, position_of
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.values import flag

_CHILDREN = {
    "graphml": {"desc", "key", "data", "graph"},
    "graph": {"desc", "data", "node", "edge"},
    "edge": {"desc", "data", "graph"},
}


def parse_graphml(content: str, options: ReadOptions) -> Links:
    check_arc_count(max(content.count("<edge "), content.count("<node ")))
    parser = DefusedExpatParser(forbid_dtd=True)
    document = content.lstrip()
    graph = _Graph(parser, options, skipped_lines=content.count("\n", 0, len(content) - len(document)))
    parser.setContentHandler(graph)
    try:
        parser.feed(document)
        parser.close()
    except DefusedXmlException as error:
        raise InputError(
            "The XML has a DOCTYPE, whose entities are never expanded. Remove it and write the values out."
        ) from error
    except UnicodeError as error:
        raise InputError(
            "The XML holds a broken character. Check --encoding, or save it as UTF-8."
        ) from error
    except SAXParseException as error:
        line = (error.getLineNumber() or 1) + graph.skipped_lines
        raise InputError(
            f"Line {line} is not valid XML ({error.getMessage()}). Correct it, or export the graph again."
        ) from error
    names, cells = attribute_cells(graph.edges, options)
    lines = graph.lines
    return Links(
        names,
        cells,
        place=lambda link: f"The edge on line {lines[link]}",
        tails=graph.tails,
        heads=graph.heads,
        directed=graph.directed,
        nodes=graph.nodes,
        labels=graph.labels if any(graph.labels) else (),
        positions=graph.positions,
        source=graph.attributes.get("source"),
        target=graph.attributes.get("target"),
        notices=[UNSTATED_DIRECTION] if graph.direction_assumed and not options.undirected else [],
    )


class _Graph(ContentHandler):
    """Collects nodes and edges as the parser meets them. Graphs nested in nodes are flattened."""

    def __init__(self, parser: Any, options: ReadOptions, skipped_lines: int) -> None:
        super().__init__()
        self.parser, self.options, self.skipped_lines = parser, options, skipped_lines
        self.nodes: list[str] = []
        self.labels: list[str | None] = []
        self.positions: dict[Any, tuple[float, float]] = {}
        self.tails: list[str] = []
        self.heads: list[str] = []
        self.edges: list[dict[str, Any]] = []
        self.directed: list[bool] = []
        self.lines = array("q")
        self.attributes: dict[str, Any] = {}
        self.direction_assumed = False
        self._names: dict[str, str] = {}  # by key id
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
        self._open: list[tuple[str, Any, dict[str, Any]]] = []  # tag, XML attributes, data
        self._text: list[str] = []
        self._graphs = 0
        self._prefix = ""  # of GraphML's own tags

    def startElement(self, name: str, attrs: Any) -> None:
        tag = name.rpartition(":")[2]
        parent = self._open[-1][0] if self._open else None
        if parent is None and tag != "graphml":
            raise InputError(f"This XML is <{tag[:40]}>, not GraphML. Export the graph as GraphML or CSV.")
        if parent in ("data", "default", "desc", "foreign") or (
            ":" in name and not self._shares_prefix(name)
        ):
            tag = "foreign"  # a drawing tool's own elements
        elif parent in _CHILDREN and tag not in _CHILDREN[parent]:
            raise self._error(
                f"has <{tag[:40]}>, which cannot be read inside <{parent}>. Correct or remove it"
            )
        if tag == "graph" and parent == "graphml":
            self._graphs += 1
            if self._graphs > 1:
                raise self._error("starts a second graph. Save each graph in its own file")
        self._open.append((tag if parent else "graphml", attrs, {}))
        check_depth(len(self._open))
        self._text = []
        if parent is None:
            self._prefix = name.rpartition(":")[0]
        elif tag == "key":
            key = self._required("id")
            self._names[key] = attrs.get("attr.name") or key
        elif tag == "edge":
            self._start_edge(attrs)

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        tag, _, data = self._open[-1]
        if tag == "data":
            key = self._required("key")
            owner, _, record = self._open[-2]
            column = self._names.get(key, key)
            if column in record and matters(column, self.options):
                raise self._error(f"gives {column!r} a second value. Keep one")
            wanted = owner != "edge" or matters(column, self.options)
            record[column] = "".join(self._text) if wanted else None
        elif tag == "default" and self._open[-2][0] == "key":
            key_attrs = self._open[-2][1]
            for owner, defaults in self._defaults.items():
                if key_attrs.get("for", "all") in (owner, "all"):
                    defaults[self._names[key_attrs["id"]]] = "".join(self._text)
                    if len(defaults) > 1000:
                        raise self._error(
                            "declares too many defaults. Remove attributes that you do not need"
                        )
        elif tag == "node":
            self.nodes.append(self._required("id"))
            self.labels.append(label_of(data))
            self.positions[self.nodes[-1]] = position_of(self._defaults["node"] | data)
        elif tag == "edge":
            for column, default in self._defaults["edge"].items():
                if matters(column, self.options) or len(self.edges) == 1:
                    data.setdefault(column, default)
        elif tag == "graph":
            self.attributes = self._defaults["graph"] | data  # the outermost graph closes last
        self._open.pop()

    def _start_edge(self, attrs: Any) -> None:
        self.tails.append(self._required("source"))
        self.heads.append(self._required("target"))
        self.edges.append(self._open[-1][2])
        self.lines.append(self._line())
        default = self._open[-2][1].get("edgedefault")
        if "directed" in attrs:
            directed = flag(attrs["directed"])
        elif default is None:
            directed = self.direction_assumed = True
        else:
            directed = {"directed": True, "undirected": False}.get(default.strip().lower())
        if directed is None:
            raise self._error(
                'has an edge of unclear direction. Write edgedefault="directed" or "undirected"'
            )
        self.directed.append(directed)

    def _shares_prefix(self, name: str) -> bool:
        return not self._open or name.rpartition(":")[0] == self._prefix

    def _required(self, attribute: str) -> str:
        tag, attrs, _ = self._open[-1]
        if not attrs.get(attribute, "").strip():
            raise self._error(f"has <{tag}> without {attribute!r}. Add it")
        return str(attrs[attribute])

    def _line(self) -> int:
        return int(self.parser.getLineNumber()) + self.skipped_lines

    def _error(self, predicate: str) -> InputError:
        return InputError(f"Line {self._line()} {predicate}.")
