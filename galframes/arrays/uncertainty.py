"""Convert covariances, and add the uncertainty of the Sun."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from astropy.coordinates import BaseCoordinateFrame

from ..core.blocks import spread
from ..core.conversion import Conversion
from ..core.covariance import propagate
from ..core.maps import Array, PhaseMap, Shape
from ..graph.edges import map_between, shape_with
from ..graph.lookup import FrameLike, Frames
from ..inputs import LengthUnit, as_numbers, unit_of
from ..solar import registry, values
from ..solar.errors import MEASURED, Shift
from ..solar.registry import SolarLike
from .convert import columns_of, masked_like, take
from .routes import route

# The map is linear in the Sun's velocity and all but linear in its place, so a central
# difference over this fraction of an error is good to about ten digits.
_STEP = 0.01


def convert_covariance(
    data: Any,
    covariance: Any,
    source: FrameLike,
    target: FrameLike,
    *,
    length_unit: LengthUnit,
    solar: SolarLike | None = None,
    solar_errors: str | Mapping[str, Any] | None = None,
) -> Any:
    """Convert the covariances of stars from one frame to another, to first order.

    Parameters
    ----------
    data : array-like, shape (..., 6) or (..., 3)
        The stars, as for `convert`.
    covariance : array-like, shape (..., 6, 6) or (..., 3, 3)
        In the units of the components; it broadcasts against the stars. The error of a longitude
        is that of the plain coordinate, in degrees, with no factor cos(latitude). Use NaN or a
        mask for what is unknown.
    source, target, length_unit, solar
        As for `convert`.
    solar_errors : str, optional
        The name of a solar parameter set whose published errors to add. It does not choose the
        Sun: the frames and ``solar`` do.

    Returns
    -------
    array
        The covariances in the target frame, NaN (or masked) where they depend on an unknown.

    Examples
    --------
    >>> import numpy as np
    >>> from galframes import GCA, convert_covariance
    >>> star, errors = [60, 20, 1, 3, -4, 30], np.array([0, 0, 0.05, 0, 0, 2])
    >>> result = convert_covariance(
    ...     star, np.diag(errors**2), "icrs", GCA(solar="v4.0"), length_unit="kpc"
    ... )
    >>> np.sqrt(np.diag(result))[3:].round(2)
    array([1.81, 1.2 , 0.83])
    """
    way = route(source, target, solar, length_unit)
    frames, conversion = way.frames, way.conversion
    scaled, (data,) = take(conversion, {"data": data})
    if scaled is not conversion or unit_of(covariance) is not None:
        raise TypeError(
            "with a covariance, both it and data must be plain numbers in the documented units, "
            "not a Quantity or the like"
        )
    covariance = as_numbers(covariance, "covariance")
    size = data.shape[-1]
    try:
        stars = np.broadcast_shapes(data.shape[:-1], covariance.shape[:-2])
    except ValueError:
        stars = None
    if stars is None or covariance.shape[-2:] != (size, size):
        raise ValueError(
            f"covariance must have shape {(*data.shape, size)} to go with data of shape "
            f"{data.shape}, not {covariance.shape}"
        )
    stars = shape_with(stars, *frames)
    way.check(size)
    nudges = solar_nudges(frames, solar_errors, size)
    return masked_like(carry(conversion, nudges, data, covariance, stars), data, covariance)


def carry(
    conversion: Conversion, nudges: list[PhaseMap], data: Array, covariance: Array, stars: Shape
) -> Array:
    """The covariances of checked data, broadcast to the shape ``stars``."""
    size = data.shape[-1]
    result = np.empty((*(stars or (1,)), size, size))
    nudges = [nudge.in_unit(conversion.kpc) for nudge in nudges]
    propagate(conversion, nudges, columns_of(data, stars), spread(covariance, result.shape), result)
    return result.reshape(*stars, size, size)


def solar_nudges(
    frames: Frames, solar_errors: str | Mapping[str, Any] | None, size: int
) -> list[PhaseMap]:
    """The change of the map for one sigma of each measurement of the Sun that affects it."""
    if solar_errors is None:
        return []

    def matters(nudge: PhaseMap) -> bool:
        return any((abs(field) > 0).any() for field in nudge.fields[: 2 if size == 3 else 4])

    errors = registry.errors_of(solar_errors)
    exact = [name for name in MEASURED if name not in errors.sigmas]
    errors.warn_of_exact(name for name in exact if matters(_nudge(frames, {name: MEASURED[name]})))
    return list(filter(matters, (_nudge(frames, shift) for shift in errors.measurements())))


def _nudge(frames: Frames, shift: Shift) -> PhaseMap:
    """There is one Sun, so both frames move with it. Between two that share it nothing changes."""
    more, less = (
        map_between(*(_displaced(frame, shift, step) for frame in frames))
        for step in (_STEP, -_STEP)
    )
    return PhaseMap(*((a - b) / (2 * _STEP) for a, b in zip(more.fields, less.fields, strict=True)))


def _displaced(frame: BaseCoordinateFrame, shift: Shift, sigmas: float) -> BaseCoordinateFrame:
    moved = {
        name: values.displaced(name, getattr(frame, name), sigmas * change)
        for name, change in shift.items()
        if name in frame.frame_attributes
    }
    return frame.replicate_without_data(**moved) if moved else frame
