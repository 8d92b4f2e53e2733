"""The flat and shared views, his Gymnasium environment, the Parallel form, and specs as JSON."""

import gymnasium
import networkx as nx
import numpy as np
import pettingzoo
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env, data_equivalence
from pettingzoo.test import api_test, parallel_api_test, parallel_seed_test
from stable_baselines3.common.env_checker import check_env as check_sb3_env

import interdiction_gym as ig

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the checkers play masked actions

GAME = {"generator": "layered", "budget": 2, "horizon": 3}


def game(form="aec", **arguments):
    return pettingzoo.make(form, "interdiction/Game-v0", **{"interdictor": None} | GAME | arguments)


@pytest.mark.parametrize(
    ("seat", "more", "names"),
    [
        ("Evader", {}, ["candidates"]),
        ("Interdictor", {}, ["arcs"]),
        ("Interdictor", {"delay_factor": 1}, ["arcs", "arc_terms"]),
    ],
)
def test_the_flat_view_is_each_actions_row_and_then_the_state(seat, more, names):
    tables, flat = (
        gymnasium.make(f"interdiction/{seat}-v0", view=view, **GAME | more) for view in ("tables", "flat")
    )
    for move in (lambda env: env.reset(seed=1), lambda env: env.step(1)):
        seen, (vector, *_, info) = move(tables)[0], move(flat)
        rows = [value for row in zip(*map(seen.get, names), strict=True) for part in row for value in part]
        assert vector.tolist() == [*rows, *seen["state"]] and vector in flat.observation_space
        assert np.array_equal(info["action_mask"], seen["action_mask"])


@pytest.mark.parametrize(
    ("seat", "view"),
    [("Evader", "flat"), ("Evader", "shared"), ("Interdictor", "flat"), ("Interdictor", "tables")],
)
def test_gymnasium_and_stable_baselines_accept_each_seat_and_view(seat, view):
    env = gymnasium.make(f"interdiction/{seat}-v0", view=view, **GAME)
    check_env(env, skip_render_check=True)
    check_sb3_env(env)
    env.reset(seed=0)
    assert env.action_masks().shape == (env.action_space.n,)


@pytest.mark.parametrize("view", ["tables", "flat", "shared"])
@pytest.mark.parametrize("interdictor", ["greedy", None])
def test_pettingzoo_accepts_each_form_and_view(view, interdictor, capsys):
    api_test(game(view=view, interdictor=interdictor), num_cycles=20)
    parallel_api_test(game("parallel", view=view, interdictor=interdictor), num_cycles=20)
    parallel_seed_test(lambda: game("parallel", view=view, interdictor=interdictor), num_cycles=20)
    assert "Passed API test" in capsys.readouterr().out


def test_the_shared_view_has_equal_spaces_and_keeps_the_seats_apart():
    shared, flat = game(view="shared"), game(view="flat")
    him, her = shared.possible_agents
    assert shared.observation_space(him) == shared.observation_space(her)
    assert shared.action_space(him) == shared.action_space(her)
    for env in (shared, flat):
        env.reset(seed=0)
    hers, his = (flat.observe(seat)["observation"] for seat in (her, him))
    assert shared.observe(him)["observation"].tolist() == [*0 * hers, *his, 1]
    assert shared.observe(her)["observation"].tolist() == [*hers, *0 * his, 0]
    shared.step(shared.action_space(him).n - 1)
    shared.step(50)  # which only he has
    assert shared.infos[her]["masked_action"] and len(shared.episode.rounds) == 1


