"""A Distribution comes through whole or is refused, and no kind of Quantity is misread."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import (
    ICRS,
    CartesianDifferential,
    CartesianRepresentation,
    SkyCoord,
    frame_transform_graph,
)
from astropy.uncertainty import Distribution
from helpers import COMPONENTS, KMS, RADEC, STAR, WITH_ICRS, XYZ, array, close, coord, name, stars

from galframes import (
    BOX,
    GCA,
    GCR,
    HEC,
    OCA,
    Converter,
    convert,
    convert_covariance,
    deproject,
    remove_solar_motion,
    solar_parameters,
)

KPC = {"length_unit": "kpc"}


def with_distributions(samples, which):
    """ICRS stars from (..., samples, 6). The other components have their first sample."""
    return SkyCoord(
        **{
            key: Distribution(samples[..., i] * unit) if i in which else samples[..., 0, i] * unit
            for i, (key, unit) in enumerate(RADEC.items())
        }
    )


def samples_of(c):
    parts = COMPONENTS.get(c.name, XYZ).items()
    parts = [(getattr(c, key), unit) for key, unit in parts]
    columns = [getattr(p, "distribution", p[..., None]).to_value(unit) for p, unit in parts]
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def varying(which, shape=(2, 3)):
    samples = stars(shape)
    fixed = [i for i in range(6) if i not in which]
    samples[..., fixed] = samples[..., :1, fixed]
    return samples


@pytest.mark.parametrize("frame", WITH_ICRS[:-1], ids=name)
@pytest.mark.parametrize(("which", "shape"), [([5], (3,)), (range(6), (2, 3))], ids=["rv", "all"])
def test_every_sample_is_carried(frame, which, shape):
    samples = varying(which, shape)
    result = with_distributions(samples, which).transform_to(frame)
    assert result.shape == shape[:-1]
    close(samples_of(result), convert(samples, "icrs", frame, **KPC))
    close(samples_of(result.icrs), samples, 1e-7)


@pytest.mark.parametrize("target", ["gcs", "gct", "hgp", "icrs"])
def test_a_single_star_whose_position_has_samples(target):
    samples = stars(3)[:, 3:]
    c = GCA(*(Distribution(row * u.kpc) for row in samples.T))
    result = c.transform_to(frame_transform_graph.lookup_name(target)())
    for i, (key, unit) in enumerate([*COMPONENTS[target].items()][:3]):
        expected = convert(samples, "gca", target, **KPC)[:, i]
        close(getattr(result, key).distribution.to_value(unit), expected)


def test_as_galactic_does():
    c = with_distributions(varying([5]), [5])
    close(c.hgp.radial_velocity.distribution.value, c.galactic.radial_velocity.distribution.value)
    direction = SkyCoord(Distribution([10, 20, 30] * u.deg), 5 * u.deg)
    close(direction.hgp.b.distribution.deg, direction.galactic.b.distribution.deg)


def test_samples_are_not_paired_with_an_array_of_suns():
    samples, heights = varying([2, 5], (1, 3)), [0, 100, 200] * u.pc
    result = with_distributions(samples, [2, 5]).transform_to(GCA(z_sun=heights))
    close(samples_of(result), [convert(samples[0], "icrs", GCA(z_sun=z), **KPC) for z in heights])


def test_removing_the_solar_motion():
    samples = varying([2, 5])
    result = remove_solar_motion(with_distributions(samples, [2, 5]))
    close(samples_of(result), array(remove_solar_motion(coord(samples))))
    radial = SkyCoord(
        l=0 * u.deg, b=0 * u.deg, radial_velocity=Distribution([1, 2] * KMS), frame="galactic"
    )
    close(remove_solar_motion(radial, "lsr").radial_velocity.distribution.value, [12.1, 13.1])


def test_unequal_numbers_of_samples():
    c = SkyCoord(Distribution([1, 2] * u.deg), Distribution([1, 2, 3] * u.deg))
    with pytest.raises(ValueError, match=r"one number of samples, not \[2, 3\]"):
        c.transform_to("hgp")


def spread(value):
    return Distribution(np.stack([value, value * 1.01], axis=-1))


def one_field(value):
    """A structured array, which numpy casts to its first number."""
    plain = np.empty(np.shape(value), [("pair", float, 2)])
    plain["pair"] = np.asarray(value)[..., None]
    return u.Quantity(plain, value.unit) if isinstance(value, u.Quantity) else plain


XYZ_KPC, UVW = [1.0, 2, 3] * u.kpc, [11.0, 240, 7] * KMS
TO_GCA, FROM_GCA = Converter("icrs", "gca", **KPC), Converter("gca", "icrs", **KPC)
PARTICLES = np.random.default_rng(0).normal(size=(100, 3))
ENTRY_POINTS = {
    "a solar parameter": lambda f: GCA(galcen_distance=f(8.0 * u.kpc)),
    "a vector": lambda f: GCA(galcen_v_sun=f(UVW)),
    "a list": lambda f: GCA(galcen_v_sun=[f(v) for v in UVW]),
    "an angle": lambda f: GCR(pattern_angle=f(20.0 * u.deg)),
    "a box's centre": lambda f: BOX(galaxy_position=f(XYZ_KPC)),
    "a spin": lambda f: BOX(galaxy_spin=f(np.array([1.0, 2, 3]))),
    "from_circular": lambda f: solar_parameters.from_circular(f(8.0 * u.kpc), 0, 220 * KMS),
    "an error": lambda f: solar_parameters.register(
        "mine", solar_parameters.get(), error={"z_sun": f(1.0 * u.pc)}
    ),
    "convert": lambda f: convert(f(STAR), "icrs", "gca", **KPC),
    "a star's list": lambda f: convert([60, 20, f(np.array(1.0))], "icrs", "gca", **KPC),
    "nested lists": lambda f: convert([[60, 20, f(np.array(1.0))]], "icrs", "gca", **KPC),
    "positions": lambda f: FROM_GCA(f(XYZ_KPC)),
    "velocities": lambda f: FROM_GCA(XYZ_KPC, velocities=f(UVW)),
    "out": lambda f: TO_GCA(STAR, out=f(STAR)),
    "jacobian": lambda f: TO_GCA.jacobian(f(STAR)),
    "the call": lambda f: TO_GCA(STAR, galcen_distance=f(8.0 * u.kpc)),
    "the call, plain": lambda f: TO_GCA(STAR, galcen_distance=f(np.array(8.0))),
    "a covariance": lambda f: convert_covariance(STAR, f(np.eye(6)), "icrs", "gca", **KPC),
    "an assumption": lambda f: deproject(coord(STAR), "gca", v_z=f(1.0 * KMS)),
    "particles": lambda f: BOX.fit(f(PARTICLES), PARTICLES, **KPC),
    "masses": lambda f: BOX.fit(PARTICLES, PARTICLES, f(np.ones(100)), **KPC),
    "a known centre": lambda f: BOX.fit(PARTICLES, PARTICLES, galaxy_position=f(XYZ_KPC), **KPC),
    "a known spin": lambda f: BOX.fit(PARTICLES, PARTICLES, galaxy_spin=f(XYZ_KPC), **KPC),
    "a radius": lambda f: BOX.fit(PARTICLES, PARTICLES, radius=f(9.0 * u.kpc), **KPC),
}


@pytest.mark.parametrize("kind", [spread, one_field])
@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_elsewhere_several_numbers_in_one_are_refused(entry_point, kind):
    with pytest.raises((TypeError, ValueError), match=r"Distribution|real numbers|regular shape"):
        ENTRY_POINTS[entry_point](kind)


def test_a_coordinate_with_a_distribution_is_no_attribute():
    c = with_distributions(varying([0, 5], (3,)), [0, 5])
    for job in [
        lambda: OCA(object_coord=c),
        lambda: GCA(galcen_coord=c),
        lambda: convert(STAR, "icrs", coord(STAR).skyoffset_frame(spread(9.0 * u.deg)), **KPC),
        lambda: coord(STAR).hgp.skyoffset_frame(spread(9.0 * u.deg)),
        lambda: GCA(v_peculiar=CartesianRepresentation(spread(UVW))),
        lambda: remove_solar_motion(coord(STAR), rest=c),
        lambda: SkyCoord(coord(STAR), z_sun=spread(9.0 * u.pc)).transform_to("gca"),
    ]:
        with pytest.raises(TypeError, match="cannot hold a Distribution"):
            job()


def test_logarithmic_quantities_are_their_physical_values():
    ten = u.Dex(2.0 * u.dex(u.hpc))
    close(GCA(galcen_distance=ten).galcen_distance.value, 10)
    close(TO_GCA(STAR, galcen_distance=ten), TO_GCA(STAR, galcen_distance=10))
    vector = u.Dex([0.0, 2, -1] * u.dex(u.kpc))
    close(BOX(galaxy_spin=vector).galaxy_spin.xyz.value, [1, 100, 0.1])
    close(
        array(ICRS(CartesianRepresentation(*vector)).transform_to(GCA()), 3),
        convert([1, 100, 0.1], "hec", "gca", **KPC),
    )
    with pytest.raises(u.UnitsError, match=r"logarithmic .*\.physical"):
        FROM_GCA(vector)
    with pytest.raises(u.UnitsError, match="length_unit"):
        convert(STAR, "icrs", "gca", length_unit="dex(kpc)")


def test_logarithmic_and_structured_components():
    place = CartesianRepresentation(XYZ_KPC)
    logarithmic = CartesianDifferential(*u.Dex([0.0, 2, -1] * u.dex(KMS)))
    c = ICRS(place)
    c.data.differentials["s"] = logarithmic  # astropy's constructors cannot divide such units
    close(c.transform_to(HEC()).velocity.d_xyz.value, [1, 100, 0.1])
    with pytest.raises(TypeError, match="a coordinate must hold real numbers"):
        ICRS(
            CartesianRepresentation(*(one_field([[x.value]] * u.kpc) for x in XYZ_KPC))
        ).transform_to(HEC())
