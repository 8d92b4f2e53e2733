"""The compiled part of the evader's observation. docs/environments.md describes each column.

Costs are divided by the game's scale, and most are first made relative to this round's shortest path,
so that nothing depends on the unit of cost. Searches here run on the arcs in focus alone.
"""

import math
from collections import namedtuple
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from interdiction_gym.encoding.fixed_facts import FixedFacts
from interdiction_gym.game.routes import LARGEST_PACKED_COST
from interdiction_gym.solvers.compiling import (
    as_bool,
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    with_fixed_types,
)
from interdiction_gym.solvers.cuts import send_unit
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, new_labels, search, subgraph
from interdiction_gym.solvers.paths import closing
from interdiction_gym.solvers.problem import SCRAMBLED, SEMI_ORACLE, bit_flags, members
from interdiction_gym.solvers.sorting import reordered
from interdiction_gym.solvers.terms import REMOVED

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
STATE_COLUMNS = (
    "rounds_left", "inverse_rounds_left", "budget", "shortest", "rise", "spare_budget", "cuttable",
    "known_cost", "has_known", "walked", "noisy", "semi_oracle", "scrambled",
)  # fmt: skip
ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH = 1, 2, 4  # bits of ``uses``
LIMIT = 8.0  # every feature lies within plus or minus this
FAR = 4.0  # stands for the cost of a path that does not exist

_CUT_MARGIN = 3  # a cut is counted to this much past the budget
_BLOCKED, _WALKED, _FIRST_PATH = range(3)  # places in ``Lists``
_PATHS, _BLOCKS, _REPLIES = range(3)  # its groups from there on
_NOW, _NEXT = range(2)  # rows of its costs


def column_indices(names: tuple[str, ...]) -> Any:
    """Each column's position as an attribute, which kernels take for a constant."""
    return namedtuple("Columns", names)(*range(len(names)))


ARC, SLOT = column_indices(ARC_COLUMNS), column_indices(CANDIDATE_COLUMNS + LOOK_AHEAD_COLUMNS)
STATE = column_indices(STATE_COLUMNS)


class Moment(NamedTuple):
    """What changes from one observation to the next."""

    known: bytes  # a bit string
    exposed: bytes  # likewise: he would learn them
    rounds_left: int
    shortest: int  # this round's shortest path, as a packed cost
    now: Ints  # packed: the blocked arcs, and those that she has walked in this round
    routes: Ints  # packed: the candidates, and perhaps later pages
    candidates: int
    cheapest_first: bool  # no open path that is left out is cheaper than a candidate, and blocks remove
    responses: Ints  # packed: with look-ahead his next blocks after each candidate, and then her replies


class Lists(NamedTuple):
    """Lists of arcs: blocked, walked, the candidates, and with look-ahead his next blocks and her replies."""

    arcs: Ints
    start: Ints
    candidates: int
    costs: Floats  # [1 or 2, candidates] scaled, less the shortest path's: this round, and the next
    shortest: int  # ticks
    cheapest_first: bool


class _Focus(NamedTuple):
    graph: Graph
    row: Ints  # [m] an arc's row, or -1
    known: Flags  # [m]
    exposed: Flags  # [m] he would learn it
    blocked: Flags  # by row, as are the rest
    unknown: Flags
    protected: Flags
    cost: Ints  # without delays, which ``graph`` has while blocks are placed
    delay: Ints  # empty if every block removes its arc
    closed: Flags  # working memory, as are the rest
    labels: Labels
    capacity: Ints  # of the known arcs, with their maximum flow
    flow: Ints
    trial_capacity: Ints  # the same with a candidate's arcs
    trial_flow: Ints


@numba.njit(inline="always")  # an inner kernel may slice an array, but not return the slice
def _listed(lists: Lists, index: int) -> Ints:
    return lists.arcs[lists.start[index] : lists.start[index + 1]]


@numba.njit(inline="always")
def _of_slot(lists: Lists, group: int, slot: int) -> Ints:
    return _listed(lists, _FIRST_PATH + group * lists.candidates + slot)


@inlined_kernel
def _bounded(value: float) -> float:
    return min(max(value, -LIMIT), LIMIT)


