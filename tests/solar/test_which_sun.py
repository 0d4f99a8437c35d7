"""Which Sun reaches the arithmetic, by every route."""

import asyncio
import copy
import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, Galactic, Galactocentric, SkyCoord
from astropy.table import Table, vstack
from astropy.utils.exceptions import AstropyUserWarning
from helpers import COMPONENTS, STAR, XYZ, array, close, coord, state

from galframes import (
    GCA,
    GCL,
    GCP,
    GCR,
    GCY,
    HCA,
    HGP,
    LSR,
    convert,
    convert_covariance,
    convert_table,
    solar_parameters,
)
from galframes.cli import main
from galframes.solar import current_set

W = np.array([8.0, 0, 0, 0, -220, 0])
KPC = {"length_unit": "kpc"}
HALF_TURN = np.array([-1, -1, 1, -1, -1, 1])
DISTANCE = {"McMillan2016": np.hypot(8.2, 0.014), "v4.0": 8.122, "pre-v4.0": 8.3}

COPIES = {
    "itself": lambda frame: frame,
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "its own copy": lambda frame: frame.copy(),
    "pickle": lambda frame: pickle.loads(pickle.dumps(frame)),
    "replicate": lambda frame: frame.replicate_without_data(copy=True),
    "without data": lambda frame: frame.replicate_without_data(),
}


def sun():
    (name,) = [k for k, d in DISTANCE.items() if np.isclose(GCA().galcen_distance.value, d)]
    return name


def moved(w, one, other):
    """A GCA star under one Sun, in GCA under another, by astropy's own frames."""
    first, second = (GCA(solar=name).to_galactocentric() for name in (one, other))
    return state(coord(w * HALF_TURN, first).transform_to(second)) * HALF_TURN


def table_of(w, keys=XYZ):
    return Table(np.atleast_2d(w), names=list(keys))


def test_a_bare_frame_keeps_its_sun():
    bare = coord(W, GCA(solar="DB1998", sun_azimuth=30 * u.deg)).frame
    for target in [GCY(), GCR()]:
        close(array(bare.transform_to(target)), W, 1e-6)
    close(
        array(bare.transform_to(HCA()).transform_to(GCA(solar="DB1998", sun_azimuth=30 * u.deg))), W
    )
    bare = coord(W, GCA(solar="DB1998")).frame
    close(array(bare.transform_to(GCA(solar="v4.0"))), moved(W, "DB1998", "v4.0"))
    with solar_parameters.set("McMillan2016"):
        close(array(bare.transform_to(GCA())), moved(W, "DB1998", "McMillan2016"))


@pytest.mark.parametrize("way", COPIES)
def test_a_copy_behaves_as_the_frame(way):
    source, other = GCA(solar="DB1998"), moved(W, "DB1998", "McMillan2016")
    with solar_parameters.set("McMillan2016"):
        in_block = GCR()
    for bar, expected in [(GCR(), W), (GCR(solar="McMillan2016"), other), (in_block, other)]:
        twin = COPIES[way](bar)
        close(convert(W, source, twin, **KPC), expected)
        assert repr(twin) == repr(bar)


def test_a_changed_copy_states_only_what_was_changed():
    source = GCA(solar="DB1998")
    later = GCR().replicate_without_data(sim_time=[1, 2] * u.Myr)
    close(convert(W, source, later, **KPC), [W, W])
    close(convert(W, source, later[1], **KPC), W)
    result = coord(W, source).transform_to(GCY().replicate_without_data(z_sun=5 * u.pc))
    assert (result.z_sun, result.galcen_distance) == (5 * u.pc, 8.122 * u.kpc)


def test_a_spawned_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        close(pool.submit(convert, W, GCA(solar="DB1998"), GCR(), **KPC).result(), W)


def test_the_default_is_known_by_its_values():
    target = GCY()
    solar_parameters.set(solar_parameters.get())
    close(convert(W, GCA(solar="DB1998"), target, **KPC), W)


def test_repr_tells_a_default_from_a_statement():
    assert repr(GCY()) == "<GCY Frame (solar='McMillan2016' by default)>"
    assert repr(GCY(solar="McMillan2016")) == "<GCY Frame (solar='McMillan2016')>"
    assert (
        repr(GCY(z_sun=14 * u.pc)) == "<GCY Frame (solar='McMillan2016' by default, z_sun=14 pc)>"
    )


def by_arrays(source, target, **options):
    return convert(W, source, target, **KPC, **options)


def by_table(source, target, **options):
    result = convert_table(table_of(W), target, source=source, **KPC, **options)
    return list(result[result.colnames[6:]][0])


@pytest.mark.parametrize("route", [by_arrays, by_table])
def test_solar_is_for_each_end_that_states_none(route):
    close(route("gca", "gcl", solar="DB1998"), W * [1, -1, 1, 1, -1, 1])
    close(route(GCA(), GCY(solar="DB1998"), solar="DB1998"), W)
    close(route(GCA(solar="v4.0"), "gca", solar="DB1998"), moved(W, "v4.0", "DB1998"))
    with solar_parameters.set("pre-v4.0"):
        close(route(GCA(), GCA(solar="v4.0"), solar="DB1998"), moved(W, "DB1998", "v4.0"))
    with pytest.raises(KeyError, match="unknown solar parameter set 'mine'"):
        route("hca", "hgp", solar="mine")


