"""GeoJSON: line features whose properties name their ends."""

from collections.abc import Hashable
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import end_pairs, listing
from interdiction_gym.networks.readers.json_text import objects_in, spell_ends
from interdiction_gym.networks.readers.links import Links, Point, links_from_records
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.text import check_arc_count
from interdiction_gym.networks.readers.values import coordinate

_LINES = ("LineString", "MultiLineString")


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
