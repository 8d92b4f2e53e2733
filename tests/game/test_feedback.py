"""Drawn feedback rules, which forget arcs and change costs, against enumeration."""

import copy
import functools
import math
import pickle
import random
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from enumeration import ByRule, delay_games, small_games, upper_cost_games
from hypothesis import given, settings
from hypothesis import strategies as st
from simulation import notices

import interdiction_gym as ig
from interdiction_gym.baselines.exact import _Bound
from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.game.rules import SOLVERS, TIE_RULES, Rules
from interdiction_gym.networks.instance_file import instance_from_dict, instance_to_dict

SIZES = {"most_arcs": 10, "most_budget": 3, "most_horizon": 4}
GAMES = small_games(**SIZES) | delay_games(**SIZES) | upper_cost_games(**SIZES)
LAYERED = ig.Setting("layered:layers=5:min_width=3:max_width=3", budget=2, horizon=4).instance("test", 0, 0)


class DrawnRule:
    """His belief is an arbitrary function of her last ``memory`` walks and of the round."""

    def __init__(self, seed, memory, priced, merges):
        self.seed, self.memory, self.priced = seed, memory, priced
        if merges:
            self.merge_key = self._remembered

    def _remembered(self, instance, walks):
        return walks[-self.memory :]

    def __call__(self, instance, walks):
        remembered = self._remembered(instance, walks)
        rng = random.Random(repr((self.seed, remembered, len(walks))))
        met = sorted(set(instance.known).union(*remembered))
        known = [arc for arc in met if rng.random() < 0.8]
        rng.shuffle(known)
        return {arc: rng.randint(0, rng.choice([3, 300])) for arc in known} if self.priced else known


RULES = st.builds(DrawnRule, st.integers(0, 999), st.integers(1, 3), st.booleans(), st.booleans())


@pytest.mark.parametrize("solver", SOLVERS)
@given(data=GAMES, rule=RULES, tie_rule=st.sampled_from(TIE_RULES))
def test_he_blocks_by_what_the_rule_says(solver, data, rule, tie_rule):
    brute, walks = ByRule(data, rule, tie_rule), ()

    def evader(turn):
        assert turn.believed_costs == brute.belief(tuple(each.path for each in turn.history))
        assert turn.known == set(turn.believed_costs)
        return turn.cheapest_paths(1 + turn.round)[-1]

    for played in ig.play(brute.instance, evader, feedback=rule, tie_rule=tie_rule, solver=solver).rounds:
        assert played.blocked == brute.block(walks)
        walks += (played.path,)


@pytest.mark.parametrize("planner", ["exact", "beam:width=5000:candidates=500"])
@settings(max_examples=150)
@given(data=GAMES, rule=RULES)
def test_the_planners_find_the_optimum(planner, data, rule):
    brute = ByRule(data, rule)
    episode = ig.play(brute.instance, planner, feedback=rule)
    assert episode.loss == brute.optimum((), data["horizon"])
    assert episode.lower_bound == (episode.loss if planner == "exact" else None)


@given(data=GAMES, rule=RULES)
def test_gain_is_zero_for_the_greedy_evader_and_sums_to_any_others_saving(data, rule):
    instance = instance_from_dict(data)
    env = gymnasium.make("interdiction/Evader-v0", instance=instance, reward="gain", feedback=rule).unwrapped
    env.reset(seed=0)
    assert [env.step(0)[1] for _ in range(instance.horizon)] == [0] * instance.horizon
    greedy = env.episode.loss
    assert greedy == ig.play(instance, feedback=rule).loss
    env.reset(seed=0)
    gain = sum(env.step(env.action_masks().sum() - 1)[1] for _ in range(instance.horizon))
    assert gain == greedy - env.episode.loss


@given(data=GAMES, rule=RULES)
def test_look_ahead_foresees_his_next_block(data, rule):
    brute = ByRule(data, rule)

    def evader(turn):
        walks = tuple(each.path for each in turn.history)
        for path in turn.cheapest_paths(3) if turn.rounds_left > 1 else ():
            assert turn.after(path).blocked == brute.block((*walks, path))
        return turn.shortest_path()

    ig.play(brute.instance, evader, feedback=rule)


@given(data=small_games(**SIZES), rule=RULES, seed=st.integers(0, 99))
def test_under_detection_the_rule_is_given_what_he_noticed(data, rule, seed):
    brute, walks = ByRule(data | {"format": 2, "detection": 0.5}, rule), ()
    for round, played in enumerate(ig.play(brute.instance, "random", feedback=rule, seed=seed).rounds):
        assert played.blocked == brute.block(walks)
        known = brute.belief(walks)
        walks += (tuple(arc for arc in played.path if arc in known or notices(seed, round, arc, 0.5)),)


@pytest.mark.parametrize("interdictor", ["gate", "frequent", "pretrained", "shuffled", "random"])
@settings(max_examples=15)
@given(data=small_games(**SIZES), seed=st.integers(0, 999))
def test_other_interdictors_decide_by_his_belief_alone(interdictor, data, seed):
    """A rule that gives him fixed costs is the same to them as an instance that does."""
    costs = [random.Random(seed + arc).randint(0, 30) for arc in range(len(data["arcs"]))]
    instance = instance_from_dict(data)

    def rule(instance, walks):
        return {arc: costs[arc] for arc in set(instance.known).union(*walks)}

    expected = ig.play(replace(instance, observed_cost=costs), "greedy", interdictor, seed=seed)
    assert ig.play(instance, "greedy", interdictor, feedback=rule, seed=seed).rounds == expected.rounds


