"""Draws and percentiles, against closed forms, the linear errors and a plain script."""

import tracemalloc
from itertools import combinations

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table
from helpers import COMPONENTS, KMS, STAR, XYZ, array, close, coord, stars, state, warns

from galframes import GCA, GCR, GCY, HEQ, convert, convert_table, sample_table, solar_parameters
from galframes.arrays import sampling
from galframes.cli import main
from galframes.core import blocks, charts, draws

NAMES = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"]
KPC = {"length_unit": "kpc"}
SIGMAS = 0.994458  # from the median to the 16th and 84th percentiles


def catalog(values=STAR, errors=(0.05, 0.1, 0.1, 2), **more):
    table = Table(np.atleast_2d(values), names=NAMES)
    for name, error in zip(NAMES[2:], errors, strict=True):
        table[f"{name}_error"] = error
    for name, column in more.items():
        table[name] = column
    return table


def correlated(count, seed=0):
    """Well-measured stars with Gaia's ten correlations."""
    rng = np.random.default_rng(seed)
    values = stars(count, seed)
    values[:, 2] = 1 / values[:, 2]
    table = catalog(values, [0.003 * values[:, 2], 0.1, 0.2, 2])
    table["ra_error"], table["dec_error"] = [30] * u.arcsec, [20] * u.arcsec
    root = rng.normal(size=(count, 5, 8))
    root /= np.linalg.norm(root, axis=-1, keepdims=True)
    for i, j in combinations(range(5), 2):
        table[f"{NAMES[i]}_{NAMES[j]}_corr"] = (root[:, i] * root[:, j]).sum(axis=-1)
    return table


def percentiles(table, name):
    """With shape (rows, 3), and NaN for a gap."""
    return np.transpose(
        [np.ma.filled(np.ma.array(table[f"{name}_p{p}"]), np.nan) for p in (16, 50, 84)]
    )


def all_percentiles(table, frame="gca"):
    return np.array([percentiles(table, f"{frame}_{key}") for key in COMPONENTS.get(frame, XYZ)])


def test_known_answers():
    """By plain astropy, from two million draws."""
    table = catalog(errors=(0.3, 0.1, 0.1, 2))
    row = convert_table(table, "gca", solar="v4.0", samples=400_000, rng=0, **KPC)
    close(percentiles(row, "gca_x"), [[8.82, 9.025, 9.41]], 0.006)
    close(percentiles(row, "gca_v_y"), [[-231.3, -225.9, -215.9]], 0.1)
    assert (row["gca_x_p16"].unit, row["gca_v_y_p84"].unit) == (u.kpc, KMS)


@pytest.mark.parametrize("target", ["gca", "gcs", "gct", "hgp"])
def test_small_errors_give_the_linear_ones(target, engine):
    table, keys = correlated(4), list(COMPONENTS.get(target, XYZ))
    linear = convert_table(table, target, errors=True, **KPC)
    drawn = array(sample_table(table, target, 20_000, rng=1, **KPC))
    assert drawn.shape == (4, 20_000, 6)
    for row, star in zip(linear, drawn, strict=True):
        along_sky = np.ones(6)
        if target == "hgp":
            along_sky[0] = np.cos(np.radians(row["hgp_b"]))
        if target == "gcs":
            along_sky[2] = np.sin(np.radians(row["gcs_theta"]))
        errors = np.array([row[f"{target}_{key}_error"] for key in keys]) / along_sky
        close(star.std(axis=0) / errors, 1, 0.025)
        close((star.mean(axis=0) - [row[f"{target}_{key}"] for key in keys]) / errors, 0, 0.04)
        for (i, one), (j, other) in combinations(enumerate(keys), 2):
            close(np.corrcoef(star.T)[i, j], row[f"{target}_{one}_{other}_corr"], 0.03)


def test_percentiles_are_those_of_the_draws_and_nothing_else_changes():
    table = correlated(30)
    for errors in (False, True):
        plain = convert_table(table, "gca", errors=errors)
        result = convert_table(table, "gca", errors=errors, samples=999, rng=5)
        assert result.colnames[: len(plain.colnames)] == plain.colnames
        assert len(result.colnames) == len(plain.colnames) + 18
        assert all(np.array_equal(result[name], plain[name]) for name in plain.colnames)
    drawn = array(sample_table(table, "gca", 999, rng=5)) * ([1000] * 3 + [1] * 3)
    close(all_percentiles(result), np.percentile(drawn, [16, 50, 84], axis=1).T, 1e-8)
    close(
        convert_table(result[result.colnames[len(table.colnames) :]], "heq")["heq_ra"], table["ra"]
    )


