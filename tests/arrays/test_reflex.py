"""remove_solar_motion."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, ICRS, LSRD, LSRK, ConvertError, Galactic, GalacticLSR, SkyCoord
from astropy.table import Table
from astropy.utils.masked import Masked
from helpers import KMS, MAS_YR, RADEC, STAR, array, close, coord, name, stars, state

from galframes import GCA, HCA, HEQ, HGP, convert_table, remove_solar_motion, solar_parameters

V4 = [60, 20, 1, -30.6752, 35.3557, 46.0121]


def test_known_answer_and_which_sun():
    c = coord(STAR)
    close(array(remove_solar_motion(c, solar="v4.0")), V4, 6e-5)
    close(array(remove_solar_motion(c.transform_to(GCA(solar="v4.0")).icrs)), V4, 6e-5)
    with solar_parameters.set("v4.0"):
        close(array(remove_solar_motion(c.frame)), V4, 6e-5)
    close(array(c), STAR, 0)


@pytest.mark.parametrize(
    "frame",
    [ICRS(), Galactic(), FK5(equinox="J1975"), HEQ(equinox="J2025"), HGP(), HCA()],
    ids=name,
)
def test_lsr_is_astropys(frame):
    c = coord(stars()).transform_to(frame)
    result = remove_solar_motion(c, "lsr")
    assert result.is_equivalent_frame(c)
    close(state(result.galactic), state(c.transform_to(GalacticLSR())))


def test_the_centre_comes_to_rest():
    result = remove_solar_motion(coord(np.zeros(6), GCA()).hgp)
    close(array(result)[3:], 0)


@pytest.mark.parametrize("extra", [{}, {"obstime": "J2016"}])
def test_a_radial_velocity_needs_no_distance(extra):
    c = SkyCoord(0 * u.deg, 0 * u.deg, radial_velocity=10 * KMS, frame="galactic", **extra)
    result = remove_solar_motion(c, rest="lsr")
    close(result.radial_velocity.to_value(KMS), 21.1)
    assert result.data.differentials["s"].components == ("d_distance",)
    assert result.obstime == c.obstime


def test_proper_motions_need_no_radial_velocity():
    where = {"ra": 60 * u.deg, "dec": 20 * u.deg, "pm_dec": -4 * MAS_YR}
    c = SkyCoord(**where, pm_ra_cosdec=3 * MAS_YR, distance=1000 * u.pc)
    result = remove_solar_motion(c, solar="v4.0")
    assert "d_distance" not in result.data.differentials["s"].components
    close(array(result, 5), V4[:5], 6e-5)
    cos = np.cos(np.radians(20))
    c = SkyCoord(**where, pm_ra=3 / cos * MAS_YR, distance=1 * u.kpc, differential_type="spherical")
    close(remove_solar_motion(c, solar="v4.0").pm_ra.to_value(MAS_YR) * cos, V4[3], 6e-5)


def test_gaps_stay_where_they_belong():
    data = Masked(np.array([STAR, STAR]))
    data.mask[0, 2] = data.mask[1, 5] = True
    result = array(remove_solar_motion(coord(data), solar="v4.0")).filled(np.nan)
    close(result, [[60, 20, np.nan, np.nan, np.nan, V4[5]], [*V4[:5], np.nan]], 6e-5)


def test_sampled_suns():
    suns = solar_parameters.sample("McMillan2016", size=(5000, 1), rng=0)
    result = remove_solar_motion(coord(np.array([[90, 0, 1, 0, 0, 0]] * 2), HGP()), solar=suns)
    close(result.radial_velocity.value.std(axis=0), [3.04, 3.04], 0.1)


def test_refusals():
    no_distance = SkyCoord(1 * u.deg, 2 * u.deg, pm_ra_cosdec=MAS_YR * 1, pm_dec=MAS_YR * 1)
    with pytest.raises(ConvertError, match="needs a distance"):
        remove_solar_motion(no_distance)
    with pytest.raises(ValueError, match="no velocity"):
        remove_solar_motion(coord(STAR[:3]))
    with pytest.raises(ValueError, match="'gsr', 'lsr', 'lsrk', 'lsrd' or a coordinate"):
        remove_solar_motion(coord(STAR), "sun")
    for c in [coord(STAR).gca, coord(STAR).lsr, coord(STAR).sim_lsr]:
        with pytest.raises(ConvertError, match="not a rotation of ICRS"):
            remove_solar_motion(c)


def test_a_rest_with_an_unknown_radial_velocity_is_refused():
    with pytest.raises(ValueError, match="rest needs a whole velocity"):
        remove_solar_motion(coord(STAR), coord(STAR * [1, 1, 1, 1, 1, np.nan]))


@pytest.mark.parametrize(("rest", "theirs"), [("lsrd", LSRD), (LSRD(), LSRD), (LSRK(), LSRK)])
def test_astropys_standards_of_rest(rest, theirs):
    c = coord(stars())
    close(array(remove_solar_motion(c, rest)), array(ICRS(c.transform_to(theirs()).data)))
    row = convert_table(Table(stars(), names=list(RADEC)), "icrs", rest=rest, length_unit="kpc")
    close(
        row[f"icrs_{theirs.name}_radial_velocity"], c.transform_to(theirs()).radial_velocity.value
    )


def test_a_coordinate_in_lsrk_is_a_moving_observer_and_not_that_standard():
    moving = coord(STAR).transform_to(LSRK()).frame
    close(array(remove_solar_motion(coord(STAR), moving)), [*STAR[:3], 0, 0, 0])


def test_a_carried_array_need_not_have_the_shape_of_the_stars():
    c = SkyCoord(coord(STAR).frame, obstime=["J2000", "J2010"])
    result = remove_solar_motion(c, solar="v4.0")
    close(array(result), V4, 1e-4)
    assert result.obstime.shape == (2,)
