"""Several training seeds of a method as one row, and results in pandas and in notebooks."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import interdiction_gym as ig
from interdiction_gym.evaluation.summaries import paired_saving

SETTING = ig.Setting("layered", budget=3, horizon=4)
RUNS = ["algorithm1", "rollout:candidates=4", "random"]


@pytest.fixture(scope="module")
def results():
    return ig.evaluate(SETTING, {"<b>mine</b>": RUNS, "alone": "algorithm1"}, count=12)


def test_the_runs_make_one_row_and_stay_within_reach(results):
    apart = ig.evaluate(SETTING, RUNS, count=12)
    assert [(s.evader, s.runs, s.games) for s in results.summaries] == [
        ("<b>mine</b>", 3, 12),
        ("alone", None, 12),
    ]
    assert results.summary("<b>mine</b>").saving == pytest.approx(
        np.mean([s.saving for s in apart.summaries])
    )
    assert results.losses["<b>mine</b> #2"] == apart.losses[RUNS[1]]
    assert results.losses["<b>mine</b>"] == pytest.approx(np.mean(list(apart.losses.values()), axis=0))
    assert results.summary("<b>mine</b> #3").saving_low == apart.summary("random").saving_low


def test_equal_runs_have_the_interval_of_one():
    one, three = ig.evaluate(SETTING, {"one": "algorithm1", "three": ["algorithm1"] * 3}, count=12).summaries
    assert (three.saving_low, three.saving_high) == pytest.approx((one.saving_low, one.saving_high))


def test_on_equal_instances_the_interval_is_students_over_the_seeds():
    losses = np.array([90.0, 94.0, 97.0])
    expected = stats.ttest_1samp(100 - losses, 0).confidence_interval()
    assert paired_saving(np.repeat(losses[:, None], 5, axis=1), np.full(5, 100.0))[1:] == pytest.approx(
        expected
    )


@pytest.mark.parametrize("runs", [2, 3, 5])
@pytest.mark.parametrize(("by_seed", "by_instance"), [(3, 1), (3, 6), (1, 6), (0, 6)])
def test_the_interval_covers_the_true_saving(runs, by_seed, by_instance):
    rng, covered, trials = np.random.default_rng(0), 0, 2_500
    for _ in range(trials):
        greedy = rng.uniform(80, 120, 40)
        noise = (
            rng.normal(0, by_seed, (runs, 1)) + rng.normal(0, by_instance, 40) + rng.normal(0, 2, (runs, 40))
        )
        _, low, high = paired_saving(0.95 * greedy + noise, greedy)
        covered += low <= 5 <= high
    assert 0.94 <= covered / trials < 1


def test_an_instance_that_one_run_fails_counts_for_none():
    def fussy(turn):
        return turn.shortest_path() if not turn.instance.name.endswith("1") else ()

    results = ig.evaluate(SETTING, {"mine": ["greedy", fussy]}, count=3)
    assert (results.summary("mine").games, results.summary("mine").failed) == (2, 1)
    assert [loss is None for loss in results.losses["mine"]] == [False, True, False]


def test_his_runs_make_one_table(tmp_path):
    results = ig.evaluate(
        SETTING, "algorithm1", {"his": ["greedy", "random"]}, count=4, report=tmp_path / "a.html"
    )
    (summary,) = results.summaries
    losses = [game.loss for run in ("his #1", "his #2") for game in results.results("algorithm1", run)]
    assert (summary.interdictor, summary.runs, summary.mean_loss) == (
        "his",
        2,
        pytest.approx(np.mean(losses)),
    )
    assert "interdictor his," in (tmp_path / "a.html").read_text()


def test_a_pattern_of_folders_is_a_method(interdict):
    for seed in (1, 2):
        shutil.copytree(Path(__file__).parents[1] / "samples" / "small-policy-format-1", f"runs/seed-{seed}")
    done = interdict("evaluate --generator layered --horizon 2 --count 2 --evaders runs/seed-* --json")
    assert [(s["evader"], s["runs"]) for s in done.json["summaries"]] == [("runs/seed-*", 2)]
    assert len(done.json["losses"]["runs/seed-*"]) == 2
    assert "has no runs" in interdict("evaluate --generator layered --evaders runs/other-*").err


@pytest.mark.parametrize("change", [{}, {"steps": 7}, {"budget": [8]}])
def test_runs_that_differ_in_more_than_their_seed_are_no_method(change, tmp_path):
    for seed in (1, 2):
        folder = shutil.copytree(
            Path(__file__).parents[1] / "samples/release-0.2/value", tmp_path / f"run-{seed}"
        )
        run = json.loads((folder / "run.json").read_text())
        run["recipe"] |= {"seed": seed} | (change if seed == 2 else {})
        (folder / "run.json").write_text(json.dumps(run))
    if change:
        with pytest.raises(ig.InputError, match=f"not one method: {next(iter(change))} is"):
            ig.evaluate(SETTING, tmp_path / "run-*", count=1)
    else:
        assert ig.evaluate(SETTING, tmp_path / "run-*", count=1).summaries[0].runs == 2


@pytest.mark.parametrize(
    ("evaders", "message"),
    [({"a": []}, "no runs"), ([RUNS], "need a name"), ({"a": RUNS, "a #1": "greedy"}, "Two evaders")],
)
def test_unclear_methods_are_refused(evaders, message):
    with pytest.raises(ig.InputError, match=message):
        ig.evaluate(SETTING, evaders, count=1)


def test_methods_survive_saving(results, tmp_path):
    results.save(tmp_path / "results.json")
    assert ig.Evaluation.load(tmp_path / "results.json").summaries == results.summaries


def test_frames_hold_the_games_and_the_summaries(results):
    games, summaries = results.to_frame(), results.to_frame("summaries")
    means = games.groupby("evader_method").loss.mean()
    assert len(games) == 5 * 12 and games.lower_bound.dtype == float
    assert summaries.mean_loss.tolist() == pytest.approx([means["<b>mine</b>"], means["alone"]])


def test_a_notebook_gets_a_table_in_which_names_stay_text(results):
    page = results._repr_html_()
    assert page.count("<tr>") == 3 and "&lt;b&gt;mine" in page and "<b>" not in page