def test_percentiles_with_gaps_are_numpys():
    given = np.random.default_rng(0).normal(size=(5, 40))
    for row, count in enumerate([0, 1, 17, 39, 40]):
        given[row, :count] = np.nan
    expected = np.nanpercentile(given[:4], [16, 50, 84], axis=1).T
    close(draws.percentiles(given), [*expected, [np.nan] * 3], 1e-14)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"parallax": 2, "parallax_error": 0.3}, 1000 / (2 + 0.3 * SIGMAS * np.array([1, 0, -1]))),
        ({"distmod": 10, "distmod_error": 1}, 1000 * 10 ** (SIGMAS * np.array([-1, 0, 1]) / 5)),
        ({"distance": 900, "distance_error": 100}, 900 + 100 * SIGMAS * np.array([-1, 0, 1])),
        ({"distance": 900, "distance_em": 100, "distance_ep": 400}, [800, 900, 1300]),
        ({"distance": 900, "distance_lower": 700, "distance_upper": 950}, [700, 900, 950]),
        ({"distance": 900, "distance_lower": 700, "distance_upper": 1100}, [700, 900, 1100]),
    ],
)
def test_draws_are_made_in_what_was_measured(columns, expected, monkeypatch):
    class Quantiles:
        """Evenly spaced quantiles in place of random numbers, so that the answer is exact."""

        def standard_normal(self, shape):
            ppf = pytest.importorskip("scipy.special").ndtri
            return np.broadcast_to(ppf((np.arange(shape[-1]) + 0.5) / shape[-1]), shape).copy()

    monkeypatch.setattr(sampling.Sampler, "_generator_of", lambda *_: Quantiles())
    table = Table([{"ra": 60.0, "dec": 20.0} | columns])
    named = {"distmod": "distmod"} if "distmod" in columns else {}
    result = convert_table(table, "hgp", columns=named, length_unit="pc", samples=20_001)
    close(percentiles(result, "hgp_distance"), [expected], 0.15)


def test_a_draw_with_no_positive_distance_is_a_gap():
    values = np.array([STAR] * 4)
    values[:, 2] = [0.1, 0.26, 0.2, -0.1]  # these lose 16, 0.5, 2.3 and 84 % of their draws
    table = catalog(values, (0.1, 0.1, 0.1, 2))
    options = {"rng": 0, "columns": {"parallax": "parallax"}}
    with warns("3 of 4 stars.*over 1%.*catalog of distances") as caught:
        c = sample_table(table, "hgp", 20_000, **options)
    assert [warning.filename for warning in caught] == [__file__]
    close(np.isnan(c.distance).mean(axis=1), [0.1587, 0.0047, 0.0228, 0.8413], 0.006)
    assert np.isfinite(c.pm_b).all()
    with warns("3 of 4 stars"):
        result = convert_table(table, "hgp", samples=20_000, **options)
    close(percentiles(result, "hgp_distance"), np.nanpercentile(c.distance.pc, [16, 50, 84], 1).T)
    table = Table([{"ra": 60.0, "dec": 20.0, "distance": 100, "distance_error": 100}])
    with warns("1 of 1 stars"):
        c = sample_table(table, "hca", 5000, length_unit="pc", rng=0)
    close(np.isnan(c.x).mean(), 0.1587, 0.02)


def test_gaps_stay_local():
    table = Table(correlated(5), masked=True)
    whole = all_percentiles(convert_table(table, "gca", samples=2000, rng=0))
    table["radial_velocity_error"].mask[0] = table["radial_velocity"].mask[1] = True
    table["parallax_pmra_corr"].mask[2] = table["parallax_error"].mask[3] = True
    result = all_percentiles(convert_table(table, "gca", samples=2000, rng=0))
    close(result[:3, :2], whole[:3, :2])
    close(result[:3, 2], whole[:3, 2], 0.1 * np.ptp(whole[:3, 2], axis=-1).max())
    assert np.isnan(result[3:, :3]).all()
    assert np.isnan(result[:, 3]).all()
    close(result[:, 4], whole[:, 4])
    on_sky = all_percentiles(convert_table(table, "hgp", samples=50, rng=0), "hgp")
    assert np.isnan(on_sky[:, 3, 1]).tolist() == [False, False, True, False, False, False]


