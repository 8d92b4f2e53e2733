"""The grids of the shortest-path interdiction literature, after Israeli and Wood."""

import math

import numpy as np

from interdiction_gym.errors import check_integer
from interdiction_gym.limits import MAX_ARCS
from interdiction_gym.networks.network import Network

_MOST_COST = 10**9
_STEPS = np.array([(1, -1), (1, 0), (1, 1), (0, -1), (0, 1)])  # across and down


def israeli_wood(rng: np.random.Generator, side: int = 10, max_cost: int = 10, max_delay: int = 5) -> Network:
    """A square grid with delays, crossed from left to right.

    Each node has arcs to its three right-hand neighbours, and in inner columns up and down. Costs and
    delays are whole numbers from 1. Free, protected arcs join the source to the first column and the last
    column to the target.
    """
    check_integer("side", side, 2, math.isqrt(MAX_ARCS // len(_STEPS)))
    check_integer("max_cost", max_cost, 1, _MOST_COST)
    check_integer("max_delay", max_delay, 1, _MOST_COST)
    column, row = np.divmod(np.arange(side**2), side)
    next_column, next_row = column[:, None] + _STEPS[:, 0], row[:, None] + _STEPS[:, 1]
    inside = (column[:, None] < side - 1) & (next_column > 0) & (next_row >= 0) & (next_row < side)
    # The source is node 0, so the grid's nodes count from 1.
    tail, head = np.nonzero(inside)[0] + 1, (next_column * side + next_row)[inside] + 1
    first, target, middle = np.arange(1, side + 1), side**2 + 1, (side - 1) / 2
    cost, delay = (rng.integers(1, most + 1, len(tail)).astype(float) for most in (max_cost, max_delay))
    return Network(
        range(target + 1),
        np.concatenate([np.zeros(side, np.int64), tail, first + side * (side - 1)]),
        np.concatenate([first, head, np.full(side, target)]),
        np.pad(cost, side),
        protected=np.pad(np.zeros(len(tail), bool), side, constant_values=True),
        block_delay=np.pad(delay, side, constant_values=np.nan),
        positions=np.vstack([(-1, middle), np.column_stack([column, row]), (side, middle)]),
        source=0,
        target=target,
    )
