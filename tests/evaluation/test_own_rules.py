"""A feedback rule and upper costs in evaluations, their files, their workers and the commands."""

import json
import re
from dataclasses import replace
from pathlib import Path

import gymnasium
import numpy as np
import pytest

import interdiction_gym as ig
from interdiction_gym import registry

SETTING = ig.Setting("layered:layers=5:min_width=3:max_width=3", budget=2, horizon=4)
FLAGS = "--generator layered:layers=5:min_width=3:max_width=3 --budget 2 --horizon 4"
SOURCE = "def forget(instance, walks, rounds=1):\n    return set(instance.known).union(*walks[-rounds:])\n"


def forget(instance, walks, rounds=1):
    return set(instance.known).union(*walks[-rounds:])


def played(evader, setting=SETTING, **rules):
    return [ig.play(setting.instance("test", 0, index), evader, **rules).loss for index in range(3)]


def stop(done, total):
    raise KeyboardInterrupt


def test_a_registered_rule_and_a_lambda_reach_the_workers(monkeypatch):
    monkeypatch.setattr(registry.FEEDBACKS, "_entries", {})
    ig.register_feedback("forget")(lambda instance, walks: set(instance.known).union(*walks[-1:]))
    expected = played("greedy", feedback=forget)
    assert ig.evaluate(SETTING, "greedy", count=3, feedback="forget", jobs=2).losses["greedy"] == expected
    assert expected != played("greedy")
    instance = SETTING.instance("test", 0, 0)
    envs = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=2, instance=instance, feedback="forget")
    envs.reset(seed=0)
    losses = -sum(envs.step(np.zeros(2, int))[1] for _ in range(4))
    envs.close()
    assert losses.tolist() == [expected[0]] * 2 != [played("greedy")[0]] * 2


@pytest.mark.parametrize("name", ["results.json", "results.csv"])
def test_results_record_the_rule(tmp_path, name):
    evaluation = ig.evaluate(SETTING, "algorithm1", count=3, feedback=forget, out=tmp_path / name)
    loaded = ig.Evaluation.load(tmp_path / name)
    assert loaded.settings == evaluation.settings and loaded.as_dict()["format"] == 3
    assert loaded.settings["feedback"] == "forget" and len(loaded.settings["feedback_digest"]) == 64
    assert "tie rule cheapest, feedback forget" in repr(loaded)
    stored = ig.Evaluation.load(Path(__file__).parents[1] / "samples" / "results-format-3.json")
    assert stored.games == evaluation.games and stored.settings["feedback"] == "forget"


def test_results_of_the_papers_game_do_not_mention_them():
    results = ig.evaluate(SETTING, "greedy", count=1).as_dict()
    assert results["format"] == 1 and not re.search("feedback|uncertainty", json.dumps(results))


def test_a_suites_best_known_plans_do_not_count_under_another_rule():
    assert ig.evaluate("smoke-v1", "greedy").best_known
    assert ig.evaluate("smoke-v1", "greedy", feedback=forget).best_known is None


def test_a_journal_resumes_only_under_the_same_rules(tmp_path):
    file, arguments = tmp_path / "own_rule.py", {"count": 3, "out": tmp_path / "results.json", "resume": True}
    file.write_text(SOURCE)
    rule = f"{file}:forget"
    with pytest.raises(KeyboardInterrupt):
        ig.evaluate(SETTING, "greedy", feedback=rule, progress=stop, **arguments)
    for other in (None, f"{rule}:rounds=2"):
        with pytest.raises(ig.InputError, match="other feedback"):
            ig.evaluate(SETTING, "greedy", feedback=other, **arguments)
    with pytest.raises(ig.InputError, match="other instances"):
        ig.evaluate(replace(SETTING, uncertainty=1), "greedy", feedback=rule, **arguments)
    for edited in (SOURCE.replace("=1", "=2"), SOURCE + "forget.merge_key = lambda instance, walks: 0\n"):
        file.write_text(edited)
        with pytest.raises(ig.InputError, match="feedback rule has changed"):
            ig.evaluate(SETTING, "greedy", feedback=rule, **arguments)
    file.write_text(f"# A comment changes nothing.\n{SOURCE}")
    resumed = ig.evaluate(SETTING, "greedy", feedback=rule, **arguments)
    assert resumed.losses["greedy"] == played("greedy", feedback=forget)


def test_a_journal_does_not_resume_with_other_upper_costs(tmp_path):
    instance = replace(SETTING, uncertainty=1).instance("test", 0, 0)
    arguments = {"out": tmp_path / "results.json", "resume": True}
    with pytest.raises(KeyboardInterrupt):
        ig.evaluate([instance], "greedy", progress=stop, **arguments)
    with pytest.raises(ig.InputError, match="other instances"):
        ig.evaluate([replace(instance, upper_cost=instance.upper_cost + 1e-3)], "greedy", **arguments)


