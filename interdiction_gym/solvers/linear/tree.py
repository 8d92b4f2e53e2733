"""The exact search with a linear bound, which takes delays and blocking costs.

It asks for a set that leaves no path below a floor. A node's bound is the least price of fractional blocks
that meet a row for each short path found, and the node is dropped once that provably exceeds the budget.
"""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags, Ints, Labels, new_labels
from interdiction_gym.solvers.kernels.compiling import as_bool, as_int, inner_kernel, kernel
from interdiction_gym.solvers.linear import rounding, simplex
from interdiction_gym.solvers.linear.basis import (
    TOLERANCE,
    USED,
    WORK,
    Basis,
    adopt,
    fit,
    new_basis,
    use,
)
from interdiction_gym.solvers.linear.rounding import Trial
from interdiction_gym.solvers.linear.rows import (
    BLOCKED,
    FREE,
    OPEN,
    PRICE_UNIT,
    Rows,
    least_spending,
    lower_floor,
    retire,
)
from interdiction_gym.solvers.linear.separation import (
    Decisions,
    Layer,
    add_choice_row,
    add_path_row,
    lengths_through,
    new_tails,
)
from interdiction_gym.solvers.packing.reductions import rings
from interdiction_gym.solvers.problem import Problem
from interdiction_gym.solvers.terms import OBSERVED, TRUE, Terms, by_rank, fill, length_left, length_step

_TIES = 2  # the stage after each layer's floor has been raised as far as it goes
_EXHAUSTED, _FOUND, _STOPPED = -1, -2, -3  # how a search ends, and a node that needs no branching
_ENTRIES_PER_ARC = 12  # the simplex method reads so many in the time that a path search scans an arc


class Tree(NamedTuple):
    """The search's state. Each depth blocks one arc, and the arcs that it has tried stay open."""

    terms: Terms
    decided: Decisions
    ring: Ints  # [m] from ``rings``
    trail: Ints  # the decided arcs, in order
    mark: Ints  # by depth: the length of the trail
    room: Ints  # by depth: the budget left
    surplus: Ints  # [m]
    floor: Ints  # [2] by layer
    value: Ints  # [2] by layer: what ``best`` leaves
    step: Ints  # [2] by layer: from ``length_step``
    choice: Ints  # [2] in the ties stage a set must hold a rank from the first of these up to the second
    best: Flags  # [m]
    allowance: Ints  # [1]


Layers = tuple[Layer, Layer]


@inner_kernel
def _decide(tree: Tree, depth: int, arc: int, status: int) -> None:
    tree.decided.status[arc], tree.decided.level[arc], tree.trail[tree.mark[depth]] = status, depth, arc
    tree.mark[depth] += 1


@inner_kernel
def _leave_open(tree: Tree, depth: int, arc: int) -> None:
    """Every set with this arc has been tried. So has the like of any set with a lesser arc of its chain."""
    delay, price, first, end = tree.terms.delay, tree.terms.price, tree.choice[0], tree.choice[1]
    _decide(tree, depth, arc, as_int(OPEN))
    other = tree.ring[arc]
    while other != arc:
        lesser = delay[OBSERVED, other] <= delay[OBSERVED, arc] and delay[TRUE, other] <= delay[TRUE, arc]
        needed = first <= other < end and not first <= arc < end
        if lesser and price[other] >= price[arc] and not needed and tree.decided.status[other] == FREE:
            _decide(tree, depth, other, as_int(OPEN))
        other = tree.ring[other]


@inner_kernel
def _is_stopped(tree: Tree, basis: Basis, labels: Labels) -> bool:
    return labels.effort[0] + basis.counts[WORK] // _ENTRIES_PER_ARC > tree.allowance[0]


@inner_kernel
def _may_suffice(tree: Tree, layers: Layers, rows: Rows, basis: Basis, labels: Labels, depth: int) -> bool:
    """False if the budget provably cannot reach the floors. Leaves open the arcs that cannot help."""
    terms, status, growing = tree.terms, tree.decided.status, True
    fit(rows, basis, status)
    while growing and simplex.optimise(rows, basis, status, terms.budget) == simplex.SOLVED:
        if _is_stopped(tree, basis, labels):
            break
        growing = add_choice_row(tree.choice[0], tree.choice[1], rows, basis)
        for layer in range(2):
            if tree.floor[layer] > 0:
                growing |= add_path_row(layers[layer], tree.floor[layer], rows, basis, tree.decided, labels)
    used = basis.used[: basis.counts[USED]]
    spare = terms.budget * PRICE_UNIT - least_spending(rows, used, terms.price, status, tree.surplus)
    if spare < 0:
        return False
    for arc in used:
        if status[arc] == FREE and (tree.surplus[arc] > spare or terms.price[arc] > tree.room[depth]):
            _decide(tree, depth, arc, as_int(OPEN))
    return True


