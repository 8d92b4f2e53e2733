"""The exact search where the known arcs are few, as they are in most rounds on the paper's networks.

A set of arcs is then one machine word, with a bit for each rank, and all known paths can be listed by
cost. The bound is the packing of ``branching``, but a node costs a scan of the list and no path search.
"""

import numpy as np

from interdiction_gym.solvers.compiling import (
    as_index,
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    lowest_bit,
)
from interdiction_gym.solvers.graph import INFINITE, Ints
from interdiction_gym.solvers.problem import SEMI_ORACLE, SolverInput
from interdiction_gym.solvers.sorting import reordered, stable_order

GAVE_UP = -1

_MOST_ARCS = 62  # a set then fits a signed word, with room to negate it
_COST, _ARCS = range(2)  # rows of the list of paths
# These bound the work that is lost when the general search has to take over.
_MOST_PATHS, _MOST_STEPS, _MOST_NODES = 256, 2048, 1024


@inlined_kernel
def _store(stack: Ints, depth: int, frame: tuple[int, int, int, int]) -> None:
    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = frame


@inlined_kernel
def _load(stack: Ints, depth: int) -> tuple[int, int, int, int]:
    return stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]


@inner_kernel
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


@inner_kernel
def _list_paths(given: SolverInput, arcs: Ints, leaving: Ints, entering: Ints, stack: Ints, out: Ints) -> int:
    """Write each simple path's observed cost and arcs into the two rows of ``out``, and count them."""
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
            out[_COST, count], out[_ARCS, count] = cost + given.observed[arc], walked | bit
            count += 1
            continue
        _store(stack, depth, (untried, allowed, walked, cost))
        depth += untried != 0
        allowed, walked, cost = allowed & ~entering[node], walked | bit, cost + given.observed[arc]
        untried = leaving[node] & allowed
    return GAVE_UP


@inlined_kernel
def _padded(chosen: int, free: int, room: int) -> int:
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
    costs: Ints, paths: Ints, start: int, value: int, best: int, chosen: int, allowed: int, room: int
) -> tuple[int, int]:
    """The arc to branch on, or 0 if nothing below beats ``best``, and the arcs that may still help.

    ``start`` is the first path that ``chosen`` leaves open, and ``room`` how many arcs may be added.
    """
    at, used, firsts, spare = _pack(costs, paths, start, value, chosen, allowed, room)
    if costs[at] < value:
        return 0, allowed
    only_ties = costs[_pack(costs, paths, at, value + 1, used, allowed, spare)[0]] == value
    if only_ties and (costs[start] == value or not _earlier(_padded(chosen | firsts, allowed, spare), best)):
        return 0, allowed
    # With room to spare the earliest arc is likely in the answer, whether or not it blocks a path.
    arcs = allowed if only_ties and spare else allowed & paths[start]
    return arcs & -arcs, allowed if spare else allowed & used


@inner_kernel
def _first_best(costs: Ints, paths: Ints, free: int, budget: int, value: int, stack: Ints) -> tuple[int, int]:
    """The first best set among those that leave ``value`` or more, or 0 if there is none, and its value.

    The list ends with a path of no arcs and infinite cost, which nothing blocks.
    """
    best, chosen, allowed, room, start, depth = as_int(0), as_int(0), free, budget, as_int(0), as_int(0)
    for _ in range(_MOST_NODES):
        while paths[start] & chosen:
            start += 1
        if costs[start] >= value:
            trial = _padded(chosen, free, room)
            if costs[start] > value or _earlier(trial, best):
                best, value = trial, costs[start]
        bit, allowed = _branching(costs, paths, start, value, best, chosen, allowed, room)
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


@kernel
def solve(given: SolverInput, arcs: Ints) -> tuple[Ints, int]:
    """The ranks to block among these known arcs, and the length of the known path that is left.

    The length is GAVE_UP if the problem is too large, or needs the semi-oracle's view of the whole network.
    """
    if len(arcs) > _MOST_ARCS or given.tie_rule == SEMI_ORACLE:
        return arcs[:0], GAVE_UP
    ends = np.empty((2, len(given.graph.from_source)), np.int64)
    stack, listed = np.empty((_MOST_ARCS + 1, 4), np.int64), np.empty((2, _MOST_PATHS + 1), np.int64)
    free = _index(given, arcs, ends[0], ends[1])
    count = _list_paths(given, arcs, ends[0], ends[1], stack, listed)
    if count == GAVE_UP:
        return arcs[:0], GAVE_UP
    listed[_COST, count], listed[_ARCS, count] = INFINITE, 0
    order = stable_order(listed[_COST][: count + 1])
    costs, paths = reordered(listed[_COST], order), reordered(listed[_ARCS], order)
    # Most rounds allow a cut, and asking for one prunes from the start.
    best, value = _first_best(costs, paths, free, given.budget, as_int(INFINITE), stack)
    if not best:
        best, value = _first_best(costs, paths, free, given.budget, as_int(-1), stack)
    ranks, size = np.empty(len(arcs), np.int64), 0
    while best:
        ranks[size], best, size = lowest_bit(best), best & (best - 1), size + 1
    return ranks[:size], value
