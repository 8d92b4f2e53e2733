"""What the value network sees of one state: his block, her reply, his known graph and her unspent paths.

A path of the list is *fresh* while it has an exposed arc. It is *later* if it stays fresh after the reply,
and *waiting* if it is open too. Only +, -, * and / are used, so every processor computes the same bits.
"""

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.agents.value.path_list import PathList, apart, best, mass, soft, stopped_by
from interdiction_gym.envs.observations.columns import Floats, column_indices
from interdiction_gym.game.queries.rollouts import ARCS, COST, NEXT, Table, reply_place
from interdiction_gym.solvers.graph import INFINITE, Ints
from interdiction_gym.solvers.kernels.compiling import inlined_kernel, inner_kernel, kernel, with_fixed_types
from interdiction_gym.solvers.paths.distinct_paths import has_bit
from interdiction_gym.solvers.problem import SolverInput, ranked

VALUE_COLUMNS = (
    "gain", "hops", "new_arcs", "new_share", "repeats", "new_first", "new_last", "reply_rank", "displaces",
    "budget", "known_arcs", "source_room", "target_room", "closable",
    "idle_blocks", "cheapest_blocks", "block_rank", "source_blocks", "target_blocks",
    "pool_floor", "fresh", "later_apart", "waiting", "second", "third", "beside", "beside_first",
    "beside_second", "past_cheap_arc", "past_first", "past_last", "past_cheapest",
    "off_source", "off_target", "unseen",
)  # fmt: skip

_COLUMN = column_indices(VALUE_COLUMNS)
_LARGEST_GAIN, _LARGEST_ROOM = 2.0, 4

Bits = NDArray[np.uint8]


@inlined_kernel
def _room(budget: int, arcs: int) -> float:
    return min(max(budget - arcs, -_LARGEST_ROOM), _LARGEST_ROOM) / 2


@inlined_kernel
def _describe_reply(given: SolverInput, known: Ints, exposed: Bits, reply: Ints, out: Floats) -> None:
    """He pads his block with the first of ``known``, which a cheap new arc displaces."""
    budget, new, cheap, rank, least = max(given.budget, 1), 0, 0, 0, INFINITE
    padding_cost = given.observed[known[budget - 1]] if len(known) >= budget else INFINITE
    for arc in reply:
        new += has_bit(exposed, arc)
        cheap += has_bit(exposed, arc) and given.observed[arc] < padding_cost
        least = min(least, given.observed[arc])
    for arc in known:
        rank += given.observed[arc] < least
    out[_COLUMN.hops], out[_COLUMN.new_arcs] = soft(len(reply) / 8), soft(new / 3)
    out[_COLUMN.new_share], out[_COLUMN.repeats] = new / max(len(reply), 1), new == 0
    out[_COLUMN.new_first] = len(reply) > 0 and has_bit(exposed, reply[0])
    out[_COLUMN.new_last] = len(reply) > 0 and has_bit(exposed, reply[-1])
    out[_COLUMN.reply_rank], out[_COLUMN.displaces] = soft(rank / budget), soft(cheap)
    out[_COLUMN.budget] = soft(given.budget / 4)
    out[_COLUMN.known_arcs] = soft(len(known) / (budget * max(len(reply), 1)))


@inlined_kernel
def _describe_block(
    path_list: PathList, given: SolverInput, known: Ints, blocked: Ints, out: Floats
) -> tuple[int, int]:
    """Returns the list's paths that begin with a known arc, and those that end with one."""
    graph, budget = given.graph, max(given.budget, 1)
    idle = cheapest = last = leaving = entering = at_source = at_target = source_blocks = target_blocks = 0
    for rank, arc in enumerate(known):
        leaves, enters = graph.tail[arc] == graph.source, graph.head[arc] == graph.target
        leaving, at_source = leaving + leaves, at_source | path_list.stopped[arc] * leaves
        entering, at_target = entering + enters, at_target | path_list.stopped[arc] * enters
        for other in blocked:
            if other == arc:
                last, source_blocks, target_blocks = rank, source_blocks + leaves, target_blocks + enters
                idle, cheapest = idle + (path_list.through[arc] == 0), cheapest + (rank < budget)
    out[_COLUMN.source_room], out[_COLUMN.target_room] = _room(budget, leaving), _room(budget, entering)
    out[_COLUMN.idle_blocks], out[_COLUMN.cheapest_blocks] = idle / budget, cheapest / budget
    out[_COLUMN.source_blocks], out[_COLUMN.target_blocks] = source_blocks / budget, target_blocks / budget
    out[_COLUMN.closable] = min(leaving, entering) <= given.budget
    out[_COLUMN.block_rank] = soft(last / budget / 2)
    return at_source, at_target


