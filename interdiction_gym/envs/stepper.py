"""The game one action at a time, with no RL library. Every environment is an adapter of this."""

import copy
import math
import numbers
import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from interdiction_gym.envs.actions import ActionChecker
from interdiction_gym.envs.observations.blocking import Blocking, natural_known_rows
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.observers import UsersObservation
from interdiction_gym.envs.observations.tables import Observation, natural_rows
from interdiction_gym.envs.options import Options, Source, pooled, settings_of
from interdiction_gym.envs.views import EVADER, INTERDICTOR, View
from interdiction_gym.errors import InputError, InputWarning, plain_interrupts, suggestion
from interdiction_gym.game.game import Game
from interdiction_gym.game.legality import legal_block
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import Spec, make_evader, make_interdictor
from interdiction_gym.game.rules import Rules
from interdiction_gym.game.state import Arcs
from interdiction_gym.networks.examples import find_instance
from interdiction_gym.networks.instance import Instance
from interdiction_gym.solvers.kernels.compiling import OwnsItsArrays

_SAMPLES = 4  # instances of each setting from which the tables are judged
_RESET_OPTIONS = ("instance", "setting")
# The arguments that are by default on where the instances call for them: when they do, and why.
_AIDS: dict[str, tuple[Callable[[Instance], bool], str]] = {
    "block_terms": (lambda instance: instance.terms is not None, "delays or blocking costs"),
    "history": (
        lambda instance: instance.detection < 1 or instance.evader_sees != "all",
        "detection or evader_sees",
    ),
}


class Deal(NamedTuple):
    """All that a reset draws."""

    instance: Instance
    rules: Rules
    seed: int  # of the players' draws and of detection


