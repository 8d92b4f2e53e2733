"""What a player is handed when it is her or his move. Arcs are ids, and costs are in the user's units."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from interdiction_gym.errors import InputError, check_integer
from interdiction_gym.game.game import Arcs, Game, revealing
from interdiction_gym.game.legality import arc_ids, legal_path
from interdiction_gym.limits import MAX_CANDIDATES
from interdiction_gym.networks.instance import Instance

_NO_ARCS: Arcs = ()


@dataclass(slots=True, repr=False, eq=False)
class _View:
    # The package's own agents work on these two, in ticks and bit sets. They are not public.
    _game: Game
    _known: int
    _random: Callable[[], np.random.Generator]
    round: int  # from 0

    @property
    def instance(self) -> Instance:
        return self._game.instance

    @property
    def rounds_left(self) -> int:
        """Counting this one."""
        return self.instance.horizon - self.round

    @property
    def known(self) -> frozenset[int]:
        return frozenset(np.flatnonzero(self._game.flags(self._known)).tolist())

    @property
    def rng(self) -> np.random.Generator:
        """This player's own stream, fixed by the game's seed."""
        return self._random()


@dataclass(slots=True, repr=False, eq=False)
class Position(_View):
    """The interdictor's move. A fair one reads only the ``known`` arcs of ``instance``."""

    paths: tuple[Arcs, ...]  # those she has walked, in order

    @property
    def blockable(self) -> Arcs:
        """The known arcs that are not protected, ascending."""
        return tuple(
            np.flatnonzero(self._game.flags(self._known) & ~self.instance.network.protected).tolist()
        )

    def most_vital(self) -> Arcs:
        """What the greedy interdictor would block."""
        return self._game.respond(self._known).blocked


@dataclass(slots=True, repr=False, eq=False)
class Turn(_View):
    """The evader's move."""

    blocked: Arcs
    _shortest: Arcs

    def shortest_path(self, avoid: Iterable[int] = _NO_ARCS) -> Arcs:
        """The first open path without these arcs, or () if there is none."""
        avoided = avoid is not _NO_ARCS and arc_ids(self.instance, avoid, "avoid")
        return self._game.shortest(self.blocked + avoided).path if avoided else self._shortest

    def cheapest_paths(self, count: int) -> list[Arcs]:
        """The first ``count`` open paths, or all if there are fewer."""
        check_integer("count", count, 1, MAX_CANDIDATES)
        return [route.path for route in self._game.cheapest(self.blocked, count)]

    def cost(self, path: Sequence[int]) -> float:
        """The true cost of these arcs. No arcs cost the instance's ``cutoff_cost``."""
        arcs = arc_ids(self.instance, path, "path")
        return self.instance.unit.cost(self._game.cost(arcs) if arcs else self._game.cutoff)

    def after(self, path: Sequence[int]) -> Turn:
        """Her next turn if she walks this path and the greedy interdictor responds."""
        if self.rounds_left <= 1:
            raise InputError("No turn follows the last round. Check turn.rounds_left before turn.after.")
        known = self._known
        if self._shortest:
            known = revealing(known, legal_path(self.instance, self.blocked, path))
        response = self._game.respond(known)
        return Turn(self._game, known, self._random, self.round + 1, response.blocked, response.path)

    def greedy_loss(self) -> float:
        """Her loss from this round on, if she and the interdictor are both greedy from now."""
        later = self._game.greedy_loss(revealing(self._known, self._shortest), self.rounds_left - 1)
        now = self._game.cost(self._shortest) if self._shortest else self._game.cutoff
        return self.instance.unit.cost(now + later)
