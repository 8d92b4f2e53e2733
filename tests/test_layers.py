"""Each subpackage imports only those before it, also inside functions."""

import ast
from pathlib import Path

import networkx as nx

import interdiction_gym

LAYERS = [
    "parallel",
    "solvers",
    "networks",
    "game",
    "baselines",
    "encoding",
    "agents",
    "rendering",
    "envs",
    "evaluation",
    "training",
    "paper",
    "cli",
]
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


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count too. The package itself only names modules, for type checkers."""
    modules = {
        ".".join(path.relative_to(ROOT.parent).with_suffix("").parts): path for path in ROOT.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__"): path for name, path in modules.items()}
    del modules["interdiction_gym"]
    graph = nx.DiGraph()
    for name, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text())):
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                submodule = f"{node.module}.{alias.name}"
                graph.add_edge(name, submodule if submodule in modules else node.module)
    assert graph.number_of_edges() > 500 and next(nx.simple_cycles(graph), None) is None
