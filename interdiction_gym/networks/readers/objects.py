"""Links from Python objects: graphs, DataFrames, matrices and lists. Nodes keep their own types."""

import reprlib
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import end_pairs
from interdiction_gym.networks.readers.decoding import check_arc_count
from interdiction_gym.networks.readers.links import (
    Links,
    attribute_cells,
    links_from_records,
    links_from_rows,
)
from interdiction_gym.networks.readers.nodes import position_of
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.tables.header import distinct_names
from interdiction_gym.networks.readers.tables.matrix import (
    AMBIGUOUS,
    dense_links,
    has_empty_diagonal,
    sparse_links,
)
from interdiction_gym.runtime import limits


def object_links(source: Any, options: ReadOptions) -> tuple[str, Links]:
    """The name of the form (graph, matrix or table), and the links."""
    if is_a(source, "networkx", "Graph"):
        return "graph", graph_links(source, options)
    if is_a(source, "scipy.sparse", "sparray") or is_a(source, "scipy.sparse", "spmatrix"):
        return "matrix", _sparse_links(source, options)
    if is_a(source, "pandas", "DataFrame"):
        return _frame_links(source, options)
    if isinstance(source, np.ndarray):
        return _array_links(source, options)
    # A set has no order, and so would give other arc ids in each run.
    if isinstance(source, Iterable) and not isinstance(source, dict | bytes | bytearray | set | frozenset):
        return _list_links(list(islice(source, limits.MAX_ARCS + 1)), options)
    raise InputError(
        f"A {type(source).__name__} is not a network. Give a file or its path, a networkx graph, "
        "a DataFrame, a list of (tail, head, cost), or a numpy or scipy matrix."
    )


