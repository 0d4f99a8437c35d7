"""Supply what was not measured of stars on the sky, from an assumption in another frame."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.utils.masked import Masked

from ..core import blocks
from ..core.charts import SKY, Spherical
from ..core.conversion import Conversion
from ..core.deprojection import FRAGILE, Assumed, fill_distances, fill_velocities
from ..core.indices import DISTANCE, PM_LON, POSITION, RADIAL_VELOCITY, VELOCITY
from ..core.maps import Array, Index, PhaseMap, Shape
from ..graph import lookup, packing
from ..graph.components import chart_of, units_of
from ..graph.lookup import FrameLike
from ..graph.other_frames import NotLinear
from ..graph.packing import Part
from ..graph.routes import is_seen_from_the_sun
from ..inputs import linear, plain, refuse_structured
from ..messages import warn
from ..solar.registry import Seed
from ..solar.which_sun import Coordinate, carried_by, fill_in, skycoord_carrying
from .converter import Converter
from .sampling import generator_from

_BLOCK = 8_000  # stars


def deproject(
    coord: Coordinate,
    frame: FrameLike,
    *,
    dispersion: Mapping[str, u.Quantity] | None = None,
    rng: Seed = None,
    **known: u.Quantity,
) -> Coordinate:
    """Supply missing distances and velocities, from what you assume of stars in another frame.

    What was measured is never changed. A star that has no solution gets NaN for what cannot be
    found. One warning counts such stars, and another counts the stars whose solution magnifies an
    error in the assumption more than ten times. :doc:`/deproject` has the rules.

    Parameters
    ----------
    coord : `~astropy.coordinates.SkyCoord` or frame
        Stars on the sky, in ICRS, Galactic or any other rotation of ICRS. A distance, a proper
        motion or a radial velocity is missing if it is absent, NaN or masked.
    frame : frame or str
        The frame of the assumption, and of the result.
    dispersion : dict of `~astropy.units.Quantity`, optional
        The standard deviation of each assumed velocity component. The missing velocities are
        then the most probable ones. By default the components have equal weights.
    rng : int or `numpy.random.Generator`, optional
        With ``dispersion``, a seed with which to draw the missing velocities at random.
    **known : `~astropy.units.Quantity`
        The assumed values of components of ``frame``, which broadcast against the stars. One of
        ``x``, ``y`` and ``z`` gives missing distances. Velocity components give missing proper
        motions and radial velocities, by least squares.

    Returns
    -------
    `~astropy.coordinates.SkyCoord` or frame
        The stars in ``frame``, of the same kind as ``coord``. They have positions alone if neither
        ``coord`` nor ``known`` has a velocity.

    Examples
    --------
    A star that has no radial velocity, if it moves parallel to the Galactic plane:

    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import GCA, deproject
    >>> star = SkyCoord(60 * u.deg, 20 * u.deg, 1 * u.kpc,
    ...                 pm_ra_cosdec=3 * u.mas / u.yr, pm_dec=-4 * u.mas / u.yr)
    >>> result = deproject(star, GCA(solar="v4.0"), v_z=0 * u.km / u.s)
    >>> print(result.icrs.radial_velocity.round(2))
    12.21 km / s
    """
    on_sky = _frame_on_the_sky(coord)
    given, carried = packing.unpack(on_sky.data), carried_by(coord)
    target = fill_in(lookup.find(frame), carried=carried)
    length_unit = _length_unit(given, known)
    converter = Converter._between((lookup.with_all_stated(on_sky), target), length_unit)
    conversion = replace(converter._conversion, source=SKY)
    values, sigmas = _assumptions(target, length_unit, known, dispersion)
    if rng is not None and dispersion is None:
        raise ValueError(
            "rng= draws from the Gaussian that dispersion= gives; give both, or neither"
        )
    generator = None if rng is None else generator_from(rng)

    size = 6 if on_sky.data.differentials or values.keys() & VELOCITY else 3
    converter._require(size)
    shape = given.with_samples(_shape_with(converter._shape_with(coord.shape), values, sigmas))
    stars = _on_sky(given, size, shape or (1,))
    if values.keys() & VELOCITY:
        _warn_of_stored_zeros(on_sky, stars)
    magnification = np.empty(stars.shape[1:])
    with np.errstate(all="ignore"):
        for index in blocks.split(magnification.shape, _BLOCK):
            magnification[index] = _fill(
                conversion.at(magnification.shape, index),
                stars[:, *index],
                _part_of(values, magnification.shape, index),
                _part_of(sigmas, magnification.shape, index),
                generator,
            )
    _warn_of(magnification, "stars or samples" if len(shape) > 1 else "stars")

    conversion.run(stars, stars)
    like = replace(given, length_unit=length_unit, lacks=[])
    result = target.realize_frame(
        packing.pack(stars.reshape(size, *shape), conversion.target, like)
    )
    return skycoord_carrying(result, carried) if isinstance(coord, SkyCoord) else result


def _frame_on_the_sky(coord: Coordinate) -> BaseCoordinateFrame:
    frame = coord.frame if isinstance(coord, SkyCoord) else coord
    if not (isinstance(frame, BaseCoordinateFrame) and frame.has_data):
        raise TypeError(
            f"coord must be a SkyCoord or a frame with data, not a {type(coord).__name__}; "
            "skycoord_from_table makes one from a table"
        )
    try:
        empty = lookup.with_all_stated(frame)
        if isinstance(chart_of(empty), Spherical) and is_seen_from_the_sun(empty):
            return frame
    except NotLinear:
        pass
    raise ValueError(
        f"coord must be on the sky, in ICRS, Galactic or another rotation of ICRS with angles and "
        f"a distance, and {type(frame).__name__} is not; pass the stars as they were observed, "
        "and ask sample_table or skycoord_from_table for 'icrs'"
    )


def _length_unit(given: packing.Unpacked, known: Mapping[str, u.Quantity]) -> u.UnitBase:
    """The unit of the measured distances, or else of the assumed position."""
    units = [given.length_unit, *(getattr(value, "unit", None) for value in known.values())]
    lengths = (unit for unit in units if isinstance(unit, u.UnitBase) and unit.is_equivalent(u.kpc))
    return next(lengths, u.kpc)


def _assumptions(
    target: BaseCoordinateFrame,
    length_unit: u.UnitBase,
    known: Mapping[str, u.Quantity],
    dispersion: Mapping[str, u.Quantity] | None,
) -> tuple[dict[int, Array], dict[int, Array]]:
    """The numbers of the known values and of their dispersions, by the places of the components."""
    names, units = lookup.components(target), units_of(chart_of(target), length_unit)
    for name in known:
        if name not in names:
            kind = type(target).__name__
            is_attribute = name == "solar" or name in target.frame_attributes
            advice = f". Give {name} to the frame, as in {kind}({name}=...)" if is_attribute else ""
            raise TypeError(f"{kind} has no component {name!r}; it has {', '.join(names)}{advice}")
    places = {name: names.index(name) for name in known}
    positions = [name for name, i in places.items() if i in POSITION]
    if len(positions) > 1 or not set(positions) <= {"x", "y", "z"}:
        raise ValueError(
            "a distance is found where the line of sight meets one plane, so of the position give "
            f"only one of x, y and z, and not {' and '.join(positions)}"
        )
    values = {i: _numbers(name, known[name], units[i]) for name, i in places.items()}
    if dispersion is None:
        return values, {}

    velocities = {name: i for name, i in places.items() if i in VELOCITY}
    if not (
        isinstance(dispersion, Mapping) and velocities and dispersion.keys() == velocities.keys()
    ):
        raise ValueError(
            "dispersion must be a dict with a value for each assumed velocity component "
            f"({', '.join(velocities) or 'there is none'}), and for no other, not {dispersion!r}"
        )
    sigmas = {}
    for name, i in velocities.items():
        sigmas[i] = _numbers(f"the dispersion of {name}", dispersion[name], units[i])
        if (sigmas[i] <= 0).any():
            raise ValueError(f"the dispersion of {name} must be positive, not {dispersion[name]}")
    return values, sigmas


def _numbers(name: str, value: u.Quantity, unit: u.UnitBase) -> Array:
    """A value's numbers, with NaN where it is masked. As in astropy, zero needs no unit."""
    refuse_structured(value, name)
    try:
        is_zero = isinstance(value, int | float) and value == 0
        if isinstance(value, np.ma.MaskedArray) and isinstance(value.data, u.Quantity):
            value = Masked(value.data, value.mask)
        quantity = linear(u.Quantity(value, unit if is_zero else None, subok=True))
        numbers = plain(quantity.to_value(unit)).astype(float)
    except (TypeError, ValueError):
        raise u.UnitConversionError(
            f"{name} needs a unit that converts to {unit}, but it is {value!r}"
        ) from None
    numbers = np.where(np.ma.getmask(value), np.nan, np.ma.filled(numbers, np.nan))
    if np.isinf(numbers).any():
        raise ValueError(f"{name} must not be infinite; use NaN for a star that has no such value")
    return numbers