@inner_kernel
def _keep(tree: Tree, trial: Trial) -> None:
    for arc in range(len(tree.best)):
        tree.best[arc] = trial.holds[arc]


@inner_kernel
def _try_rounding(tree: Tree, layers: Layers, trial: Trial, labels: Labels, stage: int) -> int:
    """Keep the trial if it is better. Returns the first stage whose demand it fails, or else _FOUND."""
    for layer in range(stage):
        if (
            tree.floor[layer] > 0
            and rounding.worth(trial, layers[layer], tree.decided, labels) < tree.floor[layer]
        ):
            return layer
    if stage == _TIES:
        for arc in trial.arcs[: trial.counts[rounding.SIZE]]:
            if tree.choice[0] <= arc < tree.choice[1]:
                _keep(tree, trial)
                return _FOUND
        return stage
    length = rounding.spend_the_rest(trial, layers[stage], tree.terms, tree.decided, labels)
    if length > tree.value[stage]:
        tree.value[stage] = length
        _keep(tree, trial)
    return _FOUND if length >= tree.floor[stage] else stage


@inner_kernel
def _branching_arc(
    tree: Tree, layers: Layers, basis: Basis, trial: Trial, labels: Labels, failed: int, room: int
) -> int:
    """The largest fraction, or else an arc for the demand that the trial failed. -1 if none can meet that."""
    status, best, most = tree.decided.status, -1, TOLERANCE
    for arc in basis.used[: basis.counts[USED]]:
        if most < basis.blocks[arc] < 1 - TOLERANCE and status[arc] == FREE:
            best, most = arc, basis.blocks[arc]
    if best >= 0:
        return best
    if failed != _TIES:
        return rounding.best_on_path(layers[failed], tree.terms, labels, status, tree.decided.closed, room)
    for arc in range(tree.choice[0], tree.choice[1]):
        if status[arc] == FREE and tree.terms.price[arc] <= room:
            return arc
    return -1


@inner_kernel
def _explore(
    tree: Tree, layers: Layers, rows: Rows, basis: Basis, trial: Trial, labels: Labels, stage: int
) -> int:
    """Depth-first search from depth 1. It raises the floor of layer ``stage``, or finds one earlier set."""
    depth, status, ending = as_int(1), tree.decided.status, _EXHAUSTED
    tree.mark[1], tree.room[1] = 0, tree.room[0]
    while depth > 0:
        arc = -1
        if ending == _EXHAUSTED and _is_stopped(tree, basis, labels):
            ending = _STOPPED
        if ending == _EXHAUSTED and _may_suffice(tree, layers, rows, basis, labels, depth):
            rounding.round_off(trial, tree.terms, basis, status)
            failed = _try_rounding(tree, layers, trial, labels, stage)
            if failed != _FOUND:
                arc = _branching_arc(tree, layers, basis, trial, labels, failed, tree.room[depth])
            elif stage == _TIES or tree.value[stage] == INFINITE:
                ending = _FOUND
            else:
                tree.floor[stage] = tree.value[stage] + tree.step[stage]
                continue
        if arc >= 0:
            depth += 1
            tree.mark[depth], tree.room[depth] = (
                tree.mark[depth - 1],
                tree.room[depth - 1] - tree.terms.price[arc],
            )
            use(basis, arc)
            _decide(tree, depth, arc, as_int(BLOCKED))
            continue
        retire(rows, depth)
        depth -= 1
        for undone in tree.trail[tree.mark[depth] : tree.mark[depth + 1]]:
            status[undone] = FREE
        if depth > 0:
            _leave_open(tree, depth, tree.trail[tree.mark[depth]])
    return ending


