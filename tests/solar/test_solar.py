"""The registry of solar parameters, and which Sun a frame uses."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, Galactocentric, SkyCoord, galactocentric_frame_defaults
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, STAR, array, close, coord, stars, state

from galframes import GCA, GCR, GCY, HCA, LSR, convert, solar_parameters

DISTANCES = {"McMillan2016": np.hypot(8.2, 0.014), "v4.0": 8.122, "pre-v4.0": 8.3}


def sun_of(frame):
    (found,) = [k for k, d in DISTANCES.items() if np.isclose(frame.galcen_distance.value, d)]
    return found


def vector(value):
    return np.array([getattr(value, key).to_value(KMS) for key in value.components])


@pytest.mark.parametrize(
    ("solar", "position", "velocity", "peculiar"),
    [
        ("v4.0", (8.122, 0.0208), (12.9, 245.6, 7.78), (11.1, 12.24, 7.25)),
        ("latest", (8.122, 0.0208), (12.9, 245.6, 7.78), (11.1, 12.24, 7.25)),
        ("pre-v4.0", (8.3, 0.027), (11.1, 232.24, 7.25), (11.1, 12.24, 7.25)),
        ("DB1998", (8.122, 0.0208), (10.0, 225.25, 7.17), (10.0, 5.25, 7.17)),
    ],
)
def test_published_values(solar, position, velocity, peculiar):
    frame = GCA(solar=solar)
    distance, z = position
    close(frame.sun_position.to_value(u.kpc), [np.sqrt(distance**2 - z**2), 0, z])
    close(frame.sun_velocity.to_value(KMS), np.multiply(velocity, [-1, -1, 1]))
    close(vector(frame.v_peculiar), peculiar)


@pytest.mark.parametrize(
    ("solar", "r0", "vc"), [("McMillan2016", 8.2, 232.8), ("GalPot", 8.21, 233.1)]
)
def test_circular_sets(solar, r0, vc):
    for frame in [GCA(solar=solar), LSR(solar=solar), GCR(solar=solar, pattern_angle=9 * u.deg)]:
        close(frame.sun_position.to_value(u.kpc), [r0, 0, 0.014])
        close(frame.lsr_velocity.to_value(KMS), [0, -vc, 0])
    close(GCY(solar=solar, sun_azimuth=90 * u.deg).lsr_velocity.to_value(KMS), [vc, 0, 0])


def test_from_circular():
    mine = solar_parameters.from_circular(
        r_sun=8000 * u.pc, z_sun=0 * u.pc, v_circ=220 * KMS, v_peculiar=[1, 2, 3] * KMS
    )
    close(GCA(solar=mine).sun_velocity.value, [-1, -222, 3])
    close(array(coord([0, 0, 0], GCA(solar=mine)).hca, 3), [8, 0, 0])
    assert mine["roll"].to_value(u.arcsec) == pytest.approx(-0.108, abs=5e-4)
    with pytest.raises(ValueError, match="v_circ must be positive"):
        solar_parameters.from_circular(8 * u.kpc, 0 * u.pc, -220 * KMS)


def test_errors_and_references():
    entry = solar_parameters.get_from_registry("McMillan2016")
    assert entry["error"]["galcen_distance"] == 0.09 * u.kpc
    close(entry["error"]["galcen_v_sun"].value, [0.74, 3.04, 0.37])
    assert "1997MNRAS.288..365B" in entry["references"]["z_sun"]
    assert solar_parameters.get_from_registry("GalPot")["error"] == {}


def test_a_block_restores_values_and_references_after_an_exception():
    before = solar_parameters.references
    with pytest.raises(ZeroDivisionError), solar_parameters.set("DB1998"):  # noqa: PT012
        assert "1998MNRAS.298..387D" in solar_parameters.references["galcen_v_sun"]
        with solar_parameters.set(Galactocentric(z_sun=1 * u.pc)):
            assert "z_sun" not in solar_parameters.references
        assert solar_parameters.get()["z_sun"] == 20.8 * u.pc
        _ = 1 / 0
    assert solar_parameters.references == before
    assert GCA().is_frame_attr_default("z_sun")
    assert sun_of(GCA()) == "McMillan2016"


def test_a_refused_set_changes_nothing():
    with pytest.raises(KeyError, match=r"McMillan2016, GalPot, v4\.0"):
        solar_parameters.set("nope")
    solar_parameters.validate("v4.0")
    assert sun_of(GCA()) == "McMillan2016"


def test_references_follow_the_values():
    assert "z_sun" not in GCA(z_sun=3 * u.pc).frame_attribute_references
    assert "galcen_distance" in GCA(z_sun=3 * u.pc).frame_attribute_references
    result = coord(STAR).transform_to(GCA(solar="DB1998"))
    assert "387D" in result.frame_attribute_references["v_peculiar"]


def test_nothing_handed_out_or_in_can_change_a_set():
    solar_parameters.get_from_registry("McMillan2016")["parameters"]["z_sun"] *= 2
    solar_parameters.get()["z_sun"] *= 2
    with pytest.raises(ValueError, match="read-only"):
        GCA().z_sun[...] = 1 * u.pc
    assert GCA().z_sun == 14 * u.pc
    height = [1.0, 2.0] * u.pc
    frame = GCA(z_sun=height)
    height *= 5
    close(frame.z_sun.value, [1, 2])


def test_register():
    entry = solar_parameters.get_from_registry("v4.0")
    entry["parameters"]["z_sun"] = 5 * u.pc
    solar_parameters.register(name="mine", note="kept", **entry)
    assert "mine" in solar_parameters.names()
    assert GCA(solar="mine").z_sun == 5 * u.pc
    assert solar_parameters.get_from_registry("mine")["note"] == "kept"
    solar_parameters.register(name="mine", **solar_parameters.get_from_registry("pre-v4.0"))
    assert sun_of(GCA(solar="mine")) == "pre-v4.0"
    with pytest.raises(ValueError, match="missing solar parameters: galcen_coord"):
        solar_parameters.register("part", {"z_sun": 1 * u.pc})


def test_changing_a_built_in_set_warns():
    solar_parameters.register(name="DB1998", **solar_parameters.get_from_registry("DB1998"))
    entry = galactocentric_frame_defaults.get_from_registry("v4.0")  # has no v_peculiar
    entry["parameters"]["galcen_v_sun"] = (10.00, 225.25, 7.17) * KMS
    with pytest.warns(AstropyUserWarning, match="DB1998"):
        solar_parameters.register(name="DB1998", **entry)
    close(vector(LSR(solar="DB1998").v_peculiar), [11.1, 12.24, 7.25])


def test_solar_takes_sets_and_frames():
    frame = GCY(solar="pre-v4.0")
    carrier = coord(STAR).transform_to(frame).icrs
    entry = solar_parameters.get_from_registry("pre-v4.0")
    for solar in [frame, carrier, frame.to_galactocentric(), entry, entry["parameters"]]:
        assert GCA(solar=solar).is_equivalent_frame(GCA(solar="pre-v4.0"))
    assert sun_of(GCA().replicate_without_data(solar="pre-v4.0")) == "pre-v4.0"
    with pytest.raises(TypeError, match="not from this HCA"):
        GCA(solar=HCA())


def test_to_galactocentric():
    c = coord(stars())
    theirs = state(c.transform_to(GCA(solar="DB1998").to_galactocentric()))
    close(theirs * [-1, -1, 1, -1, -1, 1], array(c.transform_to(GCA(solar="DB1998"))))


class TestWhichSun:
    @pytest.fixture
    def c(self):
        return coord(STAR).transform_to(GCA(solar="v4.0"))

    def test_keywords_come_first(self, c):
        with solar_parameters.set("pre-v4.0"):
            assert sun_of(c.transform_to(GCY(solar="McMillan2016"))) == "McMillan2016"
        result = c.transform_to(GCY(z_sun=1 * u.pc))
        assert (result.z_sun, sun_of(result)) == (1 * u.pc, "v4.0")

    @pytest.mark.parametrize("solar", ["pre-v4.0", "McMillan2016"])
    def test_then_the_block(self, c, solar):
        with solar_parameters.set(solar):
            target = GCY()
            assert sun_of(c.gcy) == sun_of(c.transform_to(GCA())) == solar
        assert sun_of(c.transform_to(target)) == solar

    def test_then_the_coordinate(self, c):
        solar_parameters.set("pre-v4.0")
        for result in [c.gcy, c.icrs.gca, c.galactic.hca.sim_lsr, c.gcr.gcp, c.transform_to(GCY())]:
            assert sun_of(result) == "v4.0"

    def test_then_the_default(self):
        solar_parameters.set("pre-v4.0")
        assert sun_of(coord(STAR).gca) == "pre-v4.0"

    def test_values_are_fixed_when_a_frame_is_made(self):
        frame, c = GCA(), coord(STAR, GCA())
        with solar_parameters.set("v4.0"):
            made = [coord(STAR, frame), coord(STAR).transform_to(frame), SkyCoord(c), c.copy()]
            assert {sun_of(result) for result in made} == {"McMillan2016"}
            close(array(c.icrs), array(coord(STAR, GCA(solar="McMillan2016")).icrs), 0)


class TestArrays:
    def test_sample_has_the_published_spread(self):
        drawn = solar_parameters.sample("McMillan2016", size=20_000, rng=0)
        assert drawn["galcen_distance"].mean().value == pytest.approx(8.2, abs=0.003)
        assert drawn["galcen_distance"].std().value == pytest.approx(0.09, rel=0.03)
        assert drawn["z_sun"].std().value == pytest.approx(4, rel=0.03)
        both = np.r_[vector(drawn["galcen_v_sun"]), vector(drawn["v_peculiar"])]
        np.testing.assert_allclose(both.std(1), [0.74, 3.04, 0.37, 0.74, 0.47, 0.37], rtol=0.03)
        close(np.diag(np.corrcoef(both), 3), [1, 0.47 / 3.04, 1], 0.03)
        again = solar_parameters.sample("McMillan2016", size=20_000, rng=np.random.default_rng(0))
        assert (again["z_sun"] == drawn["z_sun"]).all()
        with pytest.raises(ValueError, match="'GalPot' has no errors"):
            solar_parameters.sample("GalPot", size=3)

    @pytest.mark.parametrize("kind", [GCA, GCY, GCR, LSR])
    def test_suns_broadcast_against_stars(self, kind):
        drawn = solar_parameters.sample("v4.0", size=(4, 1), rng=1)
        data = stars(5)
        result = coord(data).transform_to(kind(solar=drawn))
        assert result.shape == (4, 5)
        for i in range(4):
            one = {k: v[i, 0] if v.shape else v for k, v in drawn.items()}
            expected = convert(data, "icrs", kind(**one), length_unit="kpc")
            close(array(result)[i], expected, 1e-6)
            close(array(result[i].icrs), data, 1e-6)
            close(result.sun_position[:, i, 0].value, kind(**one).sun_position.value)
        with solar_parameters.set(drawn):
            close(convert(data, "icrs", kind, length_unit="kpc"), array(result), 1e-6)
        close(array(result.icrs[1:].transform_to(kind())), array(result)[1:], 1e-6)

    def test_mismatched_shapes_are_explained(self):
        with pytest.raises(ValueError, match="last axis of length 1"):
            coord(stars(5)).transform_to(GCA(z_sun=[1, 2] * u.pc))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("galcen_distance", -8 * u.kpc),
        ("galcen_distance", 0 * u.kpc),
        ("galcen_distance", 8.0),
        ("galcen_distance", 8 * u.s),
        ("galcen_distance", [8, np.nan] * u.kpc),
        ("galcen_distance", None),
        ("z_sun", -9 * u.kpc),
        ("roll", np.inf * u.deg),
        ("galcen_v_sun", [1, 2] * KMS),
        ("galcen_v_sun", [1, 2, 3]),
        ("galcen_v_sun", [1, np.nan, 3] * KMS),
        ("v_peculiar", [1, 2, 3] * u.kpc),
        ("galcen_coord", ICRS(np.nan * u.deg, 0 * u.deg)),
        ("galcen_coord", "centre"),
        ("sun_azimuth", 90),
        ("sun_azimuth", np.nan * u.deg),
        ("pattern_speed", 39 * KMS),
        ("sim_time", 3 * u.kpc),
    ],
)
def test_a_bad_attribute_is_named(key, value):
    with pytest.raises((ValueError, TypeError), match=key):
        GCR(**{key: value})


def test_bad_axes_are_named():
    with pytest.raises(ValueError, match=r"galactic_axes.*hipparcos"):
        HCA(galactic_axes="gaia")


def test_an_untilted_sun_is_a_shift_of_the_galactic_axes():
    heights = [14, -500] * u.pc
    sun = solar_parameters.from_circular(8.34 * u.kpc, heights[:, None], 240 * KMS, tilt=False)
    seen = state(coord(stars()).galactic)
    for result, z in zip(coord(stars()).transform_to(GCA(solar=sun)), heights, strict=True):
        offset = [-8.34, 0, z.to_value(u.kpc), 11.1, 252.24, 7.25]
        close(state(result), (seen + offset) * [-1, -1, 1, -1, -1, 1])
    sun = solar_parameters.from_circular(8.34 * u.kpc, 14 * u.pc, 240 * KMS, tilt=False)
    expected = [9.242066, -0.125637, -0.398908, 17.959307, -232.554433, -7.910364]
    close(state(coord(STAR).transform_to(GCA(solar=sun))), expected, 1e-6)
    close(GCA(solar=sun).lsr_velocity.value, [0, -240, 0])
    with pytest.raises(TypeError, match="tilt must be True or False"):
        solar_parameters.from_circular(8 * u.kpc, 0 * u.pc, 220 * KMS, tilt="no")
