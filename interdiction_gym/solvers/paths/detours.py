"""The shortest paths that avoid each few arcs of a given path, in the order of ``itertools.combinations``.

Searches stay in the corridor of the arcs that a cheap enough path can use. The detour round one arc often
avoids its neighbours too, and is then the detour round any of them together with it.
"""

from collections.abc import Iterator

import numpy as np

from interdiction_gym.solvers.graph import (
    INFINITE,
    Flags,
    Graph,
    Ints,
    Labels,
    new_labels,
    search,
    subgraph,
    trace,
)
from interdiction_gym.solvers.kernels.compiling import as_int, inner_kernel, kernel, with_fixed_types
from interdiction_gym.solvers.paths.shortest_paths import closing

_BATCH_EFFORT = 2 * 10**7  # arcs scanned before Python, and so Ctrl-C, gets a turn
_BATCH_PATHS = 256  # of the longest kind
_DONE = -1
_FIRST, _LAST = range(2)  # columns of the spans


@kernel
def _corridor(graph: Graph, avoid: Ints, limit: int) -> Ints:
    """The open arcs that a path below ``limit`` can use, ascending, so that paths keep their order."""
    closed, onward = closing(graph, avoid), new_labels(graph)
    search(graph, closed, as_int(-1), limit, onward)
    arcs, count = np.empty(len(closed), np.int64), 0
    for arc in range(len(closed)):
        rest = limit - graph.cost[arc] - onward.to_target[graph.head[arc]]
        if graph.from_source[graph.tail[arc]] < rest and not closed[arc]:
            arcs[count], count = arc, count + 1
    return arcs[:count]


@kernel
def _spans(graph: Graph, path: Ints, limit: int, closed: Flags, labels: Labels) -> Ints:
    """[len(path), 2] the run of steps that the detour round each step avoids; -1 if there is no detour."""
    spans, walker = np.full((len(path), 2), -1, np.int64), np.full(len(closed), -1, np.int64)
    for step, arc in enumerate(path):
        closed[arc] = True
        if search(graph, closed, graph.source, limit, labels) < INFINITE:
            for walked in labels.hops[: trace(graph, labels, graph.source, labels.hops, as_int(0))]:
                walker[walked] = step
            first = last = step
            while first > 0 and walker[path[first - 1]] != step:
                first -= 1
            while last + 1 < len(path) and walker[path[last + 1]] != step:
                last += 1
            spans[step, _FIRST], spans[step, _LAST] = first, last
        closed[arc] = False
    return spans


@inner_kernel
def _advance(subset: Ints, steps: int, place: int) -> None:
    """To the next subset of range(steps) that differs at or before this place."""
    while place >= 0 and subset[place] == steps - len(subset) + place:
        place -= 1
    if place < 0:
        subset[0] = _DONE
        return
    subset[place] += 1
    for later in range(place + 1, len(subset)):
        subset[later] = subset[later - 1] + 1


@inner_kernel
def _to_next_search(subset: Ints, spans: Ints, listed: Flags) -> None:
    """Pass over subsets that have no detour, or that of one step whose detour is ``listed``."""
    while subset[0] != _DONE:
        place, repeats = 0, False
        while place < len(subset) - 1 and spans[subset[place], _FIRST] >= 0:
            place += 1
        if spans[subset[place], _FIRST] >= 0:
            for step in subset:
                if spans[step, _FIRST] <= subset[0] and subset[-1] <= spans[step, _LAST]:
                    repeats, listed[step] = repeats or listed[step], True
            if not repeats:
                return
        _advance(subset, len(spans), place)


@with_fixed_types
@kernel
def _batch(graph: Graph, avoid: Ints, path: Ints, limit: int, subset: Ints) -> Ints:
    """Detours from this subset of steps on. Leaves ``subset`` at the next one to try."""
    arcs = _corridor(graph, avoid, limit)
    near, own_id = subgraph(graph, arcs, graph.cost), np.empty(len(graph.tail), np.int64)
    for index, arc in enumerate(arcs):
        own_id[arc] = index
    steps, closed, labels = path.copy(), np.zeros(len(arcs), np.bool_), new_labels(near)
    for step, arc in enumerate(path):
        steps[step] = own_id[arc]
    spans, listed = _spans(near, steps, limit, closed, labels), np.zeros(len(path), np.bool_)
    longest, at, labels.effort[0] = len(near.from_source) + 2, 0, 0
    out = np.empty(_BATCH_PATHS * longest, np.int64)
    _to_next_search(subset, spans, listed)
    while subset[0] != _DONE and at + longest <= len(out) and labels.effort[0] < _BATCH_EFFORT:
        for step in subset:
            closed[steps[step]] = True
        cost = search(near, closed, near.source, limit, labels)
        for step in subset:
            closed[steps[step]] = False
        if cost < INFINITE:
            end = trace(near, labels, near.source, out, at + 2)
            for slot in range(at + 2, end):
                out[slot] = arcs[out[slot]]
            out[at], out[at + 1], at = cost, end - at - 2, end
        _advance(subset, len(path), len(subset) - 1)
        _to_next_search(subset, spans, listed)
    return out[:at]


def detours(graph: Graph, avoid: Ints, path: Ints, count: int, limit: int) -> Iterator[Ints]:
    """For each ``count`` arcs of ``path``, the first path without them if it costs less than ``limit``.

    They come in batches, packed as by ``cheapest_paths``. A path that has come before may be left out.
    ``path`` must be the first without the arcs in ``avoid``.
    """
    subset = np.arange(count)
    if count <= len(path) and graph.cost[path].sum() < limit:
        while subset[0] != _DONE:
            yield _batch(graph, avoid, path, limit, subset)
