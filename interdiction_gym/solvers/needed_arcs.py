"""Which arcs of a blocked set do the work. The rest only fill the budget."""

from collections.abc import Sequence

import numpy as np

from interdiction_gym.solvers.graph import Graph
from interdiction_gym.solvers.paths import shortest_path


def needed_arcs(graph: Graph, blocked: Sequence[int]) -> list[int]:
    """A subset that leaves as long a shortest path, and from which no further arc can be dropped."""
    needed, length = list(blocked), shortest_path(graph, np.array(blocked, np.int64))[0]
    for arc in blocked:
        rest = [other for other in needed if other != arc]
        if shortest_path(graph, np.array(rest, np.int64))[0] == length:
            needed = rest
    return needed
