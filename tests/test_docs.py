"""The examples, and each page's python and sh blocks, run as a user would run them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from interdiction_gym.encoding import blocking, features, observations
from interdiction_gym.training.recipe import DEFAULTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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


def test_every_observed_column_and_training_setting_is_documented():
    columns = [
        name
        for module in (features, observations, blocking)
        for table, names in vars(module).items()
        if table.endswith("_COLUMNS")
        for name in names
    ]
    for page, names in (("environments", columns), ("training", DEFAULTS)):
        text = (ROOT / "docs" / f"{page}.md").read_text()
        assert [name for name in names if f"`{name}`" not in text] == []
