"""A local search for the start, and the budget, that would have led him to the blocks that she has seen."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.sight import Sight
from interdiction_gym.game.state import GameState, bit_set

# These were chosen on validation instances.
_TRIALS = 30  # in a round
_UNEXPLAINED = 2  # the misfit of an arc that he knew from the start, and that lies on none of the paths
_AIMED = 0.5  # the share of new paths that are drawn through such an arc
_OF_BUDGET = 0.2  # the share of trials that change the budget, where it is in doubt


class Guess(NamedTuple):
    paths: tuple[int, ...]  # the bit sets of the paths that he knew at the start
    budget: int

    @property
    def known(self) -> int:
        return reduce(or_, self.paths)


class Evidence:
    """What her sights show that he knew in each round, under this game's luck."""

    def __init__(self, game: Game, sights: Sequence[Sight]) -> None:
        self.sights, self._seen = sights, [sight.blocked_set for sight in sights]
        self.known_at_start = walked = 0  # the arcs that he blocked before she had walked them
        for sight, seen in zip(sights, self._seen, strict=True):
            self.known_at_start |= seen & ~walked
            walked |= sight.walked_set
        self.states, state = list[GameState](), GameState(0, self.known_at_start)
        for sight, seen in zip(sights, self._seen, strict=True):
            self.states.append(state._replace(known=state.known | seen))
            state = game.after(self.states[-1], sight.walked)

    def state(self, round: int, start: int) -> GameState:
        """As a round began, had he also known this bit set from the start."""
        state = self.states[round]
        return GameState(state.round, state.known | start, state.walks)

    def misfit(self, start: int, model: OpponentModel, limit: float = math.inf) -> int:
        """The arcs in sight that he and the model block differently. The count stops once past the limit."""
        total = _UNEXPLAINED * (self.known_at_start & ~start).bit_count()
        for round in reversed(range(len(self.sights))):
            if total > limit:
                break
            foretold = bit_set(model.block(self.state(round, start))) & self.sights[round].inspected
            total += (foretold ^ self._seen[round]).bit_count()
        return total


def improved(
    guess: Guess,
    evidence: Evidence,
    model_with: Callable[[int], OpponentModel],
    paths: Sequence[int],
    budgets: range,
    rng: np.random.Generator,
) -> Guess:
    """Each trial changes one path or the budget, and is kept unless it fits worse."""
    misfit = evidence.misfit(guess.known, model_with(guess.budget))
    for kind, aim, place, choice in rng.random((_TRIALS, 4)).tolist():
        if not misfit:
            break
        if len(budgets) > 1 and kind < _OF_BUDGET:
            trial = guess._replace(budget=budgets[int(choice * len(budgets))])
        else:
            kept = list(guess.paths)
            del kept[int(place * len(kept))]
            missing = evidence.known_at_start & ~reduce(or_, kept) if aim < _AIMED else 0
            choices = (missing and [path for path in paths if path & missing]) or paths
            trial = guess._replace(paths=(*kept, choices[int(choice * len(choices))]))
        if (tried := evidence.misfit(trial.known, model_with(trial.budget), misfit)) <= misfit:
            guess, misfit = trial, tried
    return guess
