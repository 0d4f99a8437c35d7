"""Other packages' linear frames in arrays and tables, against SkyCoord."""

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import RADEC, STAR, close, coord, new_columns, stars

from galframes import GCA, GCY, convert, convert_covariance, convert_table
from galframes.cli import main

pytestmark = pytest.mark.usefixtures("engine")

KPC = {"length_unit": "kpc"}
FOREIGN = [
    coords.Galactic(),
    coords.Galactocentric(z_sun=5 * u.pc),
    coords.FK5(equinox="J1975"),
    coords.FK4NoETerms(),
    coords.LSRK(),
    coords.LSR(),
    coords.GalacticLSR(),
    coords.Supergalactic(),
    coords.BarycentricMeanEcliptic(),
    coords.SkyOffsetFrame(origin=coord(STAR[:2]).galactic, rotation=10 * u.deg),
    coord(STAR[:3]).transform_to(GCA(solar="DB1998")).skyoffset_frame(),
]


def numbers(c):
    names = [*c.get_representation_component_names(), *c.get_representation_component_names("s")]
    parts = [getattr(c, name) for name in names]
    usual = [u.deg, u.kpc, u.mas / u.yr, u.km / u.s]
    return np.stack([p.to_value(next(filter(p.unit.is_equivalent, usual))) for p in parts], -1)


@pytest.mark.parametrize("frame", FOREIGN, ids=lambda frame: frame.name)
def test_results_equal_skycoords(frame, tmp_path):
    data, ours = stars(), GCY(solar="DB1998")
    there = coord(data).transform_to(frame)
    close(convert(data, "icrs", frame, **KPC), numbers(there))
    close(convert(numbers(there), frame, ours, **KPC), numbers(there.transform_to(ours)))
    close(convert(numbers(there), frame, "supergalactic", **KPC), numbers(there.supergalactic))
    table = convert_table(Table(data, names=list(RADEC)), frame, **KPC)
    close(new_columns(table), numbers(there))
    table[table.colnames[6:]].write(tmp_path / "saved.ecsv")
    onward = convert_table(Table.read(tmp_path / "saved.ecsv"), "icrs", **KPC)
    close(new_columns(onward), numbers(there.icrs))


@pytest.mark.parametrize("frame", FOREIGN[:5], ids=lambda frame: frame.name)
def test_covariances_against_differences(frame):
    steps = np.diag([1e-4] * 6)
    ahead, behind = (numbers(coord(STAR + s).transform_to(frame)) for s in (steps, -steps))
    jacobian = (ahead - behind).T / 2e-4
    result = convert_covariance(STAR, np.eye(6), "icrs", frame, **KPC)
    np.testing.assert_allclose(result, jacobian @ jacobian.T, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "gap", "lost"),
    [
        ("galactic", 5, [5]),
        ("fk5", 2, [2]),
        ("lsrk", 5, [5]),
        ("lsrk", 2, [2, 3, 4]),
        ("lsrk", 3, [3, 4]),
    ],
)
def test_gaps_spoil_only_what_depends_on_them(name, gap, lost):
    star = np.where(np.arange(6) == gap, np.nan, STAR)
    expected = numbers(coord(STAR).transform_to(name))
    expected[lost] = np.nan
    close(convert(star, "icrs", name, **KPC), expected)
    whole = np.diag(convert_covariance(STAR, np.eye(6), "icrs", name, **KPC)).copy()
    whole[lost] = np.nan
    given = np.diag(np.where(np.isnan(star), np.nan, 1))
    close(np.diag(convert_covariance(star, given, "icrs", name, **KPC)), whole)


def test_the_command_by_name(tmp_path, capsys):
    (tmp_path / "in.csv").write_text("ra,dec,rv\n60,20,30\n")
    assert main(["convert", str(tmp_path / "in.csv"), "--to", "LSRK"]) == 0
    header, row = capsys.readouterr().out.split()
    assert header.endswith("lsrk_dec,lsrk_radial_velocity")
    close(float(row.split(",")[-1]), 19.464188, 1e-6)
    assert main(["convert", str(tmp_path / "in.csv"), "--to", "fk5", "--equinox", "J1975"]) == 0
    expected = coord(STAR).transform_to(FOREIGN[2]).ra.deg
    close(float(capsys.readouterr().out.split(",")[-3]), expected)


