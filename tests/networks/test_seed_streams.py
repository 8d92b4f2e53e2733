import numpy as np
import pytest

from interdiction_gym.errors import InputError
from interdiction_gym.runtime.seeds import PURPOSES, stream


def first(rng):
    return int(rng.integers(2**63))


def test_streams_repeat_and_differ_in_every_argument():
    keys = [
        (p, s, *i) for p in PURPOSES for s in (0, 1, 2**32, 2**96) for i in [(), (0,), (1,), (0, 0), (0, 1)]
    ]
    draws = [first(stream(*key)) for key in keys]
    assert draws == [first(stream(*key)) for key in keys]
    assert len(set(draws)) == len(keys)


def test_the_integer_that_spells_a_streams_words_gives_another_stream():
    sequence = stream("test", 7, 3).bit_generator.seed_seq
    spelt = 7 + sum(word << 32 * place for place, word in enumerate(sequence.spawn_key, 4))
    unguarded = np.random.SeedSequence(7, spawn_key=sequence.spawn_key[:-1])
    assert first(np.random.default_rng(spelt)) == first(np.random.default_rng(unguarded))
    assert first(np.random.default_rng(spelt)) != first(stream("test", 7, 3))


@pytest.mark.parametrize(
    "key", [("tset", 0), ("test", -1), ("test", 0.5), ("test", 2**128), ("test", 0, 2**32)]
)
def test_arguments_that_could_collide_are_refused(key):
    with pytest.raises(InputError):
        stream(*key)
