"""Learned players from their folders: a training run's, or one that ships with the package."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from interdiction_gym.agents.policy_files import POLICY, PlainPolicy, load_plain_policy
from interdiction_gym.errors import InputError, check_choice, require_train_extra
from interdiction_gym.runtime.files import read_json

if TYPE_CHECKING:
    from interdiction_gym.agents.graph_network import GraphNetwork
    from interdiction_gym.agents.policy_files import Network

SHIPPED = Path(__file__).parent / "pretrained"
SEATS = {"path": "evader", "value": "evader", "ranking": "interdictor"}  # of the methods that have only one

_PLAIN_METHODS = ("value", "ranking")  # their policies play without torch
_PRETRAINED = {"graph": "pretrained-v1", "value": "pretrained-v2", "ranking": "interdictor-v1"}


def policy_folder(name: str | Path, method: str) -> Path:
    """A run's folder or a shipped policy's. The word ``pretrained`` means the shipped one of this method."""
    shipped = {"pretrained": _PRETRAINED.get(method, "pretrained-v1"), "robust": "robust-v1"}.get(
        str(name), name
    )
    if isinstance(name, str) and shipped in (*_PRETRAINED.values(), "robust-v1"):
        return SHIPPED / shipped
    if not Path(name).is_dir():
        raise InputError(f"There is no folder {name}. Name one that interdict train has written (its --out).")
    return Path(name)


def find_plain_policy(name: str | Path, method: str) -> PlainPolicy:
    policy = load_plain_policy(folder := policy_folder(name, method))
    if policy is None or policy.method != method:
        found = policy.method if policy else read_json(folder / POLICY, "policy", 1).get("method", "graph")
        raise _other_method(name, found, method)
    return policy


def load_network(name: str | Path, seat: str, method: str | None = None) -> Network:
    """A torch network: one of this method, or by default of either."""
    folder, wanted = policy_folder(name, "graph"), method or "graph"
    if (policy := load_plain_policy(folder)) is not None:
        raise _other_method(name, policy.method, wanted)
    require_train_extra(f"The policy {name}")
    from interdiction_gym.agents.policy_files import load_policy

    network = load_policy(folder)
    if method not in (None, network.design.method):
        raise _other_method(name, network.design.method, wanted)
    _check_seat(name, network.design.seat, seat)
    return network


def load_graph_network(name: str | Path, seat: str) -> GraphNetwork:
    """A graph network."""
    return cast("GraphNetwork", load_network(name, seat, "graph"))


def _other_method(name: str | Path, found: str, wanted: str) -> InputError:
    return InputError(
        f"{name} was trained with --method {found}, not {wanted}. Name another, or use that method."
    )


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

        return player_of(load_network(folder, seat))
    check_choice(f"method of {folder}:", policy.method, _PLAIN_METHODS)
    _check_seat(folder, SEATS[policy.method], seat)
    return plain_player(policy)
