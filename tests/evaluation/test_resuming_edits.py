"""A resumed job never mixes the results of two versions of a user's code or data."""

import importlib
import sys
from pathlib import Path

import pytest

import interdiction_gym as ig

MINE = """
import networkx as nx
import beside

RANK = 1
COUNTS = [3]
calls, cache = 0, {}

def chosen(paths):
    global calls
    calls += 1
    cache[calls] = paths
    return paths[:RANK][-1]

def evader(turn):
    return chosen(turn.cheapest_paths(COUNTS[0]))

class Blocker:
    def __call__(self, position):
        return position.blockable[:beside.COUNT]

def ring(rng):
    graph = nx.cycle_graph(8)
    nx.set_edge_attributes(graph, {edge: rng.integers(1, 9) for edge in graph.edges}, "cost")
    return graph
"""
ROADS = "tail,head,cost\na,b,1\nb,c,1\na,c,5\n"


def stop(done, _):
    raise KeyboardInterrupt


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))
    for module in [
        each for each in sys.modules if each == "beside" or each.startswith("_interdiction_file_")
    ]:
        del sys.modules[module]  # as in a new process
    importlib.invalidate_caches()


@pytest.fixture(autouse=True)
def files(interdict, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, text in {"mine.py": MINE, "beside.py": "COUNT = 1", "roads.csv": ROADS}.items():
        Path(name).write_text(text)
    edit("mine.py", "", "")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (("mine.py", "RANK = 1", "RANK = 2"), "evader mine.py:evader"),
        (("mine.py", "[-1]", "[0]"), "evader mine.py:evader"),
        (("mine.py", "[3]", "[4]"), "evader mine.py:evader"),
        (("beside.py", "1", "0"), "interdictor mine.py:Blocker"),
        (("mine.py", "(1, 9)", "(1, 8)"), "generator"),
        (("mine.py", "RANK = 1", "# A remark.\nRANK = 1\n\ndef unused(): pass"), None),
    ],
)
def test_an_evaluation_refuses_edited_code(interdict, change, named):
    with pytest.raises(KeyboardInterrupt):
        setting = ig.Setting("mine.py:ring", budget=1)
        ig.evaluate(setting, "mine.py:evader", "mine.py:Blocker", count=3, out="out.json", progress=stop)
    edit(*change)
    done = interdict(
        "evaluate --generator mine.py:ring --budget 1 --count 3 --out out.json --resume "
        "--evaders mine.py:evader --interdictors mine.py:Blocker"
    )
    assert (done.status, f"The {named} has changed" in done.err) == ((2, True) if named else (0, False))


def test_an_evaluation_refuses_an_edited_network(interdict):
    with pytest.raises(KeyboardInterrupt):
        setting = ig.Setting(network="roads.csv", source="a", target="c", budget=1)
        ig.evaluate(setting, count=3, out="out.json", progress=stop)
    line = "evaluate --network roads.csv --source a --target c --budget 1 --count 3 --out out.json --resume"
    edit("roads.csv", "5", "6")
    assert interdict(line).status == 2
    edit("roads.csv", "6", "5")
    assert interdict(line).status == 0


@pytest.mark.parametrize("change", [("mine.py", "(1, 9)", "(1, 8)"), ("beside.py", "1", "0")])
def test_training_refuses_edited_code(interdict, change):
    with pytest.raises(KeyboardInterrupt):
        game = {"generator": "mine.py:ring", "budget": 1, "opponent": "mine.py:Blocker"}
        ig.train("run", validation_games=1, progress=stop, **game)
    edit(*change)
    done = interdict("train --out run --resume")
    assert done.status == 2 and "has changed" in done.err
