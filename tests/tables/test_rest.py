"""Tables without the Sun's motion."""

import json

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, OBJECT, RADEC, STAR, array, close, coord, stars

from galframes import GCA, HGP, convert_table, solar_parameters
from galframes.cli import main

KPC = {"length_unit": "kpc"}
MOTIONS = ["pm_l_cosb", "pm_b", "radial_velocity"]


def table_of(values=STAR):
    return Table(np.atleast_2d(values), names=list(RADEC), units=list(RADEC.values()))


def motions(table, prefix="hgp_gsr_", suffix="", keys=MOTIONS):
    return np.transpose(
        [np.ma.filled(np.ma.array(table[prefix + k + suffix]), np.nan) for k in keys]
    )


def seen_at_rest(values, solar="v4.0"):
    """Stars stay where they are, and are seen from a Sun that does not move."""
    moving = GCA(solar=solar).to_galactocentric()
    still = moving.replicate_without_data(galcen_v_sun=0 * moving.galcen_v_sun)
    return still.realize_frame(coord(values).transform_to(moving).data)


def by_astropy(values, solar="v4.0"):
    return array(seen_at_rest(values, solar).transform_to(coords.Galactic()))[..., 3:]


def test_known_answer():
    result = convert_table(table_of(), "hgp", rest="gsr", solar="v4.0")
    close(motions(result), [[-46.730126, 2.698570, 46.012126]], 1e-6)
    assert result.colnames[6:] == [f"hgp_gsr_{key}" for key in ["l", "b", "distance", *MOTIONS]]
    assert result["hgp_gsr_pm_b"].unit == u.mas / u.yr


def test_against_astropy(engine):
    table = table_of(stars())
    with solar_parameters.set("DB1998"):
        close(motions(convert_table(table, HGP(), rest="GSR")), by_astropy(stars(), "DB1998"))
    for rest, theirs in [("lsr", coords.LSR()), ("lsrk", coords.LSRK())]:
        result = convert_table(table, "icrs", rest=rest)
        expected = coord(stars()).transform_to(theirs)
        keys = list(RADEC)[3:]
        close(
            motions(result, f"icrs_{rest}_", keys=keys).T,
            [getattr(expected, k).value for k in keys],
        )


def test_a_streams_frame():
    gala = pytest.importorskip("gala.coordinates")
    stream = gala.GD1Koposov10()
    expected = seen_at_rest(stars()).transform_to(stream)
    keys = ["pm_phi1_cosphi2", "pm_phi2", "radial_velocity"]
    result = convert_table(table_of(stars()), stream, rest="gsr", solar="v4.0")
    ours = motions(result, "gd1koposov10_gsr_", keys=keys)
    close(ours.T, [getattr(expected, key).value for key in keys], 1e-6)


def test_moving_with_a_cluster():
    velocity = OBJECT.velocity
    members = coords.ICRS(
        coord(stars(5)[:, :3]).cartesian.with_differentials(
            coords.CartesianDifferential(np.repeat(velocity.d_xyz[:, None], 5, axis=1))
        )
    )
    result = convert_table(table_of(array(members)), "hgp", rest=OBJECT)
    close(motions(result, "hgp_rest_"), 0)


def test_a_simulation_gives_its_own_sun():
    at_rest = Table(rows=[[1, 2, 3, 0, 0, 0]], names=["x", "y", "z", "vx", "vy", "vz"])
    source = GCA(solar="DB1998")
    close(motions(convert_table(at_rest, "hgp", source=source, rest="gsr", **KPC)), 0)


def test_a_radial_velocity_needs_no_distance_but_proper_motions_do():
    table = Table(table_of([STAR] * 2), masked=True)
    table["distance"].mask[1] = True
    result = convert_table(table, "hgp", rest="gsr", solar="v4.0")
    close(motions(result)[1], [np.nan, np.nan, 46.012126], 1e-6)
    result = convert_table(table["ra", "dec", "radial_velocity"], "hgp", rest="gsr", solar="v4.0")
    close(result["hgp_gsr_radial_velocity"], 46.012126, 1e-6)
    result = convert_table(table_of()[list(RADEC)[:5]], "hgp", rest="gsr", solar="v4.0")
    close(result["hgp_gsr_pm_b"], 2.698570, 1e-6)
    del table["distance"]
    with pytest.warns(AstropyUserWarning, match="proper motions.*needs a distance"):
        assert "hgp_gsr_pm_b" not in convert_table(table, "hgp", rest="gsr").colnames
    for keys in [["ra", "dec", "distance"], ["ra", "dec", "pm_ra_cosdec", "pm_dec"]]:
        with pytest.raises(ValueError, match="rest= needs a radial velocity, or proper motions"):
            convert_table(table_of()[keys], "hgp", rest="gsr")