@inner_kernel
def _settle_ties(tree: Tree, layers: Layers, rows: Rows, basis: Basis, trial: Trial, labels: Labels) -> bool:
    """Place by place, look for a set with a rank between the last one settled and the best set's next."""
    status, first = tree.decided.status, 0
    while True:
        fill(tree.terms, tree.best)
        end = first
        while end < len(tree.best) and not tree.best[end]:
            end += 1
        if end == len(tree.best):
            return True
        while first < end and tree.terms.price[first] > tree.room[0]:
            first += 1
        tree.choice[0], tree.choice[1] = first, end
        ending = (
            _explore(tree, layers, rows, basis, trial, labels, as_int(_TIES)) if first < end else _EXHAUSTED
        )
        if ending == _STOPPED:
            return False
        if ending == _EXHAUSTED:
            for arc in range(first, end):
                status[arc] = OPEN
            use(basis, end)
            status[end], tree.decided.level[end], first = BLOCKED, 0, end + 1
            tree.room[0] -= tree.terms.price[end]


@kernel
def _new_tree(problem: Problem, terms: Terms, allowance: Ints) -> Tree:
    delay, price = by_rank(problem, terms)
    by_arc, flags = np.zeros((5, len(price)), np.int64), np.zeros((2, len(price)), np.bool_)
    by_depth, pairs = np.zeros((2, terms.budget + 3), np.int64), np.zeros((4, 2), np.int64)
    for arc in range(len(price)):
        by_arc[0, arc] = FREE if price[arc] <= terms.budget else OPEN
    by_depth[1, 0] = terms.budget
    decided = Decisions(
        by_arc[0], by_arc[1], flags[0], by_arc[2], np.zeros(len(price)), new_tails(problem.whole)
    )
    return Tree(
        Terms(delay, price, terms.budget), decided,
        rings(problem.whole), by_arc[3], by_depth[0], by_depth[1], by_arc[4], pairs[0], pairs[1], pairs[2],
        pairs[3], flags[1], allowance,
    )  # fmt: skip


@kernel
def _ranks(chosen: Flags) -> Ints:
    ranks, count = np.empty(len(chosen), np.int64), 0
    for rank in range(len(chosen)):
        ranks[count], count = rank, count + chosen[rank]
    return ranks[:count]


@kernel
def solve(
    problem: Problem,
    terms: Terms,
    start: Ints,
    floor: int,
    ceiling: int,
    settle: bool,
    rows: Rows,
    allowance: Ints,
) -> tuple[Ints, int, int, bool]:
    """The ranks of a full set no worse than ``start``, its value, a ceiling, and whether it is the answer.

    ``ceiling`` is a value that no set is known to exceed. Only sets worth ``floor`` or more are looked for,
    so a high floor lowers the ceiling quickly. With ``settle``, a proved value is followed by the tie rule.
    ``rows`` may be those of an earlier call on this problem. It stops after the effort of scanning
    ``allowance[0]`` arcs, which another thread may lower meanwhile.
    """
    tree, labels = _new_tree(problem, terms, allowance), new_labels(problem.whole)
    delay, arcs, closed = tree.terms.delay, len(tree.best), tree.decided.closed
    known = whole = Layer(problem.known, delay[OBSERVED], lengths_through(problem.known), as_bool(True))
    if problem.layers == 2:
        whole = Layer(problem.whole, delay[TRUE], lengths_through(problem.whole), as_bool(False))
    layers, basis = (known, whole), new_basis(tree.terms.price, len(rows.level) // 2)
    adopt(rows, basis)
    trial = Trial(np.zeros(2, np.int64), np.empty(terms.budget + 1, np.int64), np.zeros(arcs, np.bool_))
    for rank in start:
        tree.best[rank] = True
    finished = True
    for stage in range(problem.layers):
        graph, step = layers[stage].graph, length_step(layers[stage].graph.cost, delay[stage])
        tree.step[stage], tree.value[stage] = (
            step,
            length_left(graph, delay[stage], _ranks(tree.best), closed, labels),
        )
        tree.floor[stage] = max(tree.value[stage] + step, 0 if stage else (floor + step - 1) // step * step)
        lower_floor(rows, tree.floor[OBSERVED])
        if tree.value[stage] < (INFINITE if stage else ceiling):
            finished = _explore(tree, layers, rows, basis, trial, labels, stage) != _STOPPED
            if finished and stage == OBSERVED:
                ceiling = min(ceiling, max(tree.value[stage], tree.floor[stage] - step))
        finished = finished and settle and tree.value[OBSERVED] >= ceiling
        tree.floor[stage] = tree.value[stage]
        if not finished:
            break
        lower_floor(rows, tree.floor[OBSERVED])
    finished = finished and _settle_ties(tree, layers, rows, basis, trial, labels)
    fill(tree.terms, tree.best)
    ranks = _ranks(tree.best)
    return ranks, length_left(problem.known, delay[OBSERVED], ranks, closed, labels), ceiling, finished
