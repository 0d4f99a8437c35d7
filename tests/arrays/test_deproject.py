"""Missing distances and velocities, against plain astropy and closed forms."""

import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, ICRS, ConvertError, Galactic, Galactocentric, SkyCoord
from astropy.table import Table
from astropy.uncertainty import Distribution
from astropy.utils.masked import Masked
from helpers import BAR, KMS, MAS_YR, RADEC, STAR, array, close, coord, name, stars, state, warns

from galframes import (
    GCA,
    GCP,
    GCR,
    GCS,
    GCT,
    HCA,
    HGP,
    LSR,
    OCA,
    OCY,
    deproject,
    sample_table,
    solar_parameters,
)

SUN = {"solar": "v4.0"}
DISC = {"v_R": 0 * KMS, "v_T": 220 * KMS, "v_z": 0 * KMS}
ELLIPSOID = {"v_R": 35 * KMS, "v_T": 25 * KMS, "v_z": 18 * KMS}
fragile_is_fine = pytest.mark.filterwarnings("ignore:.*fragile solution")


def only(*indices, data=STAR):
    parts = list(RADEC.items())
    return SkyCoord(**{parts[i][0]: data[..., i] * parts[i][1] for i in (0, 1, *indices)})


def without(data, *indices):
    data = data.copy()
    data[..., list(indices)] = np.nan
    return data


def test_the_answers_by_plain_astropy():
    result = deproject(only(2, 3, 4), GCA(**SUN), v_z=0 * KMS)
    close(array(result.icrs), [*STAR[:5], 12.206515], 1e-6)
    close(state(result.icrs.transform_to(Galactocentric()))[5], 0)
    result = deproject(only(), GCA(**SUN), z=-0.5 * u.kpc)
    close(array(result.icrs, 3), [60, 20, 1.268395], 1e-6)
    assert not result.data.differentials
    result = deproject(only(2, 3, 4), GCT(**SUN), **DISC, dispersion=ELLIPSOID)
    close(array(result.icrs), [*STAR[:5], 9.679175], 1e-6)


def test_draws_have_the_gaussians_scatter_and_keep_what_was_measured():
    many = only(2, 3, 4, data=np.broadcast_to(STAR, (40_000, 6)))
    drawn, again = (
        array(deproject(many, GCT(**SUN), **DISC, dispersion=ELLIPSOID, rng=1).icrs) for _ in "12"
    )
    close(drawn, again, 0)
    close(drawn[:, :5], np.broadcast_to(STAR[:5], (40_000, 5)))
    close([drawn[:, 5].mean(), drawn[:, 5].std()], [9.679, 28.76], 0.4)


def test_draws_of_a_whole_velocity_are_the_ellipsoid():
    many = only(2, data=np.broadcast_to(STAR, (20_000, 6)))
    drawn = array(deproject(many, GCT(), **DISC, dispersion=ELLIPSOID, rng=2))[:, 3:]
    close([drawn.mean(axis=0), drawn.std(axis=0)], [[0, 220, 0], [35, 25, 18]], 0.7)


def test_oorts_relation():
    """Gas on circular orbits has v_los = R0 sin(l) (v_T / R - v_0 / R0)."""
    sun = solar_parameters.from_circular(8 * u.kpc, 0 * u.pc, 220 * KMS, [0, 0, 0] * KMS)
    l, distance = np.array([30, 60, 140, 250.0]), np.array([2, 5, 3, 1.0])
    R = np.sqrt(64 + distance**2 - 16 * distance * np.cos(np.radians(l)))
    v_T = 220 - 3 * (R - 8)
    v_los = 8 * np.sin(np.radians(l)) * (v_T / R - 220 / 8)
    gas = Galactic(l * u.deg, 0 * u.deg, distance * u.kpc, radial_velocity=v_los * KMS)
    result = deproject(gas, GCT(solar=sun), v_R=0 * KMS, v_z=0)
    assert type(result) is GCT
    close(array(result)[:, [0, 3, 4, 5]], np.c_[R, 0 * R, v_T, 0 * R])


def test_a_ray_meets_an_inclined_plane():
    centre = SkyCoord(80 * u.deg, 0 * u.deg, 50 * u.kpc)
    east = np.array([-4.0, 0.5, 3])
    seen = SkyCoord((80 + east) * u.deg, 0 * u.deg)
    result = deproject(seen, OCY(object_coord=centre, object_inclination=30 * u.deg), z=0 * u.pc)
    assert result.R.unit == u.pc
    expected = 50 * np.cos(np.radians(30)) / np.cos(np.radians(30 + east))
    close(result.icrs.distance.to_value(u.kpc), expected)


