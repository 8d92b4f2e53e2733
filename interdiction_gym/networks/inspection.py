"""What a user wants to know of a network file or a generator before playing on it."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.endpoints import prepare
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import ReadOptions, read_network
from interdiction_gym.networks.sampling import Tally
from interdiction_gym.networks.setting import Setting
from interdiction_gym.networks.ticks import cut_prices, delays, has_block_costs, has_delays
from interdiction_gym.runtime.files import StrPath
from interdiction_gym.runtime.limits import MAX_BUDGET
from interdiction_gym.solvers.graph import writable
from interdiction_gym.solvers.paths.cuts import cheapest_cut
from interdiction_gym.solvers.paths.shortest_paths import shortest_path


def inspect_file(
    path: StrPath, options: ReadOptions, source: Hashable | None, target: Hashable | None, protect_ends: int
) -> dict[str, Any]:
    """Ready for JSON. The endpoints are by default the file's own, if it names any."""
    reading = read_network(path, options)
    network = reading.network
    facts = {
        "format": reading.format,
        "nodes": len(network.nodes),
        "arcs": network.arc_count,
        "protected_arcs": int(network.protected.sum()),
        "zones": 0 if network.zones is None else int(network.zones.sum()),
        "coordinates": network.positions is not None,
        "columns": list(reading.columns),
        "cost_column": reading.cost_column,
        "least_cost": float(network.cost.min()),
        "greatest_cost": float(network.cost.max()),
        "notices": list(reading.notices),
    }
    if has_delays(network):
        facts["delayed_arcs"] = int((~np.isnan(delays(network))).sum())
    if network.block_cost is not None and has_block_costs(network):
        facts["greatest_block_cost"] = int(network.block_cost.max())
    asked = source is not None or target is not None or protect_ends
    source, target = (
        network.source if source is None else source,
        network.target if target is None else target,
    )
    if source is None or target is None:
        if not asked:
            return facts
        raise InputError("The minimum cut needs both endpoints. Give --source and --target.")
    return facts | _between(prepare(network, source, target, protect_ends))


def inspect_generator(setting: Setting, count: int) -> dict[str, Any]:
    """Ready for JSON: the checks that every use makes, on the instances that ``evaluate`` would draw."""
    sizes = []
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", category=InputWarning, module=Tally.__module__
        )  # they are notices here
        tally = setting._new_tally()
        for index in range(count):
            instance, draw = setting._indexed("test", 0, index)
            tally.add(draw)
            sizes.append((len(instance.network.nodes), instance.network.arc_count))
    nodes, arcs = zip(*sizes, strict=True)
    return {
        "setting": setting.label,
        "repeatable": tally.repeatable is not False,
        "drawn": tally.drawn,
        "kept": tally.kept,
        "share_kept": tally.kept / tally.drawn,
        "fewest_nodes": min(nodes),
        "most_nodes": max(nodes),
        "fewest_arcs": min(arcs),
        "most_arcs": max(arcs),
        "with_known": tally.marked,
        "with_terms": tally.with_terms,
        "notices": list(tally.faults.values()),
    }


def _between(network: Network) -> dict[str, Any]:
    """The cut's size is in blocking costs. It and the budget are None if no allowed budget can cut."""
    instance = Instance(network, network.source, network.target, budget=0, horizon=1, cutoff_cost=0)
    cost, path = shortest_path(writable(instance.graph), np.zeros(0, np.int64))
    size, cut = cheapest_cut(writable(instance.graph), cut_prices(network), MAX_BUDGET)
    return {
        "source": instance.source,
        "target": instance.target,
        "shortest_cost": instance.unit.cost(cost),
        "shortest_arcs": len(path),
        "minimum_cut": size if size <= MAX_BUDGET else None,
        "cut": [network.ends(arc) for arc in cut],
        "largest_budget": size - 1 if size <= MAX_BUDGET else None,
    }
