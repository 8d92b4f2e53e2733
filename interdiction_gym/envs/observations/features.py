"""The kernels that fill the evader's tables. docs/observations.md describes each column.

Costs are divided by the game's scale, and most are first made relative to this round's shortest path,
so that nothing depends on the unit of cost. Searches here run on the shown arcs alone.
"""

import math

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.envs.observations.columns import (
    ARC,
    BLOCKED_NEXT,
    FAR,
    ON_NEXT_PATH,
    ON_PATH,
    SLOT,
    STATE,
    Floats,
)
from interdiction_gym.envs.observations.fixed_facts import FixedFacts
from interdiction_gym.envs.observations.shown_arcs import (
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
    ShownArcs,
    arcs_to_show,
    block,
    block_row,
    bounded,
    lift_blocks,
    listed,
    of_slot,
    ticks,
    unpack,
)
from interdiction_gym.solvers.graph import INFINITE, Ints, search
from interdiction_gym.solvers.kernels.compiling import (
    as_bool,
    as_int,
    inlined_kernel,
    inner_kernel,
    kernel,
    with_fixed_types,
)
from interdiction_gym.solvers.paths.cuts import send_unit
from interdiction_gym.solvers.problem import SCRAMBLED, SEMI_ORACLE

_CUT_MARGIN = 3  # a cut is counted to this much past the budget


@inlined_kernel
def _extra_cost(fixed: FixedFacts, lists: Lists, shown: ShownArcs) -> float:
    """Of the shortest path under the blocks that are placed."""
    cost = search(shown.graph, shown.closed, shown.graph.source, as_int(INFINITE), shown.labels)
    return min((cost - lists.shortest) / fixed.scale, FAR)


@inlined_kernel
def _detour(fixed: FixedFacts, lists: Lists, shown: ShownArcs) -> float:
    """``_extra_cost`` once the blocked arcs and more are closed. It is often that of another candidate."""
    for slot in range(lists.candidates if lists.cheapest_first else 0):
        path = of_slot(lists, PATHS, slot)
        is_open = len(path) > 0
        for arc in path:
            is_open &= shown.row[arc] >= 0 and not shown.closed[shown.row[arc]]
        if is_open:
            return min(lists.costs[NOW, slot], FAR)
    return _extra_cost(fixed, lists, shown)


@inner_kernel
def _known_cost(fixed: FixedFacts, lists: Lists, shown: ShownArcs, walked: Ints, blocked: Ints) -> float:
    """Of the shortest open path that reveals nothing, which she can then walk in every round."""
    lift_blocks(shown)
    for row in range(len(shown.closed)):
        shown.closed[row] = shown.unknown[row]
    for arc in walked:
        if shown.row[arc] >= 0 and shown.exposed[arc]:
            shown.closed[shown.row[arc]] = False
    block(shown, blocked, as_bool(False), as_bool(False))
    return _extra_cost(fixed, lists, shown)


@inlined_kernel
def _raise_flow(fixed: FixedFacts, shown: ShownArcs, capacity: Ints, flow: Ints, size: int) -> int:
    """The known arcs' minimum cut, counted to a little past the budget."""
    graph, via, queue = shown.graph, shown.labels.hops, shown.labels.next_arc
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
    fixed: FixedFacts, lists: Lists, shown: ShownArcs, slot: int, cut: int, out: Floats
) -> None:
    path, capacity, flow = of_slot(lists, PATHS, slot), shown.trial_capacity, shown.trial_flow
    for row in range(len(flow)):
        capacity[row], flow[row] = shown.capacity[row], shown.flow[row]
    new, new_cost = 0, 0
    for arc in path:
        if shown.exposed[arc]:
            new, new_cost = new + 1, new_cost + fixed.graph.cost[arc]
            if shown.row[arc] >= 0:
                capacity[shown.row[arc]] = min(fixed.cut_price[arc], fixed.budget + _CUT_MARGIN)
    spare = fixed.budget - (_raise_flow(fixed, shown, capacity, flow, cut) if new else cut)
    block(shown, listed(lists, as_int(BLOCKED)), as_bool(True), as_bool(False))
    block(shown, path, as_bool(False), as_bool(True))
    out[SLOT.extra_cost], out[SLOT.arcs] = lists.costs[NOW, slot], math.log1p(len(path))
    out[SLOT.new_arcs], out[SLOT.new_share] = math.log1p(new), new / max(len(path), 1)
    out[SLOT.new_cost], out[SLOT.reveals_nothing] = math.log1p(new_cost / fixed.scale), new == 0
    out[SLOT.spare_budget], out[SLOT.cuttable] = bounded(spare / 2), spare >= 0
    out[SLOT.detour], out[SLOT.is_first] = bounded(_detour(fixed, lists, shown)), slot == 0


