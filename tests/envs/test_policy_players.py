"""A policy made into a player sees what it saw in its environment, and loses what it lost there."""

import copy
import functools
import shutil
import zlib
from pathlib import Path

import gymnasium
import numpy as np
import pettingzoo
import pytest
from gymnasium import wrappers
from gymnasium.utils.env_checker import data_equivalence
from pettingzoo.utils import BaseWrapper, OrderEnforcingWrapper
from sb3_contrib import MaskablePPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import DQN
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import (
    DummyVecEnv,
    SubprocVecEnv,
    VecEnvWrapper,
    VecFrameStack,
    VecNormalize,
)

import interdiction_gym as ig
from interdiction_gym.game.rules import TIE_RULES
from interdiction_gym.registry import INTERDICTORS
from interdiction_gym.runtime.seeds import stream

pytestmark = pytest.mark.filterwarnings("ignore:Action .* is masked")

SETTING = ig.Setting("layered:layers=6", budget=3, horizon=4, noise=0.2)
INSTANCES = [SETTING.instance("test", 0, index) for index in range(2)]
CUT_OFF = ig.Setting("layered:layers=5", budget=20, horizon=6, cutoff_cost=500)
HIS_NAMES = [name for name in INTERDICTORS.names() if INTERDICTORS.is_built_in(name)]


def make(seat="Evader", **arguments):
    game = {} if "instance" in arguments else {"setting": SETTING}
    return gymnasium.make(f"interdiction/{seat}-v0", **game | arguments)


def touchy(observation, action_mask):
    """Any change to any byte of the observation is likely to change the action."""
    legal = np.flatnonzero(action_mask)
    return legal[zlib.crc32(as_bytes(observation)) % len(legal)]


def as_bytes(observation):
    if isinstance(observation, dict):
        return b"".join(as_bytes(observation[name]) for name in sorted(observation))
    return np.asarray(observation).tobytes()


def episodes_in(env, policy, instances=INSTANCES):
    """With the seeds that ``evaluate`` gives its games."""
    episodes = []
    for index, instance in enumerate(instances):
        seed = int(stream("play", 0, index, 2).integers(2**63))
        (seen, _), done = env.reset(seed=seed, options={"instance": instance}), False
        while not done:
            seen, _, done, _, _ = env.step(policy(seen, env.get_wrapper_attr("action_masks")()))
        episodes.append(env.unwrapped.episode)
    return episodes


def assert_same(results, episodes):
    assert [game.error for game in results] == [None] * len(episodes)
    assert [(game.loss, game.rounds) for game in results] == [
        (e.loss, e.as_dict()["rounds"]) for e in episodes
    ]


def predicting(model):
    return lambda seen, mask: model.predict(seen, deterministic=True, action_masks=mask)[0]


def trained(env, policy="MlpPolicy"):
    return MaskablePPO(policy, env, n_steps=8, batch_size=8, n_epochs=1, seed=0).learn(8)


@pytest.fixture(scope="module", params=["path", "arc"])
def model_and_view(request):
    view = {"action_mode": request.param, "candidates": 4, "look_ahead": True, "view": "flat"}
    return trained(make(**view)), view


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@pytest.mark.parametrize("interdictor", HIS_NAMES)
def test_a_model_has_the_losses_that_it_has_in_its_environment(model_and_view, tie_rule, interdictor):
    model, view = model_and_view
    env = make(tie_rule=tie_rule, interdictor=interdictor, **view)
    players = {"model": ig.as_evader(model, model.get_env()), "touchy": ig.as_evader(touchy, env)}
    results = ig.evaluate(INSTANCES, players, interdictor, tie_rule=tie_rule)
    assert_same(results.results("model"), episodes_in(env, predicting(model)))
    assert_same(results.results("touchy"), episodes_in(env, touchy))


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@pytest.mark.parametrize("evader", ["greedy", "algorithm1", "random"])
@pytest.mark.parametrize("view", [{"view": "flat"}, {"max_arcs": 6}])
def test_an_interdictor_does_too(tie_rule, evader, view):
    env = wrappers.FrameStackObservation(make("Interdictor", evader=evader, tie_rule=tie_rule, **view), 2)
    results = ig.evaluate(INSTANCES, evader, {"his": ig.as_interdictor(touchy, env)}, tie_rule=tie_rule)
    assert_same(results.results(evader), episodes_in(env, touchy))


