"""Sheets of .xlsx workbooks, through openpyxl. Formulas give their saved results and are never run."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import chain, islice
from typing import Any

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.foreign import refusal
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.tables import table_links
from interdiction_gym.networks.readers.tables.header import recognised_header
from interdiction_gym.networks.readers.tables.node_file import NODE_SHEETS, table_points
from interdiction_gym.networks.readers.tables.rows import (
    Row,
    Table,
    check_column_count,
    marked_row,
    stripped_sample,
)
from interdiction_gym.networks.readers.values import MergedCell, TypedNumber, is_empty
from interdiction_gym.runtime import limits

_MOST_ROWS = 2**20  # Excel's own limit
_MOST_CELLS = 2**24
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\s[^<>]*/>)\s*</(?:\w+:)?c>")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)""")
_RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."


@dataclass
class _Sheet:
    hidden: bool
    rows: list[Row] = field(default_factory=list)
    # The addresses of formulas without a saved result, by the text that stands in for each in the rows.
    unsaved: dict[str, str] = field(default_factory=dict)
    first_formula: str | None = None  # the address of one with a saved result
    calculated: bool = False  # some formula's result is neither 0 nor blank

    def refuse_unsaved(self, cells: Iterable[Any]) -> None:
        if text := next(filter(self.unsaved.__contains__, cells), None):
            raise InputError(
                f"The cell {self.unsaved[text]} is a formula with no saved result. {_RECALCULATE}"
            )


class _CheckedColumns(dict[str, Sequence[Any]]):
    """Refuses a column with an unsaved formula when it is used, since any other does no harm."""

    def __init__(self, links: Links, title: str, sheet: _Sheet) -> None:
        super().__init__(links.cells)
        self.title, self.sheet = title, sheet

    def __getitem__(self, column: str) -> Sequence[Any]:
        cells = super().__getitem__(column)
        with _in_sheet(self.title):
            self.sheet.refuse_unsaved(cells)
        return cells


def parse_workbook(data: bytes, file_name: str, options: ReadOptions) -> Links:
    """The links of one sheet, with coordinates from a sheet named "nodes" if there is one."""
    _check_archive(data, file_name)
    sheets = _sheets(data, options)
    name = _choose_sheet(sheets, options)
    links = _sheet_links(name, sheets[name], options)
    if len(sheets) > 1 and options.sheet is None:
        links.notices.append(f"The links are taken from the sheet {name!r}. Choose another with --sheet.")
    for title, sheet in sheets.items():
        if title != name and title.strip().lower() in NODE_SHEETS:
            links.node_table = (f"the sheet {title!r}", table_points(_table(sheet.rows)))
            if address := next(iter(sheet.unsaved.values()), None):
                links.notices.append(
                    f"The cell {address} of the sheet {title!r} is a formula with no saved result, so "
                    f"coordinates may be missing. {_RECALCULATE}"
                )
    return links


