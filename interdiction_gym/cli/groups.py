"""Flags that come in groups: how a network file is read, and how instances are drawn."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from interdiction_gym.errors import InputError

if TYPE_CHECKING:
    from interdiction_gym.networks.readers import ReadOptions
    from interdiction_gym.networks.setting import Setting


class Flags:
    """A command's parameter of such a type stands for all of its fields. None means not given."""

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def refuse(self, reason: str) -> None:
        for name in self.given():
            raise InputError(f"--{name.replace('_', '-')} does not apply {reason}.")


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads flags from a signature alone, so this writes each group's fields into it."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for name, parameter in inspect.signature(command).parameters.items():
        if inspect.isclass(parameter.annotation) and issubclass(parameter.annotation, Flags):
            groups[name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
        command(**values)

    flat.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in parameters])  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat


def _reading(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Reading a network file")


def drawing(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Instances")


@dataclass
class Reading(Flags):
    tail: Annotated[str | None, _reading("The column of the node that an arc leaves.")] = None
    head: Annotated[str | None, _reading("The column of the node that it enters.")] = None
    cost: Annotated[str | None, _reading("The cost column, or 'hops' for 1 on every arc.")] = None
    protected: Annotated[str | None, _reading("A yes/no column of arcs that are never blocked.")] = None
    undirected: Annotated[bool | None, _reading("Read each link as two arcs.", "--undirected")] = None
    drop_empty: Annotated[bool | None, _reading("Leave out links with an empty cost.", "--drop-empty")] = None
    encoding: Annotated[str | None, _reading("Such as cp1252.")] = None
    decimal: Annotated[str | None, _reading("The decimal mark: '.' or ','.")] = None

    def options(self) -> "ReadOptions":
        from interdiction_gym.networks.readers import ReadOptions

        return ReadOptions(**self.given())


ProtectEnds = Annotated[int | None, drawing("Protect the arcs this near to an endpoint.", "HOPS")]


@dataclass
class Placing(Flags):
    network: Annotated[str | None, drawing("A network file.", "FILE")] = None
    source: Annotated[str | None, drawing("A node. By default it is drawn.", "NODE")] = None
    target: Annotated[str | None, drawing("A node. By default it is drawn.", "NODE")] = None
    protect_ends: ProtectEnds = None
    cutoff_cost: Annotated[float | None, drawing("The cost of a round without a path.")] = None


@dataclass
class Drawing(Placing):
    generator: Annotated[str | None, drawing("Such as layered, ba:nodes=80 or mine.py:ring.", "NAME")] = None
    budget: Annotated[int | None, drawing("Arcs blocked in a round. By default 5.")] = None
    horizon: Annotated[int | None, drawing("Rounds. By default 10.")] = None
    noise: Annotated[float | None, drawing("Error of observed costs. The paper's is 0.2.")] = None

    def setting(self, reading: Reading) -> "Setting":
        from interdiction_gym.networks.setting import Setting

        return Setting(**self.given(), read_options=reading.options() if reading.given() else None)


def comma_separated(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not all(names):
        raise InputError(f"{text!r} has an empty entry. Separate the entries with single commas.")
    return names
