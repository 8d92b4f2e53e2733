"""What the interdictor knows at the start, and what he takes other arcs to cost (Section 6.1)."""

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.graph import INFINITE, Graph
from interdiction_gym.solvers.paths import shortest_path

PATHS = 5


def draw_known(graph: Graph, rng: np.random.Generator) -> tuple[int, ...]:
    """The arcs of five shortest paths, each found after adding M to about half of the costs.

    The paper's M = 10^4 exceeds the cost of any of its paths. This M does so at any scale of costs.
    The target must be reachable.
    """
    nodes, arcs = len(graph.from_source), len(graph.tail)
    # On a large network the last digits go, so that a path with M on every arc still fits in int64.
    cost = graph.cost // (2 * nodes**2 * int(graph.cost.max()) // INFINITE + 1)
    penalty = (nodes - 1) * int(cost.max()) + 1
    unguided = graph._replace(from_source=np.zeros(nodes, np.int64))
    known: set[int] = set()
    for penalised in rng.random((PATHS, arcs)) < 0.5:
        modified = unguided._replace(cost=cost + penalty * penalised)
        known.update(shortest_path(modified, np.empty(0, np.int64))[1].tolist())
    return tuple(sorted(known))


def draw_observed(
    cost: NDArray[np.float64], known: tuple[int, ...], noise: float, rng: np.random.Generator
) -> NDArray[np.float64] | None:
    """[m] true for the known arcs, and uniform within a share ``noise`` of the truth for the others.

    None without noise. It takes one number from ``rng`` either way, so later draws do not depend on noise.
    """
    seed = rng.integers(2**63)
    if not noise:
        return None
    factor = np.random.default_rng(seed).uniform(1 - noise, 1 + noise, len(cost))
    factor[list(known)] = 1
    return cost * factor
