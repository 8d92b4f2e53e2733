"""Each layer imports only those before it: inside functions too, and by way of strings."""

import ast
import re
from pathlib import Path

import networkx as nx

import interdiction_gym

LAYERS = [
    *("errors", "specs", "runtime", "registry"),
    *(
        "solvers",
        "networks",
        "game",
        "baselines",
        "rendering",
        "envs",
        "agents",
        "evaluation",
        "training",
        "cli",
    ),
    *("catalogue", "moved", "__init__", "__main__"),
]
ROOT = Path(interdiction_gym.__file__).parent


def imported_layers(source):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports must be absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [f"{prefix}{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names = [node.value]
        for layer in re.findall(r"\binterdiction_gym\.(\w*)", " ".join(names)):
            if layer in LAYERS:
                yield layer


def test_every_form_of_import_is_seen():
    source = "import interdiction_gym.cli.app\nfrom interdiction_gym import envs\n"
    source += "def late(name):\n from interdiction_gym.game.rules import Rules\n"
    source += " import_module('interdiction_gym.agents.loading'), f'interdiction_gym.training.{name}:mine'"
    assert sorted(imported_layers(source)) == ["agents", "cli", "envs", "game", "training"]


def test_no_layer_imports_a_later_one():
    paths = {path: Path(path.relative_to(ROOT).parts[0]).stem for path in ROOT.rglob("*.py")}
    assert set(paths.values()) == set(LAYERS)
    for path, layer in paths.items():
        # Workers are sent the registrations, while the registry itself needs the fingerprints.
        allowed = LAYERS[: LAYERS.index(layer) + 1] + ["registry"] * (
            path == ROOT / "runtime" / "serialization.py"
        )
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
