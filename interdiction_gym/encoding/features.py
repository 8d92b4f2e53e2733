"""The compiled part of the evader's observation. docs/environments.md describes each column.

Costs are divided by the game's scale, and most are first made relative to this round's shortest path,
so that nothing depends on the unit of cost. Searches here run on the arcs in focus alone.
"""

import math
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.compiling import as_bool, as_int, inner_kernel, kernel, with_fixed_types
from interdiction_gym.solvers.cuts import send_unit
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, new_labels, search, subgraph
from interdiction_gym.solvers.paths import closing, routes_to_target
from interdiction_gym.solvers.problem import members

Floats = NDArray[np.float32]

ARC_COLUMNS = (
    "cost", "known", "blocked", "protected", "walked", "leaves_source", "enters_target", "from_source",
    "to_target", "slack", "open_slack", "cheaper_known", "on_shortest", "use", "blocked_next", "use_next",
)  # fmt: skip
CANDIDATE_COLUMNS = (
    "extra_cost", "arcs", "new_arcs", "new_share", "new_cost", "reveals_nothing", "spare_budget", "cuttable",
    "detour", "is_first", "turns_page",
)  # fmt: skip
LOOK_AHEAD_COLUMNS = (
    "next_cost", "two_round_gain", "next_new_arcs", "next_repeats", "next_cut_off", "blocks_kept",
    "blocks_new", "next_known_cost", "next_has_known", "next_detour", "next_second_detour",
)  # fmt: skip
LIMIT = 8.0  # every feature lies within plus or minus this
ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH = 1, 2, 4  # bits of ``uses``

_FAR = 4.0  # stands for the cost of a path that does not exist
_FIRST_LOOK_AHEAD = len(CANDIDATE_COLUMNS)


class Terrain(NamedTuple):
    """What stays fixed during a game."""

    graph: Graph
    protected: Flags  # [m]
    to_target: Ints  # [n] with every arc open
    by_relevance: Ints  # arcs to fill the focus with
    budget: int
    scale: float  # ticks


class Lists(NamedTuple):
    """Lists of arcs: blocked, walked, the candidates, and with look-ahead his next blocks and her replies."""

    arcs: Ints
    start: Ints
    candidates: int
    costs: Floats  # [1 or 2, candidates] scaled, less the shortest path's: this round, and the next
    shortest: int  # ticks


class _Focus(NamedTuple):
    graph: Graph
    row: Ints  # [m] an arc's row, or -1
    known: Flags  # [m]
    blocked: Flags  # by row, as are the rest
    unknown: Flags
    protected: Flags
    closed: Flags  # working memory, as are the rest
    labels: Labels
    flows: Ints  # [4, rows] the known arcs' capacities and maximum flow, and a copy of each


@numba.njit(inline="always")  # an inner kernel may slice an array, but not return the slice
def _listed(lists: Lists, index: int) -> Ints:
    return lists.arcs[lists.start[index] : lists.start[index + 1]]


@inner_kernel
def _bounded(value: float) -> float:
    return min(max(value, -LIMIT), LIMIT)


@kernel
def _focus(terrain: Terrain, lists: Lists, bits: bytes, rows: int) -> tuple[_Focus, Ints]:
    """The listed arcs, then the known arcs, then the most relevant others, as far as there is room."""
    graph, known_arcs = terrain.graph, members(bits)
    row, arcs, count = np.full(len(graph.tail), -1, np.int64), np.empty(rows, np.int64), 0
    for offered in (lists.arcs, known_arcs, terrain.by_relevance):
        for arc in offered:
            if count < rows and row[arc] < 0:
                row[arc], arcs[count] = count, arc
                count += 1
    arcs, known, flags = arcs[:count], closing(graph, known_arcs), np.zeros((4, count), np.bool_)
    for index, arc in enumerate(arcs):
        flags[1, index], flags[2, index] = not known[arc], terrain.protected[arc]
    for arc in _listed(lists, as_int(0)):
        if row[arc] >= 0:
            flags[0, row[arc]] = True
    near, flows = subgraph(graph, arcs, graph.cost), np.zeros((4, count), np.int64)
    return _Focus(near, row, known, flags[0], flags[1], flags[2], flags[3], new_labels(near), flows), arcs


@inner_kernel
def _close(focus: _Focus, arcs: Ints, afresh: bool, only_unprotected: bool) -> None:
    for row in range(len(focus.closed) if afresh else 0):
        focus.closed[row] = False
    for arc in arcs:
        if focus.row[arc] >= 0 and not (only_unprotected and focus.protected[focus.row[arc]]):
            focus.closed[focus.row[arc]] = True


