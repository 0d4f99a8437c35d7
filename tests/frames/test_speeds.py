"""GCS and GCT, the frames of the speeds that papers quote."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from helpers import KMS, STAR, array, close, coord, stars, state

from galframes import GCA, GCS, GCT, convert

KPC = {"length_unit": "kpc"}
#: By plain astropy, with its v4.0 Sun.
KNOWN = {
    GCS: [9.03438015, 92.47285385, 359.20243580, 19.638332, 6.464669, -225.667124],
    GCT: [9.02596712, 0.79756420, -0.38979776, 19.341120, 225.667124, -7.305965],
}


@pytest.mark.parametrize("kind", KNOWN)
def test_known_answers(kind, engine):
    frame = kind(solar="v4.0")
    for result in [
        array(coord(STAR).transform_to(frame)),
        convert(STAR, "icrs", kind.name, solar="v4.0", **KPC),
        convert([STAR] * 2, "icrs", frame, **KPC)[1],
    ]:
        close(result[:3], KNOWN[kind][:3], 1e-8)
        close(result[3:], KNOWN[kind][3:], 1e-6)
    close(array(coord(np.array(KNOWN[kind]), frame).icrs), STAR, 1e-5)


def test_gcs_against_astropys_spherical_rates(engine):
    theirs = coord(stars()).transform_to(GCA(sun_azimuth=0 * u.deg).to_galactocentric())
    place = theirs.represent_as("physicsspherical", "physicsspherical")
    rates = place.differentials["s"]
    with u.set_enabled_equivalencies(u.dimensionless_angles()):
        speeds = [rates.d_r, place.r * rates.d_theta, place.r * np.sin(place.theta) * rates.d_phi]
        speeds = [speed.to_value(KMS) for speed in speeds]
    expected = np.c_[place.r.value, place.theta.deg, (place.phi.deg + 180) % 360, *speeds]
    close(convert(stars(), "icrs", "gcs", **KPC), expected)
    close(convert(expected, "gcs", "icrs", **KPC), stars(), 1e-8)


def test_gct_runs_with_the_disc_from_minus_180_to_180(engine):
    given = [[8, -0.1, 0, 0, -220, 0], [8, 0.1, 0, 0, -220, 0], [-8, 0, 0, 0, 220, 0]]
    angle, v_T = np.degrees(np.arctan(0.1 / 8)), 220 * np.cos(np.arctan(0.1 / 8))
    for result in [convert(given, "gca", "gct", **KPC), array(coord(np.array(given), GCA()).gct)]:
        close(result[:, 1], [angle, -angle, -180])
        close(result[:, 4], [v_T, v_T, 220])
    close(convert([[8, 270, 0], [8, 180, 0]], "gct", "gct", **KPC)[:, 1], [-90, -180])
    assert SkyCoord(R=8 * u.kpc, phi=350 * u.deg, z=0 * u.kpc, frame="gct").phi == -10 * u.deg


def test_the_axis_of_gcs(engine):
    result = convert([[0, 0, 2, 1, 2, 3], [0, 0, -2, 1, 2, 3]], "gca", "gcs", **KPC)
    close(result[:, :4], [[2, 0, 0, 3], [2, 180, 0, -3]])
    assert np.isnan(result[:, 4:]).all()
    close(state(coord(np.array([2, 0, 0, 3, 1, 2.0]), GCS()).gca), [0, 0, 2, 1, 2, 3])


@pytest.mark.parametrize(
    ("star", "words"), [([1, 181, 0], "theta"), ([1, -1, 0], "theta"), ([-1, 9, 0], "negative")]
)
def test_impossible_places_in_gcs(star, words, engine):
    with pytest.raises(ValueError, match=words):
        convert([star] * 2, "gcs", "gca", **KPC)
    with pytest.raises(ValueError, match=words):
        coord(np.array(star), GCS())


def test_a_rate_is_refused_for_a_speed():
    place = {"r": 1 * u.kpc, "theta": 9 * u.deg, "phi": 9 * u.deg}
    with pytest.raises(u.UnitsError, match="speed"):
        GCS(**place, v_r=1 * KMS, v_theta=1 * u.mas / u.yr, v_phi=1 * KMS)
