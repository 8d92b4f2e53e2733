"""The built-in interdictors."""

from interdiction_gym.game.views import Position


def greedy(position: Position) -> tuple[int, ...]:
    """The paper's interdictor: blocks the most vital arcs among those he knows."""
    return position.most_vital()


class Oracle:
    """Knows every arc and its true cost, and blocks the most vital arcs of the whole network."""

    full_information = True

    def __call__(self, position: Position) -> tuple[int, ...]:
        return position.game.oracle.blocked

    def merge_key(self, position: Position) -> None:
        """No history matters to him."""


def random(position: Position) -> list[int]:
    """Blocks known arcs drawn uniformly, each if the budget still allows it."""
    drawn, terms, room = (
        position.rng.permutation(position.blockable),
        position.game.terms,
        position.instance.budget,
    )
    if terms is None:
        return drawn[:room].tolist()
    blocked = []
    for arc in drawn.tolist():
        if terms.price[arc] <= room:
            blocked.append(arc)
            room -= terms.price.item(arc)
    return blocked
