"""An evaluation's results, and their JSON and CSV files."""

import csv
import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from interdiction_gym.errors import InputError, check_choice, require_library
from interdiction_gym.evaluation.games import Result, result_of
from interdiction_gym.evaluation.summaries import ALL, Games, Summary, summarise
from interdiction_gym.evaluation.tables import as_text, text_tables
from interdiction_gym.evaluation.text import TextTable, csv_text, csv_value, html_table
from interdiction_gym.evaluation.workloads import LISTED, stream_index
from interdiction_gym.runtime.files import StrPath, check_writable, read_json, write_file

if TYPE_CHECKING:
    import pandas

FORMAT = 3  # with a feedback rule. Others are written as 2 if games are repeated over draws, and else as 1

_FIGURES = ("loss", "regret", "time_stability", "lower_bound")
_CSV_FIELDS = ("evader", "interdictor", *_FIGURES, "optimal", "seconds", "error")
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
    # By setting: its "distinct" instances, and a generator's networks "drawn" and "kept", with any "notes".
    sampling: dict[str, dict[str, Any]] = field(compare=False, default_factory=dict)

    def __repr__(self) -> str:
        return as_text(self.tables(), [*self.notes, *self._first_failures])

    def _repr_html_(self) -> str:
        notes = (f"<p>{escape(note)}</p>" for note in (*self.notes, *self._first_failures))
        return "".join([*map(html_table, self.tables()), *notes])

    @property
    def sampling_notes(self) -> list[str]:
        """What a reader should know of how the instances were drawn."""
        return list(dict.fromkeys(note for each in self.sampling.values() for note in each.get("notes", ())))

    @property
    def notes(self) -> list[str]:
        """The lines under the tables."""
        measured = any(summary.regret is not None for summary in self.summaries)
        whose = "His regret and stability measure the interdictor, and not the evader."
        return [whose] * measured + self.sampling_notes

    @property
    def _first_failures(self) -> list[str]:
        first: dict[tuple[str, str], Result] = {}
        for game in self.failures:
            first.setdefault((game.evader, game.interdictor), game)
        return [
            f"{game.evader} against {game.interdictor} first failed on {self.instances[game.instance]}: "
            f"{game.error}"
            for game in first.values()
        ]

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
        one_game = [
            group for group, each in self.sampling.items() if each["distinct"] == 1 < self.groups.count(group)
        ]
        rules = f"tie rule {self.settings['tie_rule']}"
        rules += f", feedback {self.settings['feedback']}" if "feedback" in self.settings else ""
        return list(text_tables(shown, self.groups, rules, one_game))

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
        if setting == LISTED and all(group.startswith(LISTED) for group in self.groups):
            return replace(self.summary(evader, interdictor), setting=setting)
        check_choice("setting", setting, {ALL, *self.groups})
        interdictor = interdictor or next(iter(self.methods("interdictors")))
        hers = self.methods().get(evader, [evader])
        his = self.methods("interdictors").get(interdictor, [interdictor])
        own, greedy = self._games_in(setting, hers, his), self._games_in(setting, ["greedy"], his)
        places = np.array([game.instance for game in own[0, 0]])
        seeds = stream_index(self.settings["instances"], places)
        if len({self.groups[place] for place in places}) > 1 and self.groups[0].startswith(LISTED):
            seeds = np.array(self.instances)[places]  # a drawn instance is named after its stream
        best = self.best_known if his == ["greedy"] else None
        return summarise((setting, evader, interdictor), own, greedy, best, seeds)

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
        return FORMAT if "feedback" in self.settings else 2 if "draws" in self.settings else 1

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
        return frame.astype(dict.fromkeys((*_FIGURES, "best_known"), float))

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
        # With semicolons escaped, the JSON needs no apostrophe, and so stays as it is.
        repeat = [
            json.dumps(each).replace(";", r"\u003b") for each in (self.settings, self.versions, self.sampling)
        ]
        rows = ((*self._row(game), self._format, *repeat) for game in self.games)
        return csv_text((*_GAME_COLUMNS, "format", "settings", "versions", "sampling"), rows)

    @classmethod
    def load(cls, path: StrPath) -> "Evaluation":
        """Read what ``save`` wrote. A CSV file holds no rounds. Raises InputError for any other file."""
        as_csv = Path(path).suffix.lower() == ".csv"
        content = {} if as_csv else read_json(path, "results", 1, 2, FORMAT)
        try:
            content = _read_csv(path) if as_csv else content
            stored = {name: content[name] for name in cls.__dataclass_fields__ if name in content}
            stored["games"] = list(map(result_of, content["games"]))
            loaded = cls(**stored)
            summaries = loaded.summaries  # which needs every game
            if not as_csv and (
                loaded.losses != content["losses"] or len(summaries) != len(content["summaries"])
            ):
                raise ValueError("its losses are not those of its games")
        except InputError:
            raise
        except OSError as error:
            raise InputError(
                f"Cannot read {path}: {error.strerror}. Check the name of the results."
            ) from error
        except (LookupError, TypeError, ValueError, csv.Error) as error:
            raise InputError(
                f"{path} is damaged or holds no results ({error!r}). Restore it from a copy."
            ) from error
        return loaded


def _read_csv(path: StrPath) -> dict[str, Any]:
    """The fields of an Evaluation. Each instance has a row for each pair of players, in a fixed order."""
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        rows = [{name: csv_value(cell) for name, cell in row.items()} for row in csv.DictReader(stream)]
    if int(rows[0]["format"]) > FORMAT:
        raise InputError(f"{path} has format {rows[0]['format']}, not {FORMAT}. Upgrade interdiction-gym.")
    stored = {name: json.loads(rows[0].get(name, "{}")) for name in ("settings", "versions", "sampling")}
    evaders, interdictors = (list(stored["settings"][seat]) for seat in ("evaders", "interdictors"))
    pairs = [(her, him) for him in interdictors for her in dict.fromkeys(["greedy", *evaders])]
    firsts, described = rows[:: len(pairs)], stored["settings"]["instances"]
    count = described.get("count", len(firsts)) * len(described.get("settings", [described]))
    if len(rows) != count * len(pairs):
        raise ValueError("rows were added or removed")
    games = []
    for number, row in enumerate(rows):
        instance, pair = divmod(number, len(pairs))
        if any(row[name] != firsts[instance][name] for name in ("instance", "setting")):
            raise ValueError("its rows were sorted")
        if (row["evader"], row["interdictor"]) != pairs[pair]:
            raise ValueError("its rows were sorted or its players renamed")
        game: dict[str, Any] = {
            name: float(row[name]) if row[name] else None for name in (*_FIGURES, "seconds")
        }
        game |= {"optimal": row["optimal"].lower() == "true", "error": row["error"] or None}
        games.append(
            game | {"instance": instance, "evader": row["evader"], "interdictor": row["interdictor"]}
        )
    return stored | {
        "instances": [row["instance"] for row in firsts],
        "groups": [row["setting"] for row in firsts],
        "best_known": [float(row["best_known"]) for row in firsts if row["best_known"]] or None,
        "evaders": evaders,
        "interdictors": interdictors,
        "games": games,
    }