@inlined_kernel
def _ticks(fixed: FixedFacts, packed_cost: int) -> float:
    return fixed.cutoff if packed_cost == LARGEST_PACKED_COST else float(packed_cost)


@kernel
def _unpack(fixed: FixedFacts, moment: Moment) -> Lists:
    slots, responses = moment.candidates, 2 * moment.candidates if len(moment.responses) else 0
    arcs = np.empty(len(moment.now) + len(moment.routes) + len(moment.responses), np.int64)
    start = np.zeros(_FIRST_PATH + slots + responses + 1, np.int64)
    costs, index = np.empty((2 if responses else 1, slots), np.float32), 0
    for packed, count in (
        (moment.now, as_int(_FIRST_PATH)),
        (moment.routes, slots),
        (moment.responses, responses),
    ):
        at = 0
        for _ in range(count):
            cost, hops = packed[at], packed[at + 1]
            for step in range(hops):
                arcs[start[index] + step] = packed[at + 2 + step]
            group, slot = divmod(index - _FIRST_PATH, max(slots, 1))
            if group in (_PATHS, _REPLIES):
                extra = (_ticks(fixed, cost) - _ticks(fixed, moment.shortest)) / fixed.scale
                costs[_NOW if group == _PATHS else _NEXT, slot] = _bounded(extra)
            start[index + 1] = start[index] + hops
            index, at = index + 1, at + 2 + hops
    return Lists(arcs[: start[-1]], start, slots, costs, moment.shortest, moment.cheapest_first)


@kernel
def _focus(fixed: FixedFacts, lists: Lists, bits: bytes, exposed: bytes, rows: int) -> tuple[_Focus, Ints]:
    """The listed arcs, then the known arcs, then the most relevant others, as far as there is room."""
    graph, known_arcs = fixed.graph, members(bits)
    row, arcs, count = np.full(len(graph.tail), -1, np.int64), np.empty(rows, np.int64), 0
    for offered in (lists.arcs, known_arcs, fixed.by_relevance):
        for arc in offered:
            if count < rows and row[arc] < 0:
                row[arc], arcs[count] = count, arc
                count += 1
    arcs, known = arcs[:count], closing(graph, known_arcs)
    blocked, unknown, protected, closed = np.zeros((4, count), np.bool_)
    for index, arc in enumerate(arcs):
        unknown[index], protected[index] = not known[arc], fixed.protected[arc]
    for arc in _listed(lists, as_int(_BLOCKED)):
        if row[arc] >= 0:
            blocked[row[arc]] = True
    near = subgraph(graph, arcs, graph.cost)
    delay = reordered(fixed.delay, arcs if len(fixed.delay) else arcs[:0])
    capacity, flow, trial_capacity, trial_flow = np.zeros((4, count), np.int64)
    return _Focus(
        near, row, known, bit_flags(exposed, len(known)), blocked, unknown, protected, near.cost.copy(),
        delay, closed, new_labels(near), capacity, flow, trial_capacity, trial_flow,
    ), arcs  # fmt: skip


@inlined_kernel
def _block_row(focus: _Focus, row: int) -> None:
    if len(focus.delay) and focus.delay[row] != REMOVED:
        focus.graph.cost[row] = focus.cost[row] + focus.delay[row]
    else:
        focus.closed[row] = True


@inlined_kernel
def _lift_blocks(focus: _Focus) -> None:
    for row in range(len(focus.closed)):
        focus.closed[row] = False
    for row in range(len(focus.delay)):
        focus.graph.cost[row] = focus.cost[row]


@inlined_kernel
def _block(focus: _Focus, arcs: Ints, afresh: bool, only_unprotected: bool) -> None:
    if afresh:
        _lift_blocks(focus)
    for arc in arcs:
        if focus.row[arc] >= 0 and not (only_unprotected and focus.protected[focus.row[arc]]):
            _block_row(focus, focus.row[arc])


