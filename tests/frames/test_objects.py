"""HEC, and the frames that are centred on an object."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, ConvertError, Galactocentric, SkyCoord, SkyOffsetFrame
from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning
from helpers import (
    COMPONENTS,
    KMS,
    OBJECT,
    RADEC,
    STAR,
    XYZ,
    array,
    close,
    coord,
    new_columns,
    stars,
    state,
)

from galframes import (
    GCA,
    HEC,
    OCA,
    OCG,
    OCY,
    convert,
    convert_covariance,
    convert_table,
    remove_solar_motion,
)
from galframes.cli import main

pytestmark = pytest.mark.usefixtures("engine")

KPC = {"length_unit": "kpc"}
TURNED = {"object_pa": 30 * u.deg, "object_inclination": 40 * u.deg}
AT = "--object-coord 59,21,0.98kpc,2.5,-3.5,28"
# By plain astropy.
KNOWN = [
    (HEC(), "", [0.46984631, 0.81379768, 0.34202014, 5.021959, 37.141110, -7.557736]),
    (
        OCA(object_coord=OBJECT),
        AT,
        [0.0163999, -0.01740112, 0.01971408, 3.210275, -3.131914, 1.427857],
    ),
    (
        OCA(object_coord=OBJECT, **TURNED),
        "--object-coord 59deg,21deg,980pc,2.5mas/yr,-3.5mas/yr,28000m/s --object-pa 30 "
        "--object-inclination 40deg",
        [0.03021690, -0.00686986, 0.00037991, 4.247142, -1.107179, -1.699840],
    ),
    (
        OCY(object_coord=OBJECT),
        AT,
        [0.02391141, 313.30333864, 0.01971408, 4.480998, 0.188165, 1.427857],
    ),
    (
        OCG(object_coord=OBJECT, solar="v4.0"),
        f"{AT} --solar v4.0",
        [0.02133138, 0.02068545, -0.00880255, 2.035167, 4.208378, -0.548788],
    ),
]


@pytest.mark.parametrize(("frame", "flags", "expected"), KNOWN)
def test_known_answers(frame, flags, expected, tmp_path):
    table = Table(STAR, names=list(RADEC))
    table.write(tmp_path / "in.csv")
    out = tmp_path / "out.ecsv"
    arguments = f"convert {tmp_path}/in.csv --to {frame.name} --length-unit kpc -o {out} {flags}"
    assert main(arguments.split()) == 0
    for result in [
        array(coord(STAR).transform_to(frame)),
        convert(STAR, "icrs", frame, **KPC),
        new_columns(convert_table(table, frame, **KPC))[0],
        new_columns(Table.read(out))[0],
    ]:
        close(result[:3], expected[:3], 1e-8)
        close(result[3:], expected[3:], 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_against_plain_astropy(seed):
    c, centre = coord(stars(seed=seed)), coord(stars((), seed=seed + 10))
    close(array(c.hec), state(c))
    sky = SkyOffsetFrame(origin=centre, rotation=25 * u.deg)  # x away, y east, z north
    relative = state(c.transform_to(sky)) - state(centre.transform_to(sky))
    frame = OCA(object_coord=centre.galactic, object_pa=25 * u.deg)
    close(array(c.transform_to(frame)), relative[:, [1, 2, 0, 4, 5, 3]])
    theirs = Galactocentric()
    relative = state(c.transform_to(theirs)) - state(centre.transform_to(theirs))
    frame = OCG(object_coord=centre.transform_to(GCA(solar="DB1998")), solar=theirs)
    close(array(c.transform_to(frame)), relative * [-1, -1, 1, -1, -1, 1])


def test_an_object_for_each_star():
    data, centres = stars(3), stars(3, seed=1)
    angles = [10, 20, 30] * u.deg
    each = [
        convert(star, "icrs", OCY(object_coord=coord(centre), object_pa=pa), **KPC)
        for star, centre, pa in zip(data, centres, angles, strict=True)
    ]
    frame = OCY(object_coord=coord(centres), object_pa=angles)
    close(convert(data, "icrs", frame, **KPC), each)
    close(array(coord(data).transform_to(frame)[1:]), each[1:])
    table = convert_table(Table(data, names=list(RADEC)), frame, **KPC)
    close(new_columns(convert_table(table[table.colnames[6:]], "icrs", **KPC)), data)
    assert repr(frame).count("<array of shape (3,)>") == 2


def test_the_object_is_handed_on():
    placed = coord(np.array(KNOWN[2][2]), KNOWN[2][0])
    expected = array(coord(STAR).transform_to(OCY(object_coord=OBJECT, **TURNED)))
    close(array(placed.icrs.ocy), expected, 1e-4)
    close(array(placed.frame.transform_to(OCY())), expected, 1e-4)
    close(convert(KNOWN[2][2], KNOWN[2][0], "ocy", **KPC), expected, 1e-4)
    ocg = coord(np.array(KNOWN[4][2]), KNOWN[4][0]).frame
    close(array(ocg.transform_to(OCA())), KNOWN[1][2], 1e-5)


def test_repr():
    assert repr(OCA()) == "<OCA Frame>"
    assert repr(OCY(object_coord=OBJECT, object_pa=30 * u.deg)) == (
        "<OCY Frame (object_coord=(59 deg, 21 deg, 0.98 kpc, 2.5 mas / yr, -3.5 mas / yr, "
        "28 km / s), object_pa=30 deg)>"
    )


@pytest.mark.parametrize(
    "motion",
    [
        {},
        {"radial_velocity": 28 * KMS},
        {"pm_ra_cosdec": OBJECT.pm_ra_cosdec, "pm_dec": OBJECT.pm_dec},
        {"pm_ra_cosdec": OBJECT.pm_dec, "pm_dec": OBJECT.pm_dec, "radial_velocity": np.nan * KMS},
    ],
)
def test_without_a_whole_velocity_only_positions_convert(motion):
    frame = OCA(object_coord=SkyCoord(59 * u.deg, 21 * u.deg, 980 * u.pc, **motion))
    close(convert(STAR[:3], "icrs", frame, **KPC), KNOWN[1][2][:3], 1e-8)
    close(array(coord(STAR[:3]).transform_to(frame), 3), KNOWN[1][2][:3], 1e-8)
    close(convert(KNOWN[1][2], frame, "ocy", **KPC), KNOWN[3][2], 1e-4)
    for route in [
        lambda: convert(STAR, "icrs", frame, **KPC),
        lambda: coord(STAR).transform_to(frame),
        lambda: convert_covariance(STAR, np.eye(6), frame, "icrs", **KPC),
    ]:
        with pytest.raises(ConvertError, match="object_coord"):
            route()
    with pytest.warns(AstropyUserWarning, match="only positions.*object_coord"):
        assert convert_table(Table(STAR, names=list(RADEC)), frame, **KPC).colnames[-1] == "oca_z"


@pytest.mark.parametrize(
    "attributes",
    [
        {},
        {"object_coord": "47 Tuc"},
        {"object_coord": ICRS()},
        {"object_coord": coord(STAR[:2])},
        {"object_coord": coord(np.array([1, 2, 0]))},
        {"object_coord": coord(np.array([1, 2, np.nan]))},
        {"object_coord": OBJECT, "object_pa": 30},
        {"object_coord": OBJECT, "object_inclination": np.nan * u.deg},
    ],
)
def test_bad_attributes_are_named(attributes):
    with pytest.raises(
        (ValueError, TypeError, ConvertError), match=["object_coord", *attributes][-1]
    ):
        convert(STAR, "icrs", OCA(**attributes), **KPC)


@pytest.mark.parametrize("text", ["59,21", "59,21,0.98", "59,21,1kpc,2", "59,21,1kpc,2pc,3,4"])
def test_a_bad_object_flag(text, capsys):
    assert main(["convert", "nothing.csv", "--to", "oca", "--object-coord", text]) == 1
    assert "--object-coord takes" in capsys.readouterr().err


def test_removing_an_objects_motion():
    close(
        array(remove_solar_motion(coord(STAR), OBJECT))[3:], [0.668063, -0.659334, 1.534596], 1e-6
    )
    seen = remove_solar_motion(coord(STAR[:5]), SkyCoord(OBJECT).gca)
    close(array(seen, 5)[3:], [0.668063, -0.659334], 1e-6)
    close(
        array(remove_solar_motion(coord(STAR), coord(stars(4))))[2],
        array(remove_solar_motion(coord(STAR), coord(stars(4)[2]))),
    )
    close(remove_solar_motion(coord(STAR), "LSRK").radial_velocity.value, 19.464188, 1e-6)
    close(array(remove_solar_motion(coord(stars()), "lsrk")), array(ICRS(coord(stars()).lsrk.data)))
    for size, words in [(2, "rest needs a distance"), (3, "whole velocity"), (5, "whole velocity")]:
        with pytest.raises(ValueError, match=words):
            remove_solar_motion(coord(STAR), coord(STAR[:size]))


NGC_3201 = [154.403, -46.412, 4.737, 8.348, -1.958, 494]
HYADES = [66.7, 16.9, 0.0475, 101.0, -28.5, 39.9]


@pytest.mark.parametrize("centre", [NGC_3201, HYADES])
def test_a_placed_cluster_shows_no_expansion(catalogs, centre):
    model = np.loadtxt(catalogs / "nbody/cluster_pckms.dat")[:, 1:]
    place = coord(np.array(centre))
    seen = convert(model, OCA(object_coord=place), "icrs", length_unit="pc")
    result = convert(seen, "icrs", OCY(object_coord=place), length_unit="pc")
    x, y, _, v_x, v_y, _ = model.T
    close(result[:, 3], (x * v_x + y * v_y) / np.hypot(x, y), 1e-7)
    assert abs(result[:, 3].mean()) < 3 * result[:, 3].std() / np.sqrt(len(model))


def test_the_hyades_errors_match_sampling(catalogs):
    table = Table.read(catalogs / "gaia/dr2_hyades_harps.csv")
    table = table[~table["radial_velocity"].mask][:12]
    frame = OCY(object_coord=coord(np.array(HYADES)))
    result = convert_table(table, frame, errors=True)
    names = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"]
    for row in result:
        rho = np.eye(6)
        for i, j in zip(*np.triu_indices(5, 1), strict=True):
            rho[i, j] = rho[j, i] = row[f"{names[i]}_{names[j]}_corr"]
        sigma = np.array([row[f"{key}_error"] for key in names]) / [3.6e6, 3.6e6, 1, 1, 1, 1]
        noise = np.random.default_rng(0).multivariate_normal(np.zeros(6), rho, 20_000)
        draws = [row[key] for key in names] + sigma * noise
        draws[:, 2] = 1000 / draws[:, 2]
        spread = convert(draws, "icrs", frame, length_unit="pc").std(axis=0)
        errors = [row[f"ocy_{key}_error"] for key in COMPONENTS["ocy"]]
        np.testing.assert_allclose(np.delete(errors, 1), np.delete(spread, 1), rtol=0.03)


def test_hygs_own_vectors(catalogs):
    table = Table.read(catalogs / "hyg/hyg_v3_mag65_lutz.csv")
    from_xyz, from_sky = (convert_table(table, "hca", source=name) for name in ("hec", "icrs"))
    for key, tolerance in zip(XYZ, [0.002] * 3 + [0.05] * 3, strict=True):
        close(from_xyz[f"hca_{key}"].filled(), from_sky[f"hca_{key}"].filled(), tolerance)
