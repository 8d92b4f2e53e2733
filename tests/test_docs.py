"""The examples, the tutorial, and each page's python and sh blocks, run as a user would run them."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import interdiction_gym as ig
from interdiction_gym.envs import options
from interdiction_gym.envs.observations import blocking, columns, compact, history, tables
from interdiction_gym.registry import EVADERS, INTERDICTORS
from interdiction_gym.runtime.settings import declarations
from interdiction_gym.training import recipe

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
# tests/clients runs the one that needs TorchRL.
EXAMPLES = sorted({path.name for path in (ROOT / "examples").glob("*.py")} - {"torchrl_ppo.py"})


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("script", EXAMPLES)
def test_an_example_prints_its_comparison(tmp_path, script):
    assert "Saving" in run([sys.executable, ROOT / "examples" / script, "200"], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_code_runs_and_its_links_lead_somewhere(tmp_path, page):
    text = page.read_text()
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", text, flags=re.M | re.S):
        run([sys.executable, "-c", code] if language == "python" else ["bash", "-ec", code], tmp_path)
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists(), link


def missing_from(text, names):
    return [name for name in names if not re.search(f"`{name}[`:]", text)]


def test_every_observed_column_is_documented():
    observed = [
        name
        for module in (blocking, columns, compact, history, tables)
        for table, names in vars(module).items()
        if table.endswith("_COLUMNS")
        for name in names
    ]
    assert missing_from((ROOT / "docs" / "observations.md").read_text(), observed) == []


def test_every_built_in_player_is_documented():
    names = [
        name.removesuffix("-v1").removesuffix("-v2")
        for players in (EVADERS, INTERDICTORS)
        for name in filter(players.is_built_in, players.names())
    ]
    text = "".join(
        (ROOT / "docs" / f"{page}.md").read_text() for page in ("baselines", "opponents", "hidden")
    )
    assert missing_from(text, names) == []


@pytest.mark.parametrize(
    ("heading", "names"),
    [("Environment arguments", options.DEFAULTS), ("Training settings", recipe.DEFAULTS)],
)
def test_the_reference_has_every_argument(heading, names):
    expand = runpy.run_path(ROOT / "docs" / "tools" / "tables.py")["on_page_markdown"]
    section = expand((ROOT / "docs" / "reference.md").read_text()).partition(heading)[2].partition("\n:::")[0]
    assert missing_from(section, names.keys() - declarations(ig.Setting).keys()) == []


def test_the_tutorial_runs_and_shows_what_it_says(tmp_path):
    shutil.copytree(ROOT / "docs" / "town", tmp_path / "town")
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    claims = "greedy.loss, best.loss, best.optimal, results.failures, summary.saving_low > 0"
    notebook.cells.append(nbformat.v4.new_code_cell(claims))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert notebook.cells[-1].outputs[0].data["text/plain"] == "(13.0, 8.0, True, [], True)"
    assert (tmp_path / "runs" / "tutorial" / "report.html").is_file()


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs" / "reference.md").read_text()
    assert set(re.findall(r"^::: interdiction_gym\.(\w+)$", text, re.M)) == {*ig.__all__, *ig._NEED_TORCH}
    classes = {getattr(ig.envs, name).__name__ for name in ig.envs.__all__}
    assert set(re.findall(r"^::: interdiction_gym\.envs\.(\w+)$", text, re.M)) == classes


@pytest.mark.parametrize("link", ["missing.md", "missing.py", "../README.md#missing", "../README.md#title"])
def test_the_site_takes_a_new_page_and_refuses_a_broken_link(tmp_path, link):
    pytest.importorskip("mkdocs")
    shutil.copytree(ROOT / "docs" / "tools", tmp_path / "docs" / "tools")
    config = re.sub(r"^(nav|plugins):\n( .*\n)+", "", (ROOT / "mkdocs.yml").read_text(), flags=re.M)
    (tmp_path / "mkdocs.yml").write_text(config.replace(", docs/tools/tables.py", ""))  # slow to import
    (tmp_path / "README.md").write_text("# Title\n")
    (tmp_path / "docs" / "new.md").write_text(f"# New\n\n[A link]({link})\n")
    done = subprocess.run(
        [sys.executable, "-m", "mkdocs", "build"], cwd=tmp_path, capture_output=True, text=True
    )
    broken = "missing" in link
    assert (done.returncode != 0, "missing" in done.stderr) == (broken, broken), done.stderr
    assert "docs/new.html" in (tmp_path / "build" / "site" / "index.html").read_text()
