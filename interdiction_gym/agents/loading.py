"""Learned players from their folders: a training run's, or one that ships with the package."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from interdiction_gym.agents.plain_policies import PlainPolicy, load_plain_policy
from interdiction_gym.errors import InputError, check_choice
from interdiction_gym.extras import require_train_extra

if TYPE_CHECKING:
    from interdiction_gym.agents.scorer import Scorer

SHIPPED = Path(__file__).parent / "pretrained"
SEATS = {"value": "evader", "ranking": "interdictor"}  # of the methods whose policies play without torch

_PRETRAINED = {"graph": "pretrained-v1", "value": "pretrained-v2", "ranking": "interdictor-v1"}


def policy_folder(name: str | Path, method: str) -> Path:
    """A run's folder or a shipped policy's. The word ``pretrained`` means the shipped one of this method."""
    shipped = {"pretrained": _PRETRAINED[method], "robust": "robust-v1"}.get(str(name), name)
    if isinstance(name, str) and shipped in (*_PRETRAINED.values(), "robust-v1"):
        return SHIPPED / shipped
    if not Path(name).is_dir():
        raise InputError(f"There is no folder {name}. Name one that interdict train has written (its --out).")
    return Path(name)


def find_plain_policy(name: str | Path, method: str) -> PlainPolicy:
    policy = load_plain_policy(policy_folder(name, method))
    if policy is None or policy.method != method:
        found = "graph" if policy is None else policy.method
        raise InputError(
            f"{name} was trained with --method {found}, not {method}. Name another, or use that method."
        )
    return policy


def load_scorer(name: str | Path, seat: str) -> Scorer:
    """A graph network."""
    folder = policy_folder(name, "graph")
    if (policy := load_plain_policy(folder)) is not None:
        raise InputError(
            f"{name} was trained with --method {policy.method}, not graph. Name another, or use that method."
        )
    require_train_extra("A graph network")
    from interdiction_gym.agents.policy_files import load_policy

    scorer = load_policy(folder)
    _check_seat(name, scorer.design.seat, seat)
    return scorer


def _check_seat(name: str | Path, own: str, seat: str) -> None:
    if own != seat:
        raise InputError(f"{name} holds an {own}, not an {seat}. Name it in the other seat.")


def plain_player(policy: PlainPolicy) -> Any:
    from interdiction_gym.agents.ranking import RankingInterdictor
    from interdiction_gym.agents.value.hedging import HedgingEvader
    from interdiction_gym.agents.value.players import ValueEvader
    from interdiction_gym.agents.value.trust import RobustEvader

    if policy.method == "ranking":
        return RankingInterdictor(policy)
    if policy.settings.get("hedges"):
        return HedgingEvader(policy)
    return RobustEvader(policy) if policy.settings.get("models") else ValueEvader(policy)


def load_player(folder: Path, seat: str) -> Any:
    policy = load_plain_policy(policy_folder(folder, "graph"))
    if policy is None:
        from interdiction_gym.agents.learned import player_of

        return player_of(load_scorer(folder, seat))
    check_choice(f"method of {folder}:", policy.method, SEATS)
    _check_seat(folder, SEATS[policy.method], seat)
    return plain_player(policy)
