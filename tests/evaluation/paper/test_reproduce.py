import csv
import dataclasses
import json
import re
from collections import Counter
from pathlib import Path
from statistics import fmean

import pytest
import typer
from matplotlib.image import imread
from typer.testing import CliRunner

import interdiction_gym as ig
from interdiction_gym.cli import reproduce as command
from interdiction_gym.cli.flags import with_groups
from interdiction_gym.evaluation.paper import plot, reproduce, study
from interdiction_gym.evaluation.paper.layout import text_tables
from interdiction_gym.evaluation.paper.results import OUTCOMES, printed_seconds, printed_shares, shares
from interdiction_gym.evaluation.paper.study import Experiment
from interdiction_gym.game.rules import TIE_RULES, Rules, SolverOptions

TINY = {"experiments": 2, "instances": 4}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return reproduce(out=tmp_path_factory.mktemp("paper") / "new" / "folder", **TINY)


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(study, "run", lambda task: pytest.fail("an experiment was started"))


@pytest.fixture
def interdict_reproduce(tmp_path, monkeypatch):
    """The command in an empty folder, with a tiny --quick and no plot."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study, "_QUICK", (1, 2))
    monkeypatch.setattr(plot, "png", lambda result: b"")
    app = typer.Typer()
    app.command()(with_groups(command.reproduce))
    return lambda *flags: CliRunner().invoke(app, ["--quick", "--jobs", "1", *flags], catch_exceptions=False)


def test_the_printed_figures_are_complete_and_add_up():
    printed = printed_shares()
    assert len(printed) == 6 * 10 * 3 and len(printed_seconds()) == 30
    assert all(abs(sum(share.mean for share in cell.values()) - 100) < 0.21 for cell in printed.values())
    assert printed[1, 4, 10]["worse"] == (15.4, 6.8) and printed_seconds()["layered", 8] == 2.07


@pytest.mark.parametrize("tie_rule", TIE_RULES)
def test_shared_games_count_as_separate_plays_at_each_horizon_would(tie_rule):
    task = Experiment("ba", 5, 0, ("noisy", "perfect"), 30, 0, Rules(tie_rule), SolverOptions())
    expected = Counter()
    for noisy in task.instances():
        for feedback, observed in (("noisy", noisy.observed_cost), ("perfect", None)):
            for horizon in (2, 5, 10):
                instance = dataclasses.replace(noisy, horizon=horizon, observed_cost=observed)
                ours, greedy = (
                    ig.play(instance, name, tie_rule=tie_rule) for name in ("algorithm1", "greedy")
                )
                outcome = OUTCOMES[(ours.loss >= greedy.loss) + (ours.loss > greedy.loss)]
                cut_off = not all(played.path for played in ours.rounds + greedy.rounds)
                expected[feedback, horizon, "dropped" if cut_off else outcome] += 1
    assert {outcome for _, _, outcome in expected} == {*OUTCOMES, "dropped"}
    assert study.run(task).counts == expected


def test_algorithm_1_is_timed_with_an_empty_cache(monkeypatch):
    cached, play_game = [], study.play_game

    def spy(game, evader):
        if evader is study.Algorithm1:
            cached.append(len(game._most_vital))
        return play_game(game, evader)

    monkeypatch.setattr(study, "play_game", spy)
    study.run(Experiment("layered", 3, 0, ("noisy", "perfect"), 3, 0, Rules(), SolverOptions()))
    assert set(cached) == {0}


def test_shares_are_of_the_instances_kept_and_spread_as_in_the_paper():
    table_5 = [Counter(equal=50)] * 9 + [Counter(equal=47, worse=3)]
    assert shares(table_5)["worse"] == pytest.approx(printed_shares()[5, 1, 5]["worse"])
    assert shares([Counter(better=1), Counter(), Counter(better=1, equal=3)])["better"] == (62.5, 37.5)
    assert shares([Counter()]) == {}


def test_a_cell_depends_on_neither_the_workers_nor_the_other_tables(whole):
    assert reproduce([6, 1, 6], jobs=2, **TINY).cells == (*whole.tables[1], *whole.tables[6])


@pytest.mark.parametrize("change", [{"seed": 1}, {"tie_rule": "cheapest"}])
def test_the_seed_and_the_tie_rule_matter(whole, change):
    assert list(reproduce([1], **TINY, **change).cells) != whole.tables[1]


def test_the_first_table_comes_close_to_the_paper():
    # With 100 instances a cell. The full table is 2.5 points off, and 11.3 under the rule cheapest.
    assert reproduce([1], experiments=2).mean_absolute_difference() < 5


def test_progress_counts_the_experiments_needed():
    calls = []
    reproduce([3, 4], experiments=1, instances=1, progress=lambda *call: calls.append(call))
    assert calls == [(done, 10) for done in range(11)]


def test_the_csv_holds_what_the_summary_is_made_of(whole):
    cells, times = (list(csv.DictReader(path.read_text().splitlines())) for path in whole.files[:2])
    assert (len(cells), len(times)) == (180, 30)
    assert all(float(row["seconds"]) > 0 for row in times)
    gaps = {}
    for row in cells:
        assert sum(float(row[name]) for name in OUTCOMES) == pytest.approx(100)
        for name in OUTCOMES:
            gap = (
                float(row[name])
                - printed_shares()[tuple(int(row[key]) for key in ("table", "budget", "horizon"))][name].mean
            )
            assert float(row[f"{name}_difference"]) == pytest.approx(gap, abs=1e-6)
            gaps.setdefault(row["table"], []).append(abs(gap))
    summary, means = whole.as_dict(), {table: fmean(values) for table, values in gaps.items()}
    assert summary["mean_absolute_difference_by_table"] == pytest.approx(means)
    assert summary["mean_absolute_difference"] == pytest.approx(fmean(means.values()))
    assert sum(int(row["dropped"]) for row in cells) == sum(cell.dropped for cell in whole.cells) > 0


def test_the_latex_tables_are_well_formed_and_the_plot_is_a_picture(whole):
    tables = re.findall(r"\\begin\{tabular\}\{(r+)\}(.*?)\\end\{tabular\}", whole.files[2].read_text(), re.S)
    assert [body.count("\\\\") - 1 for _, body in tables] == [30] * 6 + [10, 7]
    for columns, body in tables:
        assert {row.count("&") + 1 for row in body.split("\\\\")[:-1]} == {len(columns)}
    assert imread(whole.files[3]).std() > 0.05


def test_a_cell_with_every_instance_dropped_has_no_figures(tmp_path):
    result = reproduce([5], experiments=1, instances=1, out=tmp_path)
    empty = [row for row in result.as_dict()["cells"] if row["dropped"]]
    assert empty and all(row["better"] is row["worse_difference"] is None for row in empty)
    assert sum("n/a" in row for row in text_tables(result)[0].rows) == len(empty)
    assert result.mean_absolute_difference() > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tables": [8]}, "from 1 to 7"),
        ({"tables": []}, "Give a list"),
        ({"tables": 1}, "Give a list"),
        ({"tie_rule": "scramble"}, "Did you mean 'scrambled'"),
        ({"solver": "cplex"}, "Unknown solver"),
        ({"seed": -1}, "seed"),
        ({"instances": 0}, "instances"),
        ({"jobs": -1}, "jobs"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(no_work, arguments, message):
    with pytest.raises(ig.InputError, match=message):
        reproduce(**arguments)


@pytest.mark.parametrize("name", ["cells.csv", "times.csv", "tables.tex", "plot.png"])
def test_a_file_in_the_way_is_refused_before_any_work(no_work, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(ig.InputError, match="--overwrite"):
        reproduce(out=tmp_path)
    with pytest.raises(ig.InputError, match="not a writable folder"):
        reproduce(out=tmp_path / name, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_command_prints_one_json_object(interdict_reproduce):
    printed = json.loads(interdict_reproduce("--table", "2", "--table", "3", "--seed", "4", "--json").stdout)
    assert printed["cells"] == reproduce([2, 3], quick=True, seed=4, tie_rule="scrambled").as_dict()["cells"]
    assert {"table", "budget", "horizon", *OUTCOMES} <= printed["cells"][0].keys()
    assert [Path(name).name for name in printed["files"]] == ["cells.csv", "tables.tex", "plot.png"]


def test_the_command_shows_only_the_tables_asked_for(interdict_reproduce):
    shown = interdict_reproduce("--table", "7", "--table", "4", "--tie-rule", "cheapest").stdout
    assert re.findall(r"^Table (\d)", shown, re.M) == ["4", "7"]
    assert "Mean absolute difference" in shown and "Tie rule cheapest" in shown


def test_a_second_run_takes_a_new_folder_unless_told_to_overwrite(interdict_reproduce):
    first = Path("reproduction/cells.csv")
    interdict_reproduce("--table", "1")
    first.write_text("mine")
    assert "reproduction-2" in interdict_reproduce("--table", "1").stderr
    with pytest.raises(ig.InputError, match="already exists"):
        interdict_reproduce("--table", "1", "--out", "reproduction")
    assert first.read_text() == "mine"
    interdict_reproduce("--table", "1", "--overwrite")
    assert first.read_text() == Path("reproduction-2/cells.csv").read_text()
