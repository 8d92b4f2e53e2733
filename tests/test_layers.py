"""Each subpackage imports only those before it, also inside functions."""

import ast
from pathlib import Path

import interdiction_gym

LAYERS = ["processes", "solvers", "networks", "game", "agents", "baselines", "envs", "training", "cli"]
ROOT = Path(interdiction_gym.__file__).parent
# Other top-level modules serve every layer, and so may import none.
ABOVE_ALL = ("__init__.py", "__main__.py")


def imported_layers(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports must be absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for package, layer, *_ in (f"{prefix}{alias.name}.".split(".") for alias in node.names):
                if package == "interdiction_gym" and layer in LAYERS:
                    yield layer


def test_every_form_of_import_is_seen():
    source = "import interdiction_gym.cli.app\nfrom interdiction_gym import envs\n"
    source += "def late():\n from interdiction_gym.game.rules import Rules"
    assert list(imported_layers(source)) == ["cli", "envs", "game"]


def test_no_subpackage_imports_a_later_one():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(LAYERS)
    for path in ROOT.rglob("*.py"):
        top = path.relative_to(ROOT).parts[0]
        allowed = LAYERS if top in ABOVE_ALL else LAYERS[: LAYERS.index(top) + 1] if top in LAYERS else []
        assert set(imported_layers(path.read_text())) <= set(allowed), path
