"""The RL libraries' own checks, in each mode."""

import gymnasium
import pettingzoo
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, render_test, seed_test
from stable_baselines3.common.env_checker import check_env as check_sb3_env

import interdiction_gym  # noqa: F401

# The checkers play masked actions, and advise against dictionaries and tables as observations.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GAME = {"generator": "layered", "budget": 2, "horizon": 3}
MODES = [
    {"action_mode": "path"},
    {"action_mode": "arc"},
    {"action_mode": "path", "look_ahead": True, "reward": "gain", "candidate_rule": "varied", "noise": 0.2},
    {"action_mode": "arc", "look_ahead": True, "reward": "gain", "candidates": 3, "tie_rule": "scrambled"},
    {
        "action_mode": "path",
        "budget": 9,
        "horizon": 12,
        "cutoff_cost": 999,
        "tie_rule": "semi-oracle",
        "max_arcs": 8,
    },
]


@pytest.mark.parametrize("interdictor", ["greedy", "random", None])
@pytest.mark.parametrize("mode", MODES)
def test_pettingzoo_accepts_the_game(mode, interdictor, capsys):
    def make():
        return pettingzoo.make("aec", "interdiction/Game-v0", interdictor=interdictor, **GAME | mode)

    api_test(make(), num_cycles=60)
    seed_test(make, num_cycles=30)
    assert "Passed API test" in capsys.readouterr().out


@pytest.mark.parametrize("mode", MODES)
def test_gymnasium_and_stable_baselines_accept_the_evader(mode):
    env = gymnasium.make("interdiction/Evader-v0", **GAME | mode)
    check_env(env.unwrapped, skip_render_check=True)
    check_sb3_env(env)
    assert env.reset(seed=0)[0] in env.observation_space


def test_both_environments_render_in_every_mode(capsys):
    def make(render_mode=None):
        return pettingzoo.make("aec", "interdiction/Game-v0", instance="example2", render_mode=render_mode)

    render_test(make)
    check_env(gymnasium.make("interdiction/Evader-v0", instance="example2").unwrapped)
    env = gymnasium.make("interdiction/Evader-v0", instance="example1", render_mode="ansi")
    env.reset()
    env.step(0)
    assert "loss so far 3" in env.render()