@inlined_kernel
def _extra_cost(fixed: FixedFacts, lists: Lists, focus: _Focus) -> float:
    """Of the shortest path under the blocks that are placed."""
    cost = search(focus.graph, focus.closed, focus.graph.source, as_int(INFINITE), focus.labels)
    return min((cost - lists.shortest) / fixed.scale, FAR)


@inlined_kernel
def _detour(fixed: FixedFacts, lists: Lists, focus: _Focus) -> float:
    """``_extra_cost`` once the blocked arcs and more are closed. It is often that of another candidate."""
    for slot in range(lists.candidates if lists.cheapest_first else 0):
        path = _of_slot(lists, _PATHS, slot)
        is_open = len(path) > 0
        for arc in path:
            is_open &= focus.row[arc] >= 0 and not focus.closed[focus.row[arc]]
        if is_open:
            return min(lists.costs[_NOW, slot], FAR)
    return _extra_cost(fixed, lists, focus)


@inner_kernel
def _known_cost(fixed: FixedFacts, lists: Lists, focus: _Focus, walked: Ints, blocked: Ints) -> float:
    """Of the shortest open path that reveals nothing, which she can then walk in every round."""
    _lift_blocks(focus)
    for row in range(len(focus.closed)):
        focus.closed[row] = focus.unknown[row]
    for arc in walked:
        if focus.row[arc] >= 0 and focus.exposed[arc]:
            focus.closed[focus.row[arc]] = False
    _block(focus, blocked, as_bool(False), as_bool(False))
    return _extra_cost(fixed, lists, focus)


@inlined_kernel
def _raise_flow(fixed: FixedFacts, focus: _Focus, capacity: Ints, flow: Ints, size: int) -> int:
    """The known arcs' minimum cut, counted to a little past the budget."""
    graph, via, queue = focus.graph, focus.labels.hops, focus.labels.next_arc
    leaving = entering = 0  # the cut is often at an end, and then no search need fail to show it
    for slot in range(graph.out_start[graph.source], graph.out_start[graph.source + 1]):
        leaving += capacity[graph.out_arcs[slot]]
    for slot in range(graph.in_start[graph.target], graph.in_start[graph.target + 1]):
        entering += capacity[graph.in_arcs[slot]]
    most = min(fixed.budget + _CUT_MARGIN, leaving, entering)
    while size < most and send_unit(graph, capacity, flow, graph.source, graph.target, via, queue):
        size += 1
    return size


@inlined_kernel
def _describe_candidate(
    fixed: FixedFacts, lists: Lists, focus: _Focus, slot: int, cut: int, out: Floats
) -> None:
    path, capacity, flow = _of_slot(lists, _PATHS, slot), focus.trial_capacity, focus.trial_flow
    for row in range(len(flow)):
        capacity[row], flow[row] = focus.capacity[row], focus.flow[row]
    new, new_cost = 0, 0
    for arc in path:
        if focus.exposed[arc]:
            new, new_cost = new + 1, new_cost + fixed.graph.cost[arc]
            if focus.row[arc] >= 0:
                capacity[focus.row[arc]] = min(fixed.cut_price[arc], fixed.budget + _CUT_MARGIN)
    spare = fixed.budget - (_raise_flow(fixed, focus, capacity, flow, cut) if new else cut)
    _block(focus, _listed(lists, as_int(_BLOCKED)), as_bool(True), as_bool(False))
    _block(focus, path, as_bool(False), as_bool(True))
    out[SLOT.extra_cost], out[SLOT.arcs] = lists.costs[_NOW, slot], math.log1p(len(path))
    out[SLOT.new_arcs], out[SLOT.new_share] = math.log1p(new), new / max(len(path), 1)
    out[SLOT.new_cost], out[SLOT.reveals_nothing] = math.log1p(new_cost / fixed.scale), new == 0
    out[SLOT.spare_budget], out[SLOT.cuttable] = _bounded(spare / 2), spare >= 0
    out[SLOT.detour], out[SLOT.is_first] = _bounded(_detour(fixed, lists, focus)), slot == 0


