"""convert_table, on made-up tables."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ConvertError
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import COMPONENTS, FRAMES, STAR, XYZ, close, coord, name, stars

from galframes import GCA, GCY, convert, convert_covariance, convert_table, solar_parameters

GAIA = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"]
# The known answer for STAR, in pc. Its parallax in mas is its distance in kpc: 1.
IN_GCA = [9102.76916, -125.63705, -397.36744, 17.972787, -225.354433, -7.879690]


def table_of(names=GAIA, rows=(STAR,), **more):
    table = Table(np.array(rows), names=names)
    for key, value in more.items():
        table[key] = value
    return table


def values(table, frame="gca", size=6):
    keys = [f"{frame}_{key}" for key in COMPONENTS.get(frame, XYZ)][:size]
    return np.transpose([np.ma.filled(Table(table)[key].data, np.nan) for key in keys])


@pytest.mark.parametrize(
    "names",
    [
        GAIA,
        [key.upper() for key in GAIA],
        ["RA_ICRS", "DE_ICRS", "Plx", "pmRA*", "pmDE", "RV"],
        ["RAJ2000", "DEJ2000", "plx", "pmRA", "pmDE", "HRV"],
        ["ra", "dec", "plx_value", "pmra", "pmdec", "rvz_radvel"],
        ["RA_d", "DEC_d", "PLX_VALUE", "PMRA", "PMDEC", "RV_VALUE"],
        ["ra", "dec", "distance [kpc]", "pm_ra_cosdec", "pm_dec", "Radial Velocity (km/s)"],
    ],
    ids=lambda names: names[2],
)
def test_names(names):
    close(values(convert_table(table_of(names), "gca"))[0], IN_GCA, 1e-5)


def test_galactic_columns_and_a_magnitude_called_b():
    row = [172.07101747, -24.38765151, 1, 4.958574, -0.642299, 30]
    for lb in (["GLON", "GLAT"], ["l", "b"]):
        table = table_of([*lb, "Plx", "pm_l_cosb", "pm_b", "RV"], [row], B=[12.0])
        close(values(convert_table(table, "gca"))[0], IN_GCA, 1e-4)


@pytest.mark.parametrize("kind", [Table, QTable])
def test_the_input_is_untouched(kind):
    table = kind(table_of(source_id=[4657685427466918784], note=["007"]), meta={"who": "us"})
    result = convert_table(table, "gca", length_unit="kpc")
    assert type(result) is kind
    assert result.colnames == [*GAIA, "source_id", "note", *(f"gca_{key}" for key in XYZ)]
    assert all(result[table.colnames] == table)
    assert [result[f"gca_{key}"].unit for key in XYZ] == list(XYZ.values())
    assert (table.meta, result.meta["who"]) == ({"who": "us"}, "us")
    assert "McMillan2016" in result.meta["GALFRAME"]


def test_pandas():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame([STAR, STAR], columns=GAIA, index=["a", "a"]).convert_dtypes()
    frame.iloc[1, 5] = pd.NA
    frame[7] = ["x", None]
    result = convert_table(frame, GCA())
    pd.testing.assert_frame_equal(result[frame.columns], frame)
    close(result.iloc[:, -6:], [IN_GCA, [*IN_GCA[:3], *[np.nan] * 3]], 1e-5)
    assert (frame.attrs, result.attrs["units"]["gca_x"]) == ({}, "pc")
    close(convert_table(result, "heq")["heq_distance"], 1000)


def test_a_columns_own_unit_wins():
    table = table_of(rows=[STAR * [1 / 15, np.pi / 180, 1e-3, 1e-3, 1, 1000]])
    labels = ["h", "rad", "arcsec", "arcsec.yr**-1", "Angular Velocity[mas/year]", "m.s**-1"]
    for key, label in zip(GAIA, labels, strict=True):
        table[key].unit = u.UnrecognizedUnit(label)
    close(values(convert_table(table, "gca"))[0], IN_GCA, 1e-5)


@pytest.mark.parametrize(
    ("ra", "unit", "dec", "expected"),
    [
        ("04 00 00.0", None, "-00 45 46.9", [60, -0.76302777777778]),
        ("04:30:00", '"h:m:s"', "+20:30", [67.5, 20.5]),
        ("4h00m36s", None, "\u221220d30m00s", [60.15, -20.5]),
        ("60d30m", None, "20\u00b030'36\"", [60.5, 20.51]),
        ("60 30 00", "deg", " 20.5 ", [60.5, 20.5]),
    ],
)
def test_sexagesimal(ra, unit, dec, expected):
    table = Table({"ra": [ra, ""], "dec": [dec, "--"]})
    table["ra"].unit = unit and u.UnrecognizedUnit(unit)
    close(values(convert_table(table, "heq"), "heq", 2), [expected, [np.nan] * 2])


def test_gaps_mask_just_what_depends_on_them():
    table = table_of(rows=[STAR] * 5)
    table["parallax"] = MaskedColumn([1, 0, -1, 1, 1], mask=[0, 0, 0, 1, 0])
    table["radial_velocity"][4] = np.nan
    result = convert_table(table, "gca")
    assert result["gca_x"].mask.tolist() == [False, True, True, True, False]
    assert result["gca_v_x"].mask.tolist() == [False, True, True, True, True]
    gaps = np.isnan(values(convert_table(QTable(table), "hgp"), "hgp"))
    assert np.argwhere(gaps).tolist() == [[1, 2], [2, 2], [3, 2], [4, 5]]


def test_absent_columns():
    table = table_of(GAIA[:5], [STAR[:5]])
    assert convert_table(table, "gca").colnames[5:] == ["gca_x", "gca_y", "gca_z"]
    assert convert_table(table, "hgp").colnames[-1] == "hgp_pm_b"
    table["VLSR"] = 30.0
    with pytest.warns(AstropyUserWarning, match="VLSR"):
        convert_table(table, "gca", columns={"radial_velocity": "VLSR"})
    directions = convert_table(table["ra", "dec"], "hca")
    close(values(directions, "hca", 3)[0], [-0.90206551, 0.12563705, -0.41290815], 1e-8)
    assert directions["hca_x"].unit is None
    with pytest.raises(ConvertError, match="needs a distance"):
        convert_table(directions, "gca", length_unit="pc")


@pytest.mark.parametrize("frame", FRAMES, ids=name)
@pytest.mark.parametrize("extension", [None, "ecsv", "fits", "vot"])
def test_results_convert_onward(frame, extension, tmp_path):
    first = convert_table(table_of(), frame, length_unit="kpc")
    first.remove_columns(GAIA)
    if extension:
        first.write(tmp_path / f"t.{extension}", format={"vot": "votable"}.get(extension))
        first = Table.read(tmp_path / f"t.{extension}")
    with solar_parameters.set("v4.0"):
        close(values(convert_table(first, "icrs", length_unit="kpc"), "icrs")[0], STAR)


def test_onward_means_from_the_last_result_and_with_its_sun():
    first = convert_table(table_of(), GCA(solar="DB1998"))
    expected = convert_table(table_of(), GCY(solar="DB1998"))
    close(values(convert_table(convert_table(first, "hca"), "gcy"), "gcy"), values(expected, "gcy"))
    first["gca_z"] += 5
    close(convert_table(first, "gcy")["gcy_z"], expected["gcy_z"] + 5)
    original = convert_table(first, GCY(solar="DB1998"), source="icrs")
    close(original["gcy_z"], expected["gcy_z"])
    with pytest.raises(ValueError, match="already has the column 'gca_x'"):
        convert_table(first, "gca")


def test_a_snapshot_must_state_its_frame_and_unit():
    table = table_of(["X", "Y", "Z", "vx", "vy", "vz"], [IN_GCA])
    with pytest.raises(ValueError, match="source="):
        convert_table(table, "heq", length_unit="pc")
    with pytest.raises(ValueError, match="length_unit="):
        convert_table(table, "heq", source="gca")
    result = convert_table(table, "heq", source="gca", length_unit="pc")
    close(values(result, "heq")[0], [60, 20, 1000, 3, -4, 30], 1e-5)


def test_a_sun_for_each_row():
    frame = GCA(solar=solar_parameters.sample("v4.0", size=2, rng=0))
    result = convert_table(table_of(rows=[STAR] * 2), frame, length_unit="kpc")
    close(values(result), convert(STAR, "icrs", frame, length_unit="kpc"))
    close(convert_table(result, "heq")["heq_ra"], 60)


@pytest.mark.parametrize(
    ("more", "both"),
    [
        ({"RA": [1.0]}, "'ra' or 'RA'"),
        ({"RAJ2000": [1.0]}, "'ra' or 'RAJ2000'"),
        ({"RV": [1.0]}, "'radial_velocity' or 'RV'"),
        ({"distance": [1.0]}, "'distance' or 'parallax'"),
        ({"Dist": [1.0] * u.pc}, "'Dist' or 'parallax'"),
    ],
)
def test_rival_columns_are_both_named(more, both):
    with pytest.raises(ValueError, match=both):
        convert_table(table_of(**more), "gca")


def test_rules_and_overrides_settle_rivals():
    vizier = table_of(["RA_ICRS", "DE_ICRS", *GAIA[2:]], RAJ2000=[1.0], _RAJ2000=[2.0], dist=[0.01])
    close(values(convert_table(vizier, "gca"))[0], IN_GCA, 1e-5)
    result = convert_table(
        table_of(d50=[2.0]), "heq", columns={"distance": "d50"}, length_unit="kpc"
    )
    assert result["heq_distance"][0] == 2


def test_hyg():
    names = ["ra", "dec", "dist", "pmra", "pmdec", "rv"]
    rows = [[0] * 6, [4, 20, 1000, 3, -4, 30], [4, 20, 100_000, 3, -4, 30]]
    table = table_of(names, rows, proper=["Sol", "", ""], x=0.0, y=0.0, z=0.0)
    result = values(convert_table(table, "gca", length_unit="kpc")) * [1000, 1000, 1000, 1, 1, 1]
    close(result, [[8200, 0, 14, *GCA().sun_velocity.value], IN_GCA, [np.nan] * 6], 1e-5)
    close(values(convert_table(table, "hgp"), "hgp")[0], [0, 0, 0, *[np.nan] * 3])
    with pytest.raises(ValueError, match="equatorial"):
        convert_table(table, "gca", source="hca", length_unit="pc")
    table["ra"][1] = 60
    with pytest.raises(ValueError, match="row 2: beyond 24 hours"):
        convert_table(table, "gca")


@pytest.mark.parametrize("marks", [{"StarID": 1}, {"hip": 1, "hd": 2}])
@pytest.mark.parametrize("distance", ["Distance", "dist"])
def test_other_tables_are_not_taken_for_hyg(marks, distance):
    table = table_of(["RA", "Dec", distance], [[6, -72, 147]], **marks)
    close(values(convert_table(table, "heq", length_unit="kpc"), "heq", 3), [[6, -72, 147]])


@pytest.mark.parametrize("frame", FRAMES, ids=name)
def test_a_skycoords_table_keeps_its_frame(frame):
    table = coord(stars(2)).transform_to(frame).to_table()
    for source in [None, frame.name]:
        result = convert_table(table, "icrs", source=source, length_unit="kpc")
        close(values(result, "icrs"), stars(2), 1e-6)
    with pytest.raises(ValueError, match="'fk4'"):
        convert_table(coord(stars(2)[:, :3]).fk4.to_table(), "gca")


def test_a_lost_record_is_pointed_out():
    table = table_of([f"gca_{key}" for key in XYZ], [IN_GCA])
    with pytest.warns(AstropyUserWarning, match="which Sun.*McMillan2016"):
        close(convert_table(table, "heq", length_unit="pc")["heq_ra"], 60, 1e-6)
    close(convert_table(table, "heq", source="gca", length_unit="pc")["heq_ra"], 60, 1e-6)


def test_unlabelled_hours_are_suspected():
    with pytest.warns(AstropyUserWarning, match="hours"):
        convert_table(table_of(GAIA[:2], stars()[:, :2] / [15, 1]), "hgp")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"dec": [20, 95]}, {}, "column 'dec', row 2: latitude 95"),
        ({"dec": ["20", "north"]}, {}, "column 'dec', row 2: 'north' is not a number"),
        ({"dec": ["20 00", "20 75"]}, {}, "row 2: '20 75' is out of range"),
        ({"ra": ["04 00 00", "4.0"]}, {}, "row 2.*hours or degrees"),
        ({"dec": [True, False]}, {}, "one real number"),
        ({"pmra": Column([1, 2], unit="km/s")}, {}, "column 'pmra' is in km / s"),
        ({"pmra": Column([1, 2], unit=u.UnrecognizedUnit("?!"))}, {}, "'pmra'.*not understood"),
        ({"d": [1, -2] * u.pc}, {"columns": {"distance": "d"}}, "column 'd', row 2.*negative"),
        ({}, {"columns": {"distance": "d"}}, "no column 'd'"),
        ({}, {"columns": {"far": "ra"}}, "unknown component 'far'"),
        ({}, {"columns": {"x": "ra"}, "source": "icrs"}, "ICRS has no component 'x'"),
        ({}, {"columns": {"distance_error": "ra"}}, "none is used for the distance"),
        ({}, {"source": "gcy"}, "no column for R, phi, z"),
        ({}, {"errors": True}, "no error columns"),
    ],
)
def test_bad_tables(change, options, message):
    with pytest.raises(ValueError, match=message):
        convert_table(table_of(rows=[STAR] * 2, **change), "gca", **options)


def test_half_a_proper_motion_is_refused():
    with pytest.raises(ValueError, match="no column for pm_ra_cosdec"):
        convert_table(table_of(["ra", "dec", "parallax", "pm_ra", "pm_dec", "rv"]), "gca")


class TestErrors:
    SIGMA = [0.5, 0.4, 0.05, 0.1, 0.2, 2.0]

    @pytest.fixture
    def table(self):
        errors = {f"{key}_error": [s, s] for key, s in zip(GAIA, self.SIGMA, strict=True)}
        return table_of(rows=[STAR] * 2, parallax_pmra_corr=0.6, ra_dec_corr=-0.3, **errors)

    def test_against_the_matrix_built_by_hand(self, table):
        sigma = self.SIGMA * np.array([1 / 3.6e6 / np.cos(np.radians(20)), 1 / 3.6e6, 1, 1, 1, 1])
        rho = np.eye(6)
        rho[2, 3] = rho[3, 2] = -0.6  # a larger parallax is a smaller distance
        rho[0, 1] = rho[1, 0] = -0.3
        given = rho * np.outer(sigma, sigma)
        expected = convert_covariance(STAR, given, "icrs", "hca", length_unit="kpc")
        result = convert_table(table, "hca", errors=True, length_unit="kpc")
        errors = np.sqrt(np.diag(expected))
        close([result[f"hca_{key}_error"][0] for key in XYZ], errors)
        close(result["hca_x_v_z_corr"], expected[0, 5] / errors[0] / errors[5])
        assert len(result.colnames) == len(table.colnames) + 6 + 6 + 15

    def test_they_convert_onward_and_lie_along_the_sky(self, table):
        table["ra_error"][0] = table["dec_error"][0] = 500
        with pytest.warns(AstropyUserWarning, match="1 of 2 stars.*lost in the rounding"):
            result = convert_table(convert_table(table, "gcp", errors=True), "heq", errors=True)
        close(result["heq_ra_error"].filled() * 3.6e6, [500, np.nan], 1e-3)
        close(result["heq_distance_error"], 50, 1e-6)
        close(result["heq_distance_pm_ra_cosdec_corr"], -0.6, 1e-6)
        table["ra_error"] = table["dec_error"] = 0.5
        table["ra_dec_corr"] = 0.0  # a circle on the sky stays one
        close(convert_table(table, "hgp", errors=True)["hgp_l_error"].quantity.to_value(u.mas), 0.5)

    def test_viziers_names(self, table):
        expected = convert_table(table, "gca", errors=True)
        names = ["RA_ICRS", "DE_ICRS", "Plx", "pmRA", "pmDE", "RV"]
        table.rename_columns(
            table.colnames, [*names, "PlxpmRAcor", "RADEcor", *(f"e_{n}" for n in names)]
        )
        result = convert_table(table, "gca", errors=True)
        assert all(result[result.colnames[14:]] == expected[expected.colnames[14:]])

    def test_a_missing_radial_velocity_leaves_position_errors(self, table):
        table["radial_velocity"][1] = table["radial_velocity_error"][1] = np.nan
        result = convert_table(table, "gca", errors=True)
        for key in ["gca_x_error", "gca_y_z_corr"]:
            close(result[key][1], result[key][0])
        assert result["gca_v_x_error"].mask.tolist() == [False, True]

    def test_angles_without_errors_are_not_reported_as_exact(self, table):
        table.remove_columns(["ra_error", "dec_error"])
        assert convert_table(table, "hgp", errors=True)["hgp_l_error"].mask.all()
        close(convert_table(table, "hca", errors=True)["hca_x_error"], 50 * 0.90206551, 1e-6)

    def test_poor_parallaxes_are_counted(self, table):
        table["parallax_error"][1] = 0.21
        with pytest.warns(AstropyUserWarning, match="1 of 2 stars have a parallax error above 20%"):
            convert_table(table, "gca", errors=True)

    @pytest.mark.parametrize(("key", "value"), [("pmra_error", -0.1), ("ra_dec_corr", 1.2)])
    def test_impossible_values_are_placed(self, table, key, value):
        table[key][1] = value
        with pytest.raises(ValueError, match=f"column '{key}', row 2"):
            convert_table(table, "gca", errors=True)
