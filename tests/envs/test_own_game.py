"""A researcher's own curriculum, observation and reward, and the public environment classes."""

import doctest
import importlib
import inspect
import pickle
import subprocess
import sys
from dataclasses import replace

import gymnasium
import networkx as nx
import numpy as np
import pettingzoo
import pytest
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env, data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from pettingzoo.test import api_test, parallel_api_test
from pettingzoo.test.state_test import test_state as check_state
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

import interdiction_gym as ig
from interdiction_gym import envs as classes
from interdiction_gym.envs import EvaderEnv, InterdictorEnv, evader_env
from interdiction_gym.envs.options import DEFAULTS, EvaderArguments

EASY = ig.Setting("layered:layers=6", budget=1, horizon=2)
HARD = replace(EASY, budget=3, horizon=3)
FORMS = [EvaderEnv, InterdictorEnv, classes.env, classes.parallel_env]


@pytest.mark.parametrize("form", FORMS)
def test_a_setting_holds_from_the_next_reset_and_an_option_for_one_game(form):
    env = form(setting=EASY)
    env.reset(seed=0)
    env.set_setting(HARD)
    budgets = [env.episode.instance.budget]
    for options in (None, {"setting": EASY}, None):
        env.reset(seed=0, options=options)
        budgets.append(env.episode.instance.budget)
    assert budgets == [1, 3, 1, 3] and (env.budget, env.setting) == (3, HARD)
    fresh = form(setting=HARD)
    fresh.reset(seed=0)
    assert np.array_equal(env.episode.instance.network.cost, fresh.episode.instance.network.cost)


@pytest.mark.parametrize(("jobs", "more"), [(1, {"view": "compact", "pool": 4}), (2, {})])
def test_a_curriculum_reaches_every_process_of_both_vector_environments(jobs, more):
    ours = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=jobs, setting=EASY, **more)
    theirs = ig.make_sb3_vec_env(2, jobs=1, setting=EASY, **more)
    ours.reset(seed=0), theirs.reset()
    ours.call("set_setting", HARD), theirs.env_method("set_setting", HARD)
    for envs in (ours, theirs):
        assert [episode.instance.budget for episode in envs.get_attr("episode")] == [1, 1]
        for _ in range(3):
            envs.step(np.zeros(2, int))
        assert [episode.instance.budget for episode in envs.get_attr("episode")] == [3, 3]
        with pytest.raises(ig.InputError, match="set_setting"):
            envs.set_attr("budget", 4)
        assert list(envs.get_attr("budget")) == [3, 3]
        envs.close()


@pytest.mark.parametrize(
    ("change", "aid"), [({"delay_factor": 1}, "block_terms"), ({"detection": 0.5}, "history")]
)
def test_a_setting_that_does_not_fit_the_spaces_is_refused(change, aid):
    env, other = EvaderEnv(setting=EASY), replace(EASY, **change)
    for attempt in (lambda: env.set_setting(other), lambda: env.reset(options={"setting": other})):
        with pytest.raises(ig.InputError, match=f"{aid}=True"):
            attempt()
    assert env.setting is EASY
    roomy = EvaderEnv({aid: True}, setting=EASY)
    roomy.set_setting(other)
    assert roomy.reset(seed=0)[0] in roomy.observation_space


def test_a_later_draw_with_delays_that_the_space_lacks_is_warned_of():
    def seldom_delayed(rng):
        graph = nx.cycle_graph(6)
        nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 99)) for edge in graph.edges}, "cost")
        if 0.5 < rng.random() < 0.53:
            nx.set_edge_attributes(graph, 5, "block_delay")
        return graph

    env = EvaderEnv(generator=seldom_delayed, budget=1)
    assert "arc_terms" not in env.observation_space.spaces
    with pytest.warns(ig.InputWarning, match="block_terms=True") as caught:
        for seed in range(150):
            env.reset(seed=seed)
    assert len(caught) == 1


@pytest.mark.parametrize("name", sorted(DEFAULTS.keys() - {"observation_space", "render_mode"}))
def test_setting_an_argument_as_an_attribute_raises_through_wrappers_too(name):
    env = gymnasium.wrappers.RecordEpisodeStatistics(EvaderEnv(instance="example1"))
    with pytest.raises(ig.InputError, match="would not change the game"):
        env.set_wrapper_attr(name, 4)


def test_a_render_mode_that_is_set_takes_effect():
    env = EvaderEnv(instance="example1")
    env.reset(seed=0)
    env.render_mode = "ansi"
    assert isinstance(env.render(), str)


@pytest.mark.parametrize("form", FORMS)
def test_an_unknown_reset_option_warns(form):
    with pytest.warns(ig.InputWarning, match="Did you mean 'setting'"):
        form(setting=EASY).reset(options={"seting": HARD})


def costs(turn, paths):
    return [turn.cost(path) for path in paths] + [0] * (4 - len(paths))


