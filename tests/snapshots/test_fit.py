"""BOX.fit, on model discs whose truth is known and on a simulated one."""

import re

import astropy.units as u
import numpy as np
import pytest
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, close
from scipy.spatial.transform import Rotation

from galframes import BOX, GCA, GCY, convert, convert_covariance

KPC = {"length_unit": "kpc"}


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
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), np.dot(a, b)))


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


X, V = disc(8000)
R = np.linalg.norm(X, axis=1)
IN_DISC = np.arange(len(X)) % 5 > 0


def joined(*parts):
    """Positions, velocities and masses. A part without masses has a mass of 1 in each particle."""
    parts = [(*part, np.ones(len(part[0])))[:3] for part in parts]
    return [np.concatenate(arrays) for arrays in zip(*parts, strict=True)]


def ball(count, centre, size, velocity, scatter=30, mass=None):
    rng = np.random.default_rng(2)
    x, v = rng.normal(centre, size, (count, 3)), rng.normal(velocity, scatter, (count, 3))
    return x, v, np.full(count, (mass or count) / count)


def neighbour(x, v, offset, mass):
    """A copy of a galaxy, standing on its edge."""
    turn = Rotation.from_euler("x", 70, degrees=True)
    return turn.apply(x) + offset, turn.apply(v) + np.array([-90, 60, 0]), np.full(len(x), mass)


def stream(count=600):
    """A whole ring on an inclined orbit, which is as symmetric as the disc."""
    phi = np.linspace(0, 2 * np.pi, count)
    turn = Rotation.from_euler("y", 60, degrees=True)
    x, v = np.c_[np.cos(phi), np.sin(phi), 0 * phi], np.c_[np.sin(phi), -np.cos(phi), 0 * phi]
    return turn.apply(9 * x), turn.apply(220 * v)


def assert_is_right(box, centre=(0, 0, 0), velocity=(0, 0, 0), spin=(0, 0, -1), v_circ=200):
    assert np.linalg.norm(box.galaxy_position.xyz.value - centre) < 0.3
    assert np.linalg.norm(box.galaxy_velocity.xyz.value - velocity) < 10
    assert degrees_between(box.galaxy_spin.xyz.value, spin) < 3
    assert np.linalg.norm(box.lsr_velocity.value) == pytest.approx(v_circ, rel=0.05)


def fit_with_warning(words, *particles, **keywords):
    with pytest.warns(AstropyUserWarning, match=words) as caught:
        box = BOX.fit(*particles, **KPC | keywords)
    assert len(caught) == 1
    return box, str(caught[0].message)


DISTURBED = {
    "satellite above": [(X, V), ball(800, [0, 0, 7], 0.7, [300, 0, 0])],
    "dense satellite": [(X, V), ball(800, [3, 0, 0], 0.05, [0, 100, 100])],
    "heavy satellite": [(X, V), ball(3000, [2, 2, 1], 0.1, [0, 400, 0])],
    "satellite in the ring": [(X, V), ball(1000, [8.2, 0, 0], 0.3, [0, -350, 0])],
    "diffuse satellite": [(X, V), ball(2000, [6, 0, 2], 2, [0, -60, 100], 80)],
    "stream": [(X, V), stream()],
    "hole": [(X[R > 4], V[R > 4])],
    "no bulge": [(X[IN_DISC], V[IN_DISC])],
    "second galaxy": [(X, V), neighbour(X, V, [12, 0, 0], 0.4)],
    "light halo": [(X, V), ball(40_000, 0, 6, 0, 120, mass=80)],
    "black hole": [(X, V), ball(1, [2, 0, 0], 0, [0, 0, 500], mass=400)],
}


@pytest.mark.parametrize("case", DISTURBED)
def test_a_disturbed_disc_is_found_with_no_warning(case):
    x, v, masses = joined(*DISTURBED[case])
    x, v, turn, shift, boost = moved(x, v, len(case))
    assert_is_right(BOX.fit(x, v, masses, **KPC), shift, boost, -turn[:, 2])


def test_a_satellite_is_kept_out_of_a_ring_beyond_the_radius():
    particles = joined(*DISTURBED["satellite in the ring"])
    assert_is_right(BOX.fit(*particles, radius=5 * u.kpc, **KPC))


def test_a_narrow_ring_is_one_galaxy():
    ring = abs(R - 9.5) < 2.5
    assert_is_right(BOX.fit(X[ring], V[ring], **KPC))


def test_the_ring_is_weighed_by_mass():
    particles = joined((X, V), (-X, -V / 2, np.full(len(X), 0.01)))
    assert_is_right(BOX.fit(*particles, **KPC))


