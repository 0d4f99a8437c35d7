"""The frame of a simulation's own coordinates."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import CartesianDifferential, CartesianRepresentation
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, PLACED, STAR, array, close, coord, stars

from galframes import BOX, GCA, convert, solar_parameters
from galframes.cli import main

KPC = {"length_unit": "kpc"}
KNOWN = [108.63887154, 198.22147027, 298.04379060, 27.706974, 180.798393, -128.692932]


def test_the_known_answer(tmp_path, capsys):
    box = BOX(solar="v4.0", **PLACED)
    close(convert(STAR, "icrs", box, **KPC), KNOWN, 1e-6)
    close(array(coord(STAR).transform_to(box)), KNOWN, 1e-6)
    (tmp_path / "in.csv").write_text("ra,dec,plx,pmra,pmdec,rv\n60,20,1,3,-4,30\n")
    flags = "--galaxy-position 0.1,0.2,0.3Mpc --galaxy-velocity 10,20,30 --galaxy-spin 1,2,2"
    main(f"convert {tmp_path}/in.csv --to box --solar v4.0 --length-unit kpc {flags}".split())
    close([float(cell) for cell in capsys.readouterr().out.split(",")[-6:]], KNOWN, 1e-6)
    assert repr(box) == (
        "<BOX Frame (solar='v4.0', galaxy_position=(100, 200, 300) kpc, "
        "galaxy_velocity=(10, 20, 30) km / s, galaxy_spin=(1, 2, 2))>"
    )


@pytest.mark.parametrize(
    ("spin", "expected"),
    [
        ((0, 0, -1), [1, 2, 3]),
        ((0, 0, 1e-200), [1, -2, -3]),
        ([0, 0, 5] * u.kpc * KMS, [1, -2, -3]),
        ((1, 0, 0), [2, -3, -1]),
        ((-1, 1e-7, 0), [2, 3, 1]),
        (CartesianRepresentation(0, 1, 0), [1, 3, -2]),
    ],
)
def test_the_axes(spin, expected):
    close(convert([1, 2, 3] * 2, BOX(galaxy_spin=spin), "gca", **KPC), expected * 2, 1e-6)


def test_other_spellings_and_arrays():
    frame = BOX(galaxy_position=(0, 0, 0), galaxy_velocity=CartesianDifferential([1, 2, 3] * KMS))
    close(convert([0] * 6, "gca", frame, **KPC), [0, 0, 0, 1, 2, 3])
    frame = BOX(galaxy_position=[[1, 2]] * 3 * u.pc, galaxy_spin=[[0, 0], [0, 0], [-1, 1]])
    close(convert([1, 2, 3], frame, "gca", length_unit="pc"), [[0, 1, 2], [-1, 0, -1]])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("galaxy_position", (1, 2, 3)),
        ("galaxy_position", [1, 2] * u.pc),
        ("galaxy_velocity", [1, 2, 3] * u.pc),
        ("galaxy_velocity", [1, 2, np.inf] * KMS),
        ("galaxy_spin", (0, 0, 0)),
        ("galaxy_spin", (0, np.nan, 1)),
        ("galaxy_spin", "up"),
    ],
)
def test_bad_attributes_are_named(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        BOX(**{name: value})


def test_the_default_is_gca():
    close(convert(stars(), "icrs", "box", **KPC), convert(stars(), "icrs", "gca", **KPC), 1e-12)


def test_a_nearly_edge_on_x_is_still_projected():
    close(convert([0, 1, 0], BOX(galaxy_spin=(1, 1e-5, 0)), "gca", **KPC), [-1, 0, 0], 1e-4)


def test_a_box_with_its_own_solar_velocity_warns_of_a_named_sun_at_the_other_end():
    box, centre = BOX(solar="v4.0", galcen_v_sun=[11, 180, 7] * KMS), np.zeros(6)
    for call in [
        lambda: convert(centre, box, "gca", solar="v4.0", **KPC),
        lambda: convert(centre, box, "galactocentric", solar="v4.0", **KPC),
        lambda: convert(centre, GCA(), box, **KPC),
        lambda: coord(centre, box).transform_to(GCA()),
    ]:
        with solar_parameters.set("v4.0"), pytest.warns(AstropyUserWarning, match="solar=box"):
            call()
    with solar_parameters.set("v4.0"):
        close(convert(centre, box, "gca", solar=box, **KPC), 0)
        close(convert(centre, box, "galactocentric", solar=box, **KPC), 0)
        close(array(coord(centre, box).transform_to(GCA(solar=box))), 0)
        close(convert(centre[:3], box, "gca", **KPC), 0)
        close(convert(centre, box, "lsr", **KPC)[3:], [0.1, -167.8, 0.25], 0.1)
    close(convert(centre, box, "gca", **KPC), 0)
