"""Arcs that the search need not branch on, because every path through them also uses a better arc."""

from interdiction_gym.solvers.compiling import inner_kernel
from interdiction_gym.solvers.graph import Flags, Graph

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
