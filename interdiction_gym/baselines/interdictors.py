"""The built-in interdictors."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import Rules
from interdiction_gym.game.turns import Position
from interdiction_gym.solvers.graph import Ints


def greedy(position: Position) -> tuple[int, ...]:
    """The paper's interdictor: blocks the most vital arcs among those he knows."""
    return position.most_vital()


class Oracle:
    """Knows every arc and its true cost, and blocks the most vital arcs of the whole network."""

    full_information = True

    def __call__(self, position: Position) -> tuple[int, ...]:
        return position.game.oracle.blocked

    def merge_key(self, position: Position) -> None:
        """No history matters to him."""


def random(position: Position) -> list[int]:
    """Blocks known arcs drawn uniformly."""
    return _within_budget(position, position.rng.permutation(position.blockable).tolist())


def _within_budget(position: Position, arcs: Iterable[int]) -> list[int]:
    """Each of these in turn, if it still fits."""
    prices, left, chosen = position.instance.network.block_cost, position.instance.budget, []
    for arc in arcs:
        if not left:
            break
        if (price := 1 if prices is None else prices.item(arc)) <= left:
            chosen.append(arc)
            left -= price
    return chosen


def _cheapest_first(position: Position) -> Ints:
    arcs = np.array(position.blockable, np.int64)
    given, _ = position.game.his_problem(position.state)
    return arcs[np.argsort(given.observed[arcs], kind="stable")]


class Gate:
    """Blocks the cheapest known arcs at the endpoint that has fewer, then at the other, then elsewhere."""

    def __call__(self, position: Position) -> list[int]:
        arcs, graph = _cheapest_first(position), position.instance.graph
        ends = [
            arcs[graph.tail[arcs] == graph.source].tolist(),
            arcs[graph.head[arcs] == graph.target].tolist(),
        ]
        narrow, wide = sorted(ends, key=len)
        return _within_budget(position, dict.fromkeys([*narrow, *wide, *arcs.tolist()]))

    def merge_key(self, position: Position) -> None:
        """Nothing but his belief matters to him."""


class Frequent:
    """Blocks the arcs that he has seen her walk most often, and of those the cheapest."""

    def __call__(self, position: Position) -> list[int]:
        counts = Counter(chain.from_iterable(position.paths))
        return _within_budget(
            position, sorted(_cheapest_first(position).tolist(), key=lambda arc: -counts[arc])
        )

    def merge_key(self, position: Position) -> Hashable:
        """The counts matter, and the order of her walks does not."""
        return tuple(sorted(chain.from_iterable(position.paths)))


def shuffled(position: Position) -> list[int]:
    """Blocks most vital arcs, as greedy does, but settles the tie by a fresh random order in each round."""
    instance, game, known = position.instance, position.game, position.game.flags(position.state.known)
    order = np.concatenate([position.rng.permutation(np.flatnonzero(known)), np.flatnonzero(~known)])
    renumbered = replace(
        instance,
        network=instance.network.with_arcs(order),
        known=tuple(range(known.sum())),
        observed_cost=game.feedback.costs(position.state)[order],
        upper_cost=np.full(len(order), np.nan),  # his belief holds them
    )
    # This tie rule orders arcs by their ids alone, which are now random.
    other = Game(renumbered, Rules("scrambled"), game.solving)
    return order[list(other.most_vital(other.start.known))].tolist()
