"""Train an evader, and test it on instances that it has not seen: python train_evader.py [STEPS]."""

import sys

import interdiction_gym as ig

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 40_000
setting = ig.Setting("layered", budget=5, horizon=10)
# With resume=True a second call goes on from the last checkpoint, or finds the run finished.
run = ig.train(
    f"runs/example-{steps}", setting=setting, preset="ppo", steps=steps, validation_games=30, resume=True
)
print(ig.evaluate(setting, ["greedy", "algorithm1", "rollout:depth=9", run], count=50))
