"""Costs and delays as whole ticks, so that 0.1 + 0.2 ties with 0.3 on every platform, and blocking costs."""

import warnings
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputWarning
from interdiction_gym.networks.network import Network
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.paths.cuts import UNLIMITED
from interdiction_gym.solvers.terms import REMOVED

_DIGITS = 11


class Unit(NamedTuple):
    """One tick is 10**exponent of the user's units."""

    exponent: int

    @classmethod
    def of(cls, costs: NDArray[np.float64]) -> "Unit":
        """10^-11 times the leading power of ten of the largest cost."""
        largest = float(costs.max(initial=0.0))
        # Decimal reads the exponent off the printed number, where log10 may round across a power of ten.
        return cls(max((Decimal(repr(largest)).adjusted() if largest else 0) - _DIGITS, -300))

    def ticks(self, costs: NDArray[np.float64]) -> NDArray[np.int64]:
        """Warns if a cost above zero becomes zero."""
        power = float(10 ** abs(self.exponent))
        ticks = np.rint(costs / power if self.exponent > 0 else costs * power).astype(np.int64)
        if lost := np.count_nonzero(costs) - np.count_nonzero(ticks):
            warnings.warn(
                f"{lost} costs are too small beside the largest, {costs.max():g}, and count as zero: "
                f"costs are compared in steps of 1e{self.exponent}. If huge costs mark closed arcs, "
                "remove those arcs.",
                InputWarning,
                stacklevel=2,
            )
        return ticks

    def tick_count(self, cost: float) -> int:
        """One cost of any size, which need not fit in int64."""
        return round(Decimal(repr(float(cost))).scaleb(-self.exponent))

    def cost(self, ticks: int) -> float:
        """The float nearest to this many ticks, in the user's units."""
        return float(ticks * 10**self.exponent) if self.exponent > 0 else ticks / 10**-self.exponent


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
