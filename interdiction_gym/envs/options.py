"""The keyword arguments of the environments: their types, and their checks."""

import inspect
import os
import weakref
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict, TypeVar

from gymnasium import spaces

from interdiction_gym.envs.json_specs import from_plain
from interdiction_gym.envs.observations.interface import Interface, Rewards
from interdiction_gym.envs.observations.observers import Observe
from interdiction_gym.errors import InputError, UnknownArgumentError, suggestion
from interdiction_gym.game.players import Spec, checked_model, make_interdictor
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.game.state import Arcs
from interdiction_gym.networks.examples import find_instance
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.networks.setting import Setting
from interdiction_gym.runtime.limits import MAX_DEPTH, MAX_POOL
from interdiction_gym.runtime.settings import (
    Settings,
    anything,
    build,
    declarations,
    declare,
    given_for,
    mixtures,
    one_of,
    several,
    whole,
)
from interdiction_gym.specs import check_parameters

Source = Setting | Instance
Reward = Callable[[Any, Arcs], float]
Constructor = TypeVar("Constructor", bound=Callable[..., Any])

VIEWS = ("tables", "flat", "compact", "shared")


class GameArguments(TypedDict, total=False):
    """What every environment takes. From a list, each game draws one value."""

    instance: Instance | str | os.PathLike[str] | Sequence[Instance | str | os.PathLike[str]] | None
    setting: Setting | Sequence[Setting] | None
    generator: str | Callable[..., Any] | Sequence[str | Callable[..., Any]] | None
    network: object
    budget: int | Sequence[int]
    horizon: int | Sequence[int]
    source: Hashable | None
    target: Hashable | None
    noise: float | Sequence[float]
    cutoff_cost: float | None
    protect_ends: int
    params: Mapping[str, Any] | None
    read_options: ReadOptions | None
    delay_factor: float | Sequence[float | None] | None
    detection: float | Sequence[float]
    evader_sees: str | Sequence[str]
    uncertainty: float | Sequence[float]
    pool: int | None
    tie_rule: str | Sequence[str]
    feedback: str | Callable[..., Any] | Sequence[str | Callable[..., Any] | None] | None
    solver: str
    time_limit: float | None
    view: str
    max_arcs: int | None
    model: Spec
    block_terms: bool | None
    history: bool | None
    reward: str | Reward
    scale_reward: bool
    strict: bool
    render_mode: str | None


class EvaderArguments(GameArguments, total=False):
    """And where the evader is an agent."""

    interdictor: Spec | None
    action_mode: str
    candidates: int
    candidate_rule: str
    look_ahead: bool
    depth: int
    observe: Observe | None
    observation_space: spaces.Space | None