@pytest.mark.parametrize("seat", ["Evader", "Interdictor"])
def test_both_see_delays(seat):
    setting = ig.Setting("layered:layers=6", budget=3, horizon=3, delay_factor=0.5)
    env, instances = make(seat, setting=setting), [setting.instance("test", 0, 0)]
    players = {seat.lower(): getattr(ig, f"as_{seat.lower()}")(touchy, env)}
    assert ig.play(instances[0], **players).rounds == episodes_in(env, touchy, instances)[0].rounds


class Reversed(gymnasium.ActionWrapper):
    def action(self, action):
        return self.action_space.n - 1 - action

    def action_masks(self):
        return self.env.get_wrapper_attr("action_masks")()[::-1]


def warmed_normalizer(env):
    env = wrappers.NormalizeObservation(wrappers.FlattenObservation(env))
    episodes_in(env, touchy, [CUT_OFF.instance("test", 0, 9)])
    return env


def cuts_twice(position):
    graph = position.instance.graph
    return np.flatnonzero(graph.tail == graph.source) if position.round % 3 == 0 else ()


cuts_twice.full_information = True

WRAPPERS = {
    "filtered": lambda env: wrappers.FlattenObservation(
        wrappers.FilterObservation(env, ["candidates", "state"])
    ),
    "stacked": lambda env: wrappers.FrameStackObservation(env, 3),
    "timed": lambda env: wrappers.TimeAwareObservation(wrappers.TimeLimit(env, 99)),
    "normalized": warmed_normalizer,
    "paid otherwise": lambda env: wrappers.NormalizeReward(wrappers.RecordEpisodeStatistics(env)),
    "reversed": Reversed,
    "masked": lambda env: ActionMasker(env, lambda inner: inner.action_masks() & (np.arange(16) != 1)),
}


@pytest.mark.parametrize("name", WRAPPERS)
def test_she_sees_through_wrappers_also_in_rounds_where_she_is_cut_off(name, tmp_path):
    instances = [CUT_OFF.instance("test", 0, index) for index in range(2)]
    env = Monitor(WRAPPERS[name](make(setting=CUT_OFF, interdictor=cuts_twice)), str(tmp_path))
    player = ig.as_evader(touchy, env)
    env.set_wrapper_attr("update_running_mean", False)
    episodes = episodes_in(env, touchy, instances)
    assert [bool(played.path) for played in episodes[0].rounds] == [False, True, True, False, True, True]
    assert_same(ig.evaluate(instances, player, cuts_twice).results("touchy"), episodes)


def first_game_in_sb3(envs, policy):
    envs.set_options({"instance": INSTANCES[0]})
    seen, done = envs.reset(), [False]
    while not done[0]:
        masks = envs.env_method("action_masks")
        each = [
            {k: v[at] for k, v in seen.items()} if isinstance(seen, dict) else seen[at]
            for at in range(len(masks))
        ]
        seen, _, done, infos = envs.step(np.array(list(map(policy, each, masks))))
    return infos[0]["loss"]


def flattened():
    return wrappers.FlattenObservation(make(candidates=4))


