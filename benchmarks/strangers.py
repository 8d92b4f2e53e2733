"""Interdictors whom no shipped evader has met, in training, in selection or as a model."""

from collections import Counter

import networkx as nx

import interdiction_gym as ig


def recent(position: ig.Position) -> list[int]:
    """Blocks the cheapest arc of each of her latest walks, and fills the budget with most vital arcs."""
    blockable, cost = set(position.blockable), position.instance.observed_ticks
    walks = [blockable.intersection(path) for path in reversed(position.paths)]
    cheapest = [min(walk, key=lambda arc: (cost[arc], arc)) for walk in walks if walk]
    return list(dict.fromkeys([*cheapest, *position.most_vital()]))[: position.instance.budget]


def central(position: ig.Position) -> list[int]:
    """Blocks the known arcs that most of the ten cheapest known paths use, and of those the cheapest."""
    instance, graph, uses = position.instance, nx.DiGraph(), dict.fromkeys(position.blockable, 0)
    graph.add_nodes_from([instance.source, instance.target])
    for arc in sorted(position.known):
        graph.add_edge(*instance.network.ends(arc), cost=instance.observed_ticks[arc], id=arc)
    if nx.has_path(graph, instance.source, instance.target):
        paths = nx.shortest_simple_paths(graph, instance.source, instance.target, weight="cost")
        for _, nodes in zip(range(10), paths, strict=False):
            for edge in nx.utils.pairwise(nodes):
                if (arc := graph.edges[edge]["id"]) in uses:
                    uses[arc] += 1
    return sorted(uses, key=lambda arc: (-uses[arc], instance.observed_ticks[arc]))[: instance.budget]


def hubs(position: ig.Position) -> list[int]:
    """Blocks the known arcs whose two nodes have the most known arcs, and of those the cheapest."""
    ends, cost = position.instance.network.ends, position.instance.observed_ticks
    degree = Counter(node for arc in position.known for node in ends(arc))
    ranked = sorted(position.blockable, key=lambda arc: (-sum(degree[node] for node in ends(arc)), cost[arc]))
    return ranked[: position.instance.budget]