@contextmanager
def _in_sheet(title: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the sheet {title!r}: {error}") from error


def _sheet_links(title: str, sheet: _Sheet, options: ReadOptions) -> Links:
    with _in_sheet(title):
        try:
            _, links = table_links(_table(sheet.rows), options)
        except InputError:
            sheet.refuse_unsaved(sheet.unsaved)  # the likeliest cause
            raise
        sheet.refuse_unsaved(chain(links.columns, links.nodes, links.tails, links.heads))
    if sheet.unsaved:
        links.cells = _CheckedColumns(links, title, sheet)
    if sheet.first_formula and not sheet.calculated:
        links.notices.append(
            f"Every formula in the sheet {title!r}, such as {sheet.first_formula}, has 0 or nothing as its "
            f"saved result, which is what some programs write in place of calculating. {_RECALCULATE}"
        )
    return links


def _check_archive(data: bytes, file_name: str) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        members = []
    names = [member.filename.lower() for member in members]
    if any(name.endswith(".shp") for name in names):
        raise refusal("shapefile", file_name)
    if "xl/workbook.xml" not in names:
        raise InputError(
            "This is a zip archive or a workbook, but no whole .xlsx file. Unpack it, or save the sheet as "
            "CSV or .xlsx."
        )
    # zipfile never unpacks more of a member than its declared size.
    if sum(member.file_size for member in members) > limits.MAX_WORKBOOK_BYTES:
        raise InputError(
            f"The workbook unpacks to more than {limits.MAX_WORKBOOK_BYTES / 2**20:g} MiB, which is the "
            "limit. Save the sheet as CSV."
        )
    if find_spec("openpyxl") is None:
        raise InputError(
            'Reading a workbook needs the excel extra. Run `pip install ".[excel]"` in the clone of '
            "interdiction-gym, or save the sheet as CSV."
        )


def _sheets(data: bytes, options: ReadOptions) -> dict[str, _Sheet]:
    """The sheets that hold anything, by title."""
    import openpyxl

    def load(results: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = [archive.read(name) for name in archive.namelist() if name.lower().endswith(".xml")]
        # openpyxl gives formulas or their results, so a book that has any is read twice. Nor does it tell
        # a text formula whose result is empty from one that has none.
        has_formulas = any(map(_FORMULA.search, parts))
        blanks_saved = not (has_formulas and any(map(_FORMULA_WITHOUT_VALUE.search, parts)))
        del parts
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not touch the values
            formulas = load(results=False) if has_formulas else None
            sheets = _read_book(load(results=True), formulas, blanks_saved, options.skip_lines or 0)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"The workbook is damaged ({error!s:.200}). Save it again, or as CSV.") from error
    return {title: sheet for title, sheet in sheets.items() if sheet.rows}


def _read_book(results: Any, formulas: Any, blanks_saved: bool, skipped: int) -> dict[str, _Sheet]:
    sheets: dict[str, _Sheet] = {}
    cell_count = 0
    for source in results.worksheets:
        sheet = sheets[source.title] = _Sheet(hidden=source.sheet_state != "visible")
        rows = _values(
            source, None if formulas is None else formulas[source.title], sheet, blanks_saved, skipped
        )
        width = 0
        for number, values in enumerate(rows, skipped + 1):
            cells = list(map(_cell_text, values))
            while cells and not cells[-1].strip():
                cells.pop()
            check_column_count(len(cells), number)
            if cells:
                sheet.rows.append(marked_row(number, cells))
            width, cell_count = max(width, len(cells)), cell_count + len(values)
            if number > _MOST_ROWS or max(cell_count, width * len(sheet.rows)) > _MOST_CELLS:
                raise InputError(
                    f"The workbook spans more than {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells, which is "
                    "the limit. Save the sheet as CSV."
                )
        with source._get_source() as part:  # openpyxl lists merged cells only if it loads the whole book
            _mark_merged(sheet.rows, width, map(bytes.decode, _MERGED.findall(part.read())))
    return sheets


def _mark_merged(rows: list[Row], width: int, blocks: Iterable[str]) -> None:
    """Mark the blanks that each block of merged cells covers with the value of its first cell."""
    from openpyxl.utils import range_boundaries

    lines, room = [row.line for row in rows], width * len(rows)
    for block in blocks:
        left, top, right, bottom = range_boundaries(block)
        covered, right = rows[bisect_left(lines, top) : bisect_right(lines, bottom)], min(right, width)
        if (room := room - len(covered) * max(right - left + 1, 0)) < 0:
            raise ValueError("its merged cells overlap")
        if not covered or covered[0].line != top or all(map(is_empty, covered[0].cells[left - 1 : left])):
            continue
        mark = MergedCell()
        mark.block = block
        for cells in (row.cells for row in covered):
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [cell or mark for cell in cells[left - 1 : right]]


def _values(
    results: Any, formulas: Any, sheet: _Sheet, blanks_saved: bool, skipped: int
) -> Iterator[Sequence[Any]]:
    """Each row's values. Notes in ``sheet`` what its formulas have saved."""
    results.reset_dimensions()  # some programs declare too few rows, and openpyxl would stop there
    if formulas is None:
        yield from islice(results.values, skipped, None)
        return
    formulas.reset_dimensions()
    for saved, written in islice(zip(results.rows, formulas.rows, strict=True), skipped, None):
        values = [cell.value for cell in saved]
        for at, cell in enumerate(written):
            if cell.data_type != "f":
                continue
            if values[at] is None and not (blanks_saved and saved[at].data_type == "str"):
                values[at] = f"(formula in {cell.coordinate})"
                sheet.unsaved[values[at]] = cell.coordinate
            else:
                sheet.first_formula = sheet.first_formula or cell.coordinate
                sheet.calculated |= values[at] is False or values[at] not in (None, 0, "0")
        yield values


def _cell_text(value: Any) -> str:
    return TypedNumber(value) if type(value) in (int, float) else "" if value is None else str(value)


def _table(rows: list[Row]) -> Table:
    """Rows of equal length, without the empty columns on the left."""
    start = min(next((at for at, cell in enumerate(row.cells) if cell), 0) for row in rows)
    width = max(len(row.cells) for row in rows)

    def padded() -> Iterator[Row]:
        return (row._replace(cells=row.cells[start:] + [""] * (width - len(row.cells))) for row in rows)

    return Table(padded, stripped_sample(padded()), ",", "Row {}", is_grid=True)


def _choose_sheet(sheets: dict[str, _Sheet], options: ReadOptions) -> str:
    if not sheets:
        raise InputError("The workbook holds no values. Check that it was saved in full.")
    if options.sheet is not None:
        for title in sheets:
            if title.strip().casefold() == options.sheet.strip().casefold():
                return title
        raise InputError(
            f"No sheet with values is named {options.sheet!r}. {suggestion(options.sheet, sheets)}"
        )
    others = [title for title in sheets if title.strip().lower() not in NODE_SHEETS] or list(sheets)
    # A sheet of one column holds notes.
    shown = [
        title
        for title in others
        if not sheets[title].hidden and any(row.cells[1:] for row in sheets[title].rows)
    ]
    if not shown and (hidden := next((title for title in others if sheets[title].hidden), None)):
        raise InputError(f"The sheet {hidden!r} is hidden, and no other holds links. Name it with --sheet.")
    headed = [title for title in shown if recognised_header(_table(sheets[title].rows).sample, ",", options)]
    found = headed or shown or others
    if len(found) > 1:
        raise InputError(f"The links could be in the sheets {', '.join(found[:12])}. Name one with --sheet.")
    return found[0]
