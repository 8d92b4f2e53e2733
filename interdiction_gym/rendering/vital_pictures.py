"""Pictures of the one-shot problem: the blocked arcs on the map, and the value against the budget."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from interdiction_gym.errors import InputError
from interdiction_gym.game.game import Game
from interdiction_gym.game.one_shot import VitalArcs
from interdiction_gym.networks.instance import Instance
from interdiction_gym.rendering import figures
from interdiction_gym.rendering.frames import Frame, choose_rounds
from interdiction_gym.rendering.scene import Scene
from interdiction_gym.rendering.style import FAINT_INK, INK, PAPER, STATUSES, amount, block_word, plain
from interdiction_gym.runtime.files import StrPath, check_writable, write_file

_MOST_MAPS = 12


@dataclass(frozen=True)
class _BudgetFrame(Frame):
    """``number`` is the budget, and ``previous`` the shortest path without blocks."""

    proved: bool = True

    @property
    def title(self) -> str:
        return f"Budget {self.number:,}"

    @property
    def score(self) -> str:
        left = "no path is left" if self.cost is None else f"shortest path {amount(self.cost)}"
        return left if self.proved else f"{left}, not proved"


def check_path(path: StrPath, overwrite: bool) -> str:
    """The kind of picture. Raises InputError now if it could not be written, so that no solve is wasted."""
    if (kind := Path(path).suffix.lower().removeprefix(".")) not in ("png", "svg"):
        raise InputError(f"Cannot tell what kind of picture {path} is. End its name in .png or .svg.")
    check_writable(path, overwrite)
    return kind


def _heading(instance: Instance) -> str:
    return f"Most vital arcs from {plain(instance.source)} to {plain(instance.target)}"


def save_map(instance: Instance, by_budget: Mapping[int, VitalArcs], path: StrPath, overwrite: bool) -> None:
    """A panel for each budget, with its blocks and the shortest path before and after them."""
    kind, game, budgets = check_path(path, overwrite), Game(instance), sorted(by_budget)
    shown = [budgets[number - 1] for number in choose_rounds(len(budgets), _MOST_MAPS)]
    before, frames = game.shortest(()).path, []
    for budget in shown:
        found = by_budget[budget]
        after = game.shortest(found.arcs).path
        frames.append(
            _BudgetFrame(
                budget, 1, frozenset(), found.arcs, after, found.value, previous=before, proved=found.optimal
            )
        )
    scene = Scene(instance, [*before, *(arc for frame in frames for arc in frame.blocked + frame.walked)])
    key = {"previous": "shortest path without blocks", "blocked": block_word(instance.network)}
    wording = figures.Wording(_heading(instance), key | {"walked": "shortest path with them"})
    note = f"Showing {len(shown)} of {len(budgets):,} budgets." if len(shown) < len(budgets) else ""
    write_file(path, figures.sheet(scene, frames, note, kind, wording), overwrite=overwrite)


def save_plot(instance: Instance, by_budget: Mapping[int, VitalArcs], path: StrPath, overwrite: bool) -> None:
    """A value that is not proved is hollow, with a bar up to its upper bound."""
    kind, ordered = check_path(path, overwrite), sorted(by_budget.items())
    finite = [(budget, found.value, found) for budget, found in ordered if found.value is not None]
    unproved = [point for point in finite if not point[2].optimal]
    bars = [(budget, value, found.upper_bound) for budget, value, found in unproved if found.upper_bound]
    with figures.own_style():
        figure = Figure((6.4, 4.2), layout="constrained")
        axes, colour = figure.add_subplot(), STATUSES["blocked"].colour
        axes.axhline(
            instance.unit.cost(Game(instance).shortest(()).cost), c=FAINT_INK, ls=":", label="no blocks"
        )
        axes.plot(
            [point[0] for point in finite], [point[1] for point in finite], "o-", c=INK, label="optimal"
        )
        if unproved:
            budgets, values, _ = zip(*unproved, strict=True)
            axes.plot(budgets, values, "o", mec=INK, mfc=PAPER, zorder=3, label="best found")
        if bars:
            budgets, values, bounds = zip(*bars, strict=True)
            axes.vlines(budgets, values, bounds, colors=colour, lw=2.5, label="up to the upper bound")
        if cutting := [budget for budget, found in ordered if found.value is None]:
            axes.axvspan(
                cutting[0] - 0.5, cutting[-1] + 0.5, color=colour, alpha=0.15, lw=0, label="no path is left"
            )
        axes.set(title=_heading(instance), xlabel="Budget", ylabel="Shortest path that is left")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="upper left")
        content = figures.encoded(figure, kind)
    write_file(path, content, overwrite=overwrite)
