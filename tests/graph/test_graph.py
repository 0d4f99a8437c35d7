"""The frames sit on astropy's graph without disturbing it."""

import subprocess
import sys
from itertools import product

import astropy.coordinates as coords
import astropy.units as u
import pytest
from astropy.coordinates import frame_transform_graph as graph
from astropy.time import Time
from helpers import FRAMES, close, coord, name, stars, state

from galframes import GCA, GCR, LSR

BEFORE_AND_AFTER = """
import astropy.coordinates as c
graph = c.frame_transform_graph
frames = sorted(graph.frame_set, key=lambda frame: frame.__name__)

def look():
    paths = [graph.find_shortest_path(a, b) for a in frames for b in frames]
    names = [graph.lookup_name(frame.name) for frame in frames]
    defaults = c.galactocentric_frame_defaults
    return paths, names, repr(defaults.get()), dict(defaults.references)

before = look()
import sys, galframes
with galframes.solar_parameters.set("DB1998"):
    assert look() == before
assert type(c.SkyCoord(1, 2, 3, unit="deg,deg,pc").lsr.frame) is c.LSR
assert not {"dask", "pandas", "scipy", "h5py", "pyarrow", "jax", "numba"} & set(sys.modules)
later = [f"galframes.{folder}" for folder in ["arrays", "files", "plotting", "snapshots", "tables"]]
assert not set(later) & set(sys.modules)
assert set(galframes.__all__) <= set(dir(galframes)) and not hasattr(galframes, "nothing")
assert all(getattr(galframes, name).__doc__ for name in galframes.__all__)
assert "matplotlib" not in sys.modules
"""


def test_import_changes_nothing_of_astropys_and_loads_no_extra():
    subprocess.run([sys.executable, "-W", "error", "-c", BEFORE_AND_AFTER], check=True)


def test_astropy_can_still_draw_its_graph():
    coord(stars(1))[0].gca.skyoffset_frame()
    assert "GCA -> GCR" in graph.to_dot_graph()
    assert "GCA" in coords.make_transform_graph_docs(graph)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("sim_lsr", "galacticlsr"), ("hca", "galactic"), ("hgp", "galactic"), ("heq", "galactic")],
)
@pytest.mark.parametrize("x", [0, 1])
def test_an_observer_at_rest_in_our_frames(ours, theirs, x):
    observer = coords.ICRS(
        coords.CartesianRepresentation(
            [x, 0, 0] * u.au, differentials=coords.CartesianDifferential([0, 30, 3] * u.km / u.s)
        )
    )
    line = coords.SpectralCoord(1420 * u.MHz, observer=observer, target=coord(stars(1))[0])
    result, expected = (line.with_observer_stationary_relative_to(key) for key in (ours, theirs))
    assert abs(expected - line) > 1 * u.kHz
    close(result.to_value(u.Hz), expected.to_value(u.Hz), 1e-4)


def test_names():
    assert graph.lookup_name("sim_lsr") is LSR
    assert [graph.lookup_name(frame.name) for frame in FRAMES] == list(map(type, FRAMES))


def test_shared_attributes_are_astropys_own():
    for key, descriptor in coords.Galactocentric.frame_attributes.items():
        assert GCA.frame_attributes[key] is descriptor is graph.frame_attributes[key]


def test_kinds_of_edge():
    static = [type(frame) for frame in FRAMES if not isinstance(frame, GCR)]
    for a, b in product([*static, coords.ICRS], static):
        for ends in [(a, b), (b, a)]:
            (edge,) = graph.get_transform(*ends).transforms
            assert isinstance(edge, coords.AffineTransform | coords.DynamicMatrixTransform)
    for ends in [(GCA, GCR), (GCR, GCA)]:
        (edge,) = graph.get_transform(*ends).transforms
        assert isinstance(edge, coords.FunctionTransformWithFiniteDifference)
        assert edge.finite_difference_frameattr_name == "sim_time"


@pytest.mark.parametrize("frame", [FRAMES[0], FRAMES[5], FRAMES[6]], ids=name)
def test_edges_give_astropy_their_matrices(frame):
    """astropy's own arithmetic, on the matrix and offset of our edge, agrees with the core."""
    c = coord(stars()).frame
    (edge,) = graph.get_transform(coords.ICRS, type(frame)).transforms
    close(state(coords.BaseAffineTransform.__call__(edge, c, frame)), state(edge(c, frame)))


ASTROPYS = sorted(
    (frame for frame in graph.frame_set if frame.__module__.startswith("astropy.")),
    key=lambda frame: frame.__name__,
)
ON_EARTH = {
    "obstime": Time("2015-06-01"),
    "location": coords.EarthLocation.from_geodetic(10 * u.deg, 50 * u.deg),
}


@pytest.mark.parametrize("other", ASTROPYS, ids=name)
def test_every_astropy_frame_is_reached(other):
    other = other(**{k: v for k, v in ON_EARTH.items() if k in other.frame_attributes})
    c = coord(stars(2) * [1, 1, 1e-3, 1, 1, 1]).frame
    direct = c.transform_to(other)
    back = state(direct.transform_to(coords.ICRS()))
    # astropy differences some of its edges over 1 s, which magnifies the last bit of the input.
    edges = graph.get_transform(coords.ICRS, type(other)).transforms
    exact = all(isinstance(edge, coords.BaseAffineTransform) for edge in edges)
    in_icrs = direct.transform_to(c)
    for frame in FRAMES:
        for ends in [(type(frame), type(other)), (type(other), type(frame))]:
            path = graph.find_shortest_path(*ends)[0]
            assert coords.ICRS in path
    # astropy's own edges beyond ICRS are slow, so each of those frames takes a few of ours in turn.
    for frame in FRAMES if exact else FRAMES[ASTROPYS.index(type(other)) % 8 :: 8]:
        there = state(c.transform_to(frame).transform_to(other))
        close(there[:, :3], state(direct)[:, :3])
        if exact:
            close(there, state(direct), 1e-6)
        expected = state(coords.ICRS(in_icrs.data).transform_to(frame))
        again = direct.transform_to(frame)
        close(state(again)[:, :3], expected[:, :3])
        close(state(again.transform_to(coords.ICRS()))[:, :3], back[:, :3])
        assert "s" in again.data.differentials