def test_correlations_that_are_not_quite_definite_or_far_from_it():
    pairs = ["parallax_pmra_corr", "parallax_pmdec_corr", "pmra_pmdec_corr"]
    table = catalog([STAR] * 3, **dict.fromkeys(pairs, (-0.51, 1.0, -0.6)))
    with warns("1 of 3 stars have correlations whose matrix is far from positive definite"):
        c = sample_table(table, "icrs", 20_000, rng=0)
    close(c.pm_dec[:2].std(axis=1).value, 0.1, 0.002)
    close(np.corrcoef(c.pm_ra_cosdec.value[0], c.pm_dec.value[0])[0, 1], -0.5, 0.02)
    close(np.corrcoef(c.pm_ra_cosdec.value[1], c.pm_dec.value[1])[0, 1], 1, 1e-9)
    assert np.isnan(c.distance[2]).all()


def test_rounded_correlations_keep_the_variances():
    given = np.array([[[1, -0.51, -0.51], [-0.51, 1, -0.51], [-0.51, -0.51, 1]]])
    (root,), _ = draws.square_roots(given, np.ones((1, 3), bool))
    close(root @ root.T, 1.5 * np.eye(3) - 0.5)


def test_zero_degrees_does_not_split_a_longitude():
    sky = convert([[9, y, 0.5] for y in (0.0001, -0.0001)], "gca", "icrs", **KPC)
    table = Table(sky, names=["ra", "dec", "distance"], units=["deg", "deg", "kpc"])
    table["ra_error"], table["dec_error"], table["distance_error"] = [1] * u.deg, [1] * u.deg, 0.01
    for target, own in [("gcy", [0, 360]), ("gcs", [0, 360]), ("gct", [0, 0])]:
        result = percentiles(convert_table(table, target, samples=4000, rng=0), f"{target}_phi")
        close(result - np.array(own)[:, None], [[-0.105, 0, 0.105]] * 2, 0.02)

    longitudes = np.array([[359.0, 1, 2, np.nan], [np.nan] * 4])
    draws.unwrap(longitudes, np.full(2, np.nan))  # as for a star whose own parallax is negative
    close(longitudes, [[-1, 1, 2, np.nan], [np.nan] * 4])


@pytest.mark.parametrize(
    ("frame", "star", "errors"),
    [
        ("icrs", [10, 89.9, 1, 3, -4, 30], [0, 1, 0, 0, 0, 0]),
        ("gcp", [10, -89.9, 1, 3, -4, 30], [0, 1, 0, 0, 0, 0]),
        ("gcs", [1, 0.1, 10, 3, -4, 30], [0, 1, 0, 0, 0, 0]),
    ],
)
def test_draws_cross_a_pole(frame, star, errors):
    table = Table()
    for (key, unit), value, error in zip(COMPONENTS[frame].items(), star, errors, strict=True):
        table[key], table[f"{key}_error"] = [value] * unit, [error] * unit
    c = sample_table(table, frame, 4000, source=frame, rng=0, **KPC)
    moved = state(c[0]) - state(coord(np.array(star, float), c.frame.replicate_without_data()))
    close(np.degrees(np.hypot(*moved[:, :2].T)).mean(), np.sqrt(2 / np.pi), 0.03)
    close(moved[:, :2].mean(axis=0), 0, 1e-3)
    assert abs(moved[:, 3:]).max() < 3  # no part of the velocity has turned over


@pytest.mark.parametrize("chart", [charts.SKY, charts.SPHERE, charts.PHYSICS_SPHERICAL])
def test_folding_leaves_each_draw_where_it_is(chart):
    given = np.random.default_rng(0).uniform(-400, 400, (6, 1, 50))
    expected = chart.to_cartesian(given, 1)  # the formulas hold beyond the poles
    draws.fold_over_poles(given, chart)
    close(chart.to_cartesian(given, 1), expected, 1e-8)
    assert np.ptp(given[1]) <= 180


