"""Instances as JSON files, in the oldest format that holds the variants of the game that they use."""

import json
import math
import numbers
import warnings
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.fields import VARIANTS, variants_of
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers.arcs import build_network
from interdiction_gym.networks.readers.decoding import naming, read_text
from interdiction_gym.networks.readers.formats.instance_json import instance_links, observed_costs
from interdiction_gym.networks.readers.formats.json_networks import parse_json
from interdiction_gym.networks.readers.nodes import lookalike_notices
from interdiction_gym.networks.readers.options import DEFAULTS
from interdiction_gym.networks.ticks import block_costs, delays
from interdiction_gym.runtime.files import StrPath, write_file


def load_instance(path: StrPath) -> Instance:
    """Read an instance file, which may be gzipped. The instance is named after the file's stem.

    Raises InputError, naming the file and the key, for anything that the format does not allow.
    """
    with naming(path):
        content, guessed = read_text(path)
        if guessed:
            line = next(number for number, text in enumerate(content.split("\n"), 1) if not text.isascii())
            raise InputError(f"Line {line} is in an unknown encoding. Save the file as UTF-8.")
        name = Path(Path(path).name.removesuffix(".gz")).stem
        return instance_from_dict(parse_json(content), name)


def save_instance(instance: Instance, path: StrPath, *, overwrite: bool = False) -> None:
    """Write an instance as JSON. Without ``overwrite``, raises InputError if the file exists."""
    entries = []
    for key, value in instance_to_dict(instance).items():
        if isinstance(value, list):
            entries.append(f'  "{key}": [\n    ' + ",\n    ".join(map(json.dumps, value)) + "\n  ]")
        else:
            entries.append(f'  "{key}": {json.dumps(value)}')
    write_file(path, "{\n" + ",\n".join(entries) + "\n}\n", overwrite=overwrite)


def instance_from_dict(data: Mapping[str, Any], name: str = "") -> Instance:
    """The instance that parsed JSON describes. Arc ids are positions in ``data["arcs"]``."""
    network, _ = build_network(instance_links(data, DEFAULTS), DEFAULTS)
    for notice in lookalike_notices(network.nodes):
        warnings.warn(notice, InputWarning, stacklevel=2)
    noisy = any(arc.get("observed_cost") is not None for arc in data["arcs"])
    return Instance(
        network,
        source=data["source"],
        target=data["target"],
        budget=int(data["budget"]),
        horizon=int(data["horizon"]),
        known=() if network.known is None else tuple(np.flatnonzero(network.known).tolist()),
        observed_cost=np.array(observed_costs(data["arcs"]), dtype=np.float64) if noisy else None,
        cutoff_cost=data.get("cutoff_cost"),
        name=name,
        **{key: data[key] for key in VARIANTS if data.get(key) is not None},
    )


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """Plain JSON values. A node that is neither an integer nor a string becomes a string of its own."""
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an Instance, not a {type(instance).__name__}. Give the instance first.")
    network = instance.network
    names = _file_names(network.nodes)
    data: dict[str, Any] = {
        "format": _format_for(instance),
        "source": names[network.find(instance.source)],
        "target": names[network.find(instance.target)],
        "budget": instance.budget,
        "horizon": instance.horizon,
        **variants_of(instance),
    }
    if instance.cutoff_cost is not None:
        data["cutoff_cost"] = _short(float(instance.cutoff_cost))
    data["arcs"] = _arc_records(instance, names)
    if network.positions is not None or not _arcs_imply_nodes(network):
        data["nodes"] = _node_records(network, names)
    return data


def _format_for(instance: Instance) -> int:
    if instance.upper_cost is not None:
        return 3
    return 2 if instance.terms or variants_of(instance) else 1


def _arc_records(instance: Instance, names: Sequence[int | str]) -> list[dict[str, Any]]:
    network = instance.network
    rows = zip(network.tail.tolist(), network.head.tolist(), network.cost.tolist(), strict=True)
    arcs = [{"tail": names[tail], "head": names[head], "cost": _short(cost)} for tail, head, cost in rows]
    for arc in instance.known:
        arcs[arc]["known"] = True
    for arc in np.flatnonzero(network.protected).tolist():
        arcs[arc]["protected"] = True
    if instance.observed_cost is not None:
        for record, observed in zip(arcs, instance.observed_cost.tolist(), strict=True):
            record["observed_cost"] = _short(observed)
    if instance.upper_cost is not None:
        for record, upper in zip(arcs, instance.upper_cost.tolist(), strict=True):
            if not math.isnan(upper):
                record["upper_cost"] = _short(upper)
    for record, delay, price in zip(
        arcs, delays(network).tolist(), block_costs(network).tolist(), strict=True
    ):
        if not math.isnan(delay):
            record["block_delay"] = _short(delay)
        if price != 1:
            record["block_cost"] = price
    return arcs


def _node_records(network: Network, names: Sequence[int | str]) -> list[dict[str, Any]]:
    nodes: list[dict[str, Any]] = [{"id": name} for name in names]
    if network.positions is not None:
        for node, point in zip(nodes, np.asarray(network.positions, dtype=np.float64), strict=True):
            if np.isfinite(point).all():
                node["x"], node["y"] = map(_short, point.tolist())
    return nodes


def _arcs_imply_nodes(network: Network) -> bool:
    """Whether reading the arcs alone gives the same nodes in the same order."""
    mentioned = dict.fromkeys(np.column_stack((network.tail, network.head)).ravel().tolist())
    return list(mentioned) == list(range(len(network.nodes)))


def _file_names(nodes: Sequence[Hashable]) -> list[int | str]:
    kept: dict[int, int | str] = {}
    for index, node in enumerate(nodes):
        if isinstance(node, str) and node:
            kept[index] = str(node)
        elif isinstance(node, numbers.Integral) and not isinstance(node, bool):
            kept[index] = int(node)
    taken = set(map(str, kept.values()))
    for index, node in enumerate(nodes):
        if index not in kept:
            name = str(node) or repr(node)
            while name in taken:
                name += f"#{index}"
            taken.add(name)
            kept[index] = name
    return [kept[index] for index in range(len(nodes))]


def _short(number: float) -> float:
    """3 rather than 3.0, as a person would write it."""
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