FRAMES = [
    GCA(),
    GCT(),
    GCS(),
    GCP(),
    GCR(**BAR),
    LSR(),
    HGP(),
    OCY(object_coord=coord(STAR), object_inclination=40 * u.deg),
    Galactocentric(),
]


@fragile_is_fine
@pytest.mark.parametrize("frame", FRAMES, ids=name)
def test_a_true_assumption_gives_the_true_star_whatever_is_missing(frame):
    data = stars(64, seed=3)
    truth, seen = coord(data).transform_to(frame), data.copy()
    seen[:, 3:][(np.arange(64)[:, None] >> np.arange(3)) % 2 == 1] = np.nan
    known = {key: getattr(truth, key) for key in truth.get_representation_component_names("s")}
    if "z" in truth.representation_component_names:
        known["z"], seen[32:, 2] = truth.z, np.nan
    close(array(deproject(coord(seen), frame, **known)), array(truth), 1e-6)


@fragile_is_fine
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("missing", [[5], [3], [3, 4], [4, 5]], ids=str)
def test_least_squares_by_astropy_and_numpy(missing, weighted):
    data, assumed = stars(4, seed=5), np.array([5.0, 200, -3])
    sigma = np.array([35, 25, 18.0]) if weighted else np.ones(3)
    known = dict(zip(["v_x", "v_y", "v_z"], assumed * KMS, strict=True))
    dispersion = dict(zip(known, sigma * KMS, strict=True)) if weighted else None
    result = deproject(
        coord(without(data, *missing)), Galactocentric(), dispersion=dispersion, **known
    )
    data[:, missing] = 0
    start, *moved = (
        state(coord(data + step).transform_to(Galactocentric()))[:, 3:]
        for step in [0, *np.eye(6)[missing]]
    )
    for i, star in enumerate(data):
        matrix = np.transpose([each[i] - start[i] for each in moved]) / sigma[:, None]
        star[missing] = np.linalg.lstsq(matrix, (assumed - start[i]) / sigma, rcond=None)[0]
    close(array(result.icrs), data, 1e-7)


def test_rates_count_as_their_velocities():
    """With no dispersion, the three components of any frame are one vector in km/s."""
    seen, still = only(2, 3, 4), {"radial_velocity": 0 * KMS, "pm_lat": 0, "pm_lon": 0}
    expected = deproject(seen, GCA(), v_x=0, v_y=0, v_z=0)
    close(array(deproject(seen, GCP(), **still).icrs), array(expected.icrs))


def test_a_dispersion_of_rates_is_in_their_own_unit():
    seen, sigma = only(2, 3, 4), np.array([30, 20, 10]) * KMS
    distance = only(2).gcp.distance
    in_kms = dict(zip(["v_r", "v_theta", "v_phi"], sigma, strict=True))
    expected = deproject(seen, GCS(), v_r=0, v_theta=0, v_phi=0, dispersion=in_kms)
    per_kms = (1 / distance * u.rad * KMS).to(MAS_YR)
    rates = {"radial_velocity": sigma[0], "pm_lat": 20 * per_kms}
    rates["pm_lon"] = 10 * per_kms / np.cos(only(2).gcp.lat)
    result = deproject(seen, GCP(), radial_velocity=0, pm_lat=0, pm_lon=0, dispersion=rates)
    close(array(result.icrs), array(expected.icrs))


def test_proper_motions_for_distances_in_pc():
    truth = coord(STAR).gca
    seen = SkyCoord(60 * u.deg, 20 * u.deg, 1000 * u.pc, radial_velocity=30 * KMS)
    close(array(deproject(seen, GCA(), v_y=truth.v_y, v_z=truth.v_z).icrs), STAR)


def test_a_slope_that_is_only_rounding_gives_no_solution():
    in_plane = Galactic([10, 100, 200] * u.deg, 0 * u.deg).transform_to(ICRS())
    for z in [1, -1] * u.kpc:
        with warns("3 of 3 stars have no solution"):
            assert np.isnan(deproject(in_plane, HCA(), z=z).x).all()


def test_two_components_never_give_three_however_they_are_weighted():
    sigma = {"v_x": 1e-9 * KMS, "v_z": 100 * KMS}
    with warns("500 of 500 stars have no solution"):
        result = deproject(only(2, data=stars(500)), GCA(), v_x=0, v_z=0, dispersion=sigma)
    assert np.isnan(result.v_y).all()


@pytest.mark.parametrize("masked", [Masked, np.ma.MaskedArray])
def test_a_masked_value_is_not_known(masked):
    with warns("1 of 2 stars have no solution"):
        result = deproject(only(2, 3, 4), GCA(), v_z=masked([5, 6] * KMS, [False, True]))
    close(result.v_z.value, [5, np.nan])


