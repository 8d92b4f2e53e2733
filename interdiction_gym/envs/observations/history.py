"""What the evader remembers of each arc: her walks on it, and what she has seen of its blocks."""

from collections.abc import Sequence

import numpy as np

from interdiction_gym.envs.observations.columns import LIMIT, Floats, column_indices
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.sight import Sight
from interdiction_gym.game.state import Arcs

HISTORY_COLUMNS = ("times_walked", "times_blocked", "last_walked", "last_blocked", "last_open")
HISTORY = column_indices(HISTORY_COLUMNS)


def arc_history(game: Game, sights: Sequence[Sight], arcs: Sequence[int]) -> Floats:
    """[arcs, 5] from each round's sight, this round's last.

    Counts are of rounds, as log(1 + count). A time is 1 / (1 + rounds since), and 0 for never.
    """
    events = [
        bits
        for sight in sights
        for bits in (sight.walked_set, sight.blocked_set, sight.inspected & ~sight.blocked_set)
    ]
    if not sights:
        return np.zeros((len(arcs), len(HISTORY_COLUMNS)), np.float32)
    packed = np.frombuffer(b"".join(map(game.bit_string, events)), np.uint8).reshape(len(sights), 3, -1)
    ids = np.array(arcs, np.int64)
    happened = packed[:, :, ids >> 3] >> (ids & 7) & 1  # [rounds, events, arcs]
    recency = 1 / np.arange(len(sights), 0, -1)[:, None, None]
    columns = np.log1p(happened[:, :2].sum(axis=0)), (happened * recency).max(axis=0)
    return np.minimum(np.concatenate(columns).T, LIMIT).astype(np.float32)


def sums_along(paths: Sequence[Arcs], table: Floats) -> Floats:
    """[paths, columns] from a table with a row for each arc of each path in turn."""
    sums = np.zeros((len(paths), table.shape[1]), np.float32)
    np.add.at(sums, np.repeat(np.arange(len(paths)), list(map(len, paths))), table)
    return sums


def history_tables(
    game: Game, sights: Sequence[Sight], arcs: list[int], paths: Sequence[Arcs], rows: int, slots: int
) -> dict[str, Floats]:
    """The observation's two fields: for the shown arcs, and summed along each slot's path."""
    by_arc, by_path = (np.zeros((size, len(HISTORY_COLUMNS)), np.float32) for size in (rows, slots))
    table = arc_history(game, sights, [*arcs, *(arc for path in paths for arc in path)])
    by_arc[: len(arcs)] = table[: len(arcs)]
    by_path[: len(paths)] = np.minimum(sums_along(paths, table[len(arcs) :]), LIMIT)
    return {"arc_history": by_arc, "path_history": by_path}
