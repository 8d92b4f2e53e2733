"""Delimited text as numbered rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.text import lines_of

# A comma may also be a decimal mark and a space part of a name, so they win no tie.
_SEPARATORS = "\t;|, "
_SAMPLE_ROWS = 100
_WORD = re.compile(r'"[^"]*"|\S+')
_COMMENT = re.compile(r"\s*(?:[#%]+(?:\s|$)|//)")


class Row(NamedTuple):
    line: int
    cells: list[str]  # may have stray spaces
    comment: bool  # comments are kept, because some files put their header in one


def rows_of(content: str, separator: str) -> Iterator[Row]:
    """Every row that is not blank. The separator " " stands for any run of white space."""
    if separator == " ":
        for number, line in enumerate(lines_of(content), 1):
            mark = _COMMENT.match(line)
            line = line[mark.end() :] if mark else line
            if cells := [word.strip('"') for word in _WORD.findall(line)] if '"' in line else line.split():
                yield Row(number, cells, bool(mark))
        return
    padded_quote = re.compile(rf'" +(?=[{separator}]|$)')
    lines = ((padded_quote.sub('"', line) if '" ' in line else line) + "\n" for line in lines_of(content))
    # Strict, or else a stray quote would swallow the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))  # a geometry can pass the default
    number = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                if mark := _COMMENT.match(cells[0]):
                    cells[0] = cells[0][mark.end() :]
                yield Row(number, cells, bool(mark))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f'Line {number} has a quote (") that is not closed at the end of its cell. Close or remove it.'
        ) from error


def sample_of(content: str, separator: str) -> list[Row]:
    """The first rows, up to any that cannot be split."""
    sample = []
    try:
        for row in islice(rows_of(content, separator), _SAMPLE_ROWS):
            sample.append(row._replace(cells=[cell.strip() for cell in row.cells]))
    except InputError:
        pass  # reading the whole table will report it, if this separator is chosen
    return sample


def usual_width(sample: list[Row]) -> int:
    """The most common number of cells. Later rows win a tie, as titles come first."""
    widths = Counter(len(row.cells) for row in reversed(sample) if not row.comment)
    return widths.most_common(1)[0][0] if widths else 0


def find_separator(content: str, has_header: Callable[[list[Row], str], bool]) -> str:
    """The separator that reveals a header, or else the one that splits the most rows alike."""

    def merit(separator: str) -> tuple[bool, int]:
        sample = sample_of(content[: 2**20], separator)
        width = usual_width(sample)
        alike = sum(len(row.cells) == width and not row.comment for row in sample) if width > 1 else 0
        # One title or damaged row must not hand the choice to the spaces that follow each comma.
        return has_header(sample, separator), alike if separator == " " else alike * 2

    return max(_SEPARATORS, key=merit)
