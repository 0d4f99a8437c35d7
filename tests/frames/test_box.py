"""BOX, and finding it from particles."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import CartesianDifferential, CartesianRepresentation
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, PLACED, STAR, array, close, coord, stars
from scipy.spatial.transform import Rotation

from galframes import BOX, GCA, convert, convert_covariance, solar_parameters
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


def disc(size=20_000, speed=200):
    """An exponential disc in GCA, with a bulge."""
    rng = np.random.default_rng(1)
    radius, phi = rng.gamma(2, 3, size), rng.uniform(0, 2 * np.pi, size)
    x = np.c_[radius * np.cos(phi), radius * np.sin(phi), rng.normal(0, 0.2, size)]
    v = speed * np.c_[np.sin(phi), -np.cos(phi), 0 * phi] + rng.normal(0, 20, (size, 3))
    x[::5], v[::5] = rng.normal(0, [[[0.2]], [[50]]], (2, len(x[::5]), 3))
    return x, v


def moved(x, v, seed):
    rng = np.random.default_rng(seed)
    turn = Rotation.from_quat(rng.normal(size=4)).as_matrix()
    shift, boost = rng.normal(0, 1e4, 3), rng.normal(0, 500, 3)
    return x @ turn.T + shift, v @ turn.T + boost, turn, shift, boost


def degrees_between(a, b):
    return np.degrees(np.arccos(np.dot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)))


def test_a_made_up_disc_is_found():
    x, v, turn, shift, boost = moved(*disc(), 0)
    box = BOX.fit(x * 1000 * u.pc, v, solar="v4.0", sun_azimuth=30 * u.deg)
    close(box.galaxy_position.xyz.value, shift, 0.1)
    close(box.galaxy_velocity.xyz.value, boost, 3)
    assert degrees_between(box.galaxy_spin.xyz.value, -turn[:, 2]) < 0.5
    assert (box.sun_azimuth, box.galcen_distance) == (30 * u.deg, 8.122 * u.kpc)
    close(box.lsr_velocity.value, [100, -173.2, 0], 2)
    close(np.median(convert(x, box, "gcy", velocities=v, **KPC)[1::5, 4]), -200, 2)
    given = BOX.fit(x, v * 1000 * u.m / u.s, v_circ=250 * KMS, **KPC)
    close(given.lsr_velocity.value, [0, -250, 0])
    close(given.galaxy_velocity.xyz.value, box.galaxy_velocity.xyz.value, 1e-6)
    close(
        (given.sun_velocity - given.lsr_velocity).value,
        (GCA().sun_velocity - GCA().lsr_velocity).value,
    )
    assert convert_covariance(x[:2], np.eye(3), box, "hgp", **KPC).shape == (2, 3, 3)


def test_masses_and_radius_count():
    x, v = disc()
    both = np.r_[x, x + np.array([40, 0, 0])], np.r_[v, -v]
    for heavy, centre, spin in [(0, 0, -1), (1, 40, 1)]:
        masses = np.repeat([1, 0.01] if heavy == 0 else [0, 1], len(x))
        box = BOX.fit(*both, masses * u.Msun, **KPC)
        close(box.galaxy_position.xyz.value, [centre, 0, 0], 0.1)
        close(box.galaxy_spin.xyz.value, [0, 0, spin], 0.01)
    v[np.linalg.norm(x, axis=1) > 5] += [0, 0, 100]
    close(BOX.fit(x, v, radius=4 * u.kpc, **KPC).galaxy_velocity.xyz.value, 0, 3)


@pytest.mark.parametrize("seed", range(3))
def test_against_pynbodys_figures(catalogs, seed):
    particles = np.load(catalogs / "snapshots/disc_394242_stars.npy")
    x, v, turn, shift, boost = moved(particles[:, 1:4], particles[:, 4:7], seed)
    box = BOX.fit(x, v, particles[:, 0], **KPC)
    assert (
        np.linalg.norm((box.galaxy_position.xyz.value - shift) @ turn - [0.097, 0.03, 0.11]) < 0.15
    )
    assert np.linalg.norm((box.galaxy_velocity.xyz.value - boost) @ turn - [5.74, -5.41, -7.37]) < 2
    assert degrees_between(box.galaxy_spin.xyz.value @ turn, [-0.4912, 0.8387, -0.2352]) < 0.5
    close(box.lsr_velocity.value, [0, -174, 0], 2)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"length_unit": None}, "length_unit="),
        ({"length_unit": "pc"}, "too few.*v_circ"),
        ({"length_unit": "Gpc"}, "within radius"),
        ({"velocities": disc(2000, speed=0)[1]}, "no rotation.*v_circ"),
        ({"velocities": np.ones((2000, 3))}, "no rotation"),
        ({"velocities": np.zeros((3, 3))}, r"shape \(n, 3\)"),
        ({"positions": np.full((2000, 3), np.nan)}, "positions must be finite"),
        ({"masses": -np.ones(2000)}, "masses"),
        ({"masses": np.ones(3)}, "masses"),
        ({"radius": 10}, "radius"),
        ({"v_circ": -220 * KMS}, "v_circ"),
        ({"solar": GCA(z_sun=[1, 2] * u.pc)}, "one Sun"),
    ],
)
def test_what_cannot_be_fitted(change, words):
    x, v = disc(2000)
    with pytest.raises(ValueError, match=words):
        BOX.fit(**{"positions": x, "velocities": v, **KPC} | change)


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
