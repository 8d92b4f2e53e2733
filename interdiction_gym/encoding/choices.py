"""The evader's move as a choice among a few slots, for environments and policies."""

from dataclasses import dataclass

from interdiction_gym.errors import InputError, check_choice, check_integer
from interdiction_gym.game.game import Arcs, Game, Route
from interdiction_gym.limits import MAX_ARCS, MAX_CANDIDATES

ACTION_MODES = ("path", "arc")
CANDIDATE_RULES = ("cheapest", "varied")


@dataclass(frozen=True)
class Interface:
    """What a policy sees and chooses from. It is saved with the policy."""

    action_mode: str = "path"
    candidates: int = 16  # slots
    candidate_rule: str = "cheapest"  # in path mode
    look_ahead: bool = False  # features from the greedy interdictor's response to each candidate
    max_arcs: int | None = None  # rows of the arc table; by default it grows with the shortest path

    def __post_init__(self) -> None:
        check_choice("action mode", self.action_mode, ACTION_MODES)
        check_choice("candidate rule", self.candidate_rule, CANDIDATE_RULES)
        check_integer("candidates", self.candidates, 2 if self.action_mode == "arc" else 1, MAX_CANDIDATES)
        if not isinstance(self.look_ahead, bool):
            raise InputError(f"look_ahead must be true or false, not {self.look_ahead!r}.")
        if self.max_arcs is not None:
            check_integer("max_arcs", self.max_arcs, 4, MAX_ARCS)


def candidate_routes(game: Game, known: int, blocked: Arcs, count: int, rule: str) -> list[Route]:
    """The shortest open path comes first. If she is cut off, the only route has no arcs."""
    routes = game.varied(known, blocked, count) if rule == "varied" else game.cheapest(blocked, count)
    return routes or [Route(game.cutoff, ())]


class Decision:
    """One round's choice. Every slot stands for a whole path, and slot 0 for the greedy one.

    In arc mode a slot's path is the way so far, one more arc, and the shortest way on from there, so no
    slot leads into a dead end. If a node has more exits than there are slots, the last slot turns the page.
    """

    def __init__(self, game: Game, interface: Interface, known: int, blocked: Arcs, rounds_left: int) -> None:
        self.game, self.interface = game, interface
        self.known, self.blocked, self.rounds_left = known, blocked, rounds_left
        self.walked: Arcs = ()
        if interface.action_mode == "path":
            self._unseen = candidate_routes(
                game, known, blocked, interface.candidates, interface.candidate_rule
            )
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