@inner_kernel
def _extra_cost(terrain: Terrain, lists: Lists, focus: _Focus) -> float:
    """Of the shortest path that avoids ``focus.closed``."""
    cost = search(focus.graph, focus.closed, focus.graph.source, as_int(INFINITE), focus.labels)
    return min((cost - lists.shortest) / terrain.scale, _FAR)


@inner_kernel
def _known_cost(terrain: Terrain, lists: Lists, focus: _Focus, revealed: Ints, blocked: Ints) -> float:
    """Of the shortest open path that reveals nothing, which she can then walk in every round."""
    for row in range(len(focus.closed)):
        focus.closed[row] = focus.unknown[row]
    for arc in revealed:
        if focus.row[arc] >= 0:
            focus.closed[focus.row[arc]] = False
    _close(focus, blocked, as_bool(False), as_bool(False))
    return _extra_cost(terrain, lists, focus)


@inner_kernel
def _raise_flow(terrain: Terrain, focus: _Focus, capacity: Ints, flow: Ints, size: int) -> int:
    """The known arcs' minimum cut, counted to a little past the budget."""
    graph, via, queue = focus.graph, focus.labels.hops, focus.labels.next_arc
    while size < terrain.budget + 3 and send_unit(
        graph, capacity, flow, graph.source, graph.target, via, queue
    ):
        size += 1
    return size


@inner_kernel
def _describe_candidate(
    terrain: Terrain, lists: Lists, focus: _Focus, slot: int, cut: int, out: Floats
) -> None:
    path, capacity, flow = _listed(lists, 2 + slot), focus.flows[2], focus.flows[3]
    for row in range(len(flow)):
        capacity[row], flow[row] = focus.flows[0, row], focus.flows[1, row]
    new, new_cost = 0, 0
    for arc in path:
        if not focus.known[arc]:
            new, new_cost = new + 1, new_cost + terrain.graph.cost[arc]
        if focus.row[arc] >= 0:
            capacity[focus.row[arc]] = terrain.budget + 3 if terrain.protected[arc] else 1
    spare = terrain.budget - (_raise_flow(terrain, focus, capacity, flow, cut) if new else cut)
    _close(focus, _listed(lists, as_int(0)), as_bool(True), as_bool(False))
    _close(focus, path, as_bool(False), as_bool(True))
    out[0], out[1], out[2] = lists.costs[0, slot], math.log1p(len(path)), math.log1p(new)
    out[3], out[4], out[5] = new / max(len(path), 1), math.log1p(new_cost / terrain.scale), new == 0
    out[6], out[7] = _bounded(spare / 2), spare >= 0
    out[8], out[9] = _bounded(_extra_cost(terrain, lists, focus)), slot == 0


@inner_kernel
def _describe_response(terrain: Terrain, lists: Lists, focus: _Focus, slot: int, out: Floats) -> None:
    path, blocked = _listed(lists, 2 + slot), _listed(lists, 2 + lists.candidates + slot)
    reply = _listed(lists, 2 + 2 * lists.candidates + slot)
    new = kept = fresh = 0
    for arc in reply:
        seen = focus.known[arc]
        for walked in path:
            seen |= walked == arc
        new += not seen
    for arc in blocked:
        kept += focus.row[arc] >= 0 and focus.blocked[focus.row[arc]]
        fresh += not focus.known[arc]
    gain = lists.costs[0, 0] + lists.costs[1, 0] - lists.costs[0, slot] - lists.costs[1, slot]
    out[0], out[1], out[2] = lists.costs[1, slot], _bounded(gain), math.log1p(new)
    out[3], out[4], out[5], out[6] = new == 0, len(reply) == 0, kept / max(len(blocked), 1), math.log1p(fresh)
    known_cost = _known_cost(terrain, lists, focus, path, blocked)
    out[7], out[8] = _bounded(known_cost), known_cost < _FAR


@inner_kernel
def _same_response(lists: Lists, slot: int, other: int) -> bool:
    for offset in (2 + lists.candidates, 2 + 2 * lists.candidates):
        first, second = _listed(lists, offset + slot), _listed(lists, offset + other)
        if len(first) != len(second):
            return False
        for step in range(len(first)):
            if first[step] != second[step]:
                return False
    return True