def named(turn, paths):
    return {"costs": costs(turn, paths), "left": turn.rounds_left}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "own",
    [
        {"observe": costs},
        {"observe": named, "evader_sees": "adjacent"},
        {"observe": lambda turn, paths: len(paths) - 1, "observation_space": spaces.Discrete(4)},
        {"observe": lambda turn, paths: [len(paths)], "observation_space": spaces.Box(1, 4, (1,), np.int64)},
    ],
)
def test_an_own_observation_works_in_every_form(own):
    arguments = {"generator": "layered:layers=6", "budget": 2, "horizon": 3, "candidates": 4} | own
    check_env(EvaderEnv(arguments), skip_render_check=True)
    api_test(classes.env(arguments), num_cycles=20)
    both = classes.env(arguments, interdictor=None)
    both.reset(seed=0)
    assert both.observe("evader_0") in both.observation_space("evader_0")  # while she waits
    parallel_api_test(classes.parallel_env(arguments), num_cycles=10)
    ours = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=1, **arguments)
    separate = SyncVectorEnv([lambda: EvaderEnv(arguments)] * 2)
    assert data_equivalence(ours.reset(seed=0), separate.reset(seed=0), exact=True)
    for _ in range(6):
        assert data_equivalence(ours.step([1, 0]), separate.step(np.array([1, 0])), exact=True)


def test_as_evader_shows_a_policy_its_own_observation():
    instance = HARD.instance("test", 0, 0)
    env = EvaderEnv(instance=instance, candidates=4, observe=costs)
    observation, done = env.reset()[0], False
    while not done:
        observation, _, done, _, _ = env.step(observation.argmax())
    assert (
        ig.play(instance, ig.as_evader(np.argmax, env)).rounds
        == env.episode.rounds
        != ig.play(instance).rounds
    )


def test_own_functions_cannot_read_what_is_hidden():
    hidden = {"generator": "layered", "evader_sees": "blocks"}
    with pytest.raises(ig.InputError, match="hides from her"):
        EvaderEnv(hidden, observe=lambda turn, paths: [len(turn.known)])
    env = EvaderEnv(hidden, reward=lambda turn, path: len(turn.known))
    env.reset(seed=0)
    with pytest.raises(ig.InputError, match="hides from her"):
        env.step(0)


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("mode", ["path", "arc"])
def test_an_own_reward_can_restate_the_built_in_one(mode, scaled):
    arguments = {"setting": HARD, "action_mode": mode, "scale_reward": scaled}
    ours, theirs = EvaderEnv(arguments, reward=lambda turn, path: -turn.cost(path)), EvaderEnv(arguments)
    ours.reset(seed=0), theirs.reset(seed=0)
    done = False
    while not done:
        action = int(ours.action_masks().sum() > 1)
        _, reward, done, _, _ = ours.step(action)
        assert reward == pytest.approx(theirs.step(action)[1])


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ({"observe": lambda turn, paths: np.zeros(turn.rounds_left)}, "one shape"),
        ({"observe": lambda turn, paths: [np.nan]}, "no NaN"),
        ({"observe": lambda turn, paths: paths}, "cannot be inferred"),
        ({"observe": lambda turn, paths: None}, "cannot be inferred"),
        (
            {"observe": lambda turn, paths: [0.5], "observation_space": spaces.Box(0, 1, (1,), int)},
            "not in the",
        ),
        ({"observe": lambda turn: [0]}, "2 positional"),
        ({"observe": costs, "view": "compact"}, "Leave out view"),
        ({"observation_space": spaces.Discrete(2)}, "Give both"),
        ({"reward": lambda turn, path: None}, "one finite number"),
        ({"reward": lambda turn, path: float("inf")}, "one finite number"),
    ],
)
def test_a_wrong_function_gets_a_clear_error(arguments, problem):
    with pytest.raises(ig.InputError, match=problem):
        env = EvaderEnv(arguments, setting=HARD)
        env.reset(seed=0)
        env.step(0)


def test_the_signatures_list_every_argument_with_its_type_and_default():
    assert EvaderArguments.__annotations__.keys() == DEFAULTS.keys()
    for form in FORMS:
        parameters = inspect.signature(form).parameters
        assert parameters["budget"].default == 5 and ("candidates" in parameters) == (
            form is not InterdictorEnv
        )
        assert all(
            each.kind != each.VAR_KEYWORD and each.annotation != each.empty for each in parameters.values()
        )
    assert doctest.testmod(evader_env) == (0, 3)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("view", ["tables", "compact"])
def test_the_state_joins_the_agents_flat_observations(view):
    arguments = {"setting": HARD, "interdictor": None, "view": view}
    check_state(classes.env(arguments), num_cycles=30)
    env = classes.parallel_env(arguments)
    flat = classes.parallel_env(arguments, view="flat" if view == "tables" else view)
    env.reset(seed=0)
    seen = flat.reset(seed=0)[0]
    assert np.array_equal(env.state(), np.concatenate([seen[agent]["observation"] for agent in env.agents]))
    assert env.state() in env.state_spaces["evader_0"]


