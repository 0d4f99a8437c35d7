"""galframes plot. tests/plotting checks the figure itself."""

import sys
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import Galactocentric
from astropy.table import Table
from helpers import CLEAN, STAR, close, coord, stars

from galframes import GCA, convert_table
from galframes.files import columns
from galframes.plotting import even_sample

XYZ = "x,y,z\n1,2,3\n-4,5,0.5\n"


@pytest.fixture
def plot(run, monkeypatch):
    """Run the command. Gives the title, the stars as seen from above, and the messages."""
    module, figures = pytest.importorskip("galframes.plotting.figure"), []
    draw = module.draw
    monkeypatch.setattr(module, "draw", lambda shown: figures.append(draw(shown)) or figures[-1])

    def plot(arguments, content=CLEAN):
        status, rows, err = run(f"plot {arguments} -o look.png --overwrite", content)
        assert (status, rows) == (0, []), err
        assert Path("look.png").read_bytes().startswith(b"\x89PNG")
        first = figures[-1].axes[0]
        return figures[-1].get_suptitle(), np.asarray(first.collections[0].get_offsets()), err

    return plot


def from_above(data, **sun):
    return -coord(data).transform_to(Galactocentric(**sun)).cartesian.xyz.value[:2].T


def test_a_catalog(plot):
    title, above, err = plot("in.csv --solar v4.0")
    assert title.startswith("2 stars\nSun: v4.0 (")
    close(above[0], from_above(STAR))
    assert not err
    title, above, _ = plot("in.csv --solar v4.0 --galcen-distance 7kpc --sun-azimuth 180deg")
    assert "v4.0 with another galcen_distance" in title
    close(-above[0], from_above(STAR, galcen_distance=7 * u.kpc))


def test_directions_alone(plot):
    title, sky, err = plot("in.csv", "l,b,other\n350,20,1\n")
    assert title.startswith("1 star with no distance")
    close(sky, [[-10, 20]])
    assert "no column gives a distance" in err


def test_the_options_for_reading(plot):
    text = "a title\n60 20 1000\n60 20 77\n"
    options = "--skip 1 --names a,dec,d --column ra=a distance=d --unit d=pc --missing 77"
    title, above, _ = plot(f"in.csv {options} --solar v4.0", text)
    assert title.startswith("2 stars")
    close(above, [from_above(STAR)])


@pytest.mark.parametrize(
    ("options", "signs", "sun"),
    [
        ("--from gca --z-sun 90pc --sun-azimuth 40deg", [1, 1], "McMillan2016 with another z_sun"),
        ("--from gcl --solar galpy", [1, -1], "galpy"),
        ("--from galactocentric", [-1, -1], "v4.0"),
    ],
)
def test_a_model_keeps_its_sun(plot, options, signs, sun):
    title, above, err = plot(f"in.csv --length-unit kpc {options}", XYZ)
    close(above, np.array([[1, 2], [-4, 5]]) * signs)
    assert f"Sun: {sun} (" in title
    assert "warning" not in err


def test_a_recorded_sun_for_each_row(plot, tmp_path, monkeypatch):
    monkeypatch.setattr(columns, "ROWS_AT_ONCE", 2)
    data = stars(5)
    table = Table(data[:, :3], names=["ra", "dec", "distance"], units=["deg", "deg", "kpc"])
    table = convert_table(table, GCA(z_sun=np.arange(5) * 100 * u.pc), length_unit="kpc")
    table["gca_x", "gca_y", "gca_z"].write(tmp_path / "in.fits")
    close(plot("in.fits")[1], np.c_[table["gca_x"], table["gca_y"]])


def test_every_row_is_counted_and_checked_but_a_sample_is_drawn(plot, monkeypatch, tmp_path):
    monkeypatch.setattr(even_sample, "MOST", 30)
    monkeypatch.setattr(columns, "ROWS_AT_ONCE", 70)
    data = stars(300)
    table = Table(data, names=["ra", "dec", "distance", "pmra", "pmdec", "radial_velocity"])
    table["radial_velocity"][-20:] = -9999
    table.write(tmp_path / "in.fits")
    title, above, err = plot("in.fits --length-unit kpc --solar v4.0")
    assert title.startswith("300 stars (a sample of 30 is drawn)")
    misses = abs(above[:, None] - from_above(data)).sum(axis=-1)
    assert misses.min(axis=1).max() < 1e-9
    assert np.ptp(misses.argmin(axis=1)) > 230
    assert "20 " in err
    assert "-9999" in err


@pytest.mark.parametrize(
    "content",
    [
        XYZ,
        "ra,dec,dist\n1,2,3\n1,95,3\n",
        "ra,dec,plx\n1,2,3\n1,95,3\n1,2,x\n",
        "ra,dec,plx\n1,2,-9999\n3,4,5\n",
    ],
)
def test_the_questions_and_warnings_are_converts(run, content):
    pytest.importorskip("matplotlib")

    def said(arguments):
        status, _, err = run(arguments, content)
        messages = err.split("galframes: ")
        return status, [text for text in messages if text.startswith(("error", "warning"))]

    status, messages = said("plot in.csv -o look.svg")
    assert messages
    assert (status, messages) == said("convert in.csv --to gca")
    assert Path("look.svg").exists() == (status == 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("in.csv", "required: -o"),
        ("in.csv -o look.fits", "look.fits is not the name of a picture"),
        ("in.csv -o look", "not the name of a picture"),
        ("in.csv -o old.png", "pass --overwrite"),
        ("in.csv -o nowhere/look.png", "there is no folder"),
        ("in.csv -o look.png --errors", "unrecognized arguments: --errors"),
        ("in.csv -o look.png --object-pa 3deg", "--object-pa does not apply"),
        ("empty.csv -o old.png --overwrite", "there are no stars"),
    ],
)
def test_refusals(run, arguments, message):
    pytest.importorskip("matplotlib")
    Path("old.png").write_text("old")
    Path("empty.csv").write_text("ra,dec\n")
    status, _, err = run(f"plot {arguments}")
    assert status
    assert message in " ".join(err.split())
    assert {path.name for path in Path().iterdir()} == {"in.csv", "old.png", "empty.csv"}
    assert Path("old.png").read_text() == "old"


def test_without_matplotlib_the_file_is_not_read(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, err = run("plot absent.csv -o look.png")
    assert status == 1
    assert "pip install 'galframes[plot]'" in " ".join(err.split())
