"""Each rule for columns, in every form that has columns."""

import io
import json
import pickle
import warnings

import networkx as nx
import numpy as np
import pytest
from reader_samples import arcs_of, read, tntp, workbook

from interdiction_gym.errors import InputError
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import ReadOptions, load_network

ENDS = [(1, 2), (3, 2)]


def as_graph(records):
    graph = nx.DiGraph()
    for record in records:
        attributes = {name: value for name, value in record.items() if value is not None}
        graph.add_edge(attributes.pop("from"), attributes.pop("to"), **attributes)
    return graph


def as_rows(records):
    return [list(records[0]), *(list(record.values()) for record in records)]


def as_csv(records):
    rows = (",".join("" if cell is None else str(cell) for cell in row) for row in as_rows(records))
    return io.StringIO("\n".join(rows))


def as_geojson(records):
    features = [{"type": "Feature", "properties": record, "geometry": None} for record in records]
    return io.StringIO(json.dumps({"type": "FeatureCollection", "features": features}))


def written(generate):
    return lambda records: io.StringIO("\n".join(generate(as_graph(records))))


TABLES = {
    "csv": as_csv,
    "xlsx": lambda records: io.BytesIO(workbook(links=as_rows(records))),
    "geojson": as_geojson,
    "frame": lambda records: pytest.importorskip("pandas").DataFrame(records),
    "records": list,
}
GRAPHS = {
    "networkx": as_graph,
    "graphml": written(nx.generate_graphml),
    "gml": written(nx.generate_gml),
    "edge list": written(nx.generate_edgelist),
    "node-link": lambda records: io.StringIO(json.dumps(nx.node_link_data(as_graph(records), edges="edges"))),
}


def load(form, columns, ends=ENDS, **options):
    """The network and the notices that name a column, as one text."""
    records = [
        {"from": tail, "to": head} | {name: values[link] for name, values in columns.items()}
        for link, (tail, head) in enumerate(ends)
    ]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = load_network((TABLES | GRAPHS)[form](records), ReadOptions(**options))
    return network, " ".join(str(each.message) for each in caught if "column" in str(each.message))


every_form = pytest.mark.parametrize("form", TABLES | GRAPHS)
every_table = pytest.mark.parametrize("form", TABLES)
every_graph = pytest.mark.parametrize("form", GRAPHS)


@every_form
@pytest.mark.parametrize("vacant", [[0, 0.0], [0, None]])
def test_a_vacant_cost_never_wins_over_a_usable_one(form, vacant):
    network, notices = load(form, {"cost": vacant, "time": ["noon", "dusk"], "length": [5, 7]})
    assert network.cost.tolist() == [5, 7] and "'cost' is 0" in notices and "from 'length'" in notices
    with pytest.raises(InputError, match=r"'cost' is 0.*could be (time or length|length or time)"):
        load(form, {"cost": vacant, "time": [1, 2], "length": [5, 7]})


@every_form
def test_zero_costs_are_kept_if_asked_for_or_alone(form):
    network, notices = load(form, {"cost": [0, 0], "length": [5, 7]}, cost="cost")
    assert (network.cost.tolist(), notices) == ([0, 0], "")
    assert "every path costs 0" in load(form, {"cost": [0, 0]})[1]
    assert load(form, {"cost": [0, 3], "length": [5, 7]})[0].cost.tolist() == [0, 3]


@every_table
def test_an_empty_cost_alone_is_refused_with_advice_that_works(form):
    with pytest.raises(InputError, match=r"'cost' is empty on every link.*--cost hops"):
        load(form, {"cost": [None, None]})
    assert load(form, {"cost": [None, None]}, cost="hops")[0].cost.tolist() == [1, 1]


def test_tntp_falls_back_from_zero_times_to_lengths(tmp_path):
    reading = read(tmp_path, tntp([(1, 2, 0), (2, 3, 0)]))
    assert (reading.cost_column, reading.network.cost.tolist()) == ("length", [5, 5])


