"""Worlds that agree with what the evader has seen, made without any hidden fact."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from interdiction_gym.game.game import Game
from interdiction_gym.game.modelling import Models
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec
from interdiction_gym.game.sight import Sight
from interdiction_gym.game.state import GameState, bit_set
from interdiction_gym.game.worlds import World
from interdiction_gym.networks.block_terms import block_costs, cut_prices
from interdiction_gym.networks.information import draw_known
from interdiction_gym.seeds import stream
from interdiction_gym.solvers.cuts import cheapest_cut

_PRIOR_STREAM = 4  # beside those of the seats and of the models
_LIKELY_BUDGET = 10  # the largest in the paper. She guesses no more, unless she has seen more
_REPAIRS = 4  # of a world in a round
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over 0 to 1, however many are taken


class _Guess(NamedTuple):
    """A world between rounds."""

    state: GameState
    certain: int = 0  # the bit set of the arcs that he must know
    least_budget: int = 0


class Belief:
    """``game`` has no budget, known arcs or observed costs. A world follows from its number and her sights.

    Every world has the blocks that she has seen and none that she saw to be absent, a budget that pays for
    them, and a known set that holds them. How well it explains his choice of them is a matter of search.
    """

    def __init__(self, game: Game, actual: Spec | None, seed: int) -> None:
        self.game, self._actual, self._seed = game, actual, seed
        self._prices = block_costs(game.instance.network)
        self._models: dict[int, Models] = {}  # by budget
        self._guesses: dict[tuple[int, int], list[_Guess]] = {}  # by model and number: before each round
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

    def world(self, sights: Sequence[Sight], spec: Spec, number: int) -> World:
        """``sights`` has each round so far, with this one last."""
        if spec not in self._specs:
            self._specs.append(spec)
        guesses = self._guesses.setdefault((self._specs.index(spec), number), [])
        if not guesses:
            known = draw_known(self.game.graph, stream("play", 0, _PRIOR_STREAM, number))
            guesses.append(_Guess(GameState(0, bit_set(known))))
        for sight in sights[len(guesses) - 1 : -1]:
            model, (state, certain, budget) = self._revised(guesses[-1], sight, spec, number)
            if self.game.instance.detection == 1:
                certain |= sight.walked_set
            guesses.append(_Guess(model.game.after(state, sight.walked), certain, budget))
        now = sights[-1]
        model, guess = self._revised(guesses[len(sights) - 1], now, spec, number)
        return World(model, guess.state, self._completed(model, guess.state, now), now)

    def _revised(self, guess: _Guess, sight: Sight, spec: Spec, number: int) -> tuple[OpponentModel, _Guess]:
        """He knows what she saw blocked. An open arc that he would have blocked is taken to be unknown."""
        seen, least = sight.blocked_set, max(guess.least_budget, self._spent(sight))
        state, certain = guess.state._replace(known=guess.state.known | seen), guess.certain | seen
        model = self._with_budget(self._budget(least, number))(spec, number)
        for _ in range(_REPAIRS):
            doubtful = bit_set(model.block(state)) & sight.inspected & state.known & ~certain
            if not doubtful:
                break
            state = state._replace(known=state.known & ~doubtful)
        return model, _Guess(state, certain, least)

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

    def _budget(self, least: int, number: int) -> int:
        """If she sees every block it is the most that he has spent, and else anything from there up."""
        if self.game.instance.evader_sees != "adjacent":
            return least
        share = (0.5 + number * _GOLDEN) % 1
        return least + int(share * (max(self._most_budget - least, 0) + 1))

    @cached_property
    def _most_budget(self) -> int:
        """Without a cut-off cost, she knows that he cannot separate the endpoints."""
        instance = self.game.instance
        if instance.cutoff_cost is not None:
            return _LIKELY_BUDGET
        cut, _ = cheapest_cut(instance.graph, cut_prices(instance.network), _LIKELY_BUDGET)
        return min(int(cut) - 1, _LIKELY_BUDGET)

    def _with_budget(self, budget: int) -> Models:
        if budget not in self._models:
            self._models[budget] = Models(self.game.with_budget(budget), self._actual, self._seed)
        return self._models[budget]
