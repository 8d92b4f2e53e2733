"""Coordinates from a node file beside a network file."""

import re
from collections.abc import Iterator
from pathlib import Path

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import plain
from interdiction_gym.networks.readers.links import Point
from interdiction_gym.networks.readers.positions import AXES
from interdiction_gym.networks.readers.rows import Row, find_separator, rows_of, sample_of
from interdiction_gym.networks.readers.text import check_row_count, read_text
from interdiction_gym.networks.readers.values import coordinate, is_number

_LINK_WORD = re.compile(r"(?<![a-z])(?:net|links?|edges?|arcs?)(?![a-z])")
_IDS = ("nodeid", "node", "id", "osmid", "nodeno", "n", "name")


def find_node_file(path: Path) -> Path | None:
    """NAME_node.tntp for NAME_net.tntp, node.csv for link.csv, NAME.co for NAME.gr, and the like."""
    name = Path(path.name.lower().removesuffix(".gz"))
    wanted = [f"{name.stem}.co"] if name.suffix == ".gr" else []
    if words := list(_LINK_WORD.finditer(name.stem)):
        before, after = name.stem[: words[-1].start()], name.stem[words[-1].end() :]
        suffixes = (name.suffix, ".csv", ".tntp")
        wanted += [f"{before}{word}{after}{suffix}" for suffix in suffixes for word in ("node", "nodes")]
    try:
        files = sorted(path.expanduser().parent.iterdir(), reverse=True) if wanted else []
        beside = {file.name.lower().removesuffix(".gz"): file for file in files}
        return next((beside[name] for name in wanted if name in beside and beside[name].is_file()), None)
    except OSError:
        return None


def read_node_file(path: Path, encoding: str | None) -> dict[str, Point]:
    """Positions by the nodes' spelling in the file. Empty if the file has no coordinates."""
    content = read_text(path, encoding).content
    check_row_count(content)
    if re.search(r"^v \S+ \S+ \S+", content[: 2**16], re.MULTILINE):  # DIMACS
        rows = (row._replace(cells=row.cells[1:]) for row in rows_of(content, " ") if row.cells[0] == "v")
        return _points(rows, (0, 1, 2))
    content = content.replace(";\n", "\n").rstrip("; \t")  # TNTP ends each line so
    separator = find_separator(content, lambda rows, _: any(map(_named_columns, rows)))
    sample = sample_of(content, separator)
    if named := next(filter(None, map(_named_columns, sample)), None):
        return _points(rows_of(content, separator), named)
    if not sample:
        raise InputError("Its rows cannot be split into cells.")
    first = [cell for cell in sample[0].cells if cell]
    if len(first) == 3 and all(map(is_number, first[1:])):
        return _points(rows_of(content, separator if sample[0].cells[0] else " "), (0, 1, 2))
    return {}


def _named_columns(row: Row) -> tuple[int, int, int] | None:
    names = [plain(cell) for cell in row.cells]
    for x, y in AXES:
        if x in names and y in names:
            node = next((names.index(name) for name in _IDS if name in names), 0)
            return node, names.index(x), names.index(y)
    return None


def _points(rows: Iterator[Row], positions: tuple[int, int, int]) -> dict[str, Point]:
    node, x, y = positions
    return {
        row.cells[node]: (coordinate(row.cells[x]), coordinate(row.cells[y]))
        for row in rows
        if len(row.cells) > max(positions) and not row.comment
    }
