"""PPO in one file of plain torch, on the PettingZoo environment: python plain_torch_ppo.py [STEPS]."""

import sys
from typing import Any

import pettingzoo
import torch
from torch import Tensor, nn
from torch.distributions import Categorical

import interdiction_gym as ig

STEPS = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
GAMES, EPOCHS, BATCH, CLIP, LAMBDA = 50, 4, 125, 0.2, 0.5

torch.manual_seed(0)
torch.set_num_threads(1)
setting = ig.Setting("layered", budget=5, horizon=10)
env = pettingzoo.make(
    "aec", "interdiction/Game-v0", setting=setting, look_ahead=True, reward="gain", scale_reward=True
)
tables = env.observation_space("evader_0")["observation"]
features = tables["candidates"].shape[1] + tables["state"].shape[0]
# Every candidate passes through the same weights, which give its logit and its vote for the state's value.
network = nn.Sequential(nn.Linear(features, 64), nn.Tanh(), nn.Linear(64, 64), nn.Tanh(), nn.Linear(64, 2))
optimizer = torch.optim.Adam(network.parameters(), 1e-3)


def inputs(seen: dict[str, Any]) -> tuple[Tensor, Tensor]:
    candidates, state = (torch.from_numpy(seen["observation"][name]) for name in ("candidates", "state"))
    return torch.cat([candidates, state.expand(len(candidates), -1)], 1), torch.from_numpy(
        seen["action_mask"]
    ) > 0


def judge(rows: Tensor, mask: Tensor) -> tuple[Categorical, Tensor]:
    logits, votes = network(rows).unbind(-1)
    return Categorical(logits=logits.masked_fill(~mask, -1e9)), (votes * mask).sum(-1) / mask.sum(-1)


@torch.no_grad()
def play_game(seed: int) -> list[tuple[Tensor, ...]]:
    """For each step: the inputs, the action, its log-probability, the value and the advantage."""
    env.reset(seed=seed)
    steps, rewards = [], []
    for _ in env.agent_iter():
        seen, reward, terminated, _, _ = env.last()
        rewards.append(reward)  # for the step before
        if terminated:
            env.step(None)
            continue
        rows, mask = inputs(seen)
        policy, value = judge(rows, mask)
        action = policy.sample()
        steps.append((rows, mask, action, policy.log_prob(action), value))
        env.step(int(action))
    advantage = following = torch.zeros(())
    finished = []
    for step, reward in zip(reversed(steps), reversed(rewards), strict=False):
        advantage, following = reward + following - step[-1] + LAMBDA * advantage, step[-1]
        finished.append((*step, advantage))
    return finished


def improve(
    rows: Tensor, mask: Tensor, action: Tensor, before: Tensor, value: Tensor, advantage: Tensor
) -> None:
    policy, estimate = judge(rows, mask)
    ratio, weight = (
        (policy.log_prob(action) - before).exp(),
        (advantage - advantage.mean()) / (advantage.std() + 1e-8),
    )
    gain = torch.min(ratio * weight, ratio.clamp(1 - CLIP, 1 + CLIP) * weight)
    loss = (
        -gain.mean() + 0.5 * (estimate - value - advantage).square().mean() - 0.01 * policy.entropy().mean()
    )
    optimizer.zero_grad()
    loss.backward()
    optimizer.step()


for first in range(0, STEPS // setting.horizon, GAMES):
    played = [step for seed in range(first, first + GAMES) for step in play_game(seed)]
    columns = [torch.stack(column) for column in zip(*played, strict=True)]
    for _ in range(EPOCHS):
        for chosen in torch.randperm(len(played)).split(BATCH):
            improve(*(column[chosen] for column in columns))


@torch.no_grad()
def ppo(seen: dict[str, Any]) -> int:
    return int(judge(*inputs(seen))[0].logits.argmax())


print(ig.evaluate(setting, ["algorithm1", ig.as_evader(ppo, env)], count=100))
