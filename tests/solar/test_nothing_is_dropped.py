"""A Sun, an attribute or a unit that the user states is used, or else there is a warning."""

import os
import pickle
import subprocess
import sys
from contextlib import nullcontext

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK5, Galactocentric, SkyCoord
from astropy.table import Table
from astropy.time import Time
from helpers import (
    COMPONENTS,
    KMS,
    PLACED,
    RADEC,
    STAR,
    XYZ,
    array,
    close,
    coord,
    stars,
    state,
    warns,
)

from galframes import (
    BOX,
    GCA,
    GCY,
    HEQ,
    LSR,
    OCA,
    OCG,
    Converter,
    convert,
    convert_covariance,
    convert_table,
    remove_solar_motion,
    solar_parameters,
)
from galframes.cli import main

KPC = {"length_unit": "kpc"}
W = np.array([8.0, 1, 0.5, 10, -220, 5])
HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])
SUN = "DB1998"


def in_gca(solar=SUN, azimuth=0):
    """The standard star, by astropy's own frame."""
    theirs = state(coord(STAR).transform_to(GCA(solar=solar).to_galactocentric())) * HALF_TURN
    turn = coords.matrix_utilities.rotation_matrix(-azimuth, "z")
    return np.r_[turn @ theirs[:3], turn @ theirs[3:]]


def in_gcy():
    x, y, z, v_x, v_y, v_z = in_gca()
    R, phi = np.hypot(x, y), np.degrees(np.arctan2(y, x)) % 360
    return np.array([R, phi, z, (x * v_x + y * v_y) / R, (x * v_y - y * v_x) / R, v_z])


def in_lsr():
    v_bary = coords.CartesianDifferential([10, 5.25, 7.17] * KMS)
    return state(coord(STAR).transform_to(coords.GalacticLSR(v_bary=v_bary)))


# The grid. An entry point takes (numbers, source, target, solar) and gives numbers.


def by_skycoord(data, source, target, solar):
    return array(coord(data, source).transform_to(target))


def by_bare_frames(data, source, target, solar):
    return array(coord(data, source).frame.transform_to(target))


def by_convert(data, source, target, solar):
    return convert(data, source, target, solar=solar, **KPC)


def by_converter(data, source, target, solar):
    return pickle.loads(pickle.dumps(Converter(source, target, solar=solar, **KPC)))(data)


def by_table(data, source, target, solar):
    table = Table(data, names=list(COMPONENTS.get(source.name, XYZ)))
    result = convert_table(table, target, source=source, solar=solar, **KPC)
    return list(result[result.colnames[6:]][0])


ENTRY_POINTS = [by_skycoord, by_bare_frames, by_convert, by_converter, by_table]
HOLDERS = {
    "name": lambda: SUN,
    "set": lambda: solar_parameters.get_from_registry(SUN)["parameters"],
    "frame": lambda: LSR(solar=SUN),
    "coordinate": lambda: coord(STAR).transform_to(GCA(solar=SUN)).icrs,
}
WAYS = ["keywords", "the frame's solar", "the call's solar", "block", "default"]
#: Each kind of end, and the standard star in it.
ENDS = {GCA: in_gca, GCY: in_gcy, LSR: in_lsr}


def run(entry_point, way, holder, make_ends, data):
    """Convert, with the Sun given in one ``way``. ``make_ends`` takes a frame's keywords."""
    keywords = {"keywords": HOLDERS["set"](), "the frame's solar": {"solar": holder}}.get(way, {})
    if way == "default":
        solar_parameters.set(holder)
    with solar_parameters.set(holder) if way == "block" else nullcontext():
        ends = make_ends(keywords)
    return entry_point(data, *ends, holder if way == "the call's solar" else None)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_each_entry_point_by_each_way_by_each_end(entry_point, way):
    if way == "the call's solar" and entry_point in (by_skycoord, by_bare_frames):
        pytest.skip("transform_to has no solar=")
    holders, icrs = [make() for make in HOLDERS.values()], coords.ICRS()
    for i, (kind, truth) in enumerate(ENDS.items()):
        cases = [
            (lambda given, kind=kind: (icrs, kind(**given)), STAR, truth()),
            (lambda given, kind=kind: (kind(**given), icrs), truth(), STAR),
            (lambda given, kind=kind: (kind(**given), GCA()), truth(), in_gca()),
        ]
        for j, (make_ends, data, expected) in enumerate(cases):
            holder = holders[(i + j) % len(holders)]
            close(run(entry_point, way, holder, make_ends, data), expected, 1e-8)