@settings(max_examples=25)
@given(data=GAMES, rule=RULES)
def test_a_model_with_a_memory_is_taken_through_the_states_that_he_met(data, rule):
    class Remembering:
        def __init__(self):
            self.met = 0.0

        def __call__(self, position):
            self.met += sum(position.believed_costs.values()) + len(position.known)
            return position.most_vital() if self.met % 3 else ()

    assert ig.play(instance_from_dict(data), "exact:model=actual", Remembering, feedback=rule).optimal


def forget(instance, walks, rounds=1):
    return set(instance.known).union(*walks[-rounds:])


class Forgetting:
    def __init__(self, rounds):
        self.rounds = rounds

    def __call__(self, instance, walks):
        return forget(instance, walks, self.rounds)


def test_a_rule_may_be_a_function_a_class_an_object_or_a_name():
    forms = [functools.partial(forget, rounds=2), Forgetting(2), f"{__name__}:Forgetting:rounds=2"]
    forms += [f"{__file__}:forget:rounds=2", lambda *given: np.array(sorted(forget(*given, 2)))]
    [rounds] = {ig.play(LAYERED, feedback=form).rounds for form in forms}
    assert rounds != ig.play(LAYERED, feedback=forget).rounds != ig.play(LAYERED).rounds


def test_a_merge_key_merges_states_and_is_given_the_parameters_of_the_name(monkeypatch):
    def keys(rule):
        game = Game(LAYERED, Rules(feedback=rule))
        one, two, last = (route.path for route in game.cheapest((), 3))
        states = (functools.reduce(game.after, (first, last), game.start) for first in (one, two))
        return len(set(map(game.feedback.key, states)))

    assert keys(forget) == 2
    monkeypatch.setattr(forget, "merge_key", lambda instance, walks, rounds=2: walks[-rounds:], raising=False)
    assert (keys(forget), keys(f"{__name__}:forget:rounds=1")) == (2, 1)


def test_rules_with_a_lambda_can_be_copied_and_pickled():
    episode = ig.play(LAYERED, feedback=lambda instance, walks: walks[-1] if walks else ())
    for clone in (copy.deepcopy(episode), pickle.loads(pickle.dumps(episode))):
        assert clone.as_dict() == episode.as_dict()


@pytest.mark.parametrize(
    ("belief", "fault"),
    [
        (None, "returned None"),
        (7, "returned 7"),
        ("12", "returned '12'"),
        (np.array(3), "returned array"),
        ([(0, 1)], r"gave \(0, 1\) as an arc"),
        ([1.0], "gave 1.0 as an arc"),
        (np.ones(5, bool), "True_? as an arc"),
        ([True], "gave True as an arc"),
        ([-1], "gave the arc -1, but ids run from 0"),
        ({999: 1}, "gave the arc 999"),
        ({0: -1}, "gave arc 0 the cost -1"),
        ({0: math.nan}, "the cost nan"),
        ({0: math.inf}, "the cost inf"),
        ({0: "3"}, "the cost '3'"),
        ({0: True}, "the cost True"),
    ],
)
def test_a_wrong_return_value_is_named(belief, fault):
    def mine(instance, walks):
        return belief if walks else ()

    with pytest.raises(ig.InputError, match=f"feedback rule mine .*{fault}.*Return the ids"):
        ig.play(LAYERED, feedback=mine)


def test_a_rule_that_cannot_work_is_refused_before_the_game():
    unhashable = Forgetting(1)
    unhashable.merge_key = lambda instance, walks: list(walks)
    for rule, fault in [
        ("forgot", "Unknown feedback 'forgot'"),
        (3, "Cannot call the feedback rule"),
        (lambda walks: (), "must take 2 positional"),
        (Forgetting, "Missing parameter 'rounds'"),
        (f"{__name__}:forget:round=2", "Did you mean 'rounds'"),
        (unhashable, "merge_key .* Return something hashable"),
    ]:
        with pytest.raises(ig.InputError, match=fault):
            ig.play(LAYERED, "rollout", feedback=rule)
    with pytest.raises(ig.InputError, match="forget cannot be played with evader_sees=blocks"):
        ig.play(replace(LAYERED, evader_sees="blocks"), feedback=forget)


def test_only_the_papers_rule_learns_every_walk():
    upper = replace(LAYERED, upper_cost=2 * LAYERED.network.cost + 1)
    chancy, blind = (Game(replace(LAYERED, detection=chance)) for chance in (0.5, 0))
    assert Game(LAYERED).learns_every_walk and chancy.without_chance().learns_every_walk
    others = [blind, Game(upper), Game(replace(upper, detection=0.5)), Game(LAYERED, Rules(feedback=forget))]
    assert not any(game.learns_every_walk for game in [chancy, *(each.without_chance() for each in others)])


def test_costs_of_any_size_are_compared_exactly():
    data = instance_to_dict(LAYERED)

    def scaled(factor):
        def rule(instance, walks):
            return {arc: factor * data["arcs"][arc]["cost"] for arc in set(instance.known).union(*walks)}

        return ig.play(LAYERED, feedback=rule).rounds

    assert scaled(1e-30) == scaled(0.1) == scaled(1e30) == ig.play(LAYERED).rounds


@settings(max_examples=300)
@given(data=GAMES, rule=RULES | st.none())
def test_the_bound_of_exact_never_exceeds_the_optimum(data, rule):
    """In games this small her first plan is nearly always the best, which would hide a false bound."""
    brute = ByRule(data, rule or functools.partial(forget, rounds=data["horizon"]))
    game = Game(brute.instance, Rules(feedback=rule))
    bound, state = _Bound(GreedyModel(game), game.start), game.start
    for left in range(data["horizon"], 0, -1):
        walks = tuple(walk for walk, _ in state.walks)
        assert brute.instance.unit.cost(bound(state, left)) <= brute.optimum(walks, left)
        state = game.after(state, game.reply(game.greedy_block(state)).path)
