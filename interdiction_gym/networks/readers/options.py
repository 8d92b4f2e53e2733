"""What a user may say about a network file."""

from dataclasses import dataclass
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.settings import SWITCH, Kind, Settings, declare


def is_encoding(name: str) -> bool:
    """Whether this names a character set, as opposed to nothing or a codec such as zlib."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _check_name(name: str, value: Any) -> None:
    if not (isinstance(value, str) and value.strip()):
        raise InputError(f"--{name} must be a name, not {value!r}. Give one as text, or leave it out.")


def _check_encoding(name: str, value: Any) -> None:
    _check_name(name, value)
    if not is_encoding(value):
        raise InputError(f"Unknown --encoding {value!r}. Give one such as utf-8, cp1252 or gbk.")


def _check_decimal(name: str, value: Any) -> None:
    if value not in (".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {value!r}.")


_COLUMN = Kind(_check_name, str, "COLUMN")


@dataclass(frozen=True)
class ReadOptions(Settings):
    """Overrides for what a reader would detect. Each is also a flag: ``drop_empty`` is ``--drop-empty``.

    A column is given by its name, in any letter case, or in a table by its number counted from 1.
    """

    tail: str | None = declare(None, _COLUMN, "The column of the node that an arc leaves.")
    head: str | None = declare(None, _COLUMN, "The column of the node that it enters.")
    cost: str | None = declare(None, _COLUMN, "The cost column, or 'hops' for 1 on every arc.")
    protected: str | None = declare(None, _COLUMN, "A yes/no column of arcs that are never blocked.")
    undirected: bool = declare(False, SWITCH, "Read each link as two arcs.")
    drop_empty: bool = declare(False, SWITCH, "Leave out links with an empty cost or end.")
    encoding: str | None = declare(None, Kind(_check_encoding, str), "Such as cp1252.")
    decimal: str | None = declare(None, Kind(_check_decimal, str), "The decimal mark: '.' or ','.")


def check_options(options: object) -> None:
    if not isinstance(options, ReadOptions):
        raise InputError(
            f"options must be a ReadOptions, such as ReadOptions(cost='length'), not {options!r}."
        )


DEFAULTS = ReadOptions()
