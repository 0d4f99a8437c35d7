import csv
import io
import os
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import CLEAN, DATA

from galframes import conf
from galframes.cli import main


@pytest.fixture
def catalogs():
    """The folder of real catalogs, which are other people's and are not in the repository."""
    if not (folder := os.environ.get("GALFRAMES_CATALOGS")):
        pytest.skip("GALFRAMES_CATALOGS is not set")
    return Path(folder)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds in.csv. Gives the status, the rows and the report."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, content=CLEAN):
        (tmp_path / "in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            status = main(shlex.split(arguments))
        except SystemExit as exit:
            status = exit.code
        out, err = capsys.readouterr()
        return status, list(csv.DictReader(io.StringIO(out))), err

    return run


@pytest.fixture
def inputs(tmp_path):
    """Put the small files of data/inputs where the command runs."""
    shutil.copytree(DATA / "inputs", tmp_path, dirs_exist_ok=True)


@pytest.fixture(params=["numpy", "numba"])
def engine(request):
    pytest.importorskip(request.param)
    with conf.set_temp("engine", request.param):
        yield request.param
