import networkx as nx
import numpy as np
import pytest
from reader_samples import shortest

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import ReadOptions, read_network


def test_shortest_paths_match_the_recorded_values(real_networks, real_network_values):
    for case in real_network_values:
        flags = dict(zip((flag[2:] for flag in case["flags"][::2]), case["flags"][1::2], strict=True))
        reading = read_network(real_networks / case["file"], ReadOptions(**flags))
        value = shortest(reading.network, case["source"], case["target"])
        assert value == pytest.approx(case["value_by_budget"][0], rel=1e-12), case["file"]
        assert reading.notices == (), case["file"]


def test_munich_has_an_empty_time_and_closed_links(real_networks):
    path = real_networks / "munich_net.tntp"
    with pytest.raises(InputError, match=r"Line 1418 has no free_flow_time.*--drop-empty"):
        read_network(path)
    empty, closed = read_network(path, ReadOptions(drop_empty=True)).notices
    assert "1 link with an empty value" in empty and "as closed" in closed


@pytest.mark.parametrize(
    "name", ["ChicagoSketch_net.tntp", "SiouxFalls_net.tntp", "arlington/link.csv", "germany50.gml"]
)
def test_every_node_gets_its_coordinates(real_networks, name):
    assert np.isfinite(read_network(real_networks / name).network.positions).all()


def test_graphml_agrees_with_networkx(real_networks):
    path = real_networks / "piedmont_osmnx.graphml"
    network = read_network(path).network
    expected = [
        (int(a), int(b), float(length)) for a, b, length in nx.read_graphml(path).edges(data="length")
    ]
    assert sorted((*network.ends(arc), cost) for arc, cost in enumerate(network.cost)) == sorted(expected)


def test_columns_are_listed_when_none_is_recognised(real_networks):
    with pytest.raises(InputError, match="LINK, A, B, a0"):
        read_network(real_networks / "SiouxFalls_net.csv")


@pytest.mark.parametrize("side", [10, 20, 30])
def test_the_grids_give_their_endpoints_and_delays(real_networks, side):
    path = real_networks / f"Grid{side}x{side}_100-100_0.txt"
    rows = np.array([line.split()[1:] for line in path.read_text().splitlines() if line[:1] == "a"], float)
    network = read_network(path, ReadOptions(block_delay="delay")).network
    assert (network.source, network.target) == (0, side * side + 1)
    assert (network.cost.tolist(), network.block_delay.tolist()) == (rows[:, 2].tolist(), rows[:, 3].tolist())
