"""Evaders who do not look ahead."""

from interdiction_gym.errors import check_integer
from interdiction_gym.game.views import Turn
from interdiction_gym.limits import MAX_CANDIDATES


def greedy(turn: Turn) -> tuple[int, ...]:
    """The paper's greedy evader: always the shortest open path, with no look ahead."""
    return turn.shortest_path()


def random(turn: Turn, candidates: int = 16) -> tuple[int, ...]:
    """One of the cheapest open paths, drawn uniformly, with no look ahead."""
    check_integer("candidates", candidates, 1, MAX_CANDIDATES)
    paths = turn.cheapest_paths(candidates)
    return paths[turn.rng.integers(len(paths))]
