"""The real client libraries. They are heavy, so only ``make test-clients`` runs these."""

import runpy
import sys
from pathlib import Path

import gymnasium
import minari
import numpy as np
import pettingzoo
import pytest
import torch
from tianshou.algorithm import DQN
from tianshou.algorithm.modelfree.dqn import DiscreteQLearningPolicy
from tianshou.algorithm.multiagent.marl import MultiAgentOffPolicyAlgorithm
from tianshou.algorithm.optim import AdamOptimizerFactory
from tianshou.data import Batch, Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv, PettingZooEnv
from tianshou.utils.net.common import Net
from tianshou.utils.torch_utils import policy_within_training_step
from torch.nn.utils import parameters_to_vector
from torch_geometric.data import Batch as Graphs
from torch_geometric.nn import GINEConv, global_mean_pool
from torchrl.envs import GymEnv, PettingZooWrapper, check_env_specs

import interdiction_gym as ig

pytestmark = pytest.mark.filterwarnings("ignore:Action .* is masked")

SETTING = ig.Setting("layered", budget=2, horizon=3)
INSTANCE = SETTING.instance("test", 0, 0)


@pytest.mark.parametrize("seat", ["Evader", "Interdictor"])
@pytest.mark.parametrize("view", ["tables", "flat"])
def test_torchrl_builds_and_steps_each_seat(seat, view):
    env = GymEnv(f"interdiction/{seat}-v0", categorical_action_encoding=True, setting=SETTING, view=view)
    check_env_specs(env)
    assert env.rollout(100)["next", "terminated"][-1]


@pytest.mark.parametrize("form", ["aec", "parallel"])
def test_torchrl_plays_both_seats_of_the_game(form):
    game = pettingzoo.make(
        form, "interdiction/Game-v0", setting=SETTING, interdictor=None, view="flat", strict=True
    )
    env = PettingZooWrapper(game, use_mask=True, categorical_actions=True)
    played = env.rollout(100)["next"]
    paid = sorted(float(played[group, "reward"].sum()) for group in env.group_map)
    assert len(game.episode.rounds) == 3 and paid == [-game.episode.loss, game.episode.loss]


def test_the_torchrl_example_scores_its_model(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["example", "500"])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "torchrl_ppo.py"))
    shown = capsys.readouterr().out
    assert "\nppo " in shown and "FAILED" not in shown


def test_tianshou_trains_both_seats_and_they_play_as_they_did_there():
    game = pettingzoo.make("aec", "interdiction/Game-v0", instance=INSTANCE, interdictor=None, view="shared")
    torch.manual_seed(0)
    env = PettingZooEnv(game)
    shape, actions = env.observation_space["observation"].shape, env.action_space
    policies = [
        DiscreteQLearningPolicy(
            model=Net(state_shape=shape, action_shape=actions.n, hidden_sizes=[8]), action_space=actions
        )
        for _ in env.agents
    ]
    learners = [DQN(policy=policy, optim=AdamOptimizerFactory(lr=0.01)) for policy in policies]
    both = MultiAgentOffPolicyAlgorithm(algorithms=learners, env=env)
    collector = Collector(both, DummyVectorEnv([lambda: env]), VectorReplayBuffer(200, 1))
    collector.collect(n_episode=3, reset_before_collect=True)
    before = [parameters_to_vector(policy.parameters()) for policy in policies]
    with policy_within_training_step(both.policy):
        both.update(collector.buffer, 16)
    for policy, weights in zip(policies, before, strict=True):
        assert not torch.equal(parameters_to_vector(policy.parameters()), weights)
    returns = collector.collect(n_episode=1, reset_before_collect=True).returns

    def acting(policy):
        def act(seen):
            shown = Batch(obs=seen["observation"][None], mask=seen["action_mask"][None] > 0)
            return policy(Batch(obs=shown, info={})).act[0]

        return act

    loss = ig.play(
        INSTANCE, ig.as_evader(acting(policies[1]), game), ig.as_interdictor(acting(policies[0]), game)
    ).loss
    assert returns.tolist() == [[loss, -loss]]


def test_her_graph_is_the_network_in_focus():
    seen, _ = gymnasium.make("interdiction/Evader-v0", instance="example2", look_ahead=True).reset(seed=0)
    graph, instance = ig.to_pyg(seen), ig.example("example2")
    assert graph.validate() and graph.num_edges == instance.network.arc_count
    ends = np.stack([instance.network.tail, instance.network.head])[:, graph.edge_id]
    node = dict(zip(ends.ravel().tolist(), graph.edge_index.ravel().tolist(), strict=True))
    assert (
        np.vectorize(node.get)(ends).tolist() == graph.edge_index.tolist()
        and len(set(node.values())) == graph.num_nodes
    )
    assert graph.x.argmax(0).tolist() == [node[instance.graph.source], node[instance.graph.target]]
    first, second = ig.play(instance).rounds[:2]
    marked = [set(graph.edge_id[graph.edge_uses[:, 0, bit]].tolist()) for bit in range(3)]
    assert marked == [set(first.path), set(second.blocked), set(second.path)]


@pytest.mark.parametrize("seat", ["evader_0", "interdictor_0"])
@pytest.mark.parametrize(("more", "columns"), [({}, 16), ({"delay_factor": 1}, 19)])
def test_a_batch_of_graphs_goes_through_a_layer_as_each_does_alone(seat, more, columns):
    game, graphs = pettingzoo.make("aec", "interdiction/Game-v0", interdictor=None, **more), []
    for seed in range(3):
        game.reset(seed=seed)
        graphs.append(ig.to_pyg(game.observe(seat)))
    layer = GINEConv(torch.nn.Linear(2, 4), edge_dim=columns)

    def embed(batch):
        return global_mean_pool(layer(batch.x, batch.edge_index, batch.edge_attr), batch.batch)

    batch = Graphs.from_data_list(graphs)
    assert torch.allclose(embed(batch), torch.cat(list(map(embed, graphs))), atol=1e-5)
    assert batch.action_mask.shape == (3, game.action_space(seat).n)


def test_only_tables_become_a_graph():
    with pytest.raises(ig.InputError, match='view "tables"'):
        ig.to_pyg(gymnasium.make("interdiction/Evader-v0", view="flat").reset(seed=0)[0])


@pytest.mark.filterwarnings("ignore::UserWarning")  # Minari asks for an author and a licence
@pytest.mark.parametrize(("seat", "view"), [("Evader", "tables"), ("Interdictor", "flat")])
def test_minari_records_games_and_makes_their_environment_again(tmp_path, monkeypatch, seat, view):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    env = minari.DataCollector(gymnasium.make(f"interdiction/{seat}-v0", setting=SETTING, view=view))
    env.reset(seed=4)
    while not env.step(env.unwrapped.baseline_action())[2]:
        pass
    env.create_dataset("greedy-v0")
    dataset = minari.load_dataset("greedy-v0")
    again = dataset.recover_environment()
    again.reset(seed=4)
    assert [again.step(action)[1] for action in dataset[0].actions] == dataset[0].rewards.tolist()