@every_form
@pytest.mark.parametrize(
    ("column", "option"),
    [
        *((name, "block_delay") for name in ("delay", "Penalty", "interdiction_delay", "interdicted_cost")),
        *((name, "block_cost") for name in ("interdiction_cost", "AttackCost", "removal_cost", "resource")),
        *((name, "observed_cost") for name in ("observed_cost", "perceived_cost")),
    ],
)
def test_a_column_that_would_change_the_game_is_named_until_it_is_used(form, column, option):
    columns = {"cost": [5, 7], column: [2, 3]}
    network, notices = load(form, columns)
    assert getattr(network, option) is None
    assert notices.count("is not used") == 1 and f"--{option.replace('_', '-')} {column}." in notices
    network, notices = load(form, columns, **{option: column})
    assert (getattr(network, option).tolist(), notices) == ([2, 3], "")
    assert load(form, columns, ignore_columns=column)[1] == ""


@every_form
def test_only_block_delay_and_block_cost_are_used_unasked(form):
    columns = {"cost": [5, 7], "block_delay": [None, 2.5], "block_cost": [4, None], "seen": [None, 6]}
    network, notices = load(form, columns, undirected=True, observed_cost="seen")
    np.testing.assert_array_equal(network.block_delay, [np.nan, np.nan, 2.5, 2.5])
    assert (network.block_cost.tolist(), network.block_cost.dtype) == ([4, 4, 1, 1], np.int64)
    assert (network.observed_cost.tolist(), notices) == ([5, 5, 6, 6], "")


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("block_delay", -1, "delay of at least 0"),
        ("block_delay", "long", "not a number.*--block-delay"),
        *(("block_cost", value, "whole number from 1 to") for value in (0, 1.5, "inf", 10**30)),
        ("observed_cost", -2, "finite cost"),
    ],
)
def test_values_out_of_range_name_their_line(column, value, message):
    with pytest.raises(InputError, match=f"Line 3 has {column}.*{message}"):
        load("csv", {"cost": [5, 7], column: [1, value]}, **{column: column})


@every_form
def test_upper_costs_are_used_unasked_only_by_that_name(form):
    network, notices = load(form, {"cost": [5, 7], "upper_cost": [None, 7.5]}, undirected=True)
    np.testing.assert_array_equal(network.upper_cost, [np.nan, np.nan, 7.5, 7.5])
    assert notices == ""
    columns = {"cost": [5, 7], "max_cost": [5, 9]}
    network, notices = load(form, columns)
    assert network.upper_cost is None and "--upper-cost max_cost." in notices
    assert load(form, columns, upper_cost="max_cost")[0].upper_cost.tolist() == [5, 9]


def test_an_upper_cost_that_cannot_hold_names_its_line():
    for value in (6.5, "inf"):
        with pytest.raises(InputError, match=r"Line 3 has upper_cost .* no less than the arc's cost"):
            load("csv", {"cost": [5, 7], "upper_cost": [5, value]})
    _, notices = load("csv", {"cost": [5, 7], "upper_cost": [6, 8], "known": [1, 0]})
    assert "only for known arcs" in notices and "Line 3" in notices


def test_a_network_checks_freezes_and_keeps_the_arrays():
    arrays = {"block_delay": [np.nan, 2], "block_cost": [1, 3], "observed_cost": [4, 5]}
    network = Network("ab", [0, 1], [1, 0], [1, 1], **arrays)
    kept = pickle.loads(pickle.dumps(network.with_arcs(np.array([False, True]))))
    for name, values in arrays.items():
        assert getattr(kept, name).tolist() == values[1:] and not getattr(kept, name).flags.writeable
        for bad in ([-1, 1], [np.inf, 1], [1], *([[1.5, 1], [0, 1]] if name == "block_cost" else [])):
            with pytest.raises(InputError, match=name):
                Network("ab", [0, 1], [1, 0], [1, 1], **{name: bad})


