"""Cost matrices: telling one from an edge list, and reading it from a table or an array.

The entry in row i and column j is the cost of the arc from node i to node j.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.decoding import check_arc_count
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.nodes import tidy
from interdiction_gym.networks.readers.options import BLANK, ReadOptions
from interdiction_gym.networks.readers.tables.header import recognised_header
from interdiction_gym.networks.readers.tables.rows import SAMPLE_ROWS, Row, Table, used_width
from interdiction_gym.networks.readers.values import (
    false_blank,
    is_empty,
    is_infinite,
    is_number,
    is_zero,
    read_numbers,
    stored_value,
)

AMBIGUOUS = (
    "This is square with a zero or empty diagonal, so it could be a cost matrix as well as a list of links. "
    "Pass --matrix for a matrix, or name the columns of a list, as in --cost 3 or --tail 1 --head 2."
)


class _Layout(NamedTuple):
    body: list[Row]  # the sample's rows of costs
    heads: list[str] | None  # the labels above the columns
    has_row_labels: bool


def matrix_links(table: Table, options: ReadOptions) -> Links | None:
    """None if the table is no matrix. Without labels on both sides it is one only on request."""
    rows = list(dropwhile(_is_title, (row for row in table.sample if not row.comment)))
    if not options.matrix and (
        options.tail or options.head or len(rows) < 3 or recognised_header(rows, table.separator, options)
    ):
        return None
    if len(rows) < 2:
        raise InputError("A matrix has at least two rows of costs. Check the file, or leave out --matrix.")
    complete = len(table.sample) < SAMPLE_ROWS
    layouts = _layouts(rows)
    labelled = next((layout for layout in layouts if _labels_agree(layout, complete)), None)
    if labelled and _is_plain_to_see(rows):
        return _read(table, labelled, options)
    square = next((layout for layout in layouts if _has_empty_diagonal(layout, complete)), None)
    if options.matrix and labelled is layouts[1]:  # a first row one cell short holds no costs
        return _read(table, labelled, options)
    if options.matrix:
        return _read(table, square or labelled or _by_first_cells(rows, layouts), options)
    if square and (options.cost is None or options.cost.lower() == "hops"):
        raise InputError(AMBIGUOUS)
    if not rows[0].cells[0] and options.cost is None:
        _refuse_mislabelled(layouts[0], complete)
    return None


def _refuse_mislabelled(layout: _Layout, complete: bool) -> None:
    """Numbers under a blank corner, with some label on both sides, are a matrix whose labels do not agree."""
    tails, heads = {tidy(row.cells[0]) for row in layout.body}, set(layout.heads or ())
    odd = sorted(tails ^ heads if complete else tails - heads)
    shared = set(map(str.casefold, tails)) & set(map(str.casefold, heads))
    if odd and shared and all(_is_cost_row(row, 1) for row in layout.body):
        raise InputError(
            f"This looks like a cost matrix, but {odd[0][:40]!r} labels only a row or only a column. Label "
            "both sides alike, pass --matrix to read it as it is, or for a list of links --tail and --head."
        )


def _is_title(row: Row) -> bool:
    return used_width(row) == 1 and (len(row.cells) == 1 or not is_number(row.cells[0]))


def _layouts(rows: list[Row]) -> list[_Layout]:
    """With labels on both sides (with a corner cell, and without), above alone, and nowhere."""
    top = [tidy(cell) for cell in rows[0].cells[: used_width(rows[0])]]
    return [
        _Layout(rows[1:], top[1:], True),
        _Layout(rows[1:], top, True),
        _Layout(rows[1:], top, False),
        _Layout(rows, None, False),
    ]


def _labels_agree(layout: _Layout, complete: bool) -> bool:
    """Whether the rows are labelled as the columns are, as far as the sample shows."""
    if not layout.has_row_labels or layout.heads is None:
        return False
    tails = {tidy(row.cells[0]) for row in layout.body}
    if len(tails) < len(layout.body) or not tails <= set(layout.heads):
        return False
    return len(tails) == len(layout.heads) or not complete


def _is_plain_to_see(rows: list[Row]) -> bool:
    """A first row such as "0,1,2" or "s,1,2" may be a link, even if rows that start with 1 and 2 follow."""
    corner, *labels = rows[0].cells[: max(used_width(rows[0]), 1)]
    named = not all(map(is_number, labels)) or (len(labels) > 2 and not is_number(corner))
    return not corner or (named and all(_is_cost_row(row, 1) for row in rows[1:]))


def _has_empty_diagonal(layout: _Layout, complete: bool) -> bool:
    if layout.has_row_labels:
        return False
    side = len(layout.body) if complete else len(layout.heads or layout.body[0].cells)
    if side < len(layout.body) or (
        layout.heads is not None and not len(layout.heads) == len(set(layout.heads)) == side
    ):
        return False
    return max(len(row.cells) for row in layout.body) >= side and all(
        used_width(row) <= side
        and _is_cost_row(row, 0)
        and all(is_zero(cell) or is_empty(cell) or is_infinite(cell) for cell in row.cells[at : at + 1])
        for at, row in enumerate(layout.body)
    )


def _is_cost_row(row: Row, start: int) -> bool:
    return all(is_number(cell) or is_empty(cell) for cell in row.cells[start:])


def _by_first_cells(rows: list[Row], layouts: list[_Layout]) -> _Layout:
    """The layout of a matrix that only the flag shows to be one."""
    with_corner, _, above_alone, bare = layouts
    if not rows[0].cells[0] or not all(
        _is_cost_row(row._replace(cells=row.cells[:1]), 0) for row in rows[1:]
    ):
        return with_corner
    return bare if _is_cost_row(rows[0], 0) else above_alone


def _read(table: Table, layout: _Layout, options: ReadOptions) -> Links:
    def rows() -> Iterator[Row]:
        return (row for row in table.rows() if row.line >= layout.body[0].line and not row.comment)

    labels = [(row.line, tidy(row.cells[0])) for row in rows()]
    heads = layout.heads or [str(node) for node in range(len(labels))]
    tails = [label for _, label in labels] if layout.has_row_labels else heads
    widest = max(len(row.cells) for row in layout.body)
    if len(tails) != len(labels) or (layout.heads is None and widest < len(labels)):
        raise InputError(
            f"The matrix has {len(labels):,} rows but {widest:,} columns. Make it square, or label its rows "
            "and columns with the nodes. A row of blanks is not counted, so put 0 on the diagonal."
        )
    if "" in tails or "" in heads:
        raise InputError("A row or a column of the matrix has no label. Give each the name of its node.")
    if len(tails) * len(heads) > 4 * len(heads) ** 2 + 10**6:
        raise InputError(
            f"{len(tails):,} rows are too many for a matrix of {len(heads):,} columns. Check it."
        )
    start = int(layout.has_row_labels)
    costs, notices = _costs(table, rows(), [line for line, _ in labels], heads, start, options)
    links = dense_links(costs, tails, heads, options)
    links.notices += notices
    if layout.heads is None:
        links.notices.append("The matrix has no labels, so its nodes are numbered from 0.")
    elif set(tails) != set(heads):
        links.notices.append(
            "The rows and columns of the matrix name different nodes. Check that it is whole."
        )
    return links


def _costs(
    table: Table, rows: Iterator[Row], lines: list[int], heads: list[str], start: int, options: ReadOptions
) -> tuple[NDArray[np.float64], list[str]]:
    """The costs and any notice. Distinct cells are parsed once, together, as they share a decimal mark."""
    codes = np.zeros((len(lines), len(heads)), np.int32)
    distinct: dict[str | float, int] = {"": 0}
    for at, row in enumerate(rows):
        cells = row.cells[start:]
        # Between spaces, a short row is in place only in a lower triangle.
        shifted = table.separator == " " and len(cells) not in (len(heads), at, at + 1)
        if shifted or any(map(str.strip, cells[len(heads) :])):
            raise InputError(
                f"{table.place.format(row.line)} has {len(cells):,} costs, but the matrix has "
                f"{len(heads):,} columns. Give one for each, with inf for a missing arc."
            )
        cells = list(map(stored_value, cells[: len(heads)])) if table.is_grid else cells[: len(heads)]
        codes[at, : len(cells)] = [distinct.setdefault(cell, len(distinct)) for cell in cells]
        check_arc_count(len(distinct) // 2)

    def place(code: int) -> str:
        row, column = np.argwhere(codes == code)[0]
        return f"{table.place.format(lines[row])}, under {heads[column]!r},"

    notices = (
        f"{place(code)} has the cost {words} It is read as no arc."
        for cell, code in distinct.items()
        if (words := false_blank(cell))
    )
    costs = read_numbers(list(distinct), "the cost", place, options.decimal, table.separator, None)
    return costs[codes], list(islice(notices, 1))


def has_empty_diagonal(costs: NDArray[np.float64]) -> bool:
    diagonal = costs.diagonal()
    return bool(((diagonal == 0) | ~np.isfinite(diagonal)).all())


def dense_links(
    costs: NDArray[np.float64], tails: Sequence[Hashable], heads: Sequence[Hashable], options: ReadOptions
) -> Links:
    """``costs`` is [tails, heads], with NaN or infinity for no arc."""
    absent = np.isnan(costs) | (costs == np.inf)
    loops = _loops(tails, heads)
    # A blank triangle only spares the writer half of a symmetric matrix, and marks nothing.
    blank = np.isnan(costs) & ~loops
    marked = ((costs == np.inf) & ~loops).any() or (np.triu(blank).any() and np.tril(blank).any())
    absent |= loops & (costs == 0)
    if options.missing_arc is not None and options.missing_arc != BLANK:
        absent |= costs == float(options.missing_arc)
    elif not marked and options.missing_arc is None and (zeros := (costs == 0) & ~absent).any():
        row, column = np.unravel_index(zeros.argmax(), zeros.shape)
        raise _ambiguous_zero(tails[row], heads[column])
    check_arc_count(absent.size - int(absent.sum()))
    rows, columns = np.nonzero(~absent)
    return _links(rows, columns, costs[rows, columns], tails, heads, options)


def sparse_links(
    rows: NDArray[np.int64],
    columns: NDArray[np.int64],
    costs: NDArray[np.float64],
    size: int,
    options: ReadOptions,
) -> Links:
    """From the stored entries. A zero among them is an arc to scipy's csgraph, or left by arithmetic."""
    present = ~np.isnan(costs) & (costs != np.inf) & ((costs != 0) | (rows != columns))
    if options.missing_arc is not None and options.missing_arc != BLANK:
        present &= costs != float(options.missing_arc)
    elif options.missing_arc is None and (zeros := present & (costs == 0)).any():
        raise _ambiguous_zero(int(rows[zeros.argmax()]), int(columns[zeros.argmax()]))
    return _links(rows[present], columns[present], costs[present], range(size), range(size), options)


