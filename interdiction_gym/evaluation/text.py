"""Values as plain text, CSV, HTML and LaTeX, written so that a user's text is shown and never run."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from numbers import Number
from typing import NamedTuple

# Where a spreadsheet may find a formula: at a cell's start, and inside it if lines are split at semicolons or
# tabs, since a quote then protects nothing. Apostrophes already there get one more, so that it can be undone.
_BREAK, _FORMULA = r"(?:^|(?<=[;\t\r\n]))", r"""(?=[\s"']*[=+\-@]|^'*[\t\r])"""
_UNGUARDED = re.compile(_BREAK + _FORMULA)
_GUARD = re.compile(_BREAK + r"""(?:'(?=[\s"']*[=+\-@])|^'(?='*[\t\r]))""")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        # The default font encoding prints other signs for these three.
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a table's row, these would be read as arguments of the \\ before them.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


class TextTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def html_table(table: TextTable) -> str:
    head = "".join(f"<th>{escape(cell)}</th>" for cell in table.header)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in table.rows)
    return f"<table><caption>{escape(table.title)}</caption><tr>{head}</tr>{body}</table>"


def csv_text(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """Lines end in a newline, and None is an empty cell.

    Text that a spreadsheet would take for a formula gets an apostrophe before it. Pass numbers as numbers,
    since the text "-1" gets one too.
    """
    return "".join(map(_csv_line, [header, *rows]))


def _csv_line(row: Iterable[object]) -> str:
    # Before Python 3.13, the writer quotes a carriage return only if the line ending has one.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_csv_cell, row))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _csv_cell(value: object) -> object:
    if value is None or isinstance(value, Number):
        return value
    return _UNGUARDED.sub("'", str(value))


def csv_value(cell: str) -> str:
    """The text from which ``csv_text`` made this cell."""
    return _GUARD.sub("", cell)


def latex_text(value: object) -> str:
    """The value on one line, with LaTeX's special characters escaped. None is empty."""
    return "" if value is None else re.sub(r"[\s\x00-\x1f\x7f]+", " ", str(value)).translate(_LATEX)
