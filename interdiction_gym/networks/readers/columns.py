"""The names of columns: how they are compared, and which of them name the ends of a link."""

import re
from collections.abc import Sequence
from functools import lru_cache

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.options import ReadOptions


def _pairs(words: str, forms: Sequence[str] = ("{}",)) -> list[tuple[str, str]]:
    halves = [pair.split("/") for pair in words.split()]
    return [(form.format(tail), form.format(head)) for tail, head in halves for form in forms]


_END_WORDS = (
    "tail/head from/to source/target source/sink source/destination source/dest src/dst src/dest src/tgt "
    "start/end origin/destination origin/dest orig/dest init/term"
)
_END_FORMS = ("{}", "{}node", "{}nodeid", "{}nodeno", "{}id", "node{}", "{}vertex")
# Names come in pairs, since "source" or "end" alone may mean where the data came from or a date.
# fromnode is also what remains of from_node_id when a shapefile cuts it to ten letters.
_END_PAIRS = [
    *_pairs(_END_WORDS, _END_FORMS),
    *_pairs("fromnode/tonodeid fromnodei/tonodeid fnode/tnode anode/bnode nodea/nodeb node1/node2 u/v i/j"),
]
# The names in power grids, which count only in a table that has none of the above.
_BUS_PAIRS = [
    *_pairs("from/to", ("{}bus", "{}busid", "{}busno", "{}busnum", "{}busnumber", "bus{}")),
    *_pairs("fbus/tbus startbus/endbus bus0/bus1 bus1/bus2 busa/busb busi/busj"),
]
BUS_NAMES = frozenset(name for pair in _BUS_PAIRS for name in pair)
END_NAMES = BUS_NAMES.union(*_END_PAIRS)
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]|[_ ](?:m|km|mi|ft|s|sec|min|h|hr|meters|miles|seconds|minutes)$")


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without letter case, punctuation or unit: "Free Flow Time (min)" becomes "freeflowtime"."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name.strip().casefold()))


def letters(name: str) -> str:
    """Like ``plain``, but with the unit."""
    return re.sub(r"[\W_]", "", name.casefold())


def listing(columns: Sequence[str]) -> str:
    names = ", ".join(name[:40] for name in columns[:40]) + (", ..." if len(columns) > 40 else "")
    return f"The columns are: {names}." if columns else "The links have no attributes."


def named(columns: Sequence[str], asked: str, flag: str) -> str:
    """The column that a flag names: spelt exactly so, or else the only one spelt nearly so."""
    for spell in (str.strip, lambda name: name.strip().casefold(), plain):
        found = [name for name in columns if spell(name) == spell(asked)]
        # length_km must not be served from length_m.
        if spell is plain and _UNIT.search(asked.casefold()):
            found = [name for name in found if letters(name) == letters(asked)]
        if len(found) > 1:
            raise InputError(f"{flag} {asked} fits {len(found)} columns. Give one exactly. {listing(found)}")
        if found:
            return found[0]
    hint = suggestion(asked, columns[:1000])
    hint = f" {hint}" if hint.startswith("Did") else ""
    raise InputError(f"{flag} names the column {asked!r}, but there is none.{hint} {listing(columns)}")


def end_pairs(columns: Sequence[str]) -> list[tuple[str, str]]:
    """Every pair of columns that is named like a tail and a head."""
    by_plain: dict[str, list[str]] = {}
    for name in columns:
        by_plain.setdefault(plain(name), []).append(name)

    def present(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
        return [
            (tail, head)
            for tail_name, head_name in pairs
            for tail in by_plain.get(tail_name, [])[:2]
            for head in by_plain.get(head_name, [])[:2]
        ]

    return present(_END_PAIRS) or present(_BUS_PAIRS)


def end_columns(columns: Sequence[str], options: ReadOptions, usual: Sequence[str] = ()) -> tuple[str, str]:
    """The tail and head columns. ``usual`` is the pair that the format puts in a fixed place."""
    tail = options.tail and named(columns, options.tail, "--tail")
    head = options.head and named(columns, options.head, "--head")
    pairs = [(usual[0], usual[1])] if usual else end_pairs(columns)
    if tail and head:
        pairs = [(tail, head)]
    pairs = [pair for pair in pairs if tail in (None, pair[0]) and head in (None, pair[1])]
    if len(pairs) != 1:
        raise InputError(
            "Cannot tell which columns hold the ends of each link. "
            f"Name them with --tail and --head, or pass --matrix for a cost matrix. {listing(columns)}"
        )
    if pairs[0][0] == pairs[0][1]:
        raise InputError(f"--tail and --head both name {tail!r}. Name two different columns.")
    return pairs[0]
