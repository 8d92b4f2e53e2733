"""The game one action at a time, with no RL library. Both environments are adapters of this."""

import copy
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from interdiction_gym.encoding.blocking import Blocking, natural_known_rows
from interdiction_gym.encoding.choices import Decision
from interdiction_gym.encoding.observations import Observation, Observer, natural_rows
from interdiction_gym.envs.actions import ActionChecker
from interdiction_gym.envs.options import Options
from interdiction_gym.errors import InputError, plain_interrupts
from interdiction_gym.game.game import Game
from interdiction_gym.game.legality import legal_block
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import Spec, make_evader, make_interdictor
from interdiction_gym.game.state import Arcs
from interdiction_gym.networks.fields import variants_of
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.lookup import find_instance

EVADER, INTERDICTOR = "evader_0", "interdictor_0"

_SAMPLES = 4  # instances of each setting from which the tables' sizes are judged


class Stepper:
    """At most one of ``decision`` and ``blocking`` is set, and says whose move it is."""

    @plain_interrupts()
    def __init__(self, options: Options) -> None:
        samples, self.options = _samples(options), options
        self.rows, self.known_rows = _table_sizes(options, samples)
        if options.interface.block_terms is None and any(sample.terms for sample in samples):
            self.options = replace(options, interface=replace(options.interface, block_terms=True))
        if options.interface.history is None and any(map(variants_of, samples)):
            self.options = replace(self.options, interface=replace(self.options.interface, history=True))
        self.block_terms = bool(self.options.interface.block_terms)
        self.decision: Decision | None = None
        self.blocking: Blocking | None = None
        self._match: Match | None = None
        self._actions = ActionChecker(options.strict)

    def beside(self) -> "Stepper":
        """Another stepper with these options, without judging the sizes again."""
        other = copy.copy(self)
        other._match = other.decision = other.blocking = None
        return other

    @property
    def match(self) -> Match:
        if self._match is None:
            raise InputError("No game has begun. Call reset() first.")
        return self._match

    @property
    def to_move(self) -> str | None:
        return EVADER if self.decision else INTERDICTOR if self.blocking else None

    @plain_interrupts()
    def reset(self, rng: np.random.Generator, instance: Any = None, seed: int | None = None) -> None:
        """``seed`` is the one that ``rng`` was just made from, so that random players draw as in ``play``."""
        sources, choices = self.options.sources, self.options.rules
        source = sources[rng.integers(len(sources))] if instance is None else find_instance(instance)
        instance = source if isinstance(source, Instance) else source.draw(rng)
        rules = choices[rng.integers(len(choices))]
        if self._match is None or (self.match.game.instance, self.match.game.rules) != (instance, rules):
            self._game = Game(instance, rules, self.options.solving)
            self.observer = Observer(self._game, self.options.interface, self.rows)
        drawn = int(rng.integers(2**63))
        self._match = Match(self._game, self.options.interdictor, drawn if seed is None else seed)
        self._model = self._match.model(self.options.interface.model)
        self._baselines: dict[Hashable, Any] = {}
        self._begin_round()

    def _begin_round(self) -> None:
        self.decision = self.blocking = None
        self._intentions: dict[Hashable, Arcs] = {}
        if not self.match.rounds_left:
            return
        if self.options.interdictor is None:
            self.blocking = Blocking(self.match.position(), self.known_rows, self.block_terms)
            self._hand_over(self.blocking)
        else:
            self.match.interdict()
            self._begin_walk()

    def _hand_over(self, blocking: Blocking) -> None:
        if blocking.finished:
            self.match.block(blocking.blocked)
            self._begin_walk()

    def _begin_walk(self) -> None:
        self.blocking, self.decision = None, Decision.at(self.match.her_turn(), self.options.interface)

    def mask(self, seat: str) -> np.ndarray:
        if seat == INTERDICTOR:
            return self.blocking.mask() if self.blocking else np.zeros(self.known_rows, np.int8)
        return self.decision.mask() if self.decision else np.zeros(self.options.interface.candidates, np.int8)

    @plain_interrupts()
    def observe(self, seat: str) -> Observation:
        """Valid out of turn too, with an empty mask."""
        match = self.match
        if seat == EVADER and self.decision:
            return self.observer.observe(self.decision)
        if seat == EVADER:
            return self.observer.observe_waiting(match.her_turn(), self.blocked)
        if self.blocking:
            return self.blocking.observe()
        waiting = Blocking(match.position(), self.known_rows, self.block_terms)
        waiting.blocked = match.response.blocked
        return waiting.observe() | {"action_mask": self.mask(seat)}

    @property
    def blocked(self) -> Arcs:
        """So far in this round."""
        return self.blocking.blocked if self.blocking else self.match.response.blocked

    def info(self, masked: bool = False) -> dict[str, Any]:
        match = self.match
        loss = match.game.instance.unit.cost(match.ticks)
        return {"round": len(match.rounds), "loss": loss, "masked_action": masked}

    @plain_interrupts()
    def step(self, action: Any) -> tuple[float, bool]:
        """The evader's reward, and whether the action was masked and replaced by the greedy choice."""
        index, masked = self._actions.legal(self._choice(), action)
        if self.blocking:
            self.blocking.choose(index)
            self._hand_over(self.blocking)
        elif self.decision and (path := self.decision.choose(index)) is not None:
            return self._walk(path), masked
        return 0.0, masked

    def _walk(self, path: Arcs) -> float:
        """She is paid once the round is over."""
        match, game, gain = self.match, self.match.game, self.options.rewards.reward == "gain"
        before, cost = match.state, match.follow(path)
        if cost is None:
            self._intentions = {}
            self._begin_walk()
            return 0.0
        ticks = (self._model.greedy_loss(before) - self._model.greedy_loss(match.state) if gain else 0) - cost
        self._begin_round()
        return (
            ticks / self.observer.scale
            if self.options.rewards.scale_reward
            else game.instance.unit.cost(ticks)
        )

    def _choice(self) -> Decision | Blocking:
        choice = self.decision or self.blocking
        if not self.match.rounds_left or choice is None:
            raise InputError("The game is over. Call reset() to begin another.")
        return choice

    @plain_interrupts()
    def baseline_action(self, spec: Spec) -> int:
        """The action that this player would take for whoever is to move. It is asked once a move."""
        key = isinstance(self._choice(), Decision), spec if isinstance(spec, Hashable) else id(spec)
        if key not in self._baselines:
            self._baselines[key] = make_evader(spec) if self.decision else make_interdictor(spec)
        if key not in self._intentions:
            self._intentions[key] = self._ask(self._baselines[key])
        if self.decision:
            return self.decision.slot_towards(self._intentions[key])
        assert self.blocking is not None
        return self.blocking.action_towards(self._intentions[key])

    def _ask(self, player: Any) -> Arcs:
        match = self.match
        if not self.blocking:
            return match.ask(player)
        blocked = legal_block(match.game, match.state, player(match.position()), player)
        return tuple(arc for arc in blocked if match.state.known >> arc & 1)  # no action names another arc


def _samples(options: Options) -> list[Instance]:
    return [
        source if isinstance(source, Instance) else source.instance("train", 0, index)
        for source in options.sources
        for index in range(max(1, _SAMPLES // len(options.sources)))
    ]


def _table_sizes(options: Options, samples: list[Instance]) -> tuple[int, int]:
    """The rows of her arc table and of his."""
    if options.interface.max_arcs is not None:
        return options.interface.max_arcs, options.interface.max_arcs
    rows = max(natural_rows(Game(instance)) for instance in samples)
    return rows, max(map(natural_known_rows, samples))
