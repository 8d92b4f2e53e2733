"""A training run's settings. Flags, TOML keys and the keywords of ``train`` share these names."""

import dataclasses
import functools
import json
import tomllib
from collections import ChainMap
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from interdiction_gym.agents.design import Design
from interdiction_gym.agents.loading import SEATS
from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.baselines.mixtures import Mixture
from interdiction_gym.envs.json_specs import from_plain, to_plain
from interdiction_gym.envs.observations.interface import Interface, Rewards
from interdiction_gym.envs.options import settings_of
from interdiction_gym.errors import InputError, UnknownArgumentError, check_choice, suggestion
from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import Spec, player_digest, spec_name
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.fields import variants_of
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.networks.sampling import Tally
from interdiction_gym.networks.setting import Setting
from interdiction_gym.registry import EVADERS, INTERDICTORS
from interdiction_gym.runtime.files import StrPath
from interdiction_gym.runtime.settings import build, check_setting, declarations, given_for, mixtures, several
from interdiction_gym.training.settings import (
    AIDS,
    GAME_PARTS,
    LEARNING_PARTS,
    METHOD_DEFAULTS,
    ONLY_FOR,
    POLICY_PARTS,
    PRESETS,
    Learning,
    ppo_lengths,
)

DECLARED = {
    name: declared
    for part in (*GAME_PARTS, *POLICY_PARTS, *LEARNING_PARTS)
    for name, declared in declarations(part).items()
}
DEFAULTS = {name: declared.default for name, declared in DECLARED.items()} | AIDS | {"setting": None}
_IN_CODE = "described"  # the key of a stored setting that cannot be made again


