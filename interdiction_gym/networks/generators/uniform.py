"""The uniform random graphs of the paper's Section 6.1."""

import math

import numpy as np

from interdiction_gym.errors import InputError, check_integer, check_number
from interdiction_gym.limits import MAX_ARCS
from interdiction_gym.networks.instance import SeparableError
from interdiction_gym.networks.network import Network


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
