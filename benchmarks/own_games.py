"""A generator and a feedback rule as a user would write them: those of the README and of the manual."""

import networkx as nx
import numpy as np

import interdiction_gym as ig

Walks = tuple[tuple[int, ...], ...]


def small_world(rng: np.random.Generator, nodes: int = 30) -> nx.Graph:
    graph = nx.connected_watts_strogatz_graph(nodes, k=6, p=0.2, seed=int(rng.integers(2**31)))
    nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 100)) for edge in graph.edges}, "cost")
    return graph


class Forget:
    """The interdictor forgets an arc that the evader has not walked for three rounds."""

    def __call__(self, instance: ig.Instance, walks: Walks) -> set[int]:
        return set(instance.known if len(walks) < 3 else ()).union(*walks[-3:])

    def merge_key(self, instance: ig.Instance, walks: Walks) -> Walks:
        return walks[-3:]
