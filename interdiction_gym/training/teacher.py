"""The planner's opinion of every slot, as targets for a policy."""

import math

from interdiction_gym.baselines.beam import Beam, survivors
from interdiction_gym.baselines.planning import Incumbent, Node
from interdiction_gym.encoding.choices import Decision


def slot_losses(decision: Decision, width: int) -> list[int]:
    """The remaining loss in ticks of the best plan found that begins with each slot's path.

    Every slot gets a greedy rollout. A beam of this width, if it is not 0, then improves the best plans.
    """
    game, root = decision.game, Node(0, decision.known, decision.rounds_left, decision.blocked)
    firsts = [root.child(game, *route) for route in decision.routes]
    losses = {first.path: first.greedy_total(game) for first in firsts}
    beam, best = Beam(), Incumbent(game, root)
    level = survivors([(losses[first.path], first) for first in firsts], width)
    while level and level[0].left > 1:
        ranked = beam.expand(best, level, beam.candidates // 2, math.inf)
        for loss, node in ranked:
            while node.parent is not None and node.parent is not root:
                node = node.parent
            losses[node.path] = min(losses[node.path], int(loss))
        level = survivors(ranked, width)
    return [losses[first.path] for first in firsts]
