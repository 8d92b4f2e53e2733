"""Networks in the plane: street grids, scattered points, and the grids of Israeli and Wood."""

import math

import numpy as np
from scipy.spatial import KDTree

from interdiction_gym.errors import check_integer
from interdiction_gym.networks.generators.families import both_ways
from interdiction_gym.networks.network import Network
from interdiction_gym.runtime.limits import MAX_ARCS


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


_MAX_NEIGHBOURS = math.isqrt(MAX_ARCS // 2) - 1  # so that one node more than this still fits


def geometric(rng: np.random.Generator, nodes: int = 400, neighbours: int = 8) -> Network:
    """Random points in a square, each linked both ways to its nearest neighbours.

    There is one point per unit of area. An arc costs its length times its own random factor from 25 to 75,
    rounded up to a whole number.
    """
    check_integer("neighbours", neighbours, 1, _MAX_NEIGHBOURS)
    most_nodes = MAX_ARCS // (2 * neighbours)
    check_integer(f"nodes (with neighbours={neighbours})", nodes, neighbours + 1, most_nodes)
    positions = rng.random((nodes, 2)) * math.sqrt(nodes)
    nearest = KDTree(positions).query(positions, neighbours + 1)[1][:, 1:]  # the first is the point itself
    tail, head = both_ways(np.repeat(np.arange(nodes), neighbours), nearest.ravel())
    length = np.linalg.norm(positions[tail] - positions[head], axis=1)
    cost = np.ceil(length * rng.uniform(25, 75, len(tail)))
    return Network(range(nodes), tail, head, cost, positions=positions)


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
