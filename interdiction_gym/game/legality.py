"""What the rules allow each player, checked before a move is scored."""

import operator
from collections.abc import Iterable
from typing import Any

from interdiction_gym.errors import IllegalMoveError
from interdiction_gym.game.game import Game
from interdiction_gym.game.state import Arcs, GameState
from interdiction_gym.networks.instance import Instance
from interdiction_gym.solvers.terms import REMOVED, TRUE


def arc_ids(instance: Instance, arcs: Iterable[Any], what: str) -> tuple[int, ...]:
    """Raises IllegalMoveError for anything but ids of this network's arcs."""
    try:
        listed = list(arcs)
        if isinstance(arcs, bytes) or bool in map(type, listed):
            raise TypeError
        ids = tuple(map(operator.index, listed))
    except TypeError:
        raise IllegalMoveError(f"{what} must be a sequence of arc ids, not {arcs!r:.80}.") from None
    count = instance.network.arc_count
    for arc in ids:
        if not 0 <= arc < count:
            raise IllegalMoveError(f"{what} holds {arc}. Arc ids run from 0 to {count - 1}.")
    return ids


def legal_path(
    instance: Instance,
    blocked: Arcs,
    arcs: Iterable[Any],
    start: int | None = None,
    sound: Arcs | None = None,
) -> Arcs:
    """From the node ``start``, by default the source. ``sound`` is a path that is known to be legal."""
    path = arc_ids(instance, arcs, "The evader's path")
    if path == sound:
        return path
    graph, network = instance.graph, instance.network
    start = graph.source if start is None else start
    node, visited, fault = start, {start}, None
    for arc in path:
        if graph.tail.item(arc) != node:
            fault = f"is broken: arc {arc} ({network.arc_name(arc)}) does not leave {network.nodes[node]!r}"
            break
        node = graph.head.item(arc)
        if arc in blocked and (instance.terms is None or instance.terms.delay[TRUE, arc] == REMOVED):
            fault = f"uses arc {arc} ({network.arc_name(arc)}), which is blocked"
            break
        if node in visited:
            fault = f"visits {network.nodes[node]!r} twice"
            break
        visited.add(node)
    if fault is None and node != graph.target:
        fault = f"ends at {network.nodes[node]!r}"
    if fault:
        raise IllegalMoveError(
            f"The evader's path {fault}. Return the arc ids of a simple, open path from "
            f"{network.nodes[start]!r} to {instance.target!r}, such as turn.shortest_path()."
        )
    return path


def legal_block(game: Game, state: GameState, arcs: Iterable[Any], player: object = None) -> tuple[int, ...]:
    """Only a player who declares ``full_information`` may block an arc that is not known."""
    instance, known = (
        game.instance,
        game.every_arc if getattr(player, "full_information", False) else state.known,
    )
    blocked = tuple(sorted(set(arc_ids(instance, arcs, "The interdictor's move"))))
    remedy = f"Return at most {instance.budget} arcs of position.blockable."
    if instance.terms and (price := instance.terms.price[list(blocked)].sum()) > max(
        instance.budget, len(blocked)
    ):
        raise IllegalMoveError(
            f"The interdictor blocked arcs whose blocking costs sum to {price}. "
            f"Return arcs of position.blockable whose network.block_cost sums to at most {instance.budget}."
        )
    if len(blocked) > instance.budget:
        raise IllegalMoveError(f"The interdictor blocked {len(blocked)} arcs. {remedy}")
    for arc in blocked:
        if instance.network.protected[arc] or not known >> arc & 1:
            fault = "is protected" if instance.network.protected[arc] else "he does not know"
            raise IllegalMoveError(f"The interdictor blocked arc {arc}, which {fault}. {remedy}")
    return blocked
