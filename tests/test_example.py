"""The README's example script."""

import runpy
from pathlib import Path

from helpers import close


def test_the_cluster_returns_to_where_it_was_observed(capsys):
    runpy.run_path(Path(__file__).parents[1] / "docs" / "examples" / "cluster.py")
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    rows = {words[0]: words[1:] for words in lines if len(words) == 8}
    close(
        list(map(float, rows["McMillan2016"])),
        [6.024, -72.081, 4520, 5.253, -2.557, -17.45, 0],
        0.02,
    )
    assert float(rows["pre-v4.0"][-1]) > 30  # a Sun 100 pc further out moves it by a degree or so
