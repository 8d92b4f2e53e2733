import hashlib
import json
import pickle
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from interdiction_gym.errors import InputError
from interdiction_gym.networks.endpoints import EndpointPool, prepare
from interdiction_gym.networks.generators.families import ba, layered, uniform
from interdiction_gym.networks.generators.spatial import geometric, grid
from interdiction_gym.networks.information import draw_known
from interdiction_gym.networks.instance import Instance, SeparableError
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.setting import Setting


def ring(rng, nodes=12):
    graph = nx.relabel_nodes(nx.cycle_graph(nodes), lambda node: ("stop", node))
    nx.set_edge_attributes(graph, {edge: rng.integers(1, 9) for edge in graph.edges}, "cost")
    return graph


def digraph(network):
    graph = nx.DiGraph()
    for arc in range(network.arc_count):
        graph.add_edge(*network.ends(arc), weight=network.cost[arc], arc=arc)
    return graph


def gaps(network):
    """From each connected pair's distance to half the diameter."""
    lengths = nx.all_pairs_dijkstra_path_length(digraph(network))
    distance = {(one, other): d for one, row in lengths for other, d in row.items() if one != other}
    half = max(distance.values()) / 2
    return {pair: abs(d - half) for pair, d in distance.items()}


def essence(instance):
    network = instance.network
    arrays = network.tail, network.head, network.cost
    return [array.tolist() for array in arrays], instance.source, instance.target, instance.known


def draws(setting, count):
    return [setting.instance("test", 0, index) for index in range(count)]


@pytest.mark.parametrize(
    ("generator", "budget"), [(layered, 10), (uniform, 10), (ba, 8), (grid, 5), (geometric, 5), (ring, 1)]
)
def test_generated_instances_meet_a2_and_know_a_path(generator, budget):
    for instance in draws(Setting(generator, budget=budget), 2):
        graph, ends = digraph(instance.network), (instance.source, instance.target)
        assert nx.edge_connectivity(graph, *ends) > budget
        assert nx.has_path(nx.DiGraph(map(instance.network.ends, instance.known)), *ends)


@pytest.mark.parametrize("generator", [uniform, ba])
def test_generated_endpoints_are_nearest_to_half_the_diameter(generator):
    for instance in draws(Setting(generator), 3):
        gap = gaps(instance.network)
        assert gap[instance.source, instance.target] == min(gap.values())


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_initial_information_is_the_papers_at_any_scale_of_costs(scale):
    rng = np.random.default_rng(1)
    network = layered(rng)
    network = replace(network, cost=network.cost + rng.random(network.arc_count))  # no ties
    graph, expected = digraph(network), set()
    for penalised in np.random.default_rng(2).random((5, network.arc_count)) < 0.5:
        cost = network.cost + 1e4 * penalised
        path = nx.dijkstra_path(graph, 0, network.target, lambda _, __, data, cost=cost: cost[data["arc"]])
        expected |= {graph.edges[edge]["arc"] for edge in pairwise(path)}
    scaled = Instance(replace(network, cost=network.cost * scale), 0, network.target, 0, 1)
    assert set(draw_known(scaled.graph, np.random.default_rng(2))) == expected


def test_penalties_do_not_overflow_on_a_very_long_path():
    chain = Network(range(20_001), np.arange(20_000), np.arange(1, 20_001), np.full(20_000, 9.9))
    assert (
        len(Setting(network=chain, source=0, target=20_000, budget=0).instance("test", 0, 0).known) == 20_000
    )


def test_noise_and_horizon_change_nothing_else():
    one, other = np.random.default_rng(0), np.random.default_rng(0)
    for _ in range(3):
        plain, noisy = Setting(uniform).draw(one), Setting(uniform, noise=0.2, horizon=2).draw(other)
        assert essence(plain) == essence(noisy) and plain.observed_cost is None
    cost, known = noisy.network.cost, list(noisy.known)
    assert (noisy.observed_cost[known] == cost[known]).all()
    ratio = noisy.observed_cost[cost > 0] / cost[cost > 0]
    assert np.quantile(ratio, [0, 0.25, 0.75, 1]) == pytest.approx([0.8, 0.9, 1.1, 1.2], abs=0.02)


def test_a_graphs_own_endpoints_and_information_are_kept():
    network = replace(grid(np.random.default_rng(0), 9), source=0, target=8, known=np.arange(40) < 2)
    assert essence(draws(Setting(lambda rng: network, budget=1), 1)[0])[1:] == (0, 8, (0, 1))
    assert essence(draws(Setting(network=network, budget=1, target="7"), 1)[0])[1:] == (0, 7, (0, 1))


def test_a_hopeless_generator_is_explained_unless_a_cutoff_is_priced():
    small = {"nodes": 4}
    with pytest.raises(SeparableError, match=r"None of 2,000 networks.*largest budget that works is 2"):
        draws(Setting(grid, budget=3, params=small), 1)
    priced, free = Setting(layered, budget=50, cutoff_cost=1e4), Setting(layered, budget=0)
    assert essence(draws(priced, 1)[0]) == essence(draws(free, 1)[0])


