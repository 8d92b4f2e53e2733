"""An evaluation's results, and their JSON and CSV files."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from interdiction_gym.errors import InputError, check_choice
from interdiction_gym.evaluation.games import Result, result_of
from interdiction_gym.evaluation.summaries import ALL, Games, Summary, summarise
from interdiction_gym.evaluation.tables import as_text, text_tables
from interdiction_gym.evaluation.text import TextTable, csv_text, html_table
from interdiction_gym.extras import require_library
from interdiction_gym.files import StrPath, check_writable, read_json, write_file

if TYPE_CHECKING:
    import pandas

FORMAT = 2  # results in which no game is repeated over draws are written as format 1

_CSV_FIELDS = (
    "evader",
    "interdictor",
    "loss",
    "regret",
    "time_stability",
    "lower_bound",
    "optimal",
    "seconds",
    "error",
)
_GAME_COLUMNS = ("instance", "setting", *_CSV_FIELDS, "best_known")


def check_results_path(path: StrPath, overwrite: bool) -> None:
    if Path(path).suffix.lower() not in (".json", ".csv"):
        raise InputError(f"Cannot tell the format of {path}. End the name in .json or .csv.")
    check_writable(path, overwrite)


@dataclass(frozen=True, repr=False)
class Evaluation:
    """What ``evaluate`` returns. It prints as tables, and ``summary`` gives one row of them."""

    instances: list[str]  # names
    evaders: list[str]  # with each run of a method under a name of its own
    interdictors: list[str]
    games: list[Result]  # with the greedy evader's, which every comparison needs
    groups: list[str]  # by instance: its setting
    best_known: list[float] | None  # by instance, where a suite's best-known plans apply
    settings: dict[str, Any]  # enough to repeat it
    versions: dict[str, str] = field(compare=False)

    def __repr__(self) -> str:
        return as_text(self.tables())

    def _repr_html_(self) -> str:
        return "".join(map(html_table, self.tables()))

    def methods(self, seat: str = "evaders") -> dict[str, list[str]]:
        """Each row of the tables, with the names of its runs. A single player is her own only run."""
        check_choice("seat", seat, ("evaders", "interdictors"))
        rows: dict[str, list[str]] = {}
        for name in getattr(self, seat):
            rows.setdefault(self.settings.get(seat, {}).get(name, {}).get("method", name), []).append(name)
        return rows

    def tables(self) -> list[TextTable]:
        described = self.settings.get("evaders", {}).items()
        yardsticks = {each.get("method", name) for name, each in described if each.get("clairvoyant")}
        labels = {name: f"{name} (clairvoyant)" for name in yardsticks if "clairvoyant" not in name}
        shown = [replace(each, evader=labels.get(each.evader, each.evader)) for each in self.summaries]
        return list(text_tables(shown, self.groups, self.settings["tie_rule"]))

    def results(self, evader: str, interdictor: str | None = None) -> list[Result]:
        """This evader's games, by instance. The interdictor is by default the first."""
        interdictor = interdictor or self.interdictors[0]
        check_choice("evader", evader, [*self.evaders, "greedy"])
        check_choice("interdictor", interdictor, self.interdictors)
        return [game for game in self.games if (game.evader, game.interdictor) == (evader, interdictor)]

    @property
    def losses(self) -> dict[str, list[float | None]]:
        """By evader and instance, against the first interdictor. A failed game's is None.

        A method with several runs is here too, with their mean.
        """
        losses = {evader: [game.loss for game in self.results(evader)] for evader in self.evaders}
        for method, runs in self.methods().items():
            if method not in losses:
                by_instance = zip(*(losses[run] for run in runs), strict=True)
                losses[method] = [None if None in each else float(np.mean(each)) for each in by_instance]
        return losses

    @property
    def failures(self) -> list[Result]:
        """The games in which a player raised or broke a rule, each with its ``error``."""
        return [game for game in self.games if game.error is not None]

    def summary(self, evader: str, interdictor: str | None = None, setting: str = ALL) -> Summary:
        """One row of the tables. Either name may be that of a method, or of one of its runs."""
        check_choice("setting", setting, {ALL, *self.groups})
        interdictor = interdictor or next(iter(self.methods("interdictors")))
        hers = self.methods().get(evader, [evader])
        his = self.methods("interdictors").get(interdictor, [interdictor])
        own, greedy = self._games_in(setting, hers, his), self._games_in(setting, ["greedy"], his)
        return summarise(
            (setting, evader, interdictor), own, greedy, self.best_known if his == ["greedy"] else None
        )

    def _games_in(self, setting: str, evaders: list[str], interdictors: list[str]) -> Games:
        games = np.array([[self.results(her, him) for him in interdictors] for her in evaders], object)
        return games[..., [setting in (ALL, group) for group in self.groups]]

    @cached_property
    def summaries(self) -> list[Summary]:
        """The rows of the tables: for each setting if there are several, and then for all."""
        settings = list(dict.fromkeys(self.groups))
        return [
            self.summary(evader, interdictor, setting)
            for setting in (*(settings if len(settings) > 1 else ()), ALL)
            for interdictor in self.methods("interdictors")
            for evader in self.methods()
        ]

    @property
    def _format(self) -> int:
        return FORMAT if "draws" in self.settings else 1

    def as_dict(self) -> dict[str, Any]:
        derived = {"losses": self.losses, "summaries": [asdict(summary) for summary in self.summaries]}
        stored = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {"format": self._format, **derived, **stored, "games": [vars(game) for game in self.games]}

    def to_frame(self, rows: str = "games") -> "pandas.DataFrame":
        """A pandas frame with a row for each of the "games", or for each of the "summaries"."""
        check_choice("rows", rows, ("games", "summaries"))
        require_library("pandas", "to_frame")
        import pandas

        if rows == "summaries":
            return pandas.DataFrame(map(asdict, self.summaries))
        frame = pandas.DataFrame(map(self._row, self.games), columns=_GAME_COLUMNS)
        for seat in ("evader", "interdictor"):
            methods = {run: method for method, runs in self.methods(f"{seat}s").items() for run in runs}
            frame[f"{seat}_method"] = [methods.get(name, name) for name in frame[seat]]
        return frame.astype(
            dict.fromkeys(("loss", "regret", "time_stability", "lower_bound", "best_known"), float)
        )

    def save(self, path: StrPath, *, overwrite: bool = False) -> None:
        """Write the results as JSON, or as CSV with a row for each game, by the name's ending."""
        check_results_path(path, overwrite)
        as_json = Path(path).suffix.lower() == ".json"
        write_file(path, json.dumps(self.as_dict()) + "\n" if as_json else self._csv(), overwrite=overwrite)

    def _row(self, game: Result) -> tuple[Any, ...]:
        best = self.best_known[game.instance] if self.best_known else None
        measures = (getattr(game, name) for name in _CSV_FIELDS)
        return self.instances[game.instance], self.groups[game.instance], *measures, best

    def _csv(self) -> str:
        repeat = self._format, json.dumps(self.settings), json.dumps(self.versions)
        rows = ((*self._row(game), *repeat) for game in self.games)
        return csv_text((*_GAME_COLUMNS, "format", "settings", "versions"), rows)

    @classmethod
    def load(cls, path: StrPath) -> "Evaluation":
        """Read what ``save`` wrote as JSON. Raises InputError for any other file."""
        content = read_json(path, "results", 1, FORMAT)
        try:
            stored = {name: content[name] for name in cls.__dataclass_fields__}
            stored["games"] = list(map(result_of, content["games"]))
            loaded = cls(**stored)
            if loaded.losses != content["losses"] or len(loaded.summaries) != len(content["summaries"]):
                raise ValueError("its losses are not those of its games")
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"{path} is damaged or holds no results ({error!r}). Restore it from a copy."
            ) from error
        return loaded
