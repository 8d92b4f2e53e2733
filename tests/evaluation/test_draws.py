"""Evaluating, recording and showing games of chance and of hidden information."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import t as student

import interdiction_gym as ig
from interdiction_gym.rendering import Renderer, frames_of, replay_data

GAME = {"generator": "layered:layers=6", "budget": 2, "horizon": 4}
CHANCE = ig.Setting(**GAME, detection=0.5)


def test_every_evader_meets_the_same_draws_and_the_interval_counts_instances():
    evaders = {"twin": lambda turn: turn.shortest_path(), "planner": "sampled:worlds=4"}
    evaluation = ig.evaluate(CHANCE, evaders, count=6, draws=5)
    greedy, twin, planner = (
        np.array([game.draws for game in evaluation.results(name)]) for name in ("greedy", *evaders)
    )
    assert greedy.shape == (6, 5) and greedy.std(axis=1).any() and (greedy == twin).all()
    assert evaluation.losses["planner"] == pytest.approx(planner.mean(axis=1))
    residuals = (planner - planner.sum() / greedy.sum() * greedy).mean(axis=1) / greedy.mean()
    summary = evaluation.summary("planner")
    margin = 100 * student.ppf(0.975, 5) * residuals.std(ddof=1) / 6**0.5
    assert summary.games == 6 and summary.saving_high - summary.saving == pytest.approx(margin)


def test_only_results_with_draws_take_the_new_format(tmp_path):
    hidden = ig.evaluate(ig.Setting(**GAME, evader_sees="blocks"), "greedy", count=2).as_dict()
    assert hidden["format"] == 1 and "draws" not in hidden["games"][0]
    evaluation = ig.evaluate(CHANCE, "greedy", count=2, out=tmp_path / "results.json")
    assert evaluation.as_dict()["format"] == 2 and ig.Evaluation.load(tmp_path / "results.json") == evaluation
    assert ig.Evaluation.load(Path(__file__).parents[1] / "samples" / "results-format-2.json") == evaluation


def test_a_resumed_evaluation_keeps_its_draws(tmp_path):
    def stop(done, total):
        raise KeyboardInterrupt

    arguments = {"count": 3, "out": tmp_path / "results.json"}
    with pytest.raises(KeyboardInterrupt):
        ig.evaluate(CHANCE, "greedy", progress=stop, **arguments)
    with pytest.raises(ig.InputError, match="other draws"):
        ig.evaluate(CHANCE, "greedy", resume=True, draws=1, **arguments)
    assert ig.evaluate(CHANCE, "greedy", resume=True, **arguments) == ig.evaluate(CHANCE, "greedy", count=3)


def test_a_yardstick_is_labelled_under_any_name():
    setting = ig.Setting(**GAME, evader_sees="adjacent")
    assert "best (clairvoyant)" in repr(ig.evaluate(setting, {"best": "clairvoyant:width=1"}, count=2))


def test_the_replay_shows_what_he_noticed_in_the_first_draw(tmp_path):
    evaluation = ig.evaluate(CHANCE, "greedy", count=1, report=tmp_path / "report.html")
    (replay,) = json.loads(
        re.search(r'id="replays"[^>]*>(.*?)</script>', (tmp_path / "report.html").read_text(), re.S)[1]
    )
    noticed = [played["noticed"] for played in evaluation.games[0].rounds]
    assert [sorted(played["revealed"]) for played in replay["episodes"][0]] == noticed and any(noticed)


def test_pictures_and_text_tell_seen_blocks_from_unseen():
    episode = ig.play(ig.Setting(**GAME, evader_sees="adjacent", detection=0.5).instance("test", 0, 0))
    rounds = episode.as_dict()["rounds"]
    unseen = [[arc for arc in each["blocked"] if arc not in each["seen_blocked"]] for each in rounds]
    assert any(unseen) and [list(frame.unseen) for frame in frames_of(episode)] == unseen
    assert [each.get("unseen", []) for each in replay_data([episode])["episodes"][0]] == unseen
    assert re.search("evader sees adjacent.*unseen.*missed", Renderer("ansi").render(episode), re.S)


def test_the_commands_take_the_flags(interdict):
    game = "--generator layered --budget 2 --horizon 3 --detection 0.7 --evader-sees adjacent"
    assert {"noticed", "seen_blocked"} < set(interdict(f"play {game} --json").json["rounds"][0])
    assert "clairvoyant yardstick" in interdict(f"play {game} --evader clairvoyant --save game.svg").out
    assert "block that she did not see" in Path("game.svg").read_text()
    assert (
        len(
            interdict(f"evaluate {game} --count 2 --draws 3 --evaders greedy --json").json["games"][0][
                "draws"
            ]
        )
        == 3
    )
    refused = interdict("evaluate --suite hidden-v1 --evaders beam")
    assert refused.status == 2 and "beam cannot play" in refused.err
