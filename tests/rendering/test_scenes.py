import copy
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from drawn_games import awkward, generated
from scipy.spatial.distance import pdist

import interdiction_gym as ig
from interdiction_gym.networks.network import Network
from interdiction_gym.rendering import Scene, frames_of, replay_data, scene_of, style
from interdiction_gym.rendering.frames import choose_rounds
from interdiction_gym.rendering.scene import likely_arcs, played_arcs, points_along


def assert_holds(scene, arcs):
    """Each arc runs between its own nodes, which are apart, and all lies within the box."""
    network = scene.instance.network
    for arc in arcs:
        ends = scene.places[[network.tail[arc], network.head[arc]]]
        np.testing.assert_allclose(scene.curves[arc][[0, -1]], ends, atol=1e-9)
        line = points_along(scene.curves[arc], 20)
        assert (line > scene.box[0]).all() and (line < scene.box[1]).all()
    assert pdist(scene.places[scene.nodes]).min() > 0


@pytest.mark.parametrize("family", ["layered", "uniform", "ba", "grid", "geometric"])
def test_one_scene_holds_every_move_of_two_evaders(family):
    instance = generated(family)
    episodes = ig.play(instance), ig.play(instance, "random")
    scene = scene_of(*episodes)
    assert_holds(scene, [*played_arcs(episodes), *instance.known])
    assert (f"of {instance.network.arc_count:,} arcs" in scene.note) == (family != "layered")


def test_layers_stay_in_columns():
    instance = generated("layered")
    x, layer = scene_of(ig.play(instance)).places[:, 0], instance.network.positions[:, 0]
    np.testing.assert_allclose(x, layer / layer.max())


def test_a_map_keeps_its_proportions():
    instance = generated("geometric")
    ratios = pdist(scene_of(ig.play(instance)).places) / pdist(instance.network.positions)
    np.testing.assert_allclose(ratios, ratios[0])


def test_a_computed_layout_has_the_source_left_and_the_target_right():
    scene = scene_of(ig.play(generated("uniform")))
    source, target, *others = scene.places[scene.nodes, 0]
    assert source < min(others) and max(others) < target
    assert pdist(scene.places[scene.nodes]).min() > 2 * scene.radius


@pytest.mark.parametrize(
    "positions",
    [
        np.full((6, 2), np.nan),
        np.zeros((6, 2)),
        [[np.nan, 0], [1, 0], [2, 1], [3, 0], [4, 0], [2, -1]],
        [[0, 0], [1, 0], [np.inf, 1], [3, 0], [4, 0], [2, -1]],
        [[0, 0], [1, 0], [1, 0], [3, 0], [4, 0], [2, -1]],
        [[0, y] for y in range(6)],
    ],
)
def test_missing_or_shared_positions_are_made_up(positions):
    assert_holds(scene_of(ig.play(awkward(positions=np.array(positions, float)))), range(11))


def test_parallel_arcs_opposite_arcs_and_loops_are_told_apart():
    scene = scene_of(ig.play(awkward()))
    middles = [points_along(curve, 3)[1] for curve in scene.curves.values()]
    assert len(middles) == 11
    assert pdist(middles).min() > scene.radius / 2


def test_a_long_chain_without_positions_runs_left_to_right():
    network = Network(range(451), np.arange(450), np.arange(1, 451), np.ones(450))
    scene = scene_of(ig.play(ig.Instance(network, 0, 450, 0, 1)))
    assert (np.diff(scene.places[:, 0]) > 0).all()


@pytest.mark.parametrize("family", ["uniform", "grid"])
def test_unforeseen_arcs_move_nothing(family):
    instance = generated(family)
    scene = Scene(instance, likely_arcs(instance))
    before, at_once = copy.deepcopy(scene), copy.deepcopy(scene)
    arcs = range(0, instance.network.arc_count, 97)
    at_once.include(arcs)
    for arc in arcs:
        scene.include([arc])
    assert len(scene.nodes) > len(before.nodes)
    assert_holds(scene, arcs)
    assert all(np.array_equal(curve, scene.curves[arc]) for arc, curve in before.curves.items())
    np.testing.assert_array_equal(scene.places, at_once.places)
    np.testing.assert_array_equal(scene.box, at_once.box)


def test_a_city_is_cropped_to_the_area_in_play(real_networks):
    setting = ig.Setting(network=real_networks / "ChicagoSketch_net.tntp", source=584, target=550, budget=2)
    scene = scene_of(ig.play(setting.instance("test", 0, 0)))
    assert 0 < len(scene.backdrop) < scene.instance.network.arc_count / 2
    assert scene.note.endswith("the area in play.")


def test_statuses_follow_the_game():
    first, second = frames_of(ig.play(ig.example("example1"), tie_rule="semi-oracle"))
    assert [first.status(arc) for arc in range(4)] == ["walked", "walked", "walked", "unknown"]
    assert [second.status(arc) for arc in range(4)] == ["blocked", "known", "blocked", "unknown"]
    assert (first.revealed, first.loss, second.loss) == ((0, 1, 2), 3, 13)


def test_long_games_keep_their_opening_and_their_end():
    for played in (0, 1, 12, 13, 10_000):
        numbers = choose_rounds(played, 12)
        assert numbers == sorted(set(numbers)) and len(numbers) == min(played, 12)
        assert {*range(1, min(played, 6) + 1), played} - {0} <= set(numbers)


def test_replay_data_survives_json_and_matches_the_episodes():
    instance = generated("grid")
    episodes = [ig.play(instance), ig.play(copy.deepcopy(instance), "random")]
    data = replay_data(episodes)
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    for arc in data["arcs"]:
        assert arc["curve"][0] == pytest.approx(data["nodes"][arc["tail"]]["at"], abs=2e-4)
    assert all(0 < n["at"][0] < data["width"] and 0 < n["at"][1] < data["height"] for n in data["nodes"])
    for episode, rounds in zip(episodes, data["episodes"], strict=True):
        assert rounds[-1]["loss"] == episode.loss
        for played, shown in zip(episode.rounds, rounds, strict=True):
            letters = dict(zip((arc["id"] for arc in data["arcs"]), shown["status"], strict=True))
            assert {arc for arc in letters if letters[arc] == "w"} == set(played.path)
            assert {arc for arc in letters if letters[arc] == "b"} == set(played.blocked)


def test_episodes_of_different_instances_are_refused():
    instance = awkward()
    with pytest.raises(ig.InputError, match="different instances"):
        scene_of(ig.play(instance), ig.play(replace(instance, known=(0,))))
    with pytest.raises(ig.InputError, match="no episode"):
        replay_data([])


def test_statuses_differ_without_colour():
    def grey(stroke):
        return np.dot(list(bytes.fromhex(stroke.colour[1:])), [0.299, 0.587, 0.114])

    for one, other in itertools.combinations(style.STATUSES.values(), 2):
        assert abs(one.width - other.width) > 0.5
        assert abs(grey(one) - grey(other)) > 50 or one.dashes != other.dashes
