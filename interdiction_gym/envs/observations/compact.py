"""The compact view: a row for each candidate, and a few numbers for the state. No column needs a search.

docs/observations.md describes each column. Costs are divided by the game's scale. A set of candidates is one
word with the cheapest in the lowest bit, so only the first ``_WORD`` serve as alternatives to the others.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.envs.observations.columns import FAR, LIMIT, Floats, column_indices
from interdiction_gym.game.queries.rollouts import ARCS, COST, NEXT, Table, reply_place
from interdiction_gym.solvers.graph import INFINITE, Graph, Ints
from interdiction_gym.solvers.kernels.compiling import (
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    lowest_bit,
)
from interdiction_gym.solvers.paths.distinct_paths import has_bit
from interdiction_gym.solvers.problem import SolverInput, members

PATH_COLUMNS = (
    "is_open", "is_first", "turns_page", "extra_cost", "arcs", "new_arcs", "reveals_nothing", "first_is_new",
    "last_is_new", "source_room", "target_room", "cheap_new_arcs", "cheapest_rank", "beside", "past_cheapest",
    "past_first", "past_last", "line_gain", "line_lead", "is_best_line",
)  # fmt: skip
ROUND_COLUMNS = (
    "gain", "reply_cost", "reply_new_arcs", "reply_first_is_new", "reply_last_is_new", "source_room",
    "target_room", "source_blocks", "target_blocks", "best_beside",
)  # fmt: skip
COMPACT_STATE_COLUMNS = (
    "rounds_left", "inverse_rounds_left", "budget", "rise", "source_room", "target_room", "source_blocks",
    "target_blocks",
)  # fmt: skip
PATH, ROUND = column_indices(PATH_COLUMNS), column_indices(ROUND_COLUMNS)
_STATE = column_indices(COMPACT_STATE_COLUMNS)
_PATH_WIDTH, _ROUND_WIDTH = len(PATH_COLUMNS), len(ROUND_COLUMNS)
_WORD, _LARGEST_ROOM = 62, 4

Bits = NDArray[np.uint8]


def row_width(depth: int) -> int:
    return _PATH_WIDTH + depth * _ROUND_WIDTH


class Choice(NamedTuple):
    """What she faces in one round."""

    known: Bits
    exposed: Bits  # the arcs that he would learn
    blocked: Ints
    paths: Ints  # the candidates, packed
    slots: int  # their number
    rounds_left: int
    scale: float  # ticks


class _Candidates(NamedTuple):
    starts: Ints  # [count] in ``Choice.paths``
    extra_costs: NDArray[np.float64]  # [count] over the first, scaled
    stopped: Ints  # [m] the set that a block of each arc would stop
    every: int  # the set of all


@inlined_kernel
def _clipped(value: float) -> float:
    return min(max(value, -LIMIT), LIMIT)


@inlined_kernel
def _count(number: int) -> float:
    """From 0 towards 2, and 1 at 2."""
    return 2 * number / (2 + number)


@inlined_kernel
def _room(budget: int, arcs: int) -> float:
    """He can close an end of the network for as long as he knows no more arcs there than his budget."""
    return min(max(budget - arcs, -_LARGEST_ROOM), _LARGEST_ROOM) / 2


@inner_kernel
def _known_at_ends(graph: Graph, known: Bits) -> tuple[int, int]:
    leaving = entering = 0
    for slot in range(graph.out_start[graph.source], graph.out_start[graph.source + 1]):
        leaving += has_bit(known, graph.out_arcs[slot])
    for slot in range(graph.in_start[graph.target], graph.in_start[graph.target + 1]):
        entering += has_bit(known, graph.in_arcs[slot])
    return leaving, entering


@inlined_kernel
def _blocks_at_ends(given: SolverInput, blocked: Ints) -> tuple[float, float]:
    """As shares of the budget."""
    graph, leaving, entering = given.graph, 0, 0
    for arc in blocked:
        leaving, entering = (
            leaving + (graph.tail[arc] == graph.source),
            entering + (graph.head[arc] == graph.target),
        )
    return leaving / max(given.budget, 1), entering / max(given.budget, 1)


@inlined_kernel
def _stopped_by(candidates: _Candidates, arcs: Ints) -> int:
    stopped = 0
    for arc in arcs:
        stopped |= candidates.stopped[arc]
    return stopped


@inlined_kernel
def _best_but(candidates: _Candidates, excluded: int) -> float:
    """The extra cost of the first candidate outside this set."""
    left = candidates.every & ~excluded
    return min(candidates.extra_costs[lowest_bit(left)], FAR) if left else FAR


@inlined_kernel
def _describe_path(
    given: SolverInput,
    choice: Choice,
    candidates: _Candidates,
    known_costs: Ints,
    ends: tuple[int, int],
    slot: int,
    out: Floats,
) -> None:
    """A cheap arc matters most, since he pads his block with the cheapest arcs that he knows."""
    at, graph = candidates.starts[slot], given.graph
    path = choice.paths[at + 2 : at + 2 + choice.paths[at + 1]]
    out[PATH.is_open], out[PATH.is_first] = 1, slot == 0
    out[PATH.extra_cost], out[PATH.arcs] = _clipped(candidates.extra_costs[slot]), _count(len(path)) - 1
    if not len(path):
        return
    new = cheap = 0
    least, least_rank, by_cheapest = INFINITE, 0, 0
    for arc in path:
        rank = 0
        for cost in known_costs:
            rank += cost < given.observed[arc]
        blockable, is_new = not given.protected[arc], has_bit(choice.exposed, arc)
        new, cheap = new + is_new, cheap + (is_new and blockable and rank < given.budget)
        if blockable and given.observed[arc] < least:
            least, least_rank, by_cheapest = given.observed[arc], rank, candidates.stopped[arc]
    first_is_new, last_is_new = has_bit(choice.exposed, path[0]), has_bit(choice.exposed, path[-1])
    out[PATH.new_arcs], out[PATH.reveals_nothing] = _count(new), new == 0
    out[PATH.first_is_new], out[PATH.last_is_new] = first_is_new, last_is_new
    out[PATH.source_room] = _room(
        given.budget, ends[0] + (first_is_new and graph.tail[path[0]] == graph.source)
    )
    out[PATH.target_room] = _room(given.budget, ends[1] + last_is_new)
    out[PATH.cheap_new_arcs] = _count(cheap)
    out[PATH.cheapest_rank] = min(least_rank / max(given.budget, 1), FAR) / 2
    out[PATH.beside] = _best_but(candidates, _stopped_by(candidates, path))
    out[PATH.past_cheapest] = _best_but(candidates, by_cheapest)
    out[PATH.past_first] = _best_but(candidates, candidates.stopped[path[0]])
    out[PATH.past_last] = _best_but(candidates, candidates.stopped[path[-1]])


@inlined_kernel
def _describe_round(
    given: SolverInput, choice: Choice, candidates: _Candidates, table: Table, row: int, out: Floats
) -> None:
    first, end = reply_place(table, row)
    blocked, reply, new = table.rows[row][ARCS:first], table.rows[row][first:end], 0
    for arc in reply:
        new += not has_bit(table.known[row], arc)
    leaving, entering = _known_at_ends(given.graph, table.known[row])
    out[ROUND.reply_cost] = _clipped((table.rows[row, COST] - choice.paths[0]) / choice.scale)
    out[ROUND.reply_new_arcs] = _count(new)
    if len(reply):
        out[ROUND.reply_first_is_new] = not has_bit(table.known[row], reply[0])
        out[ROUND.reply_last_is_new] = not has_bit(table.known[row], reply[-1])
    out[ROUND.source_room], out[ROUND.target_room] = (
        _room(given.budget, leaving),
        _room(given.budget, entering),
    )
    out[ROUND.source_blocks], out[ROUND.target_blocks] = _blocks_at_ends(given, blocked)
    stopped = _stopped_by(candidates, blocked) | _stopped_by(candidates, reply)
    out[ROUND.best_beside] = _best_but(candidates, stopped)


@inlined_kernel
def _describe_line(
    given: SolverInput,
    choice: Choice,
    candidates: _Candidates,
    table: Table,
    firsts: Ints,
    rounds: int,
    slot: int,
    out: Floats,
) -> float:
    """Returns what this candidate and the rounds after it gain over the first candidate and its own."""
    row, greedy_row = firsts[slot], firsts[0]
    gain = float(choice.paths[0] - choice.paths[candidates.starts[slot]])
    for step in range(rounds):
        columns = out[_PATH_WIDTH + step * _ROUND_WIDTH :]
        _describe_round(given, choice, candidates, table, row, columns)
        gain += table.rows[greedy_row, COST] - table.rows[row, COST]
        columns[ROUND.gain] = _clipped(gain / choice.scale)
        row, greedy_row = table.rows[row, NEXT], table.rows[greedy_row, NEXT]
    return gain


@inlined_kernel
def _describe_state(given: SolverInput, choice: Choice, ends: tuple[int, int], out: Floats) -> None:
    least = given.graph.from_source[given.graph.target]
    out[_STATE.rounds_left] = _clipped(math.log1p(choice.rounds_left) / 2)
    out[_STATE.inverse_rounds_left], out[_STATE.budget] = 1 / choice.rounds_left, _count(given.budget)
    out[_STATE.rise] = _clipped((choice.paths[0] - least) / choice.scale)
    out[_STATE.source_room], out[_STATE.target_room] = (
        _room(given.budget, ends[0]),
        _room(given.budget, ends[1]),
    )
    out[_STATE.source_blocks], out[_STATE.target_blocks] = _blocks_at_ends(given, choice.blocked)


@kernel
def _candidates_of(given: SolverInput, choice: Choice) -> _Candidates:
    starts, extra_costs = np.empty(choice.slots, np.int64), np.empty(choice.slots, np.float64)
    stopped, at = np.zeros(len(given.protected), np.int64), 0
    for slot in range(choice.slots):
        starts[slot], extra_costs[slot] = at, (choice.paths[at] - choice.paths[0]) / choice.scale
        for arc in choice.paths[at + 2 : at + 2 + choice.paths[at + 1]]:
            if slot < _WORD and not given.protected[arc]:
                stopped[arc] |= 1 << slot
        at += 2 + choice.paths[at + 1]
    return _Candidates(starts, extra_costs, stopped, (1 << min(choice.slots, _WORD)) - 1)


@kernel
def describe(
    given: SolverInput, choice: Choice, table: Table, firsts: Ints, rounds: int, rows: Floats, state: Floats
) -> None:
    """Fill the zeroed ``rows`` and ``state``. ``table`` holds ``rounds`` of play from each of ``firsts``."""
    candidates, known_costs = _candidates_of(given, choice), members(choice.known)
    for place, arc in enumerate(known_costs):
        known_costs[place] = INFINITE if given.protected[arc] else given.observed[arc]
    ends, gains, best = _known_at_ends(given.graph, choice.known), np.empty(choice.slots), as_int(0)
    _describe_state(given, choice, ends, state)
    for slot in range(choice.slots):
        _describe_path(given, choice, candidates, known_costs, ends, slot, rows[slot])
        gains[slot] = _describe_line(given, choice, candidates, table, firsts, rounds, slot, rows[slot])
        best = slot if gains[slot] > gains[best] else best
    for slot in range(choice.slots):
        rows[slot, PATH.line_gain] = _clipped(gains[slot] / choice.scale)
        rows[slot, PATH.line_lead] = _clipped((gains[slot] - gains[best]) / choice.scale)
    rows[best, PATH.is_best_line] = 1
