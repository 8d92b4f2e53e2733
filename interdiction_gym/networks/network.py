"""A directed multigraph with costs, held as arrays."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.runtime.limits import MAX_ARCS, MAX_BLOCK_COST

BLOCK_COST_RANGE = f"a whole number from 1 to {MAX_BLOCK_COST:,}"
_ARC_FIELDS = {"tail": np.int64, "head": np.int64, "cost": np.float64, "protected": bool, "known": bool}
_ARC_FIELDS |= {"block_delay": np.float64, "block_cost": np.int64, "observed_cost": np.float64}
_ARC_FIELDS |= {"upper_cost": np.float64}


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Arcs by id, which is their position in the arrays. An undirected edge is two arcs.

    Raises InputError for a cost that is negative, NaN or infinite, for a delay, a blocking cost or an
    upper cost out of its range, and for no arcs or too many.
    """

    nodes: Sequence[Hashable]  # [n] names
    tail: NDArray[np.int64]  # [m] positions in nodes
    head: NDArray[np.int64]  # [m]
    cost: NDArray[np.float64]  # [m] in the user's units
    protected: NDArray[np.bool_] = field(default=None)  # type: ignore[arg-type]  # [m] never blocked
    known: NDArray[np.bool_] | None = None  # [m] initial information, if the graph names it
    zones: NDArray[np.bool_] | None = None  # [n] nodes that may be endpoints but not passed through
    positions: NDArray[np.float64] | None = None  # [n, 2] x and y for drawing; NaN where unknown
    source: Hashable | None = None  # endpoints, if the graph names them
    target: Hashable | None = None
    labels: Sequence[str | None] = ()  # by position in nodes: second names, which ``find`` tries last
    block_delay: NDArray[np.float64] | None = None  # [m] added to a blocked arc's cost; NaN if it is removed
    block_cost: NDArray[np.int64] | None = None  # [m] how much of the budget a block takes, from 1
    observed_cost: NDArray[np.float64] | None = None  # [m] what the interdictor takes each cost to be
    upper_cost: NDArray[np.float64] | None = None  # [m] the same for a known arc until it is walked; or NaN

    def __post_init__(self) -> None:
        arcs = len(self.tail)
        if not 0 < arcs <= MAX_ARCS:
            raise InputError(f"The network has {arcs:,} arcs. Give one with 1 to {MAX_ARCS:,}.")
        object.__setattr__(self, "nodes", tuple(self.nodes))
        if self.protected is None:
            object.__setattr__(self, "protected", np.zeros(arcs, bool))
        if self.block_cost is not None:
            _check_block_costs(_by_arc("block_cost", self.block_cost, np.float64, arcs))
        for name, dtype in _ARC_FIELDS.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _by_arc(name, getattr(self, name), dtype, arcs))
        # Compiled code does not check its indices.
        if min(self.tail.min(), self.head.min()) < 0 or max(self.tail.max(), self.head.max()) >= len(
            self.nodes
        ):
            raise InputError(f"tail and head must be positions in nodes, from 0 to {len(self.nodes) - 1}.")
        self.check_costs(self.cost, "cost")
        if self.observed_cost is not None:
            self.check_costs(self.observed_cost, "observed_cost")
        if self.block_delay is not None:
            self.check_costs(np.where(np.isnan(self.block_delay), 0, self.block_delay), "block_delay")
        if self.upper_cost is not None:
            self.check_upper_costs(self.upper_cost)
        for name in ("zones", "positions"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, np.array(getattr(self, name)))
        freeze_arrays(vars(self).values())

    def __copy__(self) -> Network:
        """It shares the arrays, which are frozen already."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        freeze_arrays(state.values())  # a copy's arrays are writable again

    def __repr__(self) -> str:
        return f"Network({len(self.nodes)} nodes, {self.arc_count} arcs)"

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    def check_costs(self, costs: NDArray[np.float64], what: str) -> None:
        bad = np.flatnonzero(~((costs >= 0) & (costs < 1e300)))
        if len(bad):
            remedy = "Costs must be finite and not negative: correct it or remove the arc."
            if 0 < costs[bad[0]] < np.inf:
                remedy = "Costs must be below 1e300: use a larger unit, or remove the arc if it is closed."
            raise InputError(f"Arc {self.arc_name(bad[0])} has {what} {costs[bad[0]]}. {remedy}")

    def check_upper_costs(self, upper: NDArray[np.float64]) -> None:
        """NaN stands for an arc without one."""
        self.check_costs(np.where(np.isnan(upper), 0, upper), "upper_cost")
        if len(bad := np.flatnonzero(upper < self.cost)):
            raise InputError(
                f"Arc {self.arc_name(bad[0])} has upper_cost {upper[bad[0]]}, below its cost of "
                f"{self.cost[bad[0]]}. Give at least the cost, or no upper cost."
            )

    def ends(self, arc: int) -> tuple[Hashable, Hashable]:
        """The names of an arc's tail and head."""
        return self.nodes[self.tail[arc]], self.nodes[self.head[arc]]

    def arc_name(self, arc: int) -> str:
        return "{} -> {}".format(*self.ends(arc))

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    def find(self, node: Hashable, role: str = "node") -> int:
        """A node's position. 10 and "10" find each other, unless both exist."""
        if isinstance(node, Hashable) and node in self._index:
            return self._index[node]
        for index, name in enumerate(self.nodes):
            if str(name) == str(node).strip():
                return index
        labelled = [index for index, label in enumerate(self.labels) if label == str(node).strip()]
        if len(labelled) == 1:
            return labelled[0]
        if labelled:
            raise InputError(
                f"The {role} {node!r} is the label of {len(labelled):,} nodes. Give one's id instead: "
                f"{', '.join(str(self.nodes[index]) for index in labelled[:12])}."
            )
        choices = (*self.nodes, *filter(None, self.labels))
        raise InputError(f"The {role} {node!r} is not a node of the network. {suggestion(node, choices)}")

    def with_arcs(self, keep: NDArray[np.bool_]) -> Network:
        """The network with these arcs alone, numbered afresh in the same order."""
        kept = {name: getattr(self, name)[keep] for name in _ARC_FIELDS if getattr(self, name) is not None}
        return replace(self, **kept)


def _by_arc(name: str, values: Any, dtype: type, length: int) -> NDArray[Any]:
    array: NDArray[Any] = np.array(values, dtype=dtype)
    if array.shape != (length,):
        raise InputError(f"{name} has shape {array.shape}. Give one value for each of the {length} arcs.")
    return array


def bad_block_costs(costs: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which of these are not ``BLOCK_COST_RANGE``."""
    return ~((costs >= 1) & (costs <= MAX_BLOCK_COST) & (costs == np.floor(costs)))


def _check_block_costs(costs: NDArray[np.float64]) -> None:
    """Comes before the cast to integers, which would drop a fraction."""
    if len(bad := np.flatnonzero(bad_block_costs(costs))):
        raise InputError(f"Arc {bad[0]} has block_cost {costs[bad[0]]:g}. Give {BLOCK_COST_RANGE}.")


def freeze_arrays(values: Iterable[Any]) -> None:
    """So that no player can change a later game."""
    for value in values:
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