@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_astropys_frame_hands_on_its_sun(entry_point):
    theirs = GCA(solar=SUN).to_galactocentric()
    close(entry_point(in_gca() * HALF_TURN, theirs, GCA(), None), in_gca())


@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_a_default_sun_against_a_stated_one_warns(entry_point):
    with warns("the source has one Sun.*McMillan2016.*another.*DB1998"):
        close(entry_point(in_gca("McMillan2016"), GCA(), GCA(solar=SUN), None), in_gca())


@pytest.mark.parametrize("way", WAYS[1:])
@pytest.mark.parametrize("entry_point", [by_convert, by_converter, by_table])
def test_a_frame_as_the_sun_gives_its_azimuth(entry_point, way):
    box = BOX(solar=SUN, sun_azimuth=90 * u.deg, **PLACED)
    result = run(entry_point, way, box, lambda given: (coords.ICRS(), GCA(**given)), STAR)
    close(result, in_gca(azimuth=90))
    own = GCA(solar=box, sun_azimuth=0 * u.deg)
    close(entry_point(STAR, coords.ICRS(), own, None), in_gca())


@pytest.mark.parametrize(("name", "truth"), [("gca", in_gca), ("gcy", in_gcy), ("lsr", in_lsr)])
def test_the_command(name, truth, tmp_path):
    def command(table, *options):
        table.write(tmp_path / "in.ecsv", overwrite=True)
        files = [f"{tmp_path}/in.ecsv", "-o", f"{tmp_path}/out.ecsv", "--overwrite"]
        assert main(["convert", *files, "--length-unit", "kpc", *options]) == 0
        result = Table.read(tmp_path / "out.ecsv")
        return result[result.colnames[-6:]]

    there = command(Table(STAR, names=list(RADEC)), "--to", name, "--solar", SUN)
    close(list(there[0]), truth())
    close(list(command(there, "--to", "gcl")[0]), in_gca() * [1, -1, 1, 1, -1, 1])


@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_the_sun_of_an_object(entry_point):
    centre = coord(W, GCA(solar=SUN))
    for held in [centre, centre.frame, centre.icrs]:
        close(entry_point(np.ones(6), OCG(object_coord=held), GCA(), None), W + 1)
    close(entry_point(np.zeros(6), OCA(object_coord=centre), GCA(), None), W)


def test_a_default_equinox_is_not_handed_on():
    c = coord(STAR, HEQ())
    expected = c.transform_to("fk4noeterms")
    for source in [c, c.frame, HEQ(), "heq"]:
        close(convert(STAR, source, "fk4noeterms", **KPC)[:2], array_of(expected))
    stated = coord(STAR, HEQ(equinox="J1975"))
    close(convert(STAR, stated.frame, "fk5", **KPC)[:2], array_of(stated.transform_to(FK5())))


def array_of(c):
    return [c.ra.deg, c.dec.deg]


def test_a_pickled_default_gives_way_in_another_process():
    solar_parameters.set("v4.0")
    code = (
        "import pickle, sys, galframes as g; target = pickle.loads(sys.stdin.buffer.read());"
        f"print(*g.convert({W.tolist()}, g.GCA(solar='DB1998'), target, length_unit='kpc'),"
        "target.galcen_distance.value)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code], input=pickle.dumps(GCA()), env=os.environ
    )
    close(np.array(printed.split(), float), [*W, 8.122])


EDITS = {
    "a component": lambda: getattr(GCA().galcen_v_sun, GCA().galcen_v_sun.components[1]),
    "a scalar": lambda: GCA(solar="v4.0").z_sun,
    "the peculiar motion": lambda: LSR().v_peculiar.x,
    "the centre": lambda: GCA().galcen_coord.data.lon,
    "its ra": lambda: GCA().galcen_coord.ra,
    "an own value": lambda: GCA(galcen_distance=[8, 9] * u.kpc).galcen_distance,
    "a slice": lambda: GCA(galcen_distance=[8, 9] * u.kpc)[[0, 1]].galcen_distance,
    "a pickle": lambda: pickle.loads(pickle.dumps(GCA())).z_sun,
    "an azimuth": lambda: GCA(sun_azimuth=3 * u.deg).sun_azimuth,
    "a box": lambda: BOX(**PLACED).galaxy_position.x,
    "an object": lambda: OCA(object_coord=coord(STAR)).object_coord.data.distance,
}