def test_lsr_stays_ours():
    close(convert(STAR, "icrs", "lsr", **KPC), numbers(coord(STAR).sim_lsr))


def test_the_sun_of_galactocentric():
    w, turned = [8, 0, 0, 0, -220, 0], [-8, 0, 0, 0, 220, 0]
    close(convert(w, "gca", "galactocentric", solar="DB1998", **KPC), turned)
    close(convert(turned, "galactocentric", "gca", **KPC), w)
    for source in ["gca", GCA(solar="DB1998")]:
        with pytest.warns(AstropyUserWarning, match="one Sun.*solar="):
            result = convert(w, source, "galactocentric", **KPC)
    close(result, numbers(coord(np.array(w), source).galactocentric))
    close(convert(w, source, coords.Galactocentric(), **KPC), result)


def test_attributes_that_are_arrays():
    frame = coords.FK5(equinox=["J1975", "J2025"])
    close(convert(stars(2), "icrs", frame, **KPC), numbers(coord(stars(2)).transform_to(frame)))


def test_a_skycoords_table():
    for frame in FOREIGN[1:3]:
        table = coord(stars(2)).transform_to(frame).to_table()
        close(new_columns(convert_table(table, "icrs", **KPC)), stars(2))


@pytest.mark.parametrize("name", ["GCRS", "AltAz", "FK4", "ITRS"])
def test_what_is_not_linear_is_refused_by_name(name):
    for ends in [("icrs", name), (name, "galactic"), (name, name)]:
        with pytest.raises(ValueError, match=f"^{name} is not linear"):
            convert(STAR, *ends, **KPC)


def test_a_frame_is_judged_by_what_it_does():
    class Bent(coords.BaseCoordinateFrame):
        default_representation = coords.CartesianRepresentation
        default_differential = coords.CartesianDifferential

    def bend(c, frame):
        return frame.realize_frame(c.data * (1 + 1e-6 * c.data.norm().value))

    edge = coords.FunctionTransform(
        bend, coords.ICRS, Bent, register_graph=coords.frame_transform_graph
    )
    try:
        with pytest.raises(ValueError, match="Bent is not linear"):
            convert(STAR, "icrs", Bent, **KPC)
        with pytest.raises(ValueError, match="no path from Bent"):
            convert(STAR, Bent, "icrs", **KPC)
    finally:
        edge.unregister(coords.frame_transform_graph)


@pytest.mark.parametrize("name", ["GD1Koposov10", "OrphanKoposov19", "SagittariusVasiliev21"])
def test_galas_streams(name):
    frame = getattr(pytest.importorskip("gala.coordinates"), name)()
    there = coord(stars()).transform_to(frame)
    close(convert(stars(), "icrs", name, **KPC), numbers(there))
    close(convert(numbers(there), frame, "icrs", **KPC), numbers(there.icrs))


def test_gd1_with_errors_against_gala():
    gala = pytest.importorskip("gala.coordinates")
    table = Table(stars()[:, [0, 1, 3, 4]], names=["ra", "dec", "pmra", "pmdec"])
    table["pmra_error"], table["pmdec_error"], table["pmra_pmdec_corr"] = 0.1, 0.3, 0.5
    result = convert_table(table, gala.GD1Koposov10(), errors=True)
    given = np.broadcast_to([[0.01, 0.015], [0.015, 0.09]], (50, 2, 2))
    theirs = gala.transform_pm_cov(coord(stars()), given, gala.GD1Koposov10())
    first, second = (result[f"gd1koposov10_{k}_error"] for k in ("pm_phi1_cosphi2", "pm_phi2"))
    close(np.transpose([first**2, second**2]), theirs[:, [0, 1], [0, 1]])
    close(result["gd1koposov10_pm_phi1_cosphi2_pm_phi2_corr"] * first * second, theirs[:, 0, 1])
    assert result["gd1koposov10_phi1"].min() < 0


def test_longitudes_wrap_where_the_frames_do():
    frame = coord(np.array([60.0, 20.0, 1.0])).skyoffset_frame()
    for stars_west in ([50, 20, 1], [[50, 20, 1]] * 2):
        close(convert(stars_west, "icrs", frame, length_unit="kpc")[..., 0], -9.391, 1e-3)
