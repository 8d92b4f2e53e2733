"""The reduction from 3-SAT in the paper's Theorem 1.

Each variable has a lobe with an upper and a lower branch, and the lobes lie in series. The first path takes
one branch of each. The second is free if it can pass every clause by way of a branch that the first spared.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

import numpy as np

from interdiction_gym.errors import InputError, check_integer, check_number
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.network import Network

Formula = Sequence[Sequence[int]]  # clauses of three literals: i is the variable x_i, and -i its negation

_MAX_SIZE = 10_000  # variables, and clauses


class _Arc(NamedTuple):
    tail: str
    head: str
    cost: float
    protected: bool = False
    known: bool = False


def three_sat(
    rng: np.random.Generator,
    variables: int = 3,
    clauses: int = 3,
    formula: str | Formula | None = None,
    M: float = 10,
) -> Network:
    """Theorem 1's network for a random 3-SAT formula, or for one written as 1,2,3/-1,-2,3.

    With m clauses on n variables, the theorem needs horizon 2, a budget from 3m to 6m + n and the
    ``semi-oracle`` tie rule. Its threshold is 3m + n. A given formula overrides both counts.
    """
    return _network(random_formula(rng, variables, clauses) if formula is None else read_formula(formula), M)


def reduction(formula: str | Formula, budget: int | None = None, M: float = 10) -> tuple[Instance, int]:
    """Theorem 1's instance, and the loss 3m + n that it says can be met just if the formula is satisfiable.

    n is the highest variable. The budget is from 3m, the default, to 6m + n. M is at least 2.
    """
    formula = read_formula(formula)
    m, n = len(formula), _variables(formula)
    budget = 3 * m if budget is None else budget
    check_integer("budget", budget, 3 * m, 6 * m + n)
    network = _network(formula, M)
    assert network.known is not None
    known = tuple(np.flatnonzero(network.known).tolist())
    return Instance(network, "s", "f", budget, horizon=2, known=known, name="3sat"), 3 * m + n


def random_formula(rng: np.random.Generator, variables: int, clauses: int) -> Formula:
    """Each clause has three distinct variables, each negated with probability 1/2."""
    check_integer("variables", variables, 3, _MAX_SIZE)
    check_integer("clauses", clauses, 1, _MAX_SIZE)
    chosen = np.array([rng.choice(variables, 3, replace=False) for _ in range(clauses)]) + 1
    return (chosen * rng.choice([-1, 1], chosen.shape)).tolist()


def read_formula(formula: str | Formula) -> Formula:
    """Check clauses, or read text with "," or spaces between literals and "/" or ";" between clauses."""
    try:
        if isinstance(formula, str):
            texts = re.split("[/;]", formula)
            formula = [[int(literal) for literal in text.replace(",", " ").split()] for text in texts]
        valid = 0 < len(formula) <= _MAX_SIZE and all(
            len(clause) == 3 and all(isinstance(x, Integral) and 0 < abs(x) <= _MAX_SIZE for x in clause)
            for clause in formula
        )
    except (TypeError, ValueError):
        valid = False
    if not valid or isinstance(formula, str):
        raise InputError(
            f"Cannot read {formula!r:.80} as a 3-SAT formula. Give up to {_MAX_SIZE:,} clauses of three "
            "variables, numbered from 1 and with a minus for negation, as in 1,2,3/-1,-2,3."
        )
    return [[int(literal) for literal in clause] for clause in formula]


def _variables(formula: Formula) -> int:
    return max(abs(literal) for clause in formula for literal in clause)


def _network(formula: Formula, M: float) -> Network:
    """Nodes are named as in the paper: u2_1 is the first u of lobe 2, and ~u2_1 its barred twin below."""
    check_number("M", M, 2)
    m, n = len(formula), _variables(formula)
    occurrences = [0] * (n + 1)
    connections = []
    for j, clause in enumerate(formula, 1):
        for literal in clause:
            i, bar = abs(literal), "~" * (literal < 0)
            occurrences[i] += 1
            place = f"{i}_{occurrences[i]}"
            connections += [_Arc(f"y{j}", f"{bar}u{place}", 0), _Arc(f"{bar}v{place}", f"z{j}", 0)]

    joints = ["s", *(f"w{i}" for i in range(2, n + 1)), "f"]
    positions: dict[str, tuple[float, float]] = {joint: (x, 0) for x, joint in enumerate(joints)}
    arcs = []
    for i in range(1, n + 1):
        for bar, height in (("", 1), ("~", -1)):
            branch = [f"{bar}{letter}{i}_{q}" for q in range(1, occurrences[i] + 1) for letter in "uv"]
            positions |= {node: (i - 1 + x / (len(branch) + 1), height) for x, node in enumerate(branch, 1)}
            for step, (tail, head) in enumerate(pairwise([joints[i - 1], *branch, joints[i]])):
                # Costs alternate 1, 0, ..., 1, and an unremovable arc runs beside each.
                arcs += [_Arc(tail, head, 1 - step % 2), _Arc(tail, head, M, protected=True, known=True)]

    chain = [f"{letter}{j}" for j in range(1, m + 1) for letter in "yz"]
    positions |= {node: (n * x / (2 * m + 1), -2.5) for x, node in enumerate(chain, 1)}
    arcs += [_Arc(z, y, 0, known=True) for z, y in zip(["s", *chain[1::2]], [*chain[::2], "f"], strict=True)]
    return _assemble(arcs + connections, positions)


def _assemble(arcs: list[_Arc], positions: dict[str, tuple[float, float]]) -> Network:
    index = {node: position for position, node in enumerate(positions)}
    return Network(
        list(positions),
        np.array([index[arc.tail] for arc in arcs]),
        np.array([index[arc.head] for arc in arcs]),
        np.array([arc.cost for arc in arcs], float),
        protected=np.array([arc.protected for arc in arcs]),
        known=np.array([arc.known for arc in arcs]),
        positions=np.array(list(positions.values()), float),
        source="s",
        target="f",
    )
