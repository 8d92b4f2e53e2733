"""The exact search where the known arcs are few, as they are in most rounds on the paper's networks.

A set of arcs is then one machine word, with a bit for each rank, and all known paths can be listed by
cost. The bound is the packing of ``branching``, but a node costs a scan of the list and no path search.
"""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Ints
from interdiction_gym.solvers.kernels.compiling import (
    as_index,
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    lowest_bit,
)
from interdiction_gym.solvers.kernels.sorting import VECTOR, padded, place_of
from interdiction_gym.solvers.problem import SEMI_ORACLE, Bits, SolverInput, write_members, write_tie_keys

GAVE_UP = -1
MOST_ARCS = 62  # a set then fits a signed word, with room to negate it

_WORD, _LAST_KEY = 64, 2**63 - 1
_KEY, _ARCS = range(2)  # rows of the list of paths. A key is cost * _MOST_PATHS + position, so all differ
# These bound the work that is lost when the general search has to take over.
_MOST_PATHS, _MOST_STEPS, _MOST_NODES = 2048, 16384, 8192


class Workspace(NamedTuple):
    """It serves many solves, since allocating would add a fifth to each."""

    by_arc: Ints  # [4, m and more]
    ends: Ints  # [2, n] the arcs that leave each node, and those that enter it
    paths: Ints  # [4, _MOST_PATHS and more] as they are found, and then their costs and arcs by cost
    stack: Ints  # [MOST_ARCS + 1, 4]


@kernel
def new_workspace(given: SolverInput) -> Workspace:
    return Workspace(
        np.empty((4, len(given.observed) + VECTOR), np.int64),
        np.empty((2, len(given.graph.from_source)), np.int64),
        np.empty((4, _MOST_PATHS + VECTOR), np.int64),
        np.empty((MOST_ARCS + 1, 4), np.int64),
    )


@inlined_kernel
def _store(stack: Ints, depth: int, frame: tuple[int, int, int, int]) -> None:
    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = frame


@inlined_kernel
def _load(stack: Ints, depth: int) -> tuple[int, int, int, int]:
    return stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]


@inlined_kernel
def _index(given: SolverInput, arcs: Ints, leaving: Ints, entering: Ints) -> int:
    """Each known node's arcs, as words. Returns the arcs that may be blocked."""
    graph, free = given.graph, 0
    leaving[graph.source] = entering[graph.source] = 0
    for arc in arcs:
        leaving[graph.head[arc]] = entering[graph.head[arc]] = 0
    for rank, arc in enumerate(arcs):
        leaving[graph.tail[arc]] |= 1 << rank
        entering[graph.head[arc]] |= 1 << rank
        free |= as_int(not given.protected[arc]) << rank
    return free


@inlined_kernel
def _list_paths(given: SolverInput, arcs: Ints, leaving: Ints, entering: Ints, stack: Ints, out: Ints) -> int:
    """Write each simple path's key and arcs into the first two rows of ``out``, and count them."""
    graph = given.graph
    allowed = ~entering[graph.source]
    untried, walked, cost, depth, count = leaving[graph.source] & allowed, as_int(0), as_int(0), as_int(0), 0
    for _ in range(_MOST_STEPS):
        if not untried:
            if not depth:
                return count
            depth -= 1
            untried, allowed, walked, cost = _load(stack, depth)
        bit, arc = untried & -untried, arcs[lowest_bit(untried)]
        untried, node = untried ^ bit, graph.head[arc]
        if node == graph.target:
            if count == _MOST_PATHS:
                break
            out[_KEY, count] = (cost + given.observed[arc]) * _MOST_PATHS + count
            out[_ARCS, count] = walked | bit
            count += 1
            continue
        _store(stack, depth, (untried, allowed, walked, cost))
        depth += untried != 0
        allowed, walked, cost = allowed & ~entering[node], walked | bit, cost + given.observed[arc]
        untried = leaving[node] & allowed
    return GAVE_UP


@inlined_kernel
def _sort_paths(found: Ints, count: int, costs: Ints, paths: Ints) -> None:
    """They end with a path of no arcs and infinite cost, which nothing blocks."""
    keys = found[_KEY]
    for index in range(VECTOR):
        keys[count + index] = _LAST_KEY
    for index in range(count):
        key, place = keys[index], 0
        for other in range(padded(count)):
            place += keys[other] < key
        costs[place], paths[place] = key // _MOST_PATHS, found[_ARCS, index]
    costs[count], paths[count] = INFINITE, 0


@inlined_kernel
def _needed(paths: Ints, free: int, shared: Ints) -> int:
    """The free arcs that are on a path, less each whose paths all share an earlier free arc.

    The first best set holds such an arc only beside the earlier one, and so only as padding.
    """
    for rank in range(_WORD):
        shared[rank] = -1
    for place in range(len(paths)):
        path = paths[place]
        for rank in range(_WORD):
            shared[rank] &= path | (path >> rank & 1) - 1
    needed = 0
    for rank in range(_WORD):
        needed |= as_int((shared[rank] >= 0) & (shared[rank] & free & ~(-1 << rank) == 0)) << rank
    return needed & free


@inlined_kernel
def _filled_up(chosen: int, free: int, room: int) -> int:
    """With the first ``room`` other free arcs, or all if there are fewer."""
    free &= ~chosen
    for _ in range(room):
        chosen, free = chosen | (free & -free), free & (free - 1)
    return chosen


