"""Whatever can be known is returned, and nothing is invented."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, ConvertError, SkyCoord
from astropy.utils.masked import Masked
from helpers import BAR, RADEC, STAR, array, close, coord, name, stars

from galframes import GCA, GCL, GCP, GCR, GCY, HCA, HEQ, HGP, LSR, convert

pytestmark = pytest.mark.usefixtures("engine")

SKY = [HGP(), HEQ(equinox="J2025"), HGP(galactic_axes="hipparcos")]
AWAY = [LSR(), GCA(), GCP(), GCY(), GCL(), GCR(**BAR)]
NAN = np.nan


def only(*indices, data=STAR, **extra):
    parts = list(RADEC.items())
    return SkyCoord(**{parts[i][0]: data[..., i] * parts[i][1] for i in (0, 1, *indices)}, **extra)


@pytest.mark.parametrize("frame", SKY, ids=name)
@pytest.mark.parametrize("has", [(), (2,), (3, 4), (5,), (2, 3, 4), (2, 5), (3, 4, 5)], ids=str)
@pytest.mark.parametrize("extra", [{}, {"obstime": "J2016"}], ids=["plain", "carrying"])
def test_parts_convert_on_the_sky(frame, has, extra):
    result, whole = only(*has, **extra).transform_to(frame), coord(STAR).transform_to(frame)
    keys = [*result.representation_component_names, *result.get_representation_component_names("s")]
    back = result.icrs
    for i, (key, (original, unit)) in enumerate(zip(keys, RADEC.items(), strict=True)):
        if i < 2 or i in has:
            close(getattr(result, key).to_value(unit), array(whole)[i])
            close(getattr(back, original).to_value(unit), STAR[i])
        elif i > 2 and max(has, default=0) > 2:
            assert np.isnan(getattr(result, key))
    assert result.distance.unit == (u.kpc if 2 in has else u.one)


@pytest.mark.parametrize("has", [(2, 3, 4), (2, 5)], ids=str)
def test_part_of_a_velocity_is_no_cartesian_velocity(has):
    c = only(*has).hgp
    close(c.cartesian.xyz.value, array(coord(STAR).hca, 3))
    assert np.isnan(c.velocity.d_xyz).all()
    close(c.separation(only()).deg, 0)


def test_unknown_proper_motions_never_become_zero():
    result = only(2, 5, obstime="J2016").hgp.icrs.gca
    close(array(result, 3), array(coord(STAR).gca, 3))
    assert np.isnan(array(result)[3:]).all()


@pytest.mark.parametrize("extra", [{}, {"obstime": "J2016"}])
def test_a_direction_in_hca_is_a_unit_vector(extra):
    result = only(**extra).hca
    close(u.Quantity([result.x, result.y, result.z]).to_value(u.one), array(coord(STAR).hca, 3))
    close(array(result.icrs, 2), STAR[:2])
    with pytest.raises(ConvertError, match="distance"):
        result.transform_to(GCA())


@pytest.mark.parametrize("frame", AWAY, ids=name)
def test_no_distance(frame):
    for c in [only(), only(3, 4, 5), only().hgp]:
        with pytest.raises(ConvertError, match="needs a distance"):
            c.transform_to(frame)


@pytest.mark.parametrize("frame", [HCA(), *AWAY], ids=name)
@pytest.mark.parametrize(
    ("has", "missing"), [((3, 4), "radial velocity"), ((5,), "proper motions")]
)
def test_partial_velocity(frame, has, missing):
    c = only(2, *has).hgp.frame
    c = SkyCoord(c)
    with pytest.raises(ConvertError, match=f"{missing}.*positions only") as error:
        c.transform_to(frame)
    advised = eval(str(error.value).rpartition("start from ")[2])
    close(array(advised.transform_to(frame), 3), array(coord(STAR).transform_to(frame), 3))


def test_numbers_without_a_length_unit_are_refused():
    with pytest.raises(ConvertError, match="no unit of length"):
        SkyCoord(x=8, y=0, z=0, frame="gca").transform_to("icrs")


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("frame", [*SKY, HCA(), *AWAY], ids=name)
@pytest.mark.parametrize("gap", [2, 5])
def test_one_stars_gap(frame, gap, masked):
    data = stars(3)
    expected = array(coord(data).transform_to(frame))
    on_sky = isinstance(frame, HGP | HEQ)
    expected[1, gap if on_sky else slice(3 if gap == 5 else 0, 6)] = NAN
    if masked:
        data = Masked(data)
        data.mask[1, gap] = True
    else:
        data[1, gap] = NAN
    for result in [
        array(coord(data).transform_to(frame)),
        convert(data, ICRS, frame, length_unit="kpc"),
    ]:
        if masked:
            np.testing.assert_array_equal(result.mask, np.isnan(expected))
        close(result.filled(NAN) if masked else result, expected, 1e-6)


def test_proper_motions_outlive_a_gap_in_distance_when_no_star_has_a_radial_velocity():
    data = stars(3)
    data[1, 2] = NAN
    for c in [only(2, 3, 4, data=data).hgp.icrs, only(2, 3, 4, data=data).heq]:
        close(c.pm_dec.value, data[:, 4])


@pytest.mark.parametrize(
    ("source", "given", "target", "expected"),
    [
        (GCA(), [0, 0, 2, 1, 2, 3], GCY(), [0, 0, 2, NAN, NAN, 3]),
        (GCA(), [-0.0, -0.0, -2, 1, 2, 3], GCP(), [0, -90, 2, NAN, NAN, -3]),
        (GCA(), [0, 0, 0, 1, 2, 3], GCP(), [0, 0, 0, NAN, NAN, NAN]),
        (GCL(), [0, 0, 0, 1, 2, 3], GCY(), [0, 0, 0, NAN, NAN, 3]),
        (HCA(), [0, 0, 1, 1, 2, 3], HGP(), [0, 90, 1, NAN, NAN, 3]),
        (HCA(), [0, 0, 0, 1, 2, 3], HEQ(), [0, 0, 0, NAN, NAN, NAN]),
        (GCA(), [8.2, 0, 0.014, 1, 2, 3], HGP(), [0, 0, 0, NAN, NAN, NAN]),
        (GCA(), [1, -1e-20, 0, 1, 2, 3], GCY(), [1, 0, 0, 1, 2, 3]),  # 0, and not 360
        (GCA(), [1, 0, NAN, 1, 2, NAN], GCY(), [1, 0, NAN, 1, 2, NAN]),
    ],
)
def test_singular_points(source, given, target, expected):
    close(array(coord(np.array(given), source).transform_to(target)), expected)
    close(convert(given, source, target, length_unit="kpc"), expected)
