"""``interdict vital`` and ``inspect``."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from interdiction_gym.cli.groups import ProtectEnds, Reading
from interdiction_gym.cli.options import Json, Solver
from interdiction_gym.cli.output import notify, print_json, print_table, say

NetworkFile = Annotated[Path, Argument(help="TNTP, CSV, GMNS, GraphML, GML, node-link JSON or DIMACS.")]


def vital(
    network: NetworkFile,
    reading: Reading,
    source: Annotated[str, Option(metavar="NODE")],
    target: Annotated[str, Option(metavar="NODE")],
    budget: Annotated[int, Option(help="How many arcs to block.")],
    protect_ends: ProtectEnds = None,
    solver: Solver = "auto",
    time_limit: Annotated[
        float | None, Option(help="Seconds, after which the best set so far is given.")
    ] = None,
    json: Json = False,
) -> None:
    """Find the most vital arcs, with full information. Their loss makes the shortest path longest."""
    from interdiction_gym.game.one_shot import most_vital_arcs

    found = most_vital_arcs(
        network, source, target, budget, protect_ends=protect_ends or 0, solver=solver, time_limit=time_limit,
        read_options=reading.options(),
    )  # fmt: skip
    if json:
        print_json(dataclasses.asdict(found))
        return
    if found.blocked:
        rows = [
            (*ends, f"{cost:.12g}", "yes" if needed else "no: it only fills the budget")
            for ends, cost, needed in zip(found.blocked, found.costs, found.needed, strict=True)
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
    source: Annotated[str | None, Option(metavar="NODE")] = None,
    target: Annotated[str | None, Option(metavar="NODE")] = None,
    protect_ends: ProtectEnds = None,
    json: Json = False,
) -> None:
    """Describe a network file. With two endpoints, give the largest budget that it allows."""
    from interdiction_gym.networks.inspection import inspect_file

    facts = inspect_file(network, reading.options(), source, target, protect_ends or 0)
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
