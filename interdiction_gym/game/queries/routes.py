"""Paths with their costs in ticks, one at a time and packed as kernels pass them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from interdiction_gym.game.state import Arcs, named
from interdiction_gym.solvers.graph import INFINITE, Ints

LARGEST_PACKED_COST = INFINITE // 2  # only a cut-off cost can exceed this, and it is packed as this


class Route(NamedTuple):
    cost: int
    path: Arcs


def pack(routes: Iterable[tuple[int, Arcs]]) -> Ints:
    """One array that holds the cost, the number of arcs and the arcs of each in turn."""
    numbers: list[int] = []
    for cost, arcs in routes:
        numbers += (cost if cost < LARGEST_PACKED_COST else LARGEST_PACKED_COST, len(arcs))
        numbers += arcs
    return np.array(numbers, np.int64)


def unpack(packed: Ints) -> list[Route]:
    numbers, routes, at = tuple(packed.tolist()), [], 0
    while at < len(numbers):
        cost, hops = numbers[at : at + 2]
        at += 2 + hops
        routes.append(named(Route, (cost, numbers[at - hops : at])))
    return routes


class PackedRoutes:
    """Routes on their way from one kernel to the next. Only those that are asked for are unpacked.

    With no path at all she is cut off, and the only route has no arcs and costs ``cutoff``.
    """

    def __init__(self, packed: Ints, cutoff: int) -> None:
        self.packed, self._cutoff = packed if len(packed) else pack([(cutoff, ())]), cutoff
        self._numbers = numbers = tuple(self.packed.tolist())
        starts, at, end = [], 0, len(numbers)
        while at < end:
            starts.append(at)
            at += 2 + numbers[at + 1]
        self._starts = starts

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: int) -> Route:
        numbers, at = self._numbers, self._starts[index]
        path = numbers[at + 2 : at + 2 + numbers[at + 1]]
        return Route(numbers[at] if path else self._cutoff, path)

    @property
    def paths(self) -> list[Arcs]:
        numbers = self._numbers
        return [numbers[at + 2 : at + 2 + numbers[at + 1]] for at in self._starts]

    def after(self, behind: Arcs) -> "PackedRoutes":
        """Each as the end of a walk that began with these arcs, which add nothing to its cost."""
        if not behind:
            return self
        routes = map(self.__getitem__, range(len(self)))
        return PackedRoutes(pack((cost, behind + path) for cost, path in routes), self._cutoff)

    def first(self, count: int) -> "PackedRoutes":
        return self if count >= len(self) else PackedRoutes(self.packed[: self._starts[count]], self._cutoff)

    def starting_at(self, index: int) -> "PackedRoutes":
        return PackedRoutes(self.packed[self._starts[index] :], self._cutoff)