class Stepper(OwnsItsArrays):
    """At most one of ``decision`` and ``blocking`` is set, and says whose move it is.

    ``seats`` are those whose observations a user sees.
    """

    @plain_interrupts()
    def __init__(self, options: Options, seats: Sequence[str]) -> None:
        self._sources, samples = pooled(options.sources, options.env.pool), _samples(options.sources)
        wanted = _aids_wanted(
            options, [*samples, *(each for each in self._sources if isinstance(each, Instance))]
        )
        self.options = options = _with_aids(options, wanted)
        self.seats, self.view = seats, View(options, _table_rows(options, samples))
        self.actions = ActionChecker(options.env.strict, self.view.least_actions)
        self.decision: Decision | None = None
        self.blocking: Blocking | None = None
        self._match: Match | None = None
        self._harmless_aids: set[str] = set()  # their lack changes no space, or has been warned of
        if options.env.observe is not None:
            first = self.trial(EVADER).decision
            assert first is not None
            own = UsersObservation(options.env.observe, options.env.observation_space, first)
            self.view = View(options, self.view.rows, own)

    def beside(self) -> "Stepper":
        """Another stepper with these options, without drawing or judging anything again."""
        other = copy.copy(self)
        other._match = other.decision = other.blocking = None
        return other

    def trial(self, seat: str) -> "Stepper":
        """Another stepper, at this seat's first choice in a game of its own, or at that game's end."""
        other = self.beside()
        other.begin(other.deal(np.random.default_rng(0)))
        while other.to_move not in (seat, None):
            other.step(other.baseline_action("greedy"))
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
    def set_setting(self, setting: Any) -> None:
        options = self._options_for(setting)
        self._sources, self.options = pooled(options.sources, options.env.pool), options

    def _options_for(self, setting: Any) -> Options:
        """Raises InputError unless the spaces have room for all that this setting's games show."""
        options = replace(self.options, sources=settings_of(setting))
        for aid in self._missing_aids([each.instance("train", 0, 0) for each in settings_of(setting)]):
            raise InputError(
                f"This setting has {_AIDS[aid][1]}, for which the environment's observation space has no "
                f"room. Make the environment with {aid}=True, or with {aid}=False to do without."
            )
        return options

    def _missing_aids(self, instances: Sequence[Instance]) -> list[str]:
        """Those that these instances would have turned on, had the spaces been judged from them."""

        def changes_a_space(aid: str) -> bool:
            wider = View(_with_aids(self.options, [aid]), self.view.rows, self.view.own)
            return any(wider.gymnasium_space(seat) != self.view.gymnasium_space(seat) for seat in self.seats)

        return list(filter(changes_a_space, _aids_wanted(self.options, instances)))

    @plain_interrupts()
    def deal(
        self, rng: np.random.Generator, options: Mapping[str, Any] | None = None, seed: int | None = None
    ) -> Deal:
        """``seed`` is the one that ``rng`` was just made from, so that random players draw as in ``play``."""
        source = self._source_in(options, rng) if options else None
        source = source or _one_of(self._sources, rng)
        instance = source if isinstance(source, Instance) else source.draw(rng)
        if not self._harmless_aids.issuperset(wanted := _aids_wanted(self.options, [instance])):
            self._harmless_aids.update(wanted)
            for aid in self._missing_aids([instance]):
                warnings.warn(
                    f"This game has {_AIDS[aid][1]}, which the observation does not show: the instances from "
                    f"which its space was judged had none. Make the environment with {aid}=True.",
                    InputWarning,
                    stacklevel=2,
                )
        rules, drawn = _one_of(self.options.rules, rng), int(rng.integers(2**63))
        return Deal(instance, rules, drawn if seed is None else seed)

    def _source_in(self, options: Mapping[str, Any], rng: np.random.Generator) -> Source | None:
        for name in options:
            if name not in _RESET_OPTIONS:  # PettingZoo's checker passes one, so this must not raise
                problem = f"The reset option {name!r} is unknown, and is ignored."
                warnings.warn(f"{problem} {suggestion(name, _RESET_OPTIONS)}", InputWarning, stacklevel=2)
        instance, setting = map(options.get, _RESET_OPTIONS)
        if instance is not None and setting is not None:
            raise InputError("The reset options instance and setting each fix the game. Remove one.")
        if setting is not None:
            return _one_of(self._options_for(setting).sources, rng)
        return None if instance is None else find_instance(instance)

    @plain_interrupts()
    def begin(self, deal: Deal) -> None:
        if self._match is None or (self.match.game.instance, self.match.game.rules) != deal[:2]:
            self._game = Game(deal.instance, deal.rules, self.options.solving)
            self.observer = self.view.observer(self._game)
        self._match = Match(self._game, self.options.env.interdictor, deal.seed)
        self._model = self._match.model(self.options.interface.model)
        self._baselines: dict[Hashable, Any] = {}
        self._begin_round()

    def _begin_round(self) -> None:
        self.decision = self.blocking = None
        self._intentions: dict[Hashable, Arcs] = {}
        if not self.match.rounds_left:
            return
        if self.options.env.interdictor is None:
            self.blocking = self._new_blocking()
            self._hand_over(self.blocking)
        else:
            self.match.interdict()
            self._begin_walk()

    def _new_blocking(self) -> Blocking:
        return Blocking(
            self.match.position(), self.view.rows[INTERDICTOR], bool(self.options.interface.block_terms)
        )

    def _hand_over(self, blocking: Blocking) -> None:
        if blocking.finished:
            self.match.block(blocking.blocked)
            self._begin_walk()

    def _begin_walk(self) -> None:
        self.blocking, self.decision = None, Decision.at(self.match.her_turn(), self.options.interface)

    def mask(self, seat: str) -> np.ndarray:
        if seat == INTERDICTOR:
            return self.blocking.mask() if self.blocking else np.zeros(self.view.rows[seat], np.int8)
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
        waiting = self._new_blocking()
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
        index, masked = self.actions.legal(self._choice(), action)
        if self.blocking:
            self.blocking.choose(index)
            self._hand_over(self.blocking)
        elif self.decision and (path := self.decision.choose(index)) is not None:
            return self._walk(self.decision, path), masked
        return 0.0, masked

    def _walk(self, decision: Decision, path: Arcs) -> float:
        """The built-in rewards are paid once the round is over, and a user's for each path that she names."""
        match, rewards, unit = self.match, self.options.rewards, self._game.instance.unit
        own = self._own_reward(decision, path)
        before, cost = match.state, match.follow(path)
        if cost is None:
            self._intentions = {}
            self._begin_walk()
            return own or 0.0
        ticks = -cost
        if rewards.reward == "gain":
            ticks += self._model.greedy_loss(before) - self._model.greedy_loss(match.state)
        self._begin_round()
        if own is not None:
            return own
        return ticks / self.observer.scale if rewards.scale_reward else unit.cost(ticks)

    def _own_reward(self, decision: Decision, path: Arcs) -> float | None:
        if self.options.own_reward is None:
            return None
        reward = self.options.own_reward(decision.turn, path)
        if not (isinstance(reward, numbers.Real | np.bool_) and math.isfinite(reward)):
            raise InputError(f"reward returned {reward!r:.80}. Return one finite number.")
        if self.options.rewards.scale_reward:
            return float(reward) / (self.observer.scale * self._game.instance.unit.cost(1))
        return float(reward)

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


def _one_of(choices: Sequence[Any], rng: np.random.Generator) -> Any:
    """With a single choice numpy would draw nothing either, but slowly."""
    return choices[int(rng.integers(len(choices))) if len(choices) > 1 else 0]


def _samples(sources: Sequence[Source]) -> list[Instance]:
    return [
        source if isinstance(source, Instance) else source.instance("train", 0, index)
        for source in sources
        for index in range(max(1, _SAMPLES // len(sources)))
    ]


def _aids_wanted(options: Options, instances: Sequence[Instance]) -> list[str]:
    """Those that are not yet decided, and that any of these instances calls for."""
    return [
        aid
        for aid, (calls_for_it, _) in _AIDS.items()
        if getattr(options.interface, aid) is None and any(map(calls_for_it, instances))
    ]


def _with_aids(options: Options, aids: Sequence[str]) -> Options:
    switches: dict[str, Any] = dict.fromkeys(aids, True)
    return replace(options, interface=replace(options.interface, **switches))


def _table_rows(options: Options, samples: list[Instance]) -> dict[str, int]:
    """Of each seat's arc table."""
    if options.interface.max_arcs is not None:
        return dict.fromkeys((EVADER, INTERDICTOR), options.interface.max_arcs)
    hers = max(natural_rows(Game(instance)) for instance in samples)
    return {EVADER: hers, INTERDICTOR: max(map(natural_known_rows, samples))}
