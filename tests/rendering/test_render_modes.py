import copy
import pickle
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from drawn_games import awkward, generated, new_match, play_round
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import interdiction_gym as ig
from interdiction_gym.rendering import Renderer
from interdiction_gym.rendering.style import BANDS, STATUSES


@pytest.fixture
def pyplot():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    yield pyplot
    pyplot.close("all")


def test_text_follows_a_game_from_before_its_start_to_its_end():
    match, renderer = new_match(ig.example("example1")), Renderer("ansi")
    assert "Before round 1: loss so far 0" in renderer.render(match.episode())
    play_round(match)
    match.block([0, 2])
    assert renderer.render(match.episode(), match.response.blocked, np.array([6])).splitlines() == [
        "example1: from 1 to 4, budget 2",
        "Round 2 of 2: in progress, loss so far 3",
        "  known     3 of 8 arcs",
        "  blocked   1 -> 2, 3 -> 4",
        "  walked    1 -> 5",
        "  revealed  1 -> 5",
        "  last path 1 -> 2 -> 3 -> 4",
        "  costs     3",
    ]
    match.walk((6, 7))
    assert "Round 2 of 2: cost 10, loss so far 13" in renderer.render(match.episode())


def test_text_names_parallel_arcs_and_cut_offs_and_has_no_control_characters():
    match, renderer, text = new_match(awkward()), Renderer("ansi"), ""
    while match.rounds_left:
        play_round(match)
        text += renderer.render(match.episode())
    assert r"<script> -[arc 0]-> $x^$ -> =1+1 -> \x1b[31m\x00\n -> ('a', 1)" in text
    assert "cut off, cost 50" in text and "no path is open" in text
    assert text.replace("\n", "").isprintable()


def test_a_picture_shows_the_colours_of_its_round():
    def pixels(picture, stroke):
        return (picture[:560] == list(bytes.fromhex(stroke.colour[1:]))).all(axis=2).sum()  # above the key

    match, renderer = new_match(ig.example("example1")), Renderer("rgb_array")
    start = renderer.render(match.episode())
    play_round(match)
    later = renderer.render(match.episode(), (0, 2), (6,))
    for stroke in (STATUSES["known"], STATUSES["blocked"], *BANDS.values()):
        assert pixels(start, stroke) < 10 < 100 < pixels(later, stroke), stroke.label


def test_pictures_have_one_size_and_depend_only_on_the_game():
    renderer = Renderer("rgb_array")
    for instance in (generated("ba"), awkward()):
        renderer.render(new_match(instance).episode())
        episode = ig.play(instance, "random")
        picture = renderer.render(episode)
        assert (picture.shape, picture.dtype) == ((640, 960, 3), np.uint8)
        np.testing.assert_array_equal(picture, Renderer("rgb_array").render(episode))


def test_copies_made_in_mid_game_draw_the_same():
    match, renderer = new_match(generated("uniform")), Renderer("rgb_array")
    play_round(match)
    picture = renderer.render(match.episode())
    for twin, its_match in (copy.deepcopy((renderer, match)), pickle.loads(pickle.dumps((renderer, match)))):
        np.testing.assert_array_equal(twin.render(its_match.episode()), picture)


def test_the_users_settings_and_figures_are_left_alone(pyplot):
    episode, own = ig.play(ig.example("example1")), pyplot.figure()
    picture = Renderer("rgb_array").render(episode)
    with matplotlib.rc_context({"text.usetex": True, "figure.facecolor": "black"}):
        np.testing.assert_array_equal(Renderer("rgb_array").render(episode), picture)
        assert matplotlib.rcParams["text.usetex"] and matplotlib.rcParams["text.parse_math"]
    assert pyplot.get_fignums() == [own.number]


def test_matplotlib_is_imported_only_to_draw_and_pyplot_only_for_a_window():
    script = """
import sys, interdiction_gym as ig
from interdiction_gym.rendering import Renderer, replay_data
episode = ig.play(ig.example("example1"))
Renderer("ansi").render(episode), Renderer("human").close(), replay_data([episode])
print("matplotlib" in sys.modules)
Renderer("rgb_array").render(episode)
print("matplotlib.pyplot" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["False", "False"], done.stderr


def test_without_a_display_human_mode_warns_once_and_prints(pyplot, capsys):
    episode, renderer = ig.play(ig.example("example1")), Renderer("human")
    with pytest.warns(ig.InputWarning, match="rgb_array") as caught:
        assert [renderer.render(episode), renderer.render(episode)] == [None, None]
    assert len(caught) == 1
    assert capsys.readouterr().out.count("Round 2 of 2") == 2
    assert pyplot.get_fignums() == []


def test_human_mode_keeps_one_window_and_closes_it(pyplot, monkeypatch):
    monkeypatch.setattr(FigureCanvasAgg, "required_interactive_framework", "mock")
    monkeypatch.setattr(FigureCanvasAgg, "start_event_loop", lambda canvas, seconds: None)
    monkeypatch.setattr(Figure, "show", lambda figure: None)
    episode, renderer, own = ig.play(ig.example("example1")), Renderer("human"), pyplot.figure()
    renderer.render(episode)
    renderer.render(episode)
    assert len(pyplot.get_fignums()) == 2 and pyplot.gcf() is own
    assert pickle.loads(pickle.dumps(renderer)).mode == "human"
    renderer.close()
    renderer.close()
    assert pyplot.get_fignums() == [own.number]
    renderer.render(episode)
    del renderer
    assert pyplot.get_fignums() == [own.number]


def test_bad_input_is_refused():
    with pytest.raises(ig.InputError, match="Did you mean 'rgb_array'"):
        Renderer("rgb-array")
    with pytest.raises(ig.InputError, match="result of play"):
        Renderer("ansi").render(awkward())
    with pytest.raises(ig.InputError, match="from 0 to 10"):
        Renderer("ansi").render(new_match(awkward()).episode(), blocked=[11])
