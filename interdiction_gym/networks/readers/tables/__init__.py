"""Tables, as delimited text or in a sheet. Edge lists and GMNS are read here, and matrices in ``matrix``."""

import re
from collections.abc import Iterator, Sequence

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import kept_positions, plain
from interdiction_gym.networks.readers.links import Links, links_from_rows
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.tables.header import (
    Header,
    find_header,
    recognised_header,
    skip_count_lines,
)
from interdiction_gym.networks.readers.tables.matrix import matrix_links
from interdiction_gym.networks.readers.tables.rows import Row, Table, text_table, usual_width
from interdiction_gym.networks.readers.values import is_number

_TOTALS = frozenset({"total", "totals", "grandtotal", "sum", "summe", "gesamt"})
# KONECT writes "% sym posweighted", and SNAP "# Undirected graph: NAME".
_UNDIRECTED = re.compile(
    r"[#%]*(?:sym(?: \w+)?$|undirected(?:$|(?: \w+)? (?:graph|network)\b))", re.IGNORECASE
)


def parse_table(content: str, options: ReadOptions) -> tuple[str, Links]:
    table = text_table(content, lambda rows, separator: bool(recognised_header(rows, separator, options)))
    return table_links(table, options)


def table_links(table: Table, options: ReadOptions) -> tuple[str, Links]:
    """The name of the format (csv, gmns or matrix), and the links."""
    if matrix := matrix_links(table, options):
        return "matrix", matrix
    header = find_header(table.sample, table.separator, options)
    notices: list[str] = []
    if header.row is None:
        header, notices = skip_count_lines(table, header, options)
    by_place = range(min(len(header.names), 3)) if header.row is None else ()
    rows = _full_rows(table, header, options, notices)
    links = links_from_rows(header.names, rows, options, table.separator, table.place, by_place)
    links.take_ends(options, _assume_columns(links, options) if header.row is None else ())
    links.notices += notices
    for row in table.sample:
        above = row.line < (header.row.line if header.row else header.first_line)
        if above and _UNDIRECTED.match(" ".join(" ".join(row.cells).split())):
            links.undirected_by = table.place.format(row.line)
    return "gmns" if {"linkid", "tonodeid"} <= set(map(plain, links.columns)) else "csv", links


def _assume_columns(links: Links, options: ReadOptions) -> tuple[str, ...]:
    """The ends of a table without a header. Of just three columns, the last is the cost."""
    if options.tail or options.head or _counts_rows(links.cells["1"]):
        return ()
    if len(links.columns) == 3 and _has_relations(*(links.cells[name] for name in links.columns)):
        raise InputError(
            "There is no header, and column 3 holds nodes where column 2 does not, as in Cytoscape's SIF. "
            "If so, pass --tail 1 --head 3, and otherwise --tail 1 --head 2."
        )
    assumed = "columns 1 and 2 are read as tail and head"
    if len(links.columns) == 3 and options.cost is None:
        links.usual_cost = "3"
        assumed = "the columns are read as tail, head and cost"
    links.notices.append(
        f"There is no header, so {links.place(0).lower()} is a link and {assumed}. "
        "Choose others by number with --tail, --head and --cost."
    )
    return "1", "2"


def _has_relations(first: Sequence[str], second: Sequence[str], third: Sequence[str]) -> bool:
    """Whether rows read as "a road b": the middle words are no tails, but some of the last are."""
    tails = set(first)
    return tails.isdisjoint(second) and not all(map(is_number, tails.intersection(third)))


def _full_rows(
    table: Table, header: Header, options: ReadOptions, notices: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """The rows of links, with short ones filled up. Adds to ``notices`` at the end."""
    width, padded_width = len(header.names), usual_width(table.sample)
    last_is_read = width - 1 in kept_positions(header.names, options) or (not header.row and width <= 3)
    short_lines = []
    last = None
    for row in table.rows():
        if row.line < header.first_line or row.comment or _repeats(row, header):
            continue
        if len(row.cells) != width and not table.is_grid:
            _check_width(row, width, padded_width, table.separator, last_is_read)
            if len(row.cells) < width:
                short_lines.append(row.line)
                row.cells.extend([""] * (width - len(row.cells)))
        last = row
        yield row.line, row.cells
    if last and not _TOTALS.isdisjoint(map(plain, last.cells[:3])):
        notices.append(
            f"{table.place.format(last.line)} is read as a link, but looks like a row of totals. "
            "If it is one, remove it."
        )
    if short_lines:
        notices.append(
            f"Line {short_lines[0]} has fewer than {width} cells ({len(short_lines):,} lines in all). "
            "The missing cells are taken to be the last ones, and empty."
        )


def _repeats(row: Row, header: Header) -> bool:
    """Whether this is the header again, as in files that were joined."""
    if header.row is None or row.cells[0].strip() != header.row.cells[0]:
        return False
    return [cell.strip() for cell in row.cells] == header.row.cells


def _check_width(row: Row, width: int, padded_width: int, separator: str, last_is_read: bool) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    if len(row.cells) < width:
        if separator != " ":
            return
    elif not any(map(str.strip, row.cells[width:])) and (last_is_read or len(row.cells) <= padded_width):
        return
    advice = {
        ",": "Put quotes around any value that holds a comma, such as a decimal comma",
        " ": "Spaces cannot mark an empty cell or be part of a name, so separate the cells with commas",
    }.get(separator, "Correct the row, or name every column in the header")
    raise InputError(
        f"Line {row.line} has {len(row.cells)} cells, but the table has {width} columns. {advice}."
    )


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column runs 0, 1, 2, ... or 1, 2, 3, ..., as link ids do and tails hardly ever."""
    return len(cells) > 4 and any(
        all(cell.strip() == str(number) for number, cell in enumerate(cells, start)) for start in (0, 1)
    )
