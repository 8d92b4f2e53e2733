"""A planner for games of chance and of hidden information."""

from collections.abc import Sequence

from interdiction_gym.errors import check_integer
from interdiction_gym.game.hidden.sight import Sight, World
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.players import Spec, checked_model
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn
from interdiction_gym.runtime.limits import MAX_CANDIDATES, MAX_WORLDS


def nothing_to_weigh(turn: Turn | HiddenTurn) -> bool:
    """In the last round nothing that she reveals can matter. Only blocks that she has not seen still do."""
    return turn.rounds_left == 1 and turn.evader_sees != "adjacent"


def remembered_blocks(sights: Sequence[Sight]) -> int:
    """The bit set of the arcs that were blocked when she last looked."""
    blocked = 0
    for sight in sights:
        blocked = blocked & ~sight.inspected | sight.blocked_set
    return blocked


def paths_to_weigh(turn: Turn | HiddenTurn, worlds: Sequence[World], count: int, rule: str) -> list[Arcs]:
    """Up to ``count``, the shortest first. Up to half go round blocks that she expects and has not seen."""
    assumed, wary = turn.assumed_world(), list[Arcs]()
    here = assumed.here
    if isinstance(turn, HiddenTurn) and turn.evader_sees == "adjacent":
        expected = [here.ids(remembered_blocks(turn.sights)), *(world.blocked for world in worlds)]
        wary = list(dict.fromkeys(filter(None, (here.reply(blocked).path for blocked in expected))))
    first, *others = here.packed_candidates(assumed.state, assumed.blocked, count, rule).paths
    return list(dict.fromkeys([first, *wary[: count // 2], *others]))[:count]


class Sampled:
    """Draws worlds that agree with what she has seen, and plays each candidate greedily to the end."""

    def __init__(self, worlds: int = 32, candidates: int = 16, model: Spec = "greedy") -> None:
        check_integer("worlds", worlds, 1, MAX_WORLDS)
        check_integer("candidates", candidates, 1, MAX_CANDIDATES)
        self.worlds, self.candidates, self.model = worlds, candidates, checked_model(model)

    def __call__(self, turn: Turn | HiddenTurn) -> Arcs:
        if nothing_to_weigh(turn):
            return turn.shortest_path()
        worlds = turn.worlds(self.worlds, self.model)
        paths = paths_to_weigh(turn, worlds, self.candidates, "varied")
        return min(paths, key=lambda path: sum(world.rollout(path) for world in worlds))
