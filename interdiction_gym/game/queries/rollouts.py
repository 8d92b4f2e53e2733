"""Greedy play of the paper's game, compiled. ``tests/game/test_rollouts.py`` holds it to ``Game``.

Each known set that is met gets a row in a table, with his block, her greedy reply and the row that follows.
A rollout then walks from row to row. A solve that is too large for ``listing`` is left to ``Game``: the
kernel marks its row and reports UNSOLVED, ``answer_open_rows`` fills it in, and the call is repeated.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.game.game import Game
from interdiction_gym.game.queries.paths import Response
from interdiction_gym.game.queries.routes import LARGEST_PACKED_COST, pack
from interdiction_gym.game.state import Arcs, GameState, named
from interdiction_gym.runtime.progress import work_clock
from interdiction_gym.solvers.graph import INFINITE, Ints
from interdiction_gym.solvers.kernels.compiling import (
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    with_fixed_types,
)
from interdiction_gym.solvers.packing import listing
from interdiction_gym.solvers.packing.listing import Workspace
from interdiction_gym.solvers.paths.distinct_paths import has_bit
from interdiction_gym.solvers.paths.shortest_paths import shortest_path
from interdiction_gym.solvers.problem import SEMI_ORACLE, SolverInput, members, mix

UNSOLVED = -1
# The columns of a row. After them come the blocked arcs, ascending, and then those of the reply.
HASH, COST, NEXT, BLOCKS, HOPS, ARCS = range(6)
_NEW, _TOO_LARGE = -1, -2  # in place of BLOCKS; _NEW also in place of NEXT and HOPS
_LARGEST_ARC_COST = 10**12  # ticks
_MOST_BYTES, _FIRST_ROWS = 16 * 2**20, 4096  # of one game's table
_NO_WALK = pack([(0, ())])


class Table(NamedTuple):
    rows: Ints  # [capacity, ARCS + budget + n]; row 0 is the empty known set
    known: NDArray[np.uint8]  # [capacity, bytes] as bit strings
    by_hash: Ints  # [2 * capacity] rows by hash, with 0 for none
    by_block: Ints  # [capacity] by the hash of a block, a row that may have it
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


@inner_kernel
def find_block(given: SolverInput, table: Table, work: Workspace, row: int) -> bool:
    """False if the solve is too large."""
    out = table.rows[row]
    if out[BLOCKS] == _NEW:
        size, value = listing.solve(given, table.known[row], work, out[ARCS:])
        out[BLOCKS], out[HOPS] = _TOO_LARGE if value == listing.GAVE_UP else size, _NEW
    return out[BLOCKS] != _TOO_LARGE


@kernel
def _search_reply(given: SolverInput, cutoff: int, out: Ints) -> None:
    cost, reply = shortest_path(given.graph, out[ARCS : ARCS + out[BLOCKS]])
    out[COST], out[HOPS] = cost if cost < INFINITE else cutoff, len(reply)
    for step, arc in enumerate(reply):
        out[ARCS + out[BLOCKS] + step] = arc


@inlined_kernel
def _find_reply(given: SolverInput, table: Table, row: int) -> None:
    """Most known sets share their block with an earlier one, whose reply is then copied."""
    out, digest = table.rows[row], np.uint64(0)
    for place in range(ARCS, ARCS + out[BLOCKS]):
        digest = mix(digest ^ np.uint64(out[place]))
    slot = as_int(digest >> np.uint64(1)) % len(table.by_block)
    twin = table.rows[min(table.by_block[slot], table.size[0] - 1)]  # it may be from before a ``clear``
    same = twin[BLOCKS] == out[BLOCKS] and twin[HOPS] != _NEW
    for place in range(ARCS, ARCS + out[BLOCKS]):
        same &= twin[place] == out[place]
    if same:
        out[COST], out[HOPS] = twin[COST], twin[HOPS]
        for place in range(ARCS + out[BLOCKS], ARCS + out[BLOCKS] + out[HOPS]):
            out[place] = twin[place]
    else:
        _search_reply(given, table.cutoff, out)
        table.by_block[slot] = row


@inner_kernel
def greedy_loss(given: SolverInput, table: Table, work: Workspace, row: int, rounds: int) -> int:
    """Her loss in so many greedy rounds from this row, or UNSOLVED. It adds fewer rows than ``rounds``."""
    loss = 0
    for left in range(rounds, 0, -1):
        if not find_block(given, table, work, row):
            return UNSOLVED
        if table.rows[row, HOPS] == _NEW:
            _find_reply(given, table, row)
        if left > 1 and table.rows[row, NEXT] == _NEW:
            first, end = reply_place(table, row)
            table.rows[row, NEXT] = row_after(table, row, table.rows[row][first:end])
        if left == 1 or table.rows[row, NEXT] == row:  # every later round is this one again
            return loss + left * table.rows[row, COST]
        loss, row = loss + table.rows[row, COST], table.rows[row, NEXT]
    return loss


@inlined_kernel
def look_ahead(
    given: SolverInput,
    table: Table,
    work: Workspace,
    row: int,
    paths: Ints,
    rounds: int,
    firsts: Ints,
    losses: Ints,
) -> bool:
    """For each packed path, the row after it and her loss in ``rounds`` greedy rounds from there.

    False if any is UNSOLVED.
    """
    at, slot, solved = 0, 0, True
    while at < len(paths):
        end = at + 2 + paths[at + 1]
        firsts[slot] = row_after(table, row, paths[at + 2 : end])
        losses[slot] = greedy_loss(given, table, work, firsts[slot], rounds)
        at, slot, solved = end, slot + 1, solved and losses[slot] != UNSOLVED
    return solved


@with_fixed_types
@kernel
def _look_ahead_from(
    given: SolverInput, table: Table, known_sets: NDArray[np.uint8], paths: Ints, rounds: int, out: Ints
) -> bool:
    """From each known set in turn. ``out`` is [2, sets, paths]."""
    if not table.size[0]:
        clear(table)
    work, solved = listing.new_workspace(given), True
    for place in range(len(known_sets)):
        row = row_after(table, as_int(0), members(known_sets[place]))
        solved &= look_ahead(given, table, work, row, paths, rounds, out[0, place], out[1, place])
    return solved


def rows_needed(lines: int, rounds: int) -> int:
    """For so many lines of play, with the empty set, the row that they start from, and a spare one."""
    return 3 + lines * max(rounds, 1)


def row_shape(game: Game) -> tuple[int, int]:
    """The width of ``rows`` and of ``known``."""
    arcs = len(game.graph.tail)
    return ARCS + min(game.instance.budget, arcs) + len(game.graph.from_source), (arcs + 7) // 8


def new_table(game: Game, capacity: int) -> Table:
    """It must be cleared before ``by_hash`` is used."""
    numbers, bits = row_shape(game)
    return Table(
        np.empty((capacity, numbers), np.int64), np.empty((capacity, bits), np.uint8),
        np.empty(2 * capacity, np.int64), np.zeros(capacity, np.int64), np.zeros(1, np.int64),
        min(game.cutoff, LARGEST_PACKED_COST),
    )  # fmt: skip


def write_response(table: Table, row: int, response: Response) -> None:
    blocked, reply, cost = response
    table.rows[row, COST] = min(cost, LARGEST_PACKED_COST)
    table.rows[row, BLOCKS : ARCS + len(blocked) + len(reply)] = len(blocked), len(reply), *blocked, *reply


def answer_open_rows(game: Game, table: Table, deadline: float = math.inf) -> bool:
    """False if the deadline came first."""
    for row in np.flatnonzero(table.rows[: table.size[0], BLOCKS] == _TOO_LARGE).tolist():
        if work_clock() >= deadline:
            return False
        known = int.from_bytes(table.known[row], "little")
        write_response(table, row, game.reply(game.most_vital(known)))
    return True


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
    """Greedy play after each of some paths, or from each of some states."""

    table: Table
    firsts: Ints  # [lines] the row in which each begins
    losses: Sequence[int]  # [lines] ticks, from that row on


class CompiledRollouts:
    """One game's table. When it is full a new one takes its place, so rows never change their meaning."""

    def __init__(self, game: Game) -> None:
        numbers, bits = row_shape(game)
        self.game, self._most_rows = game, _MOST_BYTES // (8 * numbers + bits)
        self._table: Table | None = None
        self._solved: dict[int, int] = {}  # the rows of the states last played from, by known set

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_table": None, "_solved": {}}

    def most_lines(self, rounds: int) -> int:
        """That one call can play. It may be 0."""
        return max(self._most_rows - rows_needed(0, rounds), 0) // max(rounds, 1)

    def after_paths(self, state: GameState, paths: Ints, count: int, rounds: int) -> Lines:
        """After each of ``count`` packed paths."""
        return self._lines([state], paths, count, rounds, math.inf)

    def from_states(self, states: Sequence[GameState], rounds: int, deadline: float = math.inf) -> Lines:
        """If the deadline comes during large solves, some losses are UNSOLVED."""
        lines = self._lines(states, _NO_WALK, 1, rounds, deadline)
        if rounds and UNSOLVED not in lines.losses:
            self._solved = dict(zip([state.known for state in states], lines.firsts.tolist(), strict=True))
        return lines

    def blocks(self, states: Sequence[GameState]) -> list[Arcs]:
        """His move in each. A search mostly asks about states that it has just played from."""
        if any(state.known not in self._solved for state in states):
            self.from_states(states, 1)
        assert self._table is not None
        end = ARCS + self.game.instance.budget
        rows = [self._table.rows[self._solved[state.known], :end].tolist() for state in states]
        return [tuple(row[ARCS : ARCS + row[BLOCKS]]) for row in rows]

    def responses(self, states: Sequence[GameState]) -> list[Response]:
        table, firsts, _ = self.from_states(states, 1)
        used, responses = ARCS + self.game.instance.budget + table.rows[firsts, HOPS].max(), []
        for row in map(tuple, table.rows[firsts, :used].tolist()):
            first = ARCS + row[BLOCKS]
            responses.append(named(Response, (row[ARCS:first], row[first : first + row[HOPS]], row[COST])))
        return responses

    def _lines(
        self, states: Sequence[GameState], paths: Ints, count: int, rounds: int, deadline: float
    ) -> Lines:
        game, table = self.game, self._with_room(rows_needed(len(states) * count, rounds))
        bits = bytearray().join([game.bit_string(state.known) for state in states])
        known, found = (
            np.frombuffer(bits, np.uint8).reshape(len(states), -1),
            np.empty((2, len(states), count), np.int64),
        )
        while not _look_ahead_from(game.solver_input, table, known, paths, rounds, found):
            if not answer_open_rows(game, table, deadline):
                break
        return Lines(table, found[0].ravel(), found[1].ravel().tolist())

    def _with_room(self, needed: int) -> Table:
        table = self._table
        if table is None or table.size[0] + needed > len(table.rows):
            wanted = max(4 * needed, _FIRST_ROWS if table is None else 4 * len(table.rows))
            table = self._table = new_table(self.game, min(wanted, self._most_rows))
            self._solved = {}
        return table
