"""The built-in interdictors, and how any interdictor takes his move."""

from interdiction_gym.game.match import Match
from interdiction_gym.game.players import Interdictor
from interdiction_gym.game.views import Position


def greedy(position: Position) -> tuple[int, ...]:
    """The paper's interdictor: blocks the most vital arcs among those he knows."""
    return position.most_vital()


class Oracle:
    """Knows every arc and its true cost, and blocks the most vital arcs of the whole network."""

    full_information = True

    def __call__(self, position: Position) -> tuple[int, ...]:
        return position._game.oracle.blocked


def random(position: Position) -> list[int]:
    """Blocks known arcs drawn uniformly."""
    return position.rng.permutation(position.blockable)[: position.instance.budget].tolist()


def move(interdictor: Interdictor, match: Match) -> None:
    if interdictor is greedy:
        match.block_greedily()  # his cached move needs no check, and comes with the shortest path
    else:
        full_information = getattr(interdictor, "full_information", False)
        match.block(interdictor(match.position()), full_information=full_information)
