"""Where a table's links begin, below any title or lines of counts, and what its columns are called."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import columns
from interdiction_gym.networks.readers.nodes import whole_number
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.tables.rows import Row, Table, used_width, usual_width
from interdiction_gym.networks.readers.values import is_number

_FEWEST_ROWS = 10  # in a smaller table, a link's ends may well equal the counts by chance
_MOST_LINES = 3  # of counts, endpoints and the like


class Header(NamedTuple):
    names: tuple[str, ...]  # distinct; "1", "2", ... where the file gives none
    row: Row | None  # None if the file has no header
    first_line: int  # no link comes before this line


def find_header(sample: list[Row], separator: str, options: ReadOptions) -> Header:
    width = usual_width(sample)
    row = recognised_header(sample, separator, options)
    if row is not None:
        _check_nothing_above(sample, row)
    else:
        body = _without_title([row for row in sample if not row.comment], width)
        if width < 2 or not body:
            raise InputError(
                "This is no known network format, and not a table with a link on each row. Give at least "
                "a tail, a head and a cost on each line, separated by commas, semicolons, tabs or spaces."
            )
        if not _looks_like_names(body[0], body[1:]):
            return numbered_header(body)
        row = body[0]
    return Header(distinct_names(row.cells[: used_width(row)]), row, row.line + 1)


def numbered_header(body: list[Row]) -> Header:
    """For a table whose first row is already a link."""
    width = max(2, min(max(map(used_width, body)), usual_width(body)))
    return Header(distinct_names([""] * width), None, body[0].line)


def recognised_header(sample: list[Row], separator: str, options: ReadOptions) -> Row | None:
    """The first row that names a tail and a head column."""
    asked = {columns.plain(name) for name in (options.tail, options.head) if name and not name.isdigit()}
    width = usual_width(sample)
    for index, row in enumerate(sample):
        # Split at spaces, a title such as "Roads from Bern to Chur" holds the names too.
        if len(row.cells) < 2 or ((separator == " " or row.comment) and len(row.cells) != width):
            continue
        if asked and asked <= {columns.plain(cell) for cell in row.cells}:
            return row
        pairs = columns.end_pairs(row.cells)
        if pairs and not _is_link_between(pairs[0], row, sample[:index] + sample[index + 1 :]):
            return row
    return None


def distinct_names(cells: list[str]) -> tuple[str, ...]:
    names: dict[str, None] = {}
    seen: Counter[str] = Counter()
    for number, cell in enumerate(cells, 1):
        name = base = cell or str(number)
        while name in names:
            seen[base] += 1
            name = f"{base} ({seen[base] + 1})"
        names[name] = None
    return tuple(names)


def _is_link_between(pair: tuple[str, str], row: Row, others: list[Row]) -> bool:
    """Whether a row such as "Start,End,7" is a link between nodes that are named like columns."""
    if columns.plain(pair[0]) in columns.BUS_NAMES and _recurs(pair, row, others):
        return True  # Bus1 is as usual a name for a node as for a column
    rest = [cell for cell in row.cells if cell and cell not in pair]
    if rest:
        return all(map(is_number, rest)) and (len(rest) == 1 or _recurs(pair, row, others))
    return _recurs(pair, row, others)


def _recurs(names: tuple[str, ...], row: Row, others: list[Row]) -> bool:
    return any(name in other.cells for other in others if other.cells != row.cells for name in names)


def _without_title(rows: list[Row], width: int) -> list[Row]:
    for index, row in enumerate(rows):
        filled = [cell for cell in row.cells if cell]
        prose = len(row.cells) != width and not any(map(is_number, filled[:2]))
        if len(filled) > 1 and not (prose and not _recurs(tuple(filled[:2]), row, rows[index + 1 :])):
            return rows[index:]
    return []


def _looks_like_names(row: Row, later: list[Row]) -> bool:
    if any(map(is_number, row.cells)):
        # Some names may be numbers, such as years, but not those above numbered nodes.
        above_numbers = all(is_number(cell) for other in later for cell in other.cells[:2])
        return bool(later) and above_numbers and not any(map(is_number, row.cells[:2]))
    return not _recurs(tuple(cell for cell in row.cells[:2] if cell), row, later)


def _check_nothing_above(sample: list[Row], header: Row) -> None:
    """Sorting a sheet can move its header down, and the links above it are no title."""
    shapes = {_shape(row) for row in sample if row.line > header.line and any(map(is_number, row.cells))}
    for row in sample:
        if row.line < header.line and not row.comment and _shape(row) in shapes:
            raise InputError(
                f"Line {row.line} looks like a link, but the header is below it, on line {header.line}. "
                f"Move the header to the top, or pass --skip-lines {header.line - 1}."
            )


def _shape(row: Row) -> tuple[bool | None, ...]:
    return tuple(is_number(cell) if cell else None for cell in row.cells)


def skip_count_lines(table: Table, header: Header, options: ReadOptions) -> tuple[Header, list[str]]:
    """The header, moved below any such lines, and notices. Raises InputError where they may be links."""
    if options.skip_lines is not None:
        return header, []
    rows = [row for row in table.sample if not row.comment]
    body = [row for row in rows if row.line >= header.first_line]
    above = [row for row in rows if row.line < header.first_line and is_number(row.cells[0])]
    notices = [f"{_quote(table, row)} is a lone number, so it is skipped." for row in above]
    odd = _odd_lines(body)
    first, rest = body[0], body[len(odd) or 1 :]
    if not rest:
        return header, notices
    skip = f"--skip-lines {(odd[-1] if odd else first).line}"
    nodes_fit, links_fit, links = _compare_counts(table, first, rest)
    filled, usual = used_width(first), used_width(rest[0])
    # With all its separators in place, or with --drop-empty, an odd row may be a link with an empty cell.
    may_be_link = len(first.cells) == len(rest[0].cells) if filled >= 3 else options.drop_empty
    stands_out = (
        odd and not (may_be_link and 3 <= filled < usual) and all(map(is_number, first.cells[:filled]))
    )
    if links_fit and nodes_fit and (stands_out or links + 1 >= _FEWEST_ROWS):
        below = f", as is what follows above {table.place.format(rest[0].line).lower()}" * (len(odd) > 1)
        notices.append(
            f"{_quote(table, first)} counts the nodes and links, so it is skipped{below}. "
            "If it is a link, pass --skip-lines 0."
        )
        return numbered_header(rest), notices
    if odd and not may_be_link:
        cause = f"has no value in column {filled + 1}" if filled < usual else "is longer"
        raise InputError(
            f"{table.place.format(first.line)} {cause}, unlike the rows below it, so it may hold counts or "
            f"endpoints. If so, pass {skip}. If it is a link, correct it or pass --skip-lines 0."
        )
    if links_fit or nodes_fit or odd:
        notices.append(
            f"{_quote(table, first)} is read as a link, but may hold counts or endpoints. If so, pass {skip}."
        )
    return header, notices


def _odd_lines(body: list[Row]) -> list[Row]:
    """The first rows, if they alone have another number of cells than all the rest."""
    width = used_width(body[-1])
    odd = list(takewhile(lambda row: used_width(row) != width, body))
    rest = body[len(odd) :]
    alone = len(odd) <= min(_MOST_LINES, len(rest)) and all(used_width(row) == width for row in rest)
    return odd if alone else []


def _compare_counts(table: Table, first: Row, rest: list[Row]) -> tuple[bool, bool, int]:
    """Whether the first row's numbers fit as a count of nodes and of links, and how many links follow."""
    nodes, links = map(whole_number, [*first.cells, ""][:2])
    if nodes is None or links is None or _node_counts(iter(rest))[1] > max(nodes, links):
        return False, False, 0
    fitting, highest, found = _node_counts(row for row in table.rows() if row.line >= rest[0].line)
    if nodes == found and links in fitting:  # the links are counted first
        return True, True, found
    # Some files list each link both ways and count it once.
    links_fit = found in (links, 2 * links) and highest <= nodes
    return nodes in fitting and (links_fit or links > nodes), links_fit, found


def _node_counts(rows: Iterator[Row]) -> tuple[set[int], int, int]:
    """What a count of the nodes could be, the highest node, and the number of rows."""
    names: set[str] = set()
    found = 0
    for row in rows:
        if not row.comment:
            names.update(cell.strip() for cell in row.cells[:2])
            found += 1
    numbers = [number for number in map(whole_number, names) if number is not None]
    if len(numbers) < len(names):
        return {len(names)}, len(names), found
    return {max(numbers) + (min(numbers) == 0)}, max(numbers), found


def _quote(table: Table, row: Row) -> str:
    return f"{table.place.format(row.line)} ({' '.join(filter(None, row.cells))[:40]})"
