"""The value network in torch, for fitting. ``agents.value.network`` is the same function, for playing."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from interdiction_gym.agents.value.hedging import HEDGE_INPUTS, HEDGE_OUTPUTS
from interdiction_gym.agents.value.network import FAR_SIGHT, GAIN_INPUT, GAIN_LIMIT, INPUTS, LAYERS, MESSAGE


class Perceptron(nn.Module):
    """Three layers, held as they play: each is [inputs + 1, outputs], with the bias in the last row."""

    def __init__(self, inputs: int, hidden: int, outputs: int) -> None:
        super().__init__()
        sizes = inputs, hidden, hidden // 2, outputs
        for name, before, after in zip(LAYERS, sizes, sizes[1:], strict=False):
            self.register_parameter(name, nn.Parameter((2 * torch.rand(before + 1, after) - 1) / before**0.5))

    def forward(self, values: Tensor) -> Tensor:
        for index, layer in enumerate(self.parameters()):
            values = torch.addmm(layer[-1], values.relu() if index else values, layer[:-1])
        return values


def new_value(hidden: int) -> Perceptron:
    """It starts with no correction, so that its first estimate is the plain greedy rollout."""
    network = Perceptron(INPUTS, hidden, MESSAGE)
    network.get_parameter(LAYERS[-1]).data[:, 0] = 0
    return network


def new_hedge() -> Perceptron:
    """It starts with no correction, and half trusts the future. It is small, as its labels are noisy."""
    network = Perceptron(HEDGE_INPUTS, 24, HEDGE_OUTPUTS)
    last = network.get_parameter(LAYERS[-1]).data.zero_()
    last[-1, 1:] = torch.tensor([1.0, 0.5])
    return network


def fitted_gains(network: Perceptron, lines: Mapping[str, Tensor], depth: int) -> Tensor:
    """[B] from ``features`` [B, D, F], ``gains`` [B, D], and ``length``, ``settled`` and ``left`` [B]."""
    left, gains = lines["left"], lines["gains"]
    length, settled = lines["length"].clamp(max=depth), lines["settled"] & (lines["length"] < depth)
    total = settled * (left - length) * gains.gather(1, length[:, None] - 1)[:, 0]
    unseen = ~settled * (left - length).clamp(max=FAR_SIGHT) / FAR_SIGHT
    message = gains.new_zeros(len(left), MESSAGE)
    for step in reversed(range(int(length.max()))):
        rounds, on_line = (left - step).clamp(min=1), step < length
        context = 1 / rounds, rounds.clamp(max=FAR_SIGHT) / FAR_SIGHT, unseen, (length - 1 == step).float()
        seen_gain = (GAIN_INPUT * total).clamp(-GAIN_LIMIT, GAIN_LIMIT)
        inputs = torch.cat([lines["features"][:, step], torch.stack([*context, seen_gain], 1), message], 1)
        message = network(inputs) * (on_line & (rounds > 1))[:, None]
        total = total + message[:, 0] + on_line * gains[:, step]
    return total
