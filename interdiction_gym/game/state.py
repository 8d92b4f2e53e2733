"""The state of a game between rounds. A bit set is a Python integer whose bit a stands for arc a."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Arcs = tuple[int, ...]
# For each round, her walk and a bit set. He noticed those arcs of the walk that the set holds.
Walks = tuple[tuple[Arcs, int], ...]


named = tuple.__new__  # ``named(Route, (cost, path))`` takes half the time of ``Route(cost, path)``


def bit_set(arcs: Iterable[int]) -> int:
    bits = 0
    for arc in arcs:
        bits |= 1 << arc
    return bits


def bit_flags(bits: int, count: int) -> NDArray[np.bool_]:
    """[count] whether each arc is in this bit set."""
    packed = np.frombuffer(bits.to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(bool)


def flags_as_bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def among(arcs: Arcs, bits: int) -> Arcs:
    """Those of these arcs that the bit set holds."""
    return tuple(arc for arc in arcs if bits >> arc & 1)


def noticed(walks: Walks) -> tuple[Arcs, ...]:
    """What the interdictor noticed of each walk."""
    return tuple(among(walk, seen) for walk, seen in walks)


class GameState(NamedTuple):
    """Only the game's ``Feedback`` makes states. The paper's game needs the first three fields alone."""

    round: int  # from 0
    known: int  # the bit set of the arcs that he knows
    walks: Walks = ()  # in the paper's game, each bit set is what he knew once that round was over
    doubted: int = 0  # the bit set of the arcs that he still takes at their upper costs
    costs: bytes = b""  # if a user's rule gave them: a float64 for each known arc, by ascending id
