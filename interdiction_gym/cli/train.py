"""``interdict train``, ``sweep`` and ``league``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from interdiction_gym.cli.flags import (
    Config,
    Flags,
    Games,
    Given,
    Json,
    Learning,
    Policy,
    Reading,
    Report,
    Resume,
    Working,
    comma_separated,
    given_settings,
)
from interdiction_gym.cli.output import notify, print_json, print_table, progress_bar, say
from interdiction_gym.errors import InputError
from interdiction_gym.registry import parse_value
from interdiction_gym.runtime.workers import Workers
from interdiction_gym.training.settings import LeagueSettings


def train(
    games: Games,
    reading: Reading,
    policy: Policy,
    learning: Learning,
    working: Working,
    out: Annotated[
        Path, Option(metavar="DIR", help="The run's folder, which then works as a player's name.")
    ],
    config: Config = None,
    resume: Resume = False,
    report: Report = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the report if it exists.")] = False,
    json: Json = False,
) -> None:
    """Train an evader, or an interdictor."""
    from interdiction_gym.evaluation.run_file import read_run
    from interdiction_gym.training import train as runs

    settings = given_settings(games, reading, policy, learning)
    try:
        with progress_bar("Steps") as progress:
            runs.train(
                out, config=config, resume=resume, report=report,
                overwrite=overwrite, progress=progress, **working, **settings,
            )  # fmt: skip
    except KeyboardInterrupt:
        notify("Stopped. To continue from the last checkpoint, repeat the command with --resume.")
        raise
    run = read_run(out)
    best = max(reversed(run["history"]), key=lambda entry: entry["score"])
    scores = {name: 100 * score for name, score in (run["baselines"] | {str(out): best["score"]}).items()}
    if json:
        print_json({"out": str(out), "steps": run["history"][-1]["steps"], "validation": scores})
    else:
        rows = [(name, f"{score:.1f}") for name, score in scores.items()]
        print_table("On the validation games", ("Player", "Better than greedy by %"), rows)
        for name in (name for name in scores if name.startswith("rollout:depth=")):
            say(f"{name} looks as far ahead as this run, and has learned nothing.")
        for note in dict.fromkeys(each["note"] for each in run["sampling"] if each["note"]):
            say(note)
        say(f"Kept the policy of step {best['steps']:,} in {out}. Test it with interdict evaluate.")
    if report is not None:
        notify(f"Wrote {report}.")


def sweep(
    games: Games,
    reading: Reading,
    policy: Policy,
    learning: Learning,
    working: Working,
    out: Annotated[Path, Option(metavar="DIR", help="Gets a folder for each run.")],
    vary: Annotated[list[str], Option(metavar="NAME=A,B", help="Such as seed=0,1,2. Repeat for a grid.")],
    config: Config = None,
    resume: Resume = False,
    json: Json = False,
) -> None:
    """Train once for each combination of seeds and settings."""
    from interdiction_gym.runtime.workers import Workers
    from interdiction_gym.training import sweep as sweeping
    from interdiction_gym.training.recipe import read_config

    varied: dict[str, list[Any]] = {}
    for entry in vary:
        name, equals, values = entry.partition("=")
        if not equals or name.replace("-", "_") in varied:
            raise InputError(f"Cannot use --vary {entry}. Give each setting once, as in --vary seed=0,1,2.")
        varied[name.replace("-", "_")] = list(map(parse_value, comma_separated(values)))
    common = (read_config(config) if config else {}) | given_settings(games, reading, policy, learning)
    with progress_bar("Runs") as progress:
        runs = sweeping.sweep(out, common, varied, Workers(**working), resume=resume, progress=progress)
    if json:
        print_json({"out": str(out), "runs": runs})
    else:
        rows = [(run["out"], f"{run['validation']:.1f}") for run in runs]
        print_table("On the validation games", ("Run", "Better than greedy by %"), rows)


def league(
    games: Games,
    reading: Reading,
    settings: Annotated[Given, Flags("League", [LeagueSettings], mixing=True)],
    working: Working,
    out: Annotated[Path, Option(metavar="DIR", help="Gets the table, and a run for each new interdictor.")],
    resume: Resume = False,
    json: Json = False,
) -> None:
    """Let the two seats answer each other in turn, and measure how far each can be exploited."""
    from interdiction_gym.evaluation.tables import amount, number
    from interdiction_gym.training.league import League

    with progress_bar("Iterations") as progress:
        found = League(out, given_settings(games, reading, settings, {}), Workers(**working), resume).run(
            progress
        )
    if json:
        print_json(found)
        return
    rows = [(name, *map(amount, row)) for name, row in zip(found["evaders"], found["losses"], strict=True)]
    print_table("Mean loss on test instances", ("Evader", *found["interdictors"]), rows)
    rows = [
        (
            each["iteration"],
            amount(each["loss"]),
            *(number(each[f"{seat}_exploitability"]) for seat in ("evader", "interdictor")),
            *(
                ", ".join(f"{name} {share:.0%}" for name, share in each[seat].items())
                for seat in ("evaders", "interdictors")
            ),
        )
        for each in found["iterations"]
    ]
    header = "Iteration", "Loss", "Hers %", "His %", "Her mixture", "His mixture"
    print_table("Exploitability: how much of the loss the best answer to each mixture moves", header, rows)
    for name, models in found["models"].items():
        say(f"{name} is adaptive:watch=0, with the models {', '.join(models)}.")
    say(found["note"])
