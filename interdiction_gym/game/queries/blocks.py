"""A game's most vital arcs, by what the interdictor believes or by the whole truth. Costs are in ticks."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from interdiction_gym.errors import SolverLimitError
from interdiction_gym.game.feedback import Feedback
from interdiction_gym.game.queries.paths import PathQueries
from interdiction_gym.game.rules import TIE_RULES, SolverOptions
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.ticks import delay_ticks, delays, unit_for
from interdiction_gym.solvers import vital
from interdiction_gym.solvers.problem import CHEAPEST, SolverInput
from interdiction_gym.solvers.terms import TRUE, Terms


class BlockQueries(PathQueries):
    """The part of a ``Game`` that calls the solvers. Answers are cached, up to a fixed amount of memory.

    A solve raises SolverLimitError rather than answer with a weaker block.
    """

    def __init__(self, instance: Instance, feedback: Feedback, tie_rule: str, solving: SolverOptions) -> None:
        super().__init__(instance, feedback)
        observed, protected = instance.observed_ticks.copy(), instance.network.protected.copy()
        self.solver_input = SolverInput(
            self.graph, observed, protected, instance.budget, TIE_RULES.index(tie_rule)
        )
        self.solving = solving
        self._last_answer: Arcs = ()  # the next problem is much like the last, so its solve starts from this
        self._most_vital: dict[Hashable, Arcs] = {}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_most_vital": {}}

    def most_vital(self, known: int) -> Arcs:
        """Among the arcs of this bit set, at their observed costs."""
        blocked = self._most_vital.get(known)
        if blocked is None:
            self._last_answer = self._solve(self.solver_input, self.terms, known).blocked
            blocked = self.remember(self._most_vital, known, self._last_answer)
        return blocked

    def most_vital_as_believed(self, state: GameState) -> Arcs:
        """Among the known arcs, at the costs that he takes them to have in this state."""
        belief = state.known, state.doubted, state.costs
        blocked = self._most_vital.get(belief)
        if blocked is None:
            self._last_answer = self._solve(*self.his_problem(state), state.known).blocked
            more_bytes = self._width + len(state.costs)
            blocked = self.remember(self._most_vital, belief, self._last_answer, more_bytes)
        return blocked

    def his_problem(self, state: GameState) -> tuple[SolverInput, Terms | None]:
        """``solver_input`` and ``terms``, with the costs that he takes the arcs to have in this state."""
        given, terms = self.solver_input, self.terms
        if not (state.doubted or state.costs):
            return given, terms
        costs, unit = self.feedback.costs(state), self.instance.observed_unit
        if state.costs:  # they may be of any size, so they have their own unit, as do the known delays
            delay = np.where(self.flags(state.known), delays(self.instance.network), np.nan)
            unit = unit_for(costs, delay)
            if terms:
                terms = terms._replace(delay=np.stack([delay_ticks(delay, unit), terms.delay[TRUE]]))
        return given._replace(observed=unit.ticks(costs)), terms

    def _solve(self, given: SolverInput, terms: Terms | None, known: int) -> vital.Outcome:
        solver, time_limit = self.solving.solver, self.solving.time_limit
        outcome = vital.most_vital(
            given, self.bit_string(known), solver, time_limit, terms, self._last_answer
        )
        if not outcome.finished:
            raise SolverLimitError(
                f"The interdictor's solver did not finish within {self.solving.time_limit:g} s. "
                "Raise or remove the time limit, or lower the budget."
            )
        return outcome

    @property
    def _full_information(self) -> tuple[SolverInput, Terms | None]:
        given = self.solver_input._replace(observed=self.graph.cost, tie_rule=CHEAPEST)
        return given, self.terms and self.terms._replace(delay=self.terms.delay[[TRUE, TRUE]])

    @cached_property
    def quick_oracle(self) -> vital.Outcome:
        given, terms = self._full_information
        return vital.brief_search(given, self.bit_string(self.every_arc), terms)

    def oracle_is_quick(self) -> bool:
        """Whether ``oracle`` is found with a small, fixed effort."""
        return "oracle" in self.__dict__ or self.quick_oracle.finished

    @cached_property
    def oracle(self) -> vital.Outcome:
        """The move of an interdictor who knows every arc and its true cost."""
        tried = self.__dict__.get("quick_oracle")
        return tried if tried and tried.finished else self._solve(*self._full_information, self.every_arc)
