"""A ceiling on a problem's value that takes no search, so that even a short solve has one."""

import numpy as np

from interdiction_gym.solvers.cuts import carrying_arcs
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.paths import shortest_path
from interdiction_gym.solvers.problem import Problem
from interdiction_gym.solvers.terms import OBSERVED, REMOVED, Terms, by_rank, under_block


def first_ceiling(problem: Problem, terms: Terms) -> int:
    """INFINITE if the budget can cut the known arcs.

    If it cannot, a flow of one unit more than the budget leaves a path among its arcs, whatever is blocked.
    """
    graph, (delays, price) = problem.known, by_rank(problem, terms)
    delay, price = delays[OBSERVED, : len(graph.tail)], price[: len(graph.tail)]
    removable = delay == REMOVED
    size, carrying = carrying_arcs(graph, np.where(removable, price, terms.budget + 1), terms.budget)
    if size <= terms.budget:
        return INFINITE
    whole_flow = int((graph.cost + np.where(removable, 0, delay))[carrying].sum())
    return min(whole_flow, shortest_path(*under_block(graph, delay, np.arange(len(delay))))[0])
