"""The flags that commands share. Most are made from the settings' declarations."""

import functools
import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer import Option

from interdiction_gym.errors import InputError
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.registry import parse_value
from interdiction_gym.runtime.settings import Declaration, declarations
from interdiction_gym.runtime.workers import Workers
from interdiction_gym.training.settings import AIDS, GAME_PARTS, LEARNING_PARTS, POLICY_PARTS

Json = Annotated[bool, Option("--json", help="Print one JSON object instead of a table.")]
Seed = Annotated[int, Option(help="Fixes every random draw.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace files that exist.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write a self-contained page.")]


if TYPE_CHECKING:
    from interdiction_gym.networks.setting import Setting

Given = dict[str, Any]  # the flags that were given, by their settings' names

INSTANCES, INTERDICTOR = "Instances", "Interdictor"  # panels of the help


@dataclass(frozen=True, eq=False)
class Flags:
    """A command's parameter ``Annotated[Given, Flags(...)]`` stands for a flag for each declared setting."""

    panel: str
    parts: Collection[type]
    only: Collection[str] | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)  # where the command's differ from the declared
    mixing: bool = False  # whether a mixable setting takes a list

    def declared(self) -> Iterator[tuple[str, Declaration]]:
        for part in self.parts:
            for name, declared in declarations(part).items():
                if declared.kind.flag_type and (self.only is None or name in self.only):
                    yield name, declared._replace(default=self.defaults.get(name, declared.default))

    def parameters(self) -> Iterator[inspect.Parameter]:
        for name, (default, kind, text, mixable) in self.declared():
            flag, parsed_as, metavar = _flag(name), kind.flag_type, kind.metavar
            if parsed_as is bool and default:
                flag += f"/--no-{flag[2:]}"
            if kind.choices:
                text += f" One of {', '.join(kind.choices)}."
            if default is not None and default is not False:
                text += f" By default {'on' if default is True else default}."
            if mixable and self.mixing:
                parsed_as, metavar = str, "A,B"
            option = Option(flag, help=text, metavar=metavar, rich_help_panel=self.panel)
            annotation: Any = Annotated[parsed_as | None, option]  # type: ignore[operator]
            yield inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)

    def take(self, values: dict[str, Any]) -> Given:
        given = {}
        for name, declared in self.declared():
            if (value := values.pop(name)) is not None:
                given[name] = _mixture(name, value) if declared.mixable and self.mixing else value
        return given


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads flags from a signature alone, so this writes each group's flags into it."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Flags] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if isinstance(group := (None, *get_args(parameter.annotation))[-1], Flags):
            groups[name] = group
            parameters += group.parameters()
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def flat(**values: Any) -> None:
        taken = {name: group.take(values) for name, group in groups.items()}
        command(**values, **taken)

    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat


Reading = Annotated[Given, Flags("Reading a network file", [ReadOptions])]
Drawing = Annotated[Given, Flags(INSTANCES, [SettingFields])]
Playing = Annotated[Given, Flags(INTERDICTOR, [Rules, SolverOptions])]
Working = Annotated[Given, Flags("Workers", [Workers])]


def setting_of(drawing: Given, reading: Given) -> "Setting":
    from interdiction_gym.networks.setting import Setting

    return Setting(**drawing, read_options=ReadOptions(**reading) if reading else None)


def refuse(given: Given, reason: str) -> None:
    for name in given:
        raise InputError(f"{_flag(name)} does not apply {reason}.")


def comma_separated(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not all(names):
        raise InputError(f"{text!r} has an empty entry. Separate the entries with single commas.")
    return names


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _mixture(name: str, text: str) -> list[Any]:
    if name == "generator":  # a comma before a bare number belongs to a parameter
        return re.split(r"\s*,\s*(?!-?\d+(?:[,/:]|$))", text)
    return (
        comma_separated(text)
        if name in ("opponent", "models", "evaders", "interdictors")
        else list(map(parse_value, comma_separated(text)))
    )


Games = Annotated[Given, Flags(f"{INSTANCES} (each game draws one of A,B)", GAME_PARTS, mixing=True)]
Policy = Annotated[Given, Flags("Policy", POLICY_PARTS, defaults=AIDS, mixing=True)]
Learning = Annotated[Given, Flags("Learning", LEARNING_PARTS, defaults=AIDS, mixing=True)]
Config = Annotated[Path | None, Option(metavar="FILE.toml", help="Settings by the flags' names. Flags win.")]
Resume = Annotated[bool, Option("--resume", help="Continue from the last checkpoint in --out.")]


def given_settings(games: Given, reading: Given, policy: Given, learning: Given) -> Given:
    return games | policy | learning | ({"read_options": reading} if reading else {})
