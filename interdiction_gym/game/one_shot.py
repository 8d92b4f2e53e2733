"""The most vital arcs of a whole network: one round, with full information."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from interdiction_gym.errors import plain_interrupts
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import SolverOptions
from interdiction_gym.networks.ends import prepare
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.readers import ReadOptions, load_network
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.needed_arcs import needed_arcs
from interdiction_gym.solvers.vital import most_vital


@dataclass(frozen=True)
class VitalArcs:
    value: float | None  # the shortest path that is left; None if the arcs cut the network
    blocked: tuple[tuple[Hashable, Hashable], ...]  # (tail, head) by node names
    costs: tuple[float, ...]  # of the blocked arcs, which tells parallel arcs apart
    needed: tuple[bool, ...]  # False for a blocked arc that only fills the budget
    optimal: bool  # False if the time limit came first


@plain_interrupts()
def most_vital_arcs(
    graph: Any,
    source: Hashable,
    target: Hashable,
    budget: int,
    *,
    protect_ends: int = 0,
    solver: str = SolverOptions.solver,
    time_limit: float | None = None,
    read_options: ReadOptions | None = None,
) -> VitalArcs:
    """The ``budget`` arcs whose removal makes the shortest path longest.

    ``graph`` is a networkx graph, a network file or a Network. After ``time_limit`` seconds the best set
    found so far is returned. Raises InputError for bad input.
    """
    network = prepare(load_network(graph, read_options or ReadOptions()), source, target, protect_ends)
    instance = Instance(network, source, target, budget, horizon=1, cutoff_cost=0)
    game = Game(instance, solving=SolverOptions(solver, time_limit))
    outcome = most_vital(game.solver_input, game.bit_string(game.every_arc), solver, time_limit)
    needed = needed_arcs(game.graph, outcome.blocked)
    return VitalArcs(
        instance.unit.cost(outcome.value) if outcome.value < INFINITE else None,
        tuple(network.ends(arc) for arc in outcome.blocked),
        tuple(float(network.cost[arc]) for arc in outcome.blocked),
        tuple(arc in needed for arc in outcome.blocked),
        outcome.finished,
    )
