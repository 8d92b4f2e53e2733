"""Interdictors other than the greedy one, and evaders who look ahead against them."""

import copy
import functools
from collections import Counter
from itertools import combinations

import gymnasium
import numpy as np
import pytest
from enumeration import BruteForce, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.envs.observations.columns import BLOCKED_NEXT
from interdiction_gym.networks.instance_file import instance_from_dict

FAIR = ["gate", "frequent", "shuffled", "pretrained", "random"]
GAMES = small_games(most_arcs=13, most_budget=3, most_horizon=4)
INSTANCES = [ig.Setting("layered").instance("test", 0, index) for index in range(8)]


def free_arcs(brute, known):
    return sorted(
        (arc for arc in known if not brute.arcs[arc]["protected"]), key=lambda a: (brute.observed(a), a)
    )


def gate(brute, known, walks):
    arcs, data = free_arcs(brute, known), brute.data
    first = [arc for arc in arcs if brute.arcs[arc]["tail"] == data["source"]]
    second = [arc for arc in arcs if brute.arcs[arc]["head"] == data["target"]]
    order = second + first if len(second) < len(first) else first + second
    return tuple(sorted(list(dict.fromkeys(order + arcs))[: data["budget"]]))


def frequent(brute, known, walks):
    order = sorted(free_arcs(brute, known), key=lambda arc: -sum(arc in walk for walk in walks))
    return tuple(sorted(order[: brute.data["budget"]]))


def grudging(brute, known, walks):
    """Blocks her first walk for ever, so that equal known sets do not mean equal moves."""
    return tuple(
        sorted([arc for arc in free_arcs(brute, known) if walks and arc in walks[0]][: brute.data["budget"]])
    )


class Grudging:
    """The same, by an object's memory."""

    def __init__(self):
        self.grudge = None

    def __call__(self, position):
        if position.round == 1:
            observed = position.instance.observed_ticks
            free = set(position.paths[-1]) & set(position.blockable)
            self.grudge = sorted(free, key=lambda arc: (observed[arc], arc))[: position.instance.budget]
        return self.grudge or ()


def optimum(brute, rule):
    @functools.cache
    def least(walks):
        if len(walks) == brute.data["horizon"]:
            return 0
        paths = brute.open_paths(rule(brute, brute.start.union(*walks), walks))
        return (
            min(brute.cost(path) + least((*walks, path)) for path in paths)
            if paths
            else (brute.data["cutoff_cost"] + least((*walks, ())))
        )

    return least(())


@pytest.mark.parametrize("rule", [gate, frequent])
@given(data=GAMES)
def test_a_rule_blocks_what_its_definition_says(rule, data):
    brute, walks = BruteForce(data), ()
    for played in ig.play(instance_from_dict(data), "random", rule.__name__).rounds:
        assert played.blocked == rule(brute, brute.start.union(*walks), walks)
        walks += (played.path,)


@pytest.mark.parametrize(("rule", "model"), [(gate, "gate"), (frequent, "frequent"), (grudging, Grudging())])
@settings(max_examples=120)
@given(data=GAMES)
def test_exact_proves_the_enumerated_optimum_against_a_deterministic_model(rule, model, data):
    evader = f"exact:model={model}" if isinstance(model, str) else "exact:model=actual"
    episode = ig.play(instance_from_dict(data), evader, model)
    assert episode.optimal and episode.loss == optimum(BruteForce(data), rule)


def capricious(position, turns=iter(range(10**9))):  # noqa: B008
    return position.blockable[next(turns) % 2 :][:1]


@pytest.mark.parametrize(
    ("model", "interdictor"),
    [
        ("gate", "greedy"),
        ("greedy", "gate"),
        ("actual", "random"),
        ("actual", "shuffled"),
        ("actual", capricious),
    ],
)
def test_exact_claims_no_proof_against_a_wrong_or_random_model(model, interdictor):
    episode = ig.play(ig.example("example2"), f"exact:model={model}", interdictor)
    assert episode.lower_bound is None and not episode.optimal


def test_shuffled_draws_every_most_vital_set_and_no_other():
    arcs = [(0, 1, 1), (1, 2, 1), (0, 2, 5), (0, 2, 9), (0, 2, 12), (2, 0, 1)]
    data = {"format": 1, "source": 0, "target": 2, "budget": 2, "horizon": 60}
    data["arcs"] = [{"tail": tail, "head": head, "cost": cost, "known": True} for tail, head, cost in arcs]
    brute = BruteForce(data)
    values = {pair: brute.cost(brute.open_paths(pair)[0]) for pair in combinations(range(6), 2)}
    drawn = Counter(
        played.blocked for played in ig.play(instance_from_dict(data), "greedy", "shuffled").rounds
    )
    assert set(drawn) == {pair for pair, value in values.items() if value == max(values.values())}
    assert min(drawn.values()) > 15


