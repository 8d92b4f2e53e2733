"""An evaluation's results, and their JSON and CSV files."""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from interdiction_gym.errors import InputError, check_choice
from interdiction_gym.evaluation.games import Result
from interdiction_gym.evaluation.summaries import ALL, Summary, summarise
from interdiction_gym.evaluation.tables import as_text, text_tables
from interdiction_gym.evaluation.text import TextTable, csv_text
from interdiction_gym.files import StrPath, check_writable, read_json, write_file

FORMAT = 1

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


def check_results_path(path: StrPath, overwrite: bool) -> None:
    if Path(path).suffix.lower() not in (".json", ".csv"):
        raise InputError(f"Cannot tell the format of {path}. End the name in .json or .csv.")
    check_writable(path, overwrite)


@dataclass(frozen=True, repr=False)
class Evaluation:
    instances: list[str]  # names
    evaders: list[str]
    interdictors: list[str]
    games: list[Result]  # with the greedy evader's, which every comparison needs
    groups: list[str]  # by instance: its setting
    best_known: list[float] | None  # by instance, where a suite's best-known plans apply
    settings: dict[str, Any]  # enough to repeat it
    versions: dict[str, str] = field(compare=False)

    def __repr__(self) -> str:
        return as_text(self.tables())

    def tables(self) -> list[TextTable]:
        return list(text_tables(self.summaries, self.groups, self.settings["tie_rule"]))

    def results(self, evader: str, interdictor: str | None = None) -> list[Result]:
        """By instance. The interdictor is by default the first."""
        interdictor = interdictor or self.interdictors[0]
        check_choice("evader", evader, [*self.evaders, "greedy"])
        check_choice("interdictor", interdictor, self.interdictors)
        return [game for game in self.games if (game.evader, game.interdictor) == (evader, interdictor)]

    @property
    def losses(self) -> dict[str, list[float | None]]:
        """By evader and instance, against the first interdictor. A failed game's is None."""
        return {evader: [game.loss for game in self.results(evader)] for evader in self.evaders}

    @property
    def failures(self) -> list[Result]:
        return [game for game in self.games if game.error is not None]

    def summary(self, evader: str, interdictor: str | None = None, setting: str = ALL) -> Summary:
        check_choice("setting", setting, {ALL, *self.groups})
        pairs = zip(self.results(evader, interdictor), self.results("greedy", interdictor), strict=True)
        chosen = [pair for pair in pairs if setting in (ALL, self.groups[pair[0].instance])]
        return summarise(setting, chosen, self.best_known if chosen[0][0].interdictor == "greedy" else None)

    @cached_property
    def summaries(self) -> list[Summary]:
        """For each setting if there are several, and then for all."""
        settings = list(dict.fromkeys(self.groups))
        return [
            self.summary(evader, interdictor, setting)
            for setting in (*(settings if len(settings) > 1 else ()), ALL)
            for interdictor in self.interdictors
            for evader in self.evaders
        ]

    def as_dict(self) -> dict[str, Any]:
        derived = {"losses": self.losses, "summaries": [asdict(summary) for summary in self.summaries]}
        stored = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {"format": FORMAT, **derived, **stored, "games": [vars(game) for game in self.games]}

    def save(self, path: StrPath, *, overwrite: bool = False) -> None:
        """As JSON, or as CSV with a row for each game, by the name's ending."""
        check_results_path(path, overwrite)
        as_json = Path(path).suffix.lower() == ".json"
        write_file(path, json.dumps(self.as_dict()) + "\n" if as_json else self._csv(), overwrite=overwrite)

    def _csv(self) -> str:
        repeat = FORMAT, json.dumps(self.settings), json.dumps(self.versions)
        rows = (
            (
                self.instances[game.instance],
                self.groups[game.instance],
                *(getattr(game, name) for name in _CSV_FIELDS),
                self.best_known[game.instance] if self.best_known else None,
                *repeat,
            )
            for game in self.games
        )
        return csv_text(
            ("instance", "setting", *_CSV_FIELDS, "best_known", "format", "settings", "versions"), rows
        )

    @classmethod
    def load(cls, path: StrPath) -> "Evaluation":
        """Read what ``save`` wrote as JSON. Raises InputError for any other file."""
        content = read_json(path, "results", FORMAT)
        try:
            stored = {name: content[name] for name in cls.__dataclass_fields__}
            stored["games"] = [Result(**game) for game in content["games"]]
            loaded = cls(**stored)
            if loaded.losses != content["losses"] or len(loaded.summaries) != len(content["summaries"]):
                raise ValueError("its losses are not those of its games")
        except (LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"{path} is damaged or holds no results ({error!r}). Restore it from a copy."
            ) from error
        return loaded
