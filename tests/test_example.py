"""The manual's scripts give what it says of them."""

import re
import runpy
import socket
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from helpers import close, state

from galframes import solar_parameters
from galframes.files.formats.hdf5 import SNAPSHOT

DOCS = Path(__file__).parents[1] / "docs"


@pytest.fixture(autouse=True)
def _check_each_picture(monkeypatch):
    """In place of showing a picture, see that its axes are labelled."""
    plt = pytest.importorskip("matplotlib.pyplot")
    labels = []

    def show():
        for ax in plt.gcf().axes:
            if ax.get_label() != "<colorbar>":
                labels.extend([ax.get_xlabel(), ax.get_ylabel()])
        plt.close()

    monkeypatch.setattr(plt, "show", show)
    yield
    assert all(labels)


def script(name, *needs):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if needs else "error")  # other packages' remarks
        for module in needs:
            pytest.importorskip(module)
        return runpy.run_path(str(DOCS / "examples" / f"{name}.py"))


def test_the_catalog_gives_back_its_model():
    made = script("catalog")
    close(made["beta"], 0.75, 0.04)
    close(made["covered"], 0.68, 0.04)


def test_the_cluster_turns_and_does_not_expand():
    made = script("cluster")
    close(made["sky"].mean(axis=0), [154.403, -46.412, 4740, 8.350, -1.976, 493.65], 0.1)
    close(made["v_R"].mean(), 0, 0.02)
    close(made["v_phi"].mean(), 0.1 * 8 * np.sqrt(np.pi / 2), 0.02)


def test_the_galaxys_neighbours_show_the_suns_own_motion():
    made = script("galaxy")
    close(made["local"][:, 3:].mean(axis=0), [-11.1, -12.24, -7.25], 1.5)
    close(made["box"].galaxy_position.xyz.value, [500, 300, 400], 0.3)


def test_galpy_and_gala_follow_the_same_orbit():
    with solar_parameters.set("galpy"):
        made = script("orbit", "galpy", "gala")
        close(state(made["by_gala"][0]), state(made["c"].gca))
    close(state(made["by_galpy"])[:, :3], state(made["by_gala"])[:, :3], 0.02)


def test_the_fit_finds_the_rotation_curve():
    jax = pytest.importorskip("jax")
    try:
        close(script("fit", "scipy")["fit"].x, [233, -1.7], 0.1)
    finally:
        jax.config.update("jax_enable_x64", False)


def test_each_star_is_where_it_belongs_in_scopesims_image():
    made = script("telescope", "scopesim")
    east, north = (made["model"][:2] / (4520 * u.pc) * u.rad).to_value(u.arcsec)
    row, column = np.rint(511.5 + np.array([north, -east]) / 0.2).astype(int)
    assert (made["image"][row, column] > np.percentile(made["image"], 90)).all()


def test_galpy_has_the_globular_clusters_without_a_network(monkeypatch):
    def refuse(*args):
        raise AssertionError("the script tried to use the network")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    made = script("globular_clusters", "galpy")
    assert len(made["L_z"]) > 150
    assert made["change"] > 0.05  # the page says that galpy needs vo


def test_only_the_corrected_stream_moves_along_its_track():
    made = script("stream", "gala")
    assert made["before"] > 10 * u.deg
    assert made["after"] < 0.01 * u.deg


@pytest.mark.parametrize(
    "name",
    [
        "inclined_disc",
        "kinematic_distances",
        "local_rotation",
        "mock_catalog",
        "slowing_bar",
        "vertical_velocities",
    ],
)
def test_a_script_passes_its_own_check_with_no_warning(name):
    pytest.importorskip("scipy")
    script(name)


def test_every_script_ends_with_a_check():
    paths = list((DOCS / "examples").glob("*.py"))
    assert paths
    for path in paths:
        assert "assert " in path.read_text(encoding="utf-8").splitlines()[-1], path.name


def test_the_readme_lists_every_page_of_the_manual():
    readme = (DOCS.parent / "README.rst").read_text(encoding="utf-8")
    pages = {path.stem for path in DOCS.glob("*.rst")} - {"index", "howto", "reference"}
    assert set(re.findall(r"^`.* <docs/(\w+)\.rst>`_ ", readme, re.MULTILINE)) == pages


def test_a_refused_snapshot_names_a_page_that_exists():
    title = (DOCS / "simulations.rst").read_text(encoding="utf-8").splitlines()[0]
    assert f"'{title}' (docs/simulations.rst)" in SNAPSHOT
