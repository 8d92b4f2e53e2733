"""The kernels that fill the evader's tables. docs/observations.md describes each column.

Costs are divided by the game's scale, and most are first made relative to this round's shortest path,
so that nothing depends on the unit of cost. Searches here run on the arcs in focus alone.
"""

import math

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.encoding.arc_lists import (
    BLOCKED,
    BLOCKS,
    FIRST_PATH,
    NEXT,
    NOW,
    PATHS,
    REPLIES,
    WALKED,
    Lists,
    Moment,
    bounded,
    listed,
    of_slot,
    ticks,
    unpack,
)
from interdiction_gym.encoding.columns import (
    ARC,
    BLOCKED_NEXT,
    FAR,
    ON_NEXT_PATH,
    ON_PATH,
    SLOT,
    STATE,
    Floats,
)
from interdiction_gym.encoding.fixed_facts import FixedFacts
from interdiction_gym.encoding.focus import Focus, block, block_row, focus_on, lift_blocks
from interdiction_gym.solvers.compiling import (
    as_bool,
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    with_fixed_types,
)
from interdiction_gym.solvers.cuts import send_unit
from interdiction_gym.solvers.graph import INFINITE, Ints, search
from interdiction_gym.solvers.problem import SCRAMBLED, SEMI_ORACLE

_CUT_MARGIN = 3  # a cut is counted to this much past the budget


@inlined_kernel
def _extra_cost(fixed: FixedFacts, lists: Lists, focus: Focus) -> float:
    """Of the shortest path under the blocks that are placed."""
    cost = search(focus.graph, focus.closed, focus.graph.source, as_int(INFINITE), focus.labels)
    return min((cost - lists.shortest) / fixed.scale, FAR)


@inlined_kernel
def _detour(fixed: FixedFacts, lists: Lists, focus: Focus) -> float:
    """``_extra_cost`` once the blocked arcs and more are closed. It is often that of another candidate."""
    for slot in range(lists.candidates if lists.cheapest_first else 0):
        path = of_slot(lists, PATHS, slot)
        is_open = len(path) > 0
        for arc in path:
            is_open &= focus.row[arc] >= 0 and not focus.closed[focus.row[arc]]
        if is_open:
            return min(lists.costs[NOW, slot], FAR)
    return _extra_cost(fixed, lists, focus)


@inner_kernel
def _known_cost(fixed: FixedFacts, lists: Lists, focus: Focus, walked: Ints, blocked: Ints) -> float:
    """Of the shortest open path that reveals nothing, which she can then walk in every round."""
    lift_blocks(focus)
    for row in range(len(focus.closed)):
        focus.closed[row] = focus.unknown[row]
    for arc in walked:
        if focus.row[arc] >= 0 and focus.exposed[arc]:
            focus.closed[focus.row[arc]] = False
    block(focus, blocked, as_bool(False), as_bool(False))
    return _extra_cost(fixed, lists, focus)


@inlined_kernel
def _raise_flow(fixed: FixedFacts, focus: Focus, capacity: Ints, flow: Ints, size: int) -> int:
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
    fixed: FixedFacts, lists: Lists, focus: Focus, slot: int, cut: int, out: Floats
) -> None:
    path, capacity, flow = of_slot(lists, PATHS, slot), focus.trial_capacity, focus.trial_flow
    for row in range(len(flow)):
        capacity[row], flow[row] = focus.capacity[row], focus.flow[row]
    new, new_cost = 0, 0
    for arc in path:
        if focus.exposed[arc]:
            new, new_cost = new + 1, new_cost + fixed.graph.cost[arc]
            if focus.row[arc] >= 0:
                capacity[focus.row[arc]] = min(fixed.cut_price[arc], fixed.budget + _CUT_MARGIN)
    spare = fixed.budget - (_raise_flow(fixed, focus, capacity, flow, cut) if new else cut)
    block(focus, listed(lists, as_int(BLOCKED)), as_bool(True), as_bool(False))
    block(focus, path, as_bool(False), as_bool(True))
    out[SLOT.extra_cost], out[SLOT.arcs] = lists.costs[NOW, slot], math.log1p(len(path))
    out[SLOT.new_arcs], out[SLOT.new_share] = math.log1p(new), new / max(len(path), 1)
    out[SLOT.new_cost], out[SLOT.reveals_nothing] = math.log1p(new_cost / fixed.scale), new == 0
    out[SLOT.spare_budget], out[SLOT.cuttable] = bounded(spare / 2), spare >= 0
    out[SLOT.detour], out[SLOT.is_first] = bounded(_detour(fixed, lists, focus)), slot == 0