def _shape_with(stars: Shape, values: dict[int, Array], sigmas: dict[int, Array]) -> Shape:
    shapes = [array.shape for array in (*values.values(), *sigmas.values()) if array.shape]
    try:
        return np.broadcast_shapes(stars, *shapes)
    except ValueError:
        raise ValueError(
            f"stars of shape {stars} do not broadcast against known values or dispersions of shape "
            f"{' and '.join(map(str, dict.fromkeys(shapes)))}"
        ) from None


def _on_sky(given: packing.Unpacked, size: int, shape: Shape) -> Array:
    """The (size, *shape) components of the chart `SKY`, with NaN for all that is missing."""
    stars = np.full((size, *shape), np.nan)
    measured = stars[: len(given.values)]
    Conversion(given.chart, PhaseMap(), SKY, given.kpc).run(given.columns(shape), measured)
    if Part.DISTANCE in given.lacks:
        stars[DISTANCE] = np.nan
    return stars


def _part_of(arrays: dict[int, Array], shape: Shape, index: Index) -> dict[int, Array]:
    return {i: np.broadcast_to(array, shape)[index] for i, array in arrays.items()}


def _fill(
    conversion: Conversion,
    stars: Array,
    values: dict[int, Array],
    sigmas: dict[int, Array],
    generator: np.random.Generator | None,
) -> Array:
    """Fill in a block of stars. Returns the greater magnification of each, or NaN if it fails."""
    magnification = np.zeros(stars.shape[1:])
    for axis in values.keys() & POSITION:
        magnification = fill_distances(conversion, stars, axis, values[axis])
    if len(stars) == 6:
        known = {}
        for i in sorted(values.keys() & VELOCITY):
            value = values[i]
            if generator:
                # The best match to a drawn velocity is a draw from the solution's Gaussian.
                value = generator.normal(value, sigmas[i])
            known[i] = Assumed(value, 1 / sigmas[i] if sigmas else None)
        magnification = np.maximum(magnification, fill_velocities(conversion, stars, known))
    return np.where(np.isfinite(stars).all(axis=0), magnification, np.nan)


