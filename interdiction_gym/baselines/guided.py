"""Beam search that ranks its plans with a learned value."""

import dataclasses
import time
from collections.abc import Iterator

from interdiction_gym.agents.learned import load_scorer, observer_for
from interdiction_gym.baselines.beam import Beam, Ranked
from interdiction_gym.baselines.planning import Incumbent, Node
from interdiction_gym.errors import InputError
from interdiction_gym.game.choices import Decision
from interdiction_gym.game.game import Game

_BATCH = 32
# These were chosen on validation instances.
_SHORTLIST = 5  # of a plan's candidates get a rollout
_TRUST = 0.3  # the learned value's weight beside the rollout's
_LAST_ROUNDS = 4  # here a rollout costs less than the network


class Guided(Beam):
    """Beam search in which the pretrained network picks the plans to roll out, and shares in their rank.

    A rollout is exact for one way to go on, with that way's luck; the learned value has averaged the luck
    out. ``policy`` may be a run that learned from the planner.
    """

    def __init__(self, width: int = 28, time_limit: float | None = None, policy: str = "pretrained") -> None:
        super().__init__(width, time_limit=time_limit)
        self.scorer = load_scorer(str(policy), "evader")
        if self.scorer.design.interface.action_mode != "path":
            raise InputError(f"{policy} walks arc by arc. Give guided a policy for path mode.")

    def plan(self, game: Game, root: Node, deadline: float) -> Incumbent:
        self._observer = observer_for(
            game, dataclasses.replace(self.scorer.design.interface, candidates=self.candidates)
        )
        return super().plan(game, root, deadline)

    def scored_children(
        self, best: Incumbent, level: list[Node], candidates: int, deadline: float
    ) -> Iterator[tuple[float, Node]]:
        if level[0].left <= _LAST_ROUNDS:
            yield from super().scored_children(best, level, candidates, deadline)
            return
        for start in range(0, len(level), _BATCH):
            for learned, child in self._shortlist(best.game, level[start : start + _BATCH]):
                if time.monotonic() >= deadline:
                    return
                yield _TRUST * learned + (1 - _TRUST) * best.consider(child), child

    def _shortlist(self, game: Game, nodes: list[Node]) -> Ranked:
        """One pass of the network over a node gives the whole loss of each of its children."""
        interface, scale = self._observer.interface, self._observer.scale
        decisions = [Decision(game, interface, node.known, node.blocked, node.left) for node in nodes]
        scores = self.scorer.score([self._observer.observe(decision) for decision in decisions])
        favourites, advantages = (
            scores.logits.argsort(descending=True, stable=True).tolist(),
            scores.advantage.tolist(),
        )
        shortlist: Ranked = []
        for row, (node, decision) in enumerate(zip(nodes, decisions, strict=True)):
            mean = node.spent + node.left * (decision.shortest.cost + scale * float(scores.excess[row]))
            for slot in favourites[row][: min(_SHORTLIST, len(decision.routes))]:
                shortlist.append(
                    (mean + scale * advantages[row][slot], node.child(game, *decision.routes[slot]))
                )
        return shortlist
