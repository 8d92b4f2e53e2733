"""The cheap paths of the whole network, which the evader spends by revealing them.

A path's *gain* is how far its cost lies below the level at which the game settles, in units of the scale.
A set of the list's paths is one word, with the cheapest path in the lowest bit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.game import Game
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.kernels.compiling import inlined_kernel, lowest_bit

_SIZE = 62


class PathList(NamedTuple):
    gains: NDArray[np.float64]  # [paths] at least 0
    through: Ints  # [m] the paths that use each arc
    stopped: Ints  # [m] the same, but none for a protected arc
    arcs: Ints  # those that any path uses
    overlaps: Ints  # [paths] those that share an unprotected arc with it
    level: float  # ticks
    scale: float  # ticks


def path_list_of(game: Game) -> PathList:
    """Greedy play settles where the full-information interdictor holds it, so that is the level."""
    protected, shortest = game.solver_input.protected, game.shortest(())
    level = max(game.reply(game.quick_oracle.blocked).cost, shortest.cost)
    routes = list(game.cheapest((), _SIZE, level)) or [shortest]
    if len(routes) == _SIZE and routes[-1].cost < (level + shortest.cost) / 2:
        routes = list(game.varied(game.start._replace(known=0), (), _SIZE))  # the cheapest are near copies
    scale = max(level - shortest.cost, shortest.cost / len(shortest.path) / 2, 1)
    arcs = np.array([arc for route in routes for arc in route.path])
    paths = np.repeat(np.arange(len(routes)), [len(route.path) for route in routes])
    through, overlaps = np.zeros(len(protected), np.int64), np.zeros(len(routes), np.int64)
    np.bitwise_or.at(through, arcs, 1 << paths)
    stopped = through * ~protected
    np.bitwise_or.at(overlaps, paths, stopped[arcs])
    gains = np.array([max(level - route.cost, 0) / scale for route in routes])
    return PathList(gains, through, stopped, np.flatnonzero(through), overlaps, float(level), float(scale))


@inlined_kernel
def soft(value: float) -> float:
    """From 0 towards 2, and 1 at 1."""
    return 2 * value / (1 + value)


@inlined_kernel
def mass(path_list: PathList, paths: int) -> float:
    """Their total gain, softened."""
    total = 0.0
    while paths:
        total, paths = total + path_list.gains[lowest_bit(paths)], paths & (paths - 1)
    return soft(total / 4)


@inlined_kernel
def best(path_list: PathList, paths: int) -> float:
    return path_list.gains[lowest_bit(paths)] if paths else 0.0


@inlined_kernel
def apart(path_list: PathList, paths: int) -> int:
    """The first of these paths, then the first that shares no unprotected arc with it, and so on."""
    chosen = 0
    while paths:
        chosen |= paths & -paths
        paths &= (paths - 1) & ~path_list.overlaps[lowest_bit(paths)]
    return chosen


@inlined_kernel
def stopped_by(path_list: PathList, arcs: Ints) -> int:
    paths = 0
    for index in range(len(arcs)):
        paths |= path_list.stopped[arcs[index]]
    return paths
