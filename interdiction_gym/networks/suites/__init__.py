"""Frozen benchmark suites. The files hold the instances themselves, so no random stream can change them.

A file is xz-compressed JSON lines: a header with an entry for each instance, then each instance's arcs by
column, which is far smaller and quicker to read than instance files. A header may instead name the suite
whose instances it shares.
"""

import functools
import json
import lzma
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from interdiction_gym.errors import check_choice
from interdiction_gym.networks.fields import VARIANTS, variants_of
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network

FORMAT = 2  # a suite whose instances use none of VARIANTS is written as format 1
SUITES = {
    "smoke-v1": "The three families at budget 3 and horizon 5, to try things out in seconds.",
    "small-v1": "Small networks, each with a proved optimum.",
    "standard-v1": "The three families at budgets 3, 5 and 8 and horizon 10; perfect and noisy feedback.",
    "transfer-v1": "Grids and geometric graphs of 200 to 1,000 nodes, at horizon 20.",
    "standard-v2": "The instances of standard-v1, with better best-known plans.",
    "opponents-v1": "The three families at budget 5 and horizon 10, to play against many interdictors.",
    "hidden-v1": "The three families with detection 0.7, and with an evader who sees less.",
}


@dataclass(frozen=True)
class Entry:
    """The plan is the best known against the greedy interdictor, under the ``cheapest`` tie rule.

    Under chance or hidden information no list of paths is a plan, so there is none, and no loss.
    """

    name: str
    setting: str
    plan: list[list[int]]  # a path for each round
    loss: float | None
    proved: bool


class Suite:
    def __init__(self, content: bytes) -> None:
        header, *self._lines = lzma.decompress(content).splitlines()
        described = json.loads(header)
        self.entries = [Entry(**entry) for entry in described["entries"]]
        if "instances" in described:
            self._lines = open_suite(described["instances"])._lines

    def instance(self, index: int) -> Instance:
        return from_columns(json.loads(self._lines[index]), self.entries[index].name)


def suite_file(name: str) -> Path:
    check_choice("suite", name, SUITES)
    return Path(__file__).with_name(f"{name}.jsonl.xz")


@functools.cache
def open_suite(name: str) -> Suite:
    return Suite(suite_file(name).read_bytes())


def load_suite(name: str) -> list[Instance]:
    """A suite's instances, in order. Raises InputError for an unknown name."""
    suite = open_suite(name)
    return [suite.instance(index) for index in range(len(suite.entries))]


def from_columns(columns: dict[str, Any], name: str) -> Instance:
    positions = None if columns["positions"] is None else np.array(columns["positions"], float)
    network = Network(
        range(columns["nodes"]), columns["tail"], columns["head"], columns["cost"], positions=positions
    )
    game = {key: columns[key] for key in ("source", "target", "budget", "horizon", "known", "observed_cost")}
    return Instance(network, **game, name=name, **{key: columns[key] for key in VARIANTS if key in columns})


def to_columns(instance: Instance) -> dict[str, Any]:
    """Costs are rounded to hundredths, and nodes are numbered from 0."""

    def short(values: Any) -> Any:
        return None if values is None else [int(v) if v.is_integer() else v for v in values.round(2).tolist()]

    network = instance.network
    return {
        "nodes": len(network.nodes),
        "source": instance.graph.source,
        "target": instance.graph.target,
        "budget": instance.budget,
        "horizon": instance.horizon,
        "tail": network.tail.tolist(),
        "head": network.head.tolist(),
        "cost": short(network.cost),
        "known": list(instance.known),
        "observed_cost": short(instance.observed_cost),
        "positions": None if network.positions is None else network.positions.round(3).tolist(),
        **variants_of(instance),
    }


def suite_bytes(entries: Sequence[Entry], instances: Sequence[dict[str, Any]] | str) -> bytes:
    """``instances`` are their columns, or the name of the suite that holds them."""
    varied = not isinstance(instances, str) and any(key in each for each in instances for key in VARIANTS)
    header = {"format": FORMAT if varied else 1, "entries": [asdict(entry) for entry in entries]}
    lines = [header | {"instances": instances}] if isinstance(instances, str) else [header, *instances]
    return lzma.compress("\n".join(json.dumps(line, separators=(",", ":")) for line in lines).encode())
