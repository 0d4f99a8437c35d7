"""Arrays as simulators hold them, and galframes' frames in their packages."""

import astropy.units as u
import numpy as np
import pytest
from astropy.utils.exceptions import AstropyUserWarning
from helpers import KMS, array, close, coord, stars

from galframes import BOX, GCA, OCA, convert, convert_covariance

pytestmark = pytest.mark.usefixtures("engine")

KPC = {"length_unit": "kpc"}
SKY = stars(7)
W = array(coord(SKY).gca)
X, V = W[:, :3], W[:, 3:]


def with_unit(library, values, unit):
    if library == "astropy":
        return values * u.Unit(unit)
    if library == "unyt":
        return pytest.importorskip("unyt").unyt_array(values, unit.replace(" s^-1", "/s"))
    return pytest.importorskip("pynbody").array.SimArray(values, unit)


def test_positions_and_velocities_apart():
    close(convert(X, "gca", "icrs", velocities=V.tolist(), **KPC), SKY)
    close(convert(SKY[0, :3], "icrs", "gca", velocities=SKY[0, 3:], **KPC), W[0])
    out = W.copy()
    close(convert(out[:, :3], "gca", "icrs", velocities=out[:, 3:], out=out, **KPC), SKY)
    result = convert(X, "gca", "hca", velocities=np.ma.masked_array(V, V[0, 0] == V), **KPC)
    assert np.argwhere(result.mask).tolist() == [[0, 3], [0, 4], [0, 5]]
    for data, velocities in [(W, V), (X, W), (X, V[:2])]:
        with pytest.raises(ValueError, match="data and velocities must both"):
            convert(data, "gca", "icrs", velocities=velocities, **KPC)


@pytest.mark.parametrize("library", ["astropy", "pynbody", "unyt"])
def test_units_are_obeyed(library):
    x, v = with_unit(library, X * 1000, "pc"), with_unit(library, V * 1000, "m s^-1")
    close(convert(x, "gca", "icrs", velocities=v, **KPC), SKY)
    close(convert(x, "gca", "gca", **KPC), X)
    close(convert(X, "gca", "icrs", velocities=v, **KPC), SKY)
    for call in [
        lambda: convert(v, "gca", "icrs", **KPC),
        lambda: convert(x, "gca", "icrs", velocities=x, **KPC),
        lambda: convert(x, "gcy", "icrs", **KPC),
        lambda: convert(with_unit(library, W, "pc"), "gca", "icrs", **KPC),
        lambda: convert(X, "gca", "hca", out=x, **KPC),
        lambda: convert_covariance(x, np.eye(3), "gca", "icrs", **KPC),
        lambda: convert_covariance(X, with_unit(library, np.eye(3), "pc"), "gca", "icrs", **KPC),
    ]:
        with pytest.raises((ValueError, TypeError), match=r"is in '|plain"):
            call()


def test_comoving_lengths_are_refused():
    unyt = pytest.importorskip("unyt")
    registry = unyt.UnitRegistry()
    registry.add("pccm", 1.5e16, unyt.dimensions.length, prefixable=True)
    arrays = [with_unit("pynbody", X, unit) for unit in ("kpc a", "Mpc h^-1")]
    for positions in [*arrays, unyt.unyt_array(X, "kpccm", registry=registry)]:
        with pytest.raises(u.UnitConversionError, match="comoving"):
            convert(positions, "gca", "icrs", **KPC)
        with pytest.raises(u.UnitConversionError, match="comoving"):
            BOX.fit(positions, V, **KPC)
    close(convert(with_unit("pynbody", X, None), "gca", "gca", **KPC), X)
    close(convert(list(with_unit("pynbody", X, "Mpc")), "gca", "gca", **KPC), X * 1000)


def test_a_pair_is_two_sets_of_positions():
    for pair in [(X, V), [X, V], (X[0], V[0])]:
        with pytest.warns(AstropyUserWarning, match="velocities="):
            close(convert(pair, "gca", "gcl", **KPC), np.array(pair) * [1, -1, 1])
    close(convert([X[0], X[1]], "gca", "gca", **KPC), X[:2])


def test_lazily():
    da = pytest.importorskip("dask.array")
    x, v = da.from_array(X * 1000 * u.pc, chunks=(3, 1)), da.from_array(V, chunks=(2, 3))
    for data, velocities in [(x, v), (X, v), (x, V * KMS)]:
        result = convert(data, "gca", "icrs", velocities=velocities, **KPC)
        assert (type(result), result.shape) == (da.Array, (7, 6))
        close(result.compute(), SKY)


def test_galpy_takes_our_coordinates():
    orbit = pytest.importorskip("galpy.orbit").Orbit(coord(SKY).transform_to(GCA(solar="v4.0")))
    left_handed = convert(SKY, "icrs", "gcl", solar="v4.0", **KPC)
    parts = [orbit.x, orbit.y, orbit.z, orbit.vx, orbit.vy, orbit.vz]
    close(np.transpose([part(quantity=False) for part in parts]), left_handed, 1e-3)


def test_gala_takes_our_frame():
    dynamics = pytest.importorskip("gala.dynamics")
    w = dynamics.PhaseSpacePosition(X.T * u.kpc, V.T * KMS)
    close(array(w.to_coord_frame(coord(SKY).frame, galactocentric_frame=GCA())), SKY)


def test_a_galaxy_aligned_by_pynbody_turns_as_the_milky_way_does(catalogs):
    pynbody = pytest.importorskip("pynbody")
    rows = np.load(catalogs / "snapshots/disc_394242_stars.npy").astype(float)
    sim = pynbody.new(star=len(rows))
    sim["mass"], sim["pos"], sim["vel"] = rows[:, 0], rows[:, 1:4], rows[:, 4:7]
    sim["mass"].units, sim["pos"].units, sim["vel"].units = "Msol", "kpc", "km s^-1"
    pynbody.analysis.center(sim, mode="ssc", cen_size="10 kpc")
    pynbody.analysis.faceon(sim, already_centered=True, disk_size="10 kpc")
    disc = convert(sim["pos"], BOX(galaxy_spin=(0, 0, 1)), "gcy", velocities=sim["vel"], **KPC)
    ring = (abs(disc[:, 0] - 8.2) < 0.82) & (abs(disc[:, 2]) < 0.82)
    close(np.median(disc[ring, 4]), -174, 5)


def test_an_array_flagged_as_comoving_is_refused():
    class Flagged(pytest.importorskip("unyt").unyt_array):  # as swiftsimio's are
        comoving = True

    with pytest.raises(u.UnitConversionError, match="comoving 'kpc'"):
        convert(Flagged(X, "kpc"), "gca", "icrs", **KPC)


def test_natural_slips_with_a_coordinate():
    with pytest.raises(TypeError, match="transform_to"):
        convert(coord(SKY), "icrs", "gca", **KPC)
    with pytest.raises(TypeError, match=r"OCA\(object_coord="):
        OCA(coord(SKY))