def test_errors_and_percentiles_include_the_distances_share():
    table, errors = table_of(), np.array([0, 0, 0.02, 0.1, 0.1, 2])
    for key, error in list(zip(RADEC, errors, strict=True))[2:]:
        table[f"{key}_error"] = error * RADEC[key]
    steps = 1e-3 * np.diag(errors)
    expected = np.linalg.norm((by_astropy(STAR + steps) - by_astropy(STAR - steps)) / 2e-3, axis=0)
    options = {"rest": "gsr", "solar": "v4.0", "samples": 20_000, "rng": 0}
    result = convert_table(table, "hgp", errors=True, **options)
    assert expected[0] > 0.9
    close(motions(result, suffix="_error"), [expected], 1e-6)
    halves = (motions(result, suffix="_p84") - motions(result, suffix="_p16")) / 2
    close(halves / expected, 1, 0.03)

    result = convert_table(table_of(), "hgp", solar_errors="v4.0", **options)
    halves = (motions(result, suffix="_p84") - motions(result, suffix="_p16")) / 2
    close(halves / motions(result, suffix="_error"), 1, 0.03)
    assert 2.5 < result["hgp_gsr_radial_velocity_error"][0] < 3  # this star is near l = 180 deg


@pytest.mark.parametrize("extension", ["ecsv", "fits", "vot", "csv"])
def test_no_later_conversion_starts_from_them(extension, tmp_path):
    table_of().write(tmp_path / "in.ecsv")
    first, second = (str(tmp_path / f"{name}.{extension}") for name in ("first", "second"))
    options = ["--to", "icrs", "--rest", "gsr", "--solar", "v4.0"]
    assert main(["convert", str(tmp_path / "in.ecsv"), "-o", first, *options]) == 0
    assert main(["convert", first, "-o", second, "--to", "hgp", "--length-unit", "kpc"]) == 0
    close(motions(Table.read(second), "hgp_"), [array(coord(STAR).galactic)[3:]])


def test_they_say_which_sun_and_are_no_source():
    result = convert_table(table_of(), "hgp", rest="gsr", solar="DB1998")
    entry = json.loads(result.meta["GALFRAME"])["frames"]["hgp_gsr"]
    assert (entry["rest"], entry["solar"]) == ("gsr", "DB1998")
    assert entry["attributes"]["galcen_v_sun"] == [[10, 225.25, 7.17], "km/s"]
    for source in [None, "hgp"]:
        with pytest.raises(ValueError, match="Sun's motion"):
            convert_table(result[result.colnames[6:]], "gca", source=source)
    with pytest.raises(ValueError, match="Sun's motion was removed from column 'hgp_gsr_radial_v"):
        convert_table(result, "gca", columns={"radial_velocity": "hgp_gsr_radial_velocity"})
    both = convert_table(convert_table(result, "hgp"), "hgp", rest="lsr", source="hgp")
    close(both["hgp_lsr_radial_velocity"], coord(STAR).lsr.radial_velocity.to_value(KMS))


def test_nor_are_those_in_a_sky_offset_frame():
    offset = coord(STAR[:2]).skyoffset_frame()
    result = convert_table(table_of(), offset, rest="gsr")
    result.rename_column("skyoffseticrs_gsr_lon", "skyoffseticrs_lon")
    close(convert_table(result, "hgp")["hgp_radial_velocity"], 30)


@pytest.mark.parametrize("target", ["gca", "gcp", "lsr", "lsrk"])
def test_the_target_must_be_a_rotation_of_icrs(target):
    with pytest.raises((ValueError, coords.ConvertError), match="not a rotation of ICRS"):
        convert_table(table_of(), target, rest="gsr")


def test_other_bad_input(run):
    with pytest.raises(
        ValueError, match="rest must be 'gsr', 'lsr', 'lsrk', 'lsrd' or a coordinate"
    ):
        convert_table(table_of(), "hgp", rest="cmb")
    with pytest.warns(AstropyUserWarning, match="solar= has no effect"):
        convert_table(table_of(), "hgp", rest="lsrk", solar="v4.0")
    status, _, report = run("convert in.csv --to gca --rest gsr")
    assert status
    assert "not a rotation of ICRS" in report
    status, rows, report = run("convert in.csv --to hgp --rest gsr --solar v4.0")
    close(float(rows[0]["hgp_gsr_pm_b"]), 2.698570, 1e-6)
    assert "v4.0" in report
    _, rows, _ = run("convert in.csv --to hgp --rest lsr --v-peculiar 0,0,0")
    close(float(rows[0]["hgp_lsr_radial_velocity"]), 30)
    _, rows, _ = run("convert in.csv --to hgp --rest 60,20,1kpc,3,-4,28")
    close([float(rows[0][f"hgp_rest_{key}"]) for key in MOTIONS], [0, 0, 2])
    assert "--rest takes a value like" in run("convert in.csv --to hgp --rest 60,20")[2]
