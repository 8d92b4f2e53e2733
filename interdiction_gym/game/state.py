"""The state of a game between rounds. A bit set is a Python integer whose bit a stands for arc a."""

from collections.abc import Iterable
from typing import NamedTuple

Arcs = tuple[int, ...]


def bit_set(arcs: Iterable[int]) -> int:
    bits = 0
    for arc in arcs:
        bits |= 1 << arc
    return bits


class GameState(NamedTuple):
    """Only ``Game.after`` leads from one state to the next."""

    round: int  # from 0
    known: int  # the bit set of the arcs that he knows
    walks: tuple[tuple[Arcs, int], ...] = ()  # for each round, her walk and what he knew once it was over
