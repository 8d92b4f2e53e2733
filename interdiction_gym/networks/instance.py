"""One game's fixed data."""

from __future__ import annotations

import copy
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError, check_integer, plain_interrupts
from interdiction_gym.networks.fields import VARIANTS, SettingFields
from interdiction_gym.networks.network import Network, freeze_arrays
from interdiction_gym.networks.ticks import (
    Unit,
    block_costs,
    cut_prices,
    delay_ticks,
    delays,
    has_block_costs,
    has_delays,
    unit_for,
)
from interdiction_gym.runtime.settings import check_setting
from interdiction_gym.solvers.graph import INFINITE, Graph, build_graph
from interdiction_gym.solvers.paths.cuts import cheapest_cut
from interdiction_gym.solvers.terms import Terms


class SeparableError(InputError):
    """The endpoints are not connected, or the budget can separate them. Generators redraw on this."""


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A network with endpoints, a budget, a horizon and the interdictor's initial information.

    Raises InputError unless the target can be reached and, without ``cutoff_cost``, unless no
    arcs that the ``budget`` can remove separate the endpoints (the paper's assumption A2). Arcs that pass
    through a zone are dropped, and the rest numbered afresh, in ``known`` and his costs too.
    Only the arcs in ``known`` keep an ``upper_cost``.
    """

    network: Network
    source: Hashable  # a node's name
    target: Hashable  # a node's name
    budget: int  # arcs blocked in a round, or the sum of their blocking costs
    horizon: int  # the number of rounds
    known: tuple[int, ...] = None  # type: ignore[assignment]  # ascending arc ids; by default the network's own
    observed_cost: NDArray[np.float64] | None = None  # [m] his view of each cost; by default the network's
    cutoff_cost: float | None = None  # the cost of a round without a path
    name: str = ""
    detection: float = SettingFields.detection  # the chance that he notices an unknown arc of her walk
    evader_sees: str = SettingFields.evader_sees
    upper_cost: NDArray[np.float64] | None = None  # [m] NaN where there is none; by default the network's

    unit: Unit = field(init=False)
    graph: Graph = field(init=False)  # the solvers' form, with true costs in ticks
    observed_unit: Unit = field(init=False)  # of the interdictor's figures
    observed_ticks: NDArray[np.int64] = field(init=False)  # [m]
    terms: Terms | None = field(init=False, default=None)  # None without delays and blocking costs

    @plain_interrupts()
    def __post_init__(self) -> None:
        for name in ("budget", "horizon", "cutoff_cost", *VARIANTS):
            check_setting(SettingFields, name, getattr(self, name))
        source, target = find_endpoints(self.network, self.source, self.target)
        network, known = self.network, self._known_flags()
        observed, upper = self._by_arc("observed_cost"), self._by_arc("upper_cost")
        self._check_his_costs(observed, upper)
        if network.zones is not None and not (usable := usable_arcs(network, source, target)).all():
            network, known = network.with_arcs(usable), known[usable]
            observed, upper = (None if costs is None else costs[usable] for costs in (observed, upper))
        unit = unit_for(network.cost, network.block_delay)
        # Copies, because to numba a read-only array is another type.
        ends, ticks = (network.tail.copy(), network.head.copy()), unit.ticks(network.cost)
        vars(self).update(
            network=network,
            source=network.nodes[source],
            target=network.nodes[target],
            budget=int(self.budget),
            horizon=int(self.horizon),
            detection=float(self.detection),
            known=tuple(np.flatnonzero(known).tolist()),
            unit=unit,
            graph=build_graph(len(network.nodes), *ends, ticks, source, target),
        )
        self._set_his_figures(observed, upper)
        self._check_connected()
        self._freeze()

    def with_information(
        self,
        known: tuple[int, ...],
        observed_cost: NDArray[np.float64] | None,
        name: str,
        upper_cost: NDArray[np.float64] | None = None,
    ) -> Instance:
        """A copy that shares the graph, which is not checked again. ``known`` must be ascending arc ids."""
        other = copy.copy(self)
        self._check_his_costs(observed_cost, upper_cost)
        vars(other).update(known=known, name=name)
        other._set_his_figures(observed_cost, self.network.upper_cost if upper_cost is None else upper_cost)
        return other

    def veiled(self, budget: int = 0) -> Instance:
        """A copy with this budget and nothing of what he knows. It is not checked again."""
        other, network = copy.copy(self), self.network
        if any(his is not None for his in (network.known, network.observed_cost, network.upper_cost)):
            network = replace(network, known=None, observed_cost=None, upper_cost=None)
        vars(other).update(network=network, budget=budget, known=())
        other._set_his_figures(None, None)
        return other

    def _set_his_figures(
        self, observed: NDArray[np.float64] | None, upper: NDArray[np.float64] | None
    ) -> None:
        """Observed and upper costs have a unit of their own, in which he counts the delays too."""
        network, unit, ticks, terms = self.network, self.unit, self.graph.cost, None
        upper = None if upper is None else _for_known_arcs(upper, self.known)
        if observed is not None or upper is not None:
            costs = network.cost if observed is None else observed
            unit = unit_for(costs if upper is None else np.fmax(costs, upper), network.block_delay)
            ticks = unit.ticks(costs)
        if has_delays(network) or has_block_costs(network):
            delay = [delay_ticks(delays(network), each) for each in (unit, self.unit)]
            terms = Terms(np.stack(delay), block_costs(network), self.budget)
        freeze_arrays([observed, upper, ticks, *(terms or ())])
        vars(self).update(
            observed_cost=observed, upper_cost=upper, observed_unit=unit, observed_ticks=ticks, terms=terms
        )

    def _known_flags(self) -> NDArray[np.bool_]:
        if self.known is None and self.network.known is not None:
            return self.network.known
        flags = np.zeros(self.network.arc_count, bool)
        for arc in () if self.known is None else self.known:
            check_integer("The id of a known arc", arc, 0, len(flags) - 1)
            flags[arc] = True
        return flags

    def _by_arc(self, name: str) -> NDArray[np.float64] | None:
        """A copy of the field with this name, or else the network's."""
        if getattr(self, name) is None:
            return getattr(self.network, name)
        costs = np.array(getattr(self, name), dtype=np.float64)
        if costs.shape != self.network.cost.shape:
            raise InputError(f"{name} needs one value for each of the {self.network.arc_count} arcs.")
        return costs

    def _check_his_costs(
        self, observed: NDArray[np.float64] | None, upper: NDArray[np.float64] | None
    ) -> None:
        if observed is not None:
            self.network.check_costs(observed, "observed_cost")
        if upper is not None:
            self.network.check_upper_costs(upper)

    def _freeze(self) -> None:
        freeze_arrays([*self.graph, *(self.terms or ()), *vars(self).values()])

    def __copy__(self) -> Instance:
        """It shares the arrays, which are frozen already."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()  # a copy's arrays are writable again

    def __repr__(self) -> str:
        return (
            f"Instance({self.network!r}, source={self.source!r}, target={self.target!r}, "
            f"budget={self.budget}, horizon={self.horizon}, {len(self.known)} arcs known)"
        )

    def _check_connected(self) -> None:
        if self.graph.from_source[self.graph.target] == INFINITE:
            raise SeparableError(
                f"No path leads from {self.source!r} to {self.target!r}. Choose other endpoints, "
                "or pass --undirected if each link runs both ways."
            )
        if self.cutoff_cost is not None:
            return
        size, cut = cheapest_cut(self.graph, cut_prices(self.network), self.budget)
        if size <= self.budget:
            arcs = ", ".join(self.network.arc_name(arc) for arc in cut[:12]) + (
                ", ..." if len(cut) > 12 else ""
            )
            raise SeparableError(
                f"A budget of {self.budget} can cut {self.source!r} off from {self.target!r}, by blocking "
                f"{arcs}. The largest budget that works is {size - 1}. Lower the budget, choose other "
                "endpoints, protect arcs (--protect-ends HOPS), let blocks delay arcs (--delay-factor), "
                "or price a round without a path (--cutoff-cost, cutoff_cost)."
            )


def _for_known_arcs(upper: NDArray[np.float64], known: tuple[int, ...]) -> NDArray[np.float64] | None:
    """None if no known arc has an upper cost."""
    kept = np.full(len(upper), np.nan)
    kept[list(known)] = upper[list(known)]
    return None if np.isnan(kept).all() else kept


def find_endpoints(network: Network, source: Hashable, target: Hashable) -> tuple[int, int]:
    """The positions of two distinct nodes."""
    ends = network.find(source, "source"), network.find(target, "target")
    if ends[0] == ends[1]:
        raise InputError(f"The source and the target are both {source!r}. Choose two different nodes.")
    return ends


def usable_arcs(network: Network, source: int, target: int) -> NDArray[np.bool_]:
    """[m] all but the arcs out of zones other than the source, and into zones other than the target."""
    tail, head, zones = network.tail, network.head, network.zones
    if zones is None:
        return np.ones(network.arc_count, bool)
    usable = (~zones[tail] | (tail == source)) & (~zones[head] | (head == target))
    if not usable.any():
        raise SeparableError(
            f"No path leads from {network.nodes[source]!r} to {network.nodes[target]!r} except through "
            "zones. Choose other endpoints."
        )
    return usable
