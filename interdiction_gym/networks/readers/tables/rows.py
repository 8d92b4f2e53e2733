"""Delimited text as numbered rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.decoding import check_row_count, lines_of
from interdiction_gym.runtime import limits

# A comma may also be a decimal mark and a space part of a name, so they win no tie.
_SEPARATORS = "\t;|, "
SAMPLE_ROWS = 100
_WORD = re.compile(r'"[^"]*"|\S+')
_COMMENT = re.compile(r"\s*(?:[#%]+(?:\s|$)|//)")


class Row(NamedTuple):
    line: int
    cells: list[str]  # may have stray spaces
    comment: bool  # comments are kept, because some files put their header in one


class Table(NamedTuple):
    """Rows of text, from a file or a sheet."""

    rows: Callable[[], Iterator[Row]]  # each call starts from the top
    sample: list[Row]  # the first rows, with their cells stripped
    separator: str
    place: str = "Line {}"
    is_grid: bool = False  # as in a sheet, where no cell can slip into another column


def text_table(content: str, has_header: Callable[[list[Row], str], bool]) -> Table:
    check_row_count(content)
    separator = _find_separator(content, has_header)

    def rows() -> Iterator[Row]:
        for row in rows_of(content, separator):
            check_column_count(len(row.cells), row.line)
            yield row

    return Table(rows, stripped_sample(rows()), separator)


def rows_of(content: str, separator: str) -> Iterator[Row]:
    """Every row that is not blank. The separator " " stands for any run of white space."""
    if separator == " ":
        for number, line in enumerate(lines_of(content), 1):
            mark = _COMMENT.match(line)
            line = (line[mark.end() :] if mark else line).rstrip().removesuffix(";")  # TNTP ends a row so
            if cells := [word.strip('"') for word in _WORD.findall(line)] if '"' in line else line.split():
                yield Row(number, cells, bool(mark))
        return
    padded_quote = re.compile(rf'" +(?=[{separator}]|$)')
    lines = ((padded_quote.sub('"', line) if '" ' in line else line) + "\n" for line in lines_of(content))
    # Strict, or else a stray quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    csv.field_size_limit(
        max(csv.field_size_limit(), limits.MAX_LINE_BYTES)
    )  # a geometry can pass the default
    number = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield marked_row(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f'Line {number} has a quote (") that is not closed at the end of its cell. Close or remove it.'
        ) from error


def marked_row(number: int, cells: list[str]) -> Row:
    """The row, as a comment without its mark if it starts with one."""
    if mark := _COMMENT.match(cells[0]):
        cells[0] = cells[0][mark.end() :]
    return Row(number, cells, bool(mark))


def check_column_count(count: int, line: int) -> None:
    if count > limits.MAX_COLUMNS + 1:  # a matrix has a column of labels too
        raise InputError(
            f"Line {line} has {count:,} cells, but the limit is {limits.MAX_COLUMNS:,} columns. "
            "Write each link on a line of its own."
        )


def stripped_sample(rows: Iterable[Row]) -> list[Row]:
    return [_stripped(row) for row in islice(rows, SAMPLE_ROWS)]


def used_width(row: Row) -> int:
    """The number of cells up to the last that is filled."""
    return next((len(row.cells) - back for back, cell in enumerate(reversed(row.cells)) if cell), 0)


def usual_width(sample: list[Row]) -> int:
    """The most common number of cells. Later rows win a tie, as titles come first."""
    widths = Counter(len(row.cells) for row in reversed(sample) if not row.comment)
    return widths.most_common(1)[0][0] if widths else 0


def _find_separator(content: str, has_header: Callable[[list[Row], str], bool]) -> str:
    """The separator that reveals a header, or else the one that splits the most rows alike."""
    samples = {separator: _trial_sample(content[: 2**20], separator) for separator in _SEPARATORS}

    def merit(separator: str) -> tuple[bool, int]:
        sample = samples[separator]
        width = usual_width(sample)
        splits = width > 1 and any(used_width(row) > 1 for row in sample)
        alike = sum(len(row.cells) == width and not row.comment for row in sample) if splits else 0
        # One title or damaged row must not hand the choice to the spaces that follow each comma.
        return has_header(sample, separator), alike if separator == " " else alike * 2

    best = max(_SEPARATORS, key=merit)
    return " " if best == "\t" and _tabs_only_align(samples["\t"]) else best


def _tabs_only_align(sample: list[Row]) -> bool:
    """Whether every row has as many words, but indented or doubled tabs put them in different columns."""
    rows = [row for row in sample if not row.comment]
    places = {tuple(at for at, cell in enumerate(row.cells) if cell not in ("", ";")) for row in rows}
    if len(places) < 2 or len(set(map(len, places))) > 1 or len({len(row.cells) for row in rows}) < 2:
        return False
    return not any(" " in cell.rstrip("; ") for row in rows for cell in row.cells)


def _trial_sample(content: str, separator: str) -> list[Row]:
    """The first rows, up to any that cannot be split."""
    sample = []
    with suppress(InputError):  # reading the whole table will report it, if this separator is chosen
        for row in islice(rows_of(content, separator), SAMPLE_ROWS):
            sample.append(_stripped(row))
    return sample


def _stripped(row: Row) -> Row:
    return row._replace(cells=[cell.strip() for cell in row.cells])
