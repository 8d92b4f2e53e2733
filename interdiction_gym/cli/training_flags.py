"""The flags of ``train`` and ``sweep``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from interdiction_gym.cli.groups import INSTANCES, Flags, Given
from interdiction_gym.training.learning_settings import AIDS, GAME_PARTS, LEARNING_PARTS, POLICY_PARTS

Games = Annotated[Given, Flags(f"{INSTANCES} (each game draws one of A,B)", GAME_PARTS, mixing=True)]
Policy = Annotated[Given, Flags("Policy", POLICY_PARTS, defaults=AIDS, mixing=True)]
Learning = Annotated[Given, Flags("Learning", LEARNING_PARTS, defaults=AIDS, mixing=True)]
Config = Annotated[Path | None, Option(metavar="FILE.toml", help="Settings by the flags' names. Flags win.")]
Resume = Annotated[bool, Option("--resume", help="Continue from the last checkpoint in --out.")]


def given_settings(games: Given, reading: Given, policy: Given, learning: Given) -> Given:
    return games | policy | learning | ({"read_options": reading} if reading else {})
