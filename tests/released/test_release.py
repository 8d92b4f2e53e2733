"""Everything that commit 07599da did and wrote still holds."""

import json
import re
from pathlib import Path

import gymnasium
import numpy as np
import playthroughs
import pytest
from gymnasium.envs.registration import EnvSpec
from sb3_contrib import MaskablePPO

import interdiction_gym as ig

SAMPLES = Path(__file__).parents[1] / "samples" / "release-0.1"
FROZEN = json.loads((SAMPLES / "playthroughs.json").read_text())


@pytest.mark.parametrize("tie_rule", playthroughs.TIE_RULES)
@pytest.mark.parametrize("evader", playthroughs.EVADERS)
def test_each_player_plays_as_she_did(evader, tie_rule):
    kept_as = re.sub("^(pretrained|guided)", r"\1-v1", evader)
    assert playthroughs.plays(kept_as, tie_rule) == FROZEN["plays"][f"{evader} {tie_rule}"]


@pytest.mark.parametrize("generator", playthroughs.GENERATORS)
def test_each_generator_draws_what_it_drew(generator):
    assert playthroughs.draws(generator) == FROZEN["draws"][generator]


@pytest.mark.parametrize("mode", playthroughs.MODES)
@pytest.mark.parametrize("seating", playthroughs.SEATINGS)
def test_observations_and_rewards_are_what_they_were(seating, mode):
    prefix, now = f"{seating} {mode} ", playthroughs.trajectory(seating, mode)
    with np.load(SAMPLES / "trajectories.npz") as stored:
        then = {name.removeprefix(prefix): stored[name] for name in stored if name.startswith(prefix)}
    assert now.keys() == then.keys()
    for name, values in then.items():
        # A logarithm's last bit may differ between processors.
        np.testing.assert_allclose(now[name], values, rtol=3e-7, err_msg=name, strict=True)


@pytest.mark.parametrize("release", sorted(SAMPLES.parent.glob("release-*")), ids=lambda path: path.name)
def test_every_public_name_parameter_and_flag_is_still_there(release):
    now, then = playthroughs.surface(), json.loads((release / "playthroughs.json").read_text())["surface"]
    for name, old in then["names"].items():
        assert [each for each in now["names"][name]["parameters"] if each in old["parameters"]] == old[
            "parameters"
        ]
        assert set(old["members"]) <= set(now["names"][name]["members"]), name
    for command, flags in then["flags"].items():
        assert set(flags) <= set(now["flags"][command]), command


def test_a_saved_stable_baselines_model_loads_acts_and_learns_on():
    env = gymnasium.make(EnvSpec.from_json((SAMPLES / "env-spec.json").read_text()))
    model = MaskablePPO.load(SAMPLES / "graph-policy.zip", env)
    assert type(model.policy) is ig.GraphPolicy
    assert playthroughs.model_actions(model) == FROZEN["model_actions"]
    assert model.learn(16).num_timesteps == 16


def test_a_saved_spec_makes_single_and_vector_environments():
    spec = EnvSpec.from_json((SAMPLES / "env-spec.json").read_text())
    single, several = gymnasium.make(spec), gymnasium.make_vec(spec, 2, jobs=1)
    assert np.array_equal(single.reset(seed=0)[0]["candidates"], several.reset(seed=0)[0]["candidates"][0])


def test_a_journal_goes_on_with_the_learned_players_that_began_it(tmp_path):
    setting, names = ig.Setting("layered", budget=3, horizon=6), ["pretrained", "guided:width=2"]
    (tmp_path / "out.json.partial").write_bytes((SAMPLES / "learned-journal.jsonl").read_bytes())
    resumed = ig.evaluate(setting, names, count=4, out=tmp_path / "out.json", resume=True)
    first = ig.evaluate(setting, ["pretrained-v1", "guided-v1:width=2"], count=4)
    assert list(resumed.losses.values()) == list(first.losses.values())
    for evaluation, version in ((resumed, "v1"), (ig.evaluate(setting, names, count=1), "v2")):
        recorded = [player["version"] for player in evaluation.settings["evaders"].values()]
        assert recorded == [f"pretrained-{version}", f"guided-{version}"]
