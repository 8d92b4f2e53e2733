"""Node-link JSON, as networkx and D3 use it."""

import reprlib
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.json_text import objects_in, spell_ends, spelling
from interdiction_gym.networks.readers.links import UNSTATED_DIRECTION, Links, attribute_cells
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.positions import label_of, position_of
from interdiction_gym.networks.readers.text import check_arc_count
from interdiction_gym.networks.readers.values import flag


def parse_node_link(data: Any, options: ReadOptions) -> Links:
    """networkx's reader is not used, as it merges parallel links unless "multigraph" is set."""
    key = _links_key(data)
    records, nodes = objects_in(data, key), _nodes(data)
    check_arc_count(max(len(records), len(nodes)))
    names, cells = attribute_cells(records, options, has_ends=True)
    attributes = _graph_attributes(data)
    directed = flag(data.get("directed", True))
    if directed is None:
        raise InputError(f"'directed' is {reprlib.repr(data['directed'])}. Write true or false.")
    links = Links(names, cells, place=f"{key}[{{}}]".format, directed=directed)
    if "directed" not in data and not options.undirected:
        links.notices.append(UNSTATED_DIRECTION)
    if not records:
        return links
    usual = ("source", "target") if {"source", "target"} <= set(names) else ()
    links.take_ends(options, usual)
    links.columns = tuple(name for name in names if name not in links.end_columns)
    spell_ends(links)
    links.nodes = [spelling(node.get("id", node.get("name", index))) for index, node in enumerate(nodes)]
    if None in links.nodes:
        raise InputError(f"nodes[{links.nodes.index(None)}] has an empty 'id'. Give it one.")
    labels = [label_of(node) if "id" in node else None for node in nodes]
    links.labels = labels if any(labels) else ()
    links.positions = dict(zip(links.nodes, map(position_of, nodes), strict=True))
    links.source, links.target = spelling(attributes.get("source")), spelling(attributes.get("target"))
    _resolve_positions(links, data, options.link_ends)
    return links


def _links_key(data: Any) -> str:
    if not isinstance(data, dict):
        raise InputError('The JSON is not an object. Write it as {"directed": true, "links": [...]}.')
    keys = [key for key in ("links", "edges") if key in data]
    if len(keys) == 2:
        raise InputError("The JSON has both 'links' and 'edges'. Keep one of the two.")
    if not keys:
        raise InputError(
            f"The JSON has no 'links', 'edges' or 'arcs', only {reprlib.repr(list(data))}. "
            "Save the graph with networkx.node_link_data."
        )
    for key in data:
        if (
            key != "directed"
            and suggestion(key[:40], ["directed"]).startswith("Did")
            and "directed" not in data
        ):
            raise InputError(f"The JSON has the unknown key {key!r}. Did you mean 'directed'?")
    return keys[0]


def _nodes(data: dict[str, Any]) -> list[dict[str, Any]]:
    nodes = data.get("nodes") or []
    if not isinstance(nodes, list):
        raise InputError(f"'nodes' is {reprlib.repr(nodes)}. Write a list of objects there.")
    return [node if isinstance(node, dict) else {"id": node} for node in nodes]


def _graph_attributes(data: dict[str, Any]) -> dict[Any, Any]:
    """Before version 1.10, networkx wrote them as a list of pairs."""
    graph = data.get("graph")
    if isinstance(graph, list):
        return {str(pair[0]): pair[1] for pair in graph if isinstance(pair, list) and len(pair) == 2}
    return graph if isinstance(graph, dict) else {}


def _resolve_positions(links: Links, data: dict[str, Any], asked: str | None) -> None:
    """D3 and networkx 1 give a link's ends as positions in the list of nodes, not as ids."""
    ends = {*links.tails, *links.heads} - {None}
    by_position: dict[Any, Hashable] = {str(position): node for position, node in enumerate(links.nodes)}
    if asked == "positions" and not by_position.keys() >= ends:
        raise InputError(
            f"A link has the end {min(map(str, ends - by_position.keys()))!r}, which is no position among "
            f"the {len(links.nodes):,} nodes, counted from 0. Correct it, or leave out --link-ends."
        )
    if asked == "ids" or not by_position.keys() >= ends or all(by_position[end] == end for end in ends):
        return
    form = asked or _form_of_ends(links, data, ends)
    if form == "positions":
        links.tails, links.heads = (list(map(by_position.get, side)) for side in (links.tails, links.heads))
    if form == "positions" and not asked:
        links.notices.append(
            "The ends of the links are read as positions in 'nodes', counted from 0, as D3 and networkx 1 "
            "write them. If they are ids, pass --link-ends ids."
        )
    elif form is None:
        links.notices.append(
            "The ends of the links are read as ids, but also fit as positions in 'nodes', which give another "
            "graph. If networkx 1 wrote the file, pass --link-ends positions."
        )


def _form_of_ends(links: Links, data: dict[str, Any], ends: set[Hashable]) -> str | None:
    """Whether ends that fit as positions are "positions" or "ids". None if the file does not show it."""
    if ends.isdisjoint(links.nodes) or isinstance(data.get("graph"), list):
        return "positions"
    if "links" not in data:  # "edges" came long after networkx 1
        return "ids"
    if not ends <= set(links.nodes):
        return "positions"
    if "multigraph" not in data:  # which every networkx writes
        return "ids"
    # Every networkx lists the links in the order of their sources in 'nodes'.
    position = {node: position for position, node in enumerate(links.nodes)}
    sources = [source for source in links.tails if source is not None]
    ids_fit = _ascends(position[source] for source in sources)
    positions_fit = _ascends(int(str(source)) for source in sources)
    return None if ids_fit == positions_fit else "ids" if ids_fit else "positions"


def _ascends(numbers: Iterable[int]) -> bool:
    return all(first <= second for first, second in pairwise(numbers))
