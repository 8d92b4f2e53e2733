"""The draws that decide which arcs he notices. docs/game.md gives the hash.

A game's *luck* is one number. That of a real game is even and every imagined one is odd, so no look-ahead
can meet the real draws, whatever the seed.
"""

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.state import flags_as_bits

_FRACTION_BITS = 53


def needs_draws(detection: float) -> bool:
    return 0 < detection < 1


def real_luck(seed: int) -> int:
    return 2 * int(seed) % 2**64


def imagined_luck(draw: int) -> int:
    return 2 * draw + 1


def _mix(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's step."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)


def noticed_arcs(luck: int, round: int, arc_count: int, detection: float) -> int:
    """The bit set of the arcs that he notices in this round, should she walk them."""
    start = _mix(_mix(np.array([luck], np.uint64)) ^ np.uint64(round))
    draws = _mix(start ^ np.arange(arc_count, dtype=np.uint64)) >> np.uint64(64 - _FRACTION_BITS)
    return flags_as_bits(draws < float(detection) * 2**_FRACTION_BITS)
