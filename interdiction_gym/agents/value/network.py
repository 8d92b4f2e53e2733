"""The value network, as it plays. ``training.value`` has the same function in torch.

It reads a line of greedy play backwards. At each state it takes that state's features and what it made of the
rest of the line, and adds a correction to the line's gain. Sums run in a fixed order, so that every
processor gives the same bits.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.agents.policy_files import PlainPolicy
from interdiction_gym.agents.value.features import VALUE_COLUMNS
from interdiction_gym.envs.observations.columns import Floats, column_indices
from interdiction_gym.errors import InputError
from interdiction_gym.solvers.graph import Ints
from interdiction_gym.solvers.kernels.compiling import inlined_kernel, kernel, with_fixed_types

FAR_SIGHT = 16  # more rounds left than this look alike
MESSAGE = 8  # numbers handed to the state before; the first is the correction
CONTEXT_COLUMNS = ("inverse_rounds_left", "rounds_left", "rounds_unseen", "ends_line", "later_gain")
INPUTS = len(VALUE_COLUMNS) + len(CONTEXT_COLUMNS) + MESSAGE
GAIN_INPUT, GAIN_LIMIT = 0.25, 2.0  # the line's gain enters with this weight, and is then clipped

_CONTEXT = column_indices(CONTEXT_COLUMNS)


class Weights(NamedTuple):
    """Each is [inputs + 1, outputs], with the bias in the last row."""

    first: Floats
    second: Floats
    last: Floats


LAYERS = Weights._fields


def weights_of(policy: PlainPolicy, name: str, inputs: int, outputs: int) -> Weights:
    """Raises InputError unless the shapes fit, since kernels do not check their indices."""
    layers = [policy.weights.get(f"{name}.{layer}", np.empty(0, np.float32)) for layer in LAYERS]
    sizes = [inputs, *(layer.shape[-1] for layer in layers[:-1]), outputs]
    if [layer.shape for layer in layers] != [(before + 1, after) for before, after in pairwise(sizes)]:
        raise InputError(f"The policy's {name} network has weights of the wrong shape. Train it again.")
    return Weights(*layers)


@inlined_kernel
def _layer(inputs: Floats, weights: Floats, floor: float, out: Floats) -> None:
    """Outputs = weights applied to max(inputs, floor)."""
    for column in range(len(out)):
        out[column] = weights[len(inputs), column]
    for row in range(len(inputs)):
        value = inputs[row]
        if value > floor:
            for column in range(len(out)):
                out[column] += value * weights[row, column]


@kernel
def outputs(weights: Weights, inputs: Floats) -> Floats:
    """Of any such network, for one input."""
    floor = -np.inf
    for layer in weights:
        out = np.empty(layer.shape[1], np.float32)
        _layer(inputs, layer, floor, out)
        inputs, floor = out, 0.0
    return inputs


@with_fixed_types
@kernel
def line_gains(
    weights: Weights, table: Floats, gains: NDArray[np.float64], lines: Ints, left: int
) -> NDArray[np.float64]:
    """[lines] her estimated gain from each line's first state to the end of the game, ``left`` rounds on.

    A line holds rows of ``table`` and ``gains``. It ends at -1, or where a row repeats for ever.
    """
    inputs, features = np.empty(INPUTS, np.float32), table.shape[1]
    first, second = (
        np.empty(weights.first.shape[1], np.float32),
        np.empty(weights.second.shape[1], np.float32),
    )
    context, message, totals = (
        inputs[features:],
        inputs[features + len(CONTEXT_COLUMNS) :],
        np.zeros(len(lines)),
    )
    for index, line in enumerate(lines):
        length = 1
        while length < len(line) and line[length] >= 0 and line[length] != line[length - 1]:
            length += 1
        settled = length < len(line) and line[length] >= 0
        total = (left - length) * gains[line[length - 1]] if settled else 0.0
        unseen = 0 if settled else min(left - length, FAR_SIGHT)
        for column in range(MESSAGE):
            message[column] = 0
        for step in range(length - 1, -1, -1):
            if left - step > 1:  # the last round is exact
                for column in range(features):
                    inputs[column] = table[line[step], column]
                context[_CONTEXT.inverse_rounds_left] = 1 / (left - step)
                context[_CONTEXT.rounds_left] = min(left - step, FAR_SIGHT) / FAR_SIGHT
                context[_CONTEXT.rounds_unseen], context[_CONTEXT.ends_line] = (
                    unseen / FAR_SIGHT,
                    step == length - 1,
                )
                context[_CONTEXT.later_gain] = min(max(GAIN_INPUT * total, -GAIN_LIMIT), GAIN_LIMIT)
                _layer(inputs, weights.first, -np.inf, first)
                _layer(first, weights.second, 0.0, second)
                _layer(second, weights.last, 0.0, message)
                total += message[0]
            total += gains[line[step]]
        totals[index] = total
    return totals