@pytest.mark.parametrize("given", [{}, {"source": 15}, {"target": 15}])
@pytest.mark.parametrize("nodes", [49, 121])
def test_endpoints_on_a_fixed_network_vary_among_the_nearest_tenth(nodes, given):
    network = grid(np.random.default_rng(0), nodes)
    gap = gaps(network)
    gap = {
        (s, t): g for (s, t), g in gap.items() if (given.get("source", s), given.get("target", t)) == (s, t)
    }
    instances = draws(Setting(network=network, budget=3, **given), 20)
    pairs = {(instance.source, instance.target) for instance in instances}
    assert len(pairs) > 2 and len({instance.known for instance in instances}) > 15
    assert max(gap[pair] for pair in pairs) <= np.quantile(list(gap.values()), 0.15)


def test_other_pairs_serve_when_the_nearest_all_fail():
    graph = nx.MultiGraph(nx.path_graph(30))
    graph.add_edge(0, 1)
    nx.set_edge_attributes(graph, 1, "cost")
    [instance] = draws(Setting(network=graph, budget=1), 1)
    assert {instance.source, instance.target} == {0, 1}
    with pytest.raises(SeparableError, match=r"no endpoints.*--protect-ends"):
        draws(Setting(network=graph, budget=2), 1)
    with pytest.raises(SeparableError, match="largest budget that works is 0"):
        Setting(network=graph, budget=1, source=0, target=9)


@pytest.mark.parametrize("nodes", [6, 150])
def test_distances_do_not_cross_zones(nodes):
    steps = np.arange(nodes - 1)
    chain = Network(range(nodes), steps, steps + 1, np.ones(nodes - 1), zones=np.arange(nodes) == 3)
    found = set(EndpointPool(chain, None, None, 1).candidates(np.random.default_rng(0), nodes**2))
    assert found == {(s, t) for t in range(nodes) for s in range(t) if not s < 3 < t}


def test_prepare_closes_other_zones():
    network = replace(grid(np.random.default_rng(0), 9), zones=np.isin(range(9), [0, 4, 8]))
    kept = set(digraph(prepare(network, "0", 8)).edges)
    assert kept == {(s, t) for s, t in digraph(network).edges if s not in (4, 8) and t not in (0, 4)}


@pytest.mark.parametrize("hops", [0, 1, 2, 10**9])
def test_prepare_protects_the_arcs_near_the_ends(hops):
    network = grid(np.random.default_rng(0), 49)
    network = replace(network, protected=np.arange(network.arc_count) == 150)
    graph = digraph(network)
    after, before = nx.shortest_path_length(graph, source=0), nx.shortest_path_length(graph, target=48)
    expected = {arc for s, t, arc in graph.edges(data="arc") if after[s] < hops or before[t] < hops}
    assert set(np.flatnonzero(prepare(network, 0, 48, hops).protected)) == expected | {150}


@pytest.mark.parametrize(
    "origin", [{"generator": lambda rng: ring(rng)}, {"network": ring(np.random.default_rng(0))}]
)
def test_a_pickled_setting_draws_the_same_in_any_order(origin):
    setting = Setting(**origin, budget=1)
    copy = pickle.loads(pickle.dumps(setting))
    assert essence(draws(setting, 4)[3]) == essence(copy.instance("test", 0, 3))
    assert essence(copy.instance("train", 0, 3)) != essence(copy.instance("test", 0, 3))


def test_a_description_repeats_the_setting():
    setting = Setting("uniform:nodes=30:p=0.9", budget=np.int64(2), noise=0.2, params={"p": 0.4})
    assert setting.label == "uniform:nodes=30:p=0.4, budget 2, horizon 10, noise 0.2"
    [instance], [again] = draws(setting, 1), draws(Setting(**json.loads(json.dumps(setting.describe()))), 1)
    assert essence(instance) == essence(again) and instance.name == "uniform-test-0-0000"


def test_a_file_is_read_once_and_described_by_its_digest(tmp_path):
    path = tmp_path / "roads.csv"
    path.write_text("tail,head,cost\na,b,1\nb,c,2\na,c,5\n")
    setting, digest = Setting(network=path, budget=1), hashlib.sha256(path.read_bytes()).hexdigest()
    path.unlink()
    assert {"network": "roads.csv", "sha256": digest}.items() <= setting.describe().items()
    assert essence(draws(setting, 1)[0])[1:3] == ("a", "c")


def test_a_city_with_zones_gives_varied_instances(real_networks):
    instances = draws(Setting(network=real_networks / "Anaheim_net.tntp", budget=2), 5)
    assert len({(instance.source, instance.target) for instance in instances}) == 5


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"generator": None}, "exactly one"),
        ({"network": "roads.csv"}, "exactly one"),
        ({"budget": -1}, "budget"),
        ({"horizon": 0}, "horizon"),
        ({"noise": 20}, "noise"),
        ({"cutoff_cost": float("nan")}, "cutoff_cost"),
        ({"protect_ends": -1}, "protect_ends"),
        ({"params": {"node": 3}}, "Did you mean 'nodes'"),
        ({"source": 99}, "not a node"),
        ({"source": 1, "target": "1"}, "both"),
        ({"generator": lambda rng: [(0, 1)]}, "returned list"),
    ],
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        draws(Setting(**{"generator": uniform} | settings), 1)
