from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from drawn_games import awkward, generated, new_match
from PIL import Image

import interdiction_gym as ig
from interdiction_gym.rendering import check_picture_path, save_picture


def svg_texts(episode, folder):
    save_picture(episode, folder / "game.svg")
    elements = list(ElementTree.parse(folder / "game.svg").iter())
    assert not any(element.tag.endswith("script") for element in elements)
    return [element.text for element in elements if element.tag.endswith("}text")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", ["png", "svg", "GIF"])
def test_the_same_game_gives_the_same_bytes(tmp_path, suffix):
    one, other = tmp_path / f"one.{suffix}", tmp_path / "new" / f"other.{suffix}"
    save_picture(ig.play(awkward()), one)
    save_picture(ig.play(awkward()), str(other))
    assert one.read_bytes() == other.read_bytes()
    assert one.read_bytes().startswith({"png": b"\x89PNG", "svg": b"<?xml", "GIF": b"GIF89a"}[suffix])


def test_names_stay_text_in_svg(tmp_path):
    texts = svg_texts(ig.play(awkward()), tmp_path)
    assert {"$x^$", "=1+1", "Game: from <script> to ('a', 1), budget 3", "protected"} <= set(texts)
    assert all(text.isprintable() for text in texts)
    assert any(text.startswith("cut off, cost 50") for text in texts)


def test_a_sheet_of_a_long_game_says_which_rounds_it_has(tmp_path):
    texts = svg_texts(ig.play(ig.example("example2:horizon=30")), tmp_path)
    assert "Showing 12 of 30 rounds: 1, 2, 3, 4, 5, 6, 10, 14, 18, 22, 26, 30." in texts
    assert sum(text.startswith("Round ") for text in texts) == 12 and "Round 30 of 30" in texts


def test_a_sheet_of_a_dense_network_says_what_it_leaves_out(tmp_path):
    instance = generated("uniform", horizon=1)
    assert any(f"of {instance.network.arc_count:,} arcs" in t for t in svg_texts(ig.play(instance), tmp_path))


def test_an_animation_has_a_frame_for_each_round_on_white_paper(tmp_path):
    save_picture(ig.play(awkward()), tmp_path / "game.gif")
    with Image.open(tmp_path / "game.gif") as animation:
        assert animation.n_frames == 2
        assert np.array(animation.convert("RGB"))[0, 0].tolist() == [255, 255, 255]


def test_a_game_that_has_not_begun_can_be_saved(tmp_path):
    episode = new_match(awkward()).episode()
    assert "Before round 1" in svg_texts(episode, tmp_path)
    save_picture(episode, tmp_path / "game.gif")
    with Image.open(tmp_path / "game.gif") as animation:
        assert animation.n_frames == 1


def test_a_file_is_replaced_only_when_asked(tmp_path):
    path, episode = tmp_path / "game.png", ig.play(ig.example("example1"))
    path.write_text("mine")
    with pytest.raises(ig.InputError, match="already exists"):
        check_picture_path(path, False)
    with pytest.raises(ig.InputError, match="already exists"):
        save_picture(episode, path)
    assert path.read_text() == "mine"
    save_picture(episode, path, overwrite=True)
    assert path.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["game.jpg", "game", "png"])
def test_other_suffixes_are_refused(tmp_path, name):
    with pytest.raises(ig.InputError, match=r"\.png, \.svg or \.gif"):
        check_picture_path(tmp_path / name, True)


def test_the_readme_picture_is_wide_and_small():
    path = Path(__file__).parents[2] / "docs" / "images" / "game.png"
    with Image.open(path) as picture:
        assert picture.width > 2 * picture.height
    assert path.stat().st_size < 150_000
