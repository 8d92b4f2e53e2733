import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from enumeration import CASES

import interdiction_gym as ig
from interdiction_gym import errors

TRIANGLE = "tail,head,cost\na,b,1\nb,c,1\na,c,5\nd,a,1\n"
PLUG_INS = """
import networkx as nx

def ring(rng, nodes=8):
    graph = nx.cycle_graph(nodes)
    nx.set_edge_attributes(graph, {edge: rng.integers(1, 9) for edge in graph.edges}, "cost")
    return graph

def not_a_graph(rng):
    return [(0, 1)]

def last(turn, count=2):
    return turn.cheapest_paths(count)[-1]

def stubborn(turn):
    return [0, 1, 2]

def lazy(position):
    return []

def crashing(turn):
    raise KeyError("mine")
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "triangle.csv").write_text(TRIANGLE)
    (tmp_path / "negative.csv").write_text(TRIANGLE.replace("5", "-5"))
    (tmp_path / "nan.csv").write_text(TRIANGLE.replace("5", "nan"))
    (tmp_path / "mine.py").write_text(PLUG_INS)


def test_play_prints_the_stored_rounds(interdict):
    case = CASES[30]
    Path("game.json").write_text(json.dumps(case["instance"]))
    done = interdict("play game.json --evader algorithm1 --tie-rule semi-oracle --solver cpsat --json")
    expected = case["expected"]["semi-oracle"]["algorithm1"]
    assert done.status == 0 and {key: done.json[key] for key in expected} == expected


def test_parameters_are_set_after_a_name(interdict):
    line = "play example1:M=50 --tie-rule semi-oracle --json --evader"
    assert interdict(line, "algorithm1").json["loss"] == 8
    assert interdict(line, "algorithm1:alpha=0.05:q=2").json["loss"] == 53


def test_play_names_nodes_and_saves_a_picture(interdict):
    done = interdict(
        "play --network triangle.csv --source a --target c --budget 1 --horizon 2 --save game.svg"
    )
    assert "a -> c" in done.out and "'cost'" in done.err and "<svg" in Path("game.svg").read_text()


def test_generated_files_are_the_instances_that_evaluate_draws(interdict):
    flags = "--generator ba:nodes=20 --budget 2 --horizon 4 --noise 0.2 --count 11 --seed 3"
    assert interdict(f"generate {flags} --out games").status == 0
    drawn, stored = (
        interdict(f"evaluate {what} --evaders disjoint,algorithm1:q=1 --json").json
        for what in (flags, "--instances games")
    )
    assert drawn["instances"] == stored["instances"] and drawn["losses"] == stored["losses"]
    assert list(drawn["losses"]) == ["disjoint", "algorithm1:q=1"]
    assert interdict(f"generate {flags} --out games").status == 2


@pytest.mark.parametrize("place", ["mine.py", "mine"])
def test_users_code_is_named_on_the_command_line_and_reaches_workers(interdict, place):
    line = f"evaluate --generator {place}:ring:nodes=6 --budget 1 --count 3 --json"
    line += f" --evaders {place}:last:count=2"
    alone = interdict(f"{line} --interdictors {place}:lazy")
    assert alone.status == 0
    assert interdict(f"{line} --interdictors {place}:lazy --jobs 2").json["losses"] == alone.json["losses"]


def test_a_trained_folder_is_an_evaders_name(interdict):
    game = "--network triangle.csv --source a --target c --budget 1 --horizon 3"
    assert interdict(f"train {game} --steps 40 --seed 1 --out runs/mine --json").json["out"] == "runs/mine"
    assert (
        len(interdict(f"evaluate {game} --count 2 --evaders runs/mine --json").json["losses"]["runs/mine"])
        == 2
    )


def test_a_failed_game_is_visible_and_keeps_the_other_results(interdict):
    done = interdict("evaluate --suite smoke-v1 --evaders greedy,mine.py:crashing --json")
    assert done.status == 1 and "KeyError" in done.err
    assert (
        set(done.json["losses"]["mine.py:crashing"]) == {None} and None not in done.json["losses"]["greedy"]
    )


def test_list_shows_every_promised_name(interdict):
    listed = interdict("list --json").json
    assert list(listed["evaders"])[:9] == [
        "greedy",
        "random",
        "algorithm1",
        "disjoint",
        "rollout",
        "beam",
        "exact",
        "pretrained",
        "guided",
    ]
    assert all(
        text and "Cannot" not in text
        for kind in ("generators", "interdictors")
        for text in list(listed[kind].values())[:3]
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("vital negative.csv --source a --target c --budget 0", "negative"),
        ("vital nan.csv --source a --target c --budget 0", "4"),
        ("vital triangle.csv --source aa --target c --budget 0", "Did you mean 'a'"),
        ("vital triangle.csv --source a --target a --budget 0", "two different"),
        ("vital triangle.csv --source a --target d --budget 0", "No path"),
        ("vital triangle.csv --source a --target c --budget -1", "budget"),
        ("vital missing.csv --source a --target c --budget 1", "missing.csv"),
        ("play --network triangle.csv --source a --target c --budget 2", "largest budget that works is 1"),
        ("play example1 --evader gredy", "Did you mean 'greedy'"),
        ("play exampel1", "Did you mean 'example1'"),
        ("play example1 --evader beam:widht=2", "Did you mean 'width'"),
        ("play example1 --evader runs/none", "no folder"),
        ("play example1 --evader mine.py:stubborn", "blocked"),
        ("play example3 --evader mine.py:stubborn", "ends at"),
        ("play example1 --budget 3", "--budget does not apply"),
        ("play example1 --solver gurobi", "Unknown solver"),
        ("play", "Say what to play"),
        ("evaluate --generator mine.py:not_a_graph", "networkx graph"),
        ("evaluate --suite smoke-v1 --evaders mine.py:stubborn", "IllegalMoveError"),
        ("evaluate --suite smoke", "Did you mean 'smoke-v1'"),
        ("evaluate --suite smoke-v1 --generator ba", "exactly one"),
        ("evaluate --suite smoke-v1 --out results.xlsx", ".json or .csv"),
        ("evaluate --instances .", "no .json"),
        ("train --generator layered --budget five --out run", "whole number"),
        ("train --config triangle.csv --out run", "not TOML"),
        ("inspect triangle.csv --source a", "both endpoints"),
    ],
)
def test_bad_input_exits_with_status_2_and_a_message(interdict, line, words):
    done = interdict(line)
    assert done.status == 2 and words in done.err and "Traceback" not in done.err


@pytest.mark.parametrize(
    "line", ["train --generator layered --out run", "play example1 --evader pretrained-v1"]
)
def test_learning_without_the_extra_says_how_to_install_it(interdict, monkeypatch, line):
    monkeypatch.setattr(errors, "find_spec", lambda name: None)
    done = interdict(line)
    assert done.status == 2 and 'pip install ".[train]"' in done.err


def test_importing_and_asking_for_help_load_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "interdiction_gym", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "reproduce" in done.stdout and "typer" in loaded
    assert not loaded & {"torch", "ortools", "numba", "matplotlib", "rich.markdown"}


def test_inspect_gives_the_cut_that_networkx_gives(interdict, real_networks):
    file = real_networks / "SiouxFalls_net.tntp"
    network = ig.load_network(file)
    graph = nx.DiGraph(map(network.ends, range(network.arc_count)))
    facts = interdict("inspect --source 10 --target 20 --json", file).json
    assert (facts["nodes"], facts["arcs"], facts["cost_column"]) == (24, 76, "free_flow_time")
    assert facts["largest_budget"] + 1 == facts["minimum_cut"] == nx.edge_connectivity(graph, 10, 20)
    assert interdict("inspect --source 10 --target 20 --protect-ends 1 --json", file).json["minimum_cut"] > 4


@pytest.mark.parametrize("solver", ["auto", "cpsat"])
def test_vital_gives_every_expected_value_on_the_real_networks(
    interdict, real_networks, real_network_values, solver
):
    for case in real_network_values:
        for budget, value in enumerate(case["value_by_budget"]):
            line = "vital --source {source} --target {target} --json".format(**case) + f" --budget {budget}"
            found = interdict(line, "--solver", solver, real_networks / case["file"], *case["flags"]).json
            assert found["optimal"] and len(found["blocked"]) == budget
            assert found["value"] == (value and pytest.approx(value, rel=1e-9)), (case["file"], budget)
