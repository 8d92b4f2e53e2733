"""What a user may say about a network file."""

import numbers
import re
from dataclasses import dataclass
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.runtime.settings import SWITCH, Kind, Settings, declarations, declare, one_of, whole

BLANK = "blank"
MOST_SKIPPED_LINES = 1000


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def is_encoding(name: str) -> bool:
    """Whether this names a character set, as opposed to nothing or a codec such as zlib."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _check_name(name: str, value: Any) -> None:
    if not (isinstance(value, str) and value.strip()):
        raise InputError(f"{flag_of(name)} must be a name, not {value!r}. Give one as text, or leave it out.")


def _check_encoding(name: str, value: Any) -> None:
    _check_name(name, value)
    if not is_encoding(value):
        raise InputError(f"Unknown --encoding {value!r}. Give one such as utf-8, cp1252 or gbk.")


def _check_decimal(name: str, value: Any) -> None:
    if value not in (".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {value!r}.")


def _check_missing_arc(name: str, value: Any) -> None:
    text = str(value) if isinstance(value, str | numbers.Real) else ""
    if not re.fullmatch(rf"{BLANK}|-?[0-9]{{1,99}}(\.[0-9]*)?([eE][+-]?[0-9]{{1,2}})?", text):
        raise InputError(
            f"--missing-arc must be a finite number, such as 0 or -1, or {BLANK!r} if only blanks and inf "
            f"mark missing arcs, not {value!r}."
        )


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
    block_delay: str | None = declare(None, _COLUMN, "The column of what blocking adds to an arc's cost.")
    block_cost: str | None = declare(None, _COLUMN, "The column of how much of the budget a block takes.")
    observed_cost: str | None = declare(None, _COLUMN, "The column of costs as the interdictor sees them.")
    direction: str | None = declare(None, _COLUMN, "A column of 1 (forward), -1 (reversed) and 0 (both).")
    reverse_cost: str | None = declare(None, _COLUMN, "The column of costs from head to tail.")
    ignore_columns: str | None = declare(
        None, Kind(_check_name, str, "A,B"), "Columns to leave unused, without a notice."
    )
    skip_lines: int | None = declare(
        None,
        whole(0, MOST_SKIPPED_LINES, "N"),
        "Lines to skip at the top. With 0, a line of counts is a link.",
    )
    matrix: bool = declare(False, SWITCH, "Read a table as a cost matrix.")
    missing_arc: float | str | None = declare(
        None, Kind(_check_missing_arc, str, "VALUE"), "What marks no arc in a matrix: a number, or 'blank'."
    )
    sheet: str | None = declare(None, Kind(_check_name, str, "NAME"), "The sheet of a workbook.")
    link_ends: str | None = declare(
        None, one_of(("ids", "positions")), "What the links of node-link JSON give as their ends."
    )
    upper_cost: str | None = declare(
        None, _COLUMN, "The column of what he takes a known arc to cost at first."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.undirected and (self.direction or self.reverse_cost):
            other = "--direction" if self.direction else "--reverse-cost"
            raise InputError(f"--undirected and {other} both say which ways the links run. Give one of them.")


COLUMN_OPTIONS = tuple(name for name, field in declarations(ReadOptions).items() if field.kind is _COLUMN)


def check_applicable(options: ReadOptions, form: str, is_matrix: bool) -> None:
    """Refuse an option that this form of input would ignore, since its owner expects an effect."""
    only_for = {
        "matrix": ("tables", is_matrix),
        "missing_arc": ("cost matrices", is_matrix),
        "sheet": ("workbooks", form == "xlsx"),
        "link_ends": ("node-link JSON", form == "node-link"),
    }
    for option, (what, applies) in only_for.items():
        if getattr(options, option) is not getattr(DEFAULTS, option) and not applies:
            raise InputError(f"{flag_of(option)} is for {what}, but this is read as {form}. Leave it out.")


def check_options(options: object) -> None:
    if not isinstance(options, ReadOptions):
        raise InputError(
            f"options must be a ReadOptions, such as ReadOptions(cost='length'), not {options!r}."
        )


DEFAULTS = ReadOptions()
