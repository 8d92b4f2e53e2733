"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one JSON object instead of a table.")]
Seed = Annotated[int, Option(help="Fixes every random draw.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace files that exist.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write a self-contained page.")]
