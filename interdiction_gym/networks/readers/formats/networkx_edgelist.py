"""What ``networkx.write_edgelist`` writes by default: two nodes and a dictionary on each line.

networkx's reader would reorder the edges, give no line numbers, and fail on the numpy values that it writes.
"""

import ast
import re
from array import array
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.decoding import check_row_count, lines_of
from interdiction_gym.networks.readers.links import UNSTATED_DIRECTION, Links, attribute_cells
from interdiction_gym.networks.readers.options import ReadOptions

_NODE = r"\([^()]*\)|[^\s,;]+"  # a tuple, as in networkx's grids, or a word
_ENDS = re.compile(rf"({_NODE})[\s,;]+({_NODE})")
_LONGEST_DICTIONARY = 2**16  # Python's parser takes hundreds of bytes for each character


def parse_networkx_edgelist(content: str, options: ReadOptions) -> Links:
    check_row_count(content)
    tails, heads, records = [], [], []
    lines = array("q")
    for number, line in enumerate(map(str.strip, lines_of(content)), 1):
        if line and not line.startswith("#"):
            start, brace, rest = line.partition("{")
            ends, record = _ends(start), _dictionary(brace + rest)
            if ends is None or record is None:
                raise InputError(
                    f"Line {number} is not two nodes and a dictionary, as in 1 2 {{'weight': 3}}. "
                    "Correct it, or save the graph with networkx.write_graphml."
                )
            tails.append(ends[0])
            heads.append(ends[1])
            records.append(record)
            lines.append(number)
    return Links(
        *attribute_cells(records, options),
        place=lambda link: f"Line {lines[link]}",
        tails=tails,
        heads=heads,
        notices=[] if options.undirected else [UNSTATED_DIRECTION],
    )


def _ends(text: str) -> tuple[str, ...] | None:
    text = text.strip(" \t,;")
    if found := _ENDS.fullmatch(text):
        return found.groups()
    return next((tuple(cells) for mark in "\t;," if len(cells := text.split(mark)) == 2), None)


def _dictionary(text: str) -> dict[Any, Any] | None:
    """Parsed, never evaluated."""
    try:
        tree = ast.parse(text, mode="eval").body if len(text) <= _LONGEST_DICTIONARY else None
        if not isinstance(tree, ast.Dict) or None in tree.keys:
            return None
        record = dict(zip(map(_value, tree.keys), map(_value, tree.values), strict=True))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    return record if len(record) == len(tree.keys) else None


def _value(node: Any) -> Any:
    """A constant, or the one in np.float64(2.5). Anything else, such as inf or -1, is kept as text."""
    if isinstance(node, ast.Call) and len(node.args) == 1 and ast.unparse(node.func).startswith("np."):
        node = node.args[0]
    if isinstance(node, ast.Constant):
        return node.value
    return {"np.True_": True, "np.False_": False}.get(text := ast.unparse(node), text)