def is_a(value: object, module: str, name: str) -> bool:
    """Like isinstance, without the import: if the library is not loaded, nothing is of its type."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def graph_links(graph: Any, options: ReadOptions) -> Links:
    edges = list(iter(graph.edges(data=True)))  # without iter, list would walk the graph again for its length
    links = _edge_links(edges, options)
    links.directed, links.nodes = graph.is_directed(), list(graph)
    links.positions = {node: position_of(data) for node, data in graph.nodes(data=True) if data}
    links.source, links.target = graph.graph.get("source"), graph.graph.get("target")
    return links


def _edge_links(edges: Sequence[Sequence[Any]], options: ReadOptions) -> Links:
    """From (tail, head, attributes)."""
    tails, heads, records = zip(*edges, strict=True) if edges else ((), (), ())
    return Links(
        *attribute_cells(records, options),
        place=lambda link: f"The edge {tails[link]!r} -> {heads[link]!r}",
        tails=tails,
        heads=heads,
    )


def _sparse_links(matrix: Any, options: ReadOptions) -> Links:
    _check_square(matrix.shape)
    check_arc_count(max(matrix.shape[0], matrix.nnz))
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    return sparse_links(entries.row, entries.col, _costs(entries.data, options), matrix.shape[0], options)


def _array_links(array: NDArray[Any], options: ReadOptions) -> tuple[str, Links]:
    """A square array is a matrix, unless it may be three links. Any other has a link on each row."""
    if array.dtype.names:
        check_arc_count(array.size)
        return "table", _table_links(array.dtype.names, array.ravel().tolist(), options)
    if array.ndim != 2:
        raise InputError(f"The array has shape {array.shape}. Give a square matrix, or a link on each row.")
    square = array.shape[0] == array.shape[1] and not _names_columns(options) and not _holds_text(array)
    if not (square or options.matrix):
        check_arc_count(len(array))
        _check_side(array.shape[1])
        return "table", _table_links(None, array.tolist(), options)
    _check_square(array.shape)
    _check_side(len(array))
    costs = _costs(array, options)
    if len(array) == 3 and not options.matrix and not has_empty_diagonal(costs):
        raise InputError(
            "A 3 by 3 array could be a cost matrix or three links. Pass --matrix for a matrix, or --cost 3 "
            "for rows of tail, head and cost."
        )
    return "matrix", dense_links(costs, range(len(array)), range(len(array)), options)


def _frame_links(frame: Any, options: ReadOptions) -> tuple[str, Links]:
    check_arc_count(len(frame))
    if 1 < len(frame) == frame.shape[1] - 1 and set(map(str, frame.iloc[:, 0])) == set(frame.columns[1:]):
        frame = frame.set_index(frame.columns[0])  # a matrix from read_csv without index_col
    names, numbered = list(map(str, frame.columns)), list(frame.columns) == list(range(frame.shape[1]))
    # After read_csv, the index holds numbers where the columns hold their text.
    labelled = len(frame) == len(names) and set(map(str, frame.index)) == set(names)
    if numbered and list(frame.index) == list(range(len(frame))) and (labelled or not options.matrix):
        return _array_links(_frame_values(frame), options)
    if options.matrix or (labelled and not _names_columns(options)):
        _check_side(max(frame.shape))
        by_text = {str(node): _node(node) for node in frame.index}
        heads = [by_text.get(str(node), _node(node)) for node in frame.columns]
        tails = list(map(_node, frame.index))
        if is_a(frame.index, "pandas", "RangeIndex") and not labelled:
            _check_square(frame.shape)
            tails = heads
        return "matrix", dense_links(_costs(_frame_values(frame), options), tails, heads, options)
    if any(frame.index.names) and not end_pairs(names):  # OSMnx keeps u and v in the index
        frame = frame.reset_index(allow_duplicates=True)
        names, numbered = list(map(str, frame.columns)), False
    return "table", _table_links(None if numbered else names, _frame_values(frame).tolist(), options)


def _frame_values(frame: Any) -> NDArray[Any]:
    """Python objects, so that a column of floats does not round long ids. None where a value is missing."""
    values = frame.astype(object).to_numpy(copy=True)
    values[frame.isna().to_numpy(dtype=bool)] = None
    return values


def _list_links(rows: list[Any], options: ReadOptions) -> tuple[str, Links]:
    check_arc_count(len(rows))
    if all(isinstance(row, Mapping) for row in rows):
        return "table", _with_nodes(links_from_records(rows, options, "Row {}".format))
    for number, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or not 2 <= len(row) == len(rows[0]):
            raise InputError(f"Row {number} is {reprlib.repr(row)}. Give (tail, head, cost) on every row.")
    if options.matrix:
        return _array_links(np.array(rows, dtype=object), options)
    if len(rows[0]) == 3 and all(isinstance(row[2], Mapping) for row in rows):
        return "table", _with_nodes(_edge_links(rows, options))
    if not isinstance(rows[0], tuple) and not _names_columns(options) and _looks_like_matrix(rows):
        raise InputError(AMBIGUOUS)
    fields = getattr(rows[0], "_fields", ())  # of a named tuple
    named = end_pairs(fields) or (fields and _names_columns(options))
    return "table", _table_links(fields if named else None, rows, options)


def _looks_like_matrix(rows: list[Any]) -> bool:
    try:
        return len(rows) == len(rows[0]) > 2 and has_empty_diagonal(np.array(rows, dtype=np.float64))
    except (TypeError, ValueError, OverflowError):
        return False


def _table_links(names: Sequence[str] | None, rows: list[Any], options: ReadOptions) -> Links:
    """Without names, the columns are 1, 2, ..., and the first two are the ends."""
    columns = distinct_names([""] * len(rows[0]) if names is None and rows else list(names or ()))
    by_place = range(min(len(columns), 3)) if names is None else ()
    links = links_from_rows(columns, enumerate(rows), options, None, "Row {}", by_place)
    if rows:
        links.take_ends(
            options, columns[:2] if names is None and len(columns) > 1 and not options.tail else ()
        )
    links.usual_cost = "3" if names is None and len(columns) == 3 else None
    return _with_nodes(links)


def _with_nodes(links: Links) -> Links:
    links.tails, links.heads = list(map(_node, links.tails)), list(map(_node, links.heads))
    return links


def _node(value: Any) -> Hashable:
    """None for a missing node. An array or a column with a gap turns the node 7 into 7.0."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return None if np.isnan(value) else int(value) if value.is_integer() else value
    try:
        hash(value)
    except TypeError:
        raise InputError(
            f"{reprlib.repr(value)} cannot name a node. Give a number, text or a tuple."
        ) from None
    return None if isinstance(value, str) and not value.strip() else value


def _costs(array: NDArray[Any], options: ReadOptions) -> NDArray[np.float64]:
    """Floats, with NaN for no arc where an entry is masked, None or False."""
    if array.dtype == bool or (array.dtype == object and array.size and isinstance(array.flat[0], bool)):
        if options.cost is None:
            raise InputError("The matrix holds True and False, not costs. Count arcs with --cost hops.")
        return np.where(array, 1.0, np.nan)
    try:
        if array.dtype.kind not in "iufO":
            raise TypeError(f"its type is {array.dtype}")
        return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The matrix holds more than numbers ({error}). Write inf for no arc.") from error


def _holds_text(array: NDArray[Any]) -> bool:
    """Whether the first row has names in it, as a link between named nodes does."""
    return array.dtype.kind in "SUO" and any(isinstance(value, str | bytes) for value in array[:1].flat)


def _names_columns(options: ReadOptions) -> bool:
    return bool(options.tail or options.head or (options.cost or "").isdigit())


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"The matrix has shape {shape}. Give a square one, with a row and a column per node."
        )


def _check_side(side: int) -> None:
    if side > limits.MAX_COLUMNS:
        raise InputError(
            f"The matrix has {side:,} rows or columns, but the limit is {limits.MAX_COLUMNS:,}. "
            "Give a scipy sparse matrix or a list of links."
        )
