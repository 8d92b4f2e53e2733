"""The Barabasi-Albert graphs of the paper's Section 6.1."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import check_integer
from interdiction_gym.limits import MAX_ARCS
from interdiction_gym.networks.generators.links import both_ways
from interdiction_gym.networks.network import Network
from interdiction_gym.solvers.compiling import as_int, kernel
from interdiction_gym.solvers.graph import Ints

_BLOCK = 512  # random numbers drawn at a time

_MAX_CORE = math.isqrt(MAX_ARCS)  # the core is a complete graph


def ba(rng: np.random.Generator, nodes: int = 50, links: int = 5, core: int | None = None) -> Network:
    """The paper's Barabasi-Albert graphs, grown by preferential attachment.

    It starts from a complete graph on ``core`` nodes (the paper's m0; by default ``links``). Each further
    node links to ``links`` (m) distinct others. A link is two arcs with independent costs from 0 to 100.
    """
    check_integer("links", links, 1, _MAX_CORE)
    core = max(links, 2) if core is None else core
    check_integer(f"core (with links={links})", core, max(links, 2), _MAX_CORE)
    most_added = (MAX_ARCS - core * (core - 1)) // (2 * links)
    check_integer(f"nodes (with links={links} and core={core})", nodes, core, core + most_added)
    # A node appears here once for each of its links, so a uniform pick is proportional to degree.
    first = [node for link in combinations(range(core), 2) for node in link]
    ends = np.empty(len(first) + 2 * links * (nodes - core), np.int64)
    ends[: len(first)], filled = first, len(first)
    while filled < len(ends):
        filled = _attach(ends, filled, int(core), int(links), rng.random(_BLOCK))
    tail, head = both_ways(ends[::2], ends[1::2])
    return Network(range(nodes), tail, head, rng.integers(0, 101, len(tail)).astype(float))


@kernel
def _attach(ends: Ints, filled: int, core: int, links: int, fractions: NDArray[np.float64]) -> int:
    """Add links to ``ends[:filled]`` until it is full or the fractions run out. Returns the new length."""
    for fraction in fractions:
        if filled == len(ends):
            break
        added, begun = divmod(filled - core * (core - 1), 2 * links)
        earlier = filled - begun  # where this node's own links start
        other, is_new = ends[as_int(fraction * earlier)], True
        for place in range(earlier, filled, 2):
            is_new &= ends[place] != other
        if is_new:
            place = filled  # keep this node's links in ascending order
            while place > earlier and ends[place - 2] > other:
                ends[place], place = ends[place - 2], place - 2
            ends[place], ends[filled + 1] = other, core + added
            filled += 2
    return filled
