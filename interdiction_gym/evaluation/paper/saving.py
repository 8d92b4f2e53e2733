"""The files of a reproduction, and where they go."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from interdiction_gym.evaluation.paper.layout import latex
from interdiction_gym.evaluation.paper.results import SUBJECTS, TIMES_TABLE, Cell, Reproduction, Timing
from interdiction_gym.evaluation.text import csv_text
from interdiction_gym.runtime.files import StrPath, check_writable, write_file

_CELLS, _TIMES, _LATEX, _PLOT = "cells.csv", "times.csv", "tables.tex", "plot.png"


@dataclass(frozen=True)
class Destination:
    folder: StrPath
    overwrite: bool
    numbered: bool  # if the folder exists, take the first free one of folder-2, folder-3 and so on

    def check(self, tables: Collection[int]) -> None:
        """Raise InputError now if these tables' files could not be saved."""
        wanted = {_CELLS: any(table in SUBJECTS for table in tables), _TIMES: TIMES_TABLE in tables}
        for name in (_CELLS, _TIMES, _LATEX, _PLOT):
            if wanted.get(name, True):
                check_writable(self._choose() / name, self.overwrite)

    def save(self, result: Reproduction) -> tuple[Path, ...]:
        from interdiction_gym.evaluation.paper.plot import png

        contents: dict[str, str | bytes] = {}
        if result.cells:
            contents[_CELLS] = _csv(result, result.cells)
        if result.times:
            contents[_TIMES] = _csv(result, result.times)
        contents |= {_LATEX: latex(result), _PLOT: png(result)}
        folder = self._choose()  # only now, since a run beside this one may have taken a name
        for name, content in contents.items():
            write_file(folder / name, content, overwrite=self.overwrite)
        return tuple(folder / name for name in contents)

    def _choose(self) -> Path:
        folder, number = Path(self.folder), 1
        while self.numbered and os.path.lexists(folder):
            number += 1
            folder = Path(f"{Path(self.folder)}-{number}")
        return folder


def _csv(result: Reproduction, entries: Sequence[Cell | Timing]) -> str:
    """Each row names its run, so that files from several runs can be joined."""
    run = {"tie_rule": result.rules.tie_rule, "solver": result.solving.solver, "seed": result.seed}
    rows = [entry.as_dict() | run for entry in entries]
    return csv_text(rows[0], (row.values() for row in rows))
