"""Settings are declared once, as fields of frozen dataclasses. Keywords, TOML keys and flags follow."""

import dataclasses
import functools
import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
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


def _declarations(part: Any) -> dict[str, Declaration]:
    fields = dataclasses.fields(part)
    return {field.name: field.metadata[Declaration] for field in fields if Declaration in field.metadata}


declarations: Callable[[Any], dict[str, Declaration]] = functools.cache(_declarations)


def check_setting(part: type, name: str, value: Any) -> None:
    declared = declarations(part)[name]
    if value is not declared.default:
        declared.kind.check(name, value)


class Settings:
    """A base for dataclasses that checks each declared field."""

    def __post_init__(self) -> None:
        for name in declarations(type(self)):
            check_setting(type(self), name, getattr(self, name))


def given_for(part: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given values that this dataclass declares."""
    return {name: given[name] for name in declarations(part) if name in given}


def build(part: type[Part], given: Mapping[str, Any], **fixed: Any) -> Part:
    return part(**given_for(part, given) | fixed)


def several(value: Any) -> tuple[Any, ...]:
    """A list as it is, and anything else as a list of one."""
    return tuple(value) if isinstance(value, Sequence) and not isinstance(value, str) else (value,)


def mixtures(part: type[Part], given: Mapping[str, Any]) -> list[Part]:
    """One for each combination of the lists that were given for its mixable settings."""
    lists = {
        name: several(value)
        for name, value in given_for(part, given).items()
        if declarations(part)[name].mixable
    }
    for name, values in lists.items():
        if not values:
            raise InputError(f"{name} is an empty list. Give at least one value.")
    return [
        build(part, given, **dict(zip(lists, each, strict=True)))
        for each in itertools.product(*lists.values())
    ]


def stored_form(settings: Any, since: str) -> dict[str, Any]:
    """Its values. Any declared after ``since`` is left out at its default, as older files lack it."""
    declared = declarations(type(settings))
    later = list(declared)[list(declared).index(since) + 1 :]
    values = {name: getattr(settings, name) for name in declared}
    return {
        name: value for name, value in values.items() if name not in later or value != declared[name].default
    }
