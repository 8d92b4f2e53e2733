"""Numbers and yes/no values, in the ways that people write them."""

import contextlib
import math
import numbers
import re
import reprlib
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError

Place = Callable[[int], str]  # from a link's position to words such as "Line 12"

_EMPTY = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\\n", "<na>"})
_INFINITE = frozenset({"inf", "+inf", "infinity", "+infinity", "\u221e"})
_YES = ("1", "1.0", "1,0", "true", "t", "yes", "y", "x", "wahr", "vrai", "verdadero", "ja", "oui")
_NO = ("0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux", "falso", "nein", "non")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_TO_ASCII = {0xFEE0 + ord(letter): letter for letter in "0123456789."} | {0x2212: "-"}  # full width; minus
_OTHER_MARK = {".": ",", ",": "."}
_SPACING = " '\u2019\u00a0\u202f\u2009"
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_SPACING}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_TO_PYTHON = {mark: str.maketrans(mark, ".", other + _SPACING) for mark, other in _OTHER_MARK.items()}


class TypedNumber(str):
    """A cell that a workbook stores as a number. It is text like its neighbours, but has no mark to guess."""

    __slots__ = ()


class MergedCell(str):
    """A blank cell of a workbook that shows a neighbour's value, since it is merged with it."""

    block: str  # such as "D2:D4"

    def __eq__(self, other: object) -> bool:
        """Unlike any blank, so that it is not lost among a table's distinct cells."""
        return self is other

    __hash__ = object.__hash__


def false_blank(cell: Any) -> str | None:
    """Words for a cell that ``is_empty`` although nobody left it blank, with the remedy. Else None."""
    if isinstance(cell, MergedCell):
        return f"in the merged cells {cell.block}. Unmerge them, and give each its own value."
    if isinstance(cell, str) and "#" in cell and is_empty(cell):
        return f"{cell.strip()!r}, a formula's error value. Correct it, or empty the cell if it has no value."
    return None


def stored_value(cell: Any) -> Any:
    return float(cell) if isinstance(cell, TypedNumber) else cell


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values()) or is_infinite(cell)


def is_infinite(cell: str) -> bool:
    return cell.lower() in _INFINITE


def looks_numeric(value: Any) -> bool:
    return is_number(value.strip()) if isinstance(value, str) else isinstance(value, numbers.Real | Decimal)


def is_zero(value: Any) -> bool:
    return not isinstance(value, bool) and coordinate(value) == 0


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in _EMPTY
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))


def read_numbers(
    values: Sequence[Any],
    column: str,
    place: Place,
    decimal: str | None,
    separator: str | None,
    chooser: str | None,
) -> NDArray[np.float64]:
    """A column as floats, with NaN for an empty value.

    ``separator`` is that of the table it came from, and ``chooser`` the flag that would take another column.
    """
    types = set(map(type, values))
    if TypedNumber in types:
        values = list(map(stored_value, values))
    if types <= {float, int, np.float64, np.int64, TypedNumber}:
        with contextlib.suppress(OverflowError):  # such an integer is named below
            return np.array(values, dtype=np.float64)
    mark = decimal or _decimal_mark(values, column, place, separator)
    if mark == "." and (plain := _plain_numbers(values)) is not None:
        return plain
    result = np.empty(len(values))
    parsed: dict[str, float | None] = {}
    for index, value in enumerate(values):
        if isinstance(value, str):
            if value not in parsed:
                parsed[value] = _parse(value.strip(), mark)
            number = parsed[value]
        else:
            number = _convert(value)
        if number is None:
            raise InputError(
                f"{place(index)} has {column} {reprlib.repr(value)}, which is not a number"
                + (
                    f" with the decimal mark {mark!r} (--decimal)"
                    if isinstance(value, str) and is_number(value)
                    else ""
                )
                + ". Write a plain number without a unit"
                + (f", or choose another column with {chooser}." if chooser else ".")
            )
        result[index] = number
    return result


def read_flags(values: Sequence[Any], column: str, place: Place, blank: bool) -> NDArray[np.bool_]:
    """A yes/no column, in which an empty value stands for ``blank``."""
    if set(map(type, values)) <= {bool, np.bool_}:
        return np.array(values, dtype=bool)
    flags = [blank if is_empty(value) else flag(value) for value in values]
    if None in flags:
        index = flags.index(None)
        raise InputError(
            f"{place(index)} has {column} {reprlib.repr(values[index])}, which is neither yes nor no. "
            "Write 1 or 0, or rename the column if it means something else."
        )
    return np.array(flags, dtype=bool)


def flag(value: Any) -> bool | None:
    """What a value says, or None if it is neither yes nor no."""
    if isinstance(value, str):
        return _FLAGS.get(value.strip().lower())
    return bool(value) if isinstance(value, numbers.Real | np.bool_) and value in (0, 1) else None


def coordinate(value: Any) -> float:
    """NaN for anything but a finite number, since a drawing is never a reason to refuse a network."""
    try:
        number = float(value.replace(",", ".").replace("\u2212", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan


def _plain_numbers(values: Sequence[Any]) -> NDArray[np.float64] | None:
    """The usual case, a whole column at a time. The pattern is needed, since float also accepts 1_0."""
    try:
        if not re.search(r"[^0-9.eE+ -]", "".join(values)):
            return np.fromiter(map(float, values), np.float64, len(values))
    except (TypeError, ValueError):
        pass
    return None


def _parse(cell: str, mark: str) -> float | None:
    cell = cell if cell.isascii() else cell.translate(_TO_ASCII)
    if _NUMBER[mark].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[mark]))
    if is_infinite(cell):
        return math.inf
    return math.nan if is_empty(cell) else None


def _convert(value: Any) -> float | None:
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return None
    try:
        return float(value)
    except (OverflowError, ValueError):
        return None


def _decimal_mark(values: Sequence[Any], column: str, place: Place, separator: str | None) -> str:
    """The mark that the column itself proves, as 0,5 does and 1,500 does not."""
    texts = [value for value in values if isinstance(value, str)]
    commas = "," in "".join(texts)
    if not commas and separator in (None, ",", " "):
        return "."
    cells = [cell.strip() for cell in dict.fromkeys(texts)]

    def where(cell: str) -> str:
        index = next(i for i, value in enumerate(values) if isinstance(value, str) and value.strip() == cell)
        return f"{place(index)} has {column} {cell!r}"

    proof: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        if "." in cell or "," in cell:
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(fits) == 1:
                proof.setdefault(fits[0], cell)
            elif fits:
                doubtful = doubtful or cell
    if len(proof) == 2:
        raise InputError(f"{where(proof['.'])}, but {where(proof[',']).lower()}. Use one decimal mark.")
    if proof or doubtful is None:
        return next(iter(proof), ".")
    # A program that prints three decimals prints them on every row. A thousands mark skips small numbers.
    if not commas and separator != ";" and not any(cell.isdigit() for cell in cells):
        return "."
    raise InputError(
        f"{where(doubtful)}, whose mark could set off either decimals or thousands. "
        "Name the decimal mark with --decimal . or --decimal ,"
    )
