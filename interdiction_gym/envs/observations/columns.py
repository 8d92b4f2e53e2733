"""The names, order and limits of the evader's columns. docs/observations.md describes each."""

from collections import namedtuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.terms import REMOVED

Floats = NDArray[np.float32]

ARC_COLUMNS = (
    "cost", "known", "blocked", "protected", "walked", "leaves_source", "enters_target", "from_source",
    "to_target", "slack", "open_slack", "cheaper_known", "on_shortest", "use", "blocked_next", "use_next",
)  # fmt: skip
CANDIDATE_COLUMNS = (
    "extra_cost", "arcs", "new_arcs", "new_share", "new_cost", "reveals_nothing", "spare_budget", "cuttable",
    "detour", "is_first", "turns_page",
)  # fmt: skip
LOOK_AHEAD_COLUMNS = (
    "next_cost", "two_round_gain", "next_new_arcs", "next_repeats", "next_cut_off", "blocks_kept",
    "blocks_new", "next_known_cost", "next_has_known", "next_detour", "next_second_detour",
)  # fmt: skip
STATE_COLUMNS = (
    "rounds_left", "inverse_rounds_left", "budget", "shortest", "rise", "spare_budget", "cuttable",
    "known_cost", "has_known", "walked", "noisy", "semi_oracle", "scrambled",
)  # fmt: skip
ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH = 1, 2, 4  # bits of ``uses``
LIMIT = 8.0  # every feature lies within plus or minus this
FAR = 4.0  # stands for the cost of a path that does not exist


def column_indices(names: tuple[str, ...]) -> Any:
    """Each column's position as an attribute, which kernels take for a constant."""
    return namedtuple("Columns", names)(*range(len(names)))


ARC, SLOT = column_indices(ARC_COLUMNS), column_indices(CANDIDATE_COLUMNS + LOOK_AHEAD_COLUMNS)
STATE = column_indices(STATE_COLUMNS)


TERM_COLUMNS = ("delay", "removable", "block_cost")


def term_table(delay: Ints, price: Ints, budget: int, scale: float, rows: int) -> NDArray[np.float32]:
    """[rows, 3] for the arcs of the first rows. ``delay`` and ``scale`` are in ticks."""
    table, removable = np.zeros((rows, len(TERM_COLUMNS)), np.float32), delay == REMOVED
    columns = np.where(removable, 0, delay / scale), removable, price / max(budget, 1)
    table[: len(delay)] = np.minimum(np.column_stack(columns), LIMIT)
    return table
