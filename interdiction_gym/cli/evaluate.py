"""``interdict evaluate``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from interdiction_gym.cli.flags import (
    INSTANCES,
    Drawing,
    Given,
    Json,
    Overwrite,
    Playing,
    Reading,
    Report,
    Seed,
    Working,
    comma_separated,
    refuse,
    setting_of,
)
from interdiction_gym.cli.output import notify, print_json, print_table, progress_bar, say
from interdiction_gym.errors import IllegalMoveError, InputError, check_choice

if TYPE_CHECKING:
    from interdiction_gym.evaluation.results import Evaluation

_SHOWN_FAILURES = 5


def _source(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel=INSTANCES)


def evaluate(
    drawing: Drawing,
    reading: Reading,
    playing: Playing,
    working: Working,
    instances: Annotated[Path | None, _source("A folder of instance files.", "DIR")] = None,
    suite: Annotated[str | None, _source("A frozen suite, such as standard-v1.", "NAME")] = None,
    count: Annotated[int | None, _source("How many to draw. By default 100.")] = None,
    evaders: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="Names or runs' folders. 'runs/seed-*' is one row. By default greedy and "
            "algorithm1, or sampled if she sees less.",
        ),
    ] = None,
    interdictors: Annotated[str, Option(metavar="A,B", help="Several give a cross table.")] = "greedy",
    seed: Seed = 0,
    draws: Annotated[
        int | None, Option(help="Games on each instance. By default 4 with detection, else 1.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Keep the results, as .json or .csv.")] = None,
    resume: Annotated[bool, Option("--resume", help="Continue an evaluation that had --out.")] = False,
    report: Report = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Compare evaders on the same instances."""
    from interdiction_gym.evaluation import running

    chosen = _chosen_instances(drawing, reading, instances, suite)
    walkers = None if evaders is None else comma_separated(evaders)
    with progress_bar("Instances") as progress:
        evaluation = running.evaluate(
            chosen, walkers, comma_separated(interdictors), count=count, seed=seed,
            draws=draws, out=out, report=report, resume=resume, overwrite=overwrite, progress=progress,
            **playing, **working,
        )  # fmt: skip
    if json:
        print_json(evaluation.as_dict())
    else:
        for table in evaluation.tables():
            print_table(*table)
        for note in evaluation.notes:
            say(note)
    for written in filter(None, (out, report)):
        notify(f"Wrote {written}.")
    _exit_if_failed(evaluation)


def _chosen_instances(draws: Given, reading: Given, folder: Path | None, suite: str | None) -> Any:
    from interdiction_gym.networks.suites import SUITES

    if (
        sum(source is not None for source in (folder, suite, draws.get("generator"), draws.get("network")))
        != 1
    ):
        raise InputError(
            "Give exactly one of --instances DIR, --suite NAME, --generator NAME and --network FILE."
        )
    if folder is None and suite is None:
        return setting_of(draws, reading)
    refuse(draws | reading, "to stored instances, which fix the game. Leave it out")
    if suite is not None:
        check_choice("suite", suite, SUITES)
    elif folder is not None and not folder.exists():
        raise InputError(
            f"There is no folder {folder}. Check its name, or write one with interdict generate."
        )
    return suite or folder


def _exit_if_failed(evaluation: "Evaluation") -> None:
    failures = evaluation.failures
    for game in failures[:_SHOWN_FAILURES]:
        name = evaluation.instances[game.instance]
        notify(f"Failed: {game.evader} against {game.interdictor} on {name}: {game.error}")
    if failures:
        notify(f"{len(failures)} games failed and have no score. For a traceback, use interdict play.")
        raise Exit(
            2 if any(str(game.error).startswith(IllegalMoveError.__name__) for game in failures) else 1
        )