@inlined_kernel
def _describe_response(fixed: FixedFacts, lists: Lists, shown: ShownArcs, slot: int, out: Floats) -> None:
    path, blocked = of_slot(lists, PATHS, slot), of_slot(lists, BLOCKS, slot)
    reply, costs = of_slot(lists, REPLIES, slot), lists.costs
    new = kept = fresh = 0
    for arc in reply:
        is_new = shown.exposed[arc]
        for walked in path:
            is_new &= walked != arc
        new += is_new
    for arc in blocked:
        kept += shown.row[arc] >= 0 and shown.blocked[shown.row[arc]]
        fresh += not shown.known[arc]
    gain = costs[NOW, 0] + costs[NEXT, 0] - costs[NOW, slot] - costs[NEXT, slot]
    known_cost = _known_cost(fixed, lists, shown, path, blocked)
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
def _describe_detours(fixed: FixedFacts, lists: Lists, shown: ShownArcs, slot: int, table: Floats) -> None:
    """These depend on his response alone, which many candidates share."""
    out, first, second = table[slot], SLOT.next_detour, SLOT.next_second_detour
    for other in range(slot):
        if _same_response(lists, slot, other):
            out[first], out[second] = table[other, first], table[other, second]
            return
    block(shown, of_slot(lists, BLOCKS, slot), as_bool(True), as_bool(False))
    block(shown, of_slot(lists, REPLIES, slot), as_bool(False), as_bool(True))
    out[first] = out[second] = bounded(_extra_cost(fixed, lists, shown))
    if out[first] < FAR:
        node = shown.graph.source
        while node != shown.graph.target:
            row = shown.labels.next_arc[node]
            node = shown.graph.head[row]
            if not shown.protected[row]:
                block_row(shown, row)
        out[second] = bounded(_extra_cost(fixed, lists, shown))


@inner_kernel
def _describe_arcs(fixed: FixedFacts, shown: ShownArcs, arcs: Ints, table: Floats) -> None:
    graph, near, scale = fixed.graph, shown.graph, fixed.scale
    for row in range(len(arcs)):
        if shown.blocked[row]:
            block_row(shown, row)
    search(near, shown.closed, as_int(-1), as_int(INFINITE), shown.labels)
    least, ahead = graph.from_source[graph.target], shown.labels.to_target
    known_costs, known = shown.trial_flow, 0
    for row in range(len(arcs)):
        known_costs[known] = shown.cost[row]
        known += not shown.unknown[row]
    for row, arc in enumerate(arcs):
        cost, out = float(graph.cost[arc]), table[row]
        before, after = graph.from_source[graph.tail[arc]], fixed.to_target[graph.head[arc]]
        onward = ahead[near.head[row]]
        out[ARC.cost], out[ARC.known] = bounded(cost / scale), not shown.unknown[row]
        out[ARC.blocked], out[ARC.protected] = shown.blocked[row], shown.protected[row]
        out[ARC.leaves_source] = near.tail[row] == near.source
        out[ARC.enters_target] = near.head[row] == near.target
        out[ARC.from_source] = min(before / (least + scale), FAR)
        out[ARC.to_target] = min(after / (least + scale), FAR)
        out[ARC.slack] = min((before + cost + after - least) / scale, FAR)
        through = float(near.cost[row]) + onward
        extra = (through - min(ahead[near.tail[row]], through)) / scale
        out[ARC.open_slack] = min(extra, FAR) if onward < INFINITE else FAR
        cheaper, own = 0, shown.cost[row]
        for other in range(known):
            cheaper += known_costs[other] < own
        out[ARC.cheaper_known] = min(cheaper / max(fixed.budget, 1), FAR) / 2


@inner_kernel
def _mark_lists(lists: Lists, shown: ShownArcs, table: Floats, uses: NDArray[np.int8]) -> None:
    for index in range(WALKED, len(lists.start) - 1):
        group, slot = divmod(index - FIRST_PATH, max(lists.candidates, 1))
        for arc in listed(lists, index):
            row = shown.row[arc]
            if row >= 0 and index <= FIRST_PATH:
                table[row, ARC.walked if index == WALKED else ARC.on_shortest] = 1
            if row >= 0 and index >= FIRST_PATH:
                uses[slot, row] |= (ON_PATH, BLOCKED_NEXT, ON_NEXT_PATH)[group]
                table[row, (ARC.use, ARC.blocked_next, ARC.use_next)[group]] += (
                    np.float64(1) / lists.candidates
                )


@inner_kernel
def _describe_state(
    fixed: FixedFacts, lists: Lists, shown: ShownArcs, rounds_left: int, cut: int, out: Floats
) -> None:
    shortest, least = ticks(fixed, lists.shortest), fixed.graph.from_source[fixed.graph.target]
    known_cost = _known_cost(fixed, lists, shown, lists.arcs[:0], listed(lists, as_int(BLOCKED)))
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
    shown, arcs = arcs_to_show(fixed, lists, moment.known, moment.exposed, len(ids_out))
    for row in range(len(ids_out)):
        ids_out[row] = ends_out[row, 0] = ends_out[row, 1] = -1
    for row, arc in enumerate(arcs):
        ids_out[row] = arc
        ends_out[row, 0], ends_out[row, 1] = shown.graph.tail[row], shown.graph.head[row]
        if not shown.unknown[row]:
            shown.capacity[row] = min(fixed.cut_price[arc], fixed.budget + _CUT_MARGIN)
    _describe_arcs(fixed, shown, arcs, arcs_out)
    _mark_lists(lists, shown, arcs_out, uses_out)
    cut = _raise_flow(fixed, shown, shown.capacity, shown.flow, as_int(0))
    _describe_state(fixed, lists, shown, moment.rounds_left, cut, state_out)
    for slot in range(lists.candidates):
        mask_out[slot] = 1
        _describe_candidate(fixed, lists, shown, slot, cut, candidates_out[slot])
        if len(lists.costs) > NEXT:
            _describe_response(fixed, lists, shown, slot, candidates_out[slot])
            _describe_detours(fixed, lists, shown, slot, candidates_out)