@pytest.mark.parametrize(
    "inner",
    [
        lambda: ig.make_sb3_vec_env(2, jobs=1, setting=SETTING),
        lambda: DummyVecEnv([flattened] * 2),
        lambda: SubprocVecEnv([flattened], "fork"),
    ],
    ids=["ours", "dummy", "subproc"],
)
def test_she_sees_through_vec_normalize_and_frame_stacks(inner):
    normalized = VecNormalize(inner())
    envs = VecFrameStack(normalized, 2)
    first_game_in_sb3(envs, touchy)
    shown = {"env": [], "player": []}

    def recording(where):
        return lambda seen, action_mask: shown[where].append(as_bytes(seen)) or touchy(seen, action_mask)

    player, normalized.training = ig.as_evader(recording("player"), envs), False
    shown["player"].clear()  # of the move that was tried
    assert first_game_in_sb3(envs, recording("env")) == ig.play(INSTANCES[0], player).loss
    assert shown["env"][:: envs.num_envs] == shown["player"]
    envs.close()


@pytest.mark.parametrize(
    "mode", [{"jobs": 1}, {"vectorization_mode": "sync"}, {"vectorization_mode": "async"}]
)
def test_she_sees_through_gymnasiums_vector_wrappers(mode):
    inner = gymnasium.make_vec("interdiction/Evader-v0", 2, setting=SETTING, **mode)
    envs = wrappers.vector.NormalizeObservation(wrappers.vector.FlattenObservation(inner))
    envs.reset(seed=0)
    shown, outer = [], wrappers.vector.RecordEpisodeStatistics(envs)  # Gymnasium 1.1 closes what it collects
    player = ig.as_evader(lambda seen: shown.append(seen) or 1, outer)
    envs.update_running_mean = False
    shown.clear()  # of the move that was tried
    ig.play(INSTANCES[0], player)
    expected = [envs.reset(options={"instance": INSTANCES[0]})[0][0]]
    expected += [envs.step(np.ones(2, int))[0][0] for _ in range(3)]
    assert data_equivalence(shown, expected, exact=True)
    envs.close()


class OneSeatAtATime(BaseWrapper, gymnasium.Env):
    """How PettingZoo's tutorial gives both seats to one Stable-Baselines3 model."""

    def reset(self, seed=None, options=None):
        super().reset(seed, options)
        self.observation_space = self.env.observation_space(self.possible_agents[0])["observation"]
        self.action_space = self.env.action_space(self.possible_agents[0])
        return self.observe(self.agent_selection), {}

    def step(self, action):
        mover = self.agent_selection
        super().step(action)
        return self.observe(self.agent_selection), self.rewards[mover], self.terminations[mover], False, {}

    def observe(self, agent):
        return super().observe(agent)["observation"]

    def mask(self):
        return super().observe(self.agent_selection)["action_mask"]


def test_one_model_that_learned_both_seats_plays_both():
    game = pettingzoo.make("aec", "interdiction/Game-v0", setting=SETTING, interdictor=None, view="shared")
    env = OneSeatAtATime(OrderEnforcingWrapper(game))
    env.reset(seed=0)
    model = trained(env := ActionMasker(env, lambda inner: inner.mask()))
    (seen, _), done = env.reset(options={"instance": INSTANCES[0]}), False
    while not done:
        seen, _, done, _, _ = env.step(predicting(model)(seen, env.action_masks()))
    players = ig.as_evader(model, model.get_env()), ig.as_interdictor(model, env)
    assert ig.play(INSTANCES[0], *players).rounds == game.episode.rounds


def test_a_model_without_masks_falls_back_as_in_its_environment():
    env = make(view="flat", action_mode="arc")
    model = DQN("MlpPolicy", env, buffer_size=10, seed=0)
    episodes = episodes_in(env, lambda seen, _: model.predict(seen, deterministic=True)[0])
    assert_same(ig.evaluate(INSTANCES, ig.as_evader(model, env)).results("DQN"), episodes)
    with pytest.raises(ig.IllegalMoveError, match="masked"):
        ig.play(INSTANCES[0], ig.as_evader(lambda seen: 15, make(action_mode="arc", strict=True)))


