"""The most vital arcs of a whole network: one round, with full information."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from interdiction_gym.errors import InputError, plain_interrupts
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import SolverOptions
from interdiction_gym.game.state import Arcs
from interdiction_gym.networks.endpoints import prepare
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.readers import ReadOptions, load_network
from interdiction_gym.networks.ticks import with_delay_factor
from interdiction_gym.runtime.settings import SWITCH, check_setting
from interdiction_gym.solvers.graph import INFINITE
from interdiction_gym.solvers.outcome import Outcome
from interdiction_gym.solvers.vital import most_vital, needed_arcs


@dataclass(frozen=True)
class VitalArcs:
    """The answer of ``most_vital_arcs``."""

    value: float | None  # the shortest path that is left; None if the arcs cut the network
    blocked: tuple[tuple[Hashable, Hashable], ...]  # (tail, head) by node names
    costs: tuple[float, ...]  # of the blocked arcs, which tells parallel arcs apart
    needed: tuple[bool, ...]  # False for a blocked arc that only fills the budget
    optimal: bool  # whether the value is proved. False if the time limit came first
    upper_bound: float | None = None  # no set leaves a longer path; None if a cut is not ruled out
    gap: float | None = None  # 1 - value / upper_bound; 0 if optimal, and else None without a bound
    settled: bool = field(default=False, compare=False)  # whether it is known to be the tie rule's set
    arcs: Arcs = field(default=(), compare=False)  # ids, in the network without arcs through zones


Progress = Callable[[VitalArcs], None]


class OneShot:
    """A network between two endpoints, by default its own, for any budget. Bad input raises InputError."""

    def __init__(
        self,
        graph: Any,
        source: Hashable | None,
        target: Hashable | None,
        protect_ends: int = 0,
        delay_factor: float | None = None,
        read_options: ReadOptions | None = None,
    ) -> None:
        check_setting(SettingFields, "delay_factor", delay_factor)
        network = with_delay_factor(load_network(graph, read_options or ReadOptions()), delay_factor)
        source = network.source if source is None else source
        target = network.target if target is None else target
        if source is None or target is None:
            raise InputError("The network does not name its endpoints. Give --source and --target.")
        network = prepare(replace(network, observed_cost=None), source, target, protect_ends)
        self.instance = Instance(network, source, target, budget=0, horizon=1, known=(), cutoff_cost=0)

    def solve(
        self,
        budget: int,
        solving: SolverOptions,
        any_optimal: bool = False,
        progress: Progress | None = None,
        start: Arcs = (),
    ) -> VitalArcs:
        """``start`` is a set within the budget, such as the answer for a smaller one."""
        SWITCH.check("any_optimal", any_optimal)
        game = Game(replace(self.instance, budget=budget))
        outcome = most_vital(
            game.solver_input,
            game.bit_string(game.every_arc),
            solving.solver,
            solving.time_limit,
            game.terms,
            start,
            any_optimal=any_optimal,
            watch=progress and (lambda found: progress(_described(game, found))),
        )
        return _described(game, outcome)


def _described(game: Game, outcome: Outcome) -> VitalArcs:
    network, cost = game.instance.network, game.instance.unit.cost
    needed, bounded = needed_arcs(game.graph, outcome.blocked, game.delay), outcome.ceiling < INFINITE
    return VitalArcs(
        value=cost(outcome.value) if outcome.value < INFINITE else None,
        blocked=tuple(network.ends(arc) for arc in outcome.blocked),
        costs=tuple(float(network.cost[arc]) for arc in outcome.blocked),
        needed=tuple(arc in needed for arc in outcome.blocked),
        optimal=outcome.optimal,
        upper_bound=cost(outcome.ceiling) if bounded else None,
        gap=0.0 if outcome.optimal else 1 - outcome.value / outcome.ceiling if bounded else None,
        settled=outcome.finished,
        arcs=outcome.blocked,
    )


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
    delay_factor: float | None = None,
    any_optimal: bool = False,
    progress: Progress | None = None,
) -> VitalArcs:
    """The arcs, within the ``budget``, whose blocking makes the shortest path longest.

    ``graph`` is a networkx graph, a network file or a Network. After ``time_limit`` seconds the best set
    found so far is returned. ``any_optimal`` stops once the value is proved, without settling the tie. A long
    solve calls ``progress`` with each better set or bound. Raises InputError for bad input.
    """
    solving = SolverOptions(solver, time_limit)
    problem = OneShot(graph, source, target, protect_ends, delay_factor, read_options)
    return problem.solve(budget, solving, any_optimal, progress)
