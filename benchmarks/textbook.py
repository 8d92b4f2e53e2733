"""What a researcher would write: Israeli and Wood's dual model for the interdictor, and networkx for paths.

    maximise d[target]  subject to  d[head] - d[tail] <= cost + M x[arc],  d[source] = 0,  sum of x <= budget

Costs must be whole numbers. M exceeds every path, so a value of M means that the known arcs are cut.
"""

import math
from collections.abc import Callable, Sequence

import networkx as nx
import numpy as np
from ortools.sat.python import cp_model
from scipy import optimize, sparse

from interdiction_gym import Instance
from interdiction_gym.networks.network import Network

Solver = Callable[[Instance, Sequence[int]], tuple[float, list[int]]]  # the value and the blocked arcs


def _known_graph(instance: Instance, known: Sequence[int]) -> tuple[list[tuple[int, int, int]], int, int]:
    """Arcs with the source as node 0 and the target as node 1, the number of nodes, and M."""
    network, number = instance.network, {instance.source: 0, instance.target: 1}
    ends = [[number.setdefault(node, len(number)) for node in network.ends(arc)] for arc in known]
    arcs = [(tail, head, int(network.cost[arc])) for (tail, head), arc in zip(ends, known, strict=True)]
    return arcs, len(number), sum(cost for _, _, cost in arcs) + 1


def _new_solver() -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    return solver


def by_cpsat(instance: Instance, known: Sequence[int]) -> tuple[float, list[int]]:
    arcs, nodes, big = _known_graph(instance, known)
    model = cp_model.CpModel()
    distance = [model.new_int_var(0, big if node else 0, "") for node in range(nodes)]
    blocks = [model.new_bool_var("") for _ in arcs]
    for (tail, head, cost), block in zip(arcs, blocks, strict=True):
        model.add(distance[head] - distance[tail] <= cost + big * block)
    model.add(sum(blocks) == min(instance.budget, len(arcs)))
    model.maximize(distance[1])
    solver = _new_solver()
    if solver.solve(model) != cp_model.OPTIMAL:
        raise RuntimeError("CP-SAT did not solve the dual model.")
    value = solver.value(distance[1])
    return math.inf if value == big else value, [
        a for a, x in zip(known, blocks, strict=True) if solver.value(x)
    ]


def delays_by_cpsat(network: Network, budget: int, seconds: float) -> tuple[float, float]:
    """The model with each arc's delay for M, on one worker. Returns its best value and its bound."""
    assert network.block_delay is not None
    cost, delay = network.cost.astype(int), np.where(network.protected, 0, network.block_delay).astype(int)
    source, target = network.find(network.source), network.find(network.target)
    model, longest = cp_model.CpModel(), int((cost + delay).sum())
    distance = [model.new_int_var(0, longest * (node != source), "") for node in range(len(network.nodes))]
    blocks = [model.new_bool_var("") for _ in cost]
    for tail, head, length, added, block in zip(network.tail, network.head, cost, delay, blocks, strict=True):
        model.add(distance[head] - distance[tail] <= int(length) + int(added) * block)
    model.add(sum(blocks) <= budget)
    model.maximize(distance[target])
    solver = _new_solver()
    solver.parameters.max_time_in_seconds = seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return 0, math.inf
    return solver.objective_value, solver.best_objective_bound


def by_highs(instance: Instance, known: Sequence[int]) -> tuple[float, list[int]]:
    arcs, nodes, big = _known_graph(instance, known)
    count, (tail, head, cost) = len(arcs), np.array(arcs).T
    rows, is_block = np.arange(count), np.arange(nodes + count) >= nodes
    matrix = sparse.coo_array(
        (np.repeat([1, -1, -big], count), (np.tile(rows, 3), np.r_[head, tail, nodes + rows]))
    )
    size = min(instance.budget, count)
    result = optimize.milp(
        -(np.arange(nodes + count) == 1).astype(float),
        constraints=[
            optimize.LinearConstraint(matrix, ub=cost),
            optimize.LinearConstraint(is_block, size, size),
        ],
        integrality=is_block,
        bounds=optimize.Bounds(0, np.r_[0, np.full(nodes - 1, big), np.ones(count)]),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        raise RuntimeError("HiGHS did not solve the dual model.")
    value = round(-result.fun)
    return math.inf if value == big else value, [
        a for a, x in zip(known, result.x[nodes:], strict=True) if x > 0.5
    ]


def greedy_game(instance: Instance, solve: Solver) -> list[tuple[list[int], float]]:
    """Each round's known arcs, and the value that the interdictor found for them."""
    network, graph = instance.network, nx.DiGraph()
    for arc in range(network.arc_count):
        graph.add_edge(*network.ends(arc), cost=network.cost[arc], id=arc)
    known, rounds = set(instance.known), []
    for _ in range(instance.horizon):
        value, blocked = solve(instance, sorted(known))
        rounds.append((sorted(known), value))
        open_graph = nx.restricted_view(graph, [], [network.ends(arc) for arc in blocked])
        nodes = nx.shortest_path(open_graph, instance.source, instance.target, weight="cost")
        known |= {graph.edges[edge]["id"] for edge in nx.utils.pairwise(nodes)}
    return rounds
