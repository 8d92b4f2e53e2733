"""Lines of counts or endpoints above a table without a header, as benchmark files have them."""

from collections.abc import Iterator
from itertools import takewhile

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.header import Header, numbered_header
from interdiction_gym.networks.readers.names import whole_number
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.rows import Row, Table, used_width
from interdiction_gym.networks.readers.values import is_number

_FEWEST_ROWS = 10  # in a smaller table, a link's ends may well equal the counts by chance
_MOST_LINES = 3  # of counts, endpoints and the like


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