def test_she_plays_a_suite_on_workers_for_a_report(tmp_path):
    envs = VecNormalize(ig.make_sb3_vec_env(2, jobs=1, setting=SETTING, view="flat"))
    player = ig.as_evader(trained(envs), envs)
    there = ig.evaluate("smoke-v1", player, jobs=2, report=tmp_path / "page.html")
    assert there.losses == ig.evaluate("smoke-v1", player).losses and not there.failures
    assert "MaskablePPO" in (tmp_path / "page.html").read_text()


def test_a_player_is_a_snapshot_and_a_resumed_evaluation_notices_another(tmp_path):
    envs = VecNormalize(ig.make_sb3_vec_env(2, jobs=1, setting=SETTING, view="flat"))
    model = trained(envs)
    evaluate = functools.partial(ig.evaluate, INSTANCES, out=tmp_path / "out.json", resume=True)
    player, again = ig.as_evader(model, envs), ig.as_evader(model, envs)
    losses = ig.evaluate(INSTANCES, player).losses
    with pytest.raises(ZeroDivisionError):
        evaluate(player, progress=lambda done, total: 1 / 0)
    weights, envs.training = copy.deepcopy(model.policy.state_dict()), False
    model.learn(16)  # which now changes the weights alone
    with pytest.raises(ig.InputError, match="has changed"):
        evaluate(ig.as_evader(model, envs))
    model.policy.load_state_dict(weights)
    envs.training = True
    envs.reset()  # and this the statistics alone
    with pytest.raises(ig.InputError, match="has changed"):
        evaluate(ig.as_evader(model, envs))
    assert evaluate(again).losses == losses


def sb3_flat():
    return ig.make_sb3_vec_env(2, jobs=1, setting=SETTING, view="flat")


def scaled_vector(factor):
    envs = gymnasium.make_vec("interdiction/Evader-v0", 2, setting=SETTING, view="flat", jobs=1)
    return wrappers.vector.TransformObservation(envs, lambda seen: factor * seen)


class Shifted(gymnasium.ActionWrapper):
    def __init__(self, env, by):
        super().__init__(env)
        self.by = by

    def action(self, action):
        return (action + self.by) % 16


def interrupted(player, out):
    with pytest.raises(ZeroDivisionError):
        ig.evaluate(INSTANCES, {"mine": player}, out=out, progress=lambda done, total: 1 / 0)


@pytest.mark.parametrize(
    ("env", "one", "other"),
    [
        (lambda size: wrappers.FrameStackObservation(make(), size), 2, 4),
        (lambda kind: wrappers.FrameStackObservation(make(), 2, padding_type=kind), "reset", "zero"),
        (lambda delay: wrappers.DelayObservation(make(view="flat"), delay), 1, 2),
        (lambda size: VecFrameStack(sb3_flat(), size), 2, 4),
        (lambda most: VecNormalize(sb3_flat(), clip_obs=most), 10.0, 20.0),
        (scaled_vector, 1, 2),
        (lambda by: Shifted(make(), by), 0, 1),
        (lambda rule: make(candidate_rule=rule), "cheapest", "varied"),
    ],
)
def test_a_resumed_evaluation_notices_one_changed_setting_of_a_wrapper(env, one, other, tmp_path):
    out = tmp_path / "out.json"
    interrupted(ig.as_evader(touchy, env(one)), out)
    with pytest.raises(ig.InputError, match="view of the evader mine has changed"):
        ig.evaluate(INSTANCES, {"mine": ig.as_evader(touchy, env(other))}, out=out, resume=True)
    assert not ig.evaluate(INSTANCES, {"mine": ig.as_evader(touchy, env(one))}, out=out, resume=True).failures


def test_a_wrapper_that_draws_at_random_does_not_stop_a_resume(tmp_path):
    env = wrappers.TransformObservation(
        make(view="flat"), lambda seen: seen + np.random.default_rng().random(), None
    )
    interrupted(ig.as_evader(touchy, env), tmp_path / "out.json")
    resumed = ig.evaluate(
        INSTANCES, {"mine": ig.as_evader(touchy, env)}, out=tmp_path / "out.json", resume=True
    )
    assert not resumed.failures


