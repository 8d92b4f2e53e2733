"""Sheets of .xlsx workbooks, through openpyxl. Formulas give their saved results and are never run."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import islice
from typing import Any

from interdiction_gym import limits
from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.foreign import refusal
from interdiction_gym.networks.readers.header import recognised_header
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.node_file import NODE_SHEETS, table_points
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.rows import Row, Table, check_column_count, marked_row, stripped_sample
from interdiction_gym.networks.readers.table import table_links

_MOST_ROWS = 2**20  # Excel's own limit
_MOST_CELLS = 2**24


def parse_workbook(data: bytes, file_name: str, options: ReadOptions) -> Links:
    """The links of one sheet, with coordinates from a sheet named "nodes" if there is one."""
    _check_archive(data, file_name)
    tables = _tables(data, options)
    name = _choose_sheet(tables, options)
    try:
        _, links = table_links(tables[name], options)
    except InputError as error:
        raise InputError(f"In the sheet {name!r}: {error}") from error
    if len(tables) > 1 and options.sheet is None:
        links.notices.append(f"The links are taken from the sheet {name!r}. Choose another with --sheet.")
    for title, table in tables.items():
        if title != name and title.strip().lower() in NODE_SHEETS:
            links.node_table = (f"the sheet {title!r}", table_points(table))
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


def _tables(data: bytes, options: ReadOptions) -> dict[str, Table]:
    """The sheets that hold anything, by title."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not touch the values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            values = _values(book, options.skip_lines or 0)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"The workbook is damaged ({error!s:.200}). Save it again, or as CSV.") from error
    return {title: _table(rows) for title, rows in values.items() if rows}


def _values(book: Any, skipped: int) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    cell_count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows, and openpyxl would stop there
        rows = sheets[sheet.title] = []
        width = 0
        for number, values in enumerate(islice(sheet.values, skipped, None), skipped + 1):
            cells = ["" if value is None else str(value) for value in values]
            while cells and not cells[-1].strip():
                cells.pop()
            check_column_count(len(cells), number)
            if cells:
                rows.append(marked_row(number, cells))
            width, cell_count = max(width, len(cells)), cell_count + len(values)
            if number > _MOST_ROWS or max(cell_count, width * len(rows)) > _MOST_CELLS:
                raise InputError(
                    f"The workbook spans more than {_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells, which is "
                    "the limit. Save the sheet as CSV."
                )
    return sheets


def _table(rows: list[Row]) -> Table:
    """Rows of equal length, without the empty columns on the left."""
    start = min(next((at for at, cell in enumerate(row.cells) if cell), 0) for row in rows)
    width = max(len(row.cells) for row in rows)

    def padded() -> Iterator[Row]:
        return (row._replace(cells=row.cells[start:] + [""] * (width - len(row.cells))) for row in rows)

    return Table(padded, stripped_sample(padded()), ",", "Row {}", is_grid=True)


def _choose_sheet(tables: dict[str, Table], options: ReadOptions) -> str:
    if not tables:
        raise InputError(
            "The workbook holds no values. If its cells are formulas, open it and save it again."
        )
    if options.sheet is not None:
        for title in tables:
            if title.strip().casefold() == options.sheet.strip().casefold():
                return title
        raise InputError(
            f"No sheet with values is named {options.sheet!r}. {suggestion(options.sheet, tables)}"
        )
    others = [title for title in tables if title.strip().lower() not in NODE_SHEETS] or list(tables)
    found = [title for title in others if recognised_header(tables[title].sample, ",", options)] or others
    if len(found) > 1:
        raise InputError(f"The links could be in the sheets {', '.join(found[:12])}. Name one with --sheet.")
    return found[0]
