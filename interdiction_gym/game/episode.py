"""The record of a game, and the interdictor's measures from the paper's introduction."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.sight import inspected_on
from interdiction_gym.game.state import GameState, among
from interdiction_gym.networks.instance import Instance


@dataclass(frozen=True)
class Round:
    """One round of an episode: his blocks, and her walk."""

    blocked: tuple[int, ...]  # ascending arc ids
    path: tuple[int, ...]  # in walking order; empty if she was cut off
    cost: float  # what she paid


@dataclass(frozen=True)
class Episode:
    """The rounds played so far. Costs are in the user's units."""

    rounds: tuple[Round, ...]
    loss: float  # her total cost in them
    _game: Game = field(repr=False, compare=False)
    _ticks: int = field(repr=False)
    lower_bound: float | None = None  # on any evader's loss, if this evader proved one
    clairvoyant: bool = False  # the evader was a yardstick, and was shown the whole state

    @property
    def instance(self) -> Instance:
        """The game that was played."""
        return self._game.instance

    @property
    def optimal(self) -> bool:
        """True only if it was proved that no evader loses less."""
        return self.lower_bound is not None and self.lower_bound >= self.loss

    @property
    def regret(self) -> float:
        """What the full-information interdictor would have cost the greedy evader, less this loss.

        This and ``time_stability`` solve the problem on the whole network, which can take long.
        """
        each_round = self._game.reply(self._game.oracle.blocked).cost
        return self.instance.unit.cost(len(self.rounds) * each_round - self._ticks)

    @property
    def time_stability(self) -> int:
        """How many rounds pass before his every move is as good as the full-information interdictor's."""
        stable = len(self.rounds)
        while stable and self._game.shortest(self.rounds[stable - 1].blocked).cost == self._game.oracle.value:
            stable -= 1
        return stable

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON. The two measures are None where the full-information problem is hard."""
        measured = self._game.oracle_is_quick()
        rounds: list[dict[str, Any]] = [
            {"blocked": list(r.blocked), "path": list(r.path), "cost": r.cost} for r in self.rounds
        ]
        if self.instance.detection < 1:
            for record, (before, after) in zip(rounds, pairwise(states_of(self)), strict=True):
                walk, seen = after.walks[-1]
                record["noticed"] = sorted(set(among(walk, seen & self._game.exposed(before))))
        if self.instance.evader_sees == "adjacent":
            for record, played in zip(rounds, self.rounds, strict=True):
                record["seen_blocked"] = list(seen_blocks(self, played))
        return {
            "loss": self.loss,
            "rounds": rounds,
            "regret": self.regret if measured else None,
            "time_stability": self.time_stability if measured else None,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
        } | ({"clairvoyant": True} if self.clairvoyant else {})


def seen_blocks(episode: Episode, played: Round) -> tuple[int, ...]:
    """Those of a round's blocks that she saw."""
    return among(played.blocked, inspected_on(episode._game, played.path))


def states_of(episode: Episode) -> Iterator[GameState]:
    """The state before each round, and after the last."""
    game = episode._game
    return accumulate((played.path for played in episode.rounds), game.after, initial=game.start)
