"""What quicklook draws, against plain astropy."""

import subprocess
import sys
import tracemalloc

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import FK4, ICRS, Distance, Galactic, Galactocentric, SkyCoord
from astropy.table import QTable, Table
from astropy.uncertainty import Distribution
from astropy.utils.masked import Masked
from helpers import KMS, MAS_YR, RADEC, STAR, close, coord, stars, warns

from galframes import BOX, GCA, convert_table, quicklook, read_table, solar_parameters
from galframes.plotting import even_sample, shown

ALL = {"above", "side", "velocity", "sky"}
NAMES = ["ra", "dec", "distance", "pmra", "pmdec", "radial_velocity"]


def panels(figure):
    return {axes.get_label(): axes for axes in figure.axes}


def points(figure, name):
    return np.asarray(panels(figure)[name].collections[0].get_offsets())


def line(figure, name, label):
    (found,) = (line for line in panels(figure)[name].lines if line.get_label() == label)
    return found.get_xydata()


def by_astropy(c, frame=None):
    """What each panel should hold. GCA is Galactocentric turned by half a turn."""
    centred = c.transform_to(frame or Galactocentric())
    x, y, z = centred.cartesian.xyz.to_value(u.kpc)
    v_x, v_y, _ = centred.velocity.d_xyz.to_value(KMS)
    R = np.hypot(x, y)
    return {
        "above": np.c_[-x, -y],
        "side": np.c_[-x, z],
        "velocity": np.c_[(x * v_x + y * v_y) / R, (y * v_x - x * v_y) / R],
        "sky": np.c_[c.galactic.l.wrap_at("180d").deg, c.galactic.b.deg],
    }


def assert_shows(figure, expected):
    assert panels(figure).keys() == expected.keys()
    for name, values in expected.items():
        close(points(figure, name), values, atol=1e-6)


def table_of(data):
    return Table(data, names=NAMES, units=list(RADEC.values()))


def galactocentric(data):
    c = coord(data).transform_to(Galactocentric())
    return c.cartesian.xyz.T.to(u.pc), c.velocity.d_xyz.T.to(u.m / u.s)


@pytest.fixture
def few(monkeypatch):
    """Have samples of 40 stars, which are drawn as points."""
    monkeypatch.setattr(even_sample, "MOST", 40)
    monkeypatch.setattr(shown, "MOST", 40)


