"""What the releases did and wrote still holds. Version 0.1 is commit 07599da, and 0.2 is 4285e5c."""

import functools
import json
import shutil
from pathlib import Path

import freeze
import gymnasium
import numpy as np
import playthroughs
import pytest
import torch
from gymnasium.envs.registration import EnvSpec
from sb3_contrib import MaskablePPO

import interdiction_gym as ig
from interdiction_gym.training.loop import Checkpoint

FIRST, SECOND, FILES = FOLDERS = [Path(__file__).parents[1] / "samples" / name for name in freeze.WRITERS]
CASES = {folder: playthroughs.cases(folder) for folder in FOLDERS}


def read(file):
    return json.loads(file.read_text())


@functools.cache
def frozen(folder):
    return read(folder / "playthroughs.json")


def name_of(value):
    return getattr(value, "name", None)


def within(now, then):
    """``now`` without the keys that were added after ``then``."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: within(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list | tuple) and isinstance(then, list) and len(now) == len(then):
        return list(map(within, now, then))
    return now


@pytest.mark.parametrize(
    ("folder", "section", "key"),
    [
        (each, section, key)
        for each in FOLDERS
        for section in CASES[each].records
        for key in frozen(each)[section]
    ],
    ids=name_of,
)
def test_plays_and_draws_are_what_they_were(folder, section, key):
    assert CASES[folder].records[section][key]() == frozen(folder)[section][key]


@pytest.mark.parametrize(
    ("folder", "key"), [(each, key) for each in FOLDERS for key in CASES[each].arrays], ids=name_of
)
def test_observations_and_rewards_are_what_they_were(folder, key):
    prefix, now = f"{key} ", CASES[folder].arrays[key]()
    with np.load(folder / "trajectories.npz") as stored:
        then = {name.removeprefix(prefix): stored[name] for name in stored if name.startswith(prefix)}
        assert all(name.startswith(tuple(CASES[folder].arrays)) for name in stored)
    assert now.keys() == then.keys()
    for name, values in then.items():
        # A logarithm's last bit may differ between processors.
        np.testing.assert_allclose(np.array(now[name]), values, rtol=3e-7, err_msg=name, strict=True)


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=name_of)
def test_every_public_name_parameter_and_flag_is_still_there(release):
    now, then = playthroughs.surface(), frozen(release)["surface"]
    for name, old in then["names"].items():
        assert [each for each in now["names"][name]["parameters"] if each in old["parameters"]] == old[
            "parameters"
        ]
        assert set(old["members"]) <= set(now["names"][name]["members"]), name
    for command, flags in then["flags"].items():
        assert set(flags) <= set(now["flags"][command]), command


@pytest.mark.parametrize(
    ("file", "spec"),
    [
        (FIRST / "graph-policy.zip", FIRST / "env-spec.json"),
        *(
            (FILES / f"{seat}-model.zip", FILES / "specs" / f"{seat}-setting.json")
            for seat in playthroughs.SEATS
        ),
    ],
    ids=name_of,
)
def test_a_saved_stable_baselines_model_loads_and_learns_on(file, spec):
    model = MaskablePPO.load(file, gymnasium.make(EnvSpec.from_json(spec.read_text())))
    assert type(model.policy) is ig.GraphPolicy and model.policy.optimizer.state
    before = torch.nn.utils.parameters_to_vector(model.policy.parameters())
    assert model.learn(16).num_timesteps == 16
    assert not torch.equal(before, torch.nn.utils.parameters_to_vector(model.policy.parameters()))


def test_the_first_saved_model_acts_as_it_did():
    model = MaskablePPO.load(FIRST / "graph-policy.zip")
    assert playthroughs.model_actions(model) == frozen(FIRST)["model_actions"]


def test_a_saved_spec_makes_single_and_vector_environments():
    spec = EnvSpec.from_json((FIRST / "env-spec.json").read_text())
    single, several = gymnasium.make(spec), gymnasium.make_vec(spec, 2, jobs=1)
    assert np.array_equal(single.reset(seed=0)[0]["candidates"], several.reset(seed=0)[0]["candidates"][0])


def test_a_journal_goes_on_with_the_learned_players_that_began_it(tmp_path):
    setting, names = playthroughs.setting(), ["pretrained", "guided:width=2"]
    (tmp_path / "out.json.partial").write_bytes((FIRST / "learned-journal.jsonl").read_bytes())
    resumed = ig.evaluate(setting, names, count=4, out=tmp_path / "out.json", resume=True)
    first = ig.evaluate(setting, ["pretrained-v1", "guided-v1:width=2"], count=4)
    assert list(resumed.losses.values()) == list(first.losses.values())
    for evaluation, versions in ((resumed, (1, 1)), (ig.evaluate(setting, names, count=1), (2, 3))):
        recorded = [player["version"] for player in evaluation.settings["evaders"].values()]
        assert recorded == [f"pretrained-v{versions[0]}", f"guided-v{versions[1]}"]


def test_a_journal_goes_on_from_where_it_stopped(tmp_path):
    shutil.copy(SECOND / "results.json.partial", tmp_path)
    setting, names, counts = playthroughs.setting(), freeze.JOURNALLED, []
    resumed = ig.evaluate(
        setting, names, count=4, out=tmp_path / "results.json", resume=True,
        progress=lambda done, _: counts.append(done),
    )  # fmt: skip
    whole = ig.evaluate(setting, ["algorithm1", "pretrained-v2"], count=4)
    assert list(resumed.losses.values()) == list(whole.losses.values())
    assert min(counts) >= 2


@pytest.mark.parametrize("name", freeze.EVALUATIONS)
def test_a_stopped_evaluation_ends_with_the_stored_results(name, tmp_path):
    shutil.copy(FILES / "results" / f"{name}-stopped.csv.partial", tmp_path / "out.csv.partial")
    counts = []
    resumed = freeze.evaluate(
        name, out=tmp_path / "out.csv", resume=True, progress=lambda done, total: counts.append(done / total)
    )
    assert resumed.losses == read(FILES / "results" / f"{name}.json")["losses"] and min(counts) >= 0.5


@pytest.mark.parametrize("name", freeze.EVALUATIONS)
def test_results_open_whole_from_json_and_from_csv(name):
    file = FILES / "results" / f"{name}.json"
    then, loaded, table = read(file), ig.Evaluation.load(file), ig.Evaluation.load(file.with_suffix(".csv"))
    now = within(json.loads(json.dumps(loaded.as_dict())), then)
    for old, new in zip(then.pop("summaries"), now.pop("summaries"), strict=True):
        if old["runs"]:  # an interval over runs is derived anew, by a rule that covers more
            assert new.pop("saving_low") < old.pop("saving_low")
            assert new.pop("saving_high") > old.pop("saving_high")
        for end in {"saving_low", "saving_high"} & {name for name in old if old[name] is not None}:
            assert new.pop(end) == pytest.approx(old.pop(end), rel=1e-10, abs=1e-9)  # as SciPy 1.13 has t
        assert new == pytest.approx(old, abs=1e-9)
    assert now == then
    assert table.to_frame().equals(loaded.to_frame())
    assert (table.settings, table.versions, table.summaries) == (
        loaded.settings,
        loaded.versions,
        loaded.summaries,
    )


@pytest.mark.parametrize("name", playthroughs.GAMES)
def test_an_instance_is_saved_again_as_it_was(name, tmp_path):
    file = FILES / "instances" / f"{name}.json"
    ig.save_instance(ig.load_instance(file), tmp_path / "again.json")
    assert read(tmp_path / "again.json") == read(file)


@pytest.mark.parametrize("name", freeze.RECIPES)
def test_a_finished_run_resumes_unchanged_and_starts_another(name, tmp_path):
    run = ig.train(shutil.copytree(SECOND / name, tmp_path / name), resume=True)
    assert playthroughs.rounds_of_run(run) == frozen(SECOND)["runs"][name]
    following = ig.train(tmp_path / "next", **freeze.RECIPES[name], init=str(run))
    old, new = (read(folder / "run.json")["history"] for folder in (run, following))
    assert new[0]["score"] in [point["score"] for point in old]


@pytest.mark.parametrize("name", freeze.STOPPED_RECIPES)
def test_a_stopped_run_learns_on_from_its_checkpoint(name, tmp_path):
    run = ig.train(shutil.copytree(FILES / name, tmp_path / name), resume=True)
    old, new = (Checkpoint.load(folder) for folder in (FILES / name, run))
    recipe = freeze.STOPPED_RECIPES[name]
    assert new.history[:2] == old.history
    assert new.history[-1]["steps"] == recipe["steps"] + recipe.get("imitation_steps", 0)
    assert new.latest.keys() == old.latest.keys() and all(
        each.isfinite().all() for each in new.latest.values()
    )
    assert not all(torch.equal(new.latest[key], weights) for key, weights in old.latest.items())


def test_a_stored_league_reports_what_it_did_and_goes_on(interdict, tmp_path):
    shutil.copytree(SECOND / "league", tmp_path / "league")
    assert interdict("league --out league --resume --json").json == frozen(SECOND)["league"]
    longer = interdict("league --out league --resume --iterations 2 --json").json
    assert [row[:-1] for row in longer["losses"][:-1]] == frozen(SECOND)["league"]["losses"]