@inner_kernel
def _describe_detours(terrain: Terrain, lists: Lists, focus: _Focus, slot: int, table: Floats) -> None:
    """These depend on his response alone, which many candidates share."""
    out = table[slot][_FIRST_LOOK_AHEAD:]
    for other in range(slot):
        if _same_response(lists, slot, other):
            out[9], out[10] = table[other, _FIRST_LOOK_AHEAD + 9], table[other, _FIRST_LOOK_AHEAD + 10]
            return
    _close(focus, _listed(lists, 2 + lists.candidates + slot), as_bool(True), as_bool(False))
    _close(focus, _listed(lists, 2 + 2 * lists.candidates + slot), as_bool(False), as_bool(True))
    out[9] = out[10] = _bounded(_extra_cost(terrain, lists, focus))
    if out[9] < _FAR:
        node = focus.graph.source
        while node != focus.graph.target:
            row = focus.labels.next_arc[node]
            focus.closed[row], node = not focus.protected[row], focus.graph.head[row]
        out[10] = _bounded(_extra_cost(terrain, lists, focus))


@kernel
def _describe_arcs(terrain: Terrain, focus: _Focus, arcs: Ints, out: Floats) -> None:
    graph, near, scale = terrain.graph, focus.graph, terrain.scale
    least, ahead = graph.from_source[graph.target], routes_to_target(near, focus.blocked).to_target
    known_costs = near.cost.copy()
    for row in range(len(arcs)):
        known_costs[row] = INFINITE if focus.unknown[row] else near.cost[row]
    for row, arc in enumerate(arcs):
        cost, features = float(graph.cost[arc]), out[row]
        before, after = graph.from_source[graph.tail[arc]], terrain.to_target[graph.head[arc]]
        onward = ahead[near.head[row]]
        features[0], features[1] = _bounded(cost / scale), not focus.unknown[row]
        features[2], features[3] = focus.blocked[row], focus.protected[row]
        features[5], features[6] = near.tail[row] == near.source, near.head[row] == near.target
        features[7], features[8] = min(before / (least + scale), _FAR), min(after / (least + scale), _FAR)
        features[9] = min((before + cost + after - least) / scale, _FAR)
        extra = (cost + onward - min(ahead[near.tail[row]], onward + cost)) / scale
        features[10] = min(extra, _FAR) if onward < INFINITE else _FAR
        cheaper, own = 0, near.cost[row]
        for other in range(len(known_costs)):
            cheaper += known_costs[other] < own
        features[11] = min(cheaper / max(terrain.budget, 1), _FAR) / 2


@inner_kernel
def _mark_lists(lists: Lists, focus: _Focus, arc_features: Floats, uses: NDArray[np.int8]) -> None:
    for index in range(1, len(lists.start) - 1):
        kind, slot = divmod(index - 2, max(lists.candidates, 1))
        for arc in _listed(lists, index):
            row = focus.row[arc]
            if row >= 0 and index <= 2:
                arc_features[row, 4 if index == 1 else 12] = 1
            if row >= 0 and index >= 2:
                uses[slot, row] |= 1 << kind
                arc_features[row, 13 + kind] += 1 / lists.candidates


@with_fixed_types
@kernel
def describe(
    terrain: Terrain,
    lists: Lists,
    bits: bytes,
    arcs_out: Floats,
    ids_out: NDArray[np.int32],
    ends_out: NDArray[np.int32],
    candidates_out: Floats,
    uses_out: NDArray[np.int8],
) -> tuple[int, float]:
    """Fill the zeroed tables. Returns the known arcs' minimum cut, and the extra cost of a known path."""
    focus, arcs = _focus(terrain, lists, bits, len(ids_out))
    for row in range(len(ids_out)):
        ids_out[row] = ends_out[row, 0] = ends_out[row, 1] = -1
    for row, arc in enumerate(arcs):
        ids_out[row] = arc
        ends_out[row, 0], ends_out[row, 1] = focus.graph.tail[row], focus.graph.head[row]
        if not focus.unknown[row]:
            focus.flows[0, row] = terrain.budget + 3 if focus.protected[row] else 1
    _describe_arcs(terrain, focus, arcs, arcs_out)
    _mark_lists(lists, focus, arcs_out, uses_out)
    cut = _raise_flow(terrain, focus, focus.flows[0], focus.flows[1], as_int(0))
    for slot in range(lists.candidates):
        _describe_candidate(terrain, lists, focus, slot, cut, candidates_out[slot])
        if len(lists.costs) == 2:
            _describe_response(terrain, lists, focus, slot, candidates_out[slot][_FIRST_LOOK_AHEAD:])
            _describe_detours(terrain, lists, focus, slot, candidates_out)
    return cut, _bounded(_known_cost(terrain, lists, focus, arcs[:0], _listed(lists, as_int(0))))
