"""Convert covariances, and add the uncertainty of the Sun."""

from typing import Any

import numpy as np

from .arrays import as_numbers, check_stars, columns_of, masked_like
from .core.blocks import spread
from .core.covariance import propagate
from .core.maps import PhaseMap
from .frames import lookup
from .frames.edges import map_between, shape_with
from .solar import registry, values

# The map is linear in the Sun's velocity and all but linear in its place, so a central
# difference over this fraction of an error is good to about ten digits.
_STEP = 0.01


def convert_covariance(
    data: Any,
    covariance: Any,
    source: Any,
    target: Any,
    *,
    length_unit: Any,
    solar_errors: Any = None,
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
    source, target, length_unit
        As for `convert`.
    solar_errors : str, optional
        The name of a solar parameter set whose published errors to add, as independent. It does
        not choose the Sun: the frames do.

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
    frames = lookup.both(source, target)
    conversion = lookup.conversion(*frames, length_unit)
    data, covariance = check_stars(as_numbers(data, "data")), as_numbers(covariance, "covariance")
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
    nudges = [] if solar_errors is None else _nudges(frames, registry.errors_of(solar_errors))

    result = np.empty((*(stars or (1,)), size, size))
    nudges = [nudge.in_unit(conversion.kpc) for nudge in nudges]
    propagate(conversion, nudges, columns_of(data, stars), spread(covariance, result.shape), result)
    return masked_like(result.reshape(*stars, size, size), data, covariance)


def _nudges(frames: tuple[Any, Any], errors: dict[str, Any]) -> list[PhaseMap]:
    """The change of the map for each solar error.

    There is one Sun, so both frames move with it, and between two that share it nothing changes.
    """
    nudges = []
    for name, error in errors.items():
        for change in _STEP * np.eye(error.size) * error:
            more, less = (
                map_between(*(_displaced(frame, name, sign * change) for frame in frames))
                for sign in (1, -1)
            )
            slopes = [(a - b) / (2 * _STEP) for a, b in zip(more.fields, less.fields, strict=True)]
            if any(slope.any() for slope in slopes):
                nudges.append(PhaseMap(*slopes))
    return nudges


def _displaced(frame: Any, name: str, change: Any) -> Any:
    if name not in frame.frame_attributes:
        return frame
    value = values.displaced(name, getattr(frame, name), change)
    return frame.replicate_without_data(**{name: value})
