"""The paper's Examples 1 to 4. Their stated losses assume the ``semi-oracle`` tie rule, save Example 2's."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from interdiction_gym.errors import InputError, check_choice, check_integer, check_number, suggestion
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.instance_file import load_instance
from interdiction_gym.networks.network import Network
from interdiction_gym.registry import check_parameters, split_spec
from interdiction_gym.runtime.limits import MAX_ARCS


def _network(arcs: Sequence[tuple[int, int, float]], positions: Sequence[tuple[float, float]]) -> Network:
    """Nodes are numbered from 1, and placed as in the paper's figures."""
    tail, head, cost = (np.array(column) for column in zip(*arcs, strict=True))
    return Network(
        range(1, len(positions) + 1), tail - 1, head - 1, cost, positions=np.array(positions, float)
    )


def _first_figure(M: float) -> Network:
    check_number("M", M, 5, above=True)
    arcs = [(1, 2, 1), (2, 3, 1), (3, 4, 1), (1, 3, 3), (2, 4, 3), (1, 4, M), (1, 5, M), (5, 4, 0)]
    return _network(arcs, [(0, 0), (1, 0), (2, 0), (3, 0), (1.5, -1)])


def example1(M: float = 10) -> Instance:
    """The greedy evader loses 3 + M where two disjoint paths lose 8."""
    return Instance(_first_figure(M), 1, 4, budget=2, horizon=2, name="example1")


def example2(M: float = 10, horizon: int = 4) -> Instance:
    """With initial information, looking ahead saves M - 5 at any horizon from 2, under ``cheapest``."""
    return Instance(_first_figure(M), 1, 4, budget=2, horizon=horizon, known=(3, 4, 5, 6, 7), name="example2")


def example3() -> Instance:
    """Neither the greedy paths nor any two disjoint paths are optimal."""
    arcs = [(node, node + 1, 0) for node in range(1, 11)]
    arcs += [(1, 3, 1), (5, 11, 6), (7, 11, 4), (9, 11, 2), (1, 10, 9), (2, 4, 2), (2, 6, 4), (2, 8, 6)]
    arcs += [(1, 12, 11), (12, 11, 0)]
    network = _network(arcs, [*((x, 0) for x in range(11)), (5, -2.5)])
    return Instance(network, 1, 11, budget=3, horizon=2, name="example3")


def example4(M: float = 10, nodes: int = 6) -> Instance:
    """The greedy evader loses 2 M where two disjoint paths lose M on every step of the chain.

    Two arcs can cut the chain, against assumption A2, so a round without a path costs more than any path.
    """
    check_number("M", M, 0, 1e290, above=True)
    check_integer("nodes", nodes, 3, MAX_ARCS // 2)
    arcs = [(node, node + 1, cost) for node in range(1, nodes) for cost in (0, M)]
    network = _network(arcs, [(x, 0) for x in range(nodes)])
    return Instance(network, 1, nodes, budget=2, horizon=2, cutoff_cost=max(100, nodes) * M, name="example4")


_BUILDERS: dict[str, Callable[..., Instance]] = {
    "example1": example1,
    "example2": example2,
    "example3": example3,
    "example4": example4,
}
EXAMPLES = tuple(_BUILDERS)
EXAMPLE_SUMMARIES = {name: (build.__doc__ or "").partition("\n")[0] for name, build in _BUILDERS.items()}


def example(spec: str) -> Instance:
    """An example by name, with optional parameters: ``"example1"``, ``"example1:M=50"``."""
    name, params = split_spec(spec)
    check_choice("example", name, EXAMPLES)
    check_parameters(name, _BUILDERS[name], params)
    return _BUILDERS[name](**params)


def find_instance(named: Any) -> Instance:
    """Takes an Instance, an instance file, or one of the paper's examples such as ``"example1:M=50"``."""
    if isinstance(named, Instance):
        return named
    if not isinstance(named, str | os.PathLike):
        raise InputError(f"An instance must be an Instance, a file or an example's name, not {named!r:.60}.")
    if isinstance(named, str) and not Path(named).is_file():
        name = split_spec(named)[0]
        if name in EXAMPLES:
            return example(named)
        if name.isalnum():
            raise InputError(f"{named!r} is neither a file nor an example. {suggestion(name, EXAMPLES)}")
    return load_instance(named)