def test_a_star_at_the_sun_has_no_proper_motion():
    with warns("1 of 1 stars have no solution"):
        deproject(only(2, 5, data=STAR * [1, 1, 0, 1, 1, 1]), GCA(), v_x=0, v_z=0)


def test_zeros_that_astropy_has_stored_get_a_warning():
    for has, name_of_part in [((3, 4), "radial velocities"), ((5,), "proper motions")]:
        rebuilt = SkyCoord(only(2, *has).data, frame="icrs")
        with warns(f"the {name_of_part} are all zero"):
            deproject(rebuilt, GCA(), v_x=0, v_z=0)
    deproject(coord(STAR * [1, 1, 1, 0, 0, 0]), GCA(), v_z=0)  # these zeros are the user's


def test_no_distance_and_no_plane():
    with warns("1 of 1 stars have no solution"):
        close(array(deproject(only(), HGP()), 3), [*array(only().galactic, 2), np.nan])


def test_what_was_measured_stays_although_it_contradicts_the_assumption():
    close(array(deproject(coord(stars()), GCA(), z=0, v_z=0)), array(coord(stars()).gca))


@pytest.mark.parametrize("kind", ["masked", "galactic", "fk5", "cartesian", "rates", "pc"])
def test_any_form_of_the_sky(kind):
    whole = coord(STAR)
    known = {"z": whole.gca.z, "v_z": whole.gca.v_z}
    if kind == "masked":
        seen = coord(Masked(STAR * [1, 1, 7, 1, 1, 7], [0, 0, 1, 0, 0, 1]))
    elif kind == "cartesian":
        seen = ICRS(whole.cartesian.without_differentials())
        known |= {"v_x": whole.gca.v_x, "v_y": whole.gca.v_y}
    elif kind == "rates":
        rates = {"pm_ra": 3 / np.cos(whole.dec) * MAS_YR, "pm_dec": whole.pm_dec}
        seen = ICRS(whole.ra, whole.dec, **rates, differential_type="spherical")
    elif kind == "pc":
        seen = ICRS(whole.ra, whole.dec, 1000 * u.pc, pm_ra_cosdec=3 * MAS_YR, pm_dec=-4 * MAS_YR)
    else:
        seen = only(3, 4).transform_to(Galactic() if kind == "galactic" else FK5(equinox="J1975"))
    close(np.asarray(array(deproject(seen, "gca", **known))), array(whole.gca), 1e-8)


def test_stars_with_no_solution_and_fragile_ones_are_counted():
    b = np.array([30, -30, 5.7, 5.8, 0, np.nan])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = deproject(SkyCoord(l=10 * u.deg, b=b * u.deg, frame="hgp"), HCA(), z=1 * u.kpc)
    assert [str(each.message)[:27] for each in caught] == [
        "3 of 6 stars have no soluti",
        "1 of 6 stars have a fragile",
    ]
    assert caught[0].filename == __file__
    close(result.z.value, [1, np.nan, 1, 1, np.nan, np.nan])
    close(result.hgp.distance.value[0], 2)


def test_a_fragile_velocity_is_one_that_magnifies_ten_times():
    b = np.array([5.7, 5.75, 60, 0]) * u.deg  # 1 / sin(b) is 10 at 5.74 deg
    seen = Galactic(10 * u.deg, b, 1 * u.kpc, pm_l_cosb=b.value * MAS_YR, pm_b=b.value * MAS_YR)
    with warns("1 of 4 stars have a fragile"), warns("1 of 4 stars have no solution"):
        result = deproject(seen, HCA(), v_z=1 * KMS)
    close(result.v_z.value, [1, 1, 1, np.nan])
    close(array(result, 3), seen.cartesian.xyz.value.T)
    # With two missing, the magnification is 1 / cos(l), and not the root of a sum of squares.
    l = np.degrees(np.arccos([1 / 9.98, 1 / 10.02])) * u.deg
    gas = Galactic(l, 0 * u.deg, 1 * u.kpc, radial_velocity=[1, 1] * KMS)
    with warns("1 of 2 stars have a fragile"):
        deproject(gas, HCA(), v_y=0, v_z=0)


@pytest.mark.parametrize("known", [{"v_z": 0}, {"z": 0}, {"v_z": 0, "v_x": np.nan * KMS}, {}])
def test_too_few_known_components(known):
    data = np.array([STAR, without(STAR, 3, 4)])
    with warns("1 of 2 stars have no solution"):
        result = deproject(coord(data), GCA(), **known)
    whole = array(coord(STAR).gca)
    close(array(result), [whole, without(whole, 3, 4, 5)])


