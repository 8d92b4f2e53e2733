import json

import numpy as np
import pytest
from dask_cluster import dask_cluster  # noqa: F401

import interdiction_gym as ig
from interdiction_gym.runtime.workers import Workers
from interdiction_gym.training.league import League, equilibrium, exploitability

LINE = "league --generator layered --budget 2 --horizon 3 --games 4 --steps 400 --json"


def test_matching_pennies_has_the_textbook_mixtures():
    found = equilibrium(np.array([[3.0, 1], [1, 2], [4, 4]]))
    assert found.evaders == pytest.approx([1 / 3, 2 / 3, 0]) and found.interdictors == pytest.approx(
        [1 / 3, 2 / 3]
    )


@pytest.mark.parametrize("seed", range(10))
def test_no_player_of_the_table_betters_its_equilibrium(seed):
    losses = np.random.default_rng(seed).uniform(100, 200, (5, 4))
    hers, his = mixtures = equilibrium(losses)
    assert (hers @ losses).max() == pytest.approx((losses @ his).min())
    assert exploitability(losses, mixtures)[1:] == pytest.approx((0, 0), abs=1e-6)


def test_exploitability_is_what_later_players_gain():
    losses = np.array([[100.0, 120], [90, 130]])
    assert exploitability(losses, equilibrium(losses[:1, :1])) == pytest.approx((100, 20, 10))


def test_a_league_reports_real_losses_and_resumes_to_the_same_result(interdict, tmp_path, dask_cluster):  # noqa: F811
    whole = interdict(f"{LINE} --iterations 2 --out whole").json
    instances = [ig.Setting("layered", budget=2, horizon=3).instance("test", 0, index) for index in range(4)]
    answer = "adaptive:watch=0:models=" + "+".join(whole["models"]["evader-1"])
    assert whole["losses"][1][1] == np.mean(
        [ig.play(each, answer, "whole/interdictor-1").loss for each in instances]
    )
    assert len(whole["iterations"]) == 3 and "lower bound" in whole["note"]

    def stop(done, _):
        raise KeyboardInterrupt

    given = json.loads((tmp_path / "whole" / "league.json").read_text())["given"]
    with pytest.raises(KeyboardInterrupt):
        League(tmp_path / "parts", given | {"iterations": 1}, Workers(2), resume=False).run(stop)
    assert interdict(f"{LINE} --out parts").status == 2
    assert "budget has changed" in interdict("league --out parts --resume --budget 3").err
    resumed = interdict(
        "league --out parts --resume --iterations 2 --json --scheduler", dask_cluster.scheduler_address
    )
    assert resumed.json == whole | {"out": "parts"}
    assert "Exploitability" in interdict("league --out parts --resume").out


@pytest.mark.parametrize("method", ["graph", "value"])
def test_training_meets_each_of_a_list_of_opponents(interdict, tmp_path, method):
    (tmp_path / "two.py").write_text(
        "from pathlib import Path\n"
        + "".join(f"def {name}(position):\n    Path('met-{name}').touch()\n    return []\n" for name in "ab")
    )
    line = "train --generator layered --budget 2 --horizon 3 --steps 80 --validation-games 1 --model actual"
    assert interdict(f"{line} --method {method} --opponent two.py:a,two.py:b --out run").status == 0
    assert (tmp_path / "met-a").exists() and (tmp_path / "met-b").exists()
