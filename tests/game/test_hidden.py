"""The rules of detection and evader_sees, and what an evader is given under them."""

import gc
import types
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from enumeration import delay_games, small_games
from hypothesis import given, settings
from hypothesis import strategies as st
from simulation import Simulation

import interdiction_gym as ig
from interdiction_gym.agents.loading import find_plain_policy
from interdiction_gym.agents.value.greedy_rollout import GreedyRollout
from interdiction_gym.agents.value.network import INPUTS, MESSAGE, weights_of
from interdiction_gym.game.feedback import PartialFeedback, imagined_luck, real_luck
from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.game.state import GameState, bit_set
from interdiction_gym.networks.instance_file import instance_from_dict, instance_to_dict

SIZES = {"most_arcs": 13, "most_budget": 3, "most_horizon": 4}
GAMES = small_games(**SIZES) | delay_games(**SIZES)
HIDING = ["blocks", "adjacent"]
SMALL = {"generator": "layered:layers=5:min_width=3:max_width=3", "budget": 2, "horizon": 4}


def drawn(index=0, **variant):
    return ig.Setting(**SMALL | variant).instance("test", 0, index)


def arcs_of(*rows):
    return [dict(zip(("tail", "head", "cost", "known"), row, strict=False)) for row in rows]


@pytest.mark.parametrize("evader_sees", ["all", *HIDING])
@settings(max_examples=120)
@given(data=GAMES, detection=st.sampled_from([0, 0.4, 0.7, 1]), seed=st.integers(0, 2**62))
def test_greedy_play_is_that_of_an_independent_simulation(evader_sees, data, detection, seed):
    data = data | {"format": 2, "detection": detection, "evader_sees": evader_sees}
    episode = ig.play(instance_from_dict(data), seed=seed)
    assert [(r.blocked, r.path, r.cost) for r in episode.rounds] == list(Simulation(data).play(seed))


def test_from_a_dead_end_she_returns_and_pays_for_an_arc_each_time():
    arcs = arcs_of(("s", "a", 1), ("a", "b", 1), ("b", "t", 1, True), ("a", "t", 5), ("s", "t", 20))
    data = {"format": 2, "source": "s", "target": "t", "budget": 1, "horizon": 1, "arcs": arcs}
    asked = []

    def evader(turn):
        asked.append((turn.node, turn.walked, turn.seen_blocked))
        return turn.shortest_path()

    episode = ig.play(instance_from_dict(data | {"evader_sees": "adjacent"}), evader)
    assert asked == [("s", (), ()), ("s", (0, 1), (2,))]
    assert (episode.rounds[0].path, episode.loss) == ((0, 1, 0, 3), 8)


@pytest.mark.parametrize("evader_sees", ["all", "adjacent"])
@pytest.mark.parametrize("index", range(3))
def test_the_mean_loss_under_detection_is_the_enumerated_expectation(index, evader_sees):
    instance = replace(drawn(index, detection=0.6, evader_sees=evader_sees), known=(), horizon=3)
    exact = Simulation(instance_to_dict(instance)).expected_loss(frozenset(), 3)
    losses = ig.evaluate(instance, "greedy", draws=600).games[0].draws
    assert np.std(losses) > 0 and abs(np.mean(losses) - exact) < 4 * np.std(losses) / len(losses) ** 0.5


@pytest.mark.parametrize("index", range(3))
def test_rollouts_over_her_worlds_estimate_each_paths_enumerated_expectation(index):
    instance = replace(drawn(index, detection=0.6), known=(), horizon=3)
    simulation, match = Simulation(instance_to_dict(instance)), Match(Game(instance), "greedy")
    match.interdict()
    worlds = match.her_turn().worlds(600)
    for path in simulation.paths[:3]:
        exact = simulation.cost(path) + simulation.expected_after(frozenset(), path, 2)
        losses = [instance.unit.cost(world.rollout(path)) for world in worlds]
        assert abs(np.mean(losses) - exact) <= 4 * np.std(losses) / len(losses) ** 0.5 + 1e-9


