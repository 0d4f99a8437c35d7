"""What a file declares is believed, and what is guessed or passed over is said."""

import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import LSRK, SkyCoord
from astropy.table import Column, Table
from helpers import COMPONENTS, KMS, STAR, THREE, array, close, coord, numbers, stars, warns

from galframes import convert_table, read_table

pytestmark = pytest.mark.usefixtures("inputs")

RA_DEC = {"ra": [10.0, 150.0, 280.0], "dec": [-70.0, 20.0, -30.0]}
MOVING = RA_DEC | {"plx": [2.0, 4.0, 10.0], "pmra": [5, -2, -3.0], "pmdec": [-2.5, 1, -1.5]}


def test_dist_beside_a_parallax(run):
    _, rows, said = run("convert dist_beside_parallax.csv --to hca")
    assert "warning: the distance is taken from the parallax" in said
    assert "--column distance=dist" in said
    close(numbers(rows)[1, 3], -4510, 1)
    line = "convert dist_beside_parallax.csv --to hca --column "
    _, rows, said = run(line + "distance=dist --length-unit kpc")
    close(numbers(rows)[1, 3], -264.727, 1e-3)
    assert "warning" not in said + run(line + "parallax=parallax")[2]
    with warns("'dist'"):
        convert_table(read_table("dist_beside_parallax.csv"), "hca")


def test_a_cone_searchs_dist_is_no_distance():
    sky = coord(stars(30)[:, :3] / [20, 20, 1])
    table = Table({"ra": sky.ra.deg, "dec": sky.dec.deg, "parallax": 1 / sky.distance.value})
    table["dist"] = sky.separation(SkyCoord(9, 0, unit="deg")).deg
    table["distance_gspphot"] = table["distance_msc"] = sky.distance.to(u.pc) * 2
    close(convert_table(table, "heq")["heq_distance"], sky.distance.pc)
    table["dist"] = sky.distance.value
    with warns("'dist'"):
        convert_table(table, "heq")


def test_survey_names(run):
    _, _, said = run("convert survey_names.csv --to hca")
    assert "warning: no distance is used, but column 'sy_dist'" in said
    _, rows, said = run(
        "convert survey_names.csv --to hca --column distance=sy_dist --length-unit pc"
    )
    close(numbers(rows), THREE, 1e-3)
    assert "warning" not in said + run("convert survey_names.csv --to hca --column distance=")[2]
    assert "'sy_dist' could give it" in run("convert survey_names.csv --to gca")[2]


@pytest.mark.parametrize(
    ("name", "size"), [("distance_by_ucd.vot", 3), ("vizier_log_distance.tsv", 3)]
)
def test_a_declared_distance(run, name, size):
    _, rows, said = run(f"convert {name} --to hca")
    close(numbers(rows, keys="xyz"), THREE[:, :size], 1e-3)
    assert "warning" not in said
    assert ("by its UCD" in said) == ("ucd" in name)


def test_a_logarithm_stays_one(run):
    assert run("convert vizier_log_distance.tsv --to hca -o out.ecsv")[0] == 0
    column = Table.read("out.ecsv")["logg"]
    assert (column.unit, column.tolist()) == (u.dex(u.cm / u.s**2), [4.4, 4.1, 2.5])
    table = Table(RA_DEC | {"dist": Column([2.0] * 3, unit="dex(pc)"), "e_dist": [0.01] * 3})
    close(convert_table(table, "heq", errors=True)["heq_distance_error"], np.log(10))


@pytest.mark.parametrize("kind", ["ecsv", "fits", "vot"])
def test_ucds_in_each_format(run, kind):
    table = Table(RA_DEC | {"a": [500.0, 250, 100] * u.pc, "b2": [1.0, 2, 3] * u.pc})
    if kind == "fits":
        table.meta |= {"TUCD3": "pos.distance", "TUCD4": "phys.size"}
    else:
        table["a"].meta["ucd"], table["b2"].meta["ucd"] = "pos.distance", "phys.size"
    table.write(f"in.{kind}", format={"vot": "votable", "ecsv": "ascii.ecsv"}.get(kind, kind))
    close(numbers(run(f"convert in.{kind} --to hca")[1], keys="xyz"), THREE[:, :3], 1e-3)
    close(numbers(convert_table(Table.read(f"in.{kind}"), "hca"), keys="xyz"), THREE[:, :3], 1e-3)


def test_of_two_columns_with_one_ucd_only_a_main_one_is_taken():
    table = Table(RA_DEC | {"a": [1.0] * 3 * u.pc, "c": [2.0] * 3 * u.pc})
    table["a"].meta["ucd"] = table["c"].meta["ucd"] = "pos.distance"
    with warns("'a' or 'c' could give it"):
        assert "heq_distance" not in convert_table(table, "heq").colnames
    table["c"].meta["ucd"] += ";meta.main"
    close(convert_table(table, "heq")["heq_distance"], 2)