KINDS = {
    "SkyCoord": lambda data: quicklook(coord(data), solar="v4.0"),
    "frame": lambda data: quicklook(coord(data).galactic.frame, solar="v4.0"),
    "two axes": lambda data: quicklook(coord(data).reshape(5, -1), solar="v4.0"),
    "its own Sun": lambda data: quicklook(coord(data).transform_to(Galactocentric())),
    "Sun through ICRS": lambda data: quicklook(coord(data).transform_to(Galactocentric()).icrs),
    "Table": lambda data: quicklook(table_of(data), solar="v4.0"),
    "QTable": lambda data: quicklook(QTable(table_of(data)), "icrs", solar="v4.0"),
    "records": lambda data: quicklook(table_of(data).as_array(), length_unit="kpc", solar="v4.0"),
    "recorded Sun": lambda data: quicklook(
        convert_table(table_of(data), "gcy", solar="v4.0")[
            [f"gcy_{name}" for name in ["R", "phi", "z", "v_R", "v_phi", "v_z"]]
        ]
    ),
    "array": lambda data: quicklook(data, "icrs", length_unit="kpc", solar="v4.0"),
    "list in pc": lambda data: quicklook(
        (data * [1, 1, 1000, 1, 1, 1]).tolist(), "icrs", length_unit="pc", solar="v4.0"
    ),
    "three axes": lambda data: quicklook(
        data.reshape(5, -1, 6), ICRS(), length_unit="kpc", solar="v4.0", workers=1
    ),
    "Quantities": lambda data: quicklook(
        galactocentric(data)[0], "galactocentric", velocities=galactocentric(data)[1]
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_stars_are_where_astropy_has_them(kind):
    figure = KINDS[kind](data := stars())
    assert_shows(figure, by_astropy(coord(data)))
    assert figure.get_suptitle() == "50 stars\nSun: v4.0 ($R$ = 8.122 kpc, $v_T$ = 245.6 km/s)"
    assert all(axes.get_title("right") == "" for axes in figure.axes)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sample_has_one_star_of_each_run(kind, few):
    figure = KINDS[kind](data := stars(400))
    expected = by_astropy(coord(data))
    rows = abs(points(figure, "sky")[:, None] - expected["sky"]).sum(axis=-1).argmin(axis=1)
    assert (rows // 10).tolist() == [*range(40)]
    assert len(set(rows % 10)) > 5  # a fixed step could fall in with a pattern
    assert_shows(figure, {name: values[rows] for name, values in expected.items()})
    assert figure.get_suptitle().startswith("400 stars (a sample of 40 is drawn)\nSun: v4.0")


@pytest.mark.parametrize("shape", [(400,), (8, 50)])
def test_arrays_that_are_not_in_memory_give_the_same_sample(shape, few, tmp_path):
    da, h5py = pytest.importorskip("dask.array"), pytest.importorskip("h5py")
    data = stars(shape)
    options = {"source": "icrs", "length_unit": "kpc"}
    figure = quicklook(data, **options)
    expected = {name: points(figure, name) for name in ALL}
    lazy = da.from_array(data, chunks=(3, *data.shape[1:]) if shape[1:] else (70, 2))
    assert_shows(quicklook(lazy, **options), expected)
    assert_shows(quicklook(lazy[..., :3], velocities=data[..., 3:], **options), expected)
    with h5py.File(tmp_path / "stars.h5", "w") as file:
        assert_shows(quicklook(file.create_dataset("stars", data=data), **options), expected)


def test_a_filtered_dask_array_is_counted(few):
    data = stars(400)
    lazy = pytest.importorskip("dask.array").from_array(data, chunks=(70, 6))
    figure = quicklook(lazy[lazy[:, 1] > 0], "icrs", length_unit="kpc")
    assert figure.get_suptitle().startswith(f"{(data[:, 1] > 0).sum()} stars (a sample of 40")


def test_data_frames(few):
    dd = pytest.importorskip("dask.dataframe")
    frame = table_of(data := stars(400)).to_pandas().set_axis(np.arange(400)[::-1])
    sky = by_astropy(coord(data))["sky"]
    for table in frame, dd.from_pandas(frame, npartitions=4):
        figure = quicklook(table, length_unit="kpc")
        assert figure.get_suptitle().startswith("400 stars (a sample of 40")
        assert abs(points(figure, "sky")[:, None] - sky).sum(axis=-1).min(axis=1).max() < 1e-6


def test_a_memory_map_is_not_read_whole(tmp_path, few):
    data = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", "f4", (3_000_000, 6))
    quicklook(data[:5], "gca", length_unit="kpc")  # the imports
    tracemalloc.start()
    figure = quicklook(data[:, :3], "gca", velocities=data[:, 3:], length_unit="kpc")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < data.nbytes / 10
    assert figure.get_suptitle().startswith("3,000,000 stars")


def test_slices_are_sampled_evenly_however_they_are_cut(few):
    rows = np.arange(4000.0)[:, None]
    sample = even_sample.sample_of_slices(np.array_split(rows, 57))
    assert len(np.unique(sample)) == 40
    assert np.histogram(sample, 4, (0, 4000))[0].min() >= 5
    close(even_sample.sample_of_slices([rows]), sample)


def test_a_bad_star_in_a_sample_keeps_its_own_number(few):
    data = stars(400)
    data[390:, 1] = 95
    with pytest.raises(ValueError, match=r"star at index 39\d"):
        quicklook(data, "icrs", length_unit="kpc")
    with pytest.raises(ValueError, match=r"39[01]"):
        quicklook(table_of(data))


def test_a_sun_for_each_star(few):
    data, heights = stars(400), np.linspace(0, 500, 400) * u.pc
    position = data[:, 3:]
    sun = GCA(z_sun=heights)
    table = Table(position, names=["x", "y", "z"])
    figures = [
        quicklook(position, sun, length_unit="kpc"),
        quicklook(table, sun, length_unit="kpc"),
        quicklook(SkyCoord(*position.T * u.kpc, frame=sun)),
    ]
    for figure in figures:
        close(points(figure, "side"), position[even_sample.even_index((400,))][:, [0, 2]])
        assert figure.get_suptitle().endswith("with another z_sun (one of many is marked)")


def test_the_sun_the_centre_and_the_rotation_are_marked():
    with solar_parameters.set("v4.0"):
        figure = quicklook(coord(stars()))
    sun = by_astropy(coord(np.array([[0, 0, 1e-12, 0, 0, 0]])))
    for name in "above", "side", "velocity":
        close(line(figure, name, "Sun"), sun[name], atol=1e-6)
    for name in "above", "side":
        close(line(figure, name, "Galactic centre"), [[0, 0]])
    # The arrow leaves the Sun in the direction of l = 90 degrees.
    ahead = by_astropy(coord(np.array([[90, 0, 1, 0, 0, 0.0]]), Galactic()))["above"]
    arc = line(figure, "above", "Galactic rotation")
    assert ((arc[1] - arc[0]) @ (ahead - sun["above"]).T).item() > 0
    assert arc[0, 0] > 7
    head = panels(figure)["above"].patches[1].get_path().vertices
    assert head[0, 1] > head[-3, 1]  # its tail, and then its tip, further towards -y
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "Sun",
        "Galactic centre",
        "Galactic rotation",
    ]


def test_the_axes_are_labelled():
    figure = quicklook(coord(stars()))
    figure.draw_without_rendering()
    assert {name: (a.get_xlabel(), a.get_ylabel()) for name, a in panels(figure).items()} == {
        "above": ("$x$ (kpc)", "$y$ (kpc)"),
        "side": ("$x$ (kpc)", "$z$ (kpc)"),
        "velocity": ("$v_R$ (km/s)", "$v_T$ (km/s)"),
        "sky": ("$l$ (deg)", "$b$ (deg)"),
    }
    sky = panels(figure)["sky"]
    assert sky.get_xlim() == (180, -180)
    assert {t.get_position()[0]: t.get_text() for t in sky.get_xticklabels()}[-60] == "300"


def test_a_box_is_shown_level_with_its_own_sun():
    angle = np.linspace(0, 6, 30)
    ring = np.c_[np.cos(angle), 0 * angle, np.sin(angle)]  # it spins about -y
    box = BOX(
        galaxy_position=[100, 0, 0] * u.kpc,
        galaxy_spin=(0, -1, 0),
        galcen_v_sun=[0, 180, 0] * KMS,
        sun_azimuth=90 * u.deg,
    )
    position, velocity = 5 * ring + [100, 0, 0], np.cross([0, -200, 0], ring)
    figure = quicklook(position, box, velocities=velocity, length_unit="kpc")
    close(points(figure, "side"), 5 * ring * [1, 0, 0] @ np.eye(3)[:, :2])
    close(points(figure, "velocity"), [[0, 200]] * 30)
    close(line(figure, "above", "Sun"), [[0, 8.2]], atol=1e-6)
    assert (line(figure, "above", "Galactic rotation")[:, 0] > 0).all()
    assert "with another galcen_v_sun ($R$ = 8.2 kpc, $v_T$ = 180.0" in figure.get_suptitle()

    with warns("the galaxy seems to move"):
        quicklook(position, box, velocities=velocity, length_unit="kpc", solar="v4.0")
    table = Table(np.c_[position, velocity], names=["x", "y", "z", "vx", "vy", "vz"])
    with warns("the galaxy seems to move"):
        quicklook(table, box, length_unit="kpc", solar="v4.0")
    with warns("the galaxy seems to move"):
        quicklook(coord(np.c_[position, velocity], box), solar="v4.0")


def test_a_sun_that_does_not_reach_the_source_gets_a_warning():
    with warns("does not reach astropy's Galactocentric"):
        quicklook(STAR, Galactocentric(), length_unit="kpc", solar="DB1998")


def test_a_sun_far_from_every_set_has_no_name():
    sun = GCA(galcen_distance=7 * u.kpc, z_sun=0 * u.pc, galcen_v_sun=[0, 200, 0] * KMS)
    title = quicklook(coord(STAR), solar=sun).get_suptitle()
    assert title == "1 star\nSun: in no named set ($R$ = 7 kpc, $v_T$ = 200.0 km/s)"
    title = quicklook(coord(STAR), solar=GCA(v_peculiar=[1, 2, 3] * KMS)).get_suptitle()
    assert "Sun: McMillan2016 (" in title


@pytest.mark.parametrize("frame", [ICRS(), Galactic(), FK4()], ids=lambda frame: frame.name)
@pytest.mark.parametrize("given", ["", "d", "p", "r", "pr", "dp", "dr"])
def test_a_panel_without_data_is_left_out(frame, given):
    """Of the distance, the proper motions and the radial velocity, no missing one is taken as 0."""
    data = stars(20)
    parts = {"distance": data[:, 2] * u.kpc} if "d" in given else {}
    if "p" in given:
        names = list(frame.get_representation_component_names("s"))[:2]
        parts |= dict(zip(names, data.T[3:5] * MAS_YR, strict=True))
    if "r" in given:
        parts["radial_velocity"] = data[:, 5] * KMS
    figure = quicklook(SkyCoord(*data.T[:2] * u.deg, frame=frame, **parts))
    assert panels(figure).keys() == ({"above", "side", "sky"} if "d" in given else {"sky"})
    assert ("with no distance" in figure.get_suptitle()) == ("d" not in given)
    seen = SkyCoord(*data.T[:2] * u.deg, frame=frame).galactic
    close(points(figure, "sky"), np.c_[seen.l.wrap_at("180d").deg, seen.b.deg], atol=1e-4)


@pytest.mark.parametrize("kind", ["table", "array", "masked array", "galactic", "masked"])
def test_a_star_is_drawn_wherever_it_can_be(kind):
    data = stars(20)
    expected, mask = by_astropy(coord(data)), np.zeros((20, 6), bool)
    mask[:3, 2] = mask[3:8, 5] = True
    with_nan = np.where(mask, np.nan, data)
    if kind == "table":
        figure = quicklook(table_of(np.ma.array(data, mask=mask)), solar="v4.0")
    elif kind.endswith("array"):
        given = with_nan if kind == "array" else np.ma.array(data, mask=mask)
        figure = quicklook(given, "icrs", length_unit="kpc", solar="v4.0")
    else:
        seen = coord(data).galactic
        parts = {
            name: getattr(seen, name)
            for name in ["l", "b", "distance", "pm_l_cosb", "pm_b", "radial_velocity"]
        }
        for name, hidden in ("distance", mask[:, 2]), ("radial_velocity", mask[:, 5]):
            value = u.Quantity(parts[name])
            parts[name] = (
                Masked(value, hidden) if kind == "masked" else np.where(hidden, np.nan, value)
            )
        figure = quicklook(Galactic(**parts), solar="v4.0")
    first = {"above": 3, "side": 3, "velocity": 8, "sky": 0}
    assert_shows(figure, {name: expected[name][first[name] :] for name in ALL})
    notes = {name: axes.get_title("right") for name, axes in panels(figure).items()}
    assert notes == {"above": "17 of 20", "side": "17 of 20", "velocity": "12 of 20", "sky": ""}


def test_the_sun_itself_and_a_star_at_infinity():
    c = SkyCoord([0, 10, 20], [0, 10, 20], Distance([0, 1, np.inf], u.kpc), unit="deg,deg,kpc")
    figure = quicklook(c)
    close(points(figure, "above")[0], [8.2, 0], atol=1e-6)
    assert len(points(figure, "above")) == 2
    seen = SkyCoord([10, 20], [10, 20], unit="deg").galactic
    close(points(figure, "sky")[:, 1], seen.b.deg)


def test_many_stars_are_a_density():
    data = np.random.default_rng(0).normal([200, 40, 5, 0, 0, 0], [25, 9, 1, 3, 3, 40], (15_000, 6))
    figure = quicklook(data, "icrs", length_unit="kpc", solar="v4.0")
    for name, values in by_astropy(coord(data)).items():
        (mesh,) = panels(figure)[name].collections
        corners = np.asarray(mesh.get_coordinates())
        x, y = corners[0, :, 0], corners[:, 0, 1]
        counts = np.histogram2d(*values.T, [x, y])[0]
        assert counts.sum() > 14_000
        if name == "sky":
            counts /= np.cos(np.radians(y[1:] + y[:-1]) / 2)
        np.testing.assert_allclose(mesh.get_array().filled(0), counts.T, rtol=1e-3)
    assert figure.legends[0].texts[-1].get_text().startswith("Density")


def test_a_cluster_gets_close_ups_even_across_l_0():
    data = np.random.default_rng(0).normal(
        [0, 60, 2, 3, 3, 90], [0.4, 0.2, 0.005, 0.1, 0.1, 1], (80, 6)
    )
    c = coord(data, Galactic())
    figure, expected = quicklook(c, solar="v4.0"), by_astropy(c)
    assert panels(figure).keys() == ALL | {"above close-up", "side close-up", "sky close-up"}
    for name, widest in [("above close-up", 0.1), ("side close-up", 0.1), ("sky close-up", 4)]:
        axes, drawn = panels(figure)[name], points(figure, name)
        close((drawn - expected[name.split()[0]] + 1) % 360, 1, atol=1e-6)
        assert np.ptp(axes.get_xlim()) < widest
        assert all(axes.viewLim.contains(*point) for point in drawn)
    assert panels(figure)["sky close-up"].get_aspect() == pytest.approx(2, rel=0.01)
    assert np.ptp(panels(figure)["velocity"].get_xlim()) < 15
    above = panels(figure)["above"]
    assert all(above.viewLim.contains(*place) for place in [(0, 0), (8.122, 0)])
    assert above.patches[-1].get_bbox().contains(*expected["above"][0])
    width = 1000 * np.ptp(panels(figure)["above close-up"].get_xlim())
    assert panels(figure)["above close-up"].get_title("left") == f"Close-up, {width:.0f} pc"


def test_a_field_across_l_180_is_in_one_piece_and_outlined_at_both_edges():
    figure = quicklook(SkyCoord([178, 179, 183], [1, 2, 3], unit="deg", frame="galactic"))
    close(points(figure, "sky close-up"), [[178, 1], [179, 2], [183, 3]], atol=1e-6)
    for place in points(figure, "sky"):
        assert any(box.get_bbox().contains(*place) for box in panels(figure)["sky"].patches)


def test_the_velocities_of_a_lagging_population_are_shown_with_the_suns():
    data = np.random.default_rng(0).normal([8, 0, 0, 0, -100, 0], [1, 1, 1, 20, 20, 20], (50, 6))
    axes = panels(quicklook(data, "gca", length_unit="kpc", solar="v4.0"))["velocity"]
    assert axes.viewLim.contains(-12.9, 245.6)


def test_a_field_at_the_pole_stays_on_the_sky():
    figure = quicklook(SkyCoord([0, 100, 200, 300], [89, 88, 90, 89], unit="deg", frame="galactic"))
    axes = panels(figure)["sky close-up"]
    assert axes.get_ylim()[1] == 90
    assert np.ptp(axes.get_xlim()) <= 360
    assert axes.get_title("right") == ""


def test_a_disc_in_a_wide_halo_gets_a_close_up():
    rng = np.random.default_rng(0)
    disc, halo = rng.normal(0, [4, 4, 0.3], (100, 3)), rng.normal(0, 200, (100, 3))
    axes = panels(quicklook(np.r_[disc, halo], "gca", length_unit="kpc"))["above close-up"]
    assert 30 < np.ptp(axes.get_xlim()) < 50
    assert "above close-up" not in panels(quicklook(halo, "gca", length_unit="kpc"))


def test_outliers_do_not_set_the_scale_and_are_counted():
    position = np.random.default_rng(0).uniform(-10, 10, (1000, 3))
    position[:3, 0] = 5000
    above = panels(quicklook(position, "gca", length_unit="kpc"))["above"]
    assert max(above.get_xlim()) < 15
    assert above.get_title("right") == "997 of 1,000"


def test_in_a_sample_the_stars_in_view_are_a_share(few):
    data = stars(400)
    data[:100, 5] = np.nan
    figure = quicklook(data, "icrs", length_unit="kpc")
    assert panels(figure)["velocity"].get_title("right") == "75% of all"


@pytest.mark.parametrize(
    "data",
    [STAR, STAR[:3], [STAR, STAR], stars(), stars()[:, :3], stars() * [0.01, 0.01, 1, 1, 1, 1]],
)
def test_no_panel_overlaps_another_or_leaves_the_figure(data):
    figure = quicklook(data, "icrs", length_unit="kpc")
    figure.draw_without_rendering()
    boxes = [artist.get_tightbbox() for artist in [*figure.axes, *figure.legends, *figure.texts]]
    for i, box in enumerate(boxes):
        assert all(figure.bbox.contains(*corner) for corner in box.corners())
        assert not any(box.overlaps(other) for other in boxes[:i])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ([coord(STAR), "gca"], {}, "for a coordinate, quicklook takes solar= and not source="),
        ([coord(STAR)], {"length_unit": "pc"}, "not length_unit="),
        ([table_of(stars())], {"velocities": stars()}, "for a table.* not velocities="),
        ([table_of(stars())], {"target": "gcy"}, "not target="),
        ([STAR, "icrs"], {"length_unit": "pc", "out": STAR}, "for an array.* not out="),
        ([STAR, "icrs"], {"length_unit": "pc", "workers": 0}, "workers must be"),
        ([STAR], {"length_unit": "pc"}, "an array needs its frame"),
        ([STAR, "icrs"], {}, "give length_unit="),
        ([stars(400).T, "icrs"], {"length_unit": "pc"}, "transpose"),
        (
            [stars(400)[:, :3], "gca"],
            {"length_unit": "pc", "velocities": stars(500)[:, :3]},
            r"\(400, 3\) and \(500, 3\)",
        ),
        (["stars.fits"], {}, "read_table"),
        ([{"ra": [1], "dec": [2]}], {}, "Table"),
        (
            [ICRS(1 * u.deg, 2 * u.deg, radial_velocity=Distribution([1, 2] * KMS))],
            {},
            "pdf_median",
        ),
        ([GCA()], {}, "holds no stars"),
        ([coord(stars(0))], {}, "there are no stars"),
        ([STAR * np.nan, "icrs"], {"length_unit": "pc"}, "no star has a position"),
    ],
)
def test_refusals(arguments, options, message, few):
    with pytest.raises((TypeError, ValueError), match=message):
        quicklook(*arguments, **options)
    assert not sys.modules["matplotlib.pyplot"].get_fignums()


def test_the_options_of_a_table_are_obeyed():
    table = Table({"a": [60.0, 10], "dec": [20.0, 5], "far": [1.0, 77]})
    options = {"columns": {"ra": "a", "distance": "far"}, "length_unit": "kpc", "missing": [77]}
    figure = quicklook(table, solar="v4.0", **options)
    close(points(figure, "above"), by_astropy(coord(STAR[None]))["above"])


def test_matplotlib_is_needed_only_to_draw():
    script = """
import sys, galframes, galframes.cli
assert "matplotlib" not in sys.modules
sys.modules["matplotlib"] = None
galframes.quicklook([1, 2, 3], "gca", length_unit="kpc")
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stderr.endswith("a plot needs matplotlib: pip install 'galframes[plot]'\n")


def test_a_real_catalog(catalogs):
    table = read_table(catalogs / "gaia" / "dr2_rv_4096.fits")
    data = np.transpose([table[name.replace("distance", "parallax")] for name in NAMES])
    data = data.astype(float)
    data[:, 2] = 1 / data[:, 2]
    figure = quicklook(table, solar="v4.0")
    for name, values in by_astropy(coord(data)).items():
        close(points(figure, name), values, atol=1e-4)