def test_solar_for_covariances():
    given = np.diag([0.1, 0.2, 0.3, 1, 2, 3])
    expected = convert_covariance(W, given, GCA(solar="pre-v4.0"), "hgp", **KPC)
    close(convert_covariance(W, given, "gca", "hgp", solar="pre-v4.0", **KPC), expected, 0)
    with pytest.warns(AstropyUserWarning, match="McMillan2016.*DB1998.*solar="):
        convert_covariance(W, given, "gca", GCY(solar="DB1998"), **KPC)


@pytest.mark.parametrize("route", [by_arrays, by_table])
def test_a_default_sun_against_a_stated_one_warns(route):
    with pytest.warns(AstropyUserWarning, match="McMillan2016.*DB1998.*solar=") as caught:
        close(route("gca", GCA(solar="DB1998")), moved(W, "McMillan2016", "DB1998"))
    assert [warning.filename for warning in caught] == [__file__]


def test_no_warning_where_the_default_does_not_matter():
    close(convert(W, "gca", GCY(solar="McMillan2016"), **KPC), W)
    close(convert(W, "lsr", LSR(solar="v4.0"), **KPC), W)  # the same peculiar motion
    close(convert(W[:3], "lsr", LSR(solar="DB1998"), **KPC), W[:3])
    close(convert(W, "gca", GCA(v_peculiar=[1, 2, 3] * u.km / u.s), **KPC), W)
    with solar_parameters.set("McMillan2016"):
        close(convert(W, "gca", GCA(solar="v4.0"), **KPC), moved(W, "McMillan2016", "v4.0"))


def test_blocks_that_overlap_in_threads():
    both_open, first_closed = threading.Barrier(2, timeout=30), threading.Event()

    def work(name):
        with solar_parameters.set(name):
            both_open.wait()
            seen = [sun()]
            both_open.wait()
            if name == "pre-v4.0":
                first_closed.wait(30)
            seen.append(sun())
        first_closed.set()
        return seen

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, ["v4.0", "pre-v4.0"])) == [["v4.0"] * 2, ["pre-v4.0"] * 2]
    assert sun() == "McMillan2016"
    assert GCA().is_frame_attr_default("z_sun")


def test_blocks_that_overlap_in_tasks():
    async def work(name, turns):
        with solar_parameters.set(name):
            for _ in range(turns):
                await asyncio.sleep(0)
            return sun()

    async def both():
        return await asyncio.gather(work("v4.0", 1), work("pre-v4.0", 3))

    assert asyncio.run(both()) == ["v4.0", "pre-v4.0"]
    assert sun() == "McMillan2016"


def test_a_thread_with_no_block_sees_the_open_one():
    with ThreadPoolExecutor(1) as pool:
        with solar_parameters.set("v4.0"):
            assert pool.submit(sun).result() == "v4.0"
        assert pool.submit(sun).result() == "McMillan2016"
        pool.submit(solar_parameters.set, "pre-v4.0").result()
    assert sun() == "pre-v4.0"


def test_which_settings_end_with_a_block():
    """Its own thread's plain ones do. Another thread's, and a block that is still open, do not."""
    with ThreadPoolExecutor(1) as pool, solar_parameters.set("v4.0"):
        pool.submit(solar_parameters.set, "pre-v4.0").result()
        solar_parameters.set("McMillan2016")
        solar_parameters.set("v4.0")
    assert sun() == "pre-v4.0"

    with solar_parameters.set("McMillan2016"):
        inner = solar_parameters.set("v4.0")
        inner.__enter__()
    assert sun() == "v4.0"
    inner.__exit__()
    assert sun() == "pre-v4.0"

    with pytest.raises(ZeroDivisionError), solar_parameters.set("v4.0"):
        _ = 1 / 0
    assert sun() == "pre-v4.0"


def test_a_plain_set_inside_a_block_ends_with_it():
    solar_parameters.set("pre-v4.0")
    block = solar_parameters.set("McMillan2016")
    for _ in range(2):
        with block:
            assert sun() == "McMillan2016"
            solar_parameters.set("v4.0")
            assert sun() == "v4.0"
        assert sun() == "pre-v4.0"
    before = len(current_set._settings)
    for _ in range(50):
        solar_parameters.set("v4.0")
    assert len(current_set._settings) <= before + 1


