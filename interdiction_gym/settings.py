"""Settings are declared once, as fields of frozen dataclasses. Keywords, TOML keys and flags follow."""

import dataclasses
import functools
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, TypeVar

from interdiction_gym.errors import InputError, check_choice, check_integer, check_number

Part = TypeVar("Part")


class Kind(NamedTuple):
    """What a setting may hold."""

    check: Callable[[str, Any], None]  # of its name and value; raises InputError
    flag_type: type | None  # what its flag is parsed as; None if it has no flag
    metavar: str | None = None
    choices: Collection[str] = ()


class Declaration(NamedTuple):
    default: Any
    kind: Kind
    help: str
    mixable: bool  # whether training takes a list of values, from which each game draws


def whole(least: int, most: int | None = None, metavar: str | None = None) -> Kind:
    return Kind(lambda name, value: check_integer(name, value, least, most), int, metavar)


def number(least: float, most: float = 1e300, *, above: bool = False) -> Kind:
    return Kind(lambda name, value: check_number(name, value, least, most, above=above), float)


def one_of(choices: Collection[str]) -> Kind:
    return Kind(lambda name, value: check_choice(name.replace("_", " "), value, choices), str, None, choices)


def anything(metavar: str | None) -> Kind:
    """A setting that is checked where it is used. Its flag is text, and without a metavar it has none."""
    return Kind(lambda name, value: None, str if metavar else None, metavar)


def _check_switch(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, not {value!r}.")


SWITCH = Kind(_check_switch, bool)


def declare(default: Any, kind: Kind, help: str, *, mixable: bool = False, **field: Any) -> Any:
    """A dataclass field. None passes the check if it is the default."""
    metadata = {Declaration: Declaration(default, kind, help, mixable)}
    return dataclasses.field(default=default, metadata=metadata, **field)


@functools.cache
def declarations(part: type) -> dict[str, Declaration]:
    fields = dataclasses.fields(part)
    return {field.name: field.metadata[Declaration] for field in fields if Declaration in field.metadata}


def check_setting(part: type, name: str, value: Any) -> None:
    declared = declarations(part)[name]
    if value is not declared.default:
        declared.kind.check(name, value)


class Settings:
    """A base for dataclasses that checks each declared field."""

    def __post_init__(self) -> None:
        part: type = type(self)
        for name in declarations(part):
            check_setting(part, name, getattr(self, name))


def given_for(part: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given values that this dataclass declares."""
    return {name: given[name] for name in declarations(part) if name in given}


def build(part: type[Part], given: Mapping[str, Any], **fixed: Any) -> Part:
    return part(**given_for(part, given) | fixed)
