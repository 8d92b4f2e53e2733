import os
import shutil

import matplotlib
import networkx as nx
import pytest
from playwright.sync_api import sync_playwright

import interdiction_gym as ig
from interdiction_gym.evaluation.report.charts import Styles, line_chart

ATTACK = "</script><script>window.ran=1</script><img src=x onerror=window.ran=1>"


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=chromium, chromium_sandbox=False if os.getuid() == 0 else None
        )


def opened(browser, path):
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.goto(path.as_uri())
    return page, trouble


def arcs_drawn(seat, status):
    return {
        int(title.split()[1].rstrip(",")) for title in seat.locator(f".{status} title").all_text_contents()
    }


def test_the_slider_steps_two_evaders_through_one_instance(browser, tmp_path):
    instance = ig.Setting("layered", budget=3, horizon=5).instance("test", 0, 0)
    ig.evaluate([instance], ["algorithm1", "beam"], report=tmp_path / "report.html")
    page, trouble = opened(browser, tmp_path / "report.html")
    episodes, seats = [ig.play(instance, name) for name in ("greedy", "beam")], page.locator(".seat").all()
    for number in range(5):
        page.fill("#round", str(number + 1))
        for seat, episode in zip(seats, episodes, strict=True):
            assert arcs_drawn(seat, "walked") == set(episode.rounds[number].path)
            assert arcs_drawn(seat, "blocked") == set(episode.rounds[number].blocked)
    seats[1].locator("select").select_option(label="algorithm1")
    assert arcs_drawn(seats[1], "walked") == set(ig.play(instance, "algorithm1").rounds[4].path)
    assert page.locator("figure").count() == 3 and not trouble


def test_names_stay_text(browser, tmp_path):
    def failing(turn):
        raise ValueError(ATTACK)

    graph = nx.cycle_graph([ATTACK, "=1+1", "$script", "<b>"])
    nx.set_edge_attributes(graph, 1, "cost")
    instance = ig.Instance(ig.load_network(graph), ATTACK, "$script", budget=1, horizon=2, name=ATTACK)
    ig.evaluate([instance], {ATTACK: "algorithm1", "failing": failing}, report=tmp_path / "report.html")
    page, trouble = opened(browser, tmp_path / "report.html")
    assert page.evaluate("window.ran") is None and not trouble
    assert page.locator("script").count() == 2 and page.locator("img, b").count() == 0
    assert ATTACK in page.locator("td").all_text_contents() and ATTACK in page.inner_text(".failures")
    assert "<b>" in page.locator("circle title").all_text_contents()


def test_a_training_report_has_the_learning_curve(browser, tmp_path):
    settings = {
        "generator": "layered",
        "budget": 1,
        "horizon": 2,
        "steps": 80,
        "interval": 40,
        "validation_games": 2,
    }
    ig.train(tmp_path / "run", report=tmp_path / "report.html", **settings)
    page, trouble = opened(browser, tmp_path / "report.html")
    curve = page.locator("figure", has_text="Learning curve")
    assert curve.locator("li").all_text_contents() == [
        "greedy",
        "algorithm1",
        "rollout",
        "rollout:depth=1",
        str(tmp_path / "run"),
    ]
    assert not trouble


def test_a_chart_shows_names_as_they_were_typed(browser, tmp_path):
    names = ["$x^2$", r"$\nonsense$", "_hidden", "<b>&amp;", "逃亡者", '<g id="a"']
    instance = ig.Setting("layered", budget=1, horizon=2).instance("test", 0, 0)
    ig.evaluate([instance], dict.fromkeys(names, "algorithm1"), report=tmp_path / "report.html")
    page, trouble = opened(browser, tmp_path / "report.html")
    charts = page.locator("figure").all()
    assert len(charts) == 3 and not trouble
    for chart in charts:
        assert set(names) <= set(chart.locator("text, li").all_text_contents())
    assert page.locator(".board").first.evaluate("board => getComputedStyle(board).strokeLinejoin") == "miter"


def test_a_chart_has_the_same_bytes_whatever_the_users_matplotlib_settings():
    def chart():
        return line_chart("Title", "Round", "Loss", {"mine": [(0, 1.0), (1, 3.0)]}, Styles(["mine"]))

    first = chart()
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9, "svg.fonttype": "path"}):
        assert chart() == first
        assert matplotlib.rcParams["lines.linewidth"] == 9
    assert "<metadata" not in first
