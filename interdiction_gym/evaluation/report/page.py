"""The page itself. Users' names reach it only through ``escape`` or as JSON data."""

from __future__ import annotations

import json
from collections.abc import Iterator
from html import escape
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING

import numpy as np

from interdiction_gym.errors import InputError
from interdiction_gym.evaluation.results import Evaluation
from interdiction_gym.evaluation.run_file import RUN, read_run
from interdiction_gym.evaluation.text import TextTable, html_table
from interdiction_gym.evaluation.workloads import Workload
from interdiction_gym.game.rules import Rules
from interdiction_gym.runtime.files import StrPath, check_writable, write_file

if TYPE_CHECKING:
    from interdiction_gym.evaluation.report.charts import Points

_HERE = Path(__file__).parent


def check_report_path(path: StrPath, overwrite: bool) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, but its name is {path}. End the name in .html.")
    check_writable(path, overwrite)


def write_report(
    path: StrPath, evaluation: Evaluation, workload: Workload, rules: Rules, *, overwrite: bool
) -> None:
    from interdiction_gym.evaluation.report.replays import replays

    tables, first = evaluation.tables(), len(set(evaluation.groups)) * len(evaluation.methods("interdictors"))
    by_setting = tables[:first] if len(set(evaluation.groups)) > 1 else []
    details = f"<details><summary>By setting</summary>{''.join(map(_table, by_setting))}</details>"
    failures = "".join(
        f"<li>{escape(f'{game.evader} failed on {evaluation.instances[game.instance]}: {game.error}')}</li>"
        for game in evaluation.failures[:20]
    )
    page = Template((_HERE / "page.html").read_text(encoding="utf-8")).substitute(
        tables="".join(map(_table, tables[len(by_setting) :]))
        + (details if by_setting else "")
        + "".join(f"<p>{escape(note)}</p>" for note in evaluation.sampling_notes),
        failures=f'<ul class="failures">{failures}</ul>' if failures else "",
        charts="".join(_charts(evaluation)),
        opponent=escape(evaluation.interdictors[0]),
        settings=escape(json.dumps(evaluation.settings | {"versions": evaluation.versions}, indent=1)),
        replays=json.dumps(replays(evaluation, workload, rules), separators=(",", ":")).replace(
            "<", "\\u003c"
        ),
        script=(_HERE / "replay.js").read_text(encoding="utf-8"),
    )
    write_file(path, page.encode(errors="replace"), overwrite=overwrite)


def _table(table: TextTable) -> str:
    return f'<div class="wide">{html_table(table)}</div>'


def _charts(evaluation: Evaluation) -> Iterator[str]:
    from interdiction_gym.evaluation.report.charts import Styles, heat_map, line_chart, savings_chart

    styles = Styles(evaluation.evaders)
    yield savings_chart(
        "Saving, with its paired 95% interval", list(map(evaluation.summary, evaluation.methods())), styles
    )
    if len(evaluation.interdictors) > 1:
        rows = [
            [evaluation.summary(her, him) for him in evaluation.interdictors] for her in evaluation.evaders
        ]
        yield heat_map("Saving over the greedy evader against each interdictor, %", rows)
    if totals := _mean_losses_by_round(evaluation):
        series = {name: list(enumerate(values.tolist())) for name, values in totals.items()}
        yield line_chart("Cumulative loss by round", "Round", "Mean loss so far", series, styles)
        series = {
            name: list(enumerate((values - totals["greedy"]).tolist())) for name, values in totals.items()
        }
        yield line_chart(
            "Cumulative loss, less the greedy evader's", "Round", "Mean difference", series, styles
        )
    for name, curves in _learning_curves(evaluation):
        yield line_chart(
            f"Learning curve of {name}, on validation games",
            "Steps",
            "Better than greedy by %",
            curves,
            styles,
            learner=name,
        )


def _mean_losses_by_round(evaluation: Evaluation) -> dict[str, np.ndarray]:
    """Over the instances that every evader finished. A game that has ended keeps its total."""
    by_evader = {name: evaluation.results(name) for name in ("greedy", *evaluation.evaders)}
    by_evader = {
        name: games for name, games in by_evader.items() if any(game.error is None for game in games)
    }
    shared = [games for games in zip(*by_evader.values(), strict=True) if all(g.error is None for g in games)]
    if not shared or "greedy" not in by_evader:
        return {}
    totals = np.zeros((len(by_evader), 1 + max(len(games[0].rounds) for games in shared)))
    for games in shared:
        for row, game in enumerate(games):
            totals[row, 1 : 1 + len(game.rounds)] += [played["cost"] for played in game.rounds]
    return dict(zip(by_evader, totals.cumsum(axis=1) / len(shared), strict=True))


def _learning_curves(evaluation: Evaluation) -> Iterator[tuple[str, dict[str, Points]]]:
    for name, player in (evaluation.settings["evaders"] | evaluation.settings["interdictors"]).items():
        if "sha256" in player and (Path(player["spec"]) / RUN).is_file():
            run = read_run(Path(player["spec"]))
            history = run["history"]
            ends = 0, history[-1]["steps"]
            curves: dict[str, Points] = {
                baseline: [(steps, 100 * score) for steps in ends]
                for baseline, score in run["baselines"].items()
            }
            yield name, curves | {name: [(entry["steps"], 100 * entry["score"]) for entry in history]}