def test_a_distance_modulus(run):
    assert "--column distmod=dmod" in run("convert distance_modulus.csv --to hca")[2]
    _, rows, _ = run("convert distance_modulus.csv --to hca --column distmod=dmod")
    close(numbers(rows, keys="xyz")[0], [3842.984, -5619.246, -7324.995], 1e-3)
    table = Table(RA_DEC | {"mu": [15.0] * 3, "e_mu": [0.1] * 3})
    result = convert_table(table, "heq", columns={"distmod": "mu"}, errors=True, length_unit="kpc")
    close(numbers(result, "heq_", ["distance", "distance_error"])[0], [10, 0.460517], 1e-6)


@pytest.mark.parametrize("frame", ["icrs", "galactic"])
def test_v_lsrk(frame):
    star = coord(STAR[None]).transform_to(frame)
    close(star.transform_to(LSRK()).radial_velocity.value, 19.464188, 1e-6)
    table = Table(array(star)[:, :5], names=list(COMPONENTS[frame])[:5])
    table["VLSR"], table["e_VLSR"] = [19464.188] * u.m / u.s, [2000.0]
    with warns("'VLSR' could give it.*'v_lsrk': 'NAME'"):
        convert_table(table, "heq", length_unit="kpc")
    columns = {"v_lsrk": "VLSR"} | {f"{key}_error": None for key in table.colnames[2:5]}
    result = convert_table(table, "heq", columns=columns, length_unit="kpc", errors=True)
    close(numbers(result, "heq_", COMPONENTS["heq"])[0], STAR, 1e-6)
    close(result["heq_radial_velocity_error"], 2)
    with warns("taken as heliocentric"):
        convert_table(table, "heq", columns={"rv": "VLSR"}, length_unit="kpc")


def test_equatorial_xyz(run):
    units = "--length-unit pc --unit vx=pc/yr vy=pc/yr vz=pc/yr"
    _, rows, said = run(f"convert equatorial_xyz.csv --to hca --from hec {units}")
    close(numbers(rows), THREE, 1e-3)
    assert "warning" not in said


def test_hours_on_weak_evidence(run):
    _, rows, said = run("convert not_hyg.csv --to heq")
    assert "warning: column 'ra' is read as hours" in said
    close(float(rows[0]["heq_ra"]), 45)
    _, rows, said = run("convert not_hyg.csv --to heq --unit ra=deg --length-unit pc")
    assert "warning" not in said
    close(float(rows[0]["heq_ra"]), 3)


@pytest.mark.parametrize(("units", "degrees"), [("", 0.07 / 3.6e6), ("deg", 0.07)])
def test_position_errors_on_weak_evidence(run, units, degrees):
    flag = units and f"--unit e_RA_ICRS={units} e_DE_ICRS={units}"
    _, rows, said = run(f"convert position_errors_in_deg.csv --to heq --errors {flag}")
    close(numbers(rows, "heq_", ["ra_error", "dec_error"]) / degrees, 1)
    assert ("'e_RA_ICRS' and 'e_DE_ICRS' have no unit, so mas is assumed" in said) == (not units)


def test_simbads_error_of_a_redshift():
    table = Table(RA_DEC | {"rvz_radvel": [1.0] * 3, "rvz_err": [2, 1e-5, 3]})
    table["rvz_type"] = ["v", "z", "c"]
    errors = convert_table(table, "heq", errors=True)["heq_radial_velocity_error"]
    close(errors, [2, 2.99792458, 3])


@pytest.mark.parametrize(
    ("columns", "offer"),
    [
        *[
            ({name: None}, f"'{name}' could give it; name it .columns={{'{role}': '{advised}'")
            for role, names in {
                "distance": ["st_dist", "D?", "Rsun?", "rest?", "r_med_geo?", "Rkpc?"],
                "parallax": ["gaia_parallax", "PX?"],
                "distmod": ["distance_modulus", "m-M?"],
                "radial_velocity": ["RVDR2?", "cz?", "<RV>", "vlos_systemic", "Vrad"],
            }.items()
            for name, advised in ((n[:-1], "NAME") if "?" in n else (n, n) for n in names)
        ],
        ({"col7": u.kpc}, "'col7' could give it.*'distance': 'NAME'"),
        ({"dist50": None, "MOD50": None}, "'distmod': 'NAME'}. for 'MOD50'"),
        ({"col7": KMS}, "'col7' could give it.*'radial_velocity': 'NAME'"),
        ({"pm_ra": None, "pm_de": None}, "'pm_ra' and 'pm_de' could be them"),
        ({"mualpha": None, "mu_delta": None}, "'mualpha' and 'mu_delta' could be them"),
        ({"a": u.mas / u.yr, "c": u.arcsec / u.yr}, "'a' and 'c' could be them"),
        ({"pmGLON": None, "pmGLAT": None}, "lie along other axes"),
    ],
)
def test_what_could_be_a_missing_component_is_offered(columns, offer):
    table = Table(RA_DEC | {name: Column([1.0] * 3, unit=unit) for name, unit in columns.items()})
    with warns(offer):
        assert convert_table(table, "hgp").colnames[-3:] == [[*columns][-1], "hgp_l", "hgp_b"]
    none = dict.fromkeys(["distance", "pmra", "pmdec", "rv"])
    assert convert_table(table, "hgp", columns=none).colnames[-1] == "hgp_b"


