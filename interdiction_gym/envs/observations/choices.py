"""The evader's move as a choice among a few slots, for environments and policies."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.game.hidden.sight import Sight
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.queries.routes import PackedRoutes, Route, pack
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.game.turns import Turn


class Decision:
    """One round's choice. Every slot stands for a whole path, and slot 0 for the greedy one.

    In arc mode a slot's path is the way so far, one more arc, and the shortest way on from there, so no
    slot leads into a dead end. If a node has more exits than there are slots, the last slot turns the page.

    Where something is hidden, this is a choice in the world that she assumes. ``sight`` is then this round's,
    and paths begin where she stands. ``sights`` are for the tables of her history.
    """

    turn: Turn | HiddenTurn  # the one that ``at`` met

    def __init__(
        self,
        model: OpponentModel,
        interface: Interface,
        state: GameState,
        blocked: Arcs,
        sight: Sight | None = None,
        sights: tuple[Sight, ...] = (),
    ) -> None:
        self.model, self.interface, self.state, self.blocked = model, interface, state, blocked
        self.sight, self.sights = sight, sights
        self.game = game = model.game if sight is None else model.game.standing_at(sight.node)
        self.rounds_left = game.horizon - state.round
        self.walked: Arcs = ()
        if interface.action_mode == "path":
            self._show(game.packed_candidates(state, blocked, interface.candidates, interface.candidate_rule))
        else:
            self._show_continuations()
        self.shortest = self.unseen[0]

    @classmethod
    def at(cls, turn: Turn | HiddenTurn, interface: Interface) -> "Decision":
        """How every environment, and every player who was trained in one, meets a turn."""
        model, state, blocked, sight = turn.assumed_world(interface.model)
        decision = cls(model, interface, state, blocked, sight, turn.sights if interface.history else ())
        decision.turn = turn
        return decision

    def _show(self, routes: PackedRoutes) -> None:
        self.unseen = routes  # this page and the later ones
        self.slots = min(len(routes), self.interface.candidates)  # in use

    def _show_continuations(self) -> None:
        self._show(PackedRoutes(pack(self.game.continuations(self.blocked, self.walked)), self.game.cutoff))

    @property
    def behind(self) -> Arcs:
        """What she walked in this round before she was asked."""
        return () if self.sight is None else self.sight.walked

    @property
    def routes(self) -> list[Route]:
        return [self.unseen[slot] for slot in range(self.slots)]

    @property
    def paths(self) -> list[Arcs]:
        return self.unseen.paths[: self.slots]

    @property
    def has_more(self) -> bool:
        """Whether the last slot turns the page. Its route is then the best of those on later pages."""
        return len(self.unseen) > self.slots

    def mask(self) -> NDArray[np.int8]:
        mask = np.zeros(self.interface.candidates, np.int8)
        mask[: self.slots] = 1
        return mask

    def choose(self, slot: int) -> Arcs | None:
        """The finished path, or None if there is more to choose."""
        if slot == self.slots - 1 and self.has_more:
            self._show(self.unseen.starting_at(slot))
            return None
        path = self.unseen[slot].path
        if self.interface.action_mode == "path" or len(path) <= len(self.walked) + 1:
            return path
        self.walked = path[: len(self.walked) + 1]
        self._show_continuations()
        return None

    def play(self, chooser: Callable[["Decision"], int]) -> Arcs:
        """The path that results if ``chooser`` names each slot."""
        while (path := self.choose(chooser(self))) is None:
            pass
        return path

    def slot_towards(self, path: Arcs) -> int:
        """The slot that follows this path. If none does, the cheapest that differs from it in fewest arcs."""
        step = len(self.walked)
        if self.interface.action_mode == "arc" and path[:step] == self.walked:
            for slot, offered in enumerate(self.unseen.paths):
                if offered[step : step + 1] == path[step : step + 1]:
                    return min(slot, self.interface.candidates - 1)
        differences = [len(set(offered) ^ set(path)) for offered in self.paths]
        return differences.index(min(differences))
