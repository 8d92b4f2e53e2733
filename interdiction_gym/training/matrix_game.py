"""The zero-sum game between two lists of players, by its linear programme."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

_NEGLIGIBLE = 1e-6  # a smaller share is the solver's rounding


class Equilibrium(NamedTuple):
    evaders: NDArray[np.float64]  # the share of each row
    interdictors: NDArray[np.float64]  # of each column


def _minimising_mixture(losses: NDArray[np.float64]) -> NDArray[np.float64]:
    """Minimise v, where each column's mean loss is at most v."""
    rows, columns = losses.shape
    spread = (losses - losses.min()) / (np.ptp(losses) or 1)
    solved = linprog(
        c=[0] * rows + [1],
        A_ub=np.column_stack([spread.T, -np.ones(columns)]),
        b_ub=np.zeros(columns),
        A_eq=[[1] * rows + [0]],
        b_eq=[1],
    )
    shares = np.where(solved.x[:rows] > _NEGLIGIBLE, solved.x[:rows], 0)
    return shares / shares.sum()


def equilibrium(losses: NDArray[np.float64]) -> Equilibrium:
    """``losses`` has a row for each evader and a column for each interdictor."""
    return Equilibrium(_minimising_mixture(losses), _minimising_mixture(-losses.T))


def exploitability(losses: NDArray[np.float64], mixtures: Equilibrium) -> tuple[float, float, float]:
    """The mixtures' loss, and the percent by which any player of the table betters it against hers and his.

    The table may have more players than the mixtures, which cover its first rows and columns.
    """
    hers, his = mixtures
    against_her, against_him = hers @ losses[: len(hers)], losses[:, : len(his)] @ his
    loss = float(against_her[: len(his)] @ his)
    gains = against_her.max() - loss, loss - against_him.min()
    return loss, *(max(0.0, float(100 * gain / (loss or 1))) for gain in gains)  # type: ignore[return-value]
