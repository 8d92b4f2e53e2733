"""The layered graphs of the paper's Section 6.1."""

import numpy as np

from interdiction_gym.errors import check_integer, check_number
from interdiction_gym.networks.network import Network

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
