from pathlib import Path

import interdiction_gym as ig
from interdiction_gym.rendering import frames_of, replay_data
from interdiction_gym.rendering.text import describe


def test_a_walk_through_a_delayed_arc_shows_in_every_view(tmp_path):
    instance = ig.load_instance(Path(__file__).parents[1] / "samples" / "instance-format-2.json")
    episode = ig.play(instance, interdictor=lambda position: [0])
    assert "delayed   by 0.5 on s -> a" in describe(episode, next(frames_of(episode)))
    ig.save_picture(episode, tmp_path / "game.svg")
    assert all(
        text in (tmp_path / "game.svg").read_text() for text in ("1+0.5", "2 [2]", "removed or delayed")
    )
    terms = [(arc.get("block_delay"), arc.get("block_cost")) for arc in replay_data([episode])["arcs"]]
    assert terms == [(0.5, None), (3, 2), (None, None), (None, None)]
