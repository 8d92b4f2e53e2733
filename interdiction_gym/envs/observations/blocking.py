"""The interdictor's move as one choice for each arc, and his observation.

Everything here is computed from the known arcs alone, down to the node numbers and the size of a tick,
so that nothing he sees can depend on an arc that he does not know.
"""

import math
from collections.abc import Callable

import numpy as np

from interdiction_gym.envs.observations.columns import LIMIT, column_indices, term_table
from interdiction_gym.envs.observations.tables import Observation
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Position
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.ticks import Unit, delay_ticks, delays, unit_for
from interdiction_gym.solvers.graph import INFINITE, build_graph, renumbered
from interdiction_gym.solvers.paths.shortest_paths import closing, distances_to_target, shortest_path
from interdiction_gym.solvers.problem import CHEAPEST, SolverInput
from interdiction_gym.solvers.terms import OBSERVED, plain_terms, under_block
from interdiction_gym.solvers.vital import brief_search, needed_arcs

KNOWN_ARC_COLUMNS = (
    "cost", "protected", "blocked", "most_vital", "needed", "on_shortest", "leaves_source", "enters_target",
    "from_source", "to_target", "slack", "known_at_start", "use", "walked_last", "turns_page", "stops",
)  # fmt: skip
BLOCKING_STATE_COLUMNS = ("rounds_left", "inverse_rounds_left", "budget", "blocks_left", "cut")

_COLUMN = column_indices(KNOWN_ARC_COLUMNS)
_TURN_PAGE, _STOP = -2, -1  # the last two rows
_FEWEST_ROWS, _ROWS_PER_KNOWN_ARC = 96, 3


def natural_known_rows(instance: Instance) -> int:
    return max(_FEWEST_ROWS, _ROWS_PER_KNOWN_ARC * len(instance.known))


