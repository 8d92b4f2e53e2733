"""Which column plays which role, by the names that people and their tools give them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.options import ReadOptions

HOPS = "hops"

_END_WORDS = (
    "tail/head from/to source/target source/sink source/destination source/dest src/dst src/dest src/tgt "
    "start/end origin/destination origin/dest orig/dest init/term"
)
_END_FORMS = ("{}", "{}node", "{}nodeid", "{}nodeno", "{}id", "node{}", "{}vertex")
# Names come in pairs, since "source" or "end" alone may mean where the data came from or a date.
# fromnode is also what remains of from_node_id when a shapefile cuts it to ten letters.
_END_PAIRS = [
    *(
        (form.format(pair.split("/")[0]), form.format(pair.split("/")[1]))
        for pair in _END_WORDS.split()
        for form in _END_FORMS
    ),
    *[("fromnode", "tonodeid"), ("fromnodei", "tonodeid"), ("fnode", "tnode"), ("anode", "bnode")],
    *[("nodea", "nodeb"), ("node1", "node2"), ("u", "v"), ("i", "j")],
]
_TIMES = frozenset({"freeflowtime", "freeflow", "fftt", "fft", "fftime", "ftime"})
_COSTS = _TIMES | {
    "weight",
    "length",
    "len",
    "dist",
    "distance",
    "time",
    "traveltime",
    "traveltim",
    "duration",
}
_PLAIN_COSTS = frozenset({"cost", "costs", "arccost", "edgecost", "linkcost"})
_PROTECTED = frozenset({"protected", "isprotected", "isprotect", "fortified", "hardened"})
_ATTACKABLE = frozenset({"attackable", "interdictable", "interdicta", "blockable", "removable"})
_ROLES = _COSTS | _PLAIN_COSTS | _PROTECTED | _ATTACKABLE | {HOPS, "known", "directed", "type"}
_ENDS = frozenset(name for pair in _END_PAIRS for name in pair)
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]|[_ ](?:m|km|mi|ft|s|sec|min|h|hr|meters|miles|seconds|minutes)$")


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without letter case, punctuation or unit: "Free Flow Time (min)" becomes "freeflowtime"."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", name.strip().casefold()))


def matters(name: str, options: ReadOptions) -> bool:
    """Whether a column could be chosen for any role. Readers keep no others, which saves most memory."""
    asked = (options.tail, options.head, options.cost, options.protected)
    key = plain(name)
    return key in _ROLES or key in _ENDS or any(key == plain(other) for other in asked if other)


def kept_positions(columns: Sequence[str], options: ReadOptions) -> list[int]:
    """Where a table has the columns that matter."""
    options = with_numbers_named(columns, options)
    kept = [position for position, name in enumerate(columns) if matters(name, options)]
    check_few(len(kept))
    return kept


def check_few(kept: int) -> None:
    """Each kept column takes memory for every link, even where the file leaves it out."""
    if kept > 100:
        raise InputError(f"{kept:,} columns are named like a node, a cost or a flag. Remove some.")


def with_numbers_named(columns: Sequence[str], options: ReadOptions) -> ReadOptions:
    """The options with ``--cost 3`` turned into the third column's name, unless a column is named 3."""
    for role in ("tail", "head", "cost", "protected"):
        asked = getattr(options, role) or ""
        if re.fullmatch("[1-9][0-9]{0,5}", asked) and asked not in columns and int(asked) <= len(columns):
            options = replace(options, **{role: columns[int(asked) - 1]})  # type: ignore[arg-type]
    return options


def listing(columns: Sequence[str]) -> str:
    names = ", ".join(name[:40] for name in columns[:40]) + (", ..." if len(columns) > 40 else "")
    return f"The columns are: {names}." if columns else "The links have no attributes."


def named(columns: Sequence[str], asked: str, flag: str) -> str:
    """The column that a flag names: spelt exactly so, or else the only one spelt nearly so."""
    for spell in (str.strip, lambda name: name.strip().casefold(), plain):
        found = [name for name in columns if spell(name) == spell(asked)]
        # length_km must not be served from length_m.
        if spell is plain and _UNIT.search(asked.casefold()):
            found = [name for name in found if _letters(name) == _letters(asked)]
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
    return [
        (tail, head)
        for tail_name, head_name in _END_PAIRS
        for tail in by_plain.get(tail_name, [])[:2]
        for head in by_plain.get(head_name, [])[:2]
    ]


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
            f"Name them with --tail and --head. {listing(columns)}"
        )
    if pairs[0][0] == pairs[0][1]:
        raise InputError(f"--tail and --head both name {tail!r}. Name two different columns.")
    return pairs[0]


def cost_column(columns: Sequence[str], options: ReadOptions, usual: str | None = None) -> str | None:
    """The column of costs, or None for a cost of 1 on every arc, which must be asked for."""
    if options.cost is not None:
        if plain(options.cost) == HOPS and not any(plain(name) == HOPS for name in columns):
            return None
        return named(columns, options.cost, "--cost")
    if usual is not None:
        return usual
    if "cost" in columns and "cost (2)" not in columns:
        return "cost"
    found = _among(columns, _PLAIN_COSTS) or _among(columns, _COSTS)
    if len(found) == 1:
        return found[0]
    cause = f"The cost could be {' or '.join(found[:12])}" if found else "No column is named like a cost"
    raise InputError(
        f"{cause}. Choose a column with --cost NAME, or count arcs with --cost hops. {listing(columns)}"
    )


def free_flow_column(columns: Sequence[str]) -> str | None:
    found = _among(columns, _TIMES)
    return found[0] if len(found) == 1 else None


def protected_column(columns: Sequence[str], options: ReadOptions) -> tuple[str | None, bool]:
    """The column, and whether it says the opposite, as "attackable" does."""
    if options.protected is not None:
        found = [named(columns, options.protected, "--protected")]
    else:
        found = _among(columns, _PROTECTED | _ATTACKABLE)
    if len(found) > 1:
        raise InputError(
            f"Both {found[0]} and {found[1]} could mark protected arcs. Choose with --protected."
        )
    return (found[0], plain(found[0]) in _ATTACKABLE) if found else (None, False)


def only_column(columns: Sequence[str], name: str) -> str | None:
    found = _among(columns, frozenset({name}))
    if len(found) > 1:
        raise InputError(f"Both {found[0]} and {found[1]} could say which arcs are {name}. Rename one.")
    return found[0] if found else None


def _among(columns: Sequence[str], names: frozenset[str]) -> list[str]:
    return [name for name in columns if plain(name) in names]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
