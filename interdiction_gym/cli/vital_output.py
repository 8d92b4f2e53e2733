"""What ``interdict vital`` reads of its budgets, and prints of its answers."""

from __future__ import annotations

import dataclasses
import math
import re
import time
from typing import TYPE_CHECKING

from interdiction_gym.cli.flags import comma_separated
from interdiction_gym.cli.output import notify, print_json, print_table, say
from interdiction_gym.errors import InputError
from interdiction_gym.networks.fields import SettingFields
from interdiction_gym.runtime.settings import check_setting

if TYPE_CHECKING:
    from interdiction_gym.game.one_shot import VitalArcs
    from interdiction_gym.networks.network import Network

_SECONDS_BETWEEN_NOTICES = 1


def budgets_in(text: str) -> list[int]:
    """Ascending, from a list such as ``0-3,5,10``."""
    budgets: set[int] = set()
    for entry in comma_separated(text):
        if not (match := re.fullmatch(r"([+-]?\d{1,18})(?:-(\d{1,18}))?", entry)):
            raise InputError(f"--budget has {entry!r}. Give a whole number, or several such as 3,5 or 0-10.")
        first, last = int(match[1]), int(match[2] or match[1])
        for end in (first, last):
            check_setting(SettingFields, "budget", end)
        if first > last:
            raise InputError(f"The budgets {entry} run backwards. Write {last}-{first}.")
        budgets.update(range(first, last + 1))
    return sorted(budgets)


def _bound(found: VitalArcs) -> str:
    if found.upper_bound is None:
        return "a cut is not ruled out"
    return f"no set leaves more than {found.upper_bound:.12g}, a gap of {found.gap:.2%}"


class Answers:
    """The best set for each budget so far."""

    def __init__(self) -> None:
        self.by_budget: dict[int, VitalArcs] = {}
        self._noticed = -math.inf

    @property
    def last_set(self) -> tuple[int, ...]:
        return self.by_budget[max(self.by_budget)].arcs if self.by_budget else ()

    def improve(self, budget: int, found: VitalArcs) -> None:
        self.by_budget[budget] = found
        if found.value is not None and time.monotonic() >= self._noticed + _SECONDS_BETWEEN_NOTICES:
            self._noticed = time.monotonic()
            standing = "this is optimal" if found.optimal else _bound(found)
            notify(f"Budget {budget}: the best set so far leaves {found.value:.12g}; {standing}.")

    def show(self, network: Network, *, several: bool, json: bool, interrupted: bool) -> None:
        """In JSON the largest budget's answer is at the top, and with several all are under ``budgets``."""
        last = self.by_budget[max(self.by_budget)]
        if json:
            each = [
                {"budget": budget} | dataclasses.asdict(found) for budget, found in self.by_budget.items()
            ]
            print_json(each[-1] | ({"budgets": each} if several else {}))
        elif several:
            self._print_budgets(network)
        else:
            _print_arcs(network, last)
            say(_verdict(last, "Interrupted" if interrupted else "Time ran out"))

    def _print_budgets(self, network: Network) -> None:
        rows = [
            (
                budget,
                "cut" if found.value is None else f"{found.value:.12g}",
                "cut" if found.upper_bound is None else f"{found.upper_bound:.12g}",
                "optimal" if found.optimal else "unknown" if found.gap is None else f"{found.gap:.2%}",
                ", ".join(
                    network.arc_name(arc)
                    for arc, needed in zip(found.arcs, found.needed, strict=True)
                    if needed
                ),
            )
            for budget, found in self.by_budget.items()
        ]
        print_table("Most vital arcs", ("Budget", "Path left", "Upper bound", "Gap", "Needed arcs"), rows)


def _print_arcs(network: Network, found: VitalArcs) -> None:
    columns: dict[str, list[object]] = {
        "Tail": [tail for tail, _ in found.blocked],
        "Head": [head for _, head in found.blocked],
        "Cost": [f"{cost:.12g}" for cost in found.costs],
    }
    if network.block_delay is not None:
        delays = network.block_delay[list(found.arcs)]
        columns["Delay"] = ["removed" if math.isnan(delay) else f"{delay:.12g}" for delay in delays]
    if network.block_cost is not None:
        columns["Blocking cost"] = network.block_cost[list(found.arcs)].tolist()
    columns["Needed"] = ["yes" if needed else "no: it only fills the budget" for needed in found.needed]
    if found.blocked:
        print_table("Most vital arcs", list(columns), zip(*columns.values(), strict=True))


def _verdict(found: VitalArcs, stop: str) -> str:
    left = (
        "No path is left"
        if found.value is None
        else f"The shortest path that is left costs {found.value:.12g}"
    )
    if not found.optimal:
        return f"{left}. {stop}: this is not proved optimal, and {_bound(found)}."
    return f"{left}. This is optimal{'' if found.settled else ', and other sets may be too'}."
