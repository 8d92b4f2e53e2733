"""A learned interdictor who blocks, one at a time, the known arc with the highest linear score.

He is quick enough to be planned against, and sees the known arcs alone.
"""

import numpy as np

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.envs.observations.columns import Floats, column_indices
from interdiction_gym.errors import InputError
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Position
from interdiction_gym.networks.ticks import block_costs
from interdiction_gym.solvers.graph import INFINITE, Flags, Graph, Ints, subgraph
from interdiction_gym.solvers.kernels.compiling import inner_kernel, kernel, with_fixed_types
from interdiction_gym.solvers.paths.shortest_paths import routes_to_target
from interdiction_gym.solvers.problem import SolverInput, members

RANKING_COLUMNS = (
    "cost", "cheapness", "at_source", "at_target", "at_narrow_end", "at_closable_end", "end_cost",
    "narrow_cost", "end_blocks", "slack", "on_shortest", "stranded", "near_source", "near_target",
    "way_in", "way_out", "fan", "open_fan", "at_start",
)  # fmt: skip

_COLUMN = column_indices(RANKING_COLUMNS)


@inner_kernel
def _count(arcs: Ints, start: Ints, node: int, closed: Flags) -> tuple[int, int]:
    """A node's arcs in one direction, and those of them that are open."""
    still_open = 0
    for slot in range(start[node], start[node + 1]):
        still_open += not closed[arcs[slot]]
    return start[node + 1] - start[node], still_open


@kernel
def _describe(graph: Graph, closed: Flags, left: int, table: Floats) -> None:
    """``left`` is what remains of his budget. Costs are in units of the mean known cost."""
    unit, ahead = max(graph.cost.sum() / len(graph.cost), 1.0), routes_to_target(graph, closed)
    whole = routes_to_target(graph, np.zeros(len(closed), np.bool_)).to_target
    leaving, open_leaving = _count(graph.out_arcs, graph.out_start, graph.source, closed)
    entering, open_entering = _count(graph.in_arcs, graph.in_start, graph.target, closed)
    for arc, out in enumerate(table):
        tail, head, cost = graph.tail[arc], graph.head[arc], graph.cost[arc] / unit
        leaves, enters = tail == graph.source, head == graph.target
        narrow = leaves if leaving <= entering else enters
        before, after = min(graph.from_source[tail] / unit, 8), min(whole[head] / unit, 8)
        fan, open_fan = _count(graph.out_arcs, graph.out_start, head, closed)
        way_in, open_way_in = _count(graph.in_arcs, graph.in_start, tail, closed)
        out[_COLUMN.cost], out[_COLUMN.cheapness] = min(cost, 4), 1 / (1 + 2 * cost)
        out[_COLUMN.at_source], out[_COLUMN.at_target], out[_COLUMN.at_narrow_end] = leaves, enters, narrow
        out[_COLUMN.at_closable_end] = (leaves and open_leaving <= left) or (enters and open_entering <= left)
        out[_COLUMN.end_cost], out[_COLUMN.narrow_cost] = (
            (leaves or enters) * min(cost, 4),
            narrow * min(cost, 4),
        )
        done = leaves * (leaving - open_leaving) + enters * (entering - open_entering)
        out[_COLUMN.end_blocks] = done / (done + left)
        out[_COLUMN.slack] = min(before + cost + after - min(graph.from_source[graph.target] / unit, 8), 4)
        out[_COLUMN.on_shortest] = 0
        out[_COLUMN.stranded] = ahead.to_target[head] == INFINITE or (way_in > 0 and open_way_in == 0)
        out[_COLUMN.near_source], out[_COLUMN.near_target] = (
            1 / (1 + 2 * (before + cost)),
            1 / (1 + 2 * (after + cost)),
        )
        out[_COLUMN.way_in], out[_COLUMN.way_out] = 1 / (1 + 2 * before), 1 / (1 + 2 * after)
        out[_COLUMN.fan], out[_COLUMN.open_fan] = min(fan + way_in, 6) / 3, min(open_fan + open_way_in, 6) / 3
    node = graph.source
    while ahead.to_target[graph.source] < INFINITE and node != graph.target:
        table[ahead.next_arc[node], _COLUMN.on_shortest] = 1
        node = graph.head[ahead.next_arc[node]]


@with_fixed_types
@kernel
def _choose(given: SolverInput, bits: bytes, start: Flags, prices: Ints, weights: Floats) -> Ints:
    """``start`` marks the arcs known at the start, and ``prices`` holds each arc's blocking cost."""
    known = members(bits)
    graph, closed = subgraph(given.graph, known, given.observed), np.zeros(len(known), np.bool_)
    table, left = np.empty((len(known), len(weights)), np.float32), given.budget
    while left and len(known):
        _describe(graph, closed, left, table)
        choice, highest = -1, -np.inf
        for row, arc in enumerate(known):
            table[row, _COLUMN.at_start], score = start[arc], np.float64(0)
            for column in range(len(weights)):
                score += table[row, column] * weights[column]
            if score > highest and not (closed[row] or given.protected[arc]) and prices[arc] <= left:
                choice, highest = row, score
        if choice < 0:
            break
        closed[choice], left = True, left - prices[known[choice]]
    return known[closed]


class RankingInterdictor:
    def __init__(self, policy: PlainPolicy) -> None:
        self.weights = policy.weights.get("ranking.weights", np.empty(0, np.float32))
        if self.weights.shape != (len(RANKING_COLUMNS),):
            raise InputError("The policy's weights are not those of this interdictor. Train it again.")
        self._fixed: tuple[Flags, Ints] | None = None

    def __call__(self, position: Position) -> Arcs:
        game = position.game
        self._fixed = self._fixed or (game.flags(game.start.known), block_costs(game.instance.network))
        known, (given, _) = game.bit_string(position.state.known), game.his_problem(position.state)
        return tuple(_choose(given, known, *self._fixed, self.weights).tolist())

    def merge_key(self, position: Position) -> None:
        """Nothing but his belief matters to him."""