def _ambiguous_zero(tail: Hashable, head: Hashable) -> InputError:
    return InputError(
        f"The matrix has 0 from {tail!r} to {head!r}, which could mean no arc or an arc that costs nothing. "
        f"Pass --missing-arc 0 for the first, or --missing-arc {BLANK} for the second."
    )


def _loops(tails: Sequence[Hashable], heads: Sequence[Hashable]) -> NDArray[np.bool_]:
    column_of = {node: column for column, node in enumerate(heads)}
    if len(column_of) < len(heads) or len(set(tails)) < len(tails):
        raise InputError("The matrix has two rows or two columns of one name. Give each node its own.")
    return np.array([column_of.get(node, -1) for node in tails])[:, None] == np.arange(len(heads))


def _links(
    rows: NDArray[np.int64],
    columns: NDArray[np.int64],
    costs: NDArray[np.float64],
    row_nodes: Sequence[Hashable],
    column_nodes: Sequence[Hashable],
    options: ReadOptions,
) -> Links:
    tails, heads = [row_nodes[row] for row in rows.tolist()], [column_nodes[at] for at in columns.tolist()]
    if (costs < 0).any():
        link = int((costs < 0).argmax())
        raise InputError(
            f"The matrix has {costs[link]:g} from {tails[link]!r} to {heads[link]!r}, but a cost cannot be "
            f"negative. If that marks a missing arc, pass --missing-arc={costs[link]:g}."
        )
    links = Links(
        ("cost",),
        {"cost": costs.tolist()},
        place=lambda link: f"The entry from {tails[link]!r} to {heads[link]!r}",
        tails=tails,
        heads=heads,
        nodes=list(dict.fromkeys([*row_nodes, *column_nodes])),
        is_matrix=True,
    )
    if options.missing_arc is None and (zeros := int((costs == 0).sum())):
        links.notices.append(
            f"The matrix marks missing arcs by blanks or inf, so its {zeros:,} zeros off the diagonal are "
            "arcs that cost nothing. If they are missing too, pass --missing-arc 0."
        )
    if len(rows) and not options.undirected and ((rows <= columns).all() or (rows >= columns).all()):
        links.notices.append(
            "Only one triangle of the matrix is filled, and each entry is one arc, from its row to its "
            "column. Pass --undirected if links run both ways."
        )
    return links
