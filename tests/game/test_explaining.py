"""The search for a start that explains his blocks."""

import pytest
from enumeration import delay_games, small_games
from hypothesis import given
from hypothesis import strategies as st

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.hidden import belief
from interdiction_gym.game.match import Match
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.networks.instance_file import instance_from_dict


def turns_of(match):
    """Her turn as each round of a greedy game begins."""
    while match.rounds_left:
        match.interdict()
        yield match.her_turn()
        while match.follow(match.ask(lambda turn: turn.shortest_path())) is None:
            pass


@given(
    data=small_games() | delay_games(),
    detection=st.sampled_from([0, 0.5, 1]),
    evader_sees=st.sampled_from(["blocks", "adjacent"]),
)
def test_the_true_start_explains_every_block(data, detection, evader_sees):
    variant = {"format": 2, "detection": detection, "evader_sees": evader_sees}
    match = Match(Game(instance_from_dict(data | variant)), "greedy")
    for turn in turns_of(match):
        evidence, start = belief.Evidence(match.game, turn.sights), match.game.start.known
        assert evidence.state(-1, start).known == match.state.known
        assert evidence.misfit(start, GreedyModel(match.game)) == 0


@pytest.mark.parametrize("evader_sees", ["blocks", "adjacent"])
def test_the_search_brings_her_worlds_nearer_to_what_he_knows(evader_sees, monkeypatch):
    def arcs_guessed_wrong():
        wrong = 0
        for index in range(15):
            instance = ig.Setting("layered", evader_sees=evader_sees).instance("test", 0, index)
            match = Match(Game(instance), "greedy")
            for turn in turns_of(match):
                wrong += sum((world.state.known ^ match.state.known).bit_count() for world in turn.worlds(3))
        return wrong

    searched = arcs_guessed_wrong()
    monkeypatch.setattr(belief, "_TRIALS", 0)
    assert searched < 0.95 * arcs_guessed_wrong()


@pytest.mark.parametrize("evader_sees", ["blocks", "adjacent"])
def test_a_world_does_not_depend_on_when_she_asked_before(evader_sees):
    instance = ig.Setting("layered", evader_sees=evader_sees, detection=0.7).instance("test", 0, 0)
    eager, patient = Match(Game(instance), "greedy"), Match(Game(instance), "greedy")
    eager.her_turn().worlds(3)  # before he has moved
    asked_always = [turn.worlds(3) for turn in turns_of(eager)][-1]
    asked_once = list(turns_of(patient))[-1].worlds(3)
    assert [world[1:] for world in asked_always] == [world[1:] for world in asked_once]


def test_a_plan_expects_him_to_notice_every_arc():
    def evader(turn):
        path = turn.shortest_path()
        assert turn.rounds_left == 1 or turn.after(path).known == turn.known | set(path)
        return path

    ig.play(ig.Setting("layered", detection=0.3).instance("test", 0, 0), evader)
