"""The evader's move as a choice among a few slots, for environments and policies."""

from interdiction_gym.encoding.interface import Interface
from interdiction_gym.game.game import Route
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.state import Arcs, GameState


class Decision:
    """One round's choice. Every slot stands for a whole path, and slot 0 for the greedy one.

    In arc mode a slot's path is the way so far, one more arc, and the shortest way on from there, so no
    slot leads into a dead end. If a node has more exits than there are slots, the last slot turns the page.
    """

    def __init__(self, model: OpponentModel, interface: Interface, state: GameState, blocked: Arcs) -> None:
        self.model, self.interface, self.state, self.blocked = model, interface, state, blocked
        self.game = game = model.game
        self.rounds_left = game.horizon - state.round
        self.walked: Arcs = ()
        if interface.action_mode == "path":
            self._unseen = game.candidates(state, blocked, interface.candidates, interface.candidate_rule)
        else:
            self._unseen = game.continuations(blocked, ()) or [Route(game.cutoff, ())]
        self.shortest = self._unseen[0]

    @property
    def routes(self) -> list[Route]:
        return self._unseen[: self.interface.candidates]

    @property
    def has_more(self) -> bool:
        """Whether the last slot turns the page. Its route is then the best of those on later pages."""
        return len(self._unseen) > self.interface.candidates

    def choose(self, slot: int) -> Arcs | None:
        """The finished path, or None if there is more to choose."""
        path = self._unseen[slot].path
        if self.has_more and slot == self.interface.candidates - 1:
            self._unseen = self._unseen[slot:]
            return None
        if self.interface.action_mode == "path" or len(path) <= len(self.walked) + 1:
            return path
        self.walked = path[: len(self.walked) + 1]
        self._unseen = self.game.continuations(self.blocked, self.walked)
        return None

    def slot_towards(self, path: Arcs) -> int:
        """The slot that follows this path. If none does, the cheapest that differs from it in fewest arcs."""
        step = len(self.walked)
        if self.interface.action_mode == "arc" and path[:step] == self.walked:
            for slot, route in enumerate(self._unseen):
                if route.path[step : step + 1] == path[step : step + 1]:
                    return min(slot, self.interface.candidates - 1)
        differences = [len(set(route.path) ^ set(path)) for route in self.routes]
        return differences.index(min(differences))
