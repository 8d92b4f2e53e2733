"""GML, as networkx, the Internet Topology Zoo, igraph and yEd write it.

networkx's reader refuses repeated labels and undeclared parallel edges, which real files have.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.decoding import check_arc_count, check_depth
from interdiction_gym.networks.readers.links import Links, attribute_cells
from interdiction_gym.networks.readers.nodes import position_of, tidy, whole_number
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.values import flag

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[][]|[^\s"\][]+|"')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_STRUCTURE = frozenset({"graph", "node", "edge", "id", "label", "source", "target", "directed"})


class _Block(dict[str, Any]):
    """The keys between a pair of brackets. A repeated key holds a list."""

    __slots__ = ("start",)
    start: int  # offset in the text

    def add(self, key: str, value: Any) -> None:
        if key not in self:
            self[key] = value
        elif isinstance(self[key], list):
            self[key].append(value)
        else:
            self[key] = [self[key], value]

    def all(self, key: str) -> list[Any]:
        value = self.get(key, [])
        return value if isinstance(value, list) else [value]


def parse_gml(content: str, options: ReadOptions) -> Links:
    check_arc_count(max(content.count("edge ["), content.count("node [")))
    graphs = _blocks(_parse(content), "graph")
    if len(graphs) != 1:
        raise InputError(f"The GML has {len(graphs)} 'graph [ ... ]' blocks. Save one graph to a file.")
    graph = graphs[0]
    nodes, edges = _blocks(graph, "node"), _blocks(graph, "edge")
    directed = flag(graph.get("directed", 0))
    if directed is None:
        raise InputError("The graph's 'directed' is neither 1 nor 0. Write one of them, once.")
    names, cells = attribute_cells(edges, options, skip=("source", "target"))
    links = Links(
        names,
        cells,
        place=lambda link: f"The edge on line {_line(content, edges[link].start)}",
        tails=[_name(content, edge, "source") for edge in edges],
        heads=[_name(content, edge, "target") for edge in edges],
        directed=directed,
        nodes=[_name(content, node, "id") for node in nodes],
        source=graph.get("source"),
        target=graph.get("target"),
    )
    key = "label" if any("label" in node for node in nodes) else "name"  # igraph's word
    links.labels = [tidy(label) if isinstance(label := node.get(key), str) else None for node in nodes]
    _use_labels(links, [node.get(key) for node in nodes], key)
    links.positions = dict(zip(links.nodes, map(position_of, nodes), strict=True))
    return links


def _use_labels(links: Links, labels: list[Any], key: str) -> None:
    """networkx writes node 10 as id 9 with label "10". Going by id would silently pick another node."""
    if not all(isinstance(label, str) for label in labels) or len(set(labels)) != len(set(links.nodes)):
        return
    by_id = dict(zip(links.nodes, labels, strict=True))
    if any(whole_number(label) is None for label in labels):
        by_label = dict(zip(labels, links.nodes, strict=True))
        if isinstance(links.source, str) and isinstance(links.target, str):
            links.source = by_label.get(links.source, links.source)
            links.target = by_label.get(links.target, links.target)
        if clash := next((label for label in labels if label in by_id and by_id[label] != label), None):
            links.notices.append(
                f"{clash} is one node's id and another's {key}, and names the first. "
                f"For the second give its id, {by_label[clash]}."
            )
    elif labels != links.nodes and len(by_id) == len(labels) and by_id.keys() >= {*links.tails, *links.heads}:
        links.nodes = labels
        links.tails, links.heads = ([by_id[node] for node in ends] for ends in (links.tails, links.heads))
        links.notices.append(f"The nodes are named by their {key}s, which are numbers other than their ids.")


def _parse(content: str) -> _Block:
    stack = [_Block()]
    tokens = _tokens(content)
    for key, start in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        value, _ = next(tokens, ("]", start))
        if not _KEY.fullmatch(key) or value in ("]", '"'):
            raise InputError(
                f"Line {_line(content, start)} is not valid GML at {key[:40]!r}. Each key needs one value, "
                "text needs straight quotes around it, and brackets must match."
            )
        # In the graph's own block, "Source" is where the data came from.
        if key.lower() in _STRUCTURE and not (len(stack) == 2 and key == "Source"):
            key = key.lower()
        if value == "[":
            block = _Block()
            block.start = start
            stack[-1].add(key, block)
            stack.append(block)
            check_depth(len(stack))
        else:
            stack[-1].add(key, _unquoted(value))
    if len(stack) > 1:
        raise InputError(
            f"The bracket on line {_line(content, stack[-1].start)} is never closed. "
            "Check that the file was saved or downloaded in full."
        )
    return stack[0]


def _tokens(content: str) -> Iterator[tuple[str, int]]:
    return ((found[0], found.start()) for found in _TOKEN.finditer(content) if found[0][0] != "#")


def _unquoted(value: str) -> str:
    if value[0] != '"':
        return value
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1])


def _blocks(parent: _Block, key: str) -> list[_Block]:
    blocks = parent.all(key)
    if not all(isinstance(block, _Block) for block in blocks):
        raise InputError(f"A {key!r} has a plain value. Write it as {key} [ ... ].")
    return blocks


def _name(content: str, block: _Block, key: str) -> str:
    name = block.get(key)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"The block on line {_line(content, block.start)} needs one {key!r}. Correct it.")
    return name


def _line(content: str, offset: int) -> int:
    return content.count("\n", 0, offset) + 1
