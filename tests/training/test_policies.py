import json
import pickle
import shutil
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import safetensors.torch
import torch
from sb3_contrib import MaskablePPO

import interdiction_gym as ig
from interdiction_gym.agents.learned import observer_for
from interdiction_gym.agents.loading import load_graph_network
from interdiction_gym.envs.observations.choices import Decision
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.envs.observations.tables import Observer
from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.network import Network
from interdiction_gym.training.imitation import slot_losses

SAMPLES = Path(__file__).parents[1] / "samples"


def first_decision(instance, interface):
    game = Game(instance, Rules())
    return Decision(GreedyModel(game), interface, game.start, game.most_vital(game.start.known))


def logits(instance, rows=None):
    scorer = load_graph_network("pretrained", "evader")
    decision = first_decision(instance, scorer.design.interface)
    observer = (
        Observer(decision.game, decision.interface, rows)
        if rows
        else observer_for(decision.game, decision.interface)
    )
    return scorer.score([observer.observe(decision)]).logits[0].numpy()


@pytest.fixture(scope="module")
def untied():
    """No two paths cost the same, so that no tie falls by arc id."""
    drawn = ig.Setting("layered", budget=3).instance("test", 0, 0)
    network = drawn.network
    cost = network.cost + np.random.default_rng(0).random(network.arc_count).round(6)
    network = Network(network.nodes, network.tail, network.head, cost)
    return ig.Instance(network, drawn.source, drawn.target, 3, 10, drawn.known)


@pytest.mark.parametrize("unit", [1, 60, 1e-7])
def test_scores_do_not_depend_on_numbering_or_the_unit_of_cost(untied, unit):
    network, rng = untied.network, np.random.default_rng(1)
    nodes, arcs = rng.permutation(len(network.nodes)), rng.permutation(network.arc_count)
    shuffled = Network(
        np.argsort(nodes).tolist(),
        nodes[network.tail[arcs]],
        nodes[network.head[arcs]],
        network.cost[arcs] * unit,
    )
    known = np.flatnonzero(np.isin(arcs, untied.known)).tolist()
    other = ig.Instance(shuffled, untied.source, untied.target, 3, 10, known)
    assert np.ptp(logits(untied)) > 1
    assert logits(other) == pytest.approx(logits(untied), abs=2e-3)


def test_padding_changes_no_score(untied):
    assert logits(untied, 900) == pytest.approx(logits(untied, 600), abs=1e-4)


def test_pretrained_and_guided_beat_algorithm_1():
    evaluation = ig.evaluate(
        ig.Setting("uniform"),
        ["algorithm1", "pretrained-v1", "guided:width=2:policy=pretrained-v1"],
        count=15,
    )
    first, learned, guided = (evaluation.summary(name) for name in evaluation.evaders)
    assert first.saving + 2 < learned.saving < guided.saving and guided.worse == 0


def test_the_shipped_policies_are_under_two_megabytes():
    files = list((Path(ig.__file__).parent / "agents" / "pretrained").glob("*/*"))
    assert files and sum(file.stat().st_size for file in files) < 2_000_000


def test_the_teachers_values_are_the_losses_of_real_plans(untied):
    decision = first_decision(untied, Interface(candidates=4))
    for route, loss, improved in zip(
        decision.routes, slot_losses(decision, 0), slot_losses(decision, 4), strict=True
    ):
        played = ig.play(untied, lambda turn, first=route.path: turn.shortest_path() if turn.round else first)
        assert untied.unit.cost(loss) == played.loss and improved <= loss


@pytest.mark.parametrize("mode", ["path", "arc"])
def test_it_is_a_stable_baselines_policy_that_respects_masks(tmp_path, mode):
    env = gymnasium.make("interdiction/Evader-v0", instance="example1", action_mode=mode, strict=True)
    model = MaskablePPO(
        ig.GraphPolicy, env, n_steps=16, batch_size=16, policy_kwargs={"layers": 1}, seed=0
    ).learn(32)
    seen = env.reset()[0]
    assert all(seen["action_mask"][model.predict(seen)[0]] for _ in range(30))
    model.save(tmp_path / "model")
    assert MaskablePPO.load(tmp_path / "model").predict(seen, deterministic=True) == model.predict(
        seen, deterministic=True
    )


@pytest.mark.parametrize("sample", ["run-format-1", "small-policy-format-1"])
def test_stored_policies_of_format_1_play_as_they_did(sample):
    expected = json.loads((SAMPLES / "policy-plays.json").read_text())[sample]
    played = ig.play(ig.load_suite("smoke-v1")[0], SAMPLES / sample)
    assert [list(round_.path) for round_ in played.rounds] == expected


class Bomb:
    def __reduce__(self):
        return pytest.fail, ("loading a policy ran code",)


DAMAGE = {
    "cut short": ("policy.safetensors", lambda data: data[: len(data) // 2]),
    "empty": ("policy.safetensors", lambda data: b""),
    "one bit": ("policy.safetensors", lambda data: data[:-3] + bytes([data[-3] ^ 1]) + data[-2:]),
    "a pickle": ("policy.safetensors", lambda data: pickle.dumps(Bomb())),
    "another model": ("policy.safetensors", lambda data: safetensors.torch.save({"weight": torch.ones(2)})),
    "cut JSON": ("policy.json", lambda data: data[:20]),
    "other JSON": ("policy.json", lambda data: b'{"architectures": []}'),
    "later format": ("policy.json", lambda data: data.replace(b'"format": 1', b'"format": 2')),
    "other design": ("policy.json", lambda data: data.replace(b'"path"', b'"arc"')),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_or_foreign_policy_is_named(tmp_path, damage):
    name, change = DAMAGE[damage]
    folder = shutil.copytree(SAMPLES / "run-format-1", tmp_path / "run")
    (folder / name).write_bytes(change((folder / name).read_bytes()))
    with pytest.raises(ig.InputError, match=name):
        ig.play(ig.example("example1"), folder)
