import gymnasium
import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import VecFrameStack, VecNormalize

import interdiction_gym as ig


def envs(**arguments):
    return ig.make_sb3_vec_env(2, seed=0, jobs=1, budget=2, horizon=2, **arguments)


def model(env, **sizes):
    return MaskablePPO(ig.GraphPolicy, env, n_steps=4, batch_size=8, n_epochs=1, policy_kwargs=sizes, seed=0)


@pytest.mark.parametrize("keys", [None, ["arcs"], ["uses"]])
def test_rescaled_tables_are_refused_with_a_remedy_that_works(keys):
    with pytest.raises(ig.InputError, match="norm_obs=False"):
        model(VecNormalize(envs(), norm_obs_keys=keys)).learn(8)
    assert model(VecNormalize(envs(), norm_obs=False)).learn(8).num_timesteps == 8


@pytest.mark.parametrize("make", [lambda: envs(view="flat"), lambda: VecFrameStack(envs(), 2)])
def test_other_shapes_are_refused(make):
    with pytest.raises(ig.InputError, match="own tables"):
        model(make())


def test_options_of_the_layers_that_it_lacks_are_not_ignored_in_silence(tmp_path, recwarn):
    model(envs(), hidden=8).policy.save(tmp_path / "policy")
    assert ig.GraphPolicy.load(tmp_path / "policy").scorer.design.hidden == 8
    assert not [each for each in recwarn if each.category is ig.InputWarning]
    with pytest.warns(ig.InputWarning, match="ignores net_arch, ortho_init"):
        model(envs(), net_arch=[64], ortho_init=False)


@pytest.mark.parametrize(("seat", "larger"), [("evader", {"candidates": 40}), ("interdictor", {})])
def test_it_predicts_on_a_larger_graph(seat, larger):
    small = model(envs(seat=seat))
    env = gymnasium.make(f"interdiction/{seat.title()}-v0", generator="ba:nodes=200", max_arcs=300, **larger)
    seen, _ = env.reset(seed=0)
    action, _ = small.predict(seen, deterministic=True, action_masks=env.action_masks())
    assert action.shape == () and action == small.policy.scorer.score([seen]).logits.argmax()
    batch = {name: np.stack([table] * 3) for name, table in seen.items()}
    assert small.predict(batch, deterministic=True)[0].tolist() == [action] * 3


def test_an_observation_with_other_columns_is_refused():
    with pytest.raises(ig.InputError, match="as in training"):
        model(envs()).predict(envs(look_ahead=True).reset())
