"""Delays and blocking costs: what a block does to an arc, and how much of the budget it takes."""

from typing import NamedTuple

import numpy as np

from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, Labels, search
from interdiction_gym.solvers.kernels.compiling import as_bool, as_int, inlined_kernel, inner_kernel, kernel
from interdiction_gym.solvers.problem import Problem

REMOVED = INFINITE  # the delay of an arc that a block removes
OBSERVED, TRUE = range(2)  # the rows of ``Terms.delay``, and the layers of a problem


class Terms(NamedTuple):
    """By arc id, or by rank once ``by_rank`` has made them fit a problem."""

    delay: Ints  # [2, m] in the ticks of the observed costs, and in those of the true costs
    price: Ints  # [m] the blocking cost
    budget: int


def plain_terms(arcs: int, budget: int) -> Terms:
    """The paper's game: a block removes any arc for one unit of the budget."""
    return Terms(np.full((2, arcs), REMOVED, np.int64), np.ones(arcs, np.int64), budget)


def under_block(graph: Graph, delay: Ints | None, blocked: Ints) -> tuple[Graph, Ints]:
    """What the path kernels take: the graph with these arcs delayed, and those of them that are removed."""
    if delay is None:
        return graph, blocked
    removed = delay[blocked] == REMOVED
    delayed, cost = blocked[~removed], graph.cost.copy()
    cost[delayed] += delay[delayed]
    return graph._replace(cost=cost), blocked[removed]


@kernel
def by_rank(problem: Problem, terms: Terms) -> tuple[Ints, Ints]:
    """The delays and prices. An arc that may not be blocked costs more than the budget."""
    delay = np.zeros((2, len(problem.protected)), np.int64)
    price = np.full(len(problem.protected), terms.budget + 1, np.int64)
    for rank, arc in enumerate(problem.arcs):
        if not problem.protected[rank] and terms.price[arc] <= terms.budget:
            price[rank] = terms.price[arc]
            delay[OBSERVED, rank], delay[TRUE, rank] = terms.delay[OBSERVED, arc], terms.delay[TRUE, arc]
    return delay, price


@inlined_kernel
def set_block(graph: Graph, closed: Flags, arc: int, delay: int, on: bool) -> None:
    """Place a block or lift it, in the graph itself."""
    if delay == REMOVED:
        closed[arc] = on
    else:
        graph.cost[arc] += delay if on else -delay


@inner_kernel
def length_left(graph: Graph, delay: Ints, blocked: Ints, closed: Flags, labels: Labels) -> int:
    """Of the shortest path under this block, which stays in ``labels``. The graph is left as it was."""
    for arc in blocked:
        set_block(graph, closed, arc, delay[arc], as_bool(True))
    length = search(graph, closed, graph.source, as_int(INFINITE), labels)
    for arc in blocked:
        set_block(graph, closed, arc, delay[arc], as_bool(False))
    return length


@inner_kernel
def fill(terms: Terms, chosen: Flags) -> None:
    """Make the first full set that holds the chosen arcs. Blocking more never shortens a path."""
    room = terms.budget
    for arc in range(len(chosen)):
        room -= terms.price[arc] if chosen[arc] else 0
    for arc in range(len(chosen)):
        if not chosen[arc] and terms.price[arc] <= room:
            chosen[arc], room = True, room - terms.price[arc]


@inner_kernel
def length_step(cost: Ints, delay: Ints) -> int:
    """The greatest number of ticks that divides the length of every path under every block."""
    step = 0
    for arc in range(len(cost)):
        for ticks in (cost[arc], 0 if delay[arc] == REMOVED else delay[arc]):
            while ticks:
                step, ticks = ticks, step % ticks
    return max(step, 1)
