"""Which arcs of a blocked set do the work. The rest only fill the budget."""

from collections.abc import Sequence

import numpy as np

from interdiction_gym.solvers.graph import Graph, Ints
from interdiction_gym.solvers.paths import shortest_path
from interdiction_gym.solvers.terms import under_block


def needed_arcs(graph: Graph, blocked: Sequence[int], delay: Ints | None = None) -> list[int]:
    """A subset that leaves as long a shortest path, and from which no further arc can be dropped."""

    def length_left(arcs: Sequence[int]) -> int:
        return shortest_path(*under_block(graph, delay, np.array(arcs, np.int64)))[0]

    needed, length = list(blocked), length_left(blocked)
    for arc in blocked:
        rest = [other for other in needed if other != arc]
        if length_left(rest) == length:
            needed = rest
    return needed
