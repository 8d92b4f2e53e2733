"""A network's delays and blocking costs, in the forms that instances and solvers need."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.networks.network import Network
from interdiction_gym.networks.ticks import Unit
from interdiction_gym.solvers.cuts import UNLIMITED
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.terms import REMOVED


def has_delays(network: Network) -> bool:
    return network.block_delay is not None and not np.isnan(network.block_delay).all()


def has_block_costs(network: Network) -> bool:
    return network.block_cost is not None and bool((network.block_cost != 1).any())


def delays(network: Network) -> NDArray[np.float64]:
    """[m] NaN for an arc that a block removes."""
    return np.full(network.arc_count, np.nan) if network.block_delay is None else network.block_delay


def block_costs(network: Network) -> Ints:
    """[m] as a new array."""
    return np.ones(network.arc_count, np.int64) if network.block_cost is None else network.block_cost.copy()


def with_delay_factor(network: Network, factor: float | None) -> Network:
    """Each arc without a delay gets one of ``factor`` times its cost."""
    if factor is None:
        return network
    with np.errstate(over="ignore"):  # the network refuses an infinite delay by name
        derived = factor * network.cost
    return replace(network, block_delay=np.where(np.isnan(delays(network)), derived, delays(network)))


def cut_prices(network: Network) -> Ints:
    """[m] the budget that removing each arc takes. No budget removes one that is protected or has a delay."""
    lasting = (
        network.protected
        if network.block_delay is None
        else network.protected | ~np.isnan(network.block_delay)
    )
    return np.where(lasting, UNLIMITED, 1 if network.block_cost is None else network.block_cost)


def unit_for(costs: NDArray[np.float64], delay: NDArray[np.float64] | None) -> Unit:
    """A delay counts as a cost here, so that a path of delayed arcs still fits in int64."""
    return Unit.of(costs if delay is None else np.fmax(costs, delay))


def delay_ticks(delay: NDArray[np.float64], unit: Unit) -> Ints:
    return np.where(np.isnan(delay), REMOVED, unit.ticks(np.nan_to_num(delay)))
