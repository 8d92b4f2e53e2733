"""Checks on what a generator draws: whether it repeats, marks its draws alike, and how many are kept."""

import contextlib
import math
import random
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from interdiction_gym.errors import InputWarning
from interdiction_gym.networks.network import Network

_SAMPLES, _SAMPLE_SECONDS = 8, 0.2  # networks looked at when a user's generator is first used, at most
_FEWEST_JUDGED = 20  # networks, before the share that is kept means anything


class Draw(NamedTuple):
    """How one instance came about."""

    tries: int  # the networks drawn for it. The budget could cut all but the last
    marks_known: bool  # whether its graph gave the initial information
    has_terms: bool  # delays or blocking costs


@dataclass
class Tally:
    """Of one setting's draws. It warns once of each fault of a user's generator, and changes no draw."""

    origin: str  # the generator's name
    budget: int
    users: bool  # whether the generator is a user's
    kept: int = 0
    drawn: int = 0
    marked: int = 0  # instances whose graph gave the initial information
    with_terms: int = 0
    repeatable: bool | None = None  # None until it has been tried
    markings: frozenset[bool] = frozenset()  # whether graphs had marks, those of the first look included
    warned: tuple[str, ...] = ()  # the faults, by name

    def add(self, draw: Draw) -> None:
        self.kept += 1
        self.drawn += draw.tries
        self.marked += draw.marks_known
        self.with_terms += draw.has_terms
        if self.users:
            self.markings |= {draw.marks_known}
            self._warn()

    def look_at(self, generate: Callable[[np.random.Generator], Network]) -> None:
        """Try the generator on seeds of no stream. The first is repeated at once, and after the others."""
        self.repeatable = True
        # A generator that fails here fails in a real draw too, where the error belongs.
        with _without_trace(), contextlib.suppress(Exception):
            first = None
            for seed in (0, 0, *range(1, _SAMPLES), 0):
                network = generate(np.random.default_rng(seed))
                self.markings |= {network.known is not None}
                if first is None:
                    first, deadline = _content(network), time.perf_counter() + _SAMPLE_SECONDS
                    continue
                self.repeatable = seed != 0 or _content(network) == first
                if not self.repeatable or time.perf_counter() > deadline:
                    break
        self._warn()

    @property
    def note(self) -> str:
        """A line for the output if most networks were drawn again, and else empty."""
        if 2 * self.kept >= self.drawn:
            return ""
        return (
            f"Kept {self.kept:,} of {self.drawn:,} networks ({100 * self.kept / self.drawn:.2g}%) from the "
            f"generator {self.origin}: a budget of {self.budget} could cut the others."
        )

    @property
    def faults(self) -> dict[str, str]:
        """Each with its cause and a remedy."""
        found = {}
        if self.repeatable is False:
            found["seed"] = (
                f"The generator {self.origin} gives different networks for the same seed, so no result can "
                "be repeated. Draw everything from its first argument, rng, and give networkx "
                "seed=int(rng.integers(2**31))."
            )
        if len(self.markings) > 1:
            found["known"] = (
                f'The generator {self.origin} marks edges as "known" in some graphs and in others none. In '
                "those the interdictor starts with the paper's five paths, and not with nothing. Give every "
                "edge known=True or known=False."
            )
        # Two standard deviations beyond half, so that a few unlucky draws raise no alarm.
        if (
            self.users
            and self.drawn >= _FEWEST_JUDGED
            and self.drawn - 2 * self.kept > 2 * math.sqrt(self.drawn)
        ):
            found["kept"] = (
                f"{self.note} Results hold for the better connected networks alone. To keep more, lower the "
                "budget, draw denser networks, or set protect_ends, delay_factor or cutoff_cost."
            )
        return found

    def _warn(self) -> None:
        for name, fault in self.faults.items():
            if name not in self.warned:
                warnings.warn(fault, InputWarning, stacklevel=1)
                self.warned += (name,)


def _content(network: Network) -> list[object]:
    """All that a game depends on. Positions are only drawn, and a node's name need not equal its copy."""
    arrays = {name: each for name, each in vars(network).items() if isinstance(each, np.ndarray)}
    ends = [None if end is None else network.find(end) for end in (network.source, network.target)]
    return [ends, *((name, each.tobytes()) for name, each in arrays.items() if name != "positions")]


@contextlib.contextmanager
def _without_trace() -> Iterator[None]:
    """A program that seeds the global generators draws afterwards what it would have drawn."""
    pythons, numpys = random.getstate(), np.random.get_state()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        random.setstate(pythons)
        np.random.set_state(numpys)
