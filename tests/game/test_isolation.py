"""No game depends on another, nor on the route by which its instance was made."""

import copy
import functools
import pickle
import threading

import gymnasium
import numpy as np
import pettingzoo
import pytest

import interdiction_gym as ig

SETTING = ig.Setting("layered", budget=2, horizon=3, noise=0.2)
ZONED = """<NUMBER OF LINKS> 5
<FIRST THRU NODE> 4
<END OF METADATA>
~ init_node term_node capacity length free_flow_time known ;
1 2 0 0 1 0 ;
2 3 0 0 1 1 ;
1 4 0 0 5 0 ;
4 3 0 0 5 1 ;
1 3 0 0 20 0 ;
"""


class Tiring:
    """Takes a dearer path with every call."""

    calls = 0

    def __call__(self, turn):
        self.calls += 1
        return turn.cheapest_paths(self.calls)[-1]

    def method(self, turn):
        return self(turn)


@pytest.mark.parametrize(
    "form", [lambda: Tiring(), lambda: Tiring().method, lambda: functools.partial(Tiring())]
)
def test_each_game_gets_a_fresh_copy_of_an_object(form):
    losses = ig.evaluate(SETTING, {"object": form(), "class": Tiring}, count=4).losses
    assert losses["object"] == losses["class"]


def test_an_interdictor_given_as_an_object_starts_afresh_at_each_reset():
    class Once:
        used = False

        def __call__(self, position):
            blocked, self.used = () if self.used else position.most_vital(), True
            return blocked

    env = gymnasium.make("interdiction/Evader-v0", instance="example2", interdictor=Once())
    assert np.array_equal(env.reset(seed=0)[0]["arcs"], env.reset(seed=0)[0]["arcs"])


def test_an_object_that_cannot_be_copied_plays_with_a_warning():
    player = Tiring()
    player.lock = threading.Lock()
    with pytest.warns(ig.InputWarning, match="cannot be copied"):
        ig.play(ig.example("example3"), player)
    assert player.calls == 2


@pytest.mark.parametrize(
    "clone", [lambda same: same, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_no_array_of_an_instance_can_be_written(clone):
    instance = clone(SETTING.instance("test", 0, 0))
    held = [*vars(instance).values(), *vars(instance.network).values(), *instance.graph]
    arrays = [each for each in held if isinstance(each, np.ndarray)]
    assert len(arrays) >= 15 and not any(array.flags.writeable for array in arrays)


def test_the_oracle_as_a_baseline_blocks_those_of_his_arcs_that_are_known():
    instance = ig.example("example2")
    env = pettingzoo.make("aec", "interdiction/Game-v0", instance=instance, interdictor=None).unwrapped
    env.reset(seed=0)
    while not env.episode.rounds:
        env.step(env.baseline_action("oracle" if env.agent_selection == "interdictor_0" else "greedy"))
    wanted = set(ig.play(instance, "greedy", "oracle").rounds[0].blocked)
    assert set(env.episode.rounds[0].blocked) == wanted & set(instance.known) != wanted


def first_costs(file, source, target):
    """Of the shortest path, by every route into the game."""
    game = {"source": source, "target": target, "budget": 0, "horizon": 1}
    direct = ig.Instance(ig.load_network(file), **game)
    ig.save_instance(direct, "saved.json")
    env = gymnasium.make("interdiction/Evader-v0", network=file, **game)
    env.reset(seed=0)
    instances = (
        direct,
        ig.Setting(network=file, **game).instance("test", 0, 0),
        ig.load_instance("saved.json"),
    )
    return {
        -env.step(0)[1],
        ig.most_vital_arcs(file, source, target, 0).value,
        *(ig.play(i).loss for i in instances),
    }


def test_zones_and_the_known_column_hold_by_every_route(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "zoned.tntp").write_text(ZONED)
    assert first_costs("zoned.tntp", 1, 3) == {10}
    network = ig.load_network("zoned.tntp")
    own = ig.Instance(network, 1, 3, 1, 1)
    assert [own.network.ends(arc) for arc in own.known] == [(4, 3)]
    given = ig.Instance(network, 1, 3, 1, 1, known=[0, 4], observed_cost=[1, 2, 3, 4, 5])
    assert [given.network.ends(arc) for arc in given.known] == [(1, 3)]
    assert (
        given.observed_cost.tolist() == [3, 4, 5] and ig.Instance(network, 1, 3, 1, 1, known=()).known == ()
    )


def test_anaheim_costs_the_same_by_every_route(real_networks, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [cost] = first_costs(real_networks / "Anaheim_net.tntp", 1, 22)
    assert cost == pytest.approx(17.93, abs=0.005)
