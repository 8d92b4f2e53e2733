"""The shortest-path format of the ninth DIMACS challenge."""

import re
from array import array

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.links import Links, count_notices
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.text import check_arc_count, lines_of

_COLUMNS = ("tail", "head", "cost")


def parse_dimacs(content: str, options: ReadOptions) -> Links:
    check_arc_count(content.count("\na "))
    tails, heads, costs = [], [], []
    lines = array("q")
    declared = None
    for number, line in enumerate(lines_of(content), 1):
        words = line.split()
        kind = words[0].lower() if words else "c"
        if kind == "a" and len(words) in (3, 4):
            lines.append(number)
            tails.append(words[1])
            heads.append(words[2])
            costs.append(words[3] if len(words) == 4 else "")
        elif kind == "p" and declared is None:
            declared = _declared_arcs(words, number)
            check_arc_count(declared)
        elif kind[0] not in "c#" and (lines or declared is not None or re.search(r"\d\s+\d", line)):
            # Anything else above the first arc is a title.
            raise InputError(
                f"Line {number} is not of the form 'a TAIL HEAD COST'. Correct it, or start it with 'c '."
            )
    return Links(
        _COLUMNS,
        dict(zip(_COLUMNS, (tails, heads, costs), strict=True)),
        place=lambda link: f"Line {lines[link]}",
        numbered_nodes=True,
        separator=" ",
        notices=count_notices(len(lines), declared, "the 'p sp' line"),
    )


def _declared_arcs(words: list[str], number: int) -> int:
    if not re.fullmatch(r"p sp [0-9]{1,18} [0-9]{1,18}", " ".join(words).lower()):
        raise InputError(
            f"Line {number} is not of the form 'p sp NODES ARCS'. Only shortest-path problems are read, as "
            "the numbers of other DIMACS problems are not costs. Correct the line, or save the arcs as CSV."
        )
    return int(words[3])
