from itertools import combinations

import networkx as nx
import pytest
from PIL import Image

from interdiction_gym.solvers import long_solve, vital

ARCS = [("s", "a", 1), ("a", "t", 2), ("s", "b", 2), ("b", "t", 4), ("a", "b", 0), ("s", "t", 11)]
COMMAND = "vital roads.csv --source s --target t"


@pytest.fixture(autouse=True)
def roads(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,cost\n" + "".join("{},{},{}\n".format(*arc) for arc in ARCS))


def best_value(budget, factor):
    def left(blocked):
        graph = nx.DiGraph()
        graph.add_weighted_edges_from((*arc[:2], arc[2] * (1 + factor * (arc in blocked))) for arc in ARCS)
        return nx.dijkstra_path_length(graph, "s", "t")

    return max(map(left, combinations(ARCS, budget)))


@pytest.mark.parametrize("flags", ["", "--any-optimal", "--solver cpsat", "--solver cpsat --any-optimal"])
def test_several_budgets_give_each_optimum_with_its_bound(interdict, flags):
    found = interdict(f"{COMMAND} --budget 4,0-2 --delay-factor 1.5 --json {flags}").json
    expected = [(budget, best_value(budget, 1.5), best_value(budget, 1.5), 0) for budget in (0, 1, 2, 4)]
    assert [(e["budget"], e["value"], e["upper_bound"], e["gap"]) for e in found["budgets"]] == expected
    assert (found["budget"], found["optimal"], found["settled"]) == (4, True, "any" not in flags)


def test_a_cut_has_no_value_and_no_upper_bound(interdict):
    found = interdict(f"{COMMAND} --budget 3 --json").json
    assert (found["value"], found["upper_bound"], found["optimal"]) == (None, None, True)
    assert "budgets" not in found


def test_tables_show_delays_and_each_budget(interdict):
    assert "Delay" in interdict(f"{COMMAND} --budget 1 --delay-factor 1").out
    rows = [line.split()[:4] for line in interdict(f"{COMMAND} --budget 2-3").out.splitlines()]
    assert ["2", "11", "11", "optimal"] in rows and ["3", "cut", "cut", "optimal"] in rows


def test_pictures_are_written_and_never_over_a_file(interdict, tmp_path):
    line = f"{COMMAND} --budget 0-3 --save map.svg --plot values.png"
    assert interdict(line).status == 0
    assert Image.open(tmp_path / "values.png").width > 500
    drawn = (tmp_path / "map.svg").read_text()
    assert all(text in drawn for text in ("Budget 2", "shortest path 11", "no path is left"))
    assert "already exists" in interdict(line).err and interdict(line, "--overwrite").status == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--budget 3-1", "Write 1-3"),
        ("--budget 1.5", "whole number"),
        ("--budget 1,,2", "empty entry"),
        ("--budget 0-5000", "to 1,000"),
        ("--budget 1 --delay-factor -1", "delay_factor"),
        ("--budget 1 --save map.gif", ".png or .svg"),
        ("--budget 1 --save a.png --plot a.png", "a file of its own"),
    ],
)
def test_bad_flags_are_named(interdict, flags, message):
    done = interdict(f"{COMMAND} {flags}")
    assert done.status == 2 and message in done.err


def test_endpoints_are_the_networks_own_or_must_be_given(interdict, tmp_path):
    assert "Give --source and --target" in interdict("vital roads.csv --budget 1").err
    (tmp_path / "own.gr").write_text("p sp 3 3\nn 1 s\nn 3 t\na 1 2 1\na 2 3 1\na 1 3 5\n")
    assert interdict("vital own.gr --budget 1 --json").json["value"] == 5


def test_ctrl_c_prints_the_best_set_with_a_bound_that_holds(interdict, monkeypatch):
    def ctrl_c(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(vital, "_INLINE", vital._INLINE * 0)
    monkeypatch.setattr(long_solve, "run_until", ctrl_c)
    done = interdict(f"{COMMAND} --budget 2 --delay-factor 1 --json")
    assert done.status == 130 and "the best set so far" in done.err
    assert not done.json["optimal"] and len(done.json["blocked"]) == 2
    assert done.json["value"] <= best_value(2, 1) <= done.json["upper_bound"]
    assert "Interrupted" in interdict(f"{COMMAND} --budget 2 --delay-factor 1").out


@pytest.mark.parametrize(
    ("side", "values"), [(10, {3: 219, 5: 253, 10: 293}), (20, {3: 335, 5: 361}), (30, {3: 500})]
)
def test_the_published_grids_have_their_known_values(interdict, real_networks, side, values):
    file, budgets = real_networks / f"Grid{side}x{side}_100-100_0.txt", ",".join(map(str, values))
    found = interdict(f"vital --block-delay delay --budget {budgets} --json", file).json
    assert {
        each["budget"]: each["value"] for each in found.get("budgets", [found]) if each["optimal"]
    } == values
