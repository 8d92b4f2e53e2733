import hashlib

import pytest

import interdiction_gym as ig
from interdiction_gym.networks.suites import SUITES, open_suite, suite_file

FROZEN = {
    "smoke-v1": "6dd562eabd5a4718",
    "small-v1": "01b421f341f98758",
    "standard-v1": "459a17611d24309e",
    "transfer-v1": "99299086ab45b01b",
    "hidden-v1": "9e8fd9108ce6671d",
}


@pytest.mark.parametrize("name", SUITES)
def test_a_suite_never_changes(name):
    assert hashlib.sha256(suite_file(name).read_bytes()).hexdigest()[:16] == FROZEN[name]


@pytest.mark.parametrize("name", [name for name in SUITES if name != "hidden-v1"])  # which has no plans
def test_every_best_known_plan_replays_to_its_loss(name):
    for entry, instance in zip(open_suite(name).entries, ig.load_suite(name), strict=True):
        replayed = ig.play(instance, lambda turn, plan=entry.plan: plan[turn.round])
        assert replayed.loss == entry.loss <= ig.play(instance).loss, entry.name


def test_the_small_suites_optima_are_proved_again():
    entries = open_suite("small-v1").entries
    assert all(entry.proved for entry in entries)
    for entry, instance in list(zip(entries, ig.load_suite("small-v1"), strict=True))[::6]:
        episode = ig.play(instance, "exact:time_limit=none")
        assert episode.optimal and episode.loss == entry.loss


def test_the_best_known_plans_have_all_of_the_best_known_saving():
    plans = {entry.name: entry.plan for entry in open_suite("smoke-v1").entries}
    evaders = {"best": lambda turn: plans[turn.instance.name][turn.round], "greedy": "greedy"}
    evaluation = ig.evaluate("smoke-v1", evaders)
    assert [summary.share_of_best for summary in evaluation.summaries] == pytest.approx([100, 0] * 4)
    assert ig.evaluate("smoke-v1", "greedy", tie_rule="scrambled").summary("greedy").share_of_best is None
