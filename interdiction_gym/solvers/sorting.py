"""Sorting inside kernels, where most arrays hold a few dozen items."""

import numpy as np

from interdiction_gym.solvers.compiling import inner_kernel, kernel
from interdiction_gym.solvers.graph import Ints

_SHORT = 256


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


@kernel
def stable_order(keys: Ints) -> Ints:
    """The positions of these non-negative keys, by ascending key and then by position."""
    order = np.arange(len(keys))
    if len(keys) > _SHORT:
        _shell_sort(keys.copy(), order)
        return order
    # Counting each key's predecessors has no branch to mispredict, and runs on vector instructions.
    for index in range(len(keys)):
        key, place = keys[index], 0
        for other in range(len(keys)):
            place += keys[other] - (other < index) < key
        order[place] = index
    return order


@kernel
def reordered(items: Ints, order: Ints) -> Ints:
    """``items[order]``, which numba is slow to compile."""
    out = np.empty(len(order), np.int64)
    for place in range(len(order)):
        out[place] = items[order[place]]
    return out
