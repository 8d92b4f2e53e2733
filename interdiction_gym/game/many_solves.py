"""The greedy interdictor's move for many known sets in one compiled call, as look-ahead needs."""

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers import listing
from interdiction_gym.solvers.compiling import kernel, with_fixed_types
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.problem import SolverInput, ranked
from interdiction_gym.solvers.sorting import reordered, stable_order

_WORD = 64  # ``listing`` holds a set of arcs in one


@with_fixed_types
@kernel
def solve_while_small(given: SolverInput, known_sets: NDArray[np.uint8]) -> Ints:
    """For each row, a bit string, the number of arcs to block and then their ids, ascending.

    It stops at the first problem that is too large for ``listing``, since the rest are much alike.
    """
    out, at = np.empty(len(known_sets) * _WORD, np.int64), 0
    for row in range(len(known_sets)):
        arcs = ranked(given, known_sets[row])
        ranks, value = listing.solve(given, arcs)
        if value == listing.GAVE_UP:
            break
        blocked, out[at] = reordered(arcs, ranks), len(ranks)
        for place, index in enumerate(stable_order(blocked)):
            out[at + 1 + place] = blocked[index]
        at += 1 + len(ranks)
    return out[:at]
