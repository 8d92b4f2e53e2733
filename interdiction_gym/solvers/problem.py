"""One round's most-vital-arcs problem, in the form that both solvers take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.solvers.graph import Flags, Graph, Ints, subgraph
from interdiction_gym.solvers.kernels.compiling import as_index, as_int, inner_kernel, kernel, lowest_bit
from interdiction_gym.solvers.kernels.sorting import reordered, stable_order

Bits = bytes | NDArray[np.uint8]

CHEAPEST, SEMI_ORACLE, SCRAMBLED = range(3)


class SolverInput(NamedTuple):
    """What stays fixed from round to round."""

    graph: Graph  # true costs
    observed: Ints  # [m] the interdictor's costs, in ticks
    protected: Flags  # [m]
    budget: int
    tie_rule: int


class Problem(NamedTuple):
    """Arcs are numbered by their rank under the tie rule, so the answer is the first optimal set.

    A set is judged by the shortest path that it leaves in ``known`` and then, with two layers, in ``whole``.
    """

    known: Graph  # the known arcs, with observed costs
    whole: Graph  # for the semi-oracle, the same arcs and then all others, with true costs; else ``known``
    layers: int
    arcs: Ints  # ids by rank
    protected: Flags  # by rank; an unknown arc counts as protected
    size: int  # how many arcs to block


@inner_kernel
def mix(word: np.uint64) -> np.uint64:
    """One step of SplitMix64."""
    word += np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inner_kernel
def write_members(bits: Bits, pending: Ints, out: Ints) -> int:
    """Write ``members``, and count them. Two loops without branches are faster than one inside the other."""
    filled = at = count = 0
    for index in range(len(bits)):
        pending[as_index(filled)] = index << 8 | as_int(bits[index])
        filled += bits[index] != 0
    while at < filled:
        entry = pending[as_index(at)]
        out[as_index(count)], rest = 8 * (entry >> 8) + lowest_bit(entry), entry & (entry - 1)
        pending[as_index(at)], at, count = rest, at + (rest & 255 == 0), count + 1
    return count


@kernel
def members(bits: Bits) -> Ints:
    """The positions of the ones in a little-endian bit string, ascending."""
    found = np.empty(9 * len(bits), np.int64)
    return found[: write_members(bits, found[8 * len(bits) :], found)]


@kernel
def bit_flags(bits: Bits, size: int) -> Flags:
    """[size] whether each position of a little-endian bit string is a one."""
    flags = np.empty(8 * len(bits), np.bool_)
    for index in range(len(bits)):
        byte = bits[index]
        for place in range(8):
            flags[8 * index + place] = byte >> place & 1
    return flags[:size]


@inner_kernel
def write_tie_keys(given: SolverInput, arcs: Ints, keys: Ints) -> None:
    """The tie rule orders the known arcs, given here by ascending id, by these keys and then by id."""
    if given.tie_rule == SCRAMBLED:
        state = np.uint64(0)
        for arc in arcs:
            state = mix(state ^ np.uint64(arc))
        for index, arc in enumerate(arcs):
            keys[index] = as_int(mix(state ^ np.uint64(arc)) >> np.uint64(1))
    else:
        for index, arc in enumerate(arcs):
            keys[index] = given.observed[arc]


@kernel
def ranked(given: SolverInput, bits: Bits) -> Ints:
    """The arcs in this bit string, in the tie rule's order."""
    arcs = members(bits)
    keys = np.empty(len(arcs), np.int64)
    write_tie_keys(given, arcs, keys)
    return reordered(arcs, stable_order(keys))


@kernel
def _with_the_rest(first: Ints, total: int) -> Ints:
    arcs, listed = np.empty(total, np.int64), np.zeros(total, np.bool_)
    for index, arc in enumerate(first):
        arcs[index], listed[arc] = arc, True
    count = len(first)
    for arc in range(total):
        if not listed[arc]:
            arcs[count] = arc
            count += 1
    return arcs


@kernel
def pose(given: SolverInput, arcs: Ints) -> Problem:
    """The problem when these arcs, from ``ranked``, are known."""
    known = subgraph(given.graph, arcs, given.observed)
    whole, layers = known, 1
    if given.tie_rule == SEMI_ORACLE:
        whole, layers = subgraph(given.graph, _with_the_rest(arcs, len(given.observed)), given.graph.cost), 2
    protected = np.ones(len(whole.tail), np.bool_)
    blockable = 0
    for rank, arc in enumerate(arcs):
        protected[rank] = given.protected[arc]
        blockable += not protected[rank]
    return Problem(known, whole, layers, arcs, protected, min(given.budget, blockable))


@kernel
def _problem_fields(given: SolverInput, bits: Bits) -> tuple:
    problem = pose(given, ranked(given, bits))
    return problem.known[:], problem.whole[:], problem[2:]


def build_problem(given: SolverInput, bits: Bits) -> Problem:
    """``pose`` for callers in Python, when the arcs in this bit string are known."""
    known, whole, rest = _problem_fields(given, bits)
    return Problem(Graph(*known), Graph(*whole), *rest)
