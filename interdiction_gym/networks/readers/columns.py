"""The names of columns: how they are compared, which name the ends of a link, and what others can mean."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from interdiction_gym.errors import InputError, suggestion
from interdiction_gym.networks.readers.options import COLUMN_OPTIONS, ReadOptions, flag_of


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


class Role(NamedTuple):
    """The patterns match a whole name, as ``plain`` spells it."""

    option: str | None  # the field of ReadOptions that names the column
    meaning: str
    used: str = ""  # names that are taken unasked
    suspected: str = ""  # names that only get a notice, since they may mean something else

    def fits(self, name: str) -> bool:
        return _matches(self.used, name)

    def may_fit(self, name: str) -> bool:
        return self.fits(name) or _matches(self.suspected, name)


# Odd endings, as in "traveltim", are what remains when a shapefile cuts a name to ten letters.
_FREE_FLOW = "freeflow(time)?|fftt?|ff?time"
TWO_WAY = ("twoway", "bidirectional", "undirected")
_COSTS = "costs?|(arc|edge|link)cost"
_MEASURES = f"{_FREE_FLOW}|weight|len(gth)?|dist(ance)?|time|traveltime?|duration"
_ANY_COST = f"({_COSTS}|{_MEASURES})"
_REVERSE = "(reverse|rev|backward)"
_BLOCKING = "(block|interdict|attack|remov|destr|disrupt)[a-z]*"

COST = Role("cost", "costs", _COSTS)
MEASURE = Role("cost", "costs", _MEASURES)  # taken where no column of COST is usable
FREE_FLOW_TIME = Role("cost", "costs", _FREE_FLOW)  # what TNTP takes first
ATTACKABLE = Role(
    "protected", "arcs that are not protected", "attackable|interdicta(ble)?|blockable|removable"
)
PROTECTED = Role(
    "protected", "protected arcs", f"protected|isprotect(ed)?|fortified|hardened|{ATTACKABLE.used}"
)
KNOWN = Role(None, "known arcs", "known")
DIRECTION = Role(
    "direction", "directions", "directed|direction|type", "|".join(("dir", "dirflag", "oneway", *TWO_WAY))
)
REVERSE_COST = Role(
    "reverse_cost",
    "costs from head to tail",
    f"{_REVERSE}{_ANY_COST}|{_ANY_COST}{_REVERSE}|reverseco",
    f"rcost|{_ANY_COST}ba|ba{_ANY_COST}",
)
BLOCK_DELAY = Role(
    "block_delay",
    "delays of blocked arcs",
    "blockdelay",
    f".*(delay|penalt).*|blockdela|{_ANY_COST}?(increment|increase)|(added|extra){_ANY_COST}"
    f"|(blocked|interdicted|attacked){_ANY_COST}",
)
BLOCK_COST = Role(
    "block_cost",
    "costs of blocking",
    "blockcost",
    f"{_BLOCKING}(?<!ed)(costs?|resources?|budget|effort|weight)|cost(of|to)?{_BLOCKING}|resources?|interdicti",
)
OBSERVED_COST = Role(
    "observed_cost",
    "costs as the interdictor sees them",
    suspected=f"(obs|observed|perceived|estimated|noisy){_ANY_COST}|{_ANY_COST}?observed|observedc",
)
UPPER_COST = Role(
    "upper_cost",
    "upper costs",
    "uppercost",
    f"(upper|max|maximum|worst|worstcase){_ANY_COST}|{_ANY_COST}(upper|max|ub|upperbound)",
)
_ROLES: tuple[Role, ...] = (COST, MEASURE, PROTECTED, KNOWN, DIRECTION, REVERSE_COST)
_ROLES += (BLOCK_DELAY, BLOCK_COST, OBSERVED_COST, UPPER_COST)


def chosen_column(role: Role, columns: Sequence[str], options: ReadOptions) -> str | None:
    """The column that the role's flag names, or else the only one that has the role unasked."""
    if role.option and (asked := getattr(options, role.option)):
        return named(columns, asked, flag_of(role.option))
    found = list(filter(role.fits, columns))
    if len(found) > 1:
        remedy = f"Choose with {flag_of(role.option)}" if role.option else "Rename one"
        raise InputError(f"Both {found[0]} and {found[1]} could hold the {role.meaning}. {remedy}.")
    return found[0] if found else None


def unused_notices(role: Role, unused: Sequence[str]) -> list[str]:
    """A notice if any of these columns might have had the role."""
    found = list(filter(role.may_fit, unused))
    if not found or role.option is None:
        return []
    shown = ", ".join(map(repr, found[:8])) + (", ..." if len(found) > 8 else "")
    subject = (
        f"column {shown} is not used. If it" if len(found) == 1 else f"columns {shown} are not used. If one"
    )
    typed = found[0] if re.fullmatch(r"[\w.-]+", found[0]) else repr(found[0])
    return [f"The {subject} holds the {role.meaning}, pass {flag_of(role.option)} {typed}."]


def is_reverse_of(name: str, cost: str) -> bool:
    """Whether a column holds another's values for the way back, as in reverse_cost or time_ba and time_ab."""
    return bool(re.fullmatch(_reverse_pattern(letters(cost)), letters(name)))


@lru_cache(maxsize=4096)
def matters(name: str, options: ReadOptions) -> bool:
    """Whether a column's values could be needed. Readers keep no others, which saves most memory."""
    asked = {plain(column) for option in COLUMN_OPTIONS if (column := getattr(options, option))}
    if plain(name) in asked or plain(name) in END_NAMES or DIRECTION.may_fit(name):
        return True
    return any(role.fits(name) for role in _ROLES) or bool(options.cost and is_reverse_of(name, options.cost))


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
    for option in COLUMN_OPTIONS:
        asked = getattr(options, option) or ""
        if re.fullmatch("[1-9][0-9]{0,5}", asked) and asked not in columns and int(asked) <= len(columns):
            options = replace(options, **{option: columns[int(asked) - 1]})  # type: ignore[arg-type]
    return options


@lru_cache(maxsize=4096)
def _matches(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, plain(name)[:100]))


def _reverse_pattern(cost: str) -> str:
    forms = [f"{_REVERSE}{cost}", f"{cost}{_REVERSE}"]
    forms += ["reverseco"] if cost == "cost" else []
    forms += [f"{cost[:-2]}ba"] if cost.endswith("ab") else []
    forms += [f"ba{cost[2:]}"] if cost.startswith("ab") else []
    return "|".join(forms)
