"""The Barabasi-Albert graphs of the paper's Section 6.1."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from interdiction_gym.errors import check_integer
from interdiction_gym.limits import MAX_ARCS
from interdiction_gym.networks.generators.links import both_ways
from interdiction_gym.networks.network import Network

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
    ends = [node for link in combinations(range(core), 2) for node in link]
    fractions = _fractions(rng)
    for node in range(core, nodes):
        chosen: set[int] = set()
        while len(chosen) < links:
            chosen.add(ends[int(next(fractions) * len(ends))])
        for other in sorted(chosen):
            ends += (other, node)
    tail, head = both_ways(np.array(ends[::2]), np.array(ends[1::2]))
    return Network(range(nodes), tail, head, rng.integers(0, 101, len(tail)).astype(float))


def _fractions(rng: np.random.Generator) -> Iterator[float]:
    """Drawn in blocks, since one call of the generator costs as much as fifty numbers."""
    while True:
        yield from rng.random(512).tolist()
