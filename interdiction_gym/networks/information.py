"""What the interdictor knows at the start, and what he takes other arcs to cost (Section 6.1)."""

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, new_labels, search, trace
from interdiction_gym.solvers.kernels.compiling import as_int, kernel

PATHS = 5


@kernel
def _on_penalised_paths(graph: Graph, penalised: Flags, penalty: int) -> Flags:
    """[m] the arcs of the shortest path under each row of penalties. ``graph.cost`` is overwritten."""
    cost, labels = graph.cost.copy(), new_labels(graph)
    closed, found = np.zeros(len(cost), np.bool_), np.zeros(len(cost), np.bool_)
    for row in range(len(penalised)):
        for arc in range(len(cost)):
            graph.cost[arc] = cost[arc] + penalty * penalised[row, arc]
        search(graph, closed, graph.source, as_int(INFINITE), labels)
        for arc in labels.hops[: trace(graph, labels, graph.source, labels.hops, as_int(0))]:
            found[arc] = True
    return found


def draw_known(graph: Graph, rng: np.random.Generator, paths: int = PATHS) -> tuple[int, ...]:
    """The arcs of some shortest paths, each found after adding M to about half of the costs.

    The paper's M = 10^4 exceeds the cost of any of its paths. This M does so at any scale of costs.
    The target must be reachable.
    """
    nodes, largest = len(graph.from_source), int(graph.cost.max())
    # On a large network the last digits go, so that a path with M on every arc still fits in int64.
    divisor = 2 * nodes**2 * largest // INFINITE + 1
    # Penalties only lengthen paths, so the distances still guide the search, unless costs were divided.
    guide = graph.from_source if divisor == 1 else np.zeros(nodes, np.int64)
    divided = graph._replace(cost=graph.cost // divisor, from_source=guide)
    penalised, penalty = rng.random((paths, len(graph.tail))) < 0.5, (nodes - 1) * (largest // divisor) + 1
    return tuple(_on_penalised_paths(divided, penalised, penalty).nonzero()[0].tolist())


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
