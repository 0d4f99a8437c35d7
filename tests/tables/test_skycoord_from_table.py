"""skycoord_from_table, against SkyCoords that are made by hand."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ConvertError, Galactocentric, galactocentric_frame_defaults
from astropy.table import MaskedColumn, Table
from helpers import FRAMES, KMS, RADEC, THREE, array, close, coord, name, stars, state, warns

from galframes import GCA, GCY, convert_table, read_table, skycoord_from_table, solar_parameters

STARS = stars(5)


def gaia(*without):
    table = Table(STARS, names=["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"])
    table["parallax"] = 1 / table["parallax"]
    table.remove_columns(without)
    return table


def test_the_default_is_icrs_in_pc():
    result = skycoord_from_table(gaia())
    assert (result.name, result.shape, result.distance.unit) == ("icrs", (5,), u.pc)
    close(array(result), STARS)
    assert skycoord_from_table(gaia(), length_unit="kpc").distance.unit == u.kpc


@pytest.mark.parametrize("frame", [*FRAMES, Galactocentric()], ids=name)
def test_any_target(frame):
    close(state(skycoord_from_table(gaia(), frame)), state(coord(STARS).transform_to(frame)), 1e-7)


@pytest.mark.parametrize("target", ["icrs", "galactic"])
@pytest.mark.parametrize(
    ("without", "places"),
    [
        (["parallax", "pmra", "pmdec", "radial_velocity"], [0, 1]),
        (["pmra", "pmdec", "radial_velocity"], [0, 1, 2]),
        (["radial_velocity"], [0, 1, 2, 3, 4]),
        (["parallax", "radial_velocity"], [0, 1, 3, 4]),
        (["parallax", "pmra", "pmdec"], [0, 1, 5]),
        (["pmra", "pmdec"], [0, 1, 2, 5]),
        (["parallax"], [0, 1, 3, 4, 5]),
    ],
    ids=str,
)
def test_what_has_no_column_is_left_out(without, places, target):
    result = skycoord_from_table(gaia(*without), target)
    rates = result.data.differentials.get("s")
    assert len(result.data.components) + len(rates.components if rates else ()) == len(places)
    expected = coord(STARS).transform_to(target)
    names = [
        *expected.representation_component_names,
        *expected.get_representation_component_names("s"),
    ]
    for i in places:
        unit = list(RADEC.values())[i]
        close(getattr(result, names[i]).to_value(unit), getattr(expected, names[i]).to_value(unit))


def test_a_missing_value_is_nan_and_spoils_nothing_else():
    table, expected = gaia(), STARS.copy()
    table["radial_velocity"] = MaskedColumn(table["radial_velocity"], mask=[0, 1, 0, 0, 0])
    table["parallax"][2], table["pmra"][3], table["pmdec"][3] = -0.1, 777, 777
    expected[1, 5] = expected[2, 2] = expected[3, 3:5] = np.nan
    result = skycoord_from_table(table, missing=[777])
    assert not result.data.masked
    close(array(result), expected)


def test_a_target_that_needs_a_distance():
    with pytest.raises(ConvertError, match="needs a distance"):
        skycoord_from_table(gaia("parallax"), "gca")
    assert not skycoord_from_table(gaia("radial_velocity"), "gca").data.differentials


def test_it_reads_and_warns_as_convert_table_does():
    table = gaia("parallax")
    table["D"] = STARS[:, 2]
    with warns("'D'"):
        skycoord_from_table(table)
    close(array(skycoord_from_table(table, columns={"distance": "D"}, length_unit="kpc")), STARS)
    table = gaia()
    table["pmra"][0] = -9999
    with warns("holds -9999"):
        assert np.isnan(skycoord_from_table(table).pm_ra_cosdec[0])
    model = Table(THREE, names=["x", "y", "z", "vx", "vy", "vz"])
    close(skycoord_from_table(model, source="hca", length_unit="pc").ra.deg, [10, 150, 280], 1e-3)


def test_the_sun_is_carried_along():
    expected = array(coord(STARS).transform_to(GCA(solar="DB1998")))
    close(array(skycoord_from_table(gaia(), solar="DB1998").transform_to("gca")), expected, 1e-7)
    converted = convert_table(gaia(), GCA(solar="DB1998"))
    close(array(skycoord_from_table(converted).transform_to("gca")), expected, 1e-7)
    close(array(skycoord_from_table(converted, "gca")), expected, 1e-7)


def test_a_sun_for_each_row():
    frame = GCA(solar=solar_parameters.sample("v4.0", size=5, rng=0))
    close(array(skycoord_from_table(gaia(), frame)), array(coord(STARS).transform_to(frame)), 1e-7)


def test_other_kinds_of_table():
    close(array(skycoord_from_table(gaia().as_array())), STARS)
    assert skycoord_from_table(gaia()[:0]).shape == (0,)
    dd = pytest.importorskip("dask.dataframe")
    close(array(skycoord_from_table(gaia().to_pandas())), STARS)
    with pytest.raises(TypeError, match=r"table\.compute\(\)"):
        skycoord_from_table(dd.from_pandas(gaia().to_pandas(), 1))


def test_galpy_takes_it():
    orbit = pytest.importorskip("galpy.orbit")
    result = orbit.Orbit(skycoord_from_table(gaia(), solar="v4.0"))
    close(result.R(quantity=False), coord(STARS).transform_to(GCY(solar="v4.0")).R.value, 1e-3)
    close(result.vlos(quantity=False), STARS[:, 5], 1e-6)
    close(result.dist(quantity=False), STARS[:, 2], 1e-6)


def test_gala_takes_it():
    dynamics = pytest.importorskip("gala.dynamics")
    with galactocentric_frame_defaults.set("v4.0"):
        expected = coord(STARS).transform_to(Galactocentric())
    result = skycoord_from_table(gaia(), "galactocentric", solar="v4.0")
    close(dynamics.PhaseSpacePosition(result.data).v_y.to_value(KMS), expected.v_y.value, 1e-7)


def test_a_real_catalog(catalogs):
    table = read_table(catalogs / "gaia/dr2_hyades_harps.csv")
    result = skycoord_from_table(table)
    close(result.radial_velocity.value, table["radial_velocity"])
    close(result.distance.pc, 1000 / table["parallax"])
