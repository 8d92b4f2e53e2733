"""The evader's observation: the arcs that matter, and what each slot would do."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.columns import (
    ARC_COLUMNS,
    CANDIDATE_COLUMNS,
    LOOK_AHEAD_COLUMNS,
    SLOT,
    STATE_COLUMNS,
    term_table,
)
from interdiction_gym.envs.observations.features import describe
from interdiction_gym.envs.observations.fixed_facts import FixedFacts, fixed_facts
from interdiction_gym.envs.observations.history import history_tables
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.envs.observations.shown_arcs import Moment
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.sight import Sight
from interdiction_gym.game.hidden.turn import HiddenTurn
from interdiction_gym.game.queries.routes import LARGEST_PACKED_COST, pack
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.game.turns import Turn
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.terms import TRUE, plain_terms

Observation = dict[str, NDArray[Any]]

_FEWEST_ROWS, _ROWS_PER_HOP = 96, 12
_LARGEST_FLOAT = float(np.finfo(np.float32).max)
_NO_LISTS = pack([])


def natural_rows(game: Game) -> int:
    """Enough rows for the candidates and the known arcs, which both grow with the length of a path."""
    return max(_FEWEST_ROWS, _ROWS_PER_HOP * len(game.shortest(()).path))


def observed_game(turn: Turn | HiddenTurn) -> Game:
    """The one for an ``Observer``. It is the same object throughout a game."""
    return turn.belief.game if isinstance(turn, HiddenTurn) else turn.game


def candidate_columns(interface: Interface) -> tuple[str, ...]:
    return CANDIDATE_COLUMNS + (LOOK_AHEAD_COLUMNS if interface.look_ahead else ())


class Observer:
    """Makes one game's observations. No two share an array."""

    def __init__(self, game: Game, interface: Interface, rows: int) -> None:
        game = game if game.instance.evader_sees == "all" else game.with_budget(0)  # which hides the rest too
        self.game, self.interface, self.rows = game, interface, rows
        self._facts = fixed_facts(game, rows)
        self.scale = self._facts.scale
        self._columns = len(candidate_columns(interface))
        self._cheapest_first = (interface.action_mode, interface.candidate_rule) == ("path", "cheapest")
        self._cheapest_first &= game.delay is None
        if interface.block_terms:
            self._terms = game.terms or plain_terms(game.instance.network.arc_count, game.instance.budget)
        self._least = int(game.graph.from_source[game.graph.target])
        self._user_scale = np.array(
            [min(game.instance.unit.cost(round(self.scale)), _LARGEST_FLOAT)], np.float32
        )

    def observe(self, decision: Decision) -> Observation:
        looks_ahead = self.interface.look_ahead and decision.rounds_left > 1
        moment = Moment(
            *self._standing(decision.state),
            min(decision.shortest.cost, LARGEST_PACKED_COST),
            pack([(0, decision.blocked), (0, decision.behind + decision.walked)]),
            decision.unseen.packed,
            decision.slots,
            self._cheapest_first,
            self._responses(decision) if looks_ahead else _NO_LISTS,
        )
        facts = self._facts if decision.sight is None else self._facts_in(decision.game)
        observation = self._describe(facts, moment)
        if self.interface.history:
            observation |= self._history(observation, decision.sights, decision.paths)
        if decision.has_more:
            observation["candidates"][-1, SLOT.turns_page] = 1
        return observation

    def observe_waiting(self, turn: Turn | HiddenTurn, placed: Arcs) -> Observation:
        """Out of turn, or after the last round: the graph, and no candidates.

        The blocks ``placed`` so far in his move are shown only if she sees all.
        """
        model, state, _, sight = turn.assumed_world()
        now = pack([(0, placed if sight is None else ()), (0, ())])
        moment = Moment(*self._standing(state), self._least, now, _NO_LISTS, 0, False, _NO_LISTS)
        observation = self._describe(self._facts if sight is None else self._facts_in(model.game), moment)
        if self.interface.history:
            *past, current = turn.sights
            observation |= self._history(observation, [*past, current._replace(inspected=0)], [])
        return observation

    def _facts_in(self, assumed: Game) -> FixedFacts:
        """With the budget that she assumes, and the node where she stands for the source."""
        return self._facts._replace(graph=assumed.graph, budget=assumed.instance.budget)

    def _history(self, tables: Observation, sights: Sequence[Sight], paths: list[Arcs]) -> Observation:
        ids = tables["arc_ids"]
        return history_tables(
            self.game, sights, ids[ids >= 0].tolist(), paths, self.rows, self.interface.candidates
        )

    def _standing(self, state: GameState) -> tuple[bytes, bytes, int]:
        """The known arcs, the exposed arcs and the rounds left."""
        game = self.game
        return game.bit_string(state.known), game.bit_string(game.exposed(state)), game.horizon - state.round

    def _responses(self, decision: Decision) -> Ints:
        after, behind = decision.model.game.after, decision.behind
        later = [after(decision.state, behind + path) for path in decision.paths]
        responses = decision.model.respond_to_each(later)
        return pack(
            [(0, blocked) for blocked, _, _ in responses] + [(cost, path) for _, path, cost in responses]
        )

    def _describe(self, facts: FixedFacts, moment: Moment) -> Observation:
        rows, slots = self.rows, self.interface.candidates
        tables: Observation = {
            "arcs": np.zeros((rows, len(ARC_COLUMNS)), np.float32),
            "arc_ids": np.zeros(rows, np.int32),
            "arc_ends": np.zeros((rows, 2), np.int32),
            "candidates": np.zeros((slots, self._columns), np.float32),
            "uses": np.zeros((slots, rows), np.int8),
            "state": np.zeros(len(STATE_COLUMNS), np.float32),
            "scale": self._user_scale.copy(),
            "action_mask": np.zeros(slots, np.int8),
        }
        arcs, ids, ends, candidates, uses, state, _, mask = tables.values()
        describe(facts, moment, arcs, ids, ends, candidates, uses, state, mask)
        if self.interface.block_terms:
            (delay, price, _), shown = self._terms, ids[ids >= 0]
            tables["arc_terms"] = term_table(delay[TRUE, shown], price[shown], facts.budget, self.scale, rows)
        return tables
