"""From fractional blocks to a set, and what that set is worth."""

from typing import NamedTuple

from interdiction_gym.solvers.graph import INFINITE, Flags, Ints, Labels
from interdiction_gym.solvers.kernels.compiling import as_int, inner_kernel
from interdiction_gym.solvers.linear.basis import TOLERANCE, USED, Basis
from interdiction_gym.solvers.linear.rows import BLOCKED, FREE
from interdiction_gym.solvers.linear.separation import Decisions, Layer
from interdiction_gym.solvers.terms import Terms, length_left

SIZE, ROOM = range(2)  # places in ``Trial.counts``


class Trial(NamedTuple):
    """A set within the budget."""

    counts: Ints  # how many arcs it has, and how much of the budget it leaves
    arcs: Ints
    holds: Flags  # [m]


@inner_kernel
def add(trial: Trial, terms: Terms, arc: int) -> None:
    trial.arcs[trial.counts[SIZE]], trial.holds[arc] = arc, True
    trial.counts[SIZE] += 1
    trial.counts[ROOM] -= terms.price[arc]


@inner_kernel
def round_off(trial: Trial, terms: Terms, basis: Basis, status: Ints) -> None:
    """The blocked arcs, and then the largest fractions that fit."""
    for arc in trial.arcs[: trial.counts[SIZE]]:
        trial.holds[arc] = False
    trial.counts[SIZE], trial.counts[ROOM] = 0, terms.budget
    used = basis.used[: basis.counts[USED]]
    for arc in used:
        if status[arc] == BLOCKED:
            add(trial, terms, arc)
    while trial.counts[ROOM]:
        best, most = as_int(-1), TOLERANCE
        for arc in used:
            if basis.blocks[arc] > most and not trial.holds[arc] and terms.price[arc] <= trial.counts[ROOM]:
                best, most = arc, basis.blocks[arc]
        if best < 0:
            return
        add(trial, terms, best)


@inner_kernel
def worth(trial: Trial, layer: Layer, decided: Decisions, labels: Labels) -> int:
    """The length of the shortest path that it leaves, which stays in ``labels``."""
    return length_left(layer.graph, layer.delay, trial.arcs[: trial.counts[SIZE]], decided.closed, labels)


@inner_kernel
def best_on_path(layer: Layer, terms: Terms, labels: Labels, status: Ints, taken: Flags, room: int) -> int:
    """The free arc of the path in ``labels`` that delays it most for its price; -1 if none can."""
    graph, best, most = layer.graph, -1, 0.0
    node = graph.source
    while node != graph.target:
        arc = labels.next_arc[node]
        node, merit = graph.head[arc], layer.delay[arc] / terms.price[arc]
        if merit > most and status[arc] == FREE and not taken[arc] and terms.price[arc] <= room:
            best, most = arc, merit
    return best


@inner_kernel
def spend_the_rest(trial: Trial, layer: Layer, terms: Terms, decided: Decisions, labels: Labels) -> int:
    """On one shortest path after another. Returns ``worth``."""
    while True:
        length = worth(trial, layer, decided, labels)
        if length == INFINITE:
            return length
        arc = best_on_path(layer, terms, labels, decided.status, trial.holds, trial.counts[ROOM])
        if arc < 0:
            return length
        add(trial, terms, arc)
