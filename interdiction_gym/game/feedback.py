"""What the interdictor learns from the evader's walks. All that depends on it asks a game's ``Feedback``.

A game's *luck* is one number, whose hash decides which arcs he notices. That of a real game is even and every
imagined one is odd, so no look-ahead can meet the real draws, whatever the seed.
"""

from __future__ import annotations

import copy
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.game.rules import Rules
from interdiction_gym.game.state import (
    Arcs,
    GameState,
    Walks,
    bit_flags,
    bit_set,
    flags_as_bits,
    named,
    noticed,
)
from interdiction_gym.networks.instance import Instance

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


_MOST_DRAWN_ROUNDS = 128  # whose draws are kept


def feedback_for(instance: Instance, rules: Rules) -> Feedback:
    """The simplest that plays this game, which is also the fastest."""
    if rules.feedback is not None:
        return UsersFeedback(instance, rules)
    if instance.detection < 1 or instance.upper_cost is not None:
        return PartialFeedback(instance)
    return Feedback(instance)


class Feedback:
    """The paper's rule: he learns every arc that she walks, at its observed cost, and forgets nothing."""

    only_grows = True  # he forgets no arc, and an arc that is not ``exposed`` keeps its observed cost
    learns_every_walk = True  # a walk adds its arcs to those that he knows, and does nothing else
    by_chance = False  # draws decide what he notices

    def __init__(self, instance: Instance) -> None:
        self.instance, self.every_arc = instance, (1 << instance.network.arc_count) - 1
        self.start = GameState(0, bit_set(instance.known))

    def after(self, state: GameState, walk: Arcs) -> GameState:
        round, known, walks, doubted, costs = state
        for arc in walk:
            known |= 1 << arc
        return named(GameState, (round + 1, known, (*walks, (walk, known)), doubted, costs))

    def state_after(self, walks: Walks) -> GameState:
        """The state that has these ``walks``, which are the first few of a later state's."""
        return GameState(len(walks), walks[-1][1], walks) if walks else self.start

    def key(self, state: GameState) -> Hashable:
        """States with equal keys hold the same belief, and still have equal keys after the same walk.

        Under chance the second part holds only for states of one round.
        """
        return state.known

    def exposed(self, state: GameState) -> int:
        """The bit set of the arcs that he might learn, or learn the cost of, if she walked them now."""
        return self.every_arc & ~state.known

    def telling(self, state: GameState) -> int:
        """A bit set such that walks which agree on its arcs lead to states with equal keys."""
        return self.exposed(state)

    def costs(self, state: GameState) -> NDArray[np.float64]:
        """[m] what he takes each arc to cost, in the user's units. Only those of known arcs mean anything."""
        instance = self.instance
        costs = instance.network.cost if instance.observed_cost is None else instance.observed_cost
        if state.costs:
            costs = np.zeros(len(costs))
            costs[bit_flags(state.known, len(costs))] = np.frombuffer(state.costs)
        elif state.doubted and instance.upper_cost is not None:
            costs = np.where(bit_flags(state.doubted, len(costs)), instance.upper_cost, costs)
        return costs

    def with_luck(self, luck: int) -> Feedback:
        return self

    def without_chance(self) -> Feedback:
        """He notices every arc that he might."""
        return self


class PartialFeedback(Feedback):
    """Under ``detection`` he may miss an arc. He takes one at its upper cost until he notices her on it."""

    learns_every_walk = False

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        if instance.upper_cost is not None:
            differs = ~np.isnan(instance.upper_cost) & (instance.upper_cost != self.costs(self.start))
            self.start = self.start._replace(doubted=flags_as_bits(differs))
        self.by_chance = needs_draws(instance.detection)
        self._luck = imagined_luck(0)  # only a Match brings in the real one
        self._drawn: dict[int, int] = {}  # by round

    def _noticing(self, round: int) -> int:
        """The bit set of the arcs that he would notice in this round, even if they were news to him."""
        instance = self.instance
        if not self.by_chance:
            return self.every_arc if instance.detection else 0
        if round not in self._drawn:
            if len(self._drawn) >= _MOST_DRAWN_ROUNDS:
                self._drawn.clear()
            arcs = instance.network.arc_count
            self._drawn[round] = noticed_arcs(self._luck, round, arcs, instance.detection)
        return self._drawn[round]

    def _seen(self, state: GameState, walk: Arcs) -> int:
        """The bit set of the arcs that he was sure of already, and of those that he notices on this walk."""
        return state.known & ~state.doubted | bit_set(walk) & self._noticing(state.round)

    def after(self, state: GameState, walk: Arcs) -> GameState:
        seen = self._seen(state, walk)
        walks = (*state.walks, (walk, seen))
        return GameState(state.round + 1, state.known | seen, walks, state.doubted & ~seen)

    def state_after(self, walks: Walks) -> GameState:
        if not walks:
            return self.start
        doubted = self.start.doubted & ~(seen := walks[-1][1])
        return GameState(len(walks), seen | doubted, walks, doubted)

    def key(self, state: GameState) -> Hashable:
        return (state.known, state.doubted) if state.doubted else state.known

    def exposed(self, state: GameState) -> int:
        return self.every_arc & ~state.known | state.doubted if self.instance.detection else 0

    def with_luck(self, luck: int) -> Feedback:
        other = copy.copy(self)
        other._luck, other._drawn = luck, {}
        return other

    def without_chance(self) -> Feedback:
        if self.only_grows and not self.start.doubted and self.instance.detection:
            return Feedback(self.instance)
        other = copy.copy(self)
        other.by_chance, other._luck, other._drawn = False, imagined_luck(0), {}
        return other


