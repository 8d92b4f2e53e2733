"""``interdict sweep``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from interdiction_gym.cli.groups import Reading, Working, comma_separated
from interdiction_gym.cli.options import Json
from interdiction_gym.cli.output import print_json, print_table, progress_bar
from interdiction_gym.cli.training_flags import Config, Games, Learning, Policy, Resume, given_settings
from interdiction_gym.errors import InputError
from interdiction_gym.registry import parse_value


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
    from interdiction_gym.parallel.workers import Workers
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
