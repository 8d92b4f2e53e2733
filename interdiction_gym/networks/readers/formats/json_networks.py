"""Networks in JSON: node-link, as networkx and D3 use it, and GeoJSON lines that name their ends.

The parsing, which instance files share, loses no duplicate key and explains the usual slips.
"""

import json
import re
import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import Any

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.columns import end_pairs, listing
from interdiction_gym.networks.readers.decoding import check_arc_count
from interdiction_gym.networks.readers.links import (
    UNSTATED_DIRECTION,
    Links,
    Point,
    attribute_cells,
    links_from_records,
)
from interdiction_gym.networks.readers.nodes import label_of, position_of
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.values import coordinate, flag
from interdiction_gym.runtime import limits

# Each pattern is matched where the parser stopped.
_SLIPS = {
    r"\s*\Z": "The file ends too early: save or download it again",
    r"//|/\*|#": "JSON has no comments: remove this one",
    r",?\s*[]}]": "Remove any comma before the closing bracket, and check that the brackets match",
    "['\u2018\u2019\u201c\u201d]": 'Use straight double quotes (")',
    "```": "Remove the Markdown fence",
    r"True|False|None": "Write true, false and null in lower case",
}

_LINES = ("LineString", "MultiLineString")


def parse_json(content: str) -> Any:
    check_arc_count(max(content.count(key) for key in ('"tail"', '"source"')) - 1)
    # A list or an object takes several times the memory of a number.
    if 3 * (content.count("{") + content.count("[")) + content.count(",") > 32 * limits.MAX_ARCS:
        raise InputError(
            f"The JSON holds more than {32 * limits.MAX_ARCS:,} values, which is the limit, with a list or "
            "an object counted as three more. Remove attributes that you do not need."
        )
    try:
        return json.loads(content, object_pairs_hook=_without_duplicates)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        slips = (advice for slip, advice in _SLIPS.items() if re.compile(slip).match(content, error.pos))
        advice = "Keep one JSON object in the file" if error.msg == "Extra data" else "Correct it there"
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
            f"{next(slips, advice)}."
        ) from error
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply. Remove the nested values.") from error
    except ValueError as error:
        raise InputError("The JSON holds a number with thousands of digits. Correct it.") from error


def objects_in(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    records = data[key]
    if not isinstance(records, list):
        raise InputError(f"{key!r} is {reprlib.repr(records)}. Write a list of objects there.")
    for index, record in enumerate(records):
        if not isinstance(record, dict):
            raise InputError(f"{key}[{index}] is {reprlib.repr(record)}. Write an object with named values.")
    return records


def spelling(value: Any) -> str | None:
    """A node as text, so that 10 and "10" are one. A list is a tuple that networkx wrote."""
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        return str(tuple(value))
    if isinstance(value, list | dict | bool):
        raise InputError(f"{reprlib.repr(value)} cannot name a node. Write a number or a string.")
    return None if value is None or not str(value).strip() else str(value)


def spell_ends(links: Links) -> None:
    links.tails, links.heads = list(map(spelling, links.tails)), list(map(spelling, links.heads))


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The key {key!r} appears twice in one JSON object. Keep one of the two.")
    return record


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


def parse_geojson(data: dict[str, Any], options: ReadOptions) -> Links:
    """A node is placed at the first end of a line that meets it. A feature without geometry is a link too."""
    if "features" in data:
        features = objects_in(data, "features")
    else:  # RFC 7946 allows one feature or one geometry
        features = [data if "geometry" in data else {"geometry": data}]
    check_arc_count(len(features))
    shapes = [_member(feature, "geometry") for feature in features]
    kept = [at for at, shape in enumerate(shapes) if not shape or shape.get("type") in _LINES]
    if not kept:
        raise InputError("The GeoJSON has no LineString features. Give the layer of links.")
    records = [_member(features[at], "properties") for at in kept]
    names = list(dict.fromkeys(name for record in records for name in record))
    if not (options.tail or options.head or end_pairs(names)):
        raise InputError(
            "The GeoJSON's lines do not name their ends. Give each the properties 'from' and 'to', or name "
            "two others with --tail and --head. Lines are never joined by their coordinates. "
            + listing(names)
        )
    links = links_from_records(records, options, lambda link: f"features[{kept[link]}]")
    spell_ends(links)
    positions: dict[Hashable, Point] = {}
    for at, tail, head in zip(kept, links.tails, links.heads, strict=True):
        for node, end in ((tail, 0), (head, -1)):
            if node is not None and node not in positions and (point := _end_point(shapes[at], end)):
                positions[node] = point
    links.positions = positions
    if len(kept) < len(features):
        links.notices.append(f"Left out the features that are not lines ({len(features) - len(kept):,}).")
    return links


def _member(feature: dict[str, Any], key: str) -> dict[str, Any]:
    value = feature.get(key)
    return value if isinstance(value, dict) else {}


def _end_point(shape: dict[str, Any], end: int) -> Point | None:
    point = shape.get("coordinates")
    while isinstance(point, list) and point and isinstance(point[end], list):
        point = point[end]
    return (
        (coordinate(point[0]), coordinate(point[1])) if isinstance(point, list) and len(point) > 1 else None
    )
