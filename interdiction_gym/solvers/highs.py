"""Israeli and Wood's dual model in SciPy's HiGHS, whose heuristics propose good sets.

It works in floating point, so nothing that it says is believed: the caller values the set exactly, and its
bound is not used. SciPy cannot stop it, so it runs in a process of its own, which is this file as a script.
"""

import pickle
import subprocess
import sys
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class DualModel(NamedTuple):
    """A node's potential is how far the blocks put it back, as a share of the rise that is wanted."""

    tail: NDArray[np.int64]  # [m] with the source as node 0 and the target as node 1
    head: NDArray[np.int64]  # [m]
    reduced_cost: NDArray[np.float64]  # [m]
    gain: NDArray[np.float64]  # [m] what a block adds, as far as a path through the arc needs it
    price: NDArray[np.int64]  # [m]
    most_potential: NDArray[np.float64]  # [n]
    budget: int


def best_arcs(model: DualModel, most_nodes: int) -> list[int]:
    """Positions in the model's arrays; none if HiGHS finds no set in so many nodes of its search."""
    from scipy import optimize, sparse

    arcs, nodes = len(model.tail), len(model.most_potential)
    rows, is_block = np.arange(arcs), np.arange(nodes + arcs) >= nodes
    entries = np.concatenate([np.ones(arcs), -np.ones(arcs), -model.gain])
    places = np.tile(rows, 3), np.concatenate([model.head, model.tail, nodes + rows])
    result = optimize.milp(
        -1.0 * (np.arange(nodes + arcs) == 1),
        constraints=[
            optimize.LinearConstraint(
                sparse.coo_array((entries, places), (arcs, nodes + arcs)), ub=model.reduced_cost
            ),
            optimize.LinearConstraint(np.pad(model.price, (nodes, 0)), ub=model.budget),
        ],
        integrality=is_block,
        bounds=optimize.Bounds(0, np.concatenate([model.most_potential, model.price <= model.budget])),
        options={"node_limit": most_nodes, "presolve": False},  # presolve takes as long as the root node
    )
    return [] if result.x is None else np.flatnonzero(result.x[nodes:] > 0.5).tolist()


class Proposal:
    """``best_arcs`` in another process, as the ``run`` and ``stop`` of ``run_until``."""

    def __init__(self, model: DualModel, most_nodes: int) -> None:
        self._request = pickle.dumps((tuple(model), most_nodes))
        self._process: subprocess.Popen[bytes] | None = None

    def run(self) -> list[int]:
        """No arcs if it was stopped or has failed: the search needs no proposal to be right."""
        command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as self._process:
            output, _ = self._process.communicate(self._request)
        return [] if self._process.returncode else list(map(int, output.splitlines()[-1].split()))

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()


if __name__ == "__main__":
    fields, node_limit = pickle.load(sys.stdin.buffer)
    answer = best_arcs(DualModel(*fields), node_limit)
    print("", " ".join(map(str, answer)), sep="\n")  # on a line of its own, whatever HiGHS has printed