def test_the_parallel_form_plays_the_same_game_and_ignores_whoever_waits():
    turns, parallel, rng = game(), game("parallel"), np.random.default_rng(0)
    turns.reset(seed=3)
    (seen, infos), totals = parallel.reset(seed=3), dict.fromkeys(turns.agents, 0.0)
    while parallel.agents:
        mover = turns.agent_selection
        (waiting,) = set(turns.agents) - {mover}
        assert data_equivalence(seen[mover], turns.observe(mover), exact=True) and infos[mover]["to_move"]
        assert np.flatnonzero(seen[waiting]["action_mask"]).tolist() == [0] and not infos[waiting]["to_move"]
        action = rng.choice(np.flatnonzero(seen[mover]["action_mask"]))
        turns.step(action)
        seen, rewards, *_, infos = parallel.step({mover: action, waiting: 5})
        totals = {agent: total + rewards[agent] for agent, total in totals.items()}
    assert parallel.episode.rounds == turns.episode.rounds
    assert totals == {"interdictor_0": turns.episode.loss, "evader_0": -turns.episode.loss}
    with pytest.raises(ig.InputError, match="Call reset"):
        parallel.step({})
    parallel.reset()
    with pytest.raises(ig.IllegalMoveError, match="move of interdictor_0"):
        parallel.step({"evader_0": 0})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"look_ahead": True}, "does not apply"),
        ({"view": "shared"}, "as an agent"),
        ({"view": "flta"}, "'flat'"),
        ({"evader": "nobody"}, "nobody"),
    ],
)
def test_his_environment_refuses_what_it_would_ignore(arguments, message):
    with pytest.raises(ig.InputError, match=message):
        gymnasium.make("interdiction/Interdictor-v0", **arguments)


def test_a_step_before_reset_raises_what_gymnasium_raises():
    with pytest.raises(gymnasium.error.ResetNeeded, match="Call reset"):
        gymnasium.make("interdiction/Evader-v0").step(0)


def grid():
    graph = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(graph, {edge: 1 + index / 7 for index, edge in enumerate(graph.edges)}, "length")
    return {
        "network": graph,
        "source": (0, 0),
        "target": (2, 2),
        "budget": 1,
        "read_options": ig.ReadOptions(cost="length"),
    }


@pytest.mark.parametrize(
    "arguments",
    [
        lambda _: {"setting": ig.Setting("uniform", params={"nodes": 20}, budget=2, noise=0.2)},
        lambda _: {"setting": [ig.Setting("ba"), ig.Setting(**grid())]},
        lambda _: {"instance": ig.Setting("layered", noise=0.2).instance("test", 0, 0)},
        lambda _: {"budget": range(1, 4), "horizon": np.int64(3), "tie_rule": ("cheapest", "scrambled")},
        lambda folder: (
            ig.save_instance(ig.example("example2"), folder / "a.json") or {"instance": folder / "a.json"}
        ),
        lambda _: grid(),
    ],
    ids=["setting", "settings", "instance", "numbers", "path", "graph"],
)
def test_a_spec_survives_json(arguments, tmp_path):
    env = gymnasium.wrappers.FlattenObservation(
        gymnasium.make("interdiction/Evader-v0", **arguments(tmp_path))
    )
    again = gymnasium.make(EnvSpec.from_json(env.spec.to_json()))
    for seed in range(3):
        assert data_equivalence(env.reset(seed=seed), again.reset(seed=seed), exact=True)
        assert data_equivalence(env.step(0), again.step(0), exact=True)
    assert again.spec.to_json() == env.spec.to_json()


def test_a_vector_environments_spec_does_too():
    envs = gymnasium.make_vec("interdiction/Evader-v0", 2, jobs=1, setting=ig.Setting("ba"))
    again = gymnasium.make_vec(EnvSpec.from_json(envs.spec.to_json()))
    assert data_equivalence(envs.reset(seed=0), again.reset(seed=0), exact=True)


def test_a_function_in_a_spec_can_be_made_again_but_not_written():
    env = gymnasium.make("interdiction/Evader-v0", interdictor=lambda position: ())
    assert not gymnasium.make(env.spec).reset(seed=0)[0]["arcs"][:, 2].any()
    with pytest.raises(ig.InputError, match="Register it"):
        env.spec.to_json()
