"""Sorting inside kernels, where most arrays hold a few dozen items."""

import numpy as np

from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.kernels.compiling import inlined_kernel, inner_kernel, kernel

VECTOR = 8  # words that the widest vector instructions take
_SHORT = 256


@inlined_kernel
def padded(count: int) -> int:
    """Rounded up to whole vectors. A short loop would otherwise spend most of its time on the odd items."""
    return (count + VECTOR - 1) & -VECTOR


@inner_kernel
def _shell_sort(keys: Ints, items: Ints) -> None:
    """Sort both in place by (key, item). This compiles far faster than numpy's sorts."""
    gap = 1
    while gap < len(keys) // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(keys)):
            key, item, slot = keys[index], items[index], index
            while slot >= gap and (keys[slot - gap], items[slot - gap]) > (key, item):
                keys[slot], items[slot] = keys[slot - gap], items[slot - gap]
                slot -= gap
            keys[slot], items[slot] = key, item
        gap //= 3


@inlined_kernel
def place_of(keys: Ints, index: int) -> int:
    """Where a stable sort puts this one of a few non-negative keys.

    Counting its predecessors has no branch to mispredict, and runs on vector instructions.
    """
    key, place = keys[index], 0
    for other in range(len(keys)):
        place += keys[other] - (other < index) < key
    return place


@kernel
def stable_order(keys: Ints) -> Ints:
    """The positions of these non-negative keys, by ascending key and then by position."""
    order = np.arange(len(keys))
    if len(keys) > _SHORT:
        _shell_sort(keys.copy(), order)
        return order
    for index in range(len(keys)):
        order[place_of(keys, index)] = index
    return order


@kernel
def reordered(items: Ints, order: Ints) -> Ints:
    """``items[order]``, which numba is slow to compile."""
    out = np.empty(len(order), np.int64)
    for place in range(len(order)):
        out[place] = items[order[place]]
    return out