def tilted_within(radius, degrees):
    turn = Rotation.from_euler("x", degrees, degrees=True)
    return [np.where((radius > R)[:, None], turn.apply(array), array) for array in (X, V)]


ASIDE = np.linalg.norm(X - [1, 0, 0], axis=1) > 3.5
DIMMED = (R > 4) | (np.arange(len(X)) % 10 == 1)
UNCERTAIN = {
    "hole in its middle.*galaxy_position=": (X[ASIDE], V[ASIDE]),
    "(densest point|no dense middle).*galaxy_position=": (X[DIMMED], V[DIMMED]),
    "moves through.*galaxy_position=": joined(
        (X[IN_DISC], V[IN_DISC]), ball(100, [0.6, 0, 0], 0.05, [0, -130, 0], 40)
    ),
    "few particles.*galaxy_position=": joined(
        (X[IN_DISC][:2000], V[IN_DISC][:2000]), ball(150, [0.6, 0, 0], 0.1, 0, 60)
    ),
    "merger.*galaxy_velocity=": joined((X, V), ball(5000, [4, 0, 0], 1.5, 0, 100)),
    "one side.*box_size=": (X[X[:, 0] < 3], V[X[:, 0] < 3]),
    "halves.*galaxy_velocity=": (X, V + np.outer(R > 4, [0, 0, 28])),
    "halves.*galaxy_spin=": tilted_within(4, 10),
    "move at.*velocities=": (X, V * 1000),
    "move at 0.*velocities=": (X, V / 1000),
}


@pytest.mark.parametrize("words", UNCERTAIN)
def test_what_is_uncertain_names_its_argument(words):
    fit_with_warning(words, *UNCERTAIN[words])


def test_few_particles_are_said_to_be_few():
    x, v = disc(400)
    known = {"galaxy_position": [0, 0, 0], "v_circ": 200 * KMS}
    fit_with_warning("so few.*galaxy_velocity=", x, v, **known)
    known["galaxy_velocity"] = [0, 0, 0]
    BOX.fit(x, v, **known, **KPC)
    fit_with_warning("rotate so little.*galaxy_spin=", *disc(2000, speed=5), **known)
    x, v = disc(1000, speed=100)
    v += np.random.default_rng(0).normal(0, 50, v.shape)
    known |= {"v_circ": None, "galaxy_spin": [0, 0, -1]}
    fit_with_warning("solar circle.*v_circ=", x, v, **known)


def test_what_an_intruder_hides_is_filled_in():
    """The satellite moves with the disc, so it cannot be removed without some of that."""
    x, v, masses = joined((X, V), ball(2000, [5, 0, 0], 0.7, [0, -200, 0]))
    box = BOX.fit(x, v, masses, **KPC)
    close(box.galaxy_velocity.xyz.value, V[R < 10].mean(axis=0), 4)


@pytest.mark.parametrize(("scale", "words"), [(1e-3, "too small"), (100, "too large")])
def test_sizes_are_questioned_even_with_v_circ(scale, words):
    fit_with_warning(f"{words}.*length_unit=", X * scale, V, v_circ=200 * KMS)


def test_what_is_known_is_kept_and_the_rest_is_fitted_about_it():
    x, v = X[ASIDE] * 1000, V[ASIDE] * 1000 * u.m / u.s
    box = BOX.fit(x, v, length_unit="pc", galaxy_position=[50, 0, 0], galaxy_velocity=[2000, 0, 0])
    close(box.galaxy_position.xyz.value, [0.05, 0, 0])
    close(box.galaxy_velocity.xyz.value, [2, 0, 0])
    assert_is_right(box)
    box = BOX.fit(X, V, galaxy_spin=[0, 1, -50] * u.kpc * KMS, **KPC)
    close(degrees_between(box.galaxy_spin.xyz.value, [0, 1, -50]), 0)
    again = BOX.fit(X, V, galaxy_position=box.galaxy_position, **KPC)
    close(again.galaxy_position.xyz.value, box.galaxy_position.xyz.value)


def test_a_wrong_centre_is_named_as_the_cause():
    fit_with_warning("first check galaxy_position=", X, V, galaxy_position=[3, 0, 0])


def test_near_chooses_between_galaxies():
    _, message = fit_with_warning("near=", *joined((X, V), neighbour(X, V, [40, 0, 0], 0.9)))
    assert re.search(r"not of that at \[(39\.|40\.)", message)
    particles = joined((X, V), neighbour(X, V, [60, 0, 0], 20))
    assert_is_right(BOX.fit(*particles, near=[0.02, 0, 0] * u.Mpc, **KPC))


