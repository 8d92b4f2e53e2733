"""Cost matrices: the entry in row i and column j is the cost of the arc from node i to node j."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.links import Links
from interdiction_gym.networks.readers.options import BLANK, ReadOptions
from interdiction_gym.networks.readers.text import check_arc_count

AMBIGUOUS = (
    "This is square with a zero or empty diagonal, so it could be a cost matrix as well as a list of links. "
    "Pass --matrix for a matrix, or name the columns of a list, as in --cost 3 or --tail 1 --head 2."
)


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