@given(data=GAMES, draw=st.integers(0, 99))
def test_a_state_that_repeats_by_luck_is_not_taken_for_settled(data, draw):
    instance = instance_from_dict(data | {"format": 2, "detection": 0.3, "horizon": 7})
    model = GreedyModel(Game(instance).with_luck(imagined_luck(draw)))
    state, costs = model.game.start, []
    for _ in range(7):
        _, path, cost = model.respond(state)
        state, costs = model.game.after(state, path), [*costs, cost]
    assert model.greedy_loss(model.game.start) == sum(costs)
    weights = weights_of(find_plain_policy("pretrained", "value"), "value", INPUTS, MESSAGE)
    uncorrected = weights._replace(last=np.zeros_like(weights.last))
    estimate = GreedyRollout(model).losses(uncorrected, [model.game.start], 8)[0]
    assert estimate == pytest.approx(sum(costs), abs=1e3)


@pytest.mark.parametrize(
    "evader", ["sampled:worlds=4", "beam:width=2", "pretrained", "clairvoyant", "robust"]
)
def test_no_evader_is_given_a_future_draw(evader):
    """Two seeds are played alike until he has noticed something under one that he missed under the other."""
    instance = drawn(detection=0.5)
    first, *others = (ig.play(instance, evader, seed=seed).as_dict()["rounds"] for seed in range(8))
    assert any(other != first for other in others)
    for other in others:
        for one, two in zip(first, other, strict=True):
            assert one["path"] == two["path"]
            if one["noticed"] != two["noticed"]:
                break


def test_exact_claims_no_proof_under_chance():
    assert ig.play(drawn(detection=0.7), "exact").lower_bound is None
    assert ig.play(drawn(detection=0), "exact").optimal


def reachable(root):
    found, waiting = {}, [root]
    while waiting:
        each = waiting.pop()
        if id(each) not in found and not isinstance(each, type | types.ModuleType | types.FunctionType):
            found[id(each)] = each
            waiting += gc.get_referents(each)
    return list(found.values())


@pytest.mark.parametrize("evader_sees", ["all", *HIDING])
def test_nothing_hidden_can_be_reached_from_her_turn(evader_sees):
    data = instance_to_dict(drawn(detection=0.7, evader_sees=evader_sees, noise=0.2))

    def evader(turn):
        held = reachable(turn)
        games = [each for each in held if isinstance(each, Game)]
        lucks = [each._luck for each in held if isinstance(each, PartialFeedback)]
        assert games and lucks and real_luck(5) not in lucks
        assert not any(isinstance(each, Match) for each in held)
        if evader_sees != "all":
            assert not any(isinstance(each, GameState) and each.known for each in held)
            for game in games:
                instance, network = game.instance, game.instance.network
                assert (instance.budget, instance.known, instance.observed_cost) == (0, (), None)
                assert network.known is None and network.observed_cost is None and not game._most_vital
        return turn.shortest_path()

    ig.play(instance_from_dict(data), evader, seed=5)


@pytest.mark.parametrize("evader_sees", HIDING)
def test_asking_for_what_is_hidden_names_the_setting(evader_sees):
    def evader(turn):
        asked = [
            (turn, name) for name in ("known", "game", "state", "after", "greedy_loss", "opponent_model")
        ]
        asked += [(turn.instance, name) for name in ("budget", "known", "observed_cost")]
        if evader_sees == "adjacent":
            asked += [(each, "blocked") for each in (turn, *turn.history)]
        for owner, name in asked:
            with pytest.raises(ig.InputError, match=f"evader_sees={evader_sees}"):
                getattr(owner, name)
        return turn.shortest_path()

    ig.play(drawn(evader_sees=evader_sees), evader)


