"""Street grids."""

import math

import numpy as np

from interdiction_gym.errors import check_integer
from interdiction_gym.limits import MAX_ARCS
from interdiction_gym.networks.generators.links import both_ways
from interdiction_gym.networks.network import Network


def grid(rng: np.random.Generator, nodes: int = 400) -> Network:
    """A square grid with diagonals, so that an inner node has eight neighbours.

    The last row may be short. Each link is two arcs with independent whole costs, from 1 to 100 along
    a side and from 1 to 141 along a diagonal.
    """
    check_integer("nodes", nodes, 4, MAX_ARCS // 8)
    width = math.isqrt(nodes - 1) + 1
    row, column = np.divmod(np.arange(nodes), width)
    across, down = np.array([1, -1, 0, 1]), np.array([0, 1, 1, 1])
    next_column = column[:, None] + across
    neighbour = (row[:, None] + down) * width + next_column
    inside = (next_column >= 0) & (next_column < width) & (neighbour < nodes)
    tail, head = both_ways(np.nonzero(inside)[0], neighbour[inside])
    diagonal = (row[tail] != row[head]) & (column[tail] != column[head])
    cost = rng.integers(1, np.where(diagonal, 141, 100) + 1).astype(float)
    return Network(range(nodes), tail, head, cost, positions=np.column_stack([column, row]).astype(float))
