"""The results as tables of text, for the terminal and for LaTeX."""

from collections.abc import Sequence

from interdiction_gym.evaluation.paper.results import (
    BUDGETS,
    FAMILIES,
    OUTCOMES,
    SUBJECTS,
    TIMES_TABLE,
    Cell,
    Reproduction,
    Timing,
)
from interdiction_gym.evaluation.text import TextTable, latex_text

LEGEND = (
    "better, equal, worse: the percentage of instances in which Algorithm 1 loses less than the greedy "
    "evader, as much, or more, with the standard deviation over the experiments. diff: ours less the "
    "paper's. cut: instances dropped because an evader was cut off."
)


def text_tables(result: Reproduction) -> list[TextTable]:
    """The paper's tables in order, and then the summary."""
    tables = [_comparison(number, cells) for number, cells in result.tables.items()]
    if result.times:
        tables.append(_times(result.times))
    return [*tables, _summary(result)] if result.cells else tables


def conditions(result: Reproduction) -> str:
    return (
        f"Tie rule {result.rules.tie_rule}, solver {result.solving.solver}, seed {result.seed}, "
        f"{result.experiments} experiments of {result.instances} instances."
    )


def _comparison(number: int, cells: Sequence[Cell]) -> TextTable:
    header = ["k", "T", *(name for outcome in OUTCOMES for name in (outcome, "paper", "diff")), "cut"]
    rows = []
    for cell in cells:
        figures = [text for outcome in OUTCOMES for text in _figures(cell, outcome)]
        rows.append([str(cell.budget), str(cell.horizon), *figures, str(cell.dropped)])
    return TextTable(f"Table {number}: {SUBJECTS[number]}", header, rows)


def _figures(cell: Cell, outcome: str) -> tuple[str, str, str]:
    paper = f"{cell.paper[outcome].mean:.1f}"
    if not cell.ours:
        return "n/a", paper, "n/a"
    mean, sd = cell.ours[outcome]
    return f"{mean:.1f} ({sd:.1f})", paper, f"{cell.differences[outcome]:+z.1f}"


def _times(times: Sequence[Timing]) -> TextTable:
    header = ["k", *(name for family in FAMILIES for name in (family, "paper", "ratio"))]
    rows = {budget: [str(budget)] for budget in BUDGETS}
    for timing in sorted(times, key=lambda timing: FAMILIES.index(timing.family)):
        ours, paper = 1000 * timing.seconds, 1000 * timing.paper_seconds
        rows[timing.budget] += [f"{ours:.2f}", f"{paper:.0f}", f"{paper / ours:.1f}"]
    title = f"Table {TIMES_TABLE}: milliseconds for ten rounds of Algorithm 1 (ratio: paper / ours)"
    return TextTable(title, header, list(rows.values()))


def _summary(result: Reproduction) -> TextTable:
    def row(table: int | None, subject: str, cells: Sequence[Cell]) -> list[str]:
        gap = result.mean_absolute_difference(table)
        cut = f"{sum(cell.dropped for cell in cells)} of {sum(cell.instances for cell in cells)}"
        return [str(table or "all"), subject, "n/a" if gap is None else f"{gap:.1f}", cut]

    rows = [row(table, str(SUBJECTS[table]), cells) for table, cells in result.tables.items()]
    return TextTable(
        "Mean absolute difference from the paper, in percentage points",
        ["table", "subject", "difference", "cut"],
        [*rows, row(None, "", result.cells)],
    )


def latex(result: Reproduction) -> str:
    """Floats for ``\\input``, which need no package."""
    lines = [f"% {LEGEND}"]
    for title, header, rows in text_tables(result):
        head, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in [header, *rows])
        lines += [r"\begin{table}", r"\centering\scriptsize\setlength{\tabcolsep}{3pt}"]
        lines += [rf"\begin{{tabular}}{{{'r' * len(header)}}}", r"\hline", head, r"\hline", *body, r"\hline"]
        caption = latex_text(f"{title}. {conditions(result)}")
        lines += [r"\end{tabular}", rf"\caption{{{caption}}}", r"\end{table}", ""]
    return "\n".join(lines)
