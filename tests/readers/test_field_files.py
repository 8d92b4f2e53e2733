"""Small files in the forms that interdiction and transport repositories use."""

from pathlib import Path

import pytest
from reader_samples import arcs_of, shortest

from interdiction_gym.errors import InputError
from interdiction_gym.networks.readers import ReadOptions, read_network

FILES = Path(__file__).parent / "files"


def read_file(name, **options):
    return read_network(FILES / name, ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "options", "ends", "length", "arcs", "notice"),
    [
        (
            "gmns_zero_cost.csv",
            {},
            (1, 3),
            10,
            3,
            "'cost' is 0 on every link, so the costs are taken from 'length'",
        ),
        ("gmns_empty_cost.csv", {}, (1, 3), 10, 2, "'cost' is empty on every link, so"),
        ("reverse_cost.csv", {}, (1, 3), 10, 6, None),
        ("direction.csv", {}, (1, 3), 10, 4, "'direction' is read as"),
        ("delay.csv", {}, "st", 1, 3, "pass --block-delay delay"),
        ("interdiction_cost.csv", {}, "st", 1, 3, "pass --block-cost interdiction_cost"),
        ("dimacs_delay.gr", {}, (1, 3), 8, 3, "pass --block-delay delay"),
        ("count_line.txt", {}, (1, 8), 35, 12, "Line 1 (8 12 2) counts the nodes and links"),
        ("two_counts.txt", {}, (1, 4), 10, 4, "Line 1 (4 4) counts the nodes and links"),
        ("source_target_line.csv", {"cost": "3", "skip_lines": 1}, (0, 3), 10, 4, "line 2 is a link"),
        ("matrix_labelled.csv", {}, "AC", 6, 6, None),
        ("matrix3.csv", {"matrix": True}, (0, 2), 6, 6, "numbered from 0"),
        ("matrix3.csv", {"cost": "3"}, (0, 4), 9, 3, "no header"),
        ("nx_default.edgelist", {}, (0, 2), 5.5, 3, "--undirected"),
        ("roads.geojson", {}, (1, 2), 5, 1, None),
        ("tabs_net.tntp", {}, (1, 2), 4, 1, None),
        ("tntp_body.txt", {"cost": "5"}, (1, 3), 10, 3, "no header"),
    ],
)
def test_each_file_gives_its_shortest_path(name, options, ends, length, arcs, notice):
    reading = read_file(name, **options)
    assert (shortest(reading.network, *ends), reading.network.arc_count) == (length, arcs)
    assert notice in " ".join(reading.notices) if notice else reading.notices == ()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("source_target_line.csv", {"cost": "3"}, "Line 1 .* counts or endpoints.*--skip-lines 1"),
        ("matrix3.csv", {}, "square with a zero.*diagonal.*--matrix"),
        ("matrix3.csv", {"cost": "hops"}, "--matrix"),
    ],
)
def test_ambiguous_files_name_the_flag(name, options, message):
    with pytest.raises(InputError, match=message):
        read_file(name, **options)


def test_the_flags_in_the_notices_fill_the_arrays():
    delayed = read_file("delay.csv", block_delay="delay")
    priced = read_file("interdiction_cost.csv", block_cost="interdiction_cost")
    assert (delayed.network.block_delay.tolist(), delayed.notices) == ([2, 1, 1], ())
    assert (priced.network.block_cost.tolist(), priced.notices) == ([100, 1, 1], ())
    assert read_file("delay.csv").network.block_delay is None


def test_dimacs_gives_endpoints_and_delays():
    network = read_file("dimacs_delay.gr", block_delay="delay").network
    assert (network.source, network.target, network.block_delay.tolist()) == (1, 3, [9, 9, 9])


def test_a_direction_of_minus_one_reverses_the_link():
    assert arcs_of(read_file("direction.csv").network) == [(1, 2, 5), (2, 1, 5), (2, 3, 5), (1, 3, 20)]


@pytest.mark.parametrize(
    ("name", "positions"), [("tabs_net.tntp", [[0.5, 1.5], [2.5, 3.5]]), ("roads.geojson", [[0, 0], [1, 1]])]
)
def test_coordinates(name, positions):
    assert read_file(name).network.positions.tolist() == positions
