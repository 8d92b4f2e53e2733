"""Chains: arcs in series, joined at nodes that have one arc in and one arc out.

A path uses all of a chain or none of it. Known graphs on road networks are mostly chains.
"""

import numpy as np

from interdiction_gym.solvers.compiling import inlined_kernel, kernel
from interdiction_gym.solvers.graph import Flags, Graph, Ints, group_by


@inlined_kernel
def _is_link(graph: Graph, node: int) -> bool:
    entering, leaving = (
        graph.in_start[node + 1] - graph.in_start[node],
        graph.out_start[node + 1] - graph.out_start[node],
    )
    return entering == 1 and leaving == 1 and node != graph.source and node != graph.target


@kernel
def rings(graph: Graph) -> Ints:
    """[m] the next arc of each arc's chain. After the last comes the first."""
    following = np.arange(len(graph.tail))
    for first in range(len(following)):
        if not _is_link(graph, graph.tail[first]):
            arc = first
            while _is_link(graph, graph.head[arc]):
                following[arc] = graph.out_arcs[graph.out_start[graph.head[arc]]]
                arc = following[arc]
            following[arc] = first
    return following


@kernel
def contracted(graph: Graph, protected: Flags) -> Graph:
    """Each chain as its first unprotected arc by id, which is the one that a tie rule would remove.

    Arcs keep their ids. The others become loops at a spare node, where they can still fill the budget.
    """
    number, nodes = np.zeros(len(graph.from_source), np.int64), 1
    from_source = np.zeros(len(number) + 1, np.int64)
    for node in range(len(number)):
        if not _is_link(graph, node):
            number[node], from_source[nodes] = nodes, graph.from_source[node]
            nodes += 1
    fields = np.zeros((3, len(graph.tail)), np.int64)
    tail, head, cost = fields[0], fields[1], fields[2]
    for first in range(len(tail)):
        if number[graph.tail[first]]:
            arc, kept, length = first, first, graph.cost[first]
            while not number[graph.head[arc]]:
                arc = graph.out_arcs[graph.out_start[graph.head[arc]]]
                length += graph.cost[arc]
                if not protected[arc] and (protected[kept] or arc < kept):
                    kept = arc
            tail[kept], head[kept], cost[kept] = number[graph.tail[first]], number[graph.head[arc]], length
    (in_start, in_arcs), (out_start, out_arcs) = group_by(head, nodes), group_by(tail, nodes)
    return Graph(
        tail, head, cost, in_start, in_arcs, out_start, out_arcs, from_source[:nodes],
        number[graph.source], number[graph.target],
    )  # fmt: skip
