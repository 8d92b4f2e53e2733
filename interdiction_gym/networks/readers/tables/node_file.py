"""Coordinates from a node file beside a network file, or from a sheet of nodes."""

import re
from collections.abc import Hashable, Iterable
from pathlib import Path

import numpy as np

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import plain
from interdiction_gym.networks.readers.decoding import check_row_count, read_text
from interdiction_gym.networks.readers.links import Links, Point
from interdiction_gym.networks.readers.nodes import AXES, tidy, whole_number
from interdiction_gym.networks.readers.tables.rows import Row, Table, rows_of, text_table
from interdiction_gym.networks.readers.values import coordinate, is_number

NODE_SHEETS = ("node", "nodes")
_LINK_WORD = re.compile(r"(?<![a-z])(?:net(?:work)?|links?|edges?|arcs?)(?![a-z])")
_IDS = ("nodeid", "node", "id", "osmid", "nodeno", "n", "name")


def add_coordinates(links: Links, path: Path | None, encoding: str | None) -> None:
    """Place the nodes, once they are named. A list of nodes that places none gets a notice."""
    if links.node_table is not None:
        origin, points = links.node_table
    elif path is not None and (node_file := _find_node_file(path)):
        origin = node_file.name
        try:
            points = _read_node_file(node_file, encoding)
        except InputError as error:
            links.notices.append(f"No coordinates were taken from {origin}. {error}")
            return
    else:
        return
    positions: dict[Hashable, Point] = {}
    for spelling, point in points.items():
        if not np.isnan(point[0] + point[1]):
            name = tidy(spelling)
            positions[name] = positions[whole_number(name)] = point
    positions.pop(None, None)
    if not positions:
        cause = "It needs a column of nodes, and numbers in columns such as x and y."
    elif positions.keys().isdisjoint(links.tails) and positions.keys().isdisjoint(links.heads):
        cause = f"None of its nodes, such as {next(iter(positions))!r}, is the end of a link."
    else:
        links.positions = positions
        return
    links.notices.append(f"No coordinates were taken from {origin}. {cause}")


def table_points(table: Table) -> dict[str, Point]:
    """Positions by the nodes' spelling. Empty if the table has no coordinates."""
    for row in table.sample:
        if named := _named_columns(row):
            return _points(table.rows(), named)
    first = next(filter(None, (_numbered_cells(row) for row in table.sample[:2] if not row.comment)), None)
    return _points(table.rows(), first) if first else {}


def _find_node_file(path: Path) -> Path | None:
    """NAME_node.tntp for NAME_net.tntp, node.csv for link.csv, NAME.co for NAME.gr, and the like."""
    name = Path(path.name.lower().removesuffix(".gz"))
    wanted = [f"{name.stem}.co"] if name.suffix == ".gr" else []
    for found in reversed(list(_LINK_WORD.finditer(name.stem))):
        before, after = name.stem[: found.start()], name.stem[found.end() :]
        suffixes = (name.suffix, ".csv", ".tntp")
        wanted += [f"{before}{word}{after}{suffix}" for suffix in suffixes for word in NODE_SHEETS]
    try:
        files = sorted(path.expanduser().parent.iterdir(), reverse=True) if wanted else []
        beside = {file.name.lower().removesuffix(".gz"): file for file in files}
        return next((beside[name] for name in wanted if name in beside and beside[name].is_file()), None)
    except OSError:
        return None


def _read_node_file(path: Path, encoding: str | None) -> dict[str, Point]:
    content = read_text(path, encoding).content
    if re.search(r"^v \S+ \S+ \S+", content[: 2**16], re.MULTILINE):  # DIMACS
        check_row_count(content)
        return _points((row for row in rows_of(content, " ") if row.cells[0] == "v"), (1, 2, 3))
    return table_points(text_table(content, lambda rows, _: any(map(_named_columns, rows))))


def _named_columns(row: Row) -> tuple[int, int, int] | None:
    names = [plain(cell) for cell in row.cells]
    for x, y in AXES:
        if x in names and y in names:
            node = next((names.index(name) for name in _IDS if name in names), 0)
            return node, names.index(x), names.index(y)
    return None


def _numbered_cells(row: Row) -> tuple[int, int, int] | None:
    """Where a row of just a node and two numbers has them."""
    filled = [at for at, cell in enumerate(row.cells) if cell not in ("", ";")]
    if len(filled) == 3 and all(is_number(row.cells[at].rstrip(";")) for at in filled[1:]):
        return filled[0], filled[1], filled[2]
    return None


def _points(rows: Iterable[Row], positions: tuple[int, int, int]) -> dict[str, Point]:
    node, x, y = positions
    return {
        row.cells[node]: (coordinate(row.cells[x].rstrip("; ")), coordinate(row.cells[y].rstrip("; ")))
        for row in rows
        if len(row.cells) > max(positions) and not row.comment
    }