@pytest.mark.parametrize(
    "name",
    [
        "e_Dist",
        "Ndist",
        "dist_err",
        "dist16",
        "r_lo",
        "vsini",
        "rv_nb_transits",
        "vgsr",
        "ang_dist",
    ],
)
def test_what_only_goes_with_a_measurement_is_not_offered(name):
    assert convert_table(Table(RA_DEC | {name: [1.0] * 3}), "hgp").colnames[-1] == "hgp_b"


def test_new_knowledge_never_makes_an_error():
    table = Table(MOVING | {"vlos": ["1", "see note", "3"]})
    with warns("'vlos', row 2.* 1 of 3 rows, are left out"):
        close(numbers(convert_table(table, "hca"))[:, :3], THREE[:, :3], 1e-3)
    table["RVel"] = [1.0] * 3
    with warns("'vlos' or 'RVel' could give it"):
        assert convert_table(table, "hca").colnames[-1] == "hca_z"
    table = Table(RA_DEC | {"a": Column([1.0] * 3, meta={"ucd": "pos.distance"})})
    with warns("length_unit="):
        assert "heq_distance" not in convert_table(table, "heq").colnames


def test_a_velocity_described_as_lsr_is_not_taken_for_heliocentric():
    table = Table(RA_DEC | {"RVel": Column([1.0] * 3, unit=KMS, description="LSR velocity")})
    with warns("'RVel' could give it.*'v_lsrk'"):
        assert convert_table(table, "hgp").colnames[-1] == "hgp_b"
    table.rename_column("RVel", "RV")
    with warns("'RV' is taken as heliocentric"):
        close(convert_table(table, "hgp")["hgp_radial_velocity"], 1)
    close(convert_table(table, "hgp", columns={"rv": "RV"})["hgp_radial_velocity"], 1)


def test_a_fits_ucd_that_may_have_lost_its_column_is_not_believed():
    table = Table(RA_DEC | {"flux": [1.0] * 3}, meta={"TUCD3": "spect.dopplerVeloc"})
    assert convert_table(table, "hgp").colnames[-1] == "hgp_b"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"v_lsrk": "VLSR"}, "source": "lsrk"}, "goes with a heliocentric frame"),
        ({"columns": {"parallax": "plx", "distmod": "pmra"}}, "not for both"),
    ],
)
def test_stand_ins_that_cannot_be(options, message):
    table = Table(MOVING | {"VLSR": [1.0] * 3})
    with pytest.raises(ValueError, match=message):
        convert_table(table, "hca", **options)


def test_warnings_come_from_dask_partitions():
    dd, pd = pytest.importorskip("dask.dataframe"), pytest.importorskip("pandas")
    rows = dd.from_pandas(pd.DataFrame(MOVING | {"rv": [-9999.0, 60, 140], "D": 1.0}), 1)
    with warns("'D' could give it"):
        lazy = convert_table(rows, "hca")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        close(lazy.compute()["hca_v_x"], [np.nan, *THREE[1:, 3]], 1e-3)
    assert ["holds -9999" in str(w.message) for w in caught] == [True]


def test_reids_masers_rotate(catalogs):
    table = read_table(catalogs / "vizier/reid2014_sexagesimal.tsv")
    columns = {"pmra": "pmX", "pmdec": "pmY", "v_lsrk": "VLSR"}
    result = convert_table(table, "gcy", columns=columns, solar="Reid2019")
    close(np.median(result["gcy_v_phi"]), -230, 4)


def test_the_sagittarius_stream_is_offered_its_distance(catalogs):
    table = read_table(catalogs / "published/vasiliev2020_sgr.csv")
    with warns("990 of 1000 rows.*'distance': 'dist'"):
        convert_table(table, "heq")
    result = convert_table(table, "heq", columns={"distance": "dist"}, length_unit="kpc")
    close(result["heq_distance"], table["dist"])
    close(result["heq_radial_velocity"].filled(np.nan), table["vlos"].filled(np.nan))


@pytest.mark.parametrize(
    "name",
    [
        *("dr2_100rows.vot.gz", "dr2_rv_4096.fits", "dr3_5rows.ecsv", "dr3_5rows.fits.gz"),
        *(f"dr3_1row.{kind}" for kind in ["csv", "ecsv", "fits", "vot"]),
    ],
)
def test_the_gaia_archives_tables_are_quiet(catalogs, run, name):
    errors = "--errors" * ("4096" not in name)  # that one has no error columns
    status, _, said = run(f"convert {catalogs / 'gaia' / name} --to gca {errors}")
    assert status == 0
    warned = [line for line in said.splitlines() if "warning" in line]
    assert all("parallax error above" in w or "under twice its error" in w for w in warned)
    assert not warned or name.startswith(("dr2_100rows", "dr3_5rows"))