def test_an_unknown_parallax_has_no_say_in_the_proper_motions():
    table = Table(correlated(1), masked=True)
    for name in table.colnames:
        table[name].mask = "parallax" in name
    with warns("'parallax' holds nothing"):
        c = sample_table(table, "icrs", 5000, rng=0)
    close(c.pm_dec.std().value, 0.2, 0.01)


def test_directions_alone():
    table = Table({"ra": [60], "dec": [20], "dec_error": [1]}, units={"dec_error": u.deg})
    c = sample_table(table, "hec", 5000, rng=0)
    close(c.cartesian.norm().value, 1)
    close(c.z.std().value, np.radians(1) * np.cos(np.radians(20)), 1e-3)


def test_motions_along_the_other_skys_axes_with_an_equinox_for_each_row():
    table = catalog([STAR] * 3, (0, 0.01, 0.01, 0))
    options = {"source": HEQ(equinox=["J1000", "J2000", "J3000"])}
    options["columns"] = {"pm_l_cosb": "pmra", "pm_b": "pmdec"}
    c = sample_table(table, "hgp", 12_000, rng=0, **options)
    close(c.pm_b.mean(axis=1).value, -4, 1e-3)
    close(c.pm_l_cosb.std(axis=1).value, 0.01, 1e-3)


def test_every_star_has_the_same_sun_in_a_draw():
    table = Table(np.array([STAR, [200, -30, 0.5, 1, 2, -50]]), names=NAMES)
    options = {"solar": "DB1998", "solar_errors": "McMillan2016", "rng": 3, **KPC}
    c = sample_table(table, "gca", 5000, **options)
    close(
        [c.galcen_distance[0].mean().value, c.galcen_distance[0].std().value], [8.122, 0.09], 0.004
    )
    assert (c.galcen_distance[0] == c.galcen_distance[1]).all()
    assert np.corrcoef(c.v_y.value)[0, 1] > 0.999
    for k in (0, 4999):
        theirs = GCA(solar=c[0, k]).to_galactocentric()
        close(array(c[0, k]), state(coord(STAR).transform_to(theirs)) * [-1, -1, 1, -1, -1, 1])
    close(array(c.icrs)[0], np.tile(STAR, (5000, 1)))
    close(array(sample_table(table, "icrs", 5000, **options).gca), array(c))
    result = convert_table(table, "gca", samples=5000, **options)
    close(all_percentiles(result), np.percentile(array(c), [16, 50, 84], axis=1).T)
    halves = np.ptp(all_percentiles(result), axis=-1) / 2
    for i, key in [(0, "x"), (4, "v_y")]:
        close(halves[i] / result[f"gca_{key}_error"], 1, 0.05)


def test_the_draws_keep_the_sun_that_was_named():
    c = sample_table(catalog(), "hgp", 3, solar="DB1998", rng=0)
    assert c.gca.galcen_distance == 8.122 * u.kpc
    c = sample_table(catalog(), "hgp", 3, rng=0)
    with solar_parameters.set("pre-v4.0"):
        assert c.gca.galcen_distance == 8.3 * u.kpc
    assert sample_table(catalog(), GCY(solar="DB1998"), 3).icrs.gca.z_sun == 20.8 * u.pc
    model = Table(rows=[[1, 2, 3, 0.1, 0.1, 0.1]], names=[*"xyz", "e_x", "e_y", "e_z"])
    c = sample_table(model, "hgp", 3, source=GCA(solar="DB1998"), **KPC)
    assert c.gca.z_sun == 20.8 * u.pc


def test_suns_that_astropys_frames_cannot_take():
    with warns("astropy's own transformations of Galactocentric"):
        sample_table(catalog(), "galactocentric", 5, solar_errors="v4.0")
    with warns("solar_errors= does not reach astropy's GalacticLSR"):
        sample_table(catalog(), "galacticlsr", 5, solar_errors="v4.0")


