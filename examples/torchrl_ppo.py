"""PPO with TorchRL (pip install torchrl): python torchrl_ppo.py [STEPS]."""

import sys
from typing import Any

import gymnasium
import torch
from tensordict.nn import TensorDictModule
from torch import Tensor, nn
from torchrl.collectors import Collector
from torchrl.envs import GymEnv
from torchrl.modules import MLP, MaskedCategorical, ProbabilisticActor
from torchrl.objectives import ClipPPOLoss
from torchrl.objectives.value import GAE

import interdiction_gym as ig

STEPS = int(sys.argv[1]) if len(sys.argv) > 1 else 30_000
FRAMES, EPOCHS, BATCH = 500, 4, 125

torch.manual_seed(0)
torch.set_num_threads(1)
setting = ig.Setting("layered", budget=5, horizon=10)
arguments: dict[str, Any] = {"setting": setting, "look_ahead": True, "reward": "gain", "scale_reward": True}
env = GymEnv("interdiction/Evader-v0", categorical_action_encoding=True, **arguments)
env.set_seed(0)


class GraphNetwork(nn.Module):
    """Gives each candidate a logit by the same weights."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.layers = MLP(features, 1, num_cells=[64, 64])

    def forward(self, candidates: Tensor, state: Tensor, mask: Tensor) -> tuple[Tensor, Tensor]:
        state = state.unsqueeze(-2).expand(*candidates.shape[:-1], -1)
        return self.layers(torch.cat([candidates, state], -1)).squeeze(-1), mask > 0


KEYS: list[Any] = ["candidates", "observation", "action_mask"]  # TorchRL calls "state" "observation"
columns, entries = (env.observation_spec[name].shape[-1] for name in KEYS[:2])
scorer = GraphNetwork(columns + entries)
actor = ProbabilisticActor(
    TensorDictModule(scorer, KEYS, ["logits", "mask"]),
    ["logits", "mask"],
    distribution_class=MaskedCategorical,
    return_log_prob=True,
)
critic = TensorDictModule(MLP(entries, 1, num_cells=[64]), ["observation"], ["state_value"])
advantages = GAE(gamma=1.0, lmbda=0.5, value_network=critic, average_gae=True)
losses = ClipPPOLoss(actor, critic)
optimizer = torch.optim.Adam(losses.parameters(), 1e-3)

for frames in Collector(env, actor, frames_per_batch=FRAMES, total_frames=FRAMES * max(1, STEPS // FRAMES)):
    with torch.no_grad():
        advantages(frames)
    for _ in range(EPOCHS):
        for chosen in torch.randperm(FRAMES).split(BATCH):
            parts = losses(frames[chosen])
            optimizer.zero_grad()
            (parts["loss_objective"] + parts["loss_critic"] + parts["loss_entropy"]).backward()
            optimizer.step()


@torch.no_grad()
def ppo(seen: dict[str, Any]) -> int:
    logits, mask = scorer(*(torch.from_numpy(seen[name]) for name in ("candidates", "state", "action_mask")))
    return int(logits.masked_fill(~mask, -torch.inf).argmax())


player = ig.as_evader(ppo, gymnasium.make("interdiction/Evader-v0", **arguments))
print(ig.evaluate(setting, ["algorithm1", player], count=100))
