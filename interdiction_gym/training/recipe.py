"""A training run's settings. Flags, TOML keys and the keywords of ``train`` share these names."""

import dataclasses
import itertools
import json
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from interdiction_gym.agents.design import Design
from interdiction_gym.encoding.choices import Interface
from interdiction_gym.envs.options import REWARDS, several
from interdiction_gym.errors import InputError, check_choice, check_integer, check_number, suggestion
from interdiction_gym.files import StrPath
from interdiction_gym.game.players import spec_name
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.networks.setting import Setting

MIXED = ("generator", "budget", "horizon", "noise", "tie_rule")  # these take a list, and games draw from it
READING = tuple(field.name for field in dataclasses.fields(ReadOptions))


@dataclass(frozen=True)
class Recipe:
    """docs/training.md describes each field."""

    generator: Any = None
    network: Any = None
    budget: Any = 5
    horizon: Any = 10
    noise: Any = 0.0
    source: Any = None
    target: Any = None
    cutoff_cost: float | None = None
    protect_ends: int = 0
    read_options: ReadOptions | None = None
    tie_rule: Any = "cheapest"
    solver: str = "auto"

    seat: str = "evader"
    opponent: Any = "greedy"
    action_mode: str = "path"
    candidates: int = 16
    candidate_rule: str = "cheapest"
    look_ahead: bool = True
    max_arcs: int | None = None
    layers: int = Design.layers
    width: int = Design.width
    hidden: int = Design.hidden
    init: str | None = None

    imitation_steps: int = 0
    teacher_width: int = 0
    imitation_rate: float = 2e-3
    steps: int = 40_000
    reward: str = "gain"
    learning_rate: float | None = None
    entropy: float = 0.003
    interval: int = 5_000
    validation_games: int = 100
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("steps", "imitation_steps", "teacher_width", "seed"):
            check_integer(name, getattr(self, name), 0)
        for name in ("interval", "validation_games"):
            check_integer(name, getattr(self, name), 1, 100_000)
        check_number("imitation_rate", self.imitation_rate, 0, 1, above=True)
        if self.learning_rate is not None:
            check_number("learning_rate", self.learning_rate, 0, 1, above=True)
        check_number("entropy", self.entropy, 0)
        check_choice("reward", self.reward, REWARDS)
        if not self.steps + self.imitation_steps:
            raise InputError("There is nothing to train. Give --steps or --imitation-steps above 0.")
        if self.design.seat == "interdictor" and self.imitation_steps:
            raise InputError("The planner teaches only evaders. Train an interdictor with --steps alone.")
        for name in MIXED:
            if not several(getattr(self, name)):
                raise InputError(f"{name} is an empty list. Give at least one value.")
        _ = self.rules, self.settings  # making them checks them

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Recipe":
        """Raises InputError for an unknown name."""
        names = [field.name for field in dataclasses.fields(cls)]
        for name in given:
            if name not in names:
                raise InputError(f"Unknown training setting {name!r}. {suggestion(name, names)}")
        if isinstance(reading := given.get("read_options"), Mapping):
            for name in reading:
                check_choice("read option", name, READING)
            given = {**given, "read_options": ReadOptions(**reading)}
        return cls(**given)

    @cached_property
    def design(self) -> Design:
        interface = Interface(
            self.action_mode, self.candidates, self.candidate_rule, self.look_ahead, self.max_arcs
        )
        return Design(self.seat, interface, self.layers, self.width, self.hidden)

    @cached_property
    def rules(self) -> list[Rules]:
        return [Rules(rule, self.solver) for rule in several(self.tie_rule)]

    @cached_property
    def settings(self) -> list[Setting]:
        fixed = self.source, self.target
        return [
            Setting(
                generator, self.network, budget, horizon, *fixed, noise, self.cutoff_cost, self.protect_ends,
                read_options=self.read_options,
            )
            for generator, budget, horizon, noise in itertools.product(
                *(several(getattr(self, name)) for name in MIXED[:4])
            )
        ]  # fmt: skip

    @property
    def ppo_rate(self) -> float:
        """A policy that has already learned something needs smaller steps."""
        return self.learning_rate or (1.5e-4 if self.init or self.imitation_steps else 1e-3)

    def environment(self) -> dict[str, Any]:
        """The keyword arguments of the environment to train in."""
        return dataclasses.asdict(self.design.interface) | {
            "setting": self.settings,
            "tie_rule": several(self.tie_rule),
            "solver": self.solver,
            "interdictor": self.opponent if self.seat == "evader" else None,
            "reward": self.reward,
            "scale_reward": True,
        }

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON. A function or a graph is given by its name alone."""
        plain = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        plain |= {name: several(plain[name]) for name in MIXED}
        if self.read_options is not None:
            plain["read_options"] = dataclasses.asdict(self.read_options)
        if isinstance(self.network, str | os.PathLike):
            plain["network"] = os.fspath(self.network)
        return json.loads(
            json.dumps(plain, default=lambda v: v.item() if hasattr(v, "item") else spec_name(v))
        )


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