def with_unit(library, values, unit):
    if library == "plain":
        return values
    if library == "astropy":
        return values * u.Unit(unit)
    if library == "unyt":
        return pytest.importorskip("unyt").unyt_array(values, unit)
    return pytest.importorskip("pynbody").array.SimArray(values, unit)


@pytest.mark.parametrize("library", ["plain", "astropy", "unyt", "pynbody"])
def test_the_line_that_unwraps_a_galaxy_can_be_pasted(library):
    centre = np.array([2, 299, 150])
    positions = with_unit(library, (X + centre) % 300 / 1000, "Mpc")
    keywords = {"length_unit": "Mpc", "box_size": with_unit(library, np.array(0.3), "Mpc")}
    box, message = fit_with_warning("unwrap", positions, V, **keywords)
    assert_is_right(box, centre)
    names = {"np": np, "positions": positions}
    exec(message.rpartition(": ")[2], names)
    close(convert(names["positions"], box, "gca", length_unit="Mpc"), X / 1000, 3e-4)


def test_edges():
    wrapped = (X + np.array([2, 150, 150])) % 300
    box, _ = fit_with_warning("seems to lie across.*box_size=", wrapped, V)
    assert_is_right(box, [2, 150, 150])
    assert_is_right(BOX.fit(X, V, box_size=[300, 400, 500], **KPC))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"near": [0, 0, 0], "galaxy_position": [0, 0, 0]}, "not both"),
        ({"near": [1, 2]}, "near must be one vector"),
        ({"near": [1, 2, 3] * KMS}, "near is in"),
        ({"galaxy_position": [500, 0, 0]}, "only 0 particles.*galaxy_position="),
        ({"galaxy_velocity": [np.nan, 0, 0]}, "galaxy_velocity must be finite"),
        ({"galaxy_spin": [0, 0, 0]}, "galaxy_spin must have a direction"),
        ({"galaxy_spin": [0, 0, 1]}, "reverse galaxy_spin="),
        ({"box_size": -1}, "box_size must be"),
        ({"box_size": 0.3}, "span.*box_size"),
        ({"positions": X * u.kpc, "length_unit": "pc", "near": [1, 0, 0]}, "near needs a unit"),
    ],
)
def test_bad_arguments_are_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        BOX.fit(**{"positions": X, "velocities": V, **KPC} | keywords)


def test_the_azimuth_comes_from_a_frame_unless_it_is_stated():
    sun = GCY(solar="v4.0", sun_azimuth=90 * u.deg)
    box = BOX.fit(X, V, solar=sun, **KPC)
    close(box.sun_position.value, [0, 8.122, 0.0208], 1e-3)
    close(box.lsr_velocity.value, [200, 0, 0], 3)
    close((box.sun_velocity - box.lsr_velocity).value, [12.24, -11.1, 7.25], 0.1)
    assert BOX.fit(X, V, solar=sun, sun_azimuth=0 * u.deg, **KPC).sun_azimuth == 0


@pytest.fixture
def simulated(catalogs):
    """A lopsided galaxy about its own centre, and the fit of version 0.2.0."""
    particles = np.load(catalogs / "snapshots/disc_394242_stars.npy")
    x = particles[:, 1:4] - [0.162129696, 0.0565649495, 0.137327952]
    v = particles[:, 4:7] - [5.92727846, -5.37698124, -7.74246369]
    spin = np.array([-0.49140831, 0.838547608, -0.235278094])
    return (x, v, particles[:, 0] / particles[:, 0].mean()), {"spin": spin, "v_circ": 174}


def test_a_clean_simulated_disc_keeps_its_fit(simulated):
    particles, truth = simulated
    box = BOX.fit(*particles, **KPC)
    close(box.galaxy_position.xyz.value, 0, 1e-6)
    close(box.galaxy_velocity.xyz.value, 0, 1e-6)
    close(box.galaxy_spin.xyz.value, truth["spin"], 1e-6)
    for start in range(3):
        assert_is_right(BOX.fit(*(array[start::5] for array in particles), **KPC), **truth)


@pytest.mark.parametrize("case", ["above", "dense", "nuclear", "hole"])
def test_a_disturbed_simulated_disc(simulated, case):
    particles, truth = simulated
    if case == "hole":
        outside = np.linalg.norm(particles[0], axis=1) > 4
        box, _ = fit_with_warning("hole.*galaxy_position=", *(a[outside] for a in particles))
    else:
        satellite = {
            "above": ball(3200, 7 * truth["spin"], 1, [300, 0, 0]),
            "dense": ball(3200, [3, 0, 0], 0.1, [0, 0, 0]),
            "nuclear": ball(400, [1, 0.5, 0], 0.08, [0, 0, 50]),
        }
        box = BOX.fit(*joined(particles, satellite[case]), **KPC)
    assert_is_right(box, **truth)
