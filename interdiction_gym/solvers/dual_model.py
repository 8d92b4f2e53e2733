"""A problem reduced to the arcs on paths below a floor, as HiGHS takes it."""

import numpy as np

from interdiction_gym.solvers.graph import Ints, renumbered
from interdiction_gym.solvers.highs import DualModel
from interdiction_gym.solvers.problem import Problem
from interdiction_gym.solvers.separation import lengths_through
from interdiction_gym.solvers.terms import OBSERVED, Terms, by_rank


def dual_model(problem: Problem, terms: Terms, floor: int) -> tuple[Ints, DualModel]:
    """The ranks of the arcs that are kept, and the model. The floor must be above the shortest path."""
    graph, (delay, price) = problem.known, by_rank(problem, terms)
    through, wanted = lengths_through(graph), floor - int(graph.from_source[graph.target])
    ranks = np.flatnonzero(through < floor)
    nodes, tail, head, cost, source, _ = renumbered(graph, ranks, graph.cost)
    reduced_cost = cost + graph.from_source[graph.tail[ranks]] - graph.from_source[graph.head[ranks]]
    needed, most_potential = floor - through[ranks], np.zeros(nodes)
    np.maximum.at(most_potential, head, needed / wanted)
    most_potential[source] = 0
    gain = np.minimum(delay[OBSERVED, ranks], needed)
    return ranks, DualModel(
        tail, head, reduced_cost / wanted, gain / wanted, price[ranks], most_potential, terms.budget
    )
