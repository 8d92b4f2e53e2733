"""One round of a beam search that ranks its plans by the learned value."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from interdiction_gym.agents.value.network import Weights
from interdiction_gym.agents.value.outlook import Doubles, Outlook
from interdiction_gym.baselines.planning import Node
from interdiction_gym.game.game import Route
from interdiction_gym.game.state import GameState

_CONSIDERED = 4  # times the number wanted; a mark-up seldom lets an offer from further down through


class Offers:
    """Each way to extend these plans by one round. Of those that the model merges, the cheapest is kept."""

    def __init__(self, outlook: Outlook, level: Sequence[Node], candidates: int, rule: str) -> None:
        self.outlook, game, key = outlook, outlook.game, outlook.model.key
        found: dict[Hashable, tuple[int, GameState, Node, Route]] = {}
        for node in level:
            for route in game.candidates(node.state, node.blocked, candidates, rule):
                spent, state = node.spent + route.cost, game.after(node.state, route.path)
                if (merged := key(state)) not in found or spent < found[merged][0]:
                    found[merged] = spent, state, node, route
        self._offers = list(found.values())

    def __len__(self) -> int:
        return len(self._offers)

    def losses(self, weights: Weights, depth: int) -> Doubles:
        """The estimated whole loss of each, in ticks."""
        later = self.outlook.losses(weights, [state for _, state, _, _ in self._offers], depth)
        return later + np.array([spent for spent, _, _, _ in self._offers], float)

    def keep(self, places: Sequence[int]) -> None:
        self._offers = [self._offers[place] for place in places]

    def node(self, place: int) -> Node:
        spent, state, parent, route = self._offers[place]
        return Node(spent, state, parent.left - 1, self.outlook.model.block(state), route.path, parent)

    def best(self, losses: Doubles, count: int, crowding: float) -> list[int]:
        """Plans that meet the same block tend to share their luck, so each after the first is marked up."""
        step, model = crowding * self.outlook.pool.scale, self.outlook.model
        met: dict[Hashable, int] = {}
        marked = []
        order = np.argsort(losses, kind="stable")[: _CONSIDERED * count]
        for place, loss in zip(order.tolist(), losses[order].tolist(), strict=True):
            blocked = model.block(self._offers[place][1])
            met[blocked] = earlier = met.get(blocked, -1) + 1
            marked.append((loss + step * math.sqrt(earlier), place))
        return [place for _, place in sorted(marked)[:count]]
