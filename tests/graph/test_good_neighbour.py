"""astropy's ordinary habits hold for our frames, and importing galframes harms nothing."""

import copy
import pickle
import subprocess
import sys

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import (
    ICRS,
    Attribute,
    ConvertError,
    CoordinateAttribute,
    Galactocentric,
    QuantityAttribute,
    SkyCoord,
    TimeAttribute,
    frame_transform_graph,
)
from astropy.table import QTable, vstack
from astropy.time import Time
from astropy.utils import minversion
from helpers import BAR, KMS, STAR, array, close, coord, stars, state

from galframes import GCA, GCR, HCA, HGP, OCA, convert
from galframes.graph import transform_to


def test_gcr_whatever_step_astropy_is_told_to_take():
    expected = convert(stars(), "icrs", GCR(**BAR), length_unit="kpc")
    with frame_transform_graph.impose_finite_difference_dt(1 * u.s):
        result = coord(stars()).transform_to(GCR(**BAR))
        close(array(result), expected)
        close(array(result.icrs), stars())


def stacked(parts):
    yield vstack([QTable({"c": part}) for part in parts])["c"]
    if minversion("astropy", "7.2"):
        yield np.concatenate(parts)


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("target", [HGP(), ICRS()], ids=["hgp", "icrs"])
def test_results_stack_whether_or_not_a_star_is_at_the_sun(target, order, bare):
    given = [coord(np.array([[x, 0, 0, 1, 2, 3.0]]), HCA()) for x in (0, 5)][::order]
    parts = [(c.frame if bare else c).transform_to(target) for c in given]
    for whole in stacked(parts):
        close(whole.distance.value, [0, 5][::order])


@pytest.mark.parametrize("order", [1, -1])
def test_radial_velocities_alone_stack_with_astropys(order):
    theirs = SkyCoord([60] * u.deg, [20] * u.deg, radial_velocity=[30] * KMS)
    ours = SkyCoord(theirs.frame.transform_to(HGP()).transform_to(ICRS()))
    for whole in stacked([theirs, ours][::order]):
        close(whole.radial_velocity.value, [30, 30])
    for each in (ours, ours[0], copy.deepcopy(ours), pickle.loads(pickle.dumps(ours))):
        assert np.isnan(each.pm_dec).all()


def test_a_star_at_the_sun_keeps_its_velocity_through_icrs():
    sun = GCA(solar="v4.0")
    c = coord(np.array([*sun.sun_position.value, 1, 2, 3]), sun)
    close(state(c.transform_to(Galactocentric()))[3:], [-1, -2, 3])


@pytest.mark.parametrize("size", [2, 3, 6])
def test_a_frame_that_cannot_be_reached_is_no_attribute(size):
    c = coord(STAR[:size])
    assert not hasattr(c, "oca")
    assert hasattr(c, "gca") == (size > 2)
    with pytest.raises(ConvertError, match="needs object_coord"):
        c.oca  # noqa: B018


def test_getmembers_of_a_plain_skycoord():
    """In a new process, since it fails in astropy itself once a sky-offset frame has been made."""
    code = """
import inspect, astropy.units as u, galframes
from astropy.coordinates import SkyCoord
from astropy.utils import iers
iers.conf.auto_download = False
rate = 1 * u.mas / u.yr
c = SkyCoord(
    1 * u.deg, 2 * u.deg, 3 * u.pc, pm_ra_cosdec=rate, pm_dec=rate, radial_velocity=4 * u.km / u.s
)
members = dict(inspect.getmembers(c))
assert "gca" in members and "oca" not in members
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_repr_of_a_subclass_with_other_attributes():
    class Run(GCA):
        label = Attribute("none")
        count = Attribute(0)
        made = TimeAttribute(default=Time("J2000"))
        mass = QuantityAttribute(default=1 * u.Msun)
        pointing = CoordinateAttribute(ICRS)

    text = repr(Run(label="a1", count=3, made="J2020", mass=2 * u.Msun, pointing=coord(STAR[:2])))
    for words in ["label=a1", "count=3", "made=J2020.000", "mass=2 solMass", "60"]:
        assert words in text
    assert repr(Run()) == "<Run Frame (solar='McMillan2016' by default)>"


def test_repr_names_the_true_default():
    frame = GCA(
        galcen_distance=8.122 * u.kpc, z_sun=20.8 * u.pc, galcen_v_sun=[12.9, 245.6, 7.78] * KMS
    )
    assert repr(frame) == (
        "<GCA Frame (solar='McMillan2016' by default, galcen_distance=8.122 kpc, "
        "galcen_v_sun=(12.9, 245.6, 7.78) km / s, z_sun=20.8 pc)>"
    )


@pytest.mark.parametrize("frame", ["gcs", "gcy", "gct", "gcp"])
@pytest.mark.parametrize("size", [3, 6])
def test_scaling_the_data(frame, size):
    c = coord(stars(3)[:, :size]).transform_to(frame)
    for factor, data in [(-1, -c.data), (2, c.data * 2), (-0.5, c.data / -2)]:
        scaled = c.frame.realize_frame(data)
        close(array(scaled.transform_to(GCA()), size), factor * array(c.gca, size))


def test_the_wrappers_pass_on_any_arguments():
    def method(*args, **kwargs):
        return args[2:], kwargs

    c = coord(STAR)
    assert transform_to._for_skycoord(method)(c, "gca", True, 1, new=2) == ((True, 1), {"new": 2})
    assert transform_to._for_frames(method)(c.frame, GCA(), 1, new=2) == ((1,), {"new": 2})
    stated = c.transform_to(GCA(solar="v4.0"))
    assert stated.transform_to(frame="gcy").galcen_distance == 8.122 * u.kpc
    for unmerged in (
        stated.transform_to("gcy", False),
        stated.transform_to("gcy", merge_attributes=False),
    ):
        assert unmerged.galcen_distance == GCA().galcen_distance


IMPORTS = """
import importlib, sys
import astropy.coordinates as c
graph = c.frame_transform_graph

def frame_with(name, value):
    attributes = {name: value, "default_representation": c.SphericalRepresentation}
    frame = type("Mine", (c.BaseCoordinateFrame,), attributes)
    return c.FunctionTransform(print, frame, c.ICRS, register_graph=graph)

def look():
    return c.SkyCoord.transform_to, c.Galactocentric.transform_to, graph.frame_set

renamed = {c.CartesianRepresentation: [c.RepresentationMapping("x", "sim_time")]}
for clash in [("theta", c.Attribute(1)), ("frame_specific_representation_info", renamed)]:
    edge = frame_with(*clash)
    before = look()
    try:
        import galframes
    except ImportError as error:
        print(error)
    assert look() == before
    edge.unregister(graph)

frame_with("r", c.Attribute(1))
import galframes
importlib.reload(galframes)
frame_with("z", c.Attribute(1))
assert c.SkyCoord.transform_to.__wrapped__ is before[0]
assert c.Galactocentric.transform_to.__wrapped__ is before[1]
"""


def test_a_failed_import_changes_nothing_and_the_wrappers_go_on_once():
    done = subprocess.run(
        [sys.executable, "-c", IMPORTS], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    assert "'theta' is a component of its frames, and an attribute of a frame" in done.stdout
    assert "'sim_time' is an attribute of its frames, and a component of a frame" in done.stdout


def test_an_object_is_held_without_the_attributes_of_other_frames():
    held = OCA(object_coord=coord(STAR)).object_coord
    again = SkyCoord(held, copy=False)
    again.obstime = "J2016"
    assert OCA(object_coord=again).object_coord.obstime is None