@inlined_kernel
def _earlier(first: int, second: int) -> bool:
    """Whether the lowest rank in which two sets differ is in the first."""
    difference = first ^ second
    return difference & -difference & first != 0


@inlined_kernel
def _pack(
    costs: Ints, paths: Ints, at: int, floor: int, used: int, allowed: int, room: int
) -> tuple[int, int, int, int]:
    """From ``at`` on, take each path below ``floor`` that avoids ``used``, while there is room for it.

    Returns the next path that avoids them all, ``used`` with the allowed arcs of those taken, the first
    such arc of each, and the room left. No set below this node leaves a longer path than that next one.
    """
    firsts = 0
    while True:
        while paths[as_index(at)] & used:
            at += 1
        arcs = paths[at] & allowed
        if costs[at] >= floor or not arcs or not room:
            return at, used, firsts, room
        used, firsts, room = used | arcs, firsts | (arcs & -arcs), room - 1


@inlined_kernel
def _branching(
    costs: Ints, paths: Ints, value: int, best: int, padding: int, node: tuple[int, int, int, int]
) -> tuple[int, int]:
    """The arc to branch on, or 0 if nothing below beats ``best``, and the arcs that may still help.

    ``start`` is the first path that ``chosen`` leaves open, and ``room`` how many arcs may be added.
    The arcs in ``padding`` are never branched on, but may fill up a set.
    """
    chosen, allowed, room, start = node
    at, used, firsts, spare = _pack(costs, paths, start, value, chosen, allowed, room)
    if costs[at] < value:
        return 0, allowed
    only_ties = costs[_pack(costs, paths, at, value + 1, used, allowed, spare)[0]] == value
    if only_ties and (
        costs[start] == value or not _earlier(_filled_up(chosen | firsts, allowed | padding, spare), best)
    ):
        return 0, allowed
    # With room to spare the earliest arc is likely in the answer, whether or not it blocks a path.
    arcs = allowed if only_ties and spare else allowed & paths[start]
    return arcs & -arcs, allowed if spare else allowed & used


@inner_kernel
def _first_best(
    costs: Ints, paths: Ints, free: int, needed: int, budget: int, value: int, stack: Ints
) -> tuple[int, int]:
    """The first best set among those that leave ``value`` or more, or 0 if there is none, and its value.

    It branches on the ``needed`` arcs alone.
    """
    best, chosen, allowed, room, start, depth = as_int(0), as_int(0), needed, budget, as_int(0), as_int(0)
    for _ in range(_MOST_NODES):
        while paths[start] & chosen:
            start += 1
        if costs[start] >= value:
            trial = _filled_up(chosen, free, room)
            if costs[start] > value or _earlier(trial, best):
                best, value = trial, costs[start]
        bit, allowed = _branching(costs, paths, value, best, free ^ needed, (chosen, allowed, room, start))
        if bit:
            allowed ^= bit
            _store(stack, depth, (chosen, allowed, room, start))
            chosen, room, depth = chosen | bit, room - 1, depth + 1
        elif depth:
            depth -= 1
            chosen, allowed, room, start = _load(stack, depth)
        else:
            return best, value
    return best, GAVE_UP


@inner_kernel
def _best_ranks(given: SolverInput, arcs: Ints, work: Workspace) -> tuple[int, int]:
    """The set to block among these ranked arcs, and its value or GAVE_UP."""
    leaving, entering, found, costs, paths = (
        work.ends[0],
        work.ends[1],
        work.paths,
        work.paths[2],
        work.paths[3],
    )
    free = _index(given, arcs, leaving, entering)
    count = _list_paths(given, arcs, leaving, entering, work.stack, found)
    if count == GAVE_UP:
        return 0, GAVE_UP
    _sort_paths(found, count, costs, paths)
    needed = _needed(paths[:count], free, found[_KEY])
    # Most rounds allow a cut, and asking for one prunes from the start.
    best, value = _first_best(costs, paths, free, needed, given.budget, as_int(INFINITE), work.stack)
    if best:
        return best, value
    return _first_best(costs, paths, free, needed, given.budget, as_int(-1), work.stack)


@inner_kernel
def solve(given: SolverInput, known: Bits, work: Workspace, out: Ints) -> tuple[int, int]:
    """Write the arcs to block, ascending. Returns their number, and the length of the known path left.

    The length is GAVE_UP if the problem is too large, or needs the semi-oracle's view of the whole network.
    ``out`` needs room for one more arc than he can block.
    """
    ids, keys, ranks, arcs = work.by_arc[0], work.by_arc[1], work.by_arc[2], work.by_arc[3]
    count, size = write_members(known, keys, ids), 0
    if count > MOST_ARCS or given.tie_rule == SEMI_ORACLE:
        return 0, GAVE_UP
    write_tie_keys(given, ids[:count], keys)
    for index in range(VECTOR):
        keys[count + index] = _LAST_KEY
    for index in range(count):
        ranks[index] = place_of(keys[: padded(count)], index)
        arcs[ranks[index]] = ids[index]
    best, value = _best_ranks(given, arcs[:count], work)
    for index in range(count):
        out[size], size = ids[index], size + (best >> ranks[index] & 1)
    return size, value
