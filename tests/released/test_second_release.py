"""Everything that version 0.2 added, did and wrote still holds."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import second_release

import interdiction_gym as ig

SAMPLES = Path(__file__).parents[1] / "samples" / "release-0.2"
FROZEN = json.loads((SAMPLES / "playthroughs.json").read_text())


@pytest.mark.parametrize("pairing", FROZEN["plays"])
def test_each_pairing_plays_as_it_did(pairing):
    assert second_release.rounds(*pairing.split()) == FROZEN["plays"][pairing]


@pytest.mark.parametrize("name", FROZEN["runs"])
def test_a_stored_run_plays_resumes_and_starts_another(name, tmp_path):
    run = shutil.copytree(SAMPLES / name, tmp_path / name)
    ig.train(run, resume=True)
    assert second_release.rounds_of_run(run) == FROZEN["runs"][name]
    ig.train(tmp_path / "next", **second_release.RUNS[name], init=str(run))
    old, new = (
        json.loads((folder / "run.json").read_text())["history"] for folder in (run, tmp_path / "next")
    )
    assert new[0]["score"] in [point["score"] for point in old]


def test_observations_and_rewards_are_what_they_were():
    now = second_release.trajectories()
    with np.load(SAMPLES / "trajectories.npz") as then:
        assert now.keys() == set(then)
        for name, values in then.items():
            # A logarithm's last bit may differ between processors.
            np.testing.assert_allclose(now[name], values, rtol=3e-7, err_msg=name, strict=True)


def test_a_stored_league_reports_what_it_did_and_goes_on(interdict, tmp_path):
    shutil.copytree(SAMPLES / "league", tmp_path / "league")
    assert interdict("league --out league --resume --json").json == FROZEN["league"]
    longer = interdict("league --out league --resume --iterations 2 --json").json
    assert [row[:-1] for row in longer["losses"][:-1]] == FROZEN["league"]["losses"]


def test_a_journal_goes_on_from_where_it_stopped(tmp_path):
    shutil.copy(SAMPLES / "results.json.partial", tmp_path)
    setting, names, counts = second_release.SETTING, second_release.JOURNALLED, []
    resumed = ig.evaluate(
        setting, names, count=4, out=tmp_path / "results.json", resume=True,
        progress=lambda done, _: counts.append(done),
    )  # fmt: skip
    whole = ig.evaluate(setting, ["algorithm1", "pretrained-v2"], count=4)
    assert list(resumed.losses.values()) == list(whole.losses.values())
    assert min(counts) >= 2
