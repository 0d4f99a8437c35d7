"""What is installed works away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]


def call(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def test_install(tmp_path):
    """pip builds a wheel and installs that. From git, a file that is ignored would be missed."""
    pytest.importorskip("pip")
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "galframes", source / "galframes", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ["pyproject.toml", "setup.cfg", "README.rst", "LICENSE", ".gitignore"]:
        shutil.copy(ROOT / name, source)
    wanted = source
    if shutil.which("git"):
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in [["init", "-q"], ["add", "."], ["commit", "-qm", "test", "--no-gpg-sign"]]:
            call(*git, *step)
        wanted = f"git+{source.as_uri()}"
    call(*PIP, "install", *OFFLINE, "--target", site, wanted)

    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = call(sys.executable, "-c", "import galframes; print(galframes.__file__)", **away)
    assert Path(where.strip()).parent == site / "galframes"
    assert (site / "galframes" / "py.typed").exists()
    command = shutil.which("galframes", path=site / "bin")
    assert "9102.769" in call(
        command, "convert", "-", "--to", "gca", input="ra,dec,plx\n60,20,1", **away
    )
