"""What is shown of one round, wherever and however it is drawn."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.game.episode import Episode, Round, known_sets, seen_blocks
from interdiction_gym.rendering.labels import amount


@dataclass(frozen=True)
class Frame:
    number: int  # from 1; 0 before the game
    horizon: int
    known: frozenset[int]  # when the round began
    blocked: tuple[int, ...] = ()
    walked: tuple[int, ...] = ()
    cost: float | None = None  # None until the round is over
    loss: float = 0.0  # of all finished rounds
    revealed: tuple[int, ...] = ()  # the walked arcs that he learns
    previous: tuple[int, ...] = ()  # the last round's path, while this round is in progress
    unseen: tuple[int, ...] = ()  # the blocked arcs that she has not seen
    stranded: bool = False  # she walked, and found no way to the target

    def status(self, arc: int) -> str:
        """A key of ``palette.STATUSES``."""
        if arc in self.walked:
            return "walked"
        if arc in self.blocked:
            return "blocked"
        return "known" if arc in self.known else "unknown"

    @property
    def cut_off(self) -> bool:
        return self.cost is not None and (self.stranded or not self.walked)

    @property
    def title(self) -> str:
        return f"Round {self.number:,} of {self.horizon:,}" if self.number else "Before round 1"

    @property
    def score(self) -> str:
        loss = f"loss so far {amount(self.loss)}"
        if self.cost is None:
            return f"in progress, {loss}" if self.number else loss
        return f"{'cut off, ' if self.cut_off else ''}cost {amount(self.cost)}, {loss}"


def check_episode(episode: object) -> None:
    if not isinstance(episode, Episode):
        raise InputError(f"Only an Episode can be shown, not {episode!r:.60}. Pass the result of play.")


def frames_of(episode: Episode) -> Iterator[Frame]:
    """One frame for each finished round."""
    loss, rounds = 0.0, zip(episode.rounds, pairwise(known_sets(episode)), strict=True)
    for number, (played, (known, later)) in enumerate(rounds, 1):
        loss += played.cost
        revealed = tuple(arc for arc in dict.fromkeys(played.path) if arc in later and arc not in known)
        seen, graph = seen_blocks(episode, played), episode.instance.graph
        yield Frame(
            number, episode.instance.horizon, known, played.blocked, played.path, played.cost, loss, revealed,
            unseen=tuple(arc for arc in played.blocked if arc not in seen),
            stranded=bool(played.path) and graph.head.item(played.path[-1]) != graph.target,
        )  # fmt: skip


def current_frame(episode: Episode, blocked: Iterable[int] = (), walked: Iterable[int] = ()) -> Frame:
    """The round in progress, or else the last that was finished, or else the start."""
    instance = episode.instance
    blocked, walked = tuple(blocked), tuple(walked)
    for arc in blocked + walked:
        check_integer("The id of an arc to show", arc, 0, instance.network.arc_count - 1)
    last = Frame(0, instance.horizon, frozenset(instance.known))
    for frame in frames_of(episode):
        last = frame
    if not (blocked or walked) or last.number == instance.horizon:
        return last
    going = Round(tuple(map(int, blocked)), tuple(map(int, walked)), 0.0)
    *_, frame = frames_of(replace(episode, rounds=(*episode.rounds, going)))
    return replace(frame, cost=None, previous=last.walked)


def choose_rounds(played: int, most: int) -> list[int]:
    """Round numbers: all, or else the opening, where most is learned, and then even steps to the last."""
    if played <= most:
        return list(range(1, played + 1))
    opening = most // 2
    steps = most - opening
    return [*range(1, opening + 1), *(opening + (played - opening) * i // steps for i in range(1, steps + 1))]