@pytest.mark.parametrize("evader_sees", HIDING)
@given(data=GAMES, detection=st.sampled_from([0.5, 1]), him=st.sampled_from(["greedy", "random", "oracle"]))
def test_every_world_agrees_with_what_she_has_seen(evader_sees, data, detection, him):
    variant = {"format": 2, "detection": detection, "evader_sees": evader_sees}
    simulation = Simulation(data)

    def evader(turn):
        sight, past = turn.sights[-1], turn.history
        sure = {arc for each in (*past, turn) for arc in each.seen_blocked}
        sure |= {arc for each in past for arc in each.path if detection == 1}
        for world in turn.worlds(3):
            assert bit_set(world.blocked) & sight.inspected == bit_set(turn.seen_blocked)
            assert not (bit_set(sure) | bit_set(world.blocked)) & ~world.state.known
            spent = (simulation.price(each.seen_blocked) for each in past)
            assert max([simulation.price(world.blocked), *spent]) <= world.model.game.instance.budget
        return turn.cheapest_paths(3)[-1]

    ig.play(instance_from_dict(data | variant), evader, him)


@pytest.mark.parametrize("evader_sees", HIDING)
@pytest.mark.parametrize(
    "planner", ["algorithm1", "beam", "exact", "pretrained", "guided", "adaptive", "robust"]
)
def test_a_planner_is_refused_unless_she_is_a_yardstick(evader_sees, planner):
    instance = drawn(evader_sees=evader_sees)
    for run in (ig.play, ig.evaluate):
        with pytest.raises(ig.InputError, match=f"evader_sees={evader_sees}.*clairvoyant:planner="):
            run(instance, planner)
    episode = ig.play(instance, f"clairvoyant:planner={planner}")
    assert episode.as_dict()["clairvoyant"] and episode.rounds == ig.play(drawn(), planner).rounds


@pytest.mark.parametrize("him", ["gate", "frequent", "shuffled", "random", "oracle", "pretrained"])
@pytest.mark.parametrize("evader_sees", ["all", *HIDING])
def test_the_variants_combine_with_noise_delays_and_every_interdictor(him, evader_sees):
    instance = drawn(detection=0.7, evader_sees=evader_sees, noise=0.2, delay_factor=2)
    episode = ig.play(instance, "sampled:worlds=2:candidates=3:model=actual", him, seed=3)
    simulation = Simulation(instance_to_dict(instance))
    assert episode.loss == sum(simulation.cost(played.path, played.blocked) for played in episode.rounds)
    assert episode == ig.play(instance, "sampled:worlds=2:candidates=3:model=actual", him, seed=3)


def test_sampled_learns_where_his_blocks_are():
    setting = ig.Setting("uniform", evader_sees="adjacent")
    assert ig.evaluate(setting, "sampled:worlds=4:candidates=6", count=20).summaries[0].saving_low > 0


def test_a_path_must_begin_where_she_stands():
    with pytest.raises(ig.IllegalMoveError, match="does not leave"):
        for index in range(10):
            ig.play(drawn(index, evader_sees="adjacent"), lambda turn: turn.walked + turn.shortest_path())


def test_a_file_holds_the_variants_only_when_they_are_in_use(tmp_path):
    assert instance_to_dict(drawn(detection=1, evader_sees="all"))["format"] == 1
    sample = ig.load_instance(Path(__file__).parents[1] / "samples" / "instance-format-2-hidden.json")
    ig.save_instance(sample, tmp_path / "copy.json")
    copy = ig.load_instance(tmp_path / "copy.json")
    assert (copy.detection, copy.evader_sees) == (0.7, "adjacent")
    for change, message in [
        ({"format": 1}, '"format": 2'),
        ({"detection": 1.5}, "at most 1"),
        ({"evader_sees": "block"}, "Did you mean 'blocks'"),
    ]:
        with pytest.raises(ig.InputError, match=message):
            instance_from_dict(instance_to_dict(copy) | change)
