"""An evader's results beside the greedy evader's on the same instances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

Games = np.ndarray  # of Result: [her runs, his runs, instances]

ALL = "all"  # the setting of a summary of the whole evaluation


@dataclass(frozen=True)
class Summary:
    """Over the games that finished. Savings and shares are in percent, and None where undefined."""

    setting: str
    evader: str
    interdictor: str
    games: int
    failed: int
    mean_loss: float | None = None
    saving: float | None = None  # 1 - total loss / the greedy evader's total loss
    saving_low: float | None = None  # its paired 95% interval
    saving_high: float | None = None
    share_of_best: float | None = None  # of the saving of a suite's best-known plans
    better: float | None = None  # instances on which she loses less than greedy
    equal: float | None = None
    worse: float | None = None
    proved: int | None = None  # games proved optimal, for an evader that gives bounds
    regret: float | None = None  # means; None unless known for every game
    time_stability: float | None = None
    seconds: float | None = None
    runs: int | None = None  # for a method with several training seeds: how many games an instance had


def paired_saving(losses: np.ndarray, greedy: np.ndarray) -> tuple[float | None, float | None, float | None]:
    """The saving and its 95% interval, by the delta method for a ratio of means and Student's t.

    The last axis is the instances, and any before it are training seeds. Each axis adds the square of its
    own margin, which is Banerjee's interval. Welch's pooled degrees of freedom cover too little with two or
    three seeds. There is no interval if every game had the same two losses, as when one game is repeated.
    """
    greedy = np.broadcast_to(greedy, losses.shape)
    if not greedy.sum():
        return None, None, None
    ratio = float(losses.sum() / greedy.sum())
    saving = 100 * (1 - ratio)
    if losses.shape[-1] < 2 or not (np.ptp(losses) or np.ptp(greedy)):
        return saving, None, None
    residuals = (losses - ratio * greedy) / greedy.mean()
    means = [
        np.moveaxis(residuals, axis, 0).reshape(size, -1).mean(axis=1)
        for axis, size in enumerate(losses.shape)
        if size > 1
    ]
    margins = [stdtrit(len(each) - 1, 0.975) * each.std(ddof=1) / math.sqrt(len(each)) for each in means]
    margin = 100 * math.hypot(*margins)
    return saving, saving - margin, saving + margin


def _mean(values: Sequence[float | None]) -> float | None:
    return None if None in values else float(np.mean(np.array(values, float)))


def _losses(games: Games) -> np.ndarray:
    """NaN for a game that failed."""
    return np.array([game.loss for game in games.flat], float).reshape(games.shape)


def _summed_by(seeds: np.ndarray, losses: np.ndarray) -> np.ndarray:
    distinct, place = np.unique(seeds, return_inverse=True)
    sums = np.zeros((*losses.shape[:-1], len(distinct)))
    np.add.at(sums.T, place, losses.T)
    return sums


def summarise(
    names: tuple[str, str, str], own: Games, greedy: Games, best: Sequence[float] | None, seeds: np.ndarray
) -> Summary:
    """``names`` are the setting, evader and interdictor. ``best`` is by instance position.

    An instance counts only if all of its games finished, so that every run is judged on the same ones.
    ``seeds`` name the instances' random streams. Those that share one may share their graph, and so count
    as one observation in the interval.
    """
    finished = ~np.isnan(_losses(own) + _losses(greedy)).any(axis=(0, 1))
    head = *names, int(finished.sum()), int((~finished).sum())
    if not finished.any():
        return Summary(*head)
    results = list(own[..., finished].flat)
    losses, reference = np.broadcast_arrays(_losses(own)[..., finished], _losses(greedy)[..., finished])
    attainable = (reference.ravel() - [best[game.instance] for game in results]).sum() if best else 0
    return Summary(
        *head,
        float(losses.mean()),
        *paired_saving(*(_summed_by(seeds[finished], each) for each in (losses, reference))),
        share_of_best=float(100 * (reference - losses).sum() / attainable) if attainable > 0 else None,
        better=float(100 * np.mean(losses < reference)),
        equal=float(100 * np.mean(losses == reference)),
        worse=float(100 * np.mean(losses > reference)),
        proved=sum(r.optimal for r in results) if any(r.lower_bound is not None for r in results) else None,
        regret=_mean([result.regret for result in results]),
        time_stability=_mean([result.time_stability for result in results]),
        seconds=_mean([result.seconds for result in results]),
        runs=own[..., 0].size if own[..., 0].size > 1 else None,
    )
