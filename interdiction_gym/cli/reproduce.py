"""``interdict reproduce``."""

import textwrap
from pathlib import Path
from typing import Annotated

from typer import Option

from interdiction_gym.cli.flags import INTERDICTOR, Flags, Given, Json, Overwrite, Seed
from interdiction_gym.cli.output import notify, print_json, print_table, progress_bar, say
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.runtime.workers import Workers

_DEFAULTS: Given = {"tie_rule": "scrambled", "jobs": 0}
_OUT_HELP = "For the CSV, LaTeX and plot. By default the first free of reproduction, reproduction-2, ..."


def reproduce(
    rules: Annotated[Given, Flags(INTERDICTOR, [Rules, SolverOptions], ["tie_rule", "solver"], _DEFAULTS)],
    working: Annotated[Given, Flags("Workers", [Workers], defaults=_DEFAULTS)],
    table: Annotated[
        list[int] | None, Option(metavar="N", help="A table from 1 to 7. Repeat for several; by default all.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="30 instances a cell instead of 500.")] = False,
    seed: Seed = 0,
    out: Annotated[Path | None, Option(metavar="DIR", help=_OUT_HELP)] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Rerun the paper's Tables 1-7, beside the printed figures."""
    from interdiction_gym.evaluation import paper
    from interdiction_gym.evaluation.paper.layout import LEGEND, conditions, text_tables

    with progress_bar("Experiments") as progress:
        result = paper.reproduce(
            table or None,
            quick=quick,
            seed=seed,
            out=out or "reproduction",
            overwrite=overwrite,
            numbered=out is None and not overwrite,
            progress=progress,
            **_DEFAULTS | rules | working,
        )
    if json:
        print_json(result.as_dict())
    else:
        for text_table in text_tables(result):
            print_table(*text_table)
        if result.cells:
            say(textwrap.fill(LEGEND, 80))
        say(conditions(result))
    if quick and result.cells:
        notify("With so few instances, chance widens the differences. Leave out --quick to compare.")
    notify(f"Wrote {', '.join(path.name for path in result.files)} in {result.files[0].parent}.")