@pytest.mark.parametrize("interdictor", FAIR)
@settings(max_examples=80)
@given(data=GAMES)
def test_no_interdictor_reads_an_unknown_arc(interdictor, data):
    episode = ig.play(instance_from_dict(data), "greedy", interdictor)
    changed, walked = copy.deepcopy(data), {arc for played in episode.rounds for arc in played.path}
    for index, arc in enumerate(changed["arcs"]):
        if not arc["known"] and index not in walked:
            arc.update(cost=arc["cost"] * 7 + 40, protected=not arc["protected"])
            arc.update({"observed_cost": 3} if "observed_cost" in arc else {})
    changed["arcs"].append({"tail": data["source"], "head": "elsewhere", "cost": 1})
    replayed = ig.play(instance_from_dict(changed), "greedy", interdictor)
    assert replayed.rounds == episode.rounds


def total(evader, interdictor):
    return sum(ig.play(instance, evader, interdictor).loss for instance in INSTANCES)


@pytest.mark.parametrize("planner", ["rollout", "beam:width=2", "guided:width=2"])
def test_the_right_model_never_loses_to_greedy_and_beats_the_wrong_one(planner):
    for instance in INSTANCES:
        assert (
            ig.play(instance, f"{planner}:model=gate", "gate").loss
            <= ig.play(instance, "greedy", "gate").loss
        )
    assert (
        total(f"{planner}:model=actual", "gate")
        == total(f"{planner}:model=gate", "gate")
        < total(planner, "gate")
    )


def test_algorithm_1_gains_over_two_rounds_against_her_model():
    pairs = [ig.Setting("layered", horizon=2).instance("test", 0, index) for index in range(60)]
    gains = [
        ig.play(i, "greedy", "gate").loss - ig.play(i, "algorithm1:model=gate", "gate").loss for i in pairs
    ]
    assert min(gains) == 0 < max(gains)


@given(data=GAMES)
def test_look_ahead_and_the_gain_reward_follow_the_model(data):
    brute, instance = BruteForce(data), instance_from_dict(data)
    arguments = {"interdictor": "gate", "model": "gate", "look_ahead": True, "reward": "gain"}
    env = gymnasium.make("interdiction/Evader-v0", instance=instance, **arguments).unwrapped
    seen = env.reset(seed=0)[0]
    for slot, path in enumerate(brute.open_paths(gate(brute, brute.start, ()))[: 16 * (data["horizon"] > 1)]):
        foreseen = seen["arc_ids"][seen["uses"][slot] & BLOCKED_NEXT > 0]
        assert sorted(foreseen) == list(gate(brute, brute.start | set(path), ()))
    gain = sum(env.step(np.flatnonzero(env.action_masks())[-1])[1] for _ in range(data["horizon"]))
    assert gain == ig.play(instance, "greedy", "gate").loss - env.episode.loss


@pytest.mark.parametrize("evader", ["adaptive", "robust"])
@pytest.mark.parametrize("interdictor", ["greedy", "gate"])
def test_an_evader_who_is_not_told_her_opponent_still_saves(evader, interdictor):
    assert total(evader, interdictor) < 0.98 * total("greedy", interdictor)


def test_adaptive_is_greedy_once_no_model_agrees():
    assert total("adaptive", Grudging) == total("greedy", Grudging) < total("rollout", Grudging)


@pytest.mark.parametrize(
    "evader", ["rollout:model=gait", "algorithm1:model=gait", "adaptive:models=greedy+gait"]
)
def test_an_unknown_model_is_refused_before_any_game(evader):
    with pytest.raises(ig.InputError, match="Did you mean 'gate'"):
        ig.evaluate("smoke-v1", evader)


def test_the_report_has_a_heat_map_of_the_cross_table(tmp_path):
    evaluation = ig.evaluate(
        INSTANCES[:3], ["greedy", "rollout"], ["greedy", "gate"], report=tmp_path / "r.html"
    )
    chart = (
        (tmp_path / "r.html")
        .read_text()
        .partition("against each interdictor, %</figcaption>")[2]
        .partition("</figure>")[0]
    )
    assert all(f">{evaluation.summary('rollout', him).saving:z.1f}<" in chart for him in ("greedy", "gate"))


@pytest.mark.parametrize("evader", ["adaptive", "robust"])
def test_an_evader_who_is_not_told_watches_the_first_round(evader):
    def openings(her):
        games = [ig.Setting("ba", horizon=4).instance("test", 0, index) for index in range(8)]
        return [ig.play(game, her).rounds[0].path for game in games]

    assert openings(evader) == openings("greedy") != openings("adaptive:watch=0")
