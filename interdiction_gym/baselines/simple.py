"""Evaders who do not look ahead."""

from interdiction_gym.game.views import Turn


def greedy(turn: Turn) -> tuple[int, ...]:
    """The paper's greedy evader: always the shortest open path."""
    return turn.shortest_path()


def random(turn: Turn, candidates: int = 16) -> tuple[int, ...]:
    """One of the cheapest open paths, drawn uniformly."""
    paths = turn.cheapest_paths(candidates)
    return paths[turn.rng.integers(len(paths))]