class UsersFeedback(PartialFeedback):
    """A user's rule says what he believes once he has noticed some walks. Nothing is assumed of it."""

    only_grows = False

    def __init__(self, instance: Instance, rules: Rules) -> None:
        rules.check_sight(instance.evader_sees)
        super().__init__(instance)
        self._rules, self._doubted_at_start = rules, self.start.doubted
        self.start = self._asked((), self.start.doubted)

    def after(self, state: GameState, walk: Arcs) -> GameState:
        seen = self._seen(state, walk) & bit_set(walk)
        return self._asked((*state.walks, (walk, seen)), state.doubted & ~seen)

    def state_after(self, walks: Walks) -> GameState:
        seen = bit_set(arc for walk in noticed(walks) for arc in walk)
        return self._asked(walks, self._doubted_at_start & ~seen)

    def key(self, state: GameState) -> Hashable:
        """It holds the round, since a rule may change his belief with time alone."""
        walks, merge_key = self._shown(state.walks), self._rules.merge_key
        if merge_key is None:
            return walks
        key = merge_key(self.instance, walks)
        try:
            hash(key)
        except TypeError:
            raise InputError(
                f"The merge_key of the feedback rule {self._rules.feedback_name} returned {key!r:.80}. "
                "Return something hashable, such as a tuple or a frozenset."
            ) from None
        return state.round, state.known, state.doubted, state.costs, key

    def telling(self, state: GameState) -> int:
        return self.every_arc

    def _shown(self, walks: Walks) -> tuple[Arcs, ...]:
        return noticed(walks) if self.instance.detection < 1 else tuple(walk for walk, _ in walks)

    def _asked(self, walks: Walks, doubted: int) -> GameState:
        belief = self._rules.rule(self.instance, self._shown(walks))
        if isinstance(belief, str | bytes) or not np.iterable(belief):
            self._refuse(f"returned {belief!r:.80}")
        arcs = self._arc_ids(belief)
        costs = self._packed_costs(belief, sorted(arcs)) if isinstance(belief, Mapping) else b""
        return GameState(len(walks), bit_set(arcs), walks, doubted, costs)

    def _arc_ids(self, belief: Iterable[Any]) -> list[int]:
        arcs, count = list(belief), self.instance.network.arc_count
        if not set(map(type, arcs)) <= {int}:
            for arc in arcs:
                if isinstance(arc, bool) or not isinstance(arc, numbers.Integral):
                    self._refuse(f"gave {arc!r:.80} as an arc")
            arcs = list(map(int, arcs))
        for arc in (min(arcs), max(arcs)) if arcs else ():
            if not 0 <= arc < count:
                self._refuse(f"gave the arc {arc}, but ids run from 0 to {count - 1}")
        return arcs

    def _packed_costs(self, belief: Mapping[Any, Any], arcs: list[int]) -> bytes:
        costs = [belief[arc] for arc in arcs]
        for arc, cost in zip(arcs, costs, strict=True):
            if not (_is_number(cost) and 0 <= cost < 1e300):
                self._refuse(f"gave arc {arc} the cost {cost!r:.80}")
        return np.array(costs, np.float64).tobytes()

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(
            f"The feedback rule {self._rules.feedback_name} {fault}. Return the ids of the arcs that the "
            "interdictor knows, or a dict from each of those ids to a finite cost of 0 or more."
        )


def _is_number(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, numbers.Real) and not isinstance(value, bool))