@pytest.mark.parametrize("what", EDITS)
def test_attributes_cannot_be_edited(what):
    value = EDITS[what]()
    with pytest.raises(ValueError, match="read-only"):
        value[...] = 2 * value


def test_an_equinox_cannot_be_edited():
    mine = Time("J1975")
    frames = [HEQ(), HEQ(equinox=mine), pickle.loads(pickle.dumps(HEQ(equinox=mine)))]
    mine[()] = Time("J1900")
    for frame in frames:
        with pytest.raises(ValueError, match="read-only"):
            frame.equinox[()] = mine
    assert [frame.equinox.jyear for frame in frames] == [2000, 1975, 1975]


def test_editing_what_was_given_or_got_changes_nothing():
    distance, parameters = np.array(8.122) * u.kpc, solar_parameters.get_from_registry(SUN)
    frame = GCA(solar=parameters, galcen_distance=distance)
    distance[...] = parameters["parameters"]["galcen_distance"][...] = 4 * u.kpc
    solar_parameters.get()["z_sun"][...] = 1 * u.kpc
    close(convert(STAR, "icrs", frame, **KPC), in_gca())
    assert (GCA(solar=SUN).galcen_distance, GCA().z_sun) == (8.122 * u.kpc, 14 * u.pc)


def test_an_edit_of_another_packages_frame_is_seen():
    theirs = Galactocentric(galcen_distance=8 * u.kpc)
    for distance in [8, 4] * u.kpc:
        theirs.galcen_distance[...] = distance
        expected = state(coord(STAR).transform_to(Galactocentric(galcen_distance=distance)))
        close(convert(STAR, "icrs", theirs, **KPC), expected)
    for name in ["v4.0", "pre-v4.0"]:
        with coords.galactocentric_frame_defaults.set(name):
            expected = state(coord(STAR).transform_to(Galactocentric()))
            close(convert(STAR, "icrs", "galactocentric", **KPC), expected)


@pytest.mark.parametrize("count", [3, 100])
def test_many_suns_to_astropys_frame(count):
    suns = solar_parameters.sample("v4.0", count, rng=0)
    result = convert(STAR, "icrs", "galactocentric", solar=suns, **KPC)
    for i in (0, 1, 2):
        close(result[i], in_gca(GCA(solar=suns)[i]) * HALF_TURN)
    with warns("astropy's own transformations of Galactocentric"):
        GCA(solar=suns).to_galactocentric()


def test_many_suns_against_the_one_of_a_block():
    c = coord(STAR).transform_to(GCA(solar=solar_parameters.sample("v4.0", 50, rng=0)))
    R = np.hypot(c.x, c.y).value
    close(c.gcy.R.value, R)
    with solar_parameters.set("v4.0"):
        close(c.transform_to(GCY(solar=c)).R.value, R)
        with warns(r"many Suns.*GCY\(solar=c\)"):
            close(c.gcy.R.value, np.hypot(*in_gca("v4.0")[:2]))


@pytest.mark.parametrize("entry_point", [by_convert, by_converter, by_table])
def test_a_solar_that_can_have_no_effect(entry_point):
    for target, text in [
        (Galactocentric(), "does not reach astropy's Galactocentric"),
        (coords.GalacticLSR(), "does not reach astropy's GalacticLSR"),
        (GCA(solar="v4.0"), "has no effect, since the Sun is already stated"),
        (HEQ(), "has no effect, since neither ICRS nor HEQ"),
    ]:
        with warns(f"solar= {text}"):
            result = entry_point(STAR, coords.ICRS(), target, SUN)
        close(result, entry_point(STAR, coords.ICRS(), target, None), 0)
    close(entry_point(STAR, coords.ICRS(), GCA(solar=SUN), SUN), in_gca())


def test_what_solar_says_of_astropys_frames():
    convert(in_gca("v4.0"), "gca", coords.GalacticLSR(), solar="v4.0", **KPC)  # the same motion
    own = Galactocentric(galcen_distance=9 * u.kpc)  # whose Sun is stated: there are then two
    expected = state(coord(STAR).transform_to(own))
    close(convert(in_gca(), "gca", own, solar=SUN, **KPC), expected)


def test_a_frame_with_no_azimuth_of_its_own_gives_none():
    source = GCA(solar=SUN, sun_azimuth=90 * u.deg)
    close(convert(W, source, "gca", solar=GCY(solar=SUN), **KPC), W)


