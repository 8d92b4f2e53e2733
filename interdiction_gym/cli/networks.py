"""``interdict vital`` and ``inspect``."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from interdiction_gym.cli.groups import INSTANCES, INTERDICTOR, Flags, Given, Reading
from interdiction_gym.cli.options import Json
from interdiction_gym.cli.output import notify, print_json, print_table, say
from interdiction_gym.game.rules import SolverOptions
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.networks.readers import ReadOptions

NetworkFile = Annotated[Path, Argument(help="TNTP, CSV, GMNS, GraphML, GML, node-link JSON or DIMACS.")]


def vital(
    network: NetworkFile,
    reading: Reading,
    source: Annotated[str, Option(metavar="NODE")],
    target: Annotated[str, Option(metavar="NODE")],
    budget: Annotated[int, Option(help="How many arcs to block.")],
    ends: Annotated[Given, Flags(INSTANCES, [SettingFields], only=["protect_ends"])],
    solving: Annotated[Given, Flags(INTERDICTOR, [SolverOptions])],
    json: Json = False,
) -> None:
    """Find the most vital arcs, with full information. Their loss makes the shortest path longest."""
    from interdiction_gym.game.one_shot import most_vital_arcs

    found = most_vital_arcs(
        network, source, target, budget, read_options=ReadOptions(**reading), **ends, **solving
    )
    if json:
        print_json(dataclasses.asdict(found))
        return
    if found.blocked:
        rows = [
            (*arc, f"{cost:.12g}", "yes" if needed else "no: it only fills the budget")
            for arc, cost, needed in zip(found.blocked, found.costs, found.needed, strict=True)
        ]
        print_table("Most vital arcs", ("Tail", "Head", "Cost", "Needed"), rows)
    left = (
        "No path is left"
        if found.value is None
        else f"The shortest path that is left costs {found.value:.12g}"
    )
    say(f"{left}. {'This is optimal.' if found.optimal else 'Time ran out: this is not proved optimal.'}")


def inspect(
    network: NetworkFile,
    reading: Reading,
    ends: Annotated[Given, Flags(INSTANCES, [SettingFields], only=["source", "target", "protect_ends"])],
    json: Json = False,
) -> None:
    """Describe a network file. With two endpoints, give the largest budget that it allows."""
    from interdiction_gym.networks.inspection import inspect_file

    facts = inspect_file(
        network, ReadOptions(**reading), ends.get("source"), ends.get("target"), ends.get("protect_ends", 0)
    )
    for notice in facts["notices"]:
        notify(f"Notice: {notice}")
    if json:
        print_json(facts)
        return
    for name, value in facts.items():
        if name == "cut":
            value = [f"{tail} -> {head}" for tail, head in value]
        if name != "notices" and value != []:
            text = ", ".join(value) if isinstance(value, list) else "no limit" if value is None else value
            say(f"{name.replace('_', ' ').capitalize():<16}{text}")
