"""Networks of scattered points."""

import math

import numpy as np
from scipy.spatial import KDTree

from interdiction_gym.errors import check_integer
from interdiction_gym.limits import MAX_ARCS
from interdiction_gym.networks.generators.links import both_ways
from interdiction_gym.networks.network import Network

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
