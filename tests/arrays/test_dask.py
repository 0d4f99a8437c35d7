"""Dask arrays and DataFrames, on worker processes."""

import numpy as np
import pytest
from helpers import close, stars

from galframes import GCA, convert, convert_table, solar_parameters

pytestmark = pytest.mark.usefixtures("engine")

da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")
pd = pytest.importorskip("pandas")
distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_the_sun_is_bound_at_the_call(client):
    data = stars(1000)
    table = pd.DataFrame(data[:, :3], columns=["ra", "dec", "distance"])
    with solar_parameters.set("DB1998"):
        lazy = convert(da.from_array(data, (300, 2)), "icrs", "gca", length_unit="kpc")
        rows = convert_table(dd.from_pandas(table, npartitions=3), "gca", length_unit="kpc")
    expected = convert(data, "icrs", GCA(solar="DB1998"), length_unit="kpc")
    assert isinstance(lazy, da.Array)
    assert isinstance(rows, dd.DataFrame)
    close(client.compute(lazy).result(), expected, 1e-12)
    close(client.compute(rows).result()[["gca_x", "gca_y", "gca_z"]], expected[:, :3], 1e-12)


def test_two_suns_are_two_computations(client):
    data = da.from_array(stars(), (20, 6))
    one, other = (
        convert(data, "icrs", GCA(solar=s), length_unit="pc") for s in ("v4.0", "pre-v4.0")
    )
    close(client.compute((other - one)[:, 0]).result(), 178, 0.1)


def test_nothing_runs_until_asked_and_a_bad_star_is_placed():
    data = stars(100)
    data[77, 1] = 91
    lazy = convert(da.from_array(data, (30, 6)), "icrs", "gca", length_unit="pc")
    with pytest.raises(ValueError, match=r"latitude 91.*index 77"):
        lazy.compute()
    with pytest.raises(TypeError, match="computed whole"):
        convert(dd.from_array(data), "icrs", "gca", length_unit="pc")
    with pytest.raises(ValueError, match="out="):
        convert(da.from_array(data), "icrs", "gca", length_unit="pc", out=data)


def test_chunks_of_unknown_size_masks_and_arrays_of_suns():
    data = stars(40)
    lazy, expected = da.from_array(data, (15, 6)), convert(data, "icrs", "gca", length_unit="pc")
    near = convert(lazy[lazy[:, 2] < 10], "icrs", "gca", length_unit="pc")
    close(near.compute(), expected[data[:, 2] < 10])
    masked = convert(da.ma.masked_greater(lazy, 300), "icrs", "gca", length_unit="pc").compute()
    np.testing.assert_array_equal(masked.mask[:, 0], data[:, 0] > 300)
    frame = GCA(solar=solar_parameters.sample("v4.0", size=(3, 40), rng=0))
    many = convert(lazy, "icrs", frame, length_unit="pc")
    close(many.compute(), convert(data, "icrs", frame, length_unit="pc"))


def test_a_dataframe_converts_onward_with_its_sun():
    table = pd.DataFrame(stars()[:, :3], columns=["ra", "dec", "parallax"])
    first = convert_table(dd.from_pandas(table, npartitions=3), GCA(solar="pre-v4.0"))
    expected = convert_table(table, "hca")["hca_x"]
    close(convert_table(first, "hca").compute()["hca_x"], expected)
    close(convert_table(first.compute(), "hca")["hca_x"], expected)
    # Dask may drop the metadata along the way, which must not change the Sun unnoticed.
    for later in [first[first.dec > -100], first.repartition(npartitions=1), first.persist()]:
        close(convert_table(later, "hca").compute()["hca_x"], expected)
