"""Random streams by purpose, so that no choice of seed lets training see a test instance."""

import numpy as np

from interdiction_gym.errors import check_choice, check_integer

PURPOSES = ("train", "validation", "test", "suite", "paper", "play")  # append only: positions are hashed
MAX_SEED = 2**128 - 1
MAX_INDEX = 2**32 - 1


def stream(purpose: str, seed: int, *indices: int) -> np.random.Generator:
    """A generator that differs from that of any other arguments, and from ``default_rng`` of any integer.

    SeedSequence hashes one list of 32-bit words: the seed in four, then the spawn key. The limits keep
    each argument in its own words. The list ends in a zero, as no integer of that many words does.
    """
    check_choice("purpose", purpose, PURPOSES)
    check_integer("seed", seed, 0, MAX_SEED)
    for index in indices:
        check_integer("index", index, 0, MAX_INDEX)
    key = (PURPOSES.index(purpose) + 1, *map(int, indices), 0)
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(int(seed), spawn_key=key)))


class LazyStream:
    """A "play" stream made at first use. Most players draw nothing, and it costs as much as a round."""

    def __init__(self, seed: int, *indices: int) -> None:
        self._place = seed, *indices
        self._generator: np.random.Generator | None = None

    @property
    def used(self) -> bool:
        return self._generator is not None

    def __call__(self) -> np.random.Generator:
        self._generator = self._generator or stream("play", *self._place)
        return self._generator
