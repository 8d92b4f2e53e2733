"""The report's charts, as inline SVG. Every name in them is escaped here."""

from collections.abc import Callable, Mapping, Sequence
from html import escape

from matplotlib.ticker import MaxNLocator

from interdiction_gym.evaluation.summaries import Summary

Points = Sequence[tuple[float, float]]

# Okabe and Ito's colours, each with its own dashes.
_COLOURS = ("#555555", "#E69F00", "#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000")
_DASHES = ("2 3", "7 3", "", "10 3 2 3", "4 2")
_WIDTH, _HEIGHT, _LEFT, _MARGIN, _BOTTOM = 520, 300, 64, 16, 44
_NAME_ROOM, _NAME_LETTERS, _ROW = 150, 20, 28


class Styles:
    """A player keeps one colour throughout the page."""

    def __init__(self, names: Sequence[str]) -> None:
        self._order = list(dict.fromkeys(["greedy", *names]))

    def _index(self, name: str) -> int:
        if name not in self._order:
            self._order.append(name)
        return self._order.index(name)

    def colour(self, name: str) -> str:
        return _COLOURS[self._index(name) % len(_COLOURS)]

    def stroke(self, name: str) -> str:
        dashes = _DASHES[self._index(name) % len(_DASHES)]
        return f'fill="none" stroke="{self.colour(name)}" stroke-width="2.2" stroke-dasharray="{dashes}"'


def _axis(
    values: Sequence[float], start: float, end: float, whole: bool = False
) -> tuple[list[float], Callable[[float], float]]:
    """Round ticks that cover the values, and the position of a value."""
    low, high = min(values), max(values)
    ticks = [
        float(tick)
        for tick in MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole).tick_values(
            low, high if high > low else low + 1
        )
    ]
    return ticks, lambda value: round(start + (value - ticks[0]) / (ticks[-1] - ticks[0]) * (end - start), 1)


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{escape(text)}</text>'


def _tick(value: float) -> str:
    return f"{value + 0.0:,.0f}" if 1000 <= abs(value) < 1e8 else f"{round(value, 12) + 0.0:.4g}"


def _figure(title: str, height: float, marks: Sequence[str], below: str = "") -> str:
    return (
        f'<figure><figcaption>{escape(title)}</figcaption><svg class="chart" role="img" '
        f'aria-label="{escape(title)}" viewBox="0 0 {_WIDTH} {height}">{"".join(marks)}</svg>{below}</figure>'
    )


def line_chart(title: str, x_label: str, y_label: str, series: Mapping[str, Points], styles: Styles) -> str:
    floor, right = _HEIGHT - _BOTTOM, _WIDTH - 2 * _MARGIN
    points = [point for line in series.values() for point in line]
    x_ticks, at_x = _axis([x for x, _ in points], _LEFT, right, whole=True)
    y_ticks, at_y = _axis([y for _, y in points], floor, _MARGIN)
    marks = [
        _text((_LEFT + right) / 2, _HEIGHT - 6, x_label),
        _text(-floor / 2, 12, y_label, more='transform="rotate(-90)"'),
    ]
    marks += [_text(at_x(tick), floor + 18, _tick(tick)) for tick in x_ticks]
    for tick in y_ticks:
        marks += [
            f'<path class="grid" d="M{_LEFT} {at_y(tick)}H{right}"/>',
            _text(_LEFT - 6, at_y(tick) + 4, _tick(tick), "end"),
        ]
    legend = ""
    for name, line in series.items():
        marks.append(
            f'<polyline {styles.stroke(name)} points="{" ".join(f"{at_x(x)},{at_y(y)}" for x, y in line)}"/>'
        )
        sample = f'<svg width="34" height="10"><path d="M0 5H34" {styles.stroke(name)}/></svg>'
        legend += f"<li>{sample}{escape(name)}</li>"
    return _figure(title, _HEIGHT, marks, f'<ul class="legend">{legend}</ul>')


def savings_chart(title: str, summaries: Sequence[Summary], styles: Styles) -> str:
    """A dot for each saving, on a bar for its interval."""
    rows = [
        (
            s.evader,
            s.saving,
            s.saving if s.saving_low is None else s.saving_low,
            s.saving if s.saving_high is None else s.saving_high,
        )
        for s in summaries
        if s.saving is not None
    ]
    floor, right = _MARGIN + _ROW * len(rows), _WIDTH - 2 * _MARGIN
    ticks, at = _axis([0.0, *(value for row in rows for value in row[1:])], _NAME_ROOM, right)
    marks = [_text((_NAME_ROOM + right) / 2, floor + _BOTTOM - 6, "Saving over greedy, %")]
    for tick in ticks:
        marks.append(f'<path class="{"grid" if tick else "zero"}" d="M{at(tick)} {_MARGIN}V{floor}"/>')
        marks.append(_text(at(tick), floor + 18, _tick(tick)))
    for row, (name, saving, low, high) in enumerate(rows):
        y, colour = _MARGIN + _ROW * (row + 0.5), styles.colour(name)
        shown = name if len(name) <= _NAME_LETTERS else "…" + name[1 - _NAME_LETTERS :]
        marks.append(_text(_NAME_ROOM - 10, y + 4, shown, "end"))
        marks.append(f'<path d="M{at(low)} {y}H{at(high)}" stroke="{colour}" stroke-width="3"/>')
        marks.append(f'<circle cx="{at(saving)}" cy="{y}" r="5" fill="{colour}"/>')
    return _figure(title, floor + _BOTTOM, marks)