def test_a_reports_replay_shows_what_he_knew_under_the_rule(tmp_path):
    ig.evaluate(
        SETTING, "greedy", count=1, feedback=lambda instance, walks: (), report=tmp_path / "page.html"
    )
    page = (tmp_path / "page.html").read_text()
    assert "feedback \\u003clambda>" in page
    assert set("".join(re.findall(r'"status":"(\w+)"', page))) == {"u", "w"}


def test_a_rule_with_hidden_information_is_refused_at_the_start(tmp_path):
    hidden, refused = {"generator": "layered", "evader_sees": "blocks"}, "cannot be played with evader_sees"
    with pytest.raises(ig.InputError, match=refused):
        ig.evaluate(ig.Setting(**hidden), feedback=forget, out=tmp_path / "results.json")
    with pytest.raises(ig.InputError, match=refused):
        gymnasium.make("interdiction/Evader-v0", feedback=forget, **hidden)
    with pytest.raises(ig.InputError, match=refused):
        ig.train(tmp_path / "run", feedback=forget, steps=1, **hidden)
    assert not list(tmp_path.iterdir())


def test_uncertainty_adds_uniform_upper_costs_and_changes_nothing_else():
    noisy, ratios = replace(SETTING, noise=0.2), []
    for index in range(30):
        plain, upper = (each.instance("test", 0, index) for each in (noisy, replace(noisy, uncertainty=3)))
        assert plain.known == upper.known == tuple(np.flatnonzero(~np.isnan(upper.upper_cost)))
        assert plain.upper_cost is None and np.array_equal(plain.observed_cost, upper.observed_cost)
        ratios += [upper.upper_cost[arc] / cost for arc in upper.known if (cost := plain.network.cost[arc])]
    assert np.quantile(ratios, [0, 0.25, 0.5, 0.75, 1]) == pytest.approx([1, 1.75, 2.5, 3.25, 4], abs=0.25)
    assert min(ratios) >= 1 and max(ratios) <= 4


def test_the_commands_take_both_flags(interdict):
    Path("own_rule.py").write_text(SOURCE)
    expected = played("greedy", replace(SETTING, uncertainty=5), feedback=forget)
    assert expected not in (
        played("greedy", feedback=forget),
        played("greedy", replace(SETTING, uncertainty=5)),
    )
    assert (
        interdict(f"play {FLAGS} --uncertainty 5 --feedback own_rule.py:forget --json").json["loss"]
        == expected[0]
    )
    assert interdict(f"generate {FLAGS} --uncertainty 5 --count 3 --out games").status == 0
    done = interdict("evaluate --instances games --evaders greedy --feedback own_rule.py:forget --json")
    assert done.json["losses"]["greedy"] == expected
    assert interdict("play example1 --feedback own_rule.py:forgot").status == 2


def test_a_networks_upper_costs_count_for_the_arcs_that_are_drawn_as_known(tmp_path):
    rows = (f"s,t,{cost},{10 * cost}" for cost in range(1, 30))
    (tmp_path / "net.csv").write_text("\n".join(["from,to,cost,upper_cost", *rows]))
    instance = ig.Setting(network=tmp_path / "net.csv", source="s", target="t").instance("test", 0, 0)
    expected = [10 * (arc + 1) if arc in instance.known else np.nan for arc in range(29)]
    np.testing.assert_array_equal(instance.upper_cost, expected)


@pytest.mark.parametrize("method", ["graph", "value"])
def test_a_run_trains_under_the_rule_and_resumes_under_no_other(tmp_path, method):
    file, out = tmp_path / "own_rule.py", tmp_path / "run"
    file.write_text("def blind(instance, walks):\n    return ()\n")
    game = {"generator": SETTING.generator, "budget": 2, "horizon": 3, "uncertainty": 1}
    ig.train(out, method=method, steps=8, validation_games=4, feedback=f"{file}:blind", **game)
    run = json.loads((out / "run.json").read_text())
    assert run["recipe"]["feedback"] == [f"{file}:blind"] and run["settings"][0]["uncertainty"] == 1
    assert set(run["baselines"].values()) <= {0} and len(run["baselines"]) > 1  # he never blocks
    with pytest.raises(ig.InputError, match="was started with feedback"):
        ig.train(out, resume=True, feedback=None)
    file.write_text("def blind(instance, walks):\n    return (0,)\n")
    with pytest.raises(ig.InputError, match="feedback rule has changed"):
        ig.train(out, resume=True)

    def fails_outside_validation(instance, walks):
        return () if "validation" in instance.name else None

    with pytest.raises(ig.InputError, match="returned None"):
        ig.train(
            tmp_path / "other",
            method=method,
            steps=8,
            validation_games=2,
            feedback=fails_outside_validation,
            **game,
        )
