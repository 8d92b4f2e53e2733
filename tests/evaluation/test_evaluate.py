import csv
import io
import json
import os
import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from dask_cluster import dask_cluster  # noqa: F401
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import interdiction_gym as ig
from interdiction_gym.evaluation.summaries import paired_saving
from interdiction_gym.evaluation.text import csv_text, csv_value

SETTING = ig.Setting("layered", budget=3, horizon=4)
EVADERS = ["algorithm1", "random", "rollout:candidates=4"]
SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def evaluation():
    return ig.evaluate(SETTING, EVADERS, count=12)


def test_losses_and_shares_are_those_of_single_games(evaluation):
    instances = [SETTING.instance("test", 0, index) for index in range(12)]
    greedy, own = (
        np.array([ig.play(each, name).loss for each in instances]) for name in ("greedy", "algorithm1")
    )
    summary = evaluation.summary("algorithm1")
    assert evaluation.instances == [each.name for each in instances]
    assert list(evaluation.losses) == EVADERS and evaluation.losses["algorithm1"] == own.tolist()
    assert summary.saving == pytest.approx(100 * (1 - own.sum() / greedy.sum()))
    assert (summary.better, summary.worse) == pytest.approx(
        (100 * np.mean(own < greedy), 100 * np.mean(own > greedy))
    )
    assert summary.regret == pytest.approx(
        np.mean([ig.play(each, "algorithm1").regret for each in instances])
    )


def test_with_equal_greedy_losses_the_interval_is_the_paired_t_interval():
    own, greedy = np.array([90.0, 97, 101, 85, 100]), np.full(5, 100.0)
    assert paired_saving(own, greedy)[1:] == pytest.approx(
        tuple(stats.ttest_rel(greedy, own).confidence_interval())
    )


def test_the_interval_covers_the_true_saving_nineteen_times_in_twenty():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        greedy = rng.lognormal(5, 0.4, 60)
        _, low, high = paired_saving(greedy * rng.normal(0.9, 0.05, 60), greedy)
        covered += low <= 10 <= high
    assert 925 <= covered <= 970


def fragile(turn):
    if turn.instance.name.endswith("1"):
        raise ZeroDivisionError("on this instance only")
    return turn.shortest_path()


def test_an_evader_that_raises_fails_that_instance_and_no_other():
    evaluation = ig.evaluate(SETTING, ["greedy", fragile], count=3)
    greedy = evaluation.losses["greedy"]
    assert evaluation.losses["fragile"] == [greedy[0], None, greedy[2]]
    assert [game.error for game in evaluation.failures] == ["ZeroDivisionError: on this instance only"]
    assert "FAILED" in repr(evaluation) and "1 of 3" in repr(evaluation)
    for shown in (repr(evaluation), evaluation._repr_html_()):
        assert "first failed on layered-test-0-0001: ZeroDivisionError: on this instance only" in shown


def test_an_unproved_result_is_not_shown_as_optimal(counting_clock):
    exact = "exact:time_limit=500"
    evaluation = ig.evaluate([ig.Setting("uniform").instance("test", 0, 0), "example1"], exact)
    assert [game.optimal for game in evaluation.results(exact)] == [False, True]
    assert "1 of 2" in repr(evaluation)


def test_the_cross_table_compares_with_greedy_against_the_same_interdictor():
    evaluation = ig.evaluate(SETTING, ["greedy", "disjoint"], ["greedy", "oracle", "random"], count=4)
    means = [evaluation.summary("greedy", other).mean_loss for other in ("random", "greedy", "oracle")]
    assert means == sorted(set(means))
    assert evaluation.summary("greedy", "oracle").regret == 0 == evaluation.summary("greedy", "oracle").saving
    assert "against each interdictor" in repr(evaluation)


def killing_once(marker):
    def evader(turn):
        if turn.instance.name.endswith("5") and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return turn.cheapest_paths(3)[turn.rng.integers(3)]

    return evader


@pytest.mark.parametrize("back_end", ["processes", "dask"])
def test_results_are_the_same_on_workers_even_if_one_is_killed(tmp_path, request, back_end):
    where = (
        {"jobs": 2}
        if back_end == "processes"
        else {"scheduler": request.getfixturevalue("dask_cluster").scheduler_address}
    )
    evaders = {"mine": killing_once(tmp_path / "killed"), "algorithm1": "algorithm1"}
    spread = ig.evaluate(SETTING, evaders, count=8, **where)
    assert (tmp_path / "killed").exists()
    assert spread == ig.evaluate(SETTING, evaders, count=8)


def stop_after(count):
    def progress(done, _):
        if done == count:
            raise KeyboardInterrupt

    return progress


def test_an_interrupted_evaluation_resumes_where_it_stopped(tmp_path, evaluation):
    out, partial, played = tmp_path / "results.json", tmp_path / "results.json.partial", []
    with pytest.raises(KeyboardInterrupt):
        ig.evaluate(SETTING, EVADERS, count=12, out=out, progress=stop_after(5))
    partial.write_bytes(partial.read_bytes()[:-30])  # as if killed in the middle of a write
    with pytest.raises(ig.InputError, match="--resume"):
        ig.evaluate(SETTING, EVADERS, count=12, out=out)
    with pytest.raises(ig.InputError, match="other seed"):
        ig.evaluate(SETTING, EVADERS, count=12, out=out, resume=True, seed=1)
    resumed = ig.evaluate(
        SETTING, EVADERS, count=12, out=out, resume=True, progress=lambda done, _: played.append(done)
    )
    assert played == list(range(5, 13)) and not partial.exists()
    assert resumed == evaluation == ig.Evaluation.load(out)