class Blocking:
    """Row r of the table is action r. The last row ends his move, and the one before turns the page."""

    def __init__(self, position: Position, rows: int, block_terms: bool = False) -> None:
        instance, network = position.instance, position.instance.network
        self.position, self.rows, self.block_terms, self.page = position, rows, block_terms, 0
        self.blocked: Arcs = ()
        self._arcs = arcs = np.array(sorted(position.known), np.int64)
        self._protected = network.protected[arcs]
        observed = position.game.feedback.costs(position.state)[arcs]
        ticks, self._terms = np.zeros(network.arc_count, np.int64), plain_terms(len(arcs), instance.budget)
        if instance.terms is None:
            ticks[arcs] = Unit.of(observed).ticks(observed)
        else:
            delay = delays(network)[arcs]
            unit = unit_for(observed, delay)
            ticks[arcs] = unit.ticks(observed)
            self._terms.delay[:], self._terms.price[:] = delay_ticks(delay, unit), instance.terms.price[arcs]
        self._delay = None if instance.terms is None else self._terms.delay[OBSERVED]
        self._graph = build_graph(*renumbered(position.game.graph, arcs, ticks))
        self._scale = max(float(self._graph.cost.mean()), 1.0) if len(arcs) else 1.0
        self._quota = min(instance.budget, int(self._terms.price[~self._protected].sum()))
        self._stopped = False
        self._fixed: dict[str, np.ndarray] | None = None

    @property
    def finished(self) -> bool:
        return self._stopped or not self._affordable().any()

    def _standing(self) -> tuple[np.ndarray, int]:
        """Which known arcs are blocked, and how much more he can spend."""
        blocked = np.zeros(len(self._arcs), bool)
        blocked[self._arcs.searchsorted(self.blocked)] = True
        return blocked, self._quota - int(self._terms.price[blocked].sum())

    def _affordable(self) -> np.ndarray:
        blocked, room = self._standing()
        return ~(self._protected | blocked) & (self._terms.price <= room)

    @property
    def _shown(self) -> slice:
        return slice(self.page * (self.rows - 2), (self.page + 1) * (self.rows - 2))

    def mask(self) -> np.ndarray:
        free = self._affordable()
        mask = np.zeros(self.rows, np.int8)
        mask[: len(free[self._shown])] = free[self._shown]
        mask[-2:] = free[self._shown.stop :].any(), True
        return mask

    def choose(self, action: int) -> None:
        if action == self.rows - 1:
            self._stopped = True
        elif action == self.rows - 2:
            self.page += 1
        else:
            self.blocked, self.page = (*self.blocked, int(self._arcs[self._shown][action])), 0

    def play(self, chooser: Callable[["Blocking"], int]) -> Arcs:
        """The block that results if ``chooser`` names each action."""
        while not self.finished:
            self.choose(chooser(self))
        return self.blocked

    def action_towards(self, arcs: Arcs) -> int:
        """The action that leads to the first of these arcs that he can still block; if none, the stop."""
        affordable = self._affordable()
        for index in np.searchsorted(self._arcs, sorted(arcs)).tolist():
            if index >= self._shown.start and affordable[index]:
                return min(index - self._shown.start, self.rows - 2)
        return self.rows - 1

    def _fixed_columns(self) -> dict[str, np.ndarray]:
        graph, instance, arcs, scale = self._graph, self.position.instance, self._arcs, self._scale
        given = SolverInput(graph, graph.cost, self._protected, instance.budget, CHEAPEST)
        every_arc = np.packbits(np.ones(len(arcs), bool), bitorder="little").tobytes()
        vital = brief_search(given, every_arc, instance.terms and self._terms)
        before, after = graph.from_source[graph.tail], distances_to_target(graph, closing(graph, arcs[:0]))
        through, history = before + graph.cost.astype(float) + after[graph.head], self.position.paths
        least = min(graph.from_source[graph.target], INFINITE // 4)
        return {
            "cost": graph.cost / scale,
            "protected": self._protected,
            "most_vital": closing(graph, np.array(vital.blocked, np.int64)),
            "needed": closing(graph, np.array(needed_arcs(graph, vital.blocked, self._delay), np.int64)),
            "leaves_source": graph.tail == graph.source,
            "enters_target": graph.head == graph.target,
            "from_source": before / (least + scale),
            "to_target": after[graph.head] / (least + scale),
            "slack": (through - least) / (least + scale),
            "known_at_start": self.position.game.flags(self.position.game.start.known)[arcs],
            "use": sum((np.isin(arcs, path) for path in history), np.zeros(len(arcs))) / max(len(history), 1),
            "walked_last": np.isin(arcs, history[-1] if history else ()),
        }

    def observe(self) -> Observation:
        self._fixed = self._fixed or self._fixed_columns()
        graph, (blocked, room), shown = self._graph, self._standing(), self._shown
        cost, path = shortest_path(*under_block(graph, self._delay, np.flatnonzero(blocked)))
        columns = self._fixed | {"blocked": blocked, "on_shortest": closing(graph, path)}
        count, left, budget = len(self._arcs[shown]), self.position.rounds_left, self.position.instance.budget
        table, ends = (
            np.zeros((self.rows, len(KNOWN_ARC_COLUMNS)), np.float32),
            np.full((self.rows, 2), -1, np.int32),
        )
        for name, values in columns.items():
            table[:count, getattr(_COLUMN, name)] = np.clip(values[shown].astype(float), -LIMIT, LIMIT)
        table[_TURN_PAGE, _COLUMN.turns_page] = table[_STOP, _COLUMN.stops] = 1
        nodes = np.concatenate([[0, 1], np.column_stack([graph.tail[shown], graph.head[shown]]).ravel()])
        ends[:count] = np.unique(nodes, return_inverse=True)[1][2:].reshape(-1, 2)
        state = (
            math.log1p(left) / 2,
            1 / max(left, 1),
            math.log1p(budget),
            math.log1p(room),
        )
        observation = {
            "arcs": table,
            "arc_ends": ends,
            "state": np.array([*state, cost == INFINITE], np.float32),
            "action_mask": self.mask(),
        }
        if self.block_terms:
            delay, price = self._terms.delay[OBSERVED, shown], self._terms.price[shown]
            observation["arc_terms"] = term_table(delay, price, budget, self._scale, self.rows)
        return observation
