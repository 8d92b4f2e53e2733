"""The search's half of expert iteration: states labelled with the gain of the best move found from each."""

from collections.abc import Iterator, Sequence

import numpy as np

from interdiction_gym.agents.value.network import Weights, line_gains
from interdiction_gym.agents.value.outlook import Doubles, Lines, Outlook
from interdiction_gym.baselines.planning import Node
from interdiction_gym.encoding.observations import Observation

GROUP = 4  # states of one round of one game, which the network must rank
GLANCE = 3  # rounds kept of a line that teaches the short estimates the long one's answer

_GLANCED_GROUPS = 2  # for each round


def _examples(lines: Lines, chosen: Sequence[int], depth: int, labels: Doubles) -> Observation:
    """As ``fitted_gains`` takes them."""
    rows = np.full((len(chosen), depth + 1), -1)
    seen = min(depth, lines.rows.shape[1] - 1)
    rows[:, :seen] = lines.rows[chosen, :seen]
    length = ((rows[:, 1:] == rows[:, :-1]) | (rows[:, 1:] < 0)).argmax(axis=1) + 1
    rows = np.where(rows < 0, rows[:, :1], rows)[:, :-1]  # a row on no line may hold anything, even NaN
    return {
        "features": lines.table[rows],
        "gains": lines.gains[rows].astype(np.float32),
        "length": length,
        "settled": length < seen,
        "left": np.full(len(chosen), lines.left),
        "label": labels.astype(np.float32),
    }


def label_game(
    outlook: Outlook, weights: Weights, candidates: int, rule: str, depth: int, rng: np.random.Generator
) -> Iterator[tuple[Observation, Observation]]:
    """For each round of a narrow beam: its plans with their labels, and some of their offers.

    A plan's label is the estimate of its best offer, so each iteration sees one more round of search. Half of
    the beam is drawn from the runners-up, since the network must rank those too.
    """
    game, model, pool = outlook.game, outlook.model, outlook.pool
    level = [Node(0, game.start, game.horizon, model.block(game.start))]
    while level[0].left > 1:
        offered = [game.candidates(node.state, node.blocked, candidates, rule) for node in level]
        offers = [(node, route) for node, routes in zip(level, offered, strict=True) for route in routes]
        lines = outlook.lines([game.after(node.state, route.path) for node, route in offers], depth)
        later, costs = line_gains(weights, *lines), np.array([route.cost for _, route in offers], float)
        starts = np.cumsum([0, *map(len, offered[:-1])])
        best = np.maximum.reduceat(later + (pool.level - costs) / pool.scale, starts)
        losses = costs + np.array([node.spent for node, _ in offers], float) - pool.scale * later
        order = np.argsort(losses, kind="stable")
        order = order[np.sort(np.unique(lines.rows[order, 0], return_index=True)[1])]  # one of each state

        glanced, own = rng.choice(order, GROUP * _GLANCED_GROUPS), np.arange(GROUP) % len(level)
        short = _examples(lines, glanced.tolist(), GLANCE, later[glanced])
        yield (
            _examples(outlook.lines([node.state for node in level], depth), own.tolist(), depth, best[own]),
            short,
        )
        runners_up = rng.permutation(order[GROUP // 2 : max(GROUP, len(order) * 2 // 3)])
        chosen = [offers[place] for place in (*order[: GROUP // 2], *runners_up[: GROUP // 2])]
        level = [node.child(model, route) for node, route in chosen]