def test_a_frame_for_each_row():
    times = [0, 50, 100] * u.Myr
    bar = GCR(pattern_speed=39 * KMS / u.kpc, sim_time=times)
    table = catalog([STAR] * 3)
    in_gca = array(sample_table(table, "gca", 12_000, rng=0, **KPC))
    c = sample_table(table, bar, 12_000, rng=0, **KPC)
    for i, time in enumerate(times):
        then = bar.replicate_without_data(sim_time=time)
        close(array(c[i]), convert(in_gca[i], "gca", then, **KPC))
    result = convert_table(table, bar, samples=12_000, rng=0, **KPC)
    close(all_percentiles(result, "gcr"), np.percentile(array(c), [16, 50, 84], axis=1).T)


@pytest.mark.parametrize(
    ("keys", "target", "present"),
    [
        (["parallax"], "gca", ["x", "y", "z"]),
        (["pmra", "pmdec"], "hgp", ["l", "b", "pm_l_cosb", "pm_b"]),
        (["radial_velocity"], "hgp", ["l", "b", "radial_velocity"]),
        (["parallax", "pmra", "pmdec"], "hgp", ["l", "b", "distance", "pm_l_cosb", "pm_b"]),
    ],
)
def test_tables_with_some_of_the_components(keys, target, present):
    table = catalog()[["ra", "dec", *keys, *(f"{key}_error" for key in keys)]]
    c, whole = sample_table(table, target, 4000, rng=0), convert_table(catalog(), target)
    result = convert_table(table, target, samples=4000, rng=0)
    assert [name for name in result.colnames if name.endswith("p50")] == [
        f"{target}_{key}_p50" for key in present
    ]
    assert isinstance(c, SkyCoord)
    for key in present:
        np.testing.assert_allclose(np.median(getattr(c, key).value), whole[f"{target}_{key}"], 0.01)


def test_one_seed_gives_the_same_numbers_whatever_the_batches_and_threads(tmp_path, monkeypatch):
    table = correlated(150)
    expected = all_percentiles(convert_table(table, "gca", samples=500, rng=7))
    monkeypatch.setattr(blocks, "_BLOCKS_PER_THREAD", 1)
    for rng in [7, np.random.default_rng(7), np.random.SeedSequence(7)]:
        close(all_percentiles(convert_table(table, "gca", samples=500, rng=rng)), expected, 0)
    close(
        all_percentiles(convert_table(table[:50], "gca", samples=500, rng=7)), expected[:, :50], 0
    )
    for rng in [8, None]:
        assert (
            all_percentiles(convert_table(table, "gca", samples=500, rng=rng)) != expected
        ).all()

    monkeypatch.setattr("galframes.cli.convert_file._DRAWS_AT_ONCE", 37 * 500)
    for name in ["in.ecsv", "in.fits"]:
        table.write(tmp_path / name)
        options = ["--to", "gca", "--samples", "500", "--seed", "7", "--overwrite"]
        output = tmp_path / name.replace("in", "out")
        assert main(["convert", str(tmp_path / name), "-o", str(output), *options]) == 0
        close(all_percentiles(Table.read(output)), expected, 0)


def test_stars_and_calls_are_independent():
    generator = np.random.default_rng(0)
    both = [sample_table(catalog([STAR] * 30), "icrs", 2000, rng=generator) for _ in range(2)]
    velocities = np.concatenate([c.radial_velocity.value for c in both])
    close(np.corrcoef(velocities), np.eye(60), 0.1)


def test_pandas_and_dask():
    dd = pytest.importorskip("dask.dataframe")
    table = catalog([STAR] * 6)
    options = {"samples": 200, "rng": 1, "solar_errors": "v4.0"}
    expected = all_percentiles(convert_table(table, "gca", **options))
    close(all_percentiles(convert_table(table.to_pandas(), "gca", **options)), expected, 0)
    close(
        array(sample_table(table.to_pandas(), "gca", 9, rng=1)),
        array(sample_table(table, "gca", 9, rng=1)),
        0,
    )
    lazy = convert_table(dd.from_pandas(table.to_pandas(), 3), "gca", samples=200)
    first = lazy.compute()
    assert first["gca_x_p50"].nunique() == 6
    assert first.equals(lazy.compute())
    table["ra"] += 1e-9 * np.arange(6)
    lazy = convert_table(dd.from_pandas(table.to_pandas(), 6), "gca", samples=200, rng=0)
    assert np.ptp([lazy.partitions[i].compute()["gca_x_p50"].item() for i in range(6)]) > 0.1
    table["ra"] = 60.0

    exact = dd.from_pandas(table[NAMES].to_pandas(), 3)  # only the Sun varies, and they share it
    assert convert_table(exact, "gca", **options).compute()["gca_x_p84"].nunique() == 1
    with pytest.raises(TypeError, match=r"samples=.*compute\(\)"):
        sample_table(exact, "gca", 5)


