"""The compiled exact search for the most vital arcs, at any size.

A set reaches a floor if it holds an arc of every path shorter than the floor. The search branches on
the arcs of one such short path, and fixes each arc as open after its branch. Its bound is a packing:
short paths that share no arc that may still be blocked, so that each needs an arc of its own. A branch is
passed over if its arc lies on no path met in an earlier one, since those paths then refute it too.
"""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, new_labels, search
from interdiction_gym.solvers.kernels.compiling import as_bool, as_int, inner_kernel, kernel
from interdiction_gym.solvers.packing.reductions import contracted, fix_for_ties, fix_for_value
from interdiction_gym.solvers.paths.cuts import first_cut
from interdiction_gym.solvers.paths.shortest_paths import shortest_path
from interdiction_gym.solvers.problem import Problem

_TIES = 2  # the stage after each layer's floor has been raised as far as it goes
_HOPELESS = 2**30


class Tree(NamedTuple):
    """The search's stack. A path is stored as its arcs that may be blocked, by ascending rank."""

    closed: Flags  # [m] blocked, or on a packed path
    fixed: Flags  # [m] may not be blocked
    met: Ints  # [m] the effort spent when the arc was last on a packed path
    pool: Ints  # the paths' arcs
    start: Ints  # path p is pool[start[p]:start[p + 1]]
    packed: Ints  # by path: 0 while it is being branched on
    paths: Ints  # by depth: how many paths were stored on arrival
    branch: Ints  # by depth: the path branched on
    cursor: Ints  # by depth: where in the pool the blocked arc is
    began: Ints  # by depth: the effort spent when that arc was blocked
    floor: Ints  # [2] by layer
    trial: Ints  # [size]
    best: Ints  # [size] ranks, ascending


@kernel
def _new_tree(problem: Problem) -> Tree:
    arcs, nodes, size = len(problem.protected), len(problem.whole.from_source), problem.size
    # The packed paths are disjoint, and one more path is held for each level.
    pool = np.empty(arcs + (size + 1) * nodes, np.int64)
    rows = np.zeros((9, 2 * size + 4), np.int64)
    return Tree(
        np.zeros(arcs, np.bool_), np.zeros(arcs, np.bool_), np.zeros(arcs, np.int64), pool, rows[0], rows[1],
        rows[2], rows[3], rows[4], rows[5], rows[6][:2], rows[7][:size], rows[8][:size],
    )  # fmt: skip


@inner_kernel
def _insert(values: Ints, first: int, end: int, value: int) -> None:
    """Keep values[first:end + 1] ascending."""
    while end > first and values[end - 1] > value:
        values[end] = values[end - 1]
        end -= 1
    values[end] = value


@inner_kernel
def _pack(graph: Graph, floor: int, tree: Tree, labels: Labels, paths: int, room: int) -> tuple[int, int]:
    """Pack short paths until none is left or ``room`` is negative. Returns the new ``paths`` and ``room``."""
    while room >= 0 and search(graph, tree.closed, graph.source, floor, labels) < INFINITE:
        first = end = tree.start[paths]
        node = graph.source
        while node != graph.target:
            arc = labels.next_arc[node]
            node = graph.head[arc]
            if not tree.fixed[arc]:
                tree.closed[arc], tree.met[arc] = True, labels.effort[0]
                _insert(tree.pool, first, end, arc)
                end += 1
        tree.packed[paths], tree.start[paths + 1] = 1, end
        paths += 1
        room -= 1 if end > first else _HOPELESS
    return paths, room


@inner_kernel
def _set_packed(tree: Tree, path: int, packed: bool) -> None:
    tree.packed[path] = packed
    for slot in range(tree.start[path], tree.start[path + 1]):
        tree.closed[tree.pool[slot]], tree.fixed[tree.pool[slot]] = packed, False


@inner_kernel
def _first_completion(problem: Problem, tree: Tree, depth: int, paths: int) -> None:
    """Into ``trial``: the blocked arcs, each packed path's first arc, and the first other arcs as padding.

    No set below this node comes earlier. With no packed path it is the node's own answer.
    """
    count = as_int(0)
    for level in range(depth):
        _insert(tree.trial, as_int(0), count, tree.pool[tree.cursor[level]])
        count += 1
    for path in range(paths):
        if tree.packed[path]:
            _insert(tree.trial, as_int(0), count, tree.pool[tree.start[path]])
            count += 1
    arc, slot = as_int(0), 0
    while count < problem.size:
        if slot < count and tree.trial[slot] == arc:
            slot += 1
        elif not problem.protected[arc]:
            _insert(tree.trial, as_int(0), count, arc)
            count, slot = count + 1, slot + 1
        arc += 1


@inner_kernel
def _trial_is_earlier(tree: Tree) -> bool:
    for slot in range(len(tree.best)):
        if tree.trial[slot] != tree.best[slot]:
            return tree.trial[slot] < tree.best[slot]
    return False


@inner_kernel
def _keep_trial(tree: Tree) -> None:
    for slot in range(len(tree.best)):
        tree.best[slot] = tree.trial[slot]


