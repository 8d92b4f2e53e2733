"""The reproduced and the printed figures in one picture."""

import io
import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D

from interdiction_gym.evaluation.paper.layout import conditions
from interdiction_gym.evaluation.paper.results import (
    BUDGETS,
    FAMILIES,
    HORIZONS,
    OUTCOMES,
    SUBJECTS,
    Cell,
    Reproduction,
    Share,
    Timing,
)

_COLOURS = {"better": "#0072b2", "equal": "#777777", "worse": "#d55e00"}  # distinct in colour blindness
_MISSING = Share(math.nan, math.nan)


def png(result: Reproduction) -> bytes:
    """One row of three panels for each table."""
    rows = len(result.tables) + bool(result.times)
    figure = Figure(figsize=(10, 0.8 + 2.3 * rows), layout="constrained")
    grid = figure.add_gridspec(1 + rows, 1, height_ratios=[0.8] + [2.3] * rows)
    top, *strips = (figure.add_subfigure(grid[row]) for row in range(1 + rows))
    _draw_key(top, result)
    for strip, (table, cells) in zip(strips, result.tables.items(), strict=False):
        strip.suptitle(f"Table {table}: {SUBJECTS[table]}", fontweight="bold")
        for axes, horizon in zip(_panels(strip, "% of instances"), HORIZONS, strict=True):
            _draw_shares(axes, [cell for cell in cells if cell.horizon == horizon])
    if result.times:
        strips[-1].suptitle("Table 7: ten rounds of Algorithm 1", fontweight="bold")
        for axes, family in zip(_panels(strips[-1], "seconds"), FAMILIES, strict=True):
            _draw_times(axes, [timing for timing in result.times if timing.family == family])
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()


def _draw_key(strip: FigureBase, result: Reproduction) -> None:
    handles = [Line2D([], [], color="black", label="ours"), Line2D([], [], color="black", label="paper")]
    handles[1].set(linestyle=":", marker="o", markersize=3)
    if result.cells:
        handles[0].set_label("ours, with one standard deviation")
        handles += [Line2D([], [], color=_COLOURS[name], linewidth=6, label=name) for name in OUTCOMES]
    strip.legend(handles=handles, loc="center", ncols=len(handles), frameon=False, title=conditions(result))


def _panels(strip: FigureBase, unit: str) -> list[Axes]:
    panels = list(strip.subplots(1, 3, sharey=True))
    panels[0].set_ylabel(unit)
    for axes in panels:
        axes.set(xticks=BUDGETS, xlabel="budget k")
        axes.spines[["top", "right"]].set_visible(False)
    return panels


def _draw_shares(axes: Axes, cells: Sequence[Cell]) -> None:
    for outcome, colour in _COLOURS.items():
        ours = [cell.ours.get(outcome, _MISSING) for cell in cells]
        low, high = ([mean + sign * sd for mean, sd in ours] for sign in (-1, 1))
        axes.fill_between(BUDGETS, low, high, color=colour, alpha=0.15, linewidth=0)
        axes.plot(BUDGETS, [share.mean for share in ours], color=colour)
        axes.plot(BUDGETS, [cell.paper[outcome].mean for cell in cells], "o:", color=colour, markersize=3)
    axes.set_ylim(-3, 103)
    axes.set_title(f"horizon T = {cells[0].horizon}", fontsize="medium")


def _draw_times(axes: Axes, times: Sequence[Timing]) -> None:
    axes.semilogy(BUDGETS, [timing.seconds for timing in times], color="black")
    axes.semilogy(BUDGETS, [timing.paper_seconds for timing in times], "o:", color="black", markersize=3)
    axes.set_title(times[0].family, fontsize="medium")
