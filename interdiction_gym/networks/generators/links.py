"""Two-way links as arcs."""

import numpy as np
from numpy.typing import NDArray


def both_ways(
    one: NDArray[np.int64], other: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The tails and heads of one arc each way between the linked nodes, sorted by tail and then head."""
    base = max(one.max(), other.max()) + 1
    arcs = np.sort(np.concatenate([one * base + other, other * base + one]))
    is_new = np.ones(len(arcs), bool)
    is_new[1:] = arcs[1:] != arcs[:-1]
    return np.divmod(arcs[is_new], base)
