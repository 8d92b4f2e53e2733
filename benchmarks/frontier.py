"""Saving against processor time: the learned evaders beside plain search."""

import io
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.special import stdtrit

import interdiction_gym as ig
from benchmarks.measuring import FAMILIES, ROOT, Section, table
from interdiction_gym.evaluation.tables import duration
from interdiction_gym.runtime.files import write_file
from interdiction_gym.runtime.workers import Workers

COUNT = 500  # test instances of each family
# At each time, the candidates were chosen on validation instances.
BEAMS = [f"beam:width={w}:candidates={c}" for w, c in ((2, 8), (4, 8), (9, 8), (24, 12))]
GUIDED = [f"guided:width={w}:candidates={c}:candidate_rule=distinct" for w, c in ((1, 12), (4, 12), (12, 16))]
OTHERS = ["algorithm1", "rollout", "pretrained-v1", "pretrained"]
EVADERS = ["greedy", *OTHERS, *BEAMS, *GUIDED]
_LABELS = {"rollout": ((0, -13), "center"), "guided": ((0, 6), "center"), "beam": ((0, -13), "center")}


@dataclass
class _Games:
    """Every evader plays an instance in turn, so that a slow spell of the machine falls on all alike."""

    evaders: Sequence[str]
    warm: bool = False

    def __call__(self, task: tuple[str, int]) -> list[tuple[float, float]]:
        instance, played = ig.Setting(task[0]).instance("test", 0, task[1]), []
        for evader in self.evaders:
            if not self.warm:
                ig.play(instance, evader)
            began = time.process_time()
            played.append((ig.play(instance, evader).loss, time.process_time() - began))
        self.warm = True
        return played


def _mean_share(amounts: NDArray[np.float64], greedy: NDArray[np.float64]) -> tuple[float, float]:
    """Of [families, instances]: their percentage of greedy's loss as a mean over families, and its margin."""
    shares = amounts.sum(axis=1) / greedy.sum(axis=1)
    residuals = (amounts - shares[:, None] * greedy) / greedy.mean(axis=1, keepdims=True)
    error = math.sqrt(residuals.var(axis=1, ddof=1).sum() / amounts.shape[1]) / len(amounts)
    return 100 * shares.mean(), 100 * error * stdtrit(amounts.size - len(amounts), 0.975)


def _beam_at(seconds: float, losses: dict[str, NDArray], times: dict[str, float]) -> NDArray[np.float64]:
    """On the line between the two beams nearest in time, which is on a logarithmic scale."""
    place = int(np.clip(np.searchsorted([times[name] for name in BEAMS], seconds), 1, len(BEAMS) - 1))
    faster, slower = BEAMS[place - 1 : place + 1]
    share = math.log(seconds / times[faster]) / math.log(times[slower] / times[faster])
    return (1 - share) * losses[faster] + share * losses[slower]


def _draw(savings: dict[str, float], times: dict[str, float]) -> None:
    figure, image = Figure((6.4, 3.6), layout="constrained"), io.BytesIO()
    axes = figure.add_subplot(
        xscale="log", xlabel="Processor time for a game, ms", ylabel="Saving over greedy, %"
    )
    lines = [("beam", BEAMS, "#555555"), ("guided", GUIDED, "#0072B2")]
    for label, names, colour in [
        *lines,
        *((name, [name], "#0072B2" if "pre" in name else "#555555") for name in OTHERS),
    ]:
        points = [(1000 * times[name], savings[name]) for name in names]
        axes.plot(*zip(*points, strict=True), "o-", color=colour, markersize=4)
        offset, side = _LABELS.get(label, ((6, -3), "left"))
        axes.annotate(label, points[-1], xytext=offset, textcoords="offset points", color=colour, ha=side)
    axes.set_xticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
    axes.set_ylim(0, max(savings.values()) + 1)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#EEEEEE")
    figure.savefig(image, format="png", dpi=120, metadata={"Software": None})
    write_file(ROOT / "docs" / "images" / "frontier.png", image.getvalue(), overwrite=True)


def frontier(jobs: int) -> str:
    tasks = [(family, index) for index in range(COUNT) for family in FAMILIES]
    with Workers(jobs).start() as pool:
        played = dict(pool.map(_Games(EVADERS), tasks))
    results = np.array([played[place] for place in range(len(tasks))]).reshape(COUNT, len(FAMILIES), -1, 2)
    losses = dict(zip(EVADERS, results[..., 0].T, strict=True))
    times = dict(zip(EVADERS, results[..., 1].mean(axis=(0, 1)).tolist(), strict=True))
    greedy, rows = losses["greedy"], []
    savings = {name: _mean_share(greedy - losses[name], greedy) for name in EVADERS}
    for name in EVADERS[1:]:
        by_family = 100 * (1 - losses[name].sum(axis=1) / greedy.sum(axis=1))
        worse = f"{100 * (losses[name] > greedy).mean():.0f} %"
        rows.append(
            [
                f"`{name}`",
                *(f"{each:.1f}" for each in by_family),
                "**{:.1f}** ± {:.1f}".format(*savings[name]),
                worse,
                duration(times[name]),
            ]
        )
    rivals = {name: ("`beam` at equal time", _beam_at(times[name], losses, times)) for name in GUIDED}
    rivals["pretrained"] = "`rollout`", losses["rollout"]
    leads = [
        [
            f"`{name}`",
            duration(times[name]),
            rival,
            "{:.2f} ± {:.2f}".format(*_mean_share(theirs - losses[name], greedy)),
        ]
        for name, (rival, theirs) in rivals.items()
    ]
    _draw({name: saving for name, (saving, _) in savings.items()}, times)
    first = table(["Evader", *FAMILIES, "Mean", "Worse than greedy", "Time a game"], rows)
    return f"{first}\n\n{table(['Evader', 'Time a game', 'Against', 'Points ahead, paired'], leads)}"


SECTIONS: dict[str, Section] = {"frontier": frontier}