@every_table
@pytest.mark.parametrize(
    ("columns", "options", "arcs"),
    [
        ({"cost": [5, -1], "reverse_cost": [6, 8]}, {}, [(1, 2, 5), (2, 1, 6), (2, 3, 8)]),
        ({"cost": [5, 7], "REVERSE_CO": [-6, None]}, {}, [(1, 2, 5), (3, 2, 7)]),
        ({"cost": [5, "\u22121"], "reverse_cost": ["\u22121", 8]}, {}, [(1, 2, 5), (2, 3, 8)]),
        ({"cost": [5, 7], "direction": [0, -1]}, {}, [(1, 2, 5), (2, 1, 5), (2, 3, 7)]),
        ({"cost": [5, 7], "dir_flag": [0, -1]}, {"direction": "dir_flag"}, [(1, 2, 5), (2, 1, 5), (2, 3, 7)]),
        (
            {"cost": [5, 7], "oneway": ["no", "yes"]},
            {"direction": "oneway"},
            [(1, 2, 5), (2, 1, 5), (3, 2, 7)],
        ),
        ({"cost": [5, 7], "two_way": [0, 1]}, {"direction": "two_way"}, [(1, 2, 5), (3, 2, 7), (2, 3, 7)]),
        ({"cost": [5, 7], "direction": [0, -1]}, {"ignore_columns": "direction"}, [(1, 2, 5), (3, 2, 7)]),
        ({"cost": [5, 7], "directed": [1, 1], "dir_flag": [-1, 0]}, {}, [(1, 2, 5), (3, 2, 7)]),
        (
            {"cost": [5, -1], "reverse_cost": [-1, 8], "length": [2, 3]},
            {"cost": "length"},
            [(1, 2, 2), (2, 3, 3)],
        ),
        (
            {"direction": [0, -1], "time_ab": [5, None], "time_ba": [6, 8]},
            {"cost": "time_ab"},
            [(1, 2, 5), (2, 1, 6), (2, 3, 8)],
        ),
        (
            {"cost": [1, 1], "reverse_cost": [1, -1], "cost_s": [5, 7], "reverse_cost_s": [6, -7]},
            {"cost": "cost_s"},
            [(1, 2, 5), (2, 1, 6), (3, 2, 7)],
        ),
    ],
)
def test_a_table_says_which_ways_its_links_run(form, columns, options, arcs):
    network, notices = load(form, columns, **options)
    assert arcs_of(network) == arcs and "not used" not in notices


@every_graph
@pytest.mark.parametrize(("column", "values"), [("reverse_cost", [5, -1]), ("direction", [0, 1])])
def test_a_graph_keeps_its_edges_until_a_flag_says_otherwise(form, column, values):
    columns = {"cost": [5, 7], column: values}
    network, notices = load(form, columns)
    assert network.arc_count == 2 and f"--{column.replace('_', '-')} {column}." in notices
    assert arcs_of(load(form, columns, **{column: column})[0]) == [(1, 2, 5), (2, 1, 5), (3, 2, 7)]


@every_form
@pytest.mark.parametrize(
    ("column", "values", "ends", "named"),
    [
        ("dir_flag", [1, 0], ENDS, True),
        ("dir_flag", [1, 1], ENDS, False),
        ("direction", ["N", "S"], ENDS, True),
        ("direction", [0, 1], [(1, 2), (2, 1)], True),
        ("oneway", [0, 1], ENDS, True),
        ("oneway", [0, 0], [(1, 2), (2, 1)], False),
        ("type", ["road", "rail"], ENDS, False),
    ],
)
def test_a_doubtful_direction_is_named_if_it_would_change_the_arcs(form, column, values, ends, named):
    network, notices = load(form, {"cost": [5, 7], column: values}, ends)
    assert (network.arc_count, f"--direction {column}" in notices) == (2, named)


def test_a_reverse_cost_that_the_directions_overrule_is_named():
    network, notices = load("csv", {"cost": [5, 7], "directed": [1, 1], "reverse_cost": [5, 7]})
    assert network.arc_count == 2 and "'reverse_cost' is not used, since 'directed'" in notices


def test_a_column_of_nodes_is_no_delay():
    with pytest.raises(InputError, match="--block-delay names 'to', a column of nodes"):
        load("csv", {"cost": [5, 7]}, block_delay="2")


def test_bad_directions_are_refused():
    with pytest.raises(InputError, match="Line 2 has heading 'N', which is no direction"):
        load("csv", {"cost": [5, 7], "heading": ["N", 1]}, direction="heading")
    with pytest.raises(InputError, match="Line 2 has no reverse_cost"):
        load("csv", {"cost": [5, 7], "direction": [0, 1], "reverse_cost": [None, 1]})
    with pytest.raises(InputError, match="Give one of them"):
        ReadOptions(undirected=True, direction="dir")
