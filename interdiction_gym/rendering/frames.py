"""What is shown of one round, wherever and however it is drawn."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.game.episode import Episode, Round, seen_blocks, states_of
from interdiction_gym.game.state import GameState, among
from interdiction_gym.rendering.style import amount


@dataclass(frozen=True)
class Frame:
    number: int  # from 1; 0 before the game
    horizon: int
    known: frozenset[int]  # when the round began
    blocked: tuple[int, ...] = ()
    walked: tuple[int, ...] = ()
    cost: float | None = None  # None until the round is over
    loss: float = 0.0  # of all finished rounds
    revealed: tuple[int, ...] = ()  # the walked arcs that he learns, or learns the cost of
    previous: tuple[int, ...] = ()  # the last round's path, while this round is in progress
    unseen: tuple[int, ...] = ()  # the blocked arcs that she has not seen
    stranded: bool = False  # she walked, and found no way to the target
    doubted: frozenset[int] = frozenset()  # the known arcs that he took at their upper costs
    forgotten: tuple[int, ...] = ()  # once the round was over
    feedback: str = ""  # the name of a user's rule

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


def _openings(episode: Episode) -> Iterator[tuple[GameState, Frame]]:
    """The state before each round and after the last, and a frame with what he then believes."""
    game = episode._game
    # In a long game on a large network, a set that has not changed must be the same object.
    members = lru_cache(2)(lambda arcs: frozenset(game.ids(arcs)))
    for state in states_of(episode):
        doubted = members(0 if state.costs else state.doubted & state.known)
        yield (
            state,
            Frame(0, game.horizon, members(state.known), doubted=doubted, feedback=game.rules.feedback_name),
        )


def opening_frame(episode: Episode) -> Frame:
    """Before the game."""
    return next(_openings(episode))[1]


def frames_of(episode: Episode) -> Iterator[Frame]:
    """One frame for each finished round."""
    game, loss = episode._game, 0.0
    for played, ((before, opening), (after, _)) in zip(
        episode.rounds, pairwise(_openings(episode)), strict=True
    ):
        loss += played.cost
        seen, lost = seen_blocks(episode, played), before.known & ~after.known
        learned = after.known & (~before.known | before.doubted & ~after.doubted)
        yield replace(
            opening, number=after.round, blocked=played.blocked, walked=played.path, cost=played.cost,
            loss=loss, revealed=among(tuple(dict.fromkeys(played.path)), learned),
            unseen=tuple(arc for arc in played.blocked if arc not in seen),
            stranded=bool(played.path) and game.graph.head.item(played.path[-1]) != game.graph.target,
            forgotten=game.ids(lost) if lost else (),
        )  # fmt: skip


def current_frame(episode: Episode, blocked: Iterable[int] = (), walked: Iterable[int] = ()) -> Frame:
    """The round in progress, or else the last that was finished, or else the start."""
    instance = episode.instance
    blocked, walked = tuple(blocked), tuple(walked)
    for arc in blocked + walked:
        check_integer("The id of an arc to show", arc, 0, instance.network.arc_count - 1)
    last = opening_frame(episode)
    for frame in frames_of(episode):
        last = frame
    if not (blocked or walked) or last.number == instance.horizon:
        return last
    going = Round(tuple(map(int, blocked)), tuple(map(int, walked)), 0.0)
    *_, frame = frames_of(replace(episode, rounds=(*episode.rounds, going)))
    return replace(frame, cost=None, previous=last.walked, forgotten=())


def choose_rounds(played: int, most: int) -> list[int]:
    """Round numbers: all, or else the opening, where most is learned, and then even steps to the last."""
    if played <= most:
        return list(range(1, played + 1))
    opening = most // 2
    steps = most - opening
    return [*range(1, opening + 1), *(opening + (played - opening) * i // steps for i in range(1, steps + 1))]
