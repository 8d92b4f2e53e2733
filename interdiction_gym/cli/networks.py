"""``interdict vital``, ``inspect`` and ``generate``."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from interdiction_gym.cli import vital_output
from interdiction_gym.cli.flags import (
    INSTANCES,
    INTERDICTOR,
    Drawing,
    Flags,
    Given,
    Json,
    Overwrite,
    Reading,
    Seed,
    refuse,
    setting_of,
)
from interdiction_gym.cli.output import notify, print_json, progress_bar, say
from interdiction_gym.errors import InputError, check_integer, plain_interrupts
from interdiction_gym.game.rules import SolverOptions
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.networks.readers import ReadOptions
from interdiction_gym.runtime.files import check_writable

_FORMATS = "TNTP, CSV, GMNS, GraphML, GML, node-link JSON or DIMACS."


def vital(
    network: Annotated[Path, Argument(help=_FORMATS)],
    reading: Reading,
    budget: Annotated[
        str, Option(metavar="K", help="How many arcs to block, or several budgets such as 3,5,10 or 0-10.")
    ],
    placing: Annotated[Given, Flags(INSTANCES, [SettingFields], only=["protect_ends", "delay_factor"])],
    solving: Annotated[Given, Flags(INTERDICTOR, [SolverOptions])],
    source: Annotated[str | None, Option(metavar="NODE", help="By default the network's own.")] = None,
    target: Annotated[str | None, Option(metavar="NODE", help="By default the network's own.")] = None,
    any_optimal: Annotated[
        bool, Option("--any-optimal", help="Stop once the value is proved, without settling the tie.")
    ] = False,
    save: Annotated[Path | None, Option(metavar="FILE", help="Draw the blocked arcs, as PNG or SVG.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Plot the value against the budget.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Find the most vital arcs, with full information. Blocking them makes the shortest path longest.

    Ctrl-C prints the best set found so far.
    """
    from interdiction_gym.game.one_shot import OneShot

    budgets, options = vital_output.budgets_in(budget), SolverOptions(**solving)
    if save or plot:
        from interdiction_gym.rendering import vital_pictures

        if save and plot and save.resolve() == plot.resolve():
            raise InputError(f"--save and --plot both name {save}. Give each a file of its own.")
        for path in filter(None, (save, plot)):
            vital_pictures.check_path(path, overwrite)
    problem = OneShot(network, source, target, read_options=ReadOptions(**reading), **placing)
    answers, interrupted = vital_output.Answers(), False
    try:
        with plain_interrupts():
            for each in budgets:
                start, progress = answers.last_set, partial(answers.improve, each)
                answers.by_budget[each] = problem.solve(each, options, any_optimal, progress, start)
    except KeyboardInterrupt:
        if not answers.by_budget:
            raise
        interrupted = True
    answers.show(problem.instance.network, several=len(budgets) > 1, json=json, interrupted=interrupted)
    for path in filter(None, (save, plot)):
        draw = vital_pictures.save_map if path is save else vital_pictures.save_plot
        draw(problem.instance, answers.by_budget, path, overwrite)
        notify(f"Wrote {path}.")
    if interrupted:
        raise KeyboardInterrupt


def inspect(
    reading: Reading,
    ends: Annotated[Given, Flags(INSTANCES, [SettingFields], only=["source", "target", "protect_ends"])],
    drawing: Annotated[
        Given, Flags(INSTANCES, [SettingFields], only=["generator", "budget", "cutoff_cost", "delay_factor"])
    ],
    network: Annotated[Path | None, Argument(help=_FORMATS)] = None,
    count: Annotated[int | None, Option(help="Instances to draw from a generator. By default 30.")] = None,
    json: Json = False,
) -> None:
    """Describe a network file, or check a generator. With two endpoints, give a file's largest budget."""
    from interdiction_gym.networks.inspection import inspect_file, inspect_generator

    if (network is None) != ("generator" in drawing):
        raise InputError("Give exactly one of a network file and --generator NAME.")
    if network is None:
        check_integer("count", count := 30 if count is None else count, 1, 10**6)
        facts = inspect_generator(setting_of(drawing | ends, reading), count)
    else:
        refuse(drawing | ({} if count is None else {"count": count}), "to a network file. Leave it out")
        options, hops = ReadOptions(**reading), ends.get("protect_ends", 0)
        facts = inspect_file(network, options, ends.get("source"), ends.get("target"), hops)
    _show(facts, json)


def _show(facts: dict[str, Any], json: bool) -> None:
    for notice in facts["notices"]:
        notify(f"Notice: {notice}")
    if json:
        print_json(facts)
        return
    for name, value in facts.items():
        if name == "cut":
            value = [f"{tail} -> {head}" for tail, head in value]
        if name == "share_kept":
            value = f"{value:.1%}"
        if name != "notices" and value != []:
            text = ", ".join(value) if isinstance(value, list) else "no limit" if value is None else value
            say(f"{name.replace('_', ' ').capitalize():<16}{text}")


def generate(
    drawing: Drawing,
    reading: Reading,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the instance files.")],
    count: Annotated[int, Option(help="How many.")] = 10,
    seed: Seed = 0,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Write the instances that evaluate draws with the same flags."""
    from interdiction_gym.networks.instance_file import save_instance

    check_integer("count", count, 1, 10**6)
    setting, digits = setting_of(drawing, reading), max(4, len(str(count - 1)))
    stem = setting.stream_name("test", seed)
    files = [out / f"{stem}-{index:0{digits}d}.json" for index in range(count)]
    for file in files:
        check_writable(file, overwrite)
    tally = setting._new_tally()
    with progress_bar("Instances") as progress:
        for index, file in enumerate(files):
            instance, draw = setting._indexed("test", seed, index)
            tally.add(draw)
            save_instance(instance, file, overwrite=overwrite)
            progress(index + 1, count)
    if json:
        print_json({"out": str(out), "files": [file.name for file in files], "drawn": tally.drawn})
    else:
        say(f"Wrote {count} instances to {out}. {tally.note}".rstrip())