@inlined_kernel
def _describe_response(fixed: FixedFacts, lists: Lists, focus: _Focus, slot: int, out: Floats) -> None:
    path, blocked = _of_slot(lists, _PATHS, slot), _of_slot(lists, _BLOCKS, slot)
    reply, costs = _of_slot(lists, _REPLIES, slot), lists.costs
    new = kept = fresh = 0
    for arc in reply:
        is_new = focus.exposed[arc]
        for walked in path:
            is_new &= walked != arc
        new += is_new
    for arc in blocked:
        kept += focus.row[arc] >= 0 and focus.blocked[focus.row[arc]]
        fresh += not focus.known[arc]
    gain = costs[_NOW, 0] + costs[_NEXT, 0] - costs[_NOW, slot] - costs[_NEXT, slot]
    known_cost = _known_cost(fixed, lists, focus, path, blocked)
    out[SLOT.next_cost], out[SLOT.two_round_gain] = costs[_NEXT, slot], _bounded(gain)
    out[SLOT.next_new_arcs], out[SLOT.next_repeats] = math.log1p(new), new == 0
    out[SLOT.next_cut_off] = len(reply) == 0
    out[SLOT.blocks_kept], out[SLOT.blocks_new] = kept / max(len(blocked), 1), math.log1p(fresh)
    out[SLOT.next_known_cost], out[SLOT.next_has_known] = _bounded(known_cost), known_cost < FAR


@inlined_kernel
def _same_response(lists: Lists, slot: int, other: int) -> bool:
    for group in (_BLOCKS, _REPLIES):
        first, second = _of_slot(lists, group, slot), _of_slot(lists, group, other)
        if len(first) != len(second):
            return False
        for step in range(len(first)):
            if first[step] != second[step]:
                return False
    return True


@inlined_kernel
def _describe_detours(fixed: FixedFacts, lists: Lists, focus: _Focus, slot: int, table: Floats) -> None:
    """These depend on his response alone, which many candidates share."""
    out, first, second = table[slot], SLOT.next_detour, SLOT.next_second_detour
    for other in range(slot):
        if _same_response(lists, slot, other):
            out[first], out[second] = table[other, first], table[other, second]
            return
    _block(focus, _of_slot(lists, _BLOCKS, slot), as_bool(True), as_bool(False))
    _block(focus, _of_slot(lists, _REPLIES, slot), as_bool(False), as_bool(True))
    out[first] = out[second] = _bounded(_extra_cost(fixed, lists, focus))
    if out[first] < FAR:
        node = focus.graph.source
        while node != focus.graph.target:
            row = focus.labels.next_arc[node]
            node = focus.graph.head[row]
            if not focus.protected[row]:
                _block_row(focus, row)
        out[second] = _bounded(_extra_cost(fixed, lists, focus))


@inner_kernel
def _describe_arcs(fixed: FixedFacts, focus: _Focus, arcs: Ints, table: Floats) -> None:
    graph, near, scale = fixed.graph, focus.graph, fixed.scale
    for row in range(len(arcs)):
        if focus.blocked[row]:
            _block_row(focus, row)
    search(near, focus.closed, as_int(-1), as_int(INFINITE), focus.labels)
    least, ahead = graph.from_source[graph.target], focus.labels.to_target
    known_costs, known = focus.trial_flow, 0
    for row in range(len(arcs)):
        known_costs[known] = focus.cost[row]
        known += not focus.unknown[row]
    for row, arc in enumerate(arcs):
        cost, out = float(graph.cost[arc]), table[row]
        before, after = graph.from_source[graph.tail[arc]], fixed.to_target[graph.head[arc]]
        onward = ahead[near.head[row]]
        out[ARC.cost], out[ARC.known] = _bounded(cost / scale), not focus.unknown[row]
        out[ARC.blocked], out[ARC.protected] = focus.blocked[row], focus.protected[row]
        out[ARC.leaves_source] = near.tail[row] == near.source
        out[ARC.enters_target] = near.head[row] == near.target
        out[ARC.from_source] = min(before / (least + scale), FAR)
        out[ARC.to_target] = min(after / (least + scale), FAR)
        out[ARC.slack] = min((before + cost + after - least) / scale, FAR)
        through = float(near.cost[row]) + onward
        extra = (through - min(ahead[near.tail[row]], through)) / scale
        out[ARC.open_slack] = min(extra, FAR) if onward < INFINITE else FAR
        cheaper, own = 0, focus.cost[row]
        for other in range(known):
            cheaper += known_costs[other] < own
        out[ARC.cheaper_known] = min(cheaper / max(fixed.budget, 1), FAR) / 2


