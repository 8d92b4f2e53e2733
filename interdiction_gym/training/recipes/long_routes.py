"""Long, sparse routes to train on, which are neither of the kinds of graph in transfer-v1."""

from itertools import permutations

import networkx as nx
import numpy as np


def band(rng: np.random.Generator, nodes: int = 60, reach: int = 5, bends: int = 0) -> nx.DiGraph:
    """A line of nodes, each linked to some of the next ``reach`` by a chain of up to ``bends`` more."""
    graph = nx.DiGraph(source=0, target=nodes - 1)
    for tail in range(nodes - 1):
        for head in range(tail + 1, min(tail + reach + 1, nodes)):
            if tail == 0 or head == nodes - 1 or rng.random() < 0.7:
                stops = [tail, *((tail, head, bend) for bend in range(rng.integers(bends + 1))), head]
                cost = (head - tail) * rng.uniform(0.3, 1) * rng.dirichlet(np.ones(len(stops) - 1))
                for ends, part in zip(nx.utils.pairwise(stops), cost, strict=True):
                    graph.add_edge(*ends, cost=round(5 * part, 2))
    return graph


def ring(rng: np.random.Generator, nodes: int = 150, reach: int = 5, stretch: float = 0.0) -> nx.DiGraph:
    """A ring of nodes, each linked both ways to most of the next ``reach``. Endpoints are drawn.

    A link that skips d nodes costs a uniform draw, plus ``stretch`` times d.
    """
    graph = nx.DiGraph()
    for node in range(nodes):
        for step in range(1, reach + 1):
            if step == 1 or rng.random() < 0.8:
                for ends in permutations((node, (node + step) % nodes)):
                    graph.add_edge(*ends, cost=round(20 * (rng.uniform(0.01, 1) + stretch * step), 1))
    return graph
