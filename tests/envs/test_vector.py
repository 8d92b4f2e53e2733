import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

import interdiction_gym as ig

GAME = {"generator": "layered", "budget": 2, "horizon": 3, "look_ahead": True}


@pytest.mark.parametrize(("jobs", "mode"), [(1, "arc"), (2, "path")])
def test_make_vec_steps_as_separate_environments_do(jobs, mode):
    ours = gymnasium.make_vec("interdiction/Evader-v0", 3, jobs=jobs, action_mode=mode, **GAME)
    separate = gymnasium.make_vec("interdiction/Evader-v0", 3, "sync", action_mode=mode, **GAME)
    step, ended = ours.reset(seed=7), 0
    assert data_equivalence(step, separate.reset(seed=7), exact=True)
    for _ in range(25):
        actions = np.maximum(step[0]["action_mask"].sum(axis=1) - 1, 0) // 2
        step = ours.step(actions)
        assert data_equivalence(step, separate.step(actions), exact=True)
        ended += step[2].sum()
    assert ended >= 3
    ours.close()


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_sb3_environments_step_as_separate_ones_do(jobs):
    ours = ig.make_sb3_vec_env(3, seed=7, jobs=jobs, **GAME)
    separate = DummyVecEnv([lambda: Monitor(gymnasium.make("interdiction/Evader-v0", **GAME))] * 3)
    separate.seed(7)
    assert data_equivalence(ours.reset(), dict(separate.reset()), exact=True)
    for action in range(8):
        assert np.array_equal(ours.env_method("action_masks"), separate.env_method("action_masks"))
        first, second = ours.step(np.full(3, action)), separate.step(np.full(3, action))
        for info in (*first[3], *second[3]):
            info.get("episode", {}).pop("t", None)  # the clock
        assert data_equivalence(first, (dict(second[0]), *second[1:]), exact=True)
    with pytest.raises(ig.IllegalMoveError):
        ours.step(np.array([0, 0, 99]))
    assert [episode.instance.budget for episode in ours.get_attr("episode")] == [2, 2, 2]
    ours.close()


@pytest.mark.parametrize("seat", ["evader", "interdictor"])
def test_flat_views_and_their_masks_are_stacked_in_both_kinds(seat):
    game, name = {"budget": 2, "horizon": 2, "view": "flat"}, f"interdiction/{seat.title()}-v0"
    ours, separate = gymnasium.make_vec(name, 2, jobs=1, **game), gymnasium.make_vec(name, 2, "sync", **game)
    sb3 = ig.make_sb3_vec_env(2, seed=1, jobs=1, seat=seat, **game)
    step = ours.reset(seed=1)
    assert data_equivalence(step, separate.reset(seed=1), exact=True) and np.array_equal(sb3.reset(), step[0])
    for _ in range(6):
        actions = ours.action_masks().argmax(axis=1)
        assert data_equivalence(ours.step(actions), separate.step(actions), exact=True)
        masks = np.array(sb3.env_method("action_masks"))
        assert np.array_equal(masks, [method() for method in sb3.get_attr("action_masks")])
        sb3.step(masks.argmax(axis=1))


def test_attributes_are_read_and_set_in_every_process():
    envs = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=2, instance="example1", view="flat")
    assert envs.reset(seed=0)[0] in envs.observation_space
    envs.set_attr("note", ["a", "b"])
    assert envs.get_attr("note") == ("a", "b")
    envs.set_attr("note", 3)
    assert envs.get_attr("note") == (3, 3)
    with pytest.raises(ig.InputError, match="Give one each"):
        envs.set_attr("note", [1])
    envs.close()


def test_stable_baselines_logs_the_episodes_rewards():
    from sb3_contrib import MaskablePPO

    envs = ig.make_sb3_vec_env(2, jobs=1, instance="example1", view="flat", candidates=1)
    model = MaskablePPO("MlpPolicy", envs, n_steps=4, batch_size=8, n_epochs=1).learn(8)
    assert {info["r"] for info in model.ep_info_buffer} == {-ig.play(ig.example("example1")).loss}
    assert envs.env_is_wrapped(Monitor) == [True, True]


SCRIPT = """
import sys
import gymnasium, networkx as nx, numpy as np
import interdiction_gym as ig

def make():
    return gymnasium.make("interdiction/Evader-v0", generator="ring", budget=1, horizon=2)

if __name__ == "__main__":
    from stable_baselines3.common.vec_env import SubprocVecEnv

    @ig.register_generator("ring")
    def ring(rng, nodes=8):
        graph = nx.cycle_graph([("node", index) for index in range(nodes)])
        nx.set_edge_attributes(graph, {edge: rng.integers(1, 9) for edge in graph.edges}, "cost")
        return graph

    envs, alone = SubprocVecEnv([make], start_method=sys.argv[1]), make()
    envs.seed(4), envs.reset(), alone.reset(seed=4)
    print(envs.step(np.array([0]))[1][0] == alone.step(0)[1] < 0)
    envs.close()
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_subproc_vec_env_finds_a_generator_registered_in_a_script(tmp_path, method):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py", method], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.strip() == "True", done.stderr
