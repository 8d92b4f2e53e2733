"""Edge lists and GMNS link tables, separated by commas, semicolons, tabs, bars or spaces."""

from array import array
from collections.abc import Sequence

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import columns
from interdiction_gym.networks.readers.header import Header, find_header, recognised_header
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.rows import Row, find_separator, rows_of, sample_of, usual_width
from interdiction_gym.networks.readers.text import check_row_count
from interdiction_gym.networks.readers.values import read_flags


def parse_table(content: str, options: ReadOptions) -> Links:
    check_row_count(content)
    separator = find_separator(content, lambda rows, mark: bool(recognised_header(rows, mark, options)))
    sample = sample_of(content, separator)
    header = find_header(sample, separator, options)
    kept = columns.kept_positions(header.names, options)
    if header.row is None:
        kept = sorted({*kept, *range(min(len(header.names), 3))})
    cells: dict[str, list[str]] = {header.names[position]: [] for position in kept}
    lines = array("q")
    links = Links(header.names, cells, lambda link: f"Line {lines[link]}", separator=separator)

    width, padded_width = len(header.names), usual_width(sample)
    appends = [(position, cells[header.names[position]].append) for position in kept]
    short_lines = []
    for row in rows_of(content, separator):
        if row.line < header.first_line or row.comment or _repeats(row, header):
            continue
        if len(row.cells) != width:
            _check_width(row, width, padded_width, separator, last_is_read=width - 1 in kept)
            if len(row.cells) < width:
                short_lines.append(row.line)
        lines.append(row.line)
        for position, append in appends:
            append(row.cells[position] if position < len(row.cells) else "")
    if short_lines:
        links.notices.append(
            f"Line {short_lines[0]} has fewer than {width} cells ({len(short_lines):,} lines in all). "
            "The missing cells are taken to be the last ones, and empty."
        )
    if header.row is None:
        _assume_columns(links, options, header.first_line)
    _read_directions(links, options)
    return links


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


def _assume_columns(links: Links, options: ReadOptions, first_line: int) -> None:
    """Without a header, take three columns to be tail, head and cost. Any more leave too much open."""
    width = len(links.columns)
    if any(cell.startswith("{") for cell in links.cells.get("3", ())[:1]):
        raise InputError(
            "The links carry Python dictionaries. Save the graph with networkx.write_weighted_edgelist "
            "or write_graphml."
        )
    if options.tail or options.head or _counts_rows(links.cells["1"]):
        return
    links.usual_ends = ("1", "2")
    assumed = "columns 1 and 2 are read as tail and head"
    if width == 3 and options.cost is None:
        links.usual_cost = "3"
        assumed = "the columns are read as tail, head and cost"
    links.notices.append(
        f"There is no header, so line {first_line} is a link and {assumed}. "
        "Choose others by number with --tail, --head and --cost."
    )


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column runs 0, 1, 2, ... or 1, 2, 3, ..., as link ids do and tails hardly ever."""
    return len(cells) > 4 and any(
        all(cell.strip() == str(number) for number, cell in enumerate(cells, start)) for start in (0, 1)
    )


def _read_directions(links: Links, options: ReadOptions) -> None:
    if options.undirected:
        return
    if name := columns.only_column(links.columns, "directed"):
        links.directed = read_flags(links.cells[name], name, links.place, blank=True).tolist()
        return
    for name in links.columns:
        if columns.plain(name) == "type":  # Gephi's column
            kinds = [cell.strip().lower() for cell in links.cells[name]]
            if set(kinds) <= {"directed", "undirected", ""}:
                links.directed = [kind != "undirected" for kind in kinds]
        # Some tables with such a column list both directions anyway, so it cannot be acted on.
        elif columns.plain(name) in ("oneway", "twoway", "bidirectional", "undirected"):
            links.notices.append(
                f"The column {name!r} is not used: each row is one arc, from tail to head. For links that "
                "run both ways, put 0 in a column named 'directed', or pass --undirected."
            )
