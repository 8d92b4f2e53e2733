"""An instance under given rules. A round, as in Ketkov and Prokopyev:

    blocked = game.greedy_block(state)    # the interdictor blocks the most vital arcs that he knows
    walk = game.reply(blocked).path       # the evader walks this path, or any other that is open
    loss += game.cost(walk, blocked)      # she pays its true cost, in ticks
    state = game.after(state, walk)       # he learns from it

What he learns is in ``feedback``, and which moves are legal in ``legality``. The base classes only search
and cache: ``PathQueries`` for her paths, and ``BlockQueries`` for his blocks.
"""

from typing import Self

from interdiction_gym.game.feedback import Feedback, feedback_for
from interdiction_gym.game.queries.blocks import BlockQueries
from interdiction_gym.game.rules import DEFAULT_RULES, DEFAULT_SOLVER, Rules, SolverOptions
from interdiction_gym.game.state import Arcs, GameState, bit_set
from interdiction_gym.networks.instance import Instance


class Game(BlockQueries):
    def __init__(
        self, instance: Instance, rules: Rules = DEFAULT_RULES, solving: SolverOptions = DEFAULT_SOLVER
    ) -> None:
        super().__init__(instance, feedback_for(instance, rules), rules.tie_rule, solving)
        self.rules, self.horizon, self.start = rules, instance.horizon, self.feedback.start
        self.by_chance, self.learns_every_walk = self.feedback.by_chance, self.feedback.learns_every_walk

    def greedy_block(self, state: GameState) -> Arcs:
        """The greedy interdictor's move: what leaves the longest shortest path, by what he believes."""
        if state.doubted or state.costs:
            return self.most_vital_as_believed(state)
        return self.most_vital(state.known)

    def after(self, state: GameState, walk: Arcs) -> GameState:
        """The transition. Every game, plan, observation and picture moves on through this."""
        return self.feedback.after(state, walk)

    def exposed(self, state: GameState) -> int:
        """The bit set of the arcs that he might learn, or learn the cost of, if she walked them now."""
        return self.feedback.exposed(state)

    def left_to_chance(self, state: GameState, walk: Arcs) -> bool:
        """Whether a draw decides what he learns from this walk."""
        return self.by_chance and bool(bit_set(walk) & self.exposed(state))

    def with_luck(self, luck: int) -> Self:
        """This game under other draws of what he notices."""
        return self._with(self.feedback.with_luck(luck)) if self.by_chance else self

    def without_chance(self) -> Self:
        """This game, if he noticed every arc that he might."""
        return self._with(self.feedback.without_chance()) if self.by_chance else self

    def _with(self, feedback: Feedback) -> Self:
        return self._sibling(
            feedback=feedback, by_chance=feedback.by_chance, learns_every_walk=feedback.learns_every_walk
        )

    def with_budget(self, budget: int) -> "Game":
        """A new game on this network, in which he has this budget and starts with no knowledge."""
        other = Game(self.instance.veiled(budget), self.rules, self.solving)
        other._responses, other._exits, other._elsewhere = self._responses, self._exits, self._elsewhere
        return other
