import gymnasium
import networkx as nx
import pytest
from sb3_contrib import MaskablePPO

import interdiction_gym as ig


def test_a_bare_model_is_told_how_to_become_a_player():
    model = MaskablePPO("MlpPolicy", gymnasium.make("interdiction/Evader-v0", view="flat"))
    for bare in (model, model.policy, model.predict):
        with pytest.raises(ig.InputError, match=r"ig\.as_evader\(model, env\)"):
            ig.evaluate(["example1"], bare)
    with pytest.raises(ig.InputError, match="as_interdictor"):
        ig.play(ig.example("example1"), "greedy", model)


def test_a_cost_that_is_too_large_is_told_the_limit():
    with pytest.raises(ig.InputError, match="below 1e300"):
        ig.load_network(nx.DiGraph([(0, 1, {"cost": 2e300})]))