@pytest.mark.parametrize("extension", [None, "ecsv", "fits"])
def test_tables_stacked_from_different_suns(extension, tmp_path):
    def converted(solar):
        table = convert_table(table_of(STAR[:3], ["ra", "dec", "plx"]), "gca", solar=solar)
        if extension:
            table.write(tmp_path / f"t.{extension}", overwrite=True)
            table = Table.read(
                tmp_path / f"t.{extension}", **{"fits": {"memmap": False}}.get(extension, {})
            )
        return table

    close(convert_table(vstack([converted("v4.0")] * 2), "heq")["heq_ra"], 60)
    stack = vstack([converted("v4.0"), converted("pre-v4.0")], metadata_conflicts="silent")
    with pytest.warns(AstropyUserWarning, match=r"stacked.*v4\.0 and pre-v4\.0"):
        close(convert_table(stack, "heq")["heq_ra"], 60)
    close(convert_table(stack, "heq", source="icrs")["heq_ra"], 60)
    for table, source in [(stack, "gca"), (stack["gca_x", "gca_y", "gca_z"], None)]:
        with pytest.raises(ValueError, match="stacked"):
            convert_table(table, "heq", source=source)


def test_dataframes_stacked_from_different_suns():
    pd = pytest.importorskip("pandas")
    star = pd.DataFrame([STAR[:3]], columns=["ra", "dec", "plx"])
    stack = pd.concat([convert_table(star, "gca", solar=name) for name in ("v4.0", "pre-v4.0")])
    close(convert_table(stack, "heq")["heq_ra"], 60)
    with pytest.warns(AstropyUserWarning, match="does not record which Sun"):
        convert_table(stack[["gca_x", "gca_y", "gca_z"]], "heq", length_unit="pc")


def test_dask_dataframes_stacked_from_different_suns():
    dd = pytest.importorskip("dask.dataframe")
    star = dd.from_array(STAR[None, :3], columns=["ra", "dec", "plx"])
    stack = dd.concat([convert_table(star, "gca", solar=name) for name in ("v4.0", "pre-v4.0")])
    close(convert_table(stack, "heq").compute()["heq_ra"], 60)


def test_a_record_outranks_a_block_and_solar():
    table = convert_table(table_of(STAR[:3], ["ra", "dec", "plx"]), "gca", solar="pre-v4.0")
    with solar_parameters.set("v4.0"):
        for source in [None, "gca", GCA()]:
            with pytest.warns(AstropyUserWarning, match="solar= has no effect.*record"):
                close(convert_table(table, "heq", source=source, solar="DB1998")["heq_ra"], 60)


def test_natural_slips():
    with pytest.raises(TypeError, match=r"GCY\(solar='DB1998'\)"):
        GCY("DB1998")
    with pytest.raises(TypeError, match=r"GCA\(solar=\.\.\.\)"):
        GCA(solar_parameters.get())
    with pytest.raises(TypeError, match="HCA does not depend"):
        HCA(solar="DB1998")
    with pytest.raises(ValueError, match="solar"):
        SkyCoord(1 * u.deg, 2 * u.deg, solar="DB1998")


@pytest.mark.parametrize("seed", range(21))
def test_every_route_gives_the_same_numbers(seed, tmp_path):
    rng = np.random.default_rng(seed)
    first, second = rng.choice(solar_parameters.names(), 2).tolist()
    kind = [GCL, GCP, GCY, GCR][rng.integers(4)]
    w = rng.normal(size=6) * [8, 8, 1, 100, 100, 100]
    stated = seed % 3 > 0
    source = GCA(solar=first)
    target = list(COPIES.values())[seed % 7](kind(solar=second) if stated else kind())
    sun = second if stated else first
    expected = array(coord(moved(w, first, sun), GCA(solar=sun)).transform_to(kind(solar=sun)))

    keys = [f"{kind.name}_{key}" for key in COMPONENTS.get(kind.name, XYZ)]
    recorded = convert_table(table_of(w), source, source=source, **KPC)[[f"gca_{k}" for k in XYZ]]
    recorded.write(tmp_path / "in.ecsv")
    options = ["--to", kind.name, "--length-unit", "kpc", *(["--solar", second] if stated else [])]
    assert main(["convert", f"{tmp_path}/in.ecsv", "-o", f"{tmp_path}/out.ecsv", *options]) == 0
    for result in [
        array(coord(w, source).transform_to(target)),
        array(coord(w, source).frame.transform_to(target)),
        convert(w, source, target, **KPC),
        list(convert_table(table_of(w), target, source=source, **KPC)[keys][0]),
        list(convert_table(recorded, target, **KPC)[keys][0]),
        list(Table.read(tmp_path / "out.ecsv")[keys][0]),
    ]:
        close(result, expected, 1e-6)


def test_the_sun_itself_keeps_its_velocity():
    frame = GCA(solar="v4.0")
    w = np.r_[frame.sun_position.value, frame.sun_velocity.value]
    both = coord(np.array([w, W]), frame).transform_to(frame.to_galactocentric())
    close(state(both), np.array([w, W]) * HALF_TURN)
    assert isinstance(both.frame, Galactocentric)
    close(array(coord(w, frame).icrs), [0, 0, 0, *[np.nan] * 3])
    for at in ([0, 0, 0, 1, 2, 3], [0, 0, 1, 1, 2, 3]):
        c = coord(np.array(at), HCA()).frame
        for between, end in [(HCA(), Galactic()), (HGP(), HCA()), (ICRS(), HCA())]:
            close(state(c.transform_to(between).transform_to(end)), at)
