import re

import networkx as nx
import numpy as np
import pytest

from interdiction_gym.errors import InputError
from interdiction_gym.networks.generators.families import ba, layered, uniform
from interdiction_gym.networks.generators.spatial import geometric, grid
from interdiction_gym.networks.generators.three_sat import three_sat
from interdiction_gym.networks.setting import Setting


def sample(generator, count, **params):
    rng = np.random.default_rng(0)
    return [generator(rng, **params) for _ in range(count)]


def arcs(network):
    return list(zip(network.tail.tolist(), network.head.tolist(), strict=True))


def test_layered_graphs_follow_the_papers_text():
    widths, pairs, present, costs = set(), np.zeros(10), np.zeros(10), {d: [] for d in range(1, 10)}
    for network in sample(layered, 300):
        layer, last = network.positions[:, 0].astype(int), len(network.nodes) - 1
        width = np.bincount(layer)
        assert (len(width), width[0], width[-1], network.source, network.target) == (10, 1, 1, 0, last)
        widths |= set(width[1:-1])
        certain = {(0, v) for v in np.flatnonzero(layer == 1)} | {
            (v, last) for v in np.flatnonzero(layer == 8)
        }
        assert certain <= set(arcs(network))
        advance = layer[network.head] - layer[network.tail]
        assert advance.min() == 1
        present += np.bincount(advance, minlength=10)
        for d in costs:
            pairs[d] += width[d:] @ width[:-d]
            costs[d] += network.cost[advance == d].tolist()
        pairs[1] -= len(certain)
        present[1] -= len(certain)
    assert widths == {4, 5, 6}
    assert present[1:8] / pairs[1:8] == pytest.approx(0.5 / np.arange(1, 8), rel=0.08)
    for d in (1, 2, 3):
        assert set(costs[d]) == set(range(100 * d + 1))


def test_uniform_graphs_follow_the_papers_text():
    networks = sample(uniform, 20)
    assert np.mean([network.arc_count for network in networks]) == pytest.approx(50 * 49 / 2, rel=0.02)
    assert set(np.concatenate([network.cost for network in networks])) == set(range(101))
    directed = set(arcs(networks[0]))
    assert all(tail != head for tail, head in directed)
    assert np.mean([(head, tail) in directed for tail, head in directed]) == pytest.approx(0.5, abs=0.06)


def test_ba_graphs_have_the_degrees_of_networkxs():
    networks = sample(ba, 200)
    ours = np.mean([np.bincount(network.tail) for network in networks], axis=0)
    graphs = [nx.barabasi_albert_graph(50, 5, seed, nx.complete_graph(5)) for seed in range(200)]
    theirs = np.mean([[graph.degree[node] for node in range(50)] for graph in graphs], axis=0)
    assert ours == pytest.approx(theirs, rel=0.12)
    cost = dict(zip(arcs(networks[0]), networks[0].cost, strict=True))
    assert len(cost) == 2 * (10 + 45 * 5)
    assert np.mean([cost[tail, head] == cost[head, tail] for tail, head in cost]) < 0.05


@pytest.mark.parametrize("nodes", [4, 5, 49, 50, 200])
def test_a_grid_links_the_nodes_a_kings_move_apart(nodes):
    [network] = sample(grid, 1, nodes=nodes)
    steps = abs(network.positions[:, None] - network.positions).max(axis=2)
    assert len(network.nodes) == nodes
    assert arcs(network) == [tuple(pair) for pair in np.argwhere(steps == 1)]


def test_a_grid_scales_to_400_000_arcs():
    instance = Setting(grid, params={"nodes": 51_000}).instance("test", 0, 0)
    assert instance.network.arc_count > 400_000 and instance.known


def test_a_geometric_graph_links_nearest_neighbours_both_ways():
    [network] = sample(geometric, 1, nodes=200)
    distance = np.linalg.norm(network.positions[:, None] - network.positions, axis=2)
    near = {(node, other) for node in range(200) for other in np.argsort(distance[node])[1:9]}
    assert arcs(network) == sorted(near | {(other, node) for node, other in near})


@pytest.mark.parametrize(
    ("generator", "params"),
    [
        (layered, {"layers": 2}),
        (layered, {"max_width": 3}),
        (layered, {"layers": 10**6}),
        (layered, {"p": 1.5}),
        (uniform, {"nodes": 10**6}),
        (uniform, {"p": "half"}),
        (ba, {"core": 4}),
        (ba, {"nodes": 10**9}),
        (grid, {"nodes": 20.5}),
        (geometric, {"nodes": 8}),
    ],
)
def test_bad_parameters_are_named(generator, params):
    with pytest.raises(InputError, match=next(iter(params))):
        sample(generator, 1, **params)


@pytest.mark.parametrize(
    ("generator", "names"),
    [
        (layered, ["layers", "min_width", "max_width"]),
        (ba, ["links", "core", "nodes"]),
        (geometric, ["neighbours", "nodes"]),
        (uniform, ["nodes"]),
        (grid, ["nodes"]),
        (three_sat, ["variables", "clauses"]),
    ],
)
def test_every_size_has_a_range_that_exists_even_when_the_others_are_largest(generator, names):
    params = dict.fromkeys(names, 10**9)
    for name in names:
        with pytest.raises(InputError, match=f"^{name} ") as refusal:
            sample(generator, 1, **params)
        span = re.search(r"from ([\d,]+) to ([\d,]+), not", str(refusal.value))
        least, most = (int(number.replace(",", "")) for number in span.groups())
        assert least <= most < 10**9
        params[name] = most


def test_a_uniform_graph_with_too_many_arcs_names_its_parameters():
    with pytest.raises(InputError, match="nodes=2000 and p=1 gave 3,998,000 arcs"):
        sample(uniform, 1, nodes=2000, p=1)