def test_a_journal_line_with_a_changed_digit_is_played_again(tmp_path, evaluation):
    out, partial = tmp_path / "results.json", tmp_path / "results.json.partial"
    with pytest.raises(KeyboardInterrupt):
        ig.evaluate(SETTING, EVADERS, count=12, out=out, progress=stop_after(3))
    partial.write_text(partial.read_text().replace('"loss": ', '"loss": 9', 1))
    assert ig.evaluate(SETTING, EVADERS, count=12, out=out, resume=True) == evaluation


def test_csv_keeps_names_as_text_and_says_how_to_repeat_it(tmp_path):
    ig.evaluate(SETTING, {"=1+1": "algorithm1"}, count=2, out=tmp_path / "results.csv")
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [row["evader"] for row in rows] == ["greedy", "'=1+1"] * 2
    assert json.loads(rows[0]["settings"])["instances"]["budget"] == 3
    assert json.loads(rows[0]["versions"])["interdiction-gym"] == ig.__version__


def test_existing_results_are_refused_before_any_game(tmp_path):
    (tmp_path / "results.json").write_text("mine")
    with pytest.raises(ig.InputError, match="already exists"):
        ig.evaluate(SETTING, out=tmp_path / "results.json", progress=stop_after(1))
    assert (tmp_path / "results.json").read_text() == "mine"


def test_stored_results_and_a_stored_journal_of_format_1_open(tmp_path):
    stored = ig.Evaluation.load(SAMPLES / "results-format-1.json")
    assert stored.losses["algorithm1"][0] == 8.0
    (tmp_path / "results.json.partial").write_bytes((SAMPLES / "journal-format-1.jsonl").read_bytes())
    played = []
    resumed = ig.evaluate(
        ["example1", "example2"], "algorithm1", tie_rule="semi-oracle", out=tmp_path / "results.json",
        resume=True, progress=lambda done, _: played.append(done),
    )  # fmt: skip
    assert resumed == stored and played == [2]


@pytest.mark.parametrize("content", ["", "[]", '{"format": 1}', '{"format": 2}'])
def test_other_files_are_not_taken_for_results(tmp_path, content):
    (tmp_path / "other.json").write_text(content)
    with pytest.raises(ig.InputError, match=r"other\.json"):
        ig.Evaluation.load(tmp_path / "other.json")


def test_regret_and_stability_are_shown_as_the_interdictors(evaluation, interdict):
    for shown in (repr(evaluation), interdict("evaluate --generator layered --count 2").out):
        assert "His regret" in shown and "His stability" in shown and "measure the interdictor" in shown
    assert {"regret", "time_stability"} <= evaluation.as_dict()["summaries"][0].keys()


@pytest.mark.parametrize("sight", ["blocks", "adjacent"])
def test_the_default_evaders_can_play_where_she_sees_less(sight, interdict):
    done = interdict(
        f"evaluate --generator layered:layers=5 --budget 2 --horizon 2 --count 1 --evader-sees {sight} --json"
    )
    assert done.status == 0 and list(done.json["losses"]) == ["greedy", "sampled"]


def test_a_name_is_no_formula_where_lines_are_split_at_semicolons_and_sends_no_escape(tmp_path):
    evaluation = ig.evaluate(
        SETTING, {"x;=2+2;": "greedy", "\x1b[2J": "greedy"}, count=1, out=tmp_path / "a.csv"
    )
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert not any(cell.startswith("=") for row in csv.reader(lines, delimiter=";") for cell in row)
    assert "\x1b" not in repr(evaluation) and r"\x1b[2J" in repr(evaluation)


@given(st.text("=+-@;,'\" \t\r\nx", max_size=8))
@settings(max_examples=500)
def test_no_text_becomes_a_formula_and_any_can_be_read_back(text):
    written = csv_text(["a", text], [])
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO(written, newline=""), delimiter=delimiter)
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)
    assert csv_value(next(csv.reader(io.StringIO(written, newline="")))[1]) == text


@pytest.mark.parametrize(
    ("instances", "count"), [(SETTING, 3), ([SETTING, ig.Setting("ba", horizon=2)], 2), ("smoke-v1", None)]
)
def test_our_csv_loads_with_all_but_the_rounds(instances, count, tmp_path):
    evaders = {"=x;-1": ["algorithm1", "random"], "fragile": fragile}
    saved = ig.evaluate(instances, evaders, ["greedy", "gate"], count=count, out=tmp_path / "a.csv")
    loaded = ig.Evaluation.load(tmp_path / "a.csv")
    assert loaded == replace(saved, games=[replace(game, rounds=[]) for game in saved.games])
    assert repr(loaded) == repr(saved)


@pytest.mark.parametrize(
    "damage", [lambda rows: rows[:-2], lambda rows: rows[:1] + rows[:0:-1], lambda _: ["a,b", "1,2"]]
)
def test_a_shortened_sorted_or_foreign_csv_is_refused(damage, tmp_path):
    ig.evaluate(SETTING, count=2, out=(path := tmp_path / "a.csv"))
    path.write_text("\n".join(damage(path.read_text().splitlines())))
    with pytest.raises(ig.InputError, match="damaged or holds no results"):
        ig.Evaluation.load(path)