def test_values_broadcast_and_the_sun_is_handed_on():
    seen = SkyCoord(only(2, 3, 4), **solar_parameters.get_from_registry("v4.0")["parameters"])
    result = deproject(seen, "gca", v_z=[[0], [5]] * KMS)
    close(result.v_z.value, [[0], [5]])
    close(result.icrs.radial_velocity.value[0], 12.206515, 1e-6)
    assert deproject(seen, HCA(), v_z=0).galcen_distance == 8.122 * u.kpc
    heights = [0, 100, 200] * u.pc
    result = deproject(only(), GCA(z_sun=heights), z=-0.5 * u.kpc)
    expected = [deproject(only(), GCA(z_sun=z), z=-0.5 * u.kpc).x.value for z in heights]
    close(result.x.value, expected)


def test_draws_from_a_table_give_errors():
    """With v_z = 0 in HCA, the radial velocity is -k d pm_b / tan(b)."""
    row = {"l": 10, "b": 30, "distance": 2, "pm_l_cosb": 1, "pm_b": 3, "pm_b_error": 0.1}
    row |= {"distance_error": 0, "pm_l_cosb_error": 0.1}
    draws = sample_table(Table([row]), "hgp", 10_000, rng=0, length_unit="kpc")
    result = deproject(draws, HCA(), v_z=0).hgp.radial_velocity.value
    assert result.shape == (1, 10_000)
    close([result.mean(), result.std()], np.array([-3, 0.1]) * 2 * 4.74047 * np.sqrt(3), 0.05)


def test_a_distribution_comes_through():
    rates = {"pm_ra_cosdec": [3] * MAS_YR, "pm_dec": [-4] * MAS_YR}
    seen = SkyCoord(60 * u.deg, 20 * u.deg, Distribution([[1, 2]] * u.kpc), **rates)
    result = deproject(seen, GCA(**SUN), v_z=[0, 5, 9] * KMS)
    close(result.v_z.distribution.value, [[0, 0], [5, 5], [9, 9]])
    close(result.icrs.radial_velocity.distribution.value[0, 0], 12.206515, 1e-6)


@pytest.mark.parametrize(
    ("frame", "given", "error", "words"),
    [
        ("gca", {"v_T": 0}, TypeError, "GCA has no component 'v_T'; it has x, y"),
        ("gct", {"solar": "v4.0"}, TypeError, r"as in GCT\(solar=...\)"),
        ("gct", {"R": 8 * u.kpc}, ValueError, "only one of x, y and z, and not R"),
        ("gca", {"x": 0, "z": 0}, ValueError, "not x and z"),
        ("gca", {"z": 0.5}, u.UnitsError, "z needs a unit that converts to kpc"),
        ("gca", {"v_z": 1 * u.kpc}, u.UnitsError, "v_z needs a unit"),
        ("gca", {"v_z": np.inf * KMS}, ValueError, "infinite"),
        ("gca", {"v_z": [1, 2] * KMS}, ValueError, r"shape \(3,\) do not broadcast .*\(2,\)"),
        ("gca", {"v_z": 0, "rng": 1}, ValueError, "dispersion"),
        ("gct", {**DISC, "dispersion": {"v_R": 1 * KMS}}, ValueError, r"each assumed .*v_T, v_z"),
        ("gct", {**DISC, "dispersion": 3 * KMS}, ValueError, "must be a dict"),
        ("gca", {"z": 0, "dispersion": {"z": 1 * u.pc}}, ValueError, "there is none"),
        ("gca", {"v_z": 0, "dispersion": {"v_z": 0 * KMS}}, ValueError, "must be positive"),
        ("gca", {"v_z": 0, "dispersion": {"v_z": 3}}, u.UnitsError, "dispersion of v_z needs"),
        (OCA(object_coord=only(2)), {"v_z": 0}, ConvertError, "object_coord"),
    ],
)
def test_refusals(frame, given, error, words):
    with pytest.raises(error, match=words):
        deproject(only(2, 3, 4, data=stars(3)), frame, **given)


@pytest.mark.parametrize("frame", ["gca", "gcp", "hca", "lsrk", "fk4"])
def test_a_source_that_is_not_on_the_sky(frame):
    with pytest.raises(ValueError, match="must be on the sky"):
        deproject(only(2).transform_to(frame), GCA(), z=0)
    with pytest.raises(TypeError, match="skycoord_from_table"):
        deproject(Table({"ra": [1]}), GCA(), z=0)
