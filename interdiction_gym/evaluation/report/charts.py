"""The report's charts, as inline SVG. Users' names stay text, and the same data give the same bytes."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from interdiction_gym.evaluation.summaries import Summary

Points = Sequence[tuple[float, float]]

# Okabe and Ito's colours, each with its own dashes.
_COLOURS = ("#555555", "#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
_DASHES = ((1, 1.5), (3.5, 1.5), (), (5, 1.5, 1, 1.5), (2, 1))  # on and off, in line widths
_WIDTH, _HEIGHT, _ROW = 6.0, 3.2, 0.25  # inches; a saving takes one row
_NAME_LETTERS = 24
_KNEE = -5  # percent, on a learning curve
# "default" shuts out the user's matplotlibrc, and the salt fixes the ids, which are otherwise random.
_TEXT = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "report", "font.size": 9}
_AXES = {"axes.spines.top": False, "axes.spines.right": False, "grid.color": "#E4E4E4"}
_STYLE: list[Any] = ["default", _TEXT, _AXES]


class Styles:
    """A player keeps one colour and one kind of line throughout the page."""

    def __init__(self, names: Sequence[str]) -> None:
        self._order = {name: index for index, name in enumerate(dict.fromkeys(["greedy", *names]))}

    def of(self, name: str) -> dict[str, Any]:
        index = self._order.setdefault(name, len(self._order))
        return {"color": _COLOURS[index % len(_COLOURS)], "dashes": _DASHES[index % len(_DASHES)]}


def _legend_entry(name: str, color: str, dashes: Sequence[float]) -> str:
    """In HTML, which wraps a long name where matplotlib would cut it off."""
    stroke = f'stroke="{color}" stroke-width="2" stroke-dasharray="{" ".join(str(2 * d) for d in dashes)}"'
    return f'<li><svg width="34" height="10"><path d="M0 5H34" {stroke}/></svg>{escape(name)}</li>'


def _short(name: str) -> str:
    """Both ends are kept: the first names the player, and the last tells runs or parameters apart."""
    half = _NAME_LETTERS // 2
    return name if len(name) <= _NAME_LETTERS else f"{name[: half - 1]}…{name[-half:]}"


def _html(title: str, figure: Figure, below: str = "") -> str:
    with warnings.catch_warnings(), io.StringIO() as file:
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not")  # the browser has the fonts
        figure.savefig(file, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
        svg = file.getvalue().partition("<svg")[2]
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # every chart numbers its groups alike
    svg = svg.replace("*{", ".chart *{", 1)  # its style sheet would also apply to the replay
    caption = f"<figcaption>{escape(title)}</figcaption>"
    return f'<figure>{caption}<svg class="chart" role="img" aria-label="{escape(title)}"{svg}{below}</figure>'


def _squeeze(axes: Axes, least: float, knee: float, most: float) -> None:
    """All from ``least`` to the knee takes a fifth of the height of the rest. A dotted line marks it."""
    slope = (most - knee) / (knee - least) / 5
    axes.set_yscale(
        "function",
        functions=(
            lambda y: np.maximum(y, knee) + slope * np.minimum(y - knee, 0),
            lambda y: np.maximum(y, knee) + np.minimum(y - knee, 0) / slope,
        ),
    )
    ticks = MaxNLocator(6).tick_values(knee, most)
    axes.set_yticks([round(least), *(tick for tick in ticks if knee <= tick <= most)])
    axes.axhline(knee, color="#BBBBBB", linewidth=0.8, dashes=(1, 2))


@style.context(_STYLE)
def line_chart(
    title: str,
    x_label: str,
    y_label: str,
    series: Mapping[str, Points],
    styles: Styles,
    learner: str | None = None,
) -> str:
    """A ``learner``'s line stands out, and her untrained start gets little room, lest it flatten the rest."""
    figure = Figure((_WIDTH, _HEIGHT), layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    for name, points in series.items():
        emphasis: dict[str, Any] = (
            {"linewidth": 2.2, "marker": "o", "markersize": 4} if name == learner else {}
        )
        axes.plot(*zip(*points, strict=True), **styles.of(name) | emphasis)
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 8))
    values = [y for points in series.values() for _, y in points]
    if learner is not None and min(values) < 2 * _KNEE:
        _squeeze(axes, min(values), _KNEE, max(values))
        axes.set_ylabel(f"{y_label}\n(squeezed below {_KNEE})")
    axes.grid(axis="y")
    legend = "".join(_legend_entry(name, **styles.of(name)) for name in series)
    return _html(title, figure, f'<ul class="legend">{legend}</ul>')


@style.context(_STYLE)
def savings_chart(title: str, summaries: Sequence[Summary], styles: Styles) -> str:
    """A dot for each saving, on a bar for its interval."""
    rows = [(summary, summary.saving) for summary in summaries if summary.saving is not None]
    figure = Figure((_WIDTH, _ROW * (len(rows) + 4)), layout="constrained")
    axes = figure.add_subplot(xlabel="Saving over greedy, %", ylim=(max(len(rows), 1) - 0.5, -0.5))
    axes.axvline(0, color="#777777", linewidth=1)
    for row, (summary, saving) in enumerate(rows):
        colour = styles.of(summary.evader)["color"]
        axes.plot(saving, row, "o", color=colour)
        if summary.saving_low is not None and summary.saving_high is not None:
            axes.hlines(row, summary.saving_low, summary.saving_high, color=colour, linewidth=2.5)
    axes.set_yticks(range(len(rows)), [_short(summary.evader) for summary, _ in rows])
    axes.grid(axis="x")
    return _html(title, figure)


@style.context(_STYLE)
def heat_map(title: str, rows: Sequence[Sequence[Summary]]) -> str:
    """Savings, with a row for each evader and a column for each interdictor. Blue saves, and red loses."""
    savings = np.array([[summary.saving for summary in row] for row in rows], float)
    largest = max(np.abs(np.nan_to_num(savings)).max(), 1)
    figure = Figure((_WIDTH, 1.4 * _ROW * (len(rows) + 4)), layout="constrained")
    axes = figure.add_subplot(xlabel="Interdictor", frame_on=False)
    axes.pcolormesh(savings, cmap="RdBu", vmin=-1.5 * largest, vmax=1.5 * largest, edgecolors="white")
    for (row, column), saving in np.ndenumerate(savings):
        text, colour = (
            "-" if np.isnan(saving) else f"{saving:z.1f}",
            "white" if abs(saving) > 0.85 * largest else "black",
        )
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour)
    names = [_short(each.interdictor) for each in rows[0]]
    crowded = len(names) * max(map(len, names)) > 2 * _NAME_LETTERS
    axes.set_xticks(
        np.arange(len(names)) + 0.5, names, rotation=30 * crowded, ha="right" if crowded else "center"
    )
    axes.set_yticks(np.arange(len(rows)) + 0.5, [_short(row[0].evader) for row in rows])
    axes.tick_params(length=0)
    axes.invert_yaxis()
    return _html(title, figure)
