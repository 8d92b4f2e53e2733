"""Node-link JSON, as networkx and D3 use it."""

import reprlib
from typing import Any

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers import columns
from interdiction_gym.networks.readers.links import UNSTATED_DIRECTION, Links, attribute_cells
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.positions import position_of
from interdiction_gym.networks.readers.text import check_arc_count
from interdiction_gym.networks.readers.values import flag


def parse_node_link(data: Any, options: ReadOptions) -> Links:
    """networkx's reader is not used, as it merges parallel links unless "multigraph" is set."""
    key = _links_key(data)
    records, nodes = _objects(data, key), _nodes(data)
    check_arc_count(max(len(records), len(nodes)))
    names, cells = attribute_cells(records, options, has_ends=True)
    attributes = data.get("graph") if isinstance(data.get("graph"), dict) else {}
    directed = flag(data.get("directed", True))
    if directed is None:
        raise InputError(f"'directed' is {reprlib.repr(data['directed'])}. Write true or false.")
    links = Links(names, cells, place=f"{key}[{{}}]".format, directed=directed)
    if "directed" not in data and not options.undirected:
        links.notices.append(UNSTATED_DIRECTION)
    if not records:
        return links
    usual = ("source", "target") if {"source", "target"} <= set(names) else ()
    ends = columns.end_columns(names, options, usual)
    links.columns = tuple(name for name in names if name not in ends)
    links.tails, links.heads = ([_spelling(value) for value in cells[name]] for name in ends)
    links.nodes = [_spelling(node.get("id", node.get("name", index))) for index, node in enumerate(nodes)]
    if None in links.nodes:
        raise InputError(f"nodes[{links.nodes.index(None)}] has an empty 'id'. Give it one.")
    links.positions = dict(zip(links.nodes, map(position_of, nodes), strict=True))
    links.source, links.target = _spelling(attributes.get("source")), _spelling(attributes.get("target"))
    _resolve_indices(links)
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


def _objects(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    records = data[key]
    if not isinstance(records, list):
        raise InputError(f"{key!r} is {reprlib.repr(records)}. Write a list of objects there.")
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(f"{key}[{index}] is {reprlib.repr(record)}. Write an object with named values.")
    return records


def _nodes(data: dict[str, Any]) -> list[dict[str, Any]]:
    nodes = data.get("nodes") or []
    if not isinstance(nodes, list):
        raise InputError(f"'nodes' is {reprlib.repr(nodes)}. Write a list of objects there.")
    return [node if isinstance(node, dict) else {"id": node} for node in nodes]


def _spelling(value: Any) -> str | None:
    """A node as text, so that 10 and "10" are one. A list is a tuple that networkx wrote."""
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        return str(tuple(value))
    if isinstance(value, list | dict | bool):
        raise InputError(f"{reprlib.repr(value)} cannot name a node. Write a number or a string.")
    return None if value is None or not str(value).strip() else str(value)


def _resolve_indices(links: Links) -> None:
    """D3 and networkx 1 give a link's ends as positions in the list of nodes."""
    ends = {*links.tails, *links.heads} - {None}
    by_index = {str(index): node for index, node in enumerate(links.nodes)}
    if ends and ends.isdisjoint(links.nodes) and by_index.keys() >= ends:
        links.tails, links.heads = (
            [by_index.get(str(end)) for end in side] for side in (links.tails, links.heads)
        )
        links.notices.append("The ends of the links are read as positions in 'nodes', counted from 0.")
