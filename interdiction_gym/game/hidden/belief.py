"""Worlds that agree with what the evader has seen, made without any hidden fact."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden.sight import Sight, World, inspected_on
from interdiction_gym.game.modelling import Models
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec
from interdiction_gym.game.state import GameState, among, bit_set
from interdiction_gym.networks.information import PATHS, draw_known
from interdiction_gym.networks.ticks import block_costs, cut_prices
from interdiction_gym.runtime.seeds import stream
from interdiction_gym.solvers.paths.cuts import cheapest_cut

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


_PATHS_STREAM, _GUESS_STREAM = 4, 5  # beside those of the seats and of the models
_PATHS = 200
_LIKELY_BUDGET = 10  # the largest in the paper. She guesses no more, unless she has seen more
_REPAIRS = 4  # of a world in a round


class Belief:
    """``game`` has no budget, known arcs or observed costs. A world follows from its number and her sights.

    Every world has the blocks that she has seen and none that she saw to be absent, a budget that pays for
    them, and a known set that holds them. How well it explains his choice of them is a matter of search.
    """

    def __init__(self, game: Game, actual: Spec | None, seed: int) -> None:
        self.game, self._actual, self._seed = game, actual, seed
        self._prices = block_costs(game.instance.network)
        self._models: dict[int, Models] = {}  # by budget
        self._guesses: dict[
            tuple[int, int, int, bool], Guess
        ] = {}  # by model, number, round, and if he moved
        self._specs: list[Spec] = []

    def assumed(self, sights: Sequence[Sight], spec: Spec) -> World:
        """The plainest reading: he knows what she has walked or seen blocked, and blocks what she sees."""
        known, walks = 0, []
        for sight in sights[:-1]:
            known |= sight.blocked_set | (sight.walked_set if self.game.instance.detection else 0)
            walks.append((sight.walked, known))
        now = sights[-1]
        state = GameState(len(walks), known | now.blocked_set, tuple(walks))
        return World(self._with_budget(max(map(self._spent, sights)))(spec), state, now.blocked, now)

    def world(self, sights: Sequence[Sight], spec: Spec, number: int, chance: bool = True) -> World:
        """``sights`` has each round so far, with this one last. ``chance`` concerns the rounds to come."""
        now, guess = sights[-1], self._guess(sights, spec, number)
        models = self._with_budget(max(guess.budget, self._spent(now)))
        model = models(spec, number if chance else None)
        evidence = Evidence(models(spec, number).game, sights)
        state, certain = evidence.state(-1, guess.known), evidence.states[-1].known
        for _ in range(_REPAIRS):  # an open arc that he would have blocked is taken to be unknown
            doubtful = bit_set(model.block(state)) & now.inspected & ~certain
            if not doubtful:
                break
            state = state._replace(known=state.known & ~doubtful)
        return World(model, state, self._completed(model, state, now), now)

    def _guess(self, sights: Sequence[Sight], spec: Spec, number: int) -> Guess:
        """It is revised once a round, by what she has seen up to her first look from the source."""
        if spec not in self._specs:
            self._specs.append(spec)
        guess = None
        for played, sight in enumerate(sights):
            inspected = sight.inspected & inspected_on(self.game, ())
            key = self._specs.index(spec), number, played, bool(inspected)
            if key not in self._guesses:
                first_look = sight._replace(blocked=among(sight.blocked, inspected), inspected=inspected)
                self._guesses[key] = self._revised(guess, [*sights[:played], first_look], spec, number)
            guess = self._guesses[key]
        assert guess is not None
        return guess

    def _revised(self, guess: Guess | None, sights: Sequence[Sight], spec: Spec, number: int) -> Guess:
        rng, least = stream("play", 0, _GUESS_STREAM, number, len(sights)), max(map(self._spent, sights))
        budgets = range(least, max(least, self._most_budget) + 1)
        if guess is None:
            paths = tuple(self._paths[place] for place in rng.integers(len(self._paths), size=PATHS))
            guess = Guess(paths, budgets[rng.integers(len(budgets))])

        def model(budget: int) -> OpponentModel:
            return self._with_budget(budget)(spec, number)

        guess = guess._replace(budget=max(guess.budget, least))
        return improved(guess, Evidence(model(guess.budget).game, sights), model, self._paths, budgets, rng)

    @cached_property
    def _paths(self) -> list[int]:
        """Bit sets of the paths that he may know at the start, as the generators would draw them."""
        rng = stream("play", 0, _PATHS_STREAM)
        return [bit_set(draw_known(self.game.graph, rng, paths=1)) for _ in range(_PATHS)]

    def _completed(self, model: OpponentModel, state: GameState, sight: Sight) -> tuple[int, ...]:
        """The blocks that she has seen, and those of the model's that are out of sight and still fit."""
        blocked, room = list(sight.blocked), model.game.instance.budget - self._spent(sight)
        for arc in model.block(state):
            if not sight.inspected >> arc & 1 and self._prices.item(arc) <= room:
                blocked.append(arc)
                room -= self._prices.item(arc)
        return tuple(sorted(blocked))

    def _spent(self, sight: Sight) -> int:
        return sum(map(self._prices.item, sight.blocked))

    @cached_property
    def _most_budget(self) -> int:
        """That she guesses without having seen it spent. Without a cut-off cost, he cannot cut her off."""
        instance = self.game.instance
        if instance.evader_sees != "adjacent":
            return 0
        if instance.cutoff_cost is not None:
            return _LIKELY_BUDGET
        cut, _ = cheapest_cut(instance.graph, cut_prices(instance.network), _LIKELY_BUDGET)
        return min(int(cut) - 1, _LIKELY_BUDGET)

    def _with_budget(self, budget: int) -> Models:
        if budget not in self._models:
            self._models[budget] = Models(self.game.with_budget(budget), self._actual, self._seed)
        return self._models[budget]
