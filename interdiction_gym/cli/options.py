"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one JSON object instead of a table.")]
Seed = Annotated[int, Option(help="Fixes every random draw.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace files that exist.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write a self-contained page.")]

_RULES = "Interdictor"
TieRule = Annotated[str, Option(help="cheapest, semi-oracle or scrambled.", rich_help_panel=_RULES)]
Solver = Annotated[
    str, Option(help="auto, search or cpsat. All give the same result.", rich_help_panel=_RULES)
]
TimeLimit = Annotated[float | None, Option(help="Seconds for one solve.", rich_help_panel=_RULES)]

_WORKERS = "Workers"
Jobs = Annotated[int, Option(help="Processes; 0 is one for each core.", rich_help_panel=_WORKERS)]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler.", rich_help_panel=_WORKERS)
]
