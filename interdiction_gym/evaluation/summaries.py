"""An evader's results beside the greedy evader's on the same instances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from interdiction_gym.evaluation.games import Result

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


def paired_saving(losses: np.ndarray, greedy: np.ndarray) -> tuple[float | None, float | None, float | None]:
    """The saving and its 95% interval, by the delta method for a ratio of means and Student's t."""
    if not greedy.sum():
        return None, None, None
    ratio, count = float(losses.sum() / greedy.sum()), len(losses)
    saving = 100 * (1 - ratio)
    if count < 2:
        return saving, None, None
    error = ((losses - ratio * greedy) / greedy.mean()).std(ddof=1) / math.sqrt(count)
    margin = float(100 * stdtrit(count - 1, 0.975) * error)
    return saving, saving - margin, saving + margin


def _mean(values: Sequence[float | None]) -> float | None:
    return None if None in values else float(np.mean(np.array(values, float)))


def summarise(setting: str, pairs: Sequence[tuple[Result, Result]], best: Sequence[float] | None) -> Summary:
    """``pairs`` holds her result and the greedy evader's. ``best`` is by instance position."""
    done = [(own, greedy) for own, greedy in pairs if own.error is None and greedy.error is None]
    head = setting, pairs[0][0].evader, pairs[0][0].interdictor, len(done), len(pairs) - len(done)
    if not done:
        return Summary(*head)
    results = [own for own, _ in done]
    losses, greedy = np.array([[result.loss for result in pair] for pair in done], float).T
    attainable = (
        sum(reference - best[own.instance] for own, reference in zip(results, greedy, strict=True))
        if best
        else 0
    )
    return Summary(
        *head,
        float(losses.mean()),
        *paired_saving(losses, greedy),
        share_of_best=float(100 * (greedy - losses).sum() / attainable) if attainable > 0 else None,
        better=float(100 * np.mean(losses < greedy)),
        equal=float(100 * np.mean(losses == greedy)),
        worse=float(100 * np.mean(losses > greedy)),
        proved=sum(r.optimal for r in results) if any(r.lower_bound is not None for r in results) else None,
        regret=_mean([result.regret for result in results]),
        time_stability=_mean([result.time_stability for result in results]),
        seconds=_mean([result.seconds for result in results]),
    )