class Recipe:
    """Raises InputError for an unknown name or a value that cannot be used.

    What the policy observes is judged from sample draws, unless the run is ``resumed`` and has its weights.
    """

    def __init__(self, given: Mapping[str, Any], resumed: bool = False) -> None:
        for name in given:
            if name not in DEFAULTS:
                raise UnknownArgumentError(f"Unknown training setting {name!r}. {suggestion(name, DEFAULTS)}")
        self._values = values = _with_defaults(given)
        if isinstance(reading := values["read_options"], Mapping):
            for name in reading:
                check_choice("read option", name, declarations(ReadOptions))
            values["read_options"] = ReadOptions(**reading)
        self.learning, self.rewards = build(Learning, values), build(Rewards, values)
        models = [name for name in several(values["models"]) if name is not None] or None
        self.design = build(Design, values, interface=build(Interface, values), models=models)
        self.opponents = Mixture(several(self.learning.opponent), self.learning.opponent_weights)
        if SEATS.get(self.design.method, self.design.seat) != self.design.seat:
            raise InputError(f"--method {self.design.method} trains no {self.design.seat}. Leave out --seat.")
        if not self.learning.steps + self.learning.imitation_steps:
            raise InputError("There is nothing to train. Give --steps or --imitation-steps above 0.")
        if self.design.seat == "interdictor" and self.learning.imitation_steps:
            raise InputError("The planner teaches only evaders. Train an interdictor with --steps alone.")
        if not all(isinstance(name, str) for name in (self.design.interface.model, *(models or ()))):
            raise InputError("A policy's model is saved with it. Give a name, a run's folder or actual.")
        self.rules, self.solving = mixtures(Rules, values), build(SolverOptions, values)
        self.settings = _settings(values)
        for rules, setting in product(self.rules, self.settings):
            rules.check_sight(setting.evader_sees)
        if self.design.method == "value" and not self.design.depth:
            raise InputError(
                "The value reads at least one round of play. Raise --depth, or use --preset ppo."
            )
        if self.design.method == "value" and all(setting.horizon == 1 for setting in self.settings):
            raise InputError(
                "In one round the shortest path is best, so there is no value to learn. Raise --horizon."
            )
        uncertain = any(map(variants_of, self.settings))
        self.hides = any(setting.evader_sees != "all" for setting in self.settings)
        self.hedges = self.design.method == "value" and uncertain and not models
        if models and self.hides:
            raise InputError(
                "--models are judged by his known arcs, which --evader-sees hides. Leave out one of the two."
            )
        if self.design.method in ("graph", "path") and not (self.learning.init or resumed):
            if self.design.method == "graph" and values["block_terms"] is None and self._has_terms():
                values["block_terms"] = True
            if values["history"] is None and uncertain and self.design.seat == "evader":
                values["history"] = True
            self.design = build(Design, values, interface=build(Interface, values))

    @functools.cached_property
    def surveys(self) -> list[Tally]:
        """Of each setting's first training instances."""
        return [each._survey() if each.fixed_network is None else each._survey(1) for each in self.settings]

    def _has_terms(self) -> bool:
        return any(survey.with_terms for survey in self.surveys)

    def seated(self, player: Spec, opponent: Spec) -> tuple[Spec, Spec]:
        """The evader and the interdictor, when this player takes the learner's seat."""
        return (player, opponent) if self.design.seat == "evader" else (opponent, player)

    def environment(self) -> dict[str, Any]:
        """The keyword arguments of the environment to train in."""
        parts = [given_for(part, self._values) for part in (Rules, SolverOptions, Interface, Rewards)]
        inside = self.opponents.spec if self.design.seat == "evader" else None
        seen: dict[str, Any] = {
            name: bool(getattr(self.design.interface, name)) for name in ("block_terms", "history")
        }
        if self.design.interface.block_terms is None and not self.learning.init:
            del seen["block_terms"]  # so that the environment warns of a later draw that has them
        if self.design.method == "path":
            seen |= {"view": "compact", "depth": self.design.depth, "look_ahead": bool(self.design.depth)}
        game = {"setting": self.settings, "interdictor": inside, "pool": self.learning.pool}
        return game | dict(ChainMap(seen, *parts))

    def plain_policy(self, weights: Mapping[str, Any]) -> PlainPolicy:
        """Of the methods that play without torch, from their tensors."""
        design = self.design
        kept = (
            ("candidates", "candidate_rule", "model", "depth", "hidden") if design.method == "value" else ()
        )
        settings = {name: self.as_dict()[name] for name in kept} | {"models": design.models or []}
        settings |= {"hedges": True} if self.hedges else {}
        return PlainPolicy(
            design.method, settings, {name: each.numpy().copy() for name, each in weights.items()}
        )

    def digests(self) -> dict[str, Any]:
        """Of the user's code and data, which a resumed run must find unchanged."""
        others = INTERDICTORS if self.design.seat == "evader" else EVADERS
        rules = [digest for each in self.rules for digest in each.digests().values()]
        return ({"feedback rule": rules} if rules else {}) | {
            "generator or network": sorted({setting.code_digest for setting in self.settings}),
            "opponent": "".join(player_digest(others, each) for each in self.opponents.players),
        }

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON. A function or a graph is given by its name alone."""
        plain = {name: as_mixture(name, value) for name, value in self._values.items()}
        if plain["setting"] is not None:
            plain["setting"] = list(map(_stored_setting, self.settings))
        return json.loads(json.dumps(plain, default=_plain))


def as_mixture(name: str, value: Any) -> Any:
    """As a tuple, if a game may draw this setting from a list."""
    return several(value) if name in DECLARED and DECLARED[name].mixable else value


def _settings(values: Mapping[str, Any]) -> list[Setting]:
    if values["setting"] is None:
        return mixtures(Setting, values)
    for name, value in given_for(Setting, values).items():
        if value is not DEFAULTS[name] and several(value) != (DEFAULTS[name],):
            raise InputError(f"setting= fixes the game, so {name}= cannot be given with it. Remove one.")
    if any(isinstance(each, dict) and _IN_CODE in each for each in several(values["setting"])):
        raise InputError("This run's setting holds your own code, which is not stored. Give setting= again.")
    return list(settings_of(from_plain(values["setting"])))


def _stored_setting(setting: Setting) -> dict[str, Any]:
    try:
        return to_plain({"setting": setting})["setting"]
    except InputError:
        return {_IN_CODE: setting.describe()}


def _with_defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    """What is given wins over its preset, and that over its method's defaults."""
    check_setting(Learning, "preset", given.get("preset"))
    preset: dict[str, Any] = PRESETS.get(given.get("preset") or "", {})
    if given.get("setting") is not None:
        preset = {name: value for name, value in preset.items() if name not in declarations(Setting)}
    chosen: dict[str, Any] = (
        preset | ({"generator": None} if given.get("network") is not None else {}) | dict(given)
    )
    check_setting(Design, "method", method := chosen.get("method", DEFAULTS["method"]))
    for owners, names in ONLY_FOR.items():
        for name in names if method not in owners else ():
            if several(chosen.get(name, DEFAULTS[name])) != (DEFAULTS[name],):
                raise InputError(
                    f"{name} is a setting of --method {' or '.join(owners)}, not of {method}. Leave it out."
                )
    values: dict[str, Any] = DEFAULTS | METHOD_DEFAULTS[method] | chosen
    if (values["preset"], method) != ("ppo", "path"):
        return values
    check_setting(Design, "depth", values["depth"])
    check_setting(Learning, "steps", values["steps"])
    return values | ppo_lengths(values["depth"], given.get("steps")) | chosen


def _plain(value: Any) -> Any:
    if isinstance(value, ReadOptions):
        return dataclasses.asdict(value)
    return value.item() if hasattr(value, "item") else spec_name(value)


def read_config(path: StrPath) -> dict[str, Any]:
    """A TOML file's settings. A network that it names is looked for beside it first."""
    try:
        given = tomllib.loads(Path(path).read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not TOML in UTF-8 ({error}). Write lines such as: steps = 40000"
        ) from error
    settings = {name.replace("-", "_"): value for name, value in given.items()}
    if len(settings) < len(given):
        raise InputError(f"{path} gives one setting under two spellings. Keep one.")
    if isinstance(network := settings.get("network"), str) and (Path(path).parent / network).is_file():
        settings["network"] = str(Path(path).parent / network)
    return settings


class Matches:
    def __init__(self, recipe: Recipe) -> None:
        self.settings, self.rules, self.solving = recipe.settings, recipe.rules, recipe.solving
        self.opponents = recipe.opponents

    def game(self, rng: np.random.Generator) -> tuple[Game, Spec, int]:
        """A game, the opponent to meet in it, and the seed of their draws."""
        setting, rules = (
            self.settings[rng.integers(len(self.settings))],
            self.rules[rng.integers(len(self.rules))],
        )
        game = Game(setting.draw(rng), rules, self.solving)
        return game, self.opponents.draw(rng), int(rng.integers(2**63))

    def draw(self, rng: np.random.Generator) -> Match:
        """For an evader in training."""
        return Match(*self.game(rng))
