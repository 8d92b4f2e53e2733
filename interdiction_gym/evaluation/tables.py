"""An evaluation as tables of text, for the terminal and for pages."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from interdiction_gym.errors import printable
from interdiction_gym.evaluation.summaries import ALL, Summary
from interdiction_gym.evaluation.text import TextTable


def number(value: float | None, style: str = ".1f") -> str:
    return "-" if value is None else format(value, f"z{style}")


def amount(value: float | None) -> str:
    """A cost, whatever its unit."""
    return number(value, ",.1f" if value is not None and 100 <= abs(value) < 1e9 else ".4g")


def interval(summary: Summary) -> str:
    return "-" if summary.saving_low is None else f"{summary.saving_low:z.1f} to {summary.saving_high:z.1f}"


def duration(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


# Each column: its title, the field that must be set somewhere for it to be shown, and its cell.
_COLUMNS: tuple[tuple[str, str, Callable[[Summary], str]], ...] = (
    ("Evader", "evader", lambda s: s.evader),
    ("Runs", "runs", lambda s: str(s.runs or 1)),
    ("Mean loss", "evader", lambda s: amount(s.mean_loss)),
    ("Saving %", "evader", lambda s: number(s.saving)),
    ("95% interval", "evader", interval),
    ("Of best %", "share_of_best", lambda s: number(s.share_of_best, ".0f")),
    (
        "Better/equal/worse %",
        "evader",
        lambda s: "/".join(number(v, ".0f") for v in (s.better, s.equal, s.worse)),
    ),
    ("His regret", "regret", lambda s: amount(s.regret)),
    ("His stability", "time_stability", lambda s: number(s.time_stability)),
    (
        "Proved optimal",
        "proved",
        lambda s: "-" if s.proved is None else f"{s.proved} of {s.games * (s.runs or 1)}",
    ),
    ("Time", "evader", lambda s: duration(s.seconds)),
)


def _comparison(title: str, summaries: list[Summary]) -> TextTable:
    columns = [
        (name, cell)
        for name, needs, cell in _COLUMNS
        if any(getattr(s, needs) is not None for s in summaries)
    ]
    if any(summary.failed for summary in summaries):
        columns.append(("FAILED", lambda s: f"{s.failed} of {s.failed + s.games}" if s.failed else "-"))
    return TextTable(
        title, [name for name, _ in columns], [[cell(s) for _, cell in columns] for s in summaries]
    )


def text_tables(
    summaries: Sequence[Summary], groups: Sequence[str], rules: str, one_game: Collection[str]
) -> Iterator[TextTable]:
    """A comparison for each setting and interdictor, and with several interdictors the cross table.

    The settings in ``one_game`` drew the same instance every time.
    """
    blocks: dict[tuple[str, str], list[Summary]] = {}
    for summary in summaries:
        blocks.setdefault((summary.setting, summary.interdictor), []).append(summary)
    for (setting, interdictor), block in blocks.items():
        if setting == ALL:
            setting = "All settings" if len(set(groups)) > 1 else groups[0]
        count = block[0].games + block[0].failed
        games = (
            f"one game, played {count} times" if setting in one_game else f"{count} game{'s' * (count != 1)}"
        )
        yield _comparison(f"{setting}: {games}, interdictor {interdictor}, {rules}", block)
    columns = {interdictor: block for (setting, interdictor), block in blocks.items() if setting == ALL}
    if len(columns) > 1:
        rows = [
            [row[0].evader, *(amount(s.mean_loss) for s in row)]
            for row in zip(*columns.values(), strict=True)
        ]
        yield TextTable("Mean loss against each interdictor", ["Evader", *columns], rows)


def as_text(tables: Iterable[TextTable], notes: Iterable[str] = ()) -> str:
    lines = []
    for title, header, rows in tables:
        cells = [list(map(printable, row)) for row in (header, *rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines.append(printable(title))
        for first, *rest in cells:
            lines.append("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]))
        lines.append("")
    return "\n".join([*lines, *map(printable, notes)]).rstrip()
