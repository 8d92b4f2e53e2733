"""Beam search that ranks its plans by a learned value."""

import time

from interdiction_gym.agents.learned import load_scorer, observer_for
from interdiction_gym.baselines.beam import Beam, Ranked
from interdiction_gym.baselines.planning import Incumbent, Node
from interdiction_gym.errors import InputError
from interdiction_gym.game.choices import Decision
from interdiction_gym.game.game import Game

_BATCH = 32
_SHORTLIST = 3  # plans rolled out for each one that was expanded
_TRUST = 0.5  # the learned value's weight beside the rollout's


class Guided(Beam):
    """Beam search in which the pretrained network's value picks the plans that are worth a rollout.

    They are then ranked by the mean of the two estimates: a rollout is exact for one poor way to go on,
    and the network has averaged that luck out. ``policy`` may be a run that learned from the planner.
    """

    def __init__(self, width: int = 24, time_limit: float | None = None, policy: str = "pretrained") -> None:
        super().__init__(width, time_limit=time_limit)
        self.scorer = load_scorer(str(policy), "evader")
        if self.scorer.design.interface.action_mode != "path":
            raise InputError(
                f"{policy} walks arc by arc, but guided needs a policy for path mode. Name another."
            )

    def plan(self, game: Game, root: Node, deadline: float) -> Incumbent:
        self._observer = observer_for(game, self.scorer.design.interface)
        return super().plan(game, root, deadline)

    def expand(
        self, best: Incumbent, level: list[Node], width: int, candidates: int, deadline: float
    ) -> Ranked:
        children: dict[int, tuple[float, Node]] = {}
        for start in range(0, len(level), _BATCH):
            if time.monotonic() >= deadline:
                break
            for estimate, child in self._estimate(best.game, level[start : start + _BATCH]):
                if child.known not in children or child.spent < children[child.known][1].spent:
                    children[child.known] = estimate, child
        ranked = sorted(children.values(), key=lambda entry: entry[0])
        shortlist = ranked if level[0].left <= 3 else ranked[: _SHORTLIST * width]  # short rollouts are cheap
        return [
            (_TRUST * estimate + (1 - _TRUST) * best.consider(child), child) for estimate, child in shortlist
        ]

    def _estimate(self, game: Game, nodes: list[Node]) -> Ranked:
        """One pass of the network over a node gives the whole loss of each of its children."""
        interface, scale = self.scorer.design.interface, self._observer.scale
        decisions = [Decision(game, interface, node.known, node.blocked, node.left) for node in nodes]
        scores = self.scorer.score([self._observer.observe(decision) for decision in decisions])
        estimates: Ranked = []
        for node, decision, excess, advantages in zip(
            nodes, decisions, scores.excess.tolist(), scores.advantage.tolist(), strict=True
        ):
            mean = node.spent + node.left * (decision.shortest.cost + scale * excess)
            for route, advantage in zip(decision.routes, advantages, strict=False):
                estimates.append((mean + scale * advantage, node.child(game, *route)))
        return estimates
