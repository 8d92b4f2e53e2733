"""The TNTP format of the Transportation Networks collection."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import columns
from interdiction_gym.networks.readers.columns import FREE_FLOW_TIME
from interdiction_gym.networks.readers.decoding import check_arc_count, check_row_count, lines_of
from interdiction_gym.networks.readers.links import Links, count_notices, links_from_rows
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.tables.header import distinct_names
from interdiction_gym.networks.readers.values import is_number

_STANDARD = [
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
]
_METADATA = re.compile(r"\s*<([^>]{1,60})>(.*)")
_NAME = re.compile(
    r"(?:free flow time|speed limit|link type|\S+(?: node\b)?)(?: ?\([^()]*\))?", re.IGNORECASE
)


def parse_tntp(content: str, options: ReadOptions) -> Links:
    check_row_count(content)
    numbered = enumerate(lines_of(content), 1)
    metadata, header, first = _preamble(numbered)
    declared = _count(metadata, "NUMBER OF LINKS")
    check_arc_count(declared or 0)
    start = [first, *islice(numbered, 100)]
    names = _column_names(header, [line for _, line in start if _is_link(line)])
    ends = columns.end_pairs(names)[0]
    times = list(filter(FREE_FLOW_TIME.fits, names))
    cost = times[0] if len(times) == 1 else names[4] if _is_standard(names) else None
    commented_out: list[int] = []
    rows = _link_rows(chain(start, numbered), len(names), commented_out)
    links = links_from_rows(names, rows, options, " ", keep=[names.index(cost)] if cost else [])
    links.take_ends(options, ends)
    links.usual_cost, links.numbered_nodes = cost, True
    links.notices += count_notices(len(links.tails), declared, "<NUMBER OF LINKS>", len(commented_out))
    links.first_thru_node = _count(metadata, "FIRST THRU NODE") or 0
    if not metadata:
        links.notices.append(
            "There is no <FIRST THRU NODE> line or other metadata, so no node is read as a zone."
        )
    return links


def _link_rows(
    numbered: Iterator[tuple[int, str]], width: int, commented_out: list[int]
) -> Iterator[tuple[int, list[str]]]:
    """Adds the line of each link that is commented out to ``commented_out``."""
    for number, line in numbered:
        fields = _words(line)
        if not fields or fields[0].startswith("~"):
            if _is_link(line.replace("~", " ")):
                commented_out.append(number)
        elif len(fields) == width or len(fields := _tab_cells(line, width)) == width:
            yield number, fields
        else:
            raise InputError(
                f"Line {number} has {len(_words(line))} values, but the table has {width} columns. "
                "Complete it, or start it with ~ to leave it out."
            )


def _preamble(numbered: Iterator[tuple[int, str]]) -> tuple[dict[str, str], list[str], tuple[int, str]]:
    """The metadata, the header's names if there are any, and the first link's line."""
    metadata: dict[str, str] = {}
    header: list[str] = []
    for number, line in numbered:
        if found := _METADATA.match(line):
            key = " ".join(found[1].upper().replace("_", " ").replace("THROUGH", "THRU").split())
            metadata[key] = found[2].partition("~")[0].strip(" \t;")
            if key == "TOTAL OD FLOW":
                raise InputError("This is a table of trips. Give the network, usually NAME_net.tntp.")
        elif _is_link(line):
            return metadata, header, (number, line)
        elif "THRU NODE" in line.upper() and not line.lstrip().startswith("~"):
            raise InputError(f"Line {number} is damaged. Write it as <FIRST THRU NODE> and a number.")
        else:
            header = _header_names(line) or header
    raise InputError("No line holds a link, as numbers set apart by tabs or spaces. Get the file again.")


def _header_names(line: str) -> list[str]:
    line = line.strip().strip("~; \t")
    names = [name.strip() for name in line.split("\t") if name.strip()]
    if len(names) < 3:
        names = _NAME.findall(line[:10_000])
    # In a comment such as "flows from zones to nodes" the two words are not neighbours.
    adjacent = any(names.index(tail) + 1 == names.index(head) for tail, head in columns.end_pairs(names))
    return names if adjacent else []


def _column_names(header: list[str], sample: list[str]) -> tuple[str, ...]:
    expected = header or _STANDARD
    width = len(expected)
    widths = Counter(width if len(_words(line)) == width else len(_tab_cells(line, width)) for line in sample)
    if width not in widths:
        width = widths.most_common(1)[0][0]
        # Real headers run names together or omit the last ones. The first five never move.
        if width < 5 or not _is_standard(tuple(expected)):
            raise InputError(
                f"The rows have {width} values, not the {len(expected)} of {', '.join(expected[:20])}. "
                "Give the network (usually NAME_net.tntp), with a header that names every column."
            )
    return distinct_names((expected + [""] * width)[:width])


def _is_standard(names: tuple[str, ...]) -> bool:
    return len(names) >= 5 and columns.plain(names[3]) == "length" and names[:2] in columns.end_pairs(names)


def _is_link(line: str) -> bool:
    words = _words(line)
    return len(words) >= 3 and words[0][0] != "~" and 2 * sum(map(is_number, words)) > len(words)


def _words(line: str) -> list[str]:
    return line.partition(";")[0].split() if _ends_once(line) else line.split()


def _ends_once(line: str) -> bool:
    """Whether only a comment follows the semicolon. A second link there must not be lost."""
    return line.partition(";")[2].lstrip(" \t;")[:1] in ("", "~")


def _tab_cells(line: str, width: int) -> list[str]:
    """The cells between tabs, which show an empty cell where splitting at white space hides it."""
    body = line.partition(";")[0]
    if "\t" not in body.strip() or not _ends_once(line):
        return _words(line)
    cells = [cell.strip() for cell in body.lstrip(" ").removeprefix("\t").split("\t")]
    if cells[-1] == "" and ";" in line:  # the tab before the semicolon
        cells.pop()
    while len(cells) > width and cells[-1] == "":
        cells.pop()
    return cells


def _count(metadata: dict[str, str], key: str) -> int | None:
    if key not in metadata:
        return None
    if not re.fullmatch("[0-9]{1,18}", metadata[key]):
        raise InputError(f"<{key}> is {metadata[key][:40]!r}. Write a whole number there.")
    return int(metadata[key])
