"""Arcs that the search need not branch on: those of a chain, and those that a better arc covers.

A chain is arcs in series, joined at nodes that have one arc in and one arc out. A path uses all of it or
none, and known graphs on road networks are mostly chains. An arc is covered if every path through it also
uses the better one.
"""

import numpy as np

from interdiction_gym.solvers.graph import Flags, Graph, Ints, group_by
from interdiction_gym.solvers.kernels.compiling import inlined_kernel, inner_kernel, kernel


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


_LONGEST_CHAIN = 64  # also ends a walk round a cycle


@inner_kernel
def _only_arc_into(graph: Graph, node: int) -> int:
    only = node != graph.source and graph.in_start[node + 1] - graph.in_start[node] == 1
    return graph.in_arcs[graph.in_start[node]] if only else -1


@inner_kernel
def _only_arc_out_of(graph: Graph, node: int) -> int:
    only = node != graph.target and graph.out_start[node + 1] - graph.out_start[node] == 1
    return graph.out_arcs[graph.out_start[node]] if only else -1


@inner_kernel
def fix_for_value(graph: Graph, protected: Flags, fixed: Flags) -> None:
    """Some optimal set avoids the arcs fixed here. Of arcs in series the first is kept, never none."""
    for arc in range(len(graph.tail)):
        before, after = _only_arc_into(graph, graph.tail[arc]), _only_arc_out_of(graph, graph.head[arc])
        merges = _only_arc_into(graph, graph.head[arc]) < 0
        fixed[arc] = (
            protected[arc]
            or (before >= 0 and not protected[before])
            or (after >= 0 and merges and not protected[after])
        )


@inner_kernel
def fix_for_ties(graph: Graph, protected: Flags, fixed: Flags) -> None:
    """The first optimal set holds an arc fixed here only as padding, beside an earlier one covering it."""
    for arc in range(len(graph.tail)):
        fixed[arc] = protected[arc]
        before = after = arc
        for _ in range(_LONGEST_CHAIN):
            if fixed[arc] or max(before, after) < 0:
                break
            before = _only_arc_into(graph, graph.tail[before]) if before >= 0 else -1
            after = _only_arc_out_of(graph, graph.head[after]) if after >= 0 else -1
            fixed[arc] = (0 <= before < arc and not protected[before]) or (
                0 <= after < arc and not protected[after]
            )
