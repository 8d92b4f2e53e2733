"""``interdict train``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from interdiction_gym.cli.groups import Reading, Working
from interdiction_gym.cli.options import Json, Report
from interdiction_gym.cli.output import notify, print_json, print_table, progress_bar, say
from interdiction_gym.cli.training_flags import Config, Games, Learning, Policy, Resume, given_settings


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
