"""What a block would do to each arc of a table, and what it would cost him. Both seats observe this alike."""

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.encoding.columns import LIMIT
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.terms import REMOVED

TERM_COLUMNS = ("delay", "removable", "block_cost")


def term_table(delay: Ints, price: Ints, budget: int, scale: float, rows: int) -> NDArray[np.float32]:
    """[rows, 3] for the arcs of the first rows. ``delay`` and ``scale`` are in ticks."""
    table, removable = np.zeros((rows, len(TERM_COLUMNS)), np.float32), delay == REMOVED
    columns = np.where(removable, 0, delay / scale), removable, price / max(budget, 1)
    table[: len(delay)] = np.minimum(np.column_stack(columns), LIMIT)
    return table