@inlined_kernel
def _later_paths(path_list: PathList, exposed: Bits, reply: Ints, out: Floats) -> int:
    fresh, later, crossing = 0, 0, 0
    for arc in reply:
        crossing |= path_list.through[arc]
    for arc in path_list.arcs:
        paths = path_list.through[arc] * has_bit(exposed, arc)
        fresh |= paths
        if paths and paths & crossing == paths:  # only then can it be on the reply
            for walked in reply:
                paths *= walked != arc
        later |= paths
    out[_COLUMN.pool_floor], out[_COLUMN.fresh] = path_list.gains[-1], mass(path_list, fresh)
    out[_COLUMN.later_apart] = mass(path_list, apart(path_list, later))
    return later


@inlined_kernel
def _describe_what_is_left(
    path_list: PathList,
    given: SolverInput,
    known: Ints,
    blocked: Ints,
    reply: Ints,
    later: int,
    ends: tuple[int, int],
    out: Floats,
) -> None:
    """The best later path under several guesses at his next block, none of which needs a solve."""
    (at_source, at_target), least = ends, INFINITE
    first = last = by_cheap_arc = 0
    for arc in reply:
        if given.observed[arc] < least and not given.protected[arc]:
            least, by_cheap_arc = given.observed[arc], path_list.stopped[arc]
    if len(reply):
        first, last = path_list.stopped[reply[0]], path_list.stopped[reply[-1]]
    crossing, waiting = stopped_by(path_list, reply), later & ~stopped_by(path_list, blocked)
    beside, padding = (
        apart(path_list, waiting & ~crossing),
        stopped_by(path_list, known[: max(given.budget - 1, 0)]),
    )
    out[_COLUMN.waiting], out[_COLUMN.beside] = mass(path_list, waiting), mass(path_list, beside)
    out[_COLUMN.second], out[_COLUMN.third] = (
        best(path_list, waiting),
        best(path_list, waiting & (waiting - 1)),
    )
    out[_COLUMN.beside_first], out[_COLUMN.beside_second] = (
        best(path_list, beside),
        best(path_list, beside & (beside - 1)),
    )
    out[_COLUMN.past_cheap_arc] = best(path_list, waiting & ~by_cheap_arc)
    out[_COLUMN.past_first], out[_COLUMN.past_last] = (
        best(path_list, waiting & ~first),
        best(path_list, waiting & ~last),
    )
    out[_COLUMN.past_cheapest] = best(path_list, later & ~by_cheap_arc & ~padding)
    out[_COLUMN.off_source] = best(path_list, later & ~at_source & ~first)
    out[_COLUMN.off_target] = best(path_list, later & ~at_target & ~last)
    out[_COLUMN.unseen] = best(path_list, later & ~stopped_by(path_list, known) & ~crossing)


@inner_kernel
def _describe(
    path_list: PathList,
    given: SolverInput,
    known: Ints,
    exposed: Bits,
    blocked: Ints,
    reply: Ints,
    gain: float,
    out: Floats,
) -> None:
    out[_COLUMN.gain] = min(max(gain, -_LARGEST_GAIN), _LARGEST_GAIN)
    _describe_reply(given, known, exposed, reply, out)
    ends, later = (
        _describe_block(path_list, given, known, blocked, out),
        _later_paths(path_list, exposed, reply, out),
    )
    _describe_what_is_left(path_list, given, known, blocked, reply, later, ends, out)


@with_fixed_types
@kernel
def describe_states(
    path_list: PathList,
    given: SolverInput,
    bits: bytes,
    lists: Ints,
    gains: NDArray[np.float64],
    table: Floats,
) -> None:
    """A row for each state, whose reply has the given gain. ``bits`` holds its known and its exposed arcs.

    For each state ``lists`` holds the sizes of his block and of her reply, and then their arcs.
    """
    sets, at = np.frombuffer(bits, np.uint8).reshape(len(table), 2, -1), 0
    for row, out in enumerate(table):
        middle = at + 2 + lists[at]
        blocked, reply = lists[at + 2 : middle], lists[middle : middle + lists[at + 1]]
        known, exposed, at = ranked(given, sets[row, 0]), sets[row, 1], middle + len(reply)
        _describe(path_list, given, known, exposed, blocked, reply, gains[row], out)


@with_fixed_types
@kernel
def describe_lines(
    path_list: PathList,
    given: SolverInput,
    played: Table,
    firsts: Ints,
    rounds: int,
    gains: NDArray[np.float64],
    table: Floats,
) -> Ints:
    """[lines, rounds + 1] the rows of compiled rollouts, and then -1. Each whose gain is NaN is described."""
    lines, exposed = (
        np.full((len(firsts), rounds + 1), -1, np.int64),
        np.empty(played.known.shape[1], np.uint8),
    )
    for line in range(len(firsts)):
        row = firsts[line]
        for step in range(rounds):
            if np.isnan(gains[row]):
                numbers, bits, (first, end) = played.rows[row], played.known[row], reply_place(played, row)
                for place in range(len(bits)):
                    exposed[place] = ~bits[place]
                gains[row], known = (path_list.level - numbers[COST]) / path_list.scale, ranked(given, bits)
                _describe(
                    path_list,
                    given,
                    known,
                    exposed,
                    numbers[ARCS:first],
                    numbers[first:end],
                    gains[row],
                    table[row],
                )
            lines[line, step], row = row, played.rows[row, NEXT]
    return lines
