"""What is shown of one round, wherever and however it is drawn."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.game.episode import Episode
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
    previous: tuple[int, ...] = ()  # the last round's path, while this round is in progress

    def status(self, arc: int) -> str:
        """A key of ``palette.STATUSES``."""
        if arc in self.walked:
            return "walked"
        if arc in self.blocked:
            return "blocked"
        return "known" if arc in self.known else "unknown"

    @property
    def revealed(self) -> tuple[int, ...]:
        return tuple(arc for arc in self.walked if arc not in self.known)

    @property
    def cut_off(self) -> bool:
        return self.cost is not None and not self.walked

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
    known, loss = frozenset(episode.instance.known), 0.0
    for number, played in enumerate(episode.rounds, 1):
        loss += played.cost
        yield Frame(number, episode.instance.horizon, known, played.blocked, played.path, played.cost, loss)
        if not known.issuperset(played.path):
            known = known.union(played.path)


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
    known = last.known.union(last.walked)
    blocked, walked = tuple(map(int, blocked)), tuple(map(int, walked))
    return Frame(last.number + 1, instance.horizon, known, blocked, walked, None, last.loss, last.walked)


def choose_rounds(played: int, most: int) -> list[int]:
    """Round numbers: all, or else the opening, where most is learned, and then even steps to the last."""
    if played <= most:
        return list(range(1, played + 1))
    opening = most // 2
    steps = most - opening
    return [*range(1, opening + 1), *(opening + (played - opening) * i // steps for i in range(1, steps + 1))]
