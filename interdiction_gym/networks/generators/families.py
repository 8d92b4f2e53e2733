"""The three families of the paper's Section 6.1: layered, uniform and Barabasi-Albert graphs."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError, check_integer, check_number
from interdiction_gym.networks.instance import SeparableError
from interdiction_gym.networks.network import Network
from interdiction_gym.runtime.limits import MAX_ARCS
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.kernels.compiling import as_int, kernel


def both_ways(
    one: NDArray[np.int64], other: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The tails and heads of one arc each way between the linked nodes, sorted by tail and then head."""
    base = max(one.max(), other.max()) + 1
    arcs = np.sort(np.concatenate([one * base + other, other * base + one]))
    is_new = np.ones(len(arcs), bool)
    is_new[1:] = arcs[1:] != arcs[:-1]
    return np.divmod(arcs[is_new], base)


_MAX_NODES = 2_000  # every pair of nodes is tried


def layered(
    rng: np.random.Generator, layers: int = 10, min_width: int = 4, max_width: int = 6, p: float = 0.5
) -> Network:
    """The paper's layered graphs, with the source alone in the first layer and the target in the last.

    An arc that advances d layers exists with probability p / d, and costs a whole number from 0 to 100 d.
    The source reaches all of the second layer, and all of the last but one reaches the target.
    """
    check_integer("layers", layers, 3, _MAX_NODES)
    widest = (_MAX_NODES - 2) // (layers - 2)
    check_integer(f"min_width (with layers={layers})", min_width, 1, widest)
    check_integer(f"max_width (with layers={layers} and min_width={min_width})", max_width, min_width, widest)
    check_number("p", p, 0, 1)
    widths = np.array([1, *rng.integers(min_width, max_width + 1, layers - 2), 1])
    layer = np.repeat(np.arange(layers), widths)
    last = len(layer) - 1
    tail, head = np.nonzero(layer[:, None] < layer)
    advance = layer[head] - layer[tail]
    certain = (advance == 1) & ((tail == 0) | (head == last))
    exists = certain | (rng.random(len(tail)) < p / advance)
    cost = rng.integers(0, 100 * advance[exists] + 1).astype(float)
    middle = np.cumsum(widths) - (widths + 1) / 2
    positions = np.column_stack([layer, np.arange(last + 1) - middle[layer]])
    return Network(
        range(last + 1), tail[exists], head[exists], cost, positions=positions, source=0, target=last
    )


def uniform(rng: np.random.Generator, nodes: int = 50, p: float = 0.5) -> Network:
    """The paper's uniform graphs: each arc exists with probability p and costs 0 to 100."""
    check_integer("nodes", nodes, 2, math.isqrt(2 * MAX_ARCS))
    check_number("p", p, 0, 1, above=True)
    exists = rng.random((nodes, nodes)) < p
    np.fill_diagonal(exists, False)
    tail, head = np.nonzero(exists)
    if not len(tail):
        raise SeparableError("No arc was drawn. Raise nodes or p.")
    if len(tail) > MAX_ARCS:
        raise InputError(
            f"nodes={nodes} and p={p} gave {len(tail):,} arcs, but the limit is {MAX_ARCS:,}. Lower either."
        )
    return Network(range(nodes), tail, head, rng.integers(0, 101, len(tail)).astype(float))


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
