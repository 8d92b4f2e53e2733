"""The shortest-path format of the ninth DIMACS challenge, and its form with endpoints and delays."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.decoding import check_arc_count, check_line_count, lines_of
from interdiction_gym.networks.readers.links import Links, count_notices, links_from_rows
from interdiction_gym.networks.readers.options import ReadOptions

_COLUMNS = ("tail", "head", "cost", "delay")


@dataclass
class _Problem:
    """What the lines other than arcs say."""

    arcs: int | None = None
    ends: dict[str, str] = field(default_factory=dict)  # by "s" and "t"


def parse_dimacs(content: str, options: ReadOptions) -> Links:
    check_arc_count(content.count("\na "))
    check_line_count(content)
    problem = _Problem()
    rows = _arc_rows(content, problem)
    first = list(islice(rows, 1))
    links = links_from_rows(_COLUMNS[: len(first[0][1]) if first else 3], chain(first, rows), options, " ")
    links.take_ends(options)
    links.numbered_nodes = True
    links.notices += count_notices(len(links.tails), problem.arcs, "the 'p sp' line")
    links.source, links.target = problem.ends.get("s"), problem.ends.get("t")
    for kind, node in problem.ends.items():
        if node not in links.tails and node not in links.heads:
            raise InputError(f"The line 'n {node[:40]} {kind}' names a node that no arc has. Correct it.")
    return links


def _arc_rows(content: str, problem: _Problem) -> Iterator[tuple[int, list[str]]]:
    """Fills in the problem on the way. The first arc says whether all have a delay."""
    width = 0
    for number, line in enumerate(lines_of(content), 1):
        kind, *words = line.split() or ["c"]
        kind = kind.lower()
        if kind == "a" and max(len(words), 3) in ((width,) if width else (3, 4)) and len(words) > 1:
            width = max(len(words), 3)
            yield number, words if len(words) == width else [*words, ""]
        elif kind == "p" and problem.arcs is None:
            problem.arcs = _declared_arcs(words, number)
            check_arc_count(problem.arcs)
        elif kind == "n" and len(words) == 2 and (end := words[1].lower()) in ("s", "t"):
            if problem.ends.setdefault(end, words[0]) != words[0]:
                raise InputError(f"Line {number} gives a second node the role {end!r}. Keep one.")
        elif kind[0] not in "c#" and (width or problem.arcs is not None or re.search(r"\d\s+\d", line)):
            # Anything else above the first arc is a title.
            form = " ".join(_COLUMNS[: width or 3]).upper()
            raise InputError(
                f"Line {number} is not of the form 'a {form}'. Correct it, or start it with 'c '."
            )


def _declared_arcs(words: list[str], number: int) -> int:
    if not re.fullmatch(r"sp [0-9]{1,18} [0-9]{1,18}", " ".join(words).lower()):
        raise InputError(
            f"Line {number} is not of the form 'p sp NODES ARCS'. Only shortest-path problems are read, as "
            "the numbers of other DIMACS problems are not costs. Correct the line, or save the arcs as CSV."
        )
    return int(words[2])
