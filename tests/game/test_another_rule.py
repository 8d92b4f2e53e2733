"""A toy feedback rule, which every part of the package must follow."""

import functools

import gymnasium
import numpy as np
import pettingzoo
import pytest
from enumeration import BruteForce, small_games
from hypothesis import given, settings

import interdiction_gym as ig
from interdiction_gym.envs.observations.columns import ARC, SLOT
from interdiction_gym.networks.instance_file import instance_from_dict, instance_to_dict
from interdiction_gym.rendering import frames_of, replay_data

GAMES = small_games(most_arcs=13, most_budget=3, most_horizon=4)


def odd(path):
    return frozenset(arc for arc in path if arc % 2)


def learns_odd_arcs(instance, walks):
    return set(instance.known).union(*map(odd, walks))


learns_odd_arcs.merge_key = lambda instance, walks: None
play = functools.partial(ig.play, feedback=learns_odd_arcs)


class OddBruteForce(BruteForce):
    def learn(self, known, path):
        return known | odd(path)

    def known_sets(self, rounds):
        """Before each round, checking his blocks on the way."""
        known = self.start
        for played in rounds:
            assert played.blocked == self.block(known)
            yield known
            known = self.learn(known, played.path)


@pytest.mark.parametrize("evader", ["greedy", lambda turn: turn.cheapest_paths(1)[0]])
@given(data=GAMES)
def test_play_follows_it(evader, data):
    brute, episode = OddBruteForce(data), play(instance_from_dict(data), evader)
    for known, played in zip(brute.known_sets(episode.rounds), episode.rounds, strict=True):
        assert played.path == [*brute.open_paths(brute.block(known)), ()][0]


@pytest.mark.parametrize("planner", ["exact", "beam:width=5000:candidates=500"])
@settings(max_examples=150)
@given(data=GAMES)
def test_the_planners_find_its_optimum(planner, data):
    brute, episode = OddBruteForce(data), play(instance_from_dict(data), planner)
    assert episode.loss == brute.optimum(brute.start, data["horizon"])
    assert episode.optimal == (planner == "exact")


def test_its_optimum_is_not_the_usual_one():
    instance = ig.Setting("layered:layers=5:min_width=3:max_width=3", budget=2, horizon=4).instance(
        "test", 0, 0
    )
    data = instance_to_dict(instance)
    usual = BruteForce(data)
    assert play(instance, "exact").loss < usual.optimum(usual.start, 4)


@given(data=GAMES)
def test_her_environment_shows_and_pays_by_it(data):
    brute, instance = OddBruteForce(data), instance_from_dict(data)
    env = gymnasium.make(
        "interdiction/Evader-v0", instance=instance, look_ahead=True, reward="gain", feedback=learns_odd_arcs
    ).unwrapped
    seen, known, total = env.reset(seed=0)[0], brute.start, 0
    for left in range(data["horizon"], 0, -1):
        ids, paths = seen["arc_ids"], brute.open_paths(brute.block(known))[:16] or [()]
        assert set(ids[seen["arcs"][:, ARC.known] == 1]) == known
        for slot, path in enumerate(paths):
            assert seen["candidates"][slot, SLOT.new_arcs] == pytest.approx(np.log1p(len(set(path) - known)))
            assert left == 1 or set(ids[seen["uses"][slot] & 2 > 0]) == set(brute.block(known | odd(path)))
        seen, reward, *_ = env.step(len(paths) - 1)
        known, total = known | odd(paths[-1]), total + reward
    assert total == play(instance).loss - env.episode.loss


@given(data=GAMES)
def test_his_seat_offers_him_only_what_he_learned(data):
    brute = OddBruteForce(data)
    env = pettingzoo.make(
        "aec",
        "interdiction/Game-v0",
        instance=instance_from_dict(data),
        interdictor=None,
        feedback=learns_odd_arcs,
    )
    env.reset(seed=0)
    for agent in env.agent_iter():
        known = functools.reduce(
            brute.learn, (each.path for each in env.unwrapped.episode.rounds), brute.start
        )
        assert (env.observe("interdictor_0")["observation"]["arc_ends"][:, 0] >= 0).sum() == len(known)
        env.step(None if env.terminations[agent] else env.unwrapped.baseline_action("greedy"))
    assert len(list(brute.known_sets(env.unwrapped.episode.rounds))) == data["horizon"]


@settings(max_examples=25)
@given(data=GAMES)
def test_the_pictures_follow_it(data):
    brute, episode = OddBruteForce(data), play(instance_from_dict(data), "random")
    shown = zip(frames_of(episode), replay_data([episode])["episodes"][0], strict=True)
    for known, (frame, replayed) in zip(brute.known_sets(episode.rounds), shown, strict=True):
        assert frame.known == known and set(replayed["revealed"]) == odd(frame.walked) - known
