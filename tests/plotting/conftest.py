import pytest


@pytest.fixture(autouse=True)
def _figures_are_closed():
    pytest.importorskip("matplotlib").use("agg")
    yield
    pytest.importorskip("matplotlib.pyplot").close("all")
