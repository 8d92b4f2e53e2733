"""A generator's ordinary mistakes are named, and looking for them changes no draw."""

import random
import warnings

import networkx as nx
import numpy as np
import pytest

import interdiction_gym as ig
from interdiction_gym.errors import InputWarning
from interdiction_gym.networks.instance import SeparableError

pytestmark = pytest.mark.filterwarnings("error::interdiction_gym.errors.InputWarning")


def costed(graph, rng):
    nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 100)) for edge in graph.edges}, "cost")
    return graph


def small_world(rng):
    return costed(nx.connected_watts_strogatz_graph(30, k=6, p=0.2, seed=int(rng.integers(2**31))), rng)


def forgetful(rng):
    return costed(nx.connected_watts_strogatz_graph(30, k=6, p=0.2), rng)


def sparse(rng):
    return costed(nx.gnp_random_graph(20, 0.15, seed=int(rng.integers(2**31))), rng)


def sometimes_marked(rng, unmarked=0.5):
    graph = costed(nx.complete_graph(6), rng)
    if rng.random() >= unmarked:
        graph.edges[0, 1]["known"] = True
    return graph


def test_a_forgotten_seed_is_named_once_at_the_first_draw():
    setting = ig.Setting(forgetful, budget=3)
    with pytest.warns(InputWarning, match="forgetful gives different networks for the same seed"):
        setting.instance("test", 0, 0)
    setting.instance("test", 0, 1)


def test_a_report_on_it_is_refused_before_any_game(tmp_path):
    with pytest.warns(InputWarning), pytest.raises(ig.InputError, match="seed=int"):
        ig.evaluate(ig.Setting(forgetful, budget=3), report=tmp_path / "a.html", progress=lambda *_: 1 / 0)


def test_a_program_that_seeds_the_global_generators_draws_what_it_drew():
    def from_globals(rng):
        graph = nx.complete_graph(5)
        nx.set_edge_attributes(graph, random.random() + np.random.random(), "cost")
        return graph

    def seeded(draw):
        random.seed(1)
        np.random.seed(1)
        return draw()

    with pytest.warns(InputWarning, match="same seed"):
        instance = seeded(lambda: ig.Setting(from_globals, budget=1).instance("test", 0, 0))
    assert instance.network.cost[0] == seeded(lambda: from_globals(None)).edges[0, 1]["cost"]


@pytest.mark.parametrize("unmarked", [0.5, 0.01])
def test_a_graph_without_the_marks_of_the_others_is_named_no_later_than_it_is_drawn(unmarked):
    setting = ig.Setting(sometimes_marked, params={"unmarked": unmarked}, budget=1)
    with pytest.warns(InputWarning, match="five paths") as caught:
        next(index for index in range(2_000) if setting.instance("test", 0, index).network.known is None)
    assert len(caught) == 1


def test_an_evaluation_on_workers_names_it_too():
    with pytest.warns(InputWarning, match="five paths"):
        evaluation = ig.evaluate(ig.Setting(sometimes_marked, budget=1, horizon=1), "greedy", count=8, jobs=2)
    assert "five paths" in repr(evaluation)


def test_the_share_kept_is_the_count_of_the_generators_calls_also_after_resuming(tmp_path):
    calls = []
    setting = ig.Setting(lambda rng: calls.append(0) or sparse(rng), budget=3, horizon=1)
    with pytest.warns(InputWarning, match="Kept .* could cut the others"):
        setting.instance("test", 0, 99)
        calls.clear()
        for index in range(4):
            setting.instance("test", 0, index)
    drawn, out = len(calls), tmp_path / "out.json"
    with warnings.catch_warnings(action="ignore"), pytest.raises(ZeroDivisionError):
        ig.evaluate(setting, "greedy", count=4, out=out, progress=lambda done, _: 1 / (done - 2))
    ig.evaluate(setting, "greedy", count=4, out=out, resume=True)
    loaded = ig.Evaluation.load(out)
    assert [(each["kept"], each["drawn"]) for each in loaded.sampling.values()] == [(4, drawn)]
    assert f"Kept 4 of {drawn} networks" in repr(loaded)


def test_the_papers_families_get_a_line_and_no_warning(interdict):
    for command in ("evaluate --horizon 1", "generate --out games"):
        done = interdict(f"{command} --generator ba --budget 10 --count 5")
        assert "Kept 5 of" in done.out and "Notice" not in done.err


@pytest.mark.parametrize(
    ("generator", "budget"),
    [
        (small_world, 3),
        *((name, 5) for name in ("layered", "uniform", "ba", "grid:nodes=36", "israeli-wood:side=3")),
    ],
)
def test_sound_generators_raise_no_warning(generator, budget):
    tally = ig.Setting(generator, budget=budget)._survey(40)
    assert tally.kept == 40 and not tally.faults


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("small_world", None),
        ("forgetful", "same seed"),
        ("sparse", "Kept 5 of"),
        ("sometimes_marked", "five paths"),
    ],
)
def test_inspect_shows_the_same_checks(interdict, name, notice):
    done = interdict(f"inspect --generator {__name__}:{name} --budget 3 --count 5 --json")
    assert (done.status, done.json["kept"], done.json["repeatable"]) == (0, 5, name != "forgetful")
    assert [notice in each for each in done.json["notices"]] == ([True] if notice else [])
    assert done.err.count("Notice") == bool(notice)


@pytest.mark.parametrize("line", ["inspect", "inspect a.csv --generator ba", "inspect a.csv --budget 3"])
def test_inspect_takes_a_file_or_a_generator(interdict, line):
    done = interdict(line)
    assert done.status == 2 and ("exactly one" in done.err or "--budget does not apply" in done.err)


@pytest.mark.parametrize("terms", [{}, {"protected": True}, {"block_delay": 1}, {"block_cost": 2}])
def test_a_source_with_few_arcs_is_kept_if_the_budget_cannot_remove_them(terms):
    def one_arc(rng):
        return nx.DiGraph([(0, 1, {"cost": 1} | terms)], source=0, target=1)

    if terms:
        assert ig.Setting(one_arc, budget=1)._survey(1).drawn == 1
    else:
        with pytest.raises(SeparableError, match=r"None of 2,000 .* by blocking 0 -> 1"):
            ig.Setting(one_arc, budget=1).instance("test", 0, 0)
