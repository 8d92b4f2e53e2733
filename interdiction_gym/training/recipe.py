"""A training run's settings. Flags, TOML keys and the keywords of ``train`` share these names."""

import dataclasses
import json
import tomllib
from collections import ChainMap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from interdiction_gym.agents.design import Design
from interdiction_gym.encoding.interface import Interface
from interdiction_gym.envs.rewards import Rewards
from interdiction_gym.errors import InputError, UnknownArgumentError, check_choice, suggestion
from interdiction_gym.files import StrPath
from interdiction_gym.game.players import Spec, player_digest, spec_name
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.networks.setting import Setting
from interdiction_gym.registry import EVADERS, INTERDICTORS
from interdiction_gym.settings import build, declarations, given_for, mixtures, several
from interdiction_gym.training.learning_settings import (
    AIDS,
    GAME_PARTS,
    LEARNING_PARTS,
    POLICY_PARTS,
    Learning,
)

DECLARED = {
    name: declared
    for part in (*GAME_PARTS, *POLICY_PARTS, *LEARNING_PARTS)
    for name, declared in declarations(part).items()
}
DEFAULTS = {name: declared.default for name, declared in DECLARED.items()} | AIDS


class Recipe:
    """Raises InputError for an unknown name or a value that cannot be used."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        for name in given:
            if name not in DEFAULTS:
                raise UnknownArgumentError(f"Unknown training setting {name!r}. {suggestion(name, DEFAULTS)}")
        self._values = values = DEFAULTS | dict(given)
        if isinstance(reading := values["read_options"], Mapping):
            for name in reading:
                check_choice("read option", name, declarations(ReadOptions))
            values["read_options"] = ReadOptions(**reading)
        self.learning, self.rewards = build(Learning, values), build(Rewards, values)
        self.design = build(Design, values, interface=build(Interface, values))
        if not self.learning.steps + self.learning.imitation_steps:
            raise InputError("There is nothing to train. Give --steps or --imitation-steps above 0.")
        if self.design.seat == "interdictor" and self.learning.imitation_steps:
            raise InputError("The planner teaches only evaders. Train an interdictor with --steps alone.")
        if not isinstance(self.design.interface.model, str):
            raise InputError("A policy's model is saved with it. Give a name, a run's folder or actual.")
        self.rules, self.solving = mixtures(Rules, values), build(SolverOptions, values)
        self.settings = mixtures(Setting, values)
        undecided = values["block_terms"] is None and not self.learning.init  # else its weights decide
        if undecided and any(setting.instance("train", 0, 0).terms for setting in self.settings):
            values["block_terms"] = True
            self.design = build(Design, values, interface=build(Interface, values))

    def seated(self, player: Spec) -> tuple[Spec, Spec]:
        """The evader and the interdictor, when this player takes the learner's seat."""
        opponent = self.learning.opponent
        return (player, opponent) if self.design.seat == "evader" else (opponent, player)

    def environment(self) -> dict[str, Any]:
        """The keyword arguments of the environment to train in."""
        parts = [given_for(part, self._values) for part in (Rules, SolverOptions, Interface, Rewards)]
        inside = self.learning.opponent if self.design.seat == "evader" else None
        seen = {"block_terms": bool(self.design.interface.block_terms)}
        return {"setting": self.settings, "interdictor": inside} | dict(ChainMap(seen, *parts))

    def digests(self) -> dict[str, Any]:
        """Of the user's code and data, which a resumed run must find unchanged."""
        others = INTERDICTORS if self.design.seat == "evader" else EVADERS
        return {
            "generator or network": sorted({setting.code_digest for setting in self.settings}),
            "opponent": player_digest(others, self.learning.opponent),
        }

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON. A function or a graph is given by its name alone."""
        plain = {
            name: several(value) if DECLARED[name].mixable else value for name, value in self._values.items()
        }
        return json.loads(json.dumps(plain, default=_plain))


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
