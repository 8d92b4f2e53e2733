"""The planner's opinion of every slot, as targets for a policy."""

import math

from interdiction_gym.baselines.beam import Beam, survivors
from interdiction_gym.baselines.planning import Incumbent, Node
from interdiction_gym.encoding.choices import Decision


def slot_losses(decision: Decision, width: int) -> list[int]:
    """The remaining loss in ticks of the best plan found that begins with each slot's path.

    Every slot gets a greedy rollout. A beam of this width, if it is not 0, then improves the best plans.
    """
    root, model = Node(0, decision.state, decision.rounds_left, decision.blocked), decision.model
    firsts = [root.child(model, route) for route in decision.routes]
    beam, best = Beam(), Incumbent(model, root)
    losses = {first.path: best.consider(first) for first in firsts}
    level = survivors([(losses[first.path], first) for first in firsts], width)
    while level and level[0].left > 1:
        ranked = beam.expand(best, level, beam.candidates // 2, math.inf)
        for loss, node in ranked:
            while node.parent is not None and node.parent is not root:
                node = node.parent
            losses[node.path] = min(losses[node.path], int(loss))
        level = survivors(ranked, width)
    return [losses[first.path] for first in firsts]