@inlined_kernel
def _describe_response(fixed: FixedFacts, lists: Lists, focus: Focus, slot: int, out: Floats) -> None:
    path, blocked = of_slot(lists, PATHS, slot), of_slot(lists, BLOCKS, slot)
    reply, costs = of_slot(lists, REPLIES, slot), lists.costs
    new = kept = fresh = 0
    for arc in reply:
        is_new = focus.exposed[arc]
        for walked in path:
            is_new &= walked != arc
        new += is_new
    for arc in blocked:
        kept += focus.row[arc] >= 0 and focus.blocked[focus.row[arc]]
        fresh += not focus.known[arc]
    gain = costs[NOW, 0] + costs[NEXT, 0] - costs[NOW, slot] - costs[NEXT, slot]
    known_cost = _known_cost(fixed, lists, focus, path, blocked)
    out[SLOT.next_cost], out[SLOT.two_round_gain] = costs[NEXT, slot], bounded(gain)
    out[SLOT.next_new_arcs], out[SLOT.next_repeats] = math.log1p(new), new == 0
    out[SLOT.next_cut_off] = len(reply) == 0
    out[SLOT.blocks_kept], out[SLOT.blocks_new] = kept / max(len(blocked), 1), math.log1p(fresh)
    out[SLOT.next_known_cost], out[SLOT.next_has_known] = bounded(known_cost), known_cost < FAR


@inlined_kernel
def _same_response(lists: Lists, slot: int, other: int) -> bool:
    for group in (BLOCKS, REPLIES):
        first, second = of_slot(lists, group, slot), of_slot(lists, group, other)
        if len(first) != len(second):
            return False
        for step in range(len(first)):
            if first[step] != second[step]:
                return False
    return True


@inlined_kernel
def _describe_detours(fixed: FixedFacts, lists: Lists, focus: Focus, slot: int, table: Floats) -> None:
    """These depend on his response alone, which many candidates share."""
    out, first, second = table[slot], SLOT.next_detour, SLOT.next_second_detour
    for other in range(slot):
        if _same_response(lists, slot, other):
            out[first], out[second] = table[other, first], table[other, second]
            return
    block(focus, of_slot(lists, BLOCKS, slot), as_bool(True), as_bool(False))
    block(focus, of_slot(lists, REPLIES, slot), as_bool(False), as_bool(True))
    out[first] = out[second] = bounded(_extra_cost(fixed, lists, focus))
    if out[first] < FAR:
        node = focus.graph.source
        while node != focus.graph.target:
            row = focus.labels.next_arc[node]
            node = focus.graph.head[row]
            if not focus.protected[row]:
                block_row(focus, row)
        out[second] = bounded(_extra_cost(fixed, lists, focus))


@inner_kernel
def _describe_arcs(fixed: FixedFacts, focus: Focus, arcs: Ints, table: Floats) -> None:
    graph, near, scale = fixed.graph, focus.graph, fixed.scale
    for row in range(len(arcs)):
        if focus.blocked[row]:
            block_row(focus, row)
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
        out[ARC.cost], out[ARC.known] = bounded(cost / scale), not focus.unknown[row]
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
def _mark_lists(lists: Lists, focus: Focus, table: Floats, uses: NDArray[np.int8]) -> None:
    for index in range(WALKED, len(lists.start) - 1):
        group, slot = divmod(index - FIRST_PATH, max(lists.candidates, 1))
        for arc in listed(lists, index):
            row = focus.row[arc]
            if row >= 0 and index <= FIRST_PATH:
                table[row, ARC.walked if index == WALKED else ARC.on_shortest] = 1
            if row >= 0 and index >= FIRST_PATH:
                uses[slot, row] |= (ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH)[group]
                table[row, (ARC.use, ARC.blocked_next, ARC.use_next)[group]] += (
                    np.float64(1) / lists.candidates
                )


@inner_kernel
def _describe_state(
    fixed: FixedFacts, lists: Lists, focus: Focus, rounds_left: int, cut: int, out: Floats
) -> None:
    shortest, least = ticks(fixed, lists.shortest), fixed.graph.from_source[fixed.graph.target]
    known_cost = _known_cost(fixed, lists, focus, lists.arcs[:0], listed(lists, as_int(BLOCKED)))
    out[STATE.rounds_left] = bounded(math.log1p(rounds_left) / 2)
    out[STATE.inverse_rounds_left] = 1 / max(rounds_left, 1)
    out[STATE.budget] = bounded(math.log1p(fixed.budget))
    out[STATE.shortest] = bounded(math.log1p(shortest / fixed.scale))
    out[STATE.rise] = bounded((shortest - least) / fixed.scale)
    out[STATE.spare_budget], out[STATE.cuttable] = bounded((fixed.budget - cut) / 2), cut <= fixed.budget
    out[STATE.known_cost], out[STATE.has_known] = bounded(known_cost), known_cost < FAR
    out[STATE.walked] = bounded(math.log1p(len(listed(lists, as_int(WALKED)))))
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
    lists = unpack(fixed, moment)
    focus, arcs = focus_on(fixed, lists, moment.known, moment.exposed, len(ids_out))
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
        if len(lists.costs) > NEXT:
            _describe_response(fixed, lists, focus, slot, candidates_out[slot])
            _describe_detours(fixed, lists, focus, slot, candidates_out)