def test_a_models_journal_of_version_0_2_resumes_with_that_model_alone(tmp_path):
    samples, out = Path(__file__).parents[1] / "samples", tmp_path / "out.json"
    shutil.copy(samples / "release-0.2" / "model-journal.jsonl", tmp_path / "out.json.partial")
    model, env, counts = (
        MaskablePPO.load(samples / "release-0.1" / "graph-policy.zip"),
        make(look_ahead=True),
        [],
    )
    player = {"mine": ig.as_evader(model, env)}
    next(model.policy.parameters()).data += 1
    with pytest.raises(ig.InputError, match="The evader mine has changed"):
        ig.evaluate(INSTANCES, {"mine": ig.as_evader(model, env)}, out=out, resume=True)
    resumed = ig.evaluate(
        INSTANCES, player, out=out, resume=True, progress=lambda done, _: counts.append(done)
    )
    assert counts == [2] and resumed.losses == ig.evaluate(INSTANCES, player).losses


def test_the_move_that_is_tried_is_in_her_own_game_and_leaves_no_trace():
    class Table:
        calls = 0

        def __call__(self, seen):
            self.calls += 1
            return {start: 0}[as_bytes(seen)]

    env, table = make(instance="example3"), Table()
    start = as_bytes(env.reset(seed=0)[0])
    env.step(0)
    ig.as_evader(table, env)
    assert table.calls == 0 and len(env.unwrapped.episode.rounds) == 1


def test_she_can_be_a_baseline_in_an_environment_and_he_a_model_to_look_ahead_against():
    him = ig.as_interdictor(touchy, wrappers.FrameStackObservation(make("Interdictor"), 2))
    her, env = ig.as_evader(touchy, make()), make(interdictor=him, action_mode="arc")
    walked = episodes_in(env, lambda *_: env.baseline_action(her))[0]
    assert walked.rounds == ig.play(INSTANCES[0], her, him).rounds
    foreseen = []
    episode = ig.play(
        INSTANCES[0], lambda turn: foreseen.append(turn.greedy_loss("actual")) or turn.shortest_path(), him
    )
    assert foreseen[0] == episode.loss


class ShowsTheReward(gymnasium.Wrapper):
    def step(self, action):
        seen, reward, *rest = self.env.step(action)
        return seen + reward, reward, *rest


class Repeats(gymnasium.Wrapper):
    def step(self, action):
        self.env.step(action)
        return self.env.step(action)


class Unknown(VecEnvWrapper):
    reset = step_wait = None


@pytest.mark.parametrize(
    ("policy", "env", "message"),
    [
        ("model.zip", make, "load a saved one first"),
        (lambda: 0, make, "The policy"),
        (touchy, lambda: None, "Cannot see through NoneType"),
        (touchy, lambda: gymnasium.make("CartPole-v1"), "Cannot see through CartPoleEnv"),
        (touchy, lambda: make("Interdictor"), "The evader is no agent"),
        (touchy, lambda: Unknown(DummyVecEnv([make])), "Cannot tell what Unknown does"),
        (touchy, lambda: ShowsTheReward(make(view="flat")), "from rewards"),
        (touchy, lambda: Repeats(make()), "takes steps or changes actions"),
        (lambda seen: "left", make, "is no action"),
        (lambda seen: seen["candidates"].argmin(), lambda: make(view="flat"), r"first move \(IndexError"),
    ],
)
def test_what_cannot_be_repeated_is_refused(policy, env, message):
    with pytest.raises(ig.InputError, match=message):
        ig.as_evader(policy, env())


def test_a_model_with_the_wrong_environment_is_refused(model_and_view):
    with pytest.raises(ig.InputError, match="that it was trained in"):
        ig.as_evader(model_and_view[0], make())