@inner_kernel
def _visit(problem: Problem, tree: Tree, labels: Labels, stage: int, depth: int) -> int:
    """Extend the inherited packing and record any answer. Returns the path to branch on, or -1 to prune."""
    paths, room = tree.paths[depth], problem.size - depth
    for path in range(paths):
        room -= tree.packed[path]
    while True:
        paths, room = _pack(problem.known, tree.floor[0], tree, labels, paths, room)
        if problem.layers == 2 and stage > 0:
            paths, room = _pack(problem.whole, tree.floor[1], tree, labels, paths, room)
        tree.paths[depth + 1] = paths
        if room < 0:
            return -1
        reached = room == problem.size - depth
        if stage == _TIES or reached:
            _first_completion(problem, tree, depth, paths)
            if stage == _TIES and not _trial_is_earlier(tree):
                return -1
        if not reached:
            return _fewest_arcs(tree, paths)
        _keep_trial(tree)
        if stage == _TIES:
            return -1
        graph = problem.whole if stage else problem.known
        tree.floor[stage] = search(graph, tree.closed, graph.source, as_int(INFINITE), labels) + 1
        if tree.floor[stage] > INFINITE:
            return -1


@inner_kernel
def _fewest_arcs(tree: Tree, paths: int) -> int:
    best, fewest = -1, _HOPELESS
    for path in range(paths):
        if tree.packed[path] and tree.start[path + 1] - tree.start[path] < fewest:
            best, fewest = path, tree.start[path + 1] - tree.start[path]
    return best


@inner_kernel
def _next_branch(tree: Tree, depth: int) -> None:
    """Fix the blocked arc as open, with each later one that its branch never met, and move to the next."""
    end, arc = tree.start[tree.branch[depth] + 1], tree.pool[tree.cursor[depth]]
    tree.closed[arc], tree.fixed[arc] = False, True
    for later in tree.pool[tree.cursor[depth] + 1 : end]:
        tree.fixed[later] |= tree.met[later] <= tree.began[depth]
    while tree.cursor[depth] < end and tree.fixed[tree.pool[tree.cursor[depth]]]:
        tree.cursor[depth] += 1


@inner_kernel
def _explore(problem: Problem, tree: Tree, labels: Labels, stage: int, allowance: Ints) -> bool:
    """Depth-first search, to raise the floor of layer ``stage`` or to settle ties. False if stopped."""
    depth, arriving = as_int(0), True
    while depth >= 0:
        if labels.effort[0] > allowance[0]:
            return False
        if arriving:
            path = tree.branch[depth] = _visit(problem, tree, labels, stage, depth)
            if path >= 0:
                _set_packed(tree, path, as_bool(False))
                tree.cursor[depth] = tree.start[path]
        else:
            path = tree.branch[depth]
            _next_branch(tree, depth)
        unbeatable = stage != _TIES and tree.floor[stage] > INFINITE
        arriving = path >= 0 and tree.cursor[depth] < tree.start[path + 1] and not unbeatable
        if arriving:
            tree.closed[tree.pool[tree.cursor[depth]]], tree.began[depth] = True, labels.effort[0]
            depth += 1
            continue
        if path >= 0:
            _set_packed(tree, path, as_bool(True))
        for own in range(tree.paths[depth], tree.paths[depth + 1]):
            _set_packed(tree, own, as_bool(False))
        depth -= 1
    return True


@kernel
def solve(problem: Problem, start: Ints, allowance: Ints) -> tuple[Ints, int, bool, bool]:
    """The ranks of the best set found, its value, whether that is proved, and whether the tie is settled.

    It improves on the ranks in ``start``, and stops after scanning ``allowance[0]`` arcs.
    """
    known, least = problem.known, shortest_path(problem.known, start)[0]
    if problem.layers == 1:
        known = contracted(known, problem.protected)
        problem = Problem(known, known, problem.layers, problem.arcs, problem.protected, problem.size)
    tree = _new_tree(problem)
    cuttable = first_cut(problem.known, problem.protected[: len(problem.arcs)], tree.best)
    if cuttable and problem.layers == 1:
        return tree.best, INFINITE, True, True
    labels = new_labels(problem.whole)
    if cuttable:
        tree.floor[0] = INFINITE
    else:
        for depth, rank in enumerate(start):
            tree.pool[depth], tree.cursor[depth] = rank, depth
        _first_completion(problem, tree, len(start), as_int(0))
        tree.floor[0] = least + 1
        _keep_trial(tree)
    for stage in range(1 if cuttable else 0, problem.layers):
        fix_for_value(problem.whole if stage else problem.known, problem.protected, tree.fixed)
        finished = _explore(problem, tree, labels, stage, allowance)
        tree.floor[stage] -= 1
        if not finished:
            return tree.best, tree.floor[0], stage > 0, False
    fix_for_ties(problem.whole, problem.protected, tree.fixed)
    finished = _explore(problem, tree, labels, as_int(_TIES), allowance)
    return tree.best, tree.floor[0], True, finished
