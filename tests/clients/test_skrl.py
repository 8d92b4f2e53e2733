"""skrl's trainer on the Parallel form, with a central critic that reads ``state()``."""

import pytest
import torch
from skrl.envs.wrappers.torch import wrap_env
from skrl.memories.torch import RandomMemory
from skrl.models.torch import CategoricalMixin, DeterministicMixin, Model
from skrl.multi_agents.torch.mappo import MAPPO
from skrl.trainers.torch import SequentialTrainer
from skrl.utils import set_seed
from skrl.utils.spaces.torch import flatten_tensorized_space, tensorize_space, unflatten_tensorized_space

import interdiction_gym as ig
from interdiction_gym.envs import parallel_env

ROLLOUT = 32
# skrl refuses its own defaults for these, which are empty, since they name no agent.
BY_AGENT = [
    f"{part}_kwargs"
    for part in (
        "learning_rate_scheduler",
        "observation_preprocessor",
        "state_preprocessor",
        "value_preprocessor",
    )
]


class Actor(CategoricalMixin, Model):
    def __init__(self, **spaces):
        Model.__init__(self, **spaces)
        CategoricalMixin.__init__(self)
        self.layer = torch.nn.Linear(self.num_observations, self.num_actions)
        for weights in self.layer.parameters():  # so that untrained she takes the first path, as greedy does
            torch.nn.init.zeros_(weights)

    def compute(self, inputs, role):
        mask = unflatten_tensorized_space(self.observation_space, inputs["observations"])["action_mask"]
        return self.layer(inputs["observations"]).masked_fill(mask == 0, -1e9), {}


class Critic(DeterministicMixin, Model):
    def __init__(self, **spaces):
        Model.__init__(self, **spaces)
        DeterministicMixin.__init__(self)
        self.layer = torch.nn.Linear(self.num_states, 1)

    def compute(self, inputs, role):
        return self.layer(inputs["states"]), {}


def acting(actor):
    def act(seen):
        row = flatten_tensorized_space(tensorize_space(actor.observation_space, seen, device=actor.device))
        return int(actor.compute({"observations": row}, "policy")[0].argmax())

    return act


def weights_of(model):
    return torch.nn.utils.parameters_to_vector(model.parameters())


def trained(game, steps):
    """Each agent's policy, after checking that every model's weights have moved."""
    set_seed(0)
    env = wrap_env(game)
    spaces = {kind: getattr(env, f"{kind}s") for kind in ("observation_space", "state_space", "action_space")}
    models = {}
    for agent in env.possible_agents:
        own = {kind: by_agent[agent] for kind, by_agent in spaces.items()}
        models[agent] = {"policy": Actor(**own), "value": Critic(**own)}
    before = {model: weights_of(model) for pair in models.values() for model in pair.values()}
    learner = MAPPO(
        possible_agents=env.possible_agents,
        models=models,
        memories={agent: RandomMemory(memory_size=ROLLOUT) for agent in models},
        cfg={
            "rollouts": ROLLOUT,
            "learning_epochs": 4,
            "learning_rate": 0.003,
            "experiment": {"write_interval": 0, "checkpoint_interval": 0},
            **{name: {agent: {} for agent in models} for name in BY_AGENT},
        },
        **{f"{kind}s": by_agent for kind, by_agent in spaces.items()},
    )
    settings = {"timesteps": steps, "headless": True, "disable_progressbar": True}
    SequentialTrainer(env=env, agents=learner, cfg=settings | {"close_environment_at_exit": False}).train()
    for model, weights in before.items():
        assert weights_of(model).isfinite().all() and not torch.equal(weights_of(model), weights)
    return {agent: acting(pair["policy"]) for agent, pair in models.items()}


def test_skrl_teaches_the_evader_to_beat_greedy():
    instance = ig.example("example1")
    game = parallel_env(instance=instance, view="flat", candidates=4, tie_rule="semi-oracle", strict=True)
    evader = ig.as_evader(trained(game, 20 * ROLLOUT)["evader_0"], game)
    assert ig.play(instance, evader, tie_rule="semi-oracle").loss == 8  # greedy loses 13


@pytest.mark.parametrize("view", ["tables", "flat"])
def test_skrl_trains_both_seats_with_legal_moves(view):
    setting = ig.Setting("layered", budget=2, horizon=3)
    game = parallel_env(setting=setting, interdictor=None, view=view, strict=True)
    actors = trained(game, 2 * ROLLOUT)
    evader = ig.as_evader(actors["evader_0"], game)
    interdictor = ig.as_interdictor(actors["interdictor_0"], game)
    assert len(ig.play(setting.instance("test", 0, 0), evader, interdictor).rounds) == 3
