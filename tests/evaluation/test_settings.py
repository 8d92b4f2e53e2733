"""Several settings in one evaluation, and a setting that is only one game."""

import networkx as nx
import pytest

import interdiction_gym as ig

SETTINGS = [ig.Setting("ba", budget=budget, horizon=3) for budget in (3, 8)]
EVADERS = ["algorithm1", "random"]


def marked(rng=None, long=10):
    """The paper's first example."""
    arcs = [(1, 2, 1), (2, 3, 1), (3, 4, 1), (1, 3, 3), (2, 4, 3), (1, 4, long), (1, 5, long), (5, 4, 0)]
    edges = [(tail, head, {"cost": cost, "toll": 1, "known": False}) for tail, head, cost in arcs]
    return nx.DiGraph(edges, source=1, target=4)


def shared_keys(evaluation):
    return evaluation.to_frame().duplicated(["instance", "setting", "evader"]).sum()


def test_a_list_of_settings_gives_what_each_gives_alone(tmp_path):
    together = ig.evaluate(SETTINGS, EVADERS, count=3, report=tmp_path / "a.html")
    apart = [ig.evaluate(setting, EVADERS, count=3) for setting in SETTINGS]
    assert together.losses == {name: apart[0].losses[name] + apart[1].losses[name] for name in EVADERS}
    for setting, alone in zip(SETTINGS, apart, strict=True):
        assert (
            together.summary("random", setting=setting.label).saving_low == alone.summary("random").saving_low
        )
    assert not shared_keys(together)


def test_settings_that_share_their_graphs_do_not_narrow_the_interval():
    once, twice = (
        ig.evaluate([SETTINGS[0]] * times, "random", count=6).summary("random") for times in (1, 2)
    )
    assert (twice.saving_low, twice.saving_high) == pytest.approx((once.saving_low, once.saving_high))


def test_instances_of_two_settings_are_told_apart():
    lists = [[setting.instance("test", 0, index) for index in range(2)] for setting in SETTINGS]
    together = ig.evaluate(lists[0] + lists[1], "greedy")
    assert not shared_keys(together) and len(set(together.groups)) == 2
    assert together.groups == [group for each in lists for group in ig.evaluate(each, "greedy").groups]
    other = ig.Setting("ba:nodes=20", budget=3, horizon=3).instance("test", 0, 0)
    assert not shared_keys(ig.evaluate([*lists[0], other], "greedy"))


def test_other_graphs_cost_columns_and_nameless_generators_are_other_settings():
    networks = [
        ig.Setting(network=graph, budget=2, read_options=ig.ReadOptions(cost=column))
        for graph, column in ((marked(), "cost"), (marked(long=20), "cost"), (marked(), "toll"))
    ]
    assert len({setting.label for setting in networks}) == 3
    nameless = [ig.Setting(lambda rng, long=long: marked(long=long), budget=2) for long in (10, 20)]
    assert not shared_keys(ig.evaluate(nameless, "greedy", count=2))


def test_a_list_of_settings_resumes_only_with_the_same_list(tmp_path):
    out = tmp_path / "out.json"
    with pytest.raises(ZeroDivisionError):
        ig.evaluate(SETTINGS, count=2, out=out, progress=lambda done, _: 1 / (done - 3))
    with pytest.raises(ig.InputError, match="other instances"):
        ig.evaluate(SETTINGS[::-1], count=2, out=out, resume=True)
    assert ig.evaluate(SETTINGS, count=2, out=out, resume=True) == ig.evaluate(SETTINGS, count=2)


def test_settings_and_instances_do_not_mix():
    with pytest.raises(ig.InputError, match="mixes settings with instances"):
        ig.evaluate([SETTINGS[0], "example1"])


@pytest.mark.parametrize("origin", [{"network": marked()}, {"generator": marked}])
def test_one_game_is_called_so_and_has_no_interval(origin, tmp_path):
    evaluation = ig.evaluate(
        ig.Setting(**origin, budget=2, horizon=2),
        "exact",
        tie_rule="semi-oracle",
        count=5,
        report=tmp_path / "a.html",
    )
    summary = evaluation.summary("exact")
    assert (summary.saving, summary.saving_low, summary.saving_high) == (
        pytest.approx(100 * 5 / 13),
        None,
        None,
    )
    for shown in (repr(evaluation), (tmp_path / "a.html").read_text()):
        assert "one game, played 5 times" in shown and "5 games" not in shown


def test_a_random_player_keeps_her_interval_over_one_game():
    summary = ig.evaluate(ig.Setting(marked, budget=2, horizon=2), "random", count=8).summary("random")
    assert summary.saving_low < summary.saving < summary.saving_high
