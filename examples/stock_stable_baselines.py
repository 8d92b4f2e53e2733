"""Train a stock MaskablePPO, and score it: python stock_stable_baselines.py [STEPS] [SEED]."""

import sys

import torch
from sb3_contrib import MaskablePPO

import interdiction_gym as ig

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 0
torch.set_num_threads(1)  # a network this small gains nothing from more

setting = ig.Setting("layered", budget=5, horizon=10)
envs = ig.make_sb3_vec_env(
    32, jobs=1, setting=setting, view="compact", depth=1, candidates=8, reward="gain", scale_reward=True
)
# A gain reward already holds the move's effect on later rounds, so little credit need be passed back.
# ig.PathPolicy, in the place of "MlpPolicy", shares its weights between the candidates and learns far sooner.
model = MaskablePPO("MlpPolicy", envs, gamma=1.0, gae_lambda=0.5, n_steps=32, batch_size=128, seed=seed)
model.learn(steps)
untrained = "rollout:depth=1:candidates=8"
evaders = {"algorithm1": "algorithm1", untrained: untrained, "ppo": ig.as_evader(model, envs)}
print(ig.evaluate(setting, evaders, count=300))