def _warn_of_stored_zeros(frame: BaseCoordinateFrame, stars: Array) -> None:
    """astropy may store zeros for an absent velocity, in a unit such as kpc mas / (rad yr)."""
    velocity = frame.data.differentials.get("s")
    for component, name, numbers in [
        ("d_lat", "proper motions", stars[PM_LON:RADIAL_VELOCITY]),
        ("d_distance", "radial velocities", stars[RADIAL_VELOCITY]),
    ]:
        bases = getattr(velocity, component, 1 * u.one).unit.bases
        is_derived = {"angle", "length"} <= {str(base.physical_type) for base in bases}
        if is_derived and (abs(numbers) < 1e-9).all():
            warn(
                f"the {name} are all zero, and count as measured. astropy sometimes stores such "
                "zeros where there were no values; if so, give the stars NaN for them"
            )


def _warn_of(magnification: Array, stars: str) -> None:
    total = magnification.size
    if count := np.count_nonzero(np.isnan(magnification)):
        warn(
            f"{count} of {total} {stars} have no solution, and get NaN for what cannot be found: "
            "each has no distance and meets no assumed plane in front of us, or lacks more "
            "velocity components than the assumed ones determine"
        )
    if count := np.count_nonzero(magnification > FRAGILE):
        warn(
            f"{count} of {total} {stars} have a fragile solution, which magnifies an error in the "
            f"assumption more than {FRAGILE} times; leave them out, or assume more components"
        )
