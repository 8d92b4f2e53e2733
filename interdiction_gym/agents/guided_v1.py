"""Beam search with a graph network, as in the first release."""

import dataclasses
from collections.abc import Hashable

from interdiction_gym.agents.learned import observer_for
from interdiction_gym.agents.loading import load_graph_network
from interdiction_gym.baselines.beam import Beam, Ranked
from interdiction_gym.baselines.planning import Incumbent, Node, Offers
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.errors import InputError
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec
from interdiction_gym.game.queries.routes import Route
from interdiction_gym.game.state import Arcs
from interdiction_gym.runtime.progress import work_clock

_BATCH = 32
# These were chosen on validation instances.
_CANDIDATES = 20  # of each plan are shown to the network
_ROLLOUTS = 6  # for each plan kept, shared out over the whole round
_TRUST = 0.3  # the learned value's weight beside the rollout's
_LAST_ROUNDS = 4  # here a rollout costs less than the network


class GuidedV1(Beam):
    """The first release's guided: a graph network picks the plans to roll out to the end, and ranks them.

    A rollout is exact for one way to go on, with that way's luck; the learned value has averaged the luck
    out. ``policy`` may be a run that learned from the planner.
    """

    WIDTH = 18

    def __init__(
        self,
        width: int = WIDTH,
        time_limit: float | None = None,
        policy: str = "pretrained",
        model: Spec = "greedy",
    ) -> None:
        super().__init__(width, time_limit=time_limit, model=model)
        self.scorer = load_graph_network(str(policy), "evader")
        if self.scorer.design.interface.action_mode != "path":
            raise InputError(f"{policy} walks arc by arc. Give guided a policy for path mode.")

    def plan(self, model: OpponentModel, root: Node, deadline: float) -> Incumbent:
        interface = dataclasses.replace(self.scorer.design.interface, candidates=_CANDIDATES)
        self._observer = observer_for(model.game, interface)
        # Each candidate's remaining loss by (the model's key, rounds left), which wider passes ask for again.
        self._values: dict[tuple[Hashable, int], list[tuple[float, Route]]] = {}
        return super().plan(model, root, deadline)

    def expand(
        self, best: Incumbent, level: list[Node], candidates: int, deadline: float, most: int | None = None
    ) -> Ranked:
        if level[0].left <= _LAST_ROUNDS:
            return super().expand(best, level, candidates, deadline, most)
        key = best.model.key
        unseen = [node for node in level if (key(node.state), node.left) not in self._values]
        for start in range(0, len(unseen), _BATCH):
            if work_clock() >= deadline:
                return []
            self._value(best.model, unseen[start : start + _BATCH])
        valued = [
            (node.spent + value, node, route)
            for node in level
            for value, route in self._values[key(node.state), node.left]
        ]
        valued = sorted(valued, key=lambda offer: offer[0])[: max(_ROLLOUTS * len(level), candidates)]
        offers = Offers(best.model, [(node, route) for _, node, route in valued])
        losses = best.consider_each(offers, deadline)
        ranks: dict[tuple[int, Arcs], float] = {}  # twins share a rank, so that ``survivors`` knows them
        ranked = [
            (ranks.setdefault((loss, child.blocked), _TRUST * learned + (1 - _TRUST) * loss), child)
            for (learned, _, _), loss, child in zip(
                valued, losses, offers.nodes(range(len(losses))), strict=False
            )
        ]
        return [ranked[place] for place in offers.distinct(len(losses))]

    def _value(self, model: OpponentModel, nodes: list[Node]) -> None:
        """One pass of the network over a node values all of its candidates."""
        interface, scale = self._observer.interface, self._observer.scale
        decisions = [Decision(model, interface, node.state, node.blocked) for node in nodes]
        scores = self.scorer.score([self._observer.observe(decision) for decision in decisions])
        rows = zip(nodes, decisions, scores.excess.tolist(), scores.advantage.tolist(), strict=True)
        for node, decision, excess, advantages in rows:
            mean = node.left * (decision.shortest.cost + scale * excess)
            self._values[model.key(node.state), node.left] = [
                (mean + scale * advantages[slot], route) for slot, route in enumerate(decision.routes)
            ]
