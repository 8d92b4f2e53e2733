"""Greedy play of the paper's game, compiled. ``tests/game/test_rollouts.py`` holds it to ``Game``.

Each known set that is met gets a row in a table, with his block, her greedy reply and the row that follows.
A rollout then walks from row to row. A solve that is too large for ``listing`` is left to ``Game``: the
kernel marks its row and reports UNSOLVED, ``answer_open_rows`` fills it in, and the call is repeated.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.game import Game, Response
from interdiction_gym.game.routes import LARGEST_PACKED_COST
from interdiction_gym.solvers import listing
from interdiction_gym.solvers.compiling import as_int, inlined_kernel, inner_kernel, kernel, with_fixed_types
from interdiction_gym.solvers.distinct_paths import has_bit
from interdiction_gym.solvers.graph import INFINITE, Ints
from interdiction_gym.solvers.paths import shortest_path
from interdiction_gym.solvers.problem import SEMI_ORACLE, SolverInput, members, mix, ranked
from interdiction_gym.solvers.sorting import reordered, stable_order

UNSOLVED = -1
# The columns of a row. After them come the blocked arcs, ascending, and then those of the reply.
HASH, COST, NEXT, BLOCKS, HOPS, ARCS = range(6)
_NEW, _TOO_LARGE = -1, -2  # in place of BLOCKS; _NEW also in place of NEXT
_LARGEST_ARC_COST = 10**12  # ticks
_MOST_BYTES, _USUAL_ROWS = 16 * 2**20, 8192  # of one game's table


class Table(NamedTuple):
    rows: Ints  # [capacity, ARCS + budget + n]; row 0 is the empty known set
    known: NDArray[np.uint8]  # [capacity, bytes] as bit strings
    by_hash: Ints  # [2 * capacity] rows by hash, with 0 for none
    size: Ints  # [1] rows in use
    cutoff: int  # ticks


@inner_kernel
def clear(table: Table) -> None:
    for place in range(len(table.by_hash)):
        table.by_hash[place] = 0
    for place in range(table.known.shape[1]):
        table.known[0, place] = 0
    table.rows[0, HASH], table.rows[0, NEXT], table.rows[0, BLOCKS], table.size[0] = 0, _NEW, _NEW, 1


@inner_kernel
def row_after(table: Table, row: int, walk: Ints) -> int:
    """The transition: the row in which he also knows these arcs. The table must have room for one more."""
    new, digest, grows = table.size[0], table.rows[row, HASH], False
    before, known = table.known[row], table.known[new]
    for place in range(len(known)):
        known[place] = before[place]
    for arc in walk:
        if not has_bit(known, arc):
            known[arc >> 3] |= np.uint8(1 << (arc & 7))
            digest, grows = digest ^ as_int(mix(np.uint64(arc)) >> np.uint64(1)), True
    if not grows:
        return row
    slot = digest % len(table.by_hash)
    while table.by_hash[slot]:
        found = table.by_hash[slot]
        if table.rows[found, HASH] == digest:
            difference = 0
            for place in range(len(known)):
                difference |= known[place] ^ table.known[found, place]
            if not difference:
                return found
        slot = (slot + 1) % len(table.by_hash)
    table.rows[new, HASH], table.rows[new, NEXT], table.rows[new, BLOCKS] = digest, _NEW, _NEW
    table.by_hash[slot], table.size[0] = new, new + 1
    return new


@inlined_kernel
def reply_place(table: Table, row: int) -> tuple[int, int]:
    """Where in this row the reply begins, which is where the block ends, and where it ends."""
    first = ARCS + table.rows[row, BLOCKS]
    return first, first + table.rows[row, HOPS]


@kernel
def _solve(given: SolverInput, table: Table, row: int) -> None:
    arcs, out = ranked(given, table.known[row]), table.rows[row]
    ranks, value = listing.solve(given, arcs)
    if value == listing.GAVE_UP:
        out[BLOCKS] = _TOO_LARGE
        return
    blocked = reordered(arcs, ranks)
    cost, reply = shortest_path(given.graph, blocked)
    out[COST], out[BLOCKS], out[HOPS] = cost if cost < INFINITE else table.cutoff, len(blocked), len(reply)
    for place, index in enumerate(stable_order(blocked)):
        out[ARCS + place] = blocked[index]
    for step, arc in enumerate(reply):
        out[ARCS + len(blocked) + step] = arc


@inner_kernel
def greedy_loss(given: SolverInput, table: Table, row: int, rounds: int) -> int:
    """Her loss in so many greedy rounds from this row, or UNSOLVED. It adds fewer rows than ``rounds``."""
    loss = 0
    for left in range(rounds, 0, -1):
        if table.rows[row, BLOCKS] == _NEW:
            _solve(given, table, row)
        if table.rows[row, BLOCKS] == _TOO_LARGE:
            return UNSOLVED
        if left > 1 and table.rows[row, NEXT] == _NEW:
            first, end = reply_place(table, row)
            table.rows[row, NEXT] = row_after(table, row, table.rows[row][first:end])
        if left == 1 or table.rows[row, NEXT] == row:  # every later round is this one again
            return loss + left * table.rows[row, COST]
        loss, row = loss + table.rows[row, COST], table.rows[row, NEXT]
    return loss


@inner_kernel
def look_ahead(
    given: SolverInput, table: Table, row: int, paths: Ints, rounds: int, firsts: Ints, losses: Ints
) -> bool:
    """For each packed path, the row after it and her loss in ``rounds`` greedy rounds from there.

    False if any is UNSOLVED.
    """
    at, slot, solved = 0, 0, True
    while at < len(paths):
        end = at + 2 + paths[at + 1]
        firsts[slot] = row_after(table, row, paths[at + 2 : end])
        losses[slot] = greedy_loss(given, table, firsts[slot], rounds)
        at, slot, solved = end, slot + 1, solved and losses[slot] != UNSOLVED
    return solved


@with_fixed_types
@kernel
def _look_ahead_from(
    given: SolverInput, table: Table, known: NDArray[np.uint8], paths: Ints, rounds: int, room: int, out: Ints
) -> bool:
    """The table is emptied first if it is new, or has fewer than ``room`` rows free."""
    if not 0 < table.size[0] <= len(table.rows) - room:
        clear(table)
    return look_ahead(
        given, table, row_after(table, as_int(0), members(known)), paths, rounds, out[0], out[1]
    )


def rows_needed(paths: int, rounds: int) -> int:
    """For ``look_ahead``, with the empty set, the row that it starts from, and one in which to work."""
    return 3 + paths * max(rounds, 1)


def row_shape(game: Game) -> tuple[int, int]:
    """The width of ``rows`` and of ``known``."""
    arcs = len(game.graph.tail)
    return ARCS + min(game.instance.budget, arcs) + len(game.graph.from_source), (arcs + 7) // 8


def new_table(game: Game, capacity: int) -> Table:
    """It must be cleared before ``by_hash`` is used."""
    numbers, bits = row_shape(game)
    return Table(
        np.empty((capacity, numbers), np.int64), np.empty((capacity, bits), np.uint8),
        np.empty(2 * capacity, np.int64), np.zeros(1, np.int64), min(game.cutoff, LARGEST_PACKED_COST),
    )  # fmt: skip


def write_response(table: Table, row: int, response: Response) -> None:
    blocked, reply, cost = response
    table.rows[row, COST] = min(cost, LARGEST_PACKED_COST)
    table.rows[row, BLOCKS : ARCS + len(blocked) + len(reply)] = len(blocked), len(reply), *blocked, *reply


def answer_open_rows(game: Game, table: Table) -> None:
    for row in np.flatnonzero(table.rows[: table.size[0], BLOCKS] == _TOO_LARGE).tolist():
        known = int.from_bytes(table.known[row], "little")
        write_response(table, row, game.reply(game.most_vital(known)))


def is_compiled(game: Game) -> bool:
    """Whether these kernels play this game: the paper's, with losses that fit an int64."""
    dearest_round = max(len(game.graph.from_source) * _LARGEST_ARC_COST, game.cutoff)
    return (
        game.learns_every_walk
        and game.terms is None
        and game.solver_input.tie_rule != SEMI_ORACLE
        and game.solving.solver != "cpsat"
        and game.horizon * dearest_round < LARGEST_PACKED_COST
    )


class Lines(NamedTuple):
    """Greedy play after each of some paths. It holds until the next is made from the same table."""

    table: Table
    firsts: Ints  # [paths] the row after each
    losses: Sequence[int]  # [paths] ticks, without the path's own cost


class GreedyRollouts:
    """One game's table, which is emptied when it is full."""

    def __init__(self, game: Game) -> None:
        numbers, bits = row_shape(game)
        self.game, self._most_rows = game, _MOST_BYTES // (8 * numbers + bits)
        self._table: Table | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_table": None}

    def lines(self, known: int, paths: Ints, count: int, rounds: int) -> Lines | None:
        """After each of ``count`` packed paths. None if they might not fit the table."""
        needed = rows_needed(count, rounds)
        if needed > self._most_rows:
            return None
        if self._table is None or needed > len(self._table.rows):
            self._table = new_table(self.game, min(max(_USUAL_ROWS, 2 * needed), self._most_rows))
        game, table, found = self.game, self._table, np.empty((2, count), np.int64)
        bits = game.bit_array(known)
        while not _look_ahead_from(game.solver_input, table, bits, paths, rounds, needed, found):
            answer_open_rows(game, table)
            needed = 0  # the rows of the first attempt are used again
        return Lines(table, found[0], found[1].tolist())
