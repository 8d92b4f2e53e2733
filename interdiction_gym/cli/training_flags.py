"""The flags of ``train`` and ``sweep``."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from interdiction_gym.cli.groups import Flags, Placing, Reading, comma_separated, drawing
from interdiction_gym.registry import parse_value


def _policy(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Policy")


def _learning(text: str) -> Any:
    return Option(help=text, rich_help_panel="Learning")


@dataclass
class Mixture(Flags):
    generator: Annotated[str | None, drawing("Such as layered, or layered,uniform,ba.", "A,B")] = None
    budget: Annotated[str | None, drawing("Such as 5 (the default), or 3,5,8.", "K")] = None
    horizon: Annotated[str | None, drawing("Such as 10 (the default), or 5,10,20.", "T")] = None
    noise: Annotated[str | None, drawing("Such as 0 (the default), or 0,0.2.", "SHARE")] = None
    tie_rule: Annotated[
        str | None, drawing("Any of cheapest (the default), semi-oracle, scrambled.", "A,B")
    ] = None

    def lists(self) -> dict[str, list[Any]]:
        lists = {name: list(map(parse_value, comma_separated(text))) for name, text in self.given().items()}
        if self.generator is not None:  # a comma before a bare number belongs to a parameter
            lists["generator"] = re.split(r"\s*,\s*(?!-?\d+(?:[,/:]|$))", self.generator)
        return lists


@dataclass
class Learning(Flags):
    seat: Annotated[str | None, _policy("evader (the default) or interdictor.")] = None
    opponent: Annotated[str | None, _policy("The fixed player in the other seat. By default greedy.")] = None
    action_mode: Annotated[str | None, _policy("path (the default) or arc.")] = None
    candidates: Annotated[int | None, _policy("Slots to choose from. By default 16.")] = None
    candidate_rule: Annotated[str | None, _policy("cheapest (the default) or varied.")] = None
    look_ahead: Annotated[
        bool | None,
        _policy("Observe his response to each candidate. On by default.", "--look-ahead/--no-look-ahead"),
    ] = None
    max_arcs: Annotated[int | None, _policy("Rows of the arc table.")] = None
    layers: Annotated[int | None, _policy("Of message passing. By default 2; 0 is no graph network.")] = None
    width: Annotated[int | None, _policy("Of an arc's embedding. By default 32.")] = None
    hidden: Annotated[int | None, _policy("Of a candidate's embedding. By default 96.")] = None
    init: Annotated[str | None, _policy("Start from 'pretrained' or a run's folder.")] = None
    imitation_steps: Annotated[int | None, _learning("States labelled by the planner. By default 0.")] = None
    teacher_width: Annotated[int | None, _learning("The planner's beam. By default 0: rollouts alone.")] = (
        None
    )
    imitation_rate: Annotated[float | None, _learning("The learning rate of imitation.")] = None
    steps: Annotated[int | None, _learning("Steps of PPO, after any imitation. By default 40000.")] = None
    reward: Annotated[str | None, _learning("gain (the default) or cost.")] = None
    learning_rate: Annotated[float | None, _learning("The learning rate of PPO.")] = None
    entropy: Annotated[float | None, _learning("PPO's entropy bonus.")] = None
    interval: Annotated[int | None, _learning("Steps between checkpoints. By default 5000.")] = None
    validation_games: Annotated[int | None, _learning("Played after each interval. By default 100.")] = None
    solver: Annotated[str | None, _learning("auto (the default), search or cpsat.")] = None
    seed: Annotated[int | None, _learning("Fixes the weights. By default 0.")] = None


Config = Annotated[Path | None, Option(metavar="FILE.toml", help="Settings by the flags' names. Flags win.")]
Resume = Annotated[bool, Option("--resume", help="Continue from the last checkpoint in --out.")]


def given_settings(
    mixture: Mixture, placing: Placing, reading: Reading, learning: Learning
) -> dict[str, Any]:
    read_options = {"read_options": reading.given()} if reading.given() else {}
    return mixture.lists() | placing.given() | learning.given() | read_options
