"""One game's fixed data."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError, check_integer, check_number, plain_interrupts
from interdiction_gym.limits import MAX_BUDGET, MAX_HORIZON
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.ticks import Unit
from interdiction_gym.solvers.cuts import minimum_cut
from interdiction_gym.solvers.graph import INFINITE, build_graph

if TYPE_CHECKING:
    from interdiction_gym.solvers.graph import Graph


class SeparableError(InputError):
    """The endpoints are not connected, or the budget can separate them. Generators redraw on this."""


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A network with endpoints, a budget, a horizon and the interdictor's initial information.

    Raises InputError unless the target can be reached and, without ``cutoff_cost``, unless no
    ``budget`` unprotected arcs separate the endpoints (the paper's assumption A2).
    """

    network: Network
    source: Hashable  # node names
    target: Hashable
    budget: int
    horizon: int
    known: tuple[int, ...] = ()  # ids of the arcs known at the start, ascending
    observed_cost: NDArray[np.float64] | None = None  # [m] what the interdictor takes each cost to be
    cutoff_cost: float | None = None  # the cost of a round without a path
    name: str = ""

    unit: Unit = field(init=False)
    graph: Graph = field(init=False)  # the solvers' form, with true costs in ticks
    observed_ticks: NDArray[np.int64] = field(init=False)  # [m]

    @plain_interrupts()
    def __post_init__(self) -> None:
        network = self.network
        check_integer("budget", self.budget, 0, MAX_BUDGET)
        check_integer("horizon", self.horizon, 1, MAX_HORIZON)
        if self.cutoff_cost is not None:
            check_number("cutoff_cost", self.cutoff_cost, 0)
        for arc in self.known:
            check_integer("The id of a known arc", arc, 0, network.arc_count - 1)
        source, target = find_endpoints(network, self.source, self.target)
        unit = Unit.of(network.cost)
        graph = solver_graph(network, unit.ticks(network.cost), source, target)
        settled = {
            "source": network.nodes[source],
            "target": network.nodes[target],
            "budget": int(self.budget),
            "horizon": int(self.horizon),
            "known": tuple(sorted({int(arc) for arc in self.known})),
            "unit": unit,
            "graph": graph,
            "observed_ticks": graph.cost,
        }
        if self.observed_cost is not None:
            observed = np.array(self.observed_cost, dtype=np.float64)
            if observed.shape != network.cost.shape:
                raise InputError(f"observed_cost needs one value for each of the {network.arc_count} arcs.")
            network.check_costs(observed, "observed_cost")
            settled |= {"observed_cost": observed, "observed_ticks": Unit.of(observed).ticks(observed)}
        for name, value in settled.items():
            object.__setattr__(self, name, value)
        self._check_connected()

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
        size, cut = minimum_cut(self.graph, self.network.protected.copy(), self.budget)
        if size <= self.budget:
            arcs = ", ".join(self.network.arc_name(arc) for arc in cut[:12]) + (", ..." if size > 12 else "")
            raise SeparableError(
                f"A budget of {self.budget} can cut {self.source!r} off from {self.target!r}, by blocking "
                f"{arcs}. The largest budget that works is {size - 1}. Lower the budget, choose other "
                "endpoints, protect arcs (--protect-ends HOPS), or price a round without a path "
                "(--cutoff-cost, cutoff_cost)."
            )


def find_endpoints(network: Network, source: Hashable, target: Hashable) -> tuple[int, int]:
    """The positions of two distinct nodes."""
    ends = network.find(source, "source"), network.find(target, "target")
    if ends[0] == ends[1]:
        raise InputError(f"The source and the target are both {source!r}. Choose two different nodes.")
    return ends


def solver_graph(network: Network, ticks: NDArray[np.int64], source: int, target: int) -> Graph:
    # Copies, because read-only arrays are another type to numba, which would compile everything twice.
    return build_graph(len(network.nodes), network.tail.copy(), network.head.copy(), ticks, source, target)