@inner_kernel
def _mark_lists(lists: Lists, focus: _Focus, table: Floats, uses: NDArray[np.int8]) -> None:
    for index in range(_WALKED, len(lists.start) - 1):
        group, slot = divmod(index - _FIRST_PATH, max(lists.candidates, 1))
        for arc in _listed(lists, index):
            row = focus.row[arc]
            if row >= 0 and index <= _FIRST_PATH:
                table[row, ARC.walked if index == _WALKED else ARC.on_shortest] = 1
            if row >= 0 and index >= _FIRST_PATH:
                uses[slot, row] |= (ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH)[group]
                table[row, (ARC.use, ARC.blocked_next, ARC.use_next)[group]] += 1 / lists.candidates


@inner_kernel
def _describe_state(
    fixed: FixedFacts, lists: Lists, focus: _Focus, rounds_left: int, cut: int, out: Floats
) -> None:
    shortest, least = _ticks(fixed, lists.shortest), fixed.graph.from_source[fixed.graph.target]
    known_cost = _known_cost(fixed, lists, focus, lists.arcs[:0], _listed(lists, as_int(_BLOCKED)))
    out[STATE.rounds_left] = _bounded(math.log1p(rounds_left) / 2)
    out[STATE.inverse_rounds_left] = 1 / max(rounds_left, 1)
    out[STATE.budget] = _bounded(math.log1p(fixed.budget))
    out[STATE.shortest] = _bounded(math.log1p(shortest / fixed.scale))
    out[STATE.rise] = _bounded((shortest - least) / fixed.scale)
    out[STATE.spare_budget], out[STATE.cuttable] = _bounded((fixed.budget - cut) / 2), cut <= fixed.budget
    out[STATE.known_cost], out[STATE.has_known] = _bounded(known_cost), known_cost < FAR
    out[STATE.walked] = _bounded(math.log1p(len(_listed(lists, as_int(_WALKED)))))
    out[STATE.noisy] = fixed.noisy
    out[STATE.semi_oracle], out[STATE.scrambled] = fixed.tie_rule == SEMI_ORACLE, fixed.tie_rule == SCRAMBLED


@with_fixed_types
@kernel
def describe(
    fixed: FixedFacts,
    moment: Moment,
    arcs_out: Floats,
    ids_out: NDArray[np.int32],
    ends_out: NDArray[np.int32],
    candidates_out: Floats,
    uses_out: NDArray[np.int8],
    state_out: Floats,
    mask_out: NDArray[np.int8],
) -> None:
    """Fill the zeroed tables."""
    lists = _unpack(fixed, moment)
    focus, arcs = _focus(fixed, lists, moment.known, moment.exposed, len(ids_out))
    for row in range(len(ids_out)):
        ids_out[row] = ends_out[row, 0] = ends_out[row, 1] = -1
    for row, arc in enumerate(arcs):
        ids_out[row] = arc
        ends_out[row, 0], ends_out[row, 1] = focus.graph.tail[row], focus.graph.head[row]
        if not focus.unknown[row]:
            focus.capacity[row] = min(fixed.cut_price[arc], fixed.budget + _CUT_MARGIN)
    _describe_arcs(fixed, focus, arcs, arcs_out)
    _mark_lists(lists, focus, arcs_out, uses_out)
    cut = _raise_flow(fixed, focus, focus.capacity, focus.flow, as_int(0))
    _describe_state(fixed, lists, focus, moment.rounds_left, cut, state_out)
    for slot in range(lists.candidates):
        mask_out[slot] = 1
        _describe_candidate(fixed, lists, focus, slot, cut, candidates_out[slot])
        if len(lists.costs) > _NEXT:
            _describe_response(fixed, lists, focus, slot, candidates_out[slot])
            _describe_detours(fixed, lists, focus, slot, candidates_out)
