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
STAGES = ["header", "meaning", "cells", "advice"]
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def imported_by(module):
    """The path of each name that a module imports from the package."""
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
        yield from (path[1:] for path in paths if path[0] == "galframes")


def layers_imported_by(module):
    for path in imported_by(module):
        yield path[0] if path and path[0] in LAYERS else "__init__"


def test_imports_run_one_way():
    upward = {
        (str(module), layer)
        for module in MODULES
        for layer in layers_imported_by(module)
        if LAYERS.index(layer) > LAYERS.index(Path(module.parts[0]).stem)
    }
    assert not upward
    assert "core" in set(layers_imported_by(Path("frames/lsr.py")))


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_of_tables_imports_only_from_those_before_it(stage):
    modules = [module for module in MODULES if module.parts[:2] == ("tables", stage)]
    paths = [path for module in modules for path in imported_by(module)]
    reached = {path[1] for path in paths if path[0] == "tables"}
    assert reached == set(STAGES[: STAGES.index(stage) + 1])
    assert list((Path(__file__).parent / "tables" / stage).glob("test_*.py"))


def test_no_two_modules_share_a_name():
    counts = Counter(module.stem for module in MODULES if module.stem != "__init__")
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("folder", [name for name in LAYERS if (PACKAGE / name).is_dir()])
def test_the_tests_mirror_the_folders(folder):
    assert list((Path(__file__).parent / folder).glob("test_*.py"))
