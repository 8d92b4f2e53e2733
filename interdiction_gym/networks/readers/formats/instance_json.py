"""Checks of the instance format, which serves both as a game and as a network."""

import numbers
import reprlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.network import BLOCK_COST_RANGE
from interdiction_gym.networks.readers.decoding import check_arc_count
from interdiction_gym.networks.readers.links import Links, attribute_cells
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.runtime.limits import MAX_BLOCK_COST

NEWEST_FORMAT = 3


class _Kind(NamedTuple):
    description: str
    fits: Callable[[Any], bool]
    required: bool = True


def _is_number(value: Any) -> bool:
    real = type(value) in (int, float) or (isinstance(value, numbers.Real) and not isinstance(value, bool))
    return real and -1e300 < value < 1e300


def _is_node(value: Any) -> bool:
    return isinstance(value, int | str | np.integer) and not isinstance(value, bool) and value != ""


_NODE = _Kind("an integer or a non-empty string", _is_node)
_WHOLE = _Kind("a whole number", lambda value: _is_number(value) and value == int(value))
_COST = _Kind("a finite number from 0 to below 1e300", lambda value: _is_number(value) and value >= 0)
_FLAG = _Kind("true or false", lambda value: isinstance(value, bool | np.bool_), required=False)
_COORDINATE = _Kind("a finite number within 1e300 of 0", _is_number, required=False)
_LIST = _Kind("a list", lambda value: isinstance(value, list | tuple))

_INSTANCE_KEYS = {
    "format": _WHOLE,
    "source": _NODE,
    "target": _NODE,
    "budget": _WHOLE,
    "horizon": _WHOLE,
    "arcs": _LIST,
    "cutoff_cost": _COST._replace(required=False),
    "nodes": _LIST._replace(required=False),
}
_FORMAT_2_KEYS = {
    "detection": _Kind("a number from 0 to 1", _is_number, required=False),
    "evader_sees": _Kind("text", lambda value: isinstance(value, str), required=False),
}
_ARC_KEYS = {
    "tail": _NODE,
    "head": _NODE,
    "cost": _COST,
    "known": _FLAG,
    "protected": _FLAG,
    "observed_cost": _COST._replace(required=False),
}
_FORMAT_2_ARC_KEYS = {
    "block_delay": _COST._replace(required=False),
    "block_cost": _Kind(
        BLOCK_COST_RANGE, lambda value: _WHOLE.fits(value) and 1 <= value <= MAX_BLOCK_COST, required=False
    ),
}
_FORMAT_3_ARC_KEYS = {"upper_cost": _COST._replace(required=False)}
_NODE_KEYS = {"id": _NODE, "x": _COORDINATE, "y": _COORDINATE}


def instance_links(data: Any, options: ReadOptions) -> Links:
    """Check every key and type of an instance, and return its arcs."""
    _check_format(data)
    _check_keys(data, _INSTANCE_KEYS | _FORMAT_2_KEYS, "The instance")
    for key in _FORMAT_2_KEYS:
        if data["format"] == 1 and key in data:
            raise InputError(f'The instance has {key!r}, which format 1 lacks. Write "format": 2.')
    arcs, nodes = data["arcs"], data.get("nodes") or ()
    check_arc_count(max(len(arcs), len(nodes)))
    arc_keys = _ARC_KEYS | _FORMAT_2_ARC_KEYS | _FORMAT_3_ARC_KEYS
    for index, arc in enumerate(arcs):
        _check_keys(arc, arc_keys, f"arcs[{index}]")
        if data["format"] < 3 and "upper_cost" in arc:
            raise InputError(
                f'arcs[{index}] has an upper cost, which format {data["format"]} lacks. Write "format": 3.'
            )
        if arc.get("upper_cost") is not None and not arc.get("known"):
            raise InputError(
                f'arcs[{index}] has an upper cost, but is not known. Add "known": true, or remove it.'
            )
        if data["format"] == 1 and not _FORMAT_2_ARC_KEYS.keys().isdisjoint(arc):
            raise InputError(
                f'arcs[{index}] has a delay or a blocking cost, which format 1 lacks. Write "format": 2.'
            )
    listed = set()
    for index, node in enumerate(nodes):
        _check_keys(node, _NODE_KEYS, f"nodes[{index}]")
        if node["id"] in listed:
            raise InputError(f"nodes[{index}] lists the node {node['id']!r} again. Keep one entry.")
        if (node.get("x") is None) != (node.get("y") is None):
            raise InputError(f"nodes[{index}] has only one of x and y. Give both or neither.")
        listed.add(node["id"])
    columns, cells = attribute_cells(arcs, options, skip=("tail", "head"))
    if "observed_cost" in cells:
        cells["observed_cost"] = observed_costs(arcs)
    return Links(
        columns,
        cells,
        place="arcs[{}]".format,
        tails=[arc["tail"] for arc in arcs],
        heads=[arc["head"] for arc in arcs],
        nodes=[node["id"] for node in nodes],
        positions={node["id"]: (node["x"], node["y"]) for node in nodes if node.get("x") is not None},
        source=data["source"],
        target=data["target"],
    )


def observed_costs(arcs: list[dict[str, Any]]) -> list[float]:
    """An arc without an observed cost is seen at its true cost."""
    return [arc["cost"] if arc.get("observed_cost") is None else arc["observed_cost"] for arc in arcs]


def _check_format(data: Any) -> None:
    """Comes before the other checks, because a newer format may have keys that this one lacks."""
    if not isinstance(data, Mapping):
        return
    if "arcs" not in data and ("links" in data or "edges" in data) and "format" not in data:
        raise InputError(
            "This is a network, not an instance: it has no 'arcs'. Give it as a network instead."
        )
    version = data.get("format")
    if _is_number(version) and version not in range(1, NEWEST_FORMAT + 1):
        newer = version > NEWEST_FORMAT  # type: ignore[operator]
        remedy = "Upgrade: run `git pull` and `pip install .` in the clone" if newer else 'Write "format": 1'
        raise InputError(
            f"The instance has format {version}, but this version reads 1 to {NEWEST_FORMAT}. {remedy}."
        )


def _check_keys(record: Any, kinds: Mapping[str, _Kind], where: str) -> None:
    if not isinstance(record, Mapping):
        required = ", ".join(key for key, kind in kinds.items() if kind.required)
        raise InputError(f"{where} must be an object with the keys {required}, not {reprlib.repr(record)}.")
    for key, value in record.items():
        if (kind := kinds.get(key)) is None:
            raise InputError(f"{where} has the unknown key {reprlib.repr(key)}. {suggestion(key, kinds)}")
        if not kind.fits(value) and (kind.required or value is not None):
            raise InputError(f"{where}: {key!r} must be {kind.description}, not {reprlib.repr(value)}.")
    for key, kind in kinds.items():
        if kind.required and key not in record:
            wanted = 1 if key == "format" else kind.description
            raise InputError(f"{where} lacks the key {key!r}. Add it, with {wanted} as its value.")
