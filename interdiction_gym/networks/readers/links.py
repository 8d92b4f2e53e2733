"""The form that every format is parsed into, and the two ways into it: from rows and from records."""

from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers.columns import end_columns, kept_positions, with_numbers_named
from interdiction_gym.networks.readers.options import ReadOptions, flag_of
from interdiction_gym.networks.readers.values import Place, false_blank, read_numbers

Point = tuple[float, float]

UNSTATED_DIRECTION = (
    "The file does not say whether it is directed, so each link is one arc. "
    "Pass --undirected if links run both ways."
)


@dataclass
class Links:
    """A file's rows or a graph's edges, with values as they were written. A link becomes one arc or two."""

    columns: tuple[str, ...]  # every column or edge attribute
    cells: Mapping[str, Sequence[Any]]  # [links] for each column that could play a role
    place: Place
    tails: Sequence[Hashable] = ()  # [links], None where empty
    heads: Sequence[Hashable] = ()
    directed: bool | Sequence[bool] = True
    undirected_by: str | None = None  # the place above a table that calls it undirected
    nodes: Sequence[Hashable] = ()  # if they are listed apart from the links
    labels: Sequence[str | None] = ()  # second names of the listed nodes
    positions: Mapping[Hashable, Point] = field(default_factory=dict)
    source: Hashable | None = None
    target: Hashable | None = None
    numbered_nodes: bool = False  # the format allows no other names
    first_thru_node: int = 0  # TNTP: nodes with lower numbers are zones
    is_table: bool = False  # as opposed to a graph, which says itself which edges it has
    is_matrix: bool = False
    end_columns: tuple[str, ...] = ()  # those that the tails and heads were taken from
    usual_cost: str | None = None  # the column that the format gives this role
    separator: str | None = None  # between the cells of a table of text
    node_table: tuple[str, dict[str, Point]] | None = None  # a sheet's name, and its points by spelling
    notices: list[str] = field(default_factory=list)

    def take_ends(self, options: ReadOptions, usual: Sequence[str] = ()) -> None:
        """Fill in the tails and heads from the cells. ``usual`` is the pair that the format fixes."""
        options = with_numbers_named(self.columns, options) if self.is_table else options
        self.end_columns = end_columns(self.columns, options, usual)
        self.tails, self.heads = (self.cells[name] for name in self.end_columns)

    def numbers(self, column: str, options: ReadOptions, option: str) -> NDArray[np.float64]:
        """[links] a column's values, with NaN where it is empty. ``option`` would choose another column."""
        cells = self.cells[column]
        return read_numbers(cells, column, self.place, options.decimal, self.separator, flag_of(option))

    def refuse_false_blanks(self, column: str, used: NDArray[np.int64]) -> None:
        """For a column in which a blank has a meaning. ``used`` are the links that are not left out."""
        cells = self.cells[column]
        for link in used.tolist():
            if words := false_blank(cells[link]):
                raise InputError(f"{self.place(link)} has {column} {words}")


def links_from_rows(
    names: tuple[str, ...],
    rows: Iterable[tuple[int, Sequence[Any]]],
    options: ReadOptions,
    separator: str | None,
    place: str = "Line {}",
    keep: Iterable[int] = (),
) -> Links:
    """A table, still without its ends, from numbered rows that each have a cell for every name.

    ``keep`` gives the positions of columns whose role follows from their place and not their name.
    """
    kept = sorted({*kept_positions(names, options), *keep})
    cells: dict[str, list[Any]] = {names[position]: [] for position in kept}
    appends = [(position, cells[names[position]].append) for position in kept]
    numbers = array("q")
    for number, row in rows:
        numbers.append(number)
        for position, append in appends:
            append(row[position])
    return Links(names, cells, lambda link: place.format(numbers[link]), is_table=True, separator=separator)


def attribute_cells(
    records: Sequence[Mapping[Any, Any]],
    options: ReadOptions,
    skip: Iterable[str] = (),
    has_ends: bool = False,
) -> tuple[tuple[str, ...], dict[str, list[Any]]]:
    """The columns and cells of links that each carry their own attributes."""
    if (options.tail or options.head) and not has_ends:
        raise InputError("--tail and --head are for tables. A graph names its own ends, so leave them out.")
    keys = dict.fromkeys(chain.from_iterable(records))
    names = tuple(key for key in keys if isinstance(key, str) and key not in skip)
    kept = kept_positions(names, options)
    return names, {names[at]: [record.get(names[at]) for record in records] for at in kept}


def links_from_records(records: Sequence[Mapping[Any, Any]], options: ReadOptions, place: Place) -> Links:
    """A table whose rows each name their own columns, the ends among them."""
    links = Links(*attribute_cells(records, options, has_ends=True), place, is_table=True)
    if records:
        links.take_ends(options)
    return links


def count_notices(found: int, declared: int | None, where: str, commented_out: int = 0) -> list[str]:
    """Compare the links found with the number declared. Too few are the only sign of a cut-off file."""
    if declared is None or found <= declared <= found + commented_out:
        return []
    difference = f"There are {found:,} links, but {where} says {declared:,}."
    if found < declared:
        raise InputError(f"{difference} Get the file again if it was cut short, or else correct that number.")
    return [f"{difference} All are read."]
