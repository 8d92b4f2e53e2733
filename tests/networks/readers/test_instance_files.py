import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reader_samples import arcs_of

from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.networks.instance import Instance, SeparableError
from interdiction_gym.networks.instance_file import (
    instance_from_dict,
    instance_to_dict,
    load_instance,
    save_instance,
)
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.readers import read_network
from interdiction_gym.networks.readers.formats import instance_json

# Users keep files like this one, so it never changes. A new format gets a sample of its own.
SAMPLE = Path(__file__).parents[2] / "samples" / "instance-format-1.json"
TEXT = SAMPLE.read_text()


def test_the_frozen_sample_reads_as_it_always_has():
    instance = load_instance(SAMPLE)
    network = instance.network
    assert (instance.name, instance.source, instance.target) == ("instance-format-1", "depot", 4)
    assert (instance.budget, instance.horizon, instance.cutoff_cost, instance.known) == (1, 3, 100, (1, 3))
    assert network.nodes == ("depot", 2, "Zürich", 4, "island")
    assert (network.tail.tolist(), network.head.tolist()) == ([1, 0, 0, 2, 0, 1], [3, 1, 2, 3, 1, 1])
    assert network.cost.tolist() == [0.1, 2, 0, 7.5, 3, 1]
    assert instance.observed_cost.tolist() == [0.11, 2, 0, 7.5, 2.5, 1.2]
    assert np.flatnonzero(network.protected).tolist() == [2, 3]
    np.testing.assert_array_equal(network.positions[:3], [[0, 0], [1, 0.5], [np.nan, np.nan]])


def test_saving_gives_the_sample_again_and_overwrites_only_if_told(tmp_path):
    instance, path = load_instance(SAMPLE), tmp_path / "game.json"
    path.write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        save_instance(instance, path)
    save_instance(instance, path, overwrite=True)
    assert path.read_text() == TEXT


def test_an_instance_reads_as_its_network():
    reading = read_network(SAMPLE)
    assert arcs_of(reading.network) == arcs_of(load_instance(SAMPLE).network)
    assert (reading.format, reading.network.source, reading.network.known.sum()) == ("instance", "depot", 2)


def test_an_arc_without_an_observed_cost_is_seen_at_its_cost():
    data = json.loads(TEXT.replace(', "observed_cost": 0.11', ""))
    assert instance_from_dict(data).observed_cost[0] == 0.1


nodes = st.integers() | st.text(max_size=3) | st.tuples(st.integers(0, 1)) | st.sampled_from(["(0,)", 0.5])
arcs = st.tuples(st.integers(0, 3), st.integers(0, 3), st.floats(0, 1e20), st.booleans())


@pytest.mark.filterwarnings("ignore::interdiction_gym.errors.InputWarning")
@given(st.lists(nodes, min_size=4, max_size=4, unique=True), st.lists(arcs, max_size=6), st.booleans())
def test_any_instance_survives_saving(names, rows, noisy):
    tail, head, cost, protected = map(np.array, zip(*rows, (1, 0, 1.0, True), strict=True))
    network = Network(names, tail, head, cost, protected)
    before = Instance(network, names[1], names[0], 1, 2, (0,), cost * 1.1 if noisy else None)
    after = instance_from_dict(json.loads(json.dumps(instance_to_dict(before))))
    for field in ("tail", "head", "cost", "protected"):
        np.testing.assert_array_equal(getattr(after.network, field), getattr(network, field))
    np.testing.assert_array_equal(after.observed_ticks, before.observed_ticks)
    assert (after.known, after.graph.source, after.graph.target) == ((0,), 1, 0)
    for old, new in zip(names, after.network.nodes, strict=True):
        assert new == old if isinstance(old, int | str) and old != "" else isinstance(new, str)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"horizon"', '"horizen"', "unknown key 'horizen'. Did you mean 'horizon'"),
        ('"known"', '"knwon"', r"arcs\[1\] has the unknown key 'knwon'"),
        ('"budget": 1,', '"budget": 1, "budget": 2,', "'budget' appears twice"),
        ('"budget": 1,', "", "lacks the key 'budget'"),
        ('"budget": 1', '"budget": true', "'budget' must be a whole number, not True"),
        ('"budget": 1', '"budget": 1.5', "whole number"),
        ('"budget": 1', '"budget": 1001', "budget must be .* to 1,000"),
        ('"cost": 2', '"cost": "2"', r"arcs\[1\]: 'cost' must be a finite number"),
        ('"cost": 2', '"cost": Infinity', "finite"),
        ('"cost": 2', '"cost": null', "finite"),
        ('"known": true', '"known": 1', "true or false"),
        ('"known": true', '"known": True', "Line 10.*lower case"),
        ('"tail": 2', '"tail": [2]', "an integer or a non-empty string"),
        ('"tail": 2', '"tail": ""', "non-empty"),
        ('"source": "depot"', '"source": "deport"', "Did you mean 'depot'"),
        ('"format": 1,', '"format": 4, "rules": 3,', "Upgrade"),
        ('"id": 4', '"id": 2', "again"),
        ("1.2}", "1.2},", "comma"),
    ],
)
def test_slips_are_named(tmp_path, old, new, message):
    (tmp_path / "game.json").write_text(TEXT.replace(old, new, 1))
    with pytest.raises(InputError, match=f"game.json: .*{message}"):
        load_instance(tmp_path / "game.json")


def test_a_separable_instance_keeps_its_error_class(tmp_path):
    (tmp_path / "game.json").write_text(TEXT.replace('"target": 4', '"target": "island"'))
    with pytest.raises(SeparableError, match=r"game\.json"):
        load_instance(tmp_path / "game.json")


def test_a_node_written_as_both_number_and_string_is_warned_of():
    with pytest.warns(InputWarning, match="2 and '2'"):
        instance_from_dict(json.loads(TEXT.replace('"tail": 2', '"tail": "2"', 1)))


def test_encodings(tmp_path):
    text, path = TEXT.replace("\\u00fc", "ü"), tmp_path / "game.json.gz"
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le"):
        path.write_bytes(gzip.compress(text.encode(encoding)))
        instance = load_instance(path)
        assert (instance.name, instance.network.nodes[2]) == ("game", "Zürich")
    path.write_bytes(text.encode("cp1252"))
    with pytest.raises(InputError, match=r"Line 11.*UTF-8"):
        load_instance(path)


def test_the_manual_has_a_valid_example_and_every_key():
    page = (Path(__file__).parents[3] / "docs" / "network-files.md").read_text()
    section = page.partition("## Instance files")[2]
    assert instance_from_dict(json.loads(re.search("```json(.*?)```", section, re.DOTALL)[1])).horizon == 3
    declared = {key for name, keys in vars(instance_json).items() if name.endswith("_KEYS") for key in keys}
    assert "detection" in declared and declared <= set(re.findall(r'[`".](\w+)(?=[`"])', section))
