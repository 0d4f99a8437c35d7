"""SkyCoord's everyday methods work in our frames."""

from itertools import product

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, SkyCoord, angular_separation, frame_transform_graph
from astropy.table import QTable, vstack
from helpers import BAR, FRAMES, KMS, STAR, WITH_ICRS, array, close, coord, name, stars, state

from galframes import GCA, GCR, HCA, HEC, HEQ, HGP, OCG


@pytest.fixture(params=FRAMES, ids=name)
def c(request):
    return coord(stars(6)).transform_to(request.param)


def test_slicing_and_stacking(c):
    close(array(c[2:4]), array(c)[2:4], 0)
    close(array(c.reshape(2, 3)[1, 2].icrs), stars(6)[5], 1e-6)
    stacks = [vstack([QTable({"c": c[:2]}), QTable({"c": c[2:]})])["c"], c[:2].insert(2, c[2:])]
    for stack in stacks:
        assert stack.is_equivalent_frame(c)
        close(array(stack), array(c), 0)
    close(array(SkyCoord([c[0], c[1]]), 3), array(c, 3)[:2], 0)


def test_copies(c):
    for copy in [c.copy(), c.frame.replicate(copy=True), SkyCoord(c, obstime="J2016")]:
        assert c.frame.is_equivalent_frame(getattr(copy, "frame", copy))
        close(array(copy), array(c), 0)


def test_separations(c):
    xyz = state(c)[:, :3]
    close(c.separation_3d(c[0]).kpc, np.linalg.norm(xyz - xyz[0], axis=1))
    close(c.separation_3d(coord(stars(6))).kpc, 0)
    unit = xyz / np.linalg.norm(xyz, axis=1)[:, None]
    close(c[1:].separation(c[0]).rad, np.arccos(unit[1:] @ unit[0]))


def test_separation_between_sky_frames_does_not_warn():
    c = coord(stars(6))
    close(c.hgp.separation(c.heq[0]).deg, c.separation(c[0]).deg)


def test_matching(c):
    order = [4, 0, 3]
    assert c[order].match_to_catalog_sky(c)[0].tolist() == order
    assert coord(stars(6))[order].match_to_catalog_sky(c)[0].tolist() == order
    assert c[order].match_to_catalog_3d(c)[0].tolist() == order


def test_skyoffset_frame(c):
    offset = c[0].skyoffset_frame()
    for start in [c, coord(stars(6)), coord(stars(6)).transform_to(GCA(solar="v4.0"))]:
        result = start.transform_to(offset)
        angles = result.spherical
        from_origin = angular_separation(angles.lon, angles.lat, 0 * u.deg, 0 * u.deg)
        close(from_origin.to_value(u.deg), c.separation(c[0]).deg)
        close(array(result.icrs), stars(6), 1e-5)
        close(array(result.transform_to(GCA(solar="pre-v4.0")).icrs), stars(6), 1e-5)
    assert "origin" in repr(offset)


def test_apply_space_motion(c):
    moved = c.apply_space_motion(dt=10 * u.yr)
    assert moved.frame.is_equivalent_frame(c.frame)
    close(array(moved.icrs), array(coord(stars(6)).apply_space_motion(dt=10 * u.yr)), 1e-5)


def test_changing_the_representation(c):
    before = state(c)
    c.representation_type = "cartesian"
    close(np.c_[c.x.value, c.y.value, c.z.value, c.v_x.value, c.v_y.value, c.v_z.value], before)
    c.representation_type = "spherical"
    close(c.distance.kpc, np.linalg.norm(before[:, :3], axis=1))
    c.representation_type = "cylindrical"
    close(c.rho.value, np.hypot(before[:, 0], before[:, 1]))
    close(array(c.icrs), stars(6), 1e-6)
    assert "rho" in repr(c)


def test_a_result_is_already_in_its_chart(c):
    assert type(c.data) is c.default_representation
    assert type(c.data.differentials["s"]) is c.default_differential


def test_repr_is_short_and_hides_nothing():
    assert repr(GCA()) == "<GCA Frame (solar='McMillan2016' by default)>"
    assert repr(GCA(solar="DB1998", z_sun=1 * u.pc)) == "<GCA Frame (solar='DB1998', z_sun=1 pc)>"
    assert "v_peculiar=(1, 2, 3) km / s" in repr(GCA(v_peculiar=[1, 2, 3] * KMS))
    assert "z_sun=<array of shape (2,)>" in repr(GCA(z_sun=[1, 2] * u.pc))
    assert "pattern_angle=27 deg" in repr(GCR(**BAR))
    assert repr(coord(STAR).gca).startswith("<SkyCoord (GCA: solar='McMillan2016'): (x, y, z)")
    assert max(len(repr(frame())) for frame in (HCA, HGP, HEQ)) < 40


def _described(c):
    """All that a user can see of a SkyCoord, but for its numbers."""
    names = frame_transform_graph.frame_attributes
    return (
        repr(c),
        [type(c.data), *map(type, c.data.differentials.values()), c.differential_type, c.masked],
        {key: (repr(getattr(c, key)), c.is_frame_attr_default(key)) for key in names},
        getattr(c, "frame_attribute_references", None),
    )


@pytest.mark.filterwarnings("ignore:the source has many Suns")
@pytest.mark.parametrize("source", [*WITH_ICRS, GCA(), HEQ(), GCA(z_sun=[1, 2] * u.pc)], ids=name)
def test_the_short_way_gives_what_astropys_own_method_does(source):
    """Any further argument sends the call through astropy's method."""
    in_gca = coord(STAR).transform_to(GCA(solar="DB1998"))
    given = coord(stars(2)).transform_to(source)
    for c in [given, SkyCoord(given.frame, obstime="J2016")]:
        targets = ["icrs", ICRS(), "gcy", HEQ, "hgp", OCG(object_coord=in_gca), *FRAMES[4:6]]
        for target in targets:
            ours, theirs = c.transform_to(target), c.transform_to(target, merge_attributes=True)
            assert _described(ours) == _described(theirs)
            close(array(ours), array(theirs), 0)


def test_the_rarer_cases_give_what_astropys_own_method_does(monkeypatch):
    # The graph has one attribute origin, from any of the offset frames that were made so far.
    origin = coord(STAR).skyoffset_frame().frame_attributes["origin"]
    monkeypatch.setitem(frame_transform_graph.frame_attributes, "origin", origin)
    with_origin = SkyCoord(coord(STAR).frame, origin=coord(STAR[:3]).frame)
    direction = SkyCoord(60 * u.deg, 20 * u.deg, obstime="J2016")
    precessed, with_data = coord(STAR, HEC(equinox="J1975")), HEQ(1 * u.deg, 2 * u.deg)
    cases = [(with_origin, "gca"), (direction, "hca"), (precessed, with_data)]
    for shape, times in product([(), 2], [["J2000"], ["J2000", "J2010"], [["J2000"]] * 3]):
        cases.append((SkyCoord(coord(stars(shape)).frame, obstime=times), "gcy"))
    for c, target in cases:
        ours, theirs = c.transform_to(target), c.transform_to(target, merge_attributes=True)
        assert _described(ours) == _described(theirs)


def test_a_subclass_of_skycoord_stays_one_and_a_result_is_no_view():
    class Mine(SkyCoord):
        pass

    assert type(Mine(coord(STAR)).transform_to(GCA())) is Mine
    c = coord(stars(2)).gca
    assert not np.shares_memory(c.transform_to(GCA()).x, c.x)
