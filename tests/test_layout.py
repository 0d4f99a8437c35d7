"""Each folder of the package imports only from those above it."""

import ast
from collections import Counter
from pathlib import Path

import pytest

import galframes

PACKAGE = Path(galframes.__file__).parent
#: From the top down. The single modules are those that several folders need.
LAYERS = ["core", "config", "machine", "messages", "inputs", "solar", "snapshots", "graph"]
LAYERS += [
    "frames",
    "arrays",
    "tables",
    "plotting",
    "files",
    "released_names",
    "__init__",
    "cli",
    "__main__",
]
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def layers_imported_by(module):
    package = ("galframes", *module.parts[:-1])
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            inner = node.module.split(".") if node.module else []
            paths = [[*start, *inner, alias.name] for alias in node.names]
        else:
            continue
        for path in paths:
            if path[0] == "galframes":
                yield path[1] if path[1:] and path[1] in LAYERS else "__init__"


def test_imports_run_one_way():
    upward = {
        (str(module), layer)
        for module in MODULES
        for layer in layers_imported_by(module)
        if LAYERS.index(layer) > LAYERS.index(Path(module.parts[0]).stem)
    }
    assert not upward
    assert "core" in set(layers_imported_by(Path("frames/lsr.py")))


def test_no_two_modules_share_a_name():
    counts = Counter(module.stem for module in MODULES if module.stem != "__init__")
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("folder", [name for name in LAYERS if (PACKAGE / name).is_dir()])
def test_the_tests_mirror_the_folders(folder):
    assert list((Path(__file__).parent / folder).glob("test_*.py"))
