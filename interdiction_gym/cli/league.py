"""``interdict league``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from interdiction_gym.cli.groups import Flags, Given, Reading, Working
from interdiction_gym.cli.options import Json
from interdiction_gym.cli.output import print_json, print_table, progress_bar, say
from interdiction_gym.cli.training_flags import Games, Resume, given_settings
from interdiction_gym.parallel.workers import Workers
from interdiction_gym.training.learning_settings import LeagueSettings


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