@dataclass(frozen=True)
class EnvSettings(Settings):
    """The arguments that nothing but an environment takes."""

    pool: int | None = declare(
        None, whole(1, MAX_POOL), "Draw so many instances once, and choose among them."
    )
    interdictor: Spec | None = declare("greedy", anything(None), "A fixed player, or None for an agent.")
    view: str = declare("tables", one_of(VIEWS), "The form of an observation.")
    depth: int = declare(0, whole(0, MAX_DEPTH), "Rounds of greedy play shown after each candidate.")
    observe: Observe | None = declare(None, anything(None), "Her observation, as f(turn, paths).")
    observation_space: spaces.Space | None = declare(None, anything(None), "That function's space.")
    strict: bool = declare(False, anything(None), "Raise on a masked action.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.interdictor is not None:
            make_interdictor(self.interdictor)
        if self.depth > 1 and self.view != "compact":
            raise InputError(
                f'Only view="compact" shows more than one round ahead, and depth is {self.depth}. Add it.'
            )
        if self.observe is None and self.observation_space is not None:
            raise InputError("observation_space describes your own observe= function. Give both, or neither.")
        if self.observe is not None:
            check_parameters("observe", self.observe, {}, skip=2)
            if self.view in ("compact", "shared") or (self.view == "flat" and self.interdictor is not None):
                raise InputError(f"observe= takes the place of her view. Leave out view={self.view!r}.")
            if self.depth:
                raise InputError(
                    "observe= takes the place of her view. Look ahead in it, with turn.after(path)."
                )
            if not isinstance(self.observation_space, spaces.Space | None):
                raise InputError(
                    f"observation_space must be a Gymnasium space, not {self.observation_space!r:.60}."
                )


_PARTS = (Setting, Rules, SolverOptions, Interface, Rewards, EnvSettings)
DEFAULTS = {"instance": None, "setting": None, "render_mode": None} | {
    name: declared.default for part in _PARTS for name, declared in declarations(part).items()
}


def spelled_out(arguments: type) -> Callable[[Constructor], Constructor]:
    """Show a constructor's ``**arguments`` to ``help`` and ``inspect`` as keywords, with their defaults."""

    def decorate(constructor: Constructor) -> Constructor:
        signature, keyword = inspect.signature(constructor), inspect.Parameter.KEYWORD_ONLY
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        more = [
            inspect.Parameter(name, keyword, default=DEFAULTS[name], annotation=kind)
            for name, kind in arguments.__annotations__.items()
        ]
        constructor.__signature__ = signature.replace(parameters=own + more)  # type: ignore[attr-defined]
        return constructor

    return decorate


def joined(config: Mapping[str, Any] | None, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A constructor's arguments, which RLlib and others pass as one dict."""
    if not isinstance(config, Mapping | None):
        raise InputError(f"Give an environment's arguments by keyword or as one dict, not as {config!r:.60}.")
    return {**(config or {}), **keywords}


@dataclass(frozen=True)
class Options:
    sources: tuple[Source, ...]  # each game takes one of these, and one of the rules
    rules: tuple[Rules, ...]
    solving: SolverOptions
    interface: Interface
    rewards: Rewards
    own_reward: Reward | None
    env: EnvSettings

    def __post_init__(self) -> None:
        checked_model(self.interface.model)
        for rules in self.rules:
            for evader_sees in {source.evader_sees for source in self.sources}:
                rules.check_sight(evader_sees)

    @classmethod
    def parse(cls, given: dict[str, Any]) -> "Options":
        """Raises InputError for an unknown, contradictory or unusable argument."""
        for name in given:
            if name not in DEFAULTS:
                raise UnknownArgumentError(
                    f"Got an unexpected keyword argument {name!r}. {suggestion(name, DEFAULTS)}"
                )
        given = _with_implied(from_plain(given))
        own_reward = given.pop("reward") if callable(given.get("reward")) else None
        if own_reward is not None:
            check_parameters("reward", own_reward, {}, skip=2)
        if given.get("pool") is not None and given.get("instance") is not None:
            raise InputError("pool= draws instances, but instance= gives them. Remove one.")
        return cls(
            _sources(given.get("instance"), given.get("setting"), given_for(Setting, given)),
            tuple(mixtures(Rules, given)),
            build(SolverOptions, given),
            build(Interface, given),
            build(Rewards, given),
            own_reward,
            build(EnvSettings, given),
        )

    def value_of(self, name: str) -> Any:
        """An argument as it stands. It is a list if games draw from several values."""
        if name in ("instance", "setting"):
            kind = Instance if name == "instance" else Setting
            values: list[Any] = [source for source in self.sources if isinstance(source, kind)]
        elif name == "reward" and self.own_reward:
            values = [self.own_reward]
        else:
            parts = (self.env, self.interface, self.rewards, self.solving, *self.rules, *self.sources)
            values = []
            for value in (getattr(part, name) for part in parts if hasattr(part, name)):
                values += [] if any(value is other or value == other for other in values) else [value]
        return values if len(values) > 1 else next(iter(values), None)


def _with_implied(given: dict[str, Any]) -> dict[str, Any]:
    """``look_ahead`` is a depth of one, and the compact view has candidates of its own."""
    looks_ahead = given.get("look_ahead")
    depth = given.get("depth", int(looks_ahead is True))
    if looks_ahead is (not depth):
        raise InputError(f"look_ahead={looks_ahead} contradicts depth={depth}. Give depth alone.")
    implied = {"depth": depth, "look_ahead": bool(depth)}
    return implied | ({"candidate_rule": "distinct"} if given.get("view") == "compact" else {}) | given


def _sources(instance: Any, setting: Any, drawing: dict[str, Any]) -> tuple[Source, ...]:
    if instance is None and setting is None:
        named = drawing.get("generator") is not None or drawing.get("network") is not None
        return tuple(mixtures(Setting, drawing if named else drawing | {"generator": "layered"}))
    if drawing or (instance is not None and setting is not None):
        whole, other = "setting" if instance is None else "instance", next(iter(drawing), "setting")
        raise InputError(f"{whole}= fixes the game, so {other}= cannot be given with it. Remove one.")
    return settings_of(setting) if instance is None else tuple(map(find_instance, _some(instance)))


def settings_of(setting: Any) -> tuple[Setting, ...]:
    if not all(isinstance(each, Setting) for each in _some(setting)):
        raise InputError(f"setting must be a Setting or a list of them, not {setting!r:.60}.")
    return several(setting)


def _some(value: Any) -> tuple[Any, ...]:
    if not several(value):
        raise InputError("An empty list was given for instance or setting. Give at least one.")
    return several(value)


_POOLS: weakref.WeakKeyDictionary[Setting, list[Instance]] = weakref.WeakKeyDictionary()


def pooled(sources: tuple[Source, ...], pool: int | None) -> tuple[Source, ...]:
    """With a pool, the first instances of each setting's training stream, in equal shares.

    They are kept for as long as the setting is, so that environments which share it draw them once.
    """
    if pool is None:
        return sources
    if pool < len(sources):
        raise InputError(f"A pool of {pool} cannot hold each of the {len(sources)} settings. Raise pool.")
    instances: list[Instance] = []
    for place, setting in enumerate(sources):
        assert isinstance(setting, Setting)
        drawn, share = _POOLS.setdefault(setting, []), len(range(place, pool, len(sources)))
        drawn += [setting.instance("train", 0, index) for index in range(len(drawn), share)]
        instances += drawn[:share]
    return tuple(instances)