def test_the_id_with_its_module_needs_no_import():
    code = "import gymnasium; print(gymnasium.make('interdiction_gym:interdiction/Evader-v0', "
    code += "generator='interdiction_gym.networks.generators.families:layered').unwrapped.budget)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "5\n"


def test_former_entry_points_still_import_and_hide_no_public_name():
    assert (
        importlib.import_module("interdiction_gym.envs.parallel_env").ParallelGameEnv is classes.parallel_env
    )
    assert (
        gymnasium.envs.registration.load_env_creator("interdiction_gym.envs.interdictor_seat:InterdictorEnv")
        is InterdictorEnv
    )
    assert type(pettingzoo.make("parallel", "interdiction/Game-v0", setting=EASY)) is classes.parallel_env


@pytest.mark.parametrize("mode", [AutoresetMode.SAME_STEP, "SameStep"])
def test_same_step_resets_and_seeds_are_those_of_separate_environments(mode):
    ours = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=1, setting=EASY, autoreset_mode=mode)
    separate = SyncVectorEnv([lambda: EvaderEnv(setting=EASY)] * 2, autoreset_mode=mode)
    ours.reset(seed=4), separate.reset(seed=4)
    assert ours.np_random_seed == separate.np_random_seed == (4, 5)
    assert ours.metadata["autoreset_mode"] is AutoresetMode.SAME_STEP
    for _ in range(5):
        assert data_equivalence(ours.step([0, 1]), separate.step(np.array([0, 1])), exact=True)


def test_a_monitor_s_attributes_are_set_as_in_a_dummy_vec_env():
    ours, separate = (
        ig.make_sb3_vec_env(2, jobs=1, setting=EASY),
        DummyVecEnv([lambda: Monitor(EvaderEnv(setting=EASY))] * 2),
    )
    for envs in (ours, separate):
        envs.reset()
        envs.set_attr("total_steps", 100, indices=1)
        envs.step(np.zeros(2, int))
        envs.env_method("reset", seed=0, indices=0)
        assert envs.get_attr("total_steps") == [1, 101] and list(map(len, envs.get_attr("rewards"))) == [0, 1]


@pytest.mark.parametrize("form", FORMS)
def test_no_two_environments_share_their_metadata(form):
    form(setting=EASY).metadata["render_modes"].append("written")
    assert "written" not in form(setting=EASY).metadata["render_modes"]


def test_a_failed_constructor_leaves_nothing_to_close():
    envs = classes.vector.EvaderVectorEnv.__new__(classes.vector.EvaderVectorEnv)
    with pytest.raises(ig.InputError, match="NEXT_STEP or SAME_STEP"):
        envs.__init__(2, autoreset_mode=AutoresetMode.DISABLED)
    envs.close()
    assert envs.closed


RECEIVER = """
import pickle, sys
data, buffers = pickle.load(sys.stdin.buffer)
*envs, batch, episode = pickle.loads(data, buffers=buffers)
print([env.step(1)[1] for env in envs], batch.step([1])[1], episode.regret)
"""


def test_running_environments_that_arrive_read_only_go_on():
    game = {"setting": HARD, "reward": "gain", "look_ahead": True}
    envs = [EvaderEnv(game), EvaderEnv(game, view="compact"), InterdictorEnv(setting=HARD)]
    batch = gymnasium.make_vec("interdiction/Evader-v0", 1, view="compact", **game)
    for env in (*envs, batch):
        env.reset(seed=0)
    envs[0].step(0)
    buffers, episode = [], envs[0].episode
    data = pickle.dumps([*envs, batch, episode], protocol=5, buffer_callback=buffers.append)
    sent = pickle.dumps((data, [bytes(buffer.raw()) for buffer in buffers]))
    done = subprocess.run([sys.executable, "-c", RECEIVER], input=sent, capture_output=True)
    expected = f"{[env.step(1)[1] for env in envs]} {batch.step([1])[1]} {episode.regret}\n"
    assert done.stdout.decode() == expected, done.stderr.decode()


@pytest.mark.parametrize(
    "variant",
    [{}, {"detection": 0.6}, {"evader_sees": "blocks"}, {"evader_sees": "adjacent"}, {"interdictor": "gate"}],
)
def test_gain_adds_up_to_the_loss_that_her_model_predicts_for_greedy_play_less_her_own(variant):
    env, rng = (
        EvaderEnv({"generator": "layered", "horizon": 4, "reward": "gain"} | variant),
        np.random.default_rng(0),
    )
    for seed in range(5):
        env.reset(seed=seed)
        total, done = 0.0, False
        while not done:
            _, reward, done, _, info = env.step(rng.integers(env.action_masks().sum()))
            total += reward
        predicted = ig.play(replace(env.episode.instance, detection=1.0, evader_sees="all")).loss
        assert total == pytest.approx(predicted - info["loss"])