def test_memory_does_not_grow_with_rows_times_draws():
    table = catalog([STAR] * 500)
    tracemalloc.start()
    convert_table(table, "gca", samples=2000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.6 * 500 * 2000 * 48


def test_no_rows():
    assert sample_table(catalog()[:0], "gca", 5).shape == (0, 5)
    assert len(convert_table(catalog()[:0], "gca", samples=5)["gca_x_p16"]) == 0


@pytest.mark.parametrize("count", [0, -1, 2.5, 1e3, True, "10", (2, 3)])
def test_a_count_that_is_no_positive_integer(count):
    with pytest.raises(ValueError, match=r"samples=.*positive integer"):
        convert_table(catalog(), "gca", samples=count)
    with pytest.raises(ValueError, match=r"size=.*positive integer"):
        sample_table(catalog(), "gca", count)


def test_other_bad_input(run):
    with pytest.raises(ValueError, match="found no error columns"):
        sample_table(catalog()[NAMES], "gca", 10)
    with pytest.raises(ValueError, match="found no error columns"):
        convert_table(catalog()[NAMES], "gca", samples=10)
    with pytest.raises(MemoryError, match=r"GB.*samples="):
        sample_table(catalog([STAR] * 100_000), "gca", 10**6)
    with pytest.raises(MemoryError, match="draws of one star"):
        convert_table(catalog(), "gca", samples=10**13)
    with pytest.raises(ValueError, match="rng= has no effect without samples="):
        convert_table(catalog(), "gca", rng=1)
    with pytest.raises(ValueError, match="rng= must be a seed"):
        convert_table(catalog(), "gca", samples=5, rng=-1)
    with pytest.raises(ValueError, match="already has the column 'gca_z_p84'"):
        convert_table(catalog(gca_z_p84=0), "gca", samples=5)
    for options, words in [
        ("--samples 0", "--samples is the number of draws"),
        ("--samples 5", "found no error columns"),
        ("--seed 0", "--seed has no effect without --samples"),
    ]:
        status, _, report = run(f"convert in.csv --to gca {options}")
        assert status
        assert words in report


def test_draws_from_an_earlier_result_point_back_to_the_catalog():
    expected = array(sample_table(catalog(), "gca", 5, rng=0))
    with pytest.raises(ValueError, match=r"no error columns.*source='icrs'"):
        sample_table(convert_table(catalog(), "gct"), "gca", 5)
    result = convert_table(catalog(), "gca", errors=True)
    with warns(r"linear errors of the gca_\* columns.*source='icrs'.*source='gca'"):
        sample_table(result, "gca", 5)
    close(array(sample_table(result, "gca", 5, source="icrs", rng=0)), expected, 0)
    drawn = sample_table(result, "gca", 5000, source="gca", rng=0)
    close(drawn.v_x.std().value / result["gca_v_x_error"], 1, 0.04)


def test_poor_parallaxes_are_pointed_to_sampling_unless_sampled():
    table = catalog(errors=(0.25, 0.1, 0.1, 2))
    with warns("linear error propagation fails.*samples=1000"):
        convert_table(table, "gca", errors=True)
    assert "gca_x_p16" in convert_table(table, "gca", samples=10).colnames


def test_galpy_and_gala_take_the_draws():
    orbit, dynamics = pytest.importorskip("galpy.orbit"), pytest.importorskip("gala.dynamics")
    options = {"rng": 0, "solar": "galpy", **KPC}
    ours = sample_table(correlated(2), "gct", 5, **options)
    orbits = orbit.Orbit(ours, ro=8, vo=220, zo=0.0208, solarmotion="schoenrich")
    close(orbits.vT(quantity=False), ours.v_T.value, 1e-5)
    theirs = sample_table(correlated(2), "galactocentric", 5, **options)
    L_z = dynamics.PhaseSpacePosition(theirs.data).angular_momentum()[2]
    close(-L_z.to_value(u.kpc * KMS), (ours.R * ours.v_T).value, 1e-8)