def test_a_skycoord_can_be_told_to_hand_nothing_on():
    c = coord(in_gca(), GCA(solar=SUN))
    close(array(c.transform_to(GCA(), merge_attributes=False)), in_gca("McMillan2016"))


def test_other_arguments_that_can_have_no_effect():
    for target, text in [("galacticlsr", "does not reach astropy's"), ("hgp", "has no effect")]:
        with warns(f"solar_errors= {text}"):
            result = convert_covariance(
                STAR, np.zeros((6, 6)), "icrs", target, solar_errors="v4.0", **KPC
            )
        close(result, 0)
    with warns("solar= has no effect"):
        remove_solar_motion(coord(STAR), "lsrk", solar=SUN)


def test_a_dataframe_whose_labels_disagree():
    pd = pytest.importorskip("pandas")
    frame, expected = pd.DataFrame([STAR], columns=list(RADEC)), [in_gca("McMillan2016")]
    close(convert(frame, "icrs", "gca", **KPC), expected)
    with warns("'dec' is read as ra, 'ra' is read as dec"):
        close(
            convert(frame.rename(columns={"ra": "dec", "dec": "ra"}), "icrs", "gca", **KPC),
            expected,
        )
    gaias = ["ra", "dec", "distance", "pmra", "pmdec", "rv"]
    close(convert(frame.set_axis(gaias, axis=1), "icrs", "gca", **KPC), expected)
    with warns("'parallax' is read as distance"):
        convert(frame.rename(columns={"distance": "parallax"}), "icrs", "gca", **KPC)
    frame.attrs["units"] = {"ra": "deg", "distance": "pc"}
    with warns("'distance' is in pc, and is read as kpc"):
        close(convert(frame, "icrs", "gca", **KPC), expected)
    gappy = pd.DataFrame([STAR], dtype="Float64")
    gappy.iloc[0, 5] = pd.NA
    close(convert(gappy, "icrs", "gca", **KPC), [[*expected[0][:3], *[np.nan] * 3]])


def test_a_unit_under_numpys_mask():
    positions = np.ma.masked_invalid([[3000, 4000, 0], [np.nan, 0, 0]] * u.pc)
    result = convert(positions, "gca", "gcy", **KPC)
    close(result[0, 0], 5)
    assert result.mask[1, 0]


def test_galpys_sign():
    for keywords in [{"v_peculiar": [-11.1, 12.24, 7.25]}, {"galcen_v_sun": [-10, 232, 7.17]}]:
        ((name, value),) = keywords.items()
        with warns(f"{name} begins with {value[0]} km/s.*galpy"):
            GCA(**{name: value * KMS})
    assert LSR(v_peculiar=[-1, 2, 3] * KMS).v_peculiar.x == -1 * KMS


def test_galpys_coordinate_as_the_sun():
    orbit = pytest.importorskip("galpy.orbit").Orbit([1.1, 0.1, 1.1, 0.1, 0.2, 0.3], ro=8, vo=220)
    c = orbit.SkyCoord()
    expected = [orbit.x(), orbit.y(), orbit.z(), orbit.vx(), orbit.vy(), orbit.vz()]
    close(
        convert(array(c), "icrs", "gcl", solar=c, **KPC),
        [getattr(e, "value", e) for e in expected],
        1e-5,
    )


def test_an_infinite_variance_is_an_unknown_one():
    variances = np.array([0, 0, 0.01, 0.1, 0.1, 4])
    known = convert_covariance(STAR, np.diag(variances), "icrs", "gca", **KPC)
    result = convert_covariance(STAR, np.diag([*variances[:5], np.inf]), "icrs", "gca", **KPC)
    close(result[:3, :3], known[:3, :3])
    assert np.isnan(result[3:, 3:]).all()


def test_components_along_the_first_axis_are_named_as_the_cause():
    with pytest.raises(ValueError, match=r"pass its transpose, data\.T"):
        convert(stars(10)[:, :3].T * u.kpc, "gca", "hgp", **KPC)


def test_conversions_among_astropys_frames_are_left_alone():
    c = SkyCoord(Galactocentric(1 * u.kpc, 0 * u.kpc, 0 * u.kpc, galcen_distance=9 * u.kpc))
    bare = c.frame.transform_to(Galactocentric())
    close(bare.x.value, 1 + 9 - 8.122, 1e-4)
