"""Convert covariances, and add the uncertainty of the Sun."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core.blocks import broadcast
from ..core.covariance import propagate
from ..core.maps import Array, PhaseMap, Shape
from ..graph.lookup import FrameLike
from ..graph.sun_warnings import unheeded_solar_errors
from ..inputs import LengthUnit, as_numbers, unit_of
from ..messages import warn
from ..solar import registry
from ..solar.errors import MEASURED, Shift
from ..solar.registry import ErrorsLike, SolarLike
from .converter import Converter
from .converter_cache import converter_for
from .in_memory import columns_of, masked_like

# The map is linear in the Sun's velocity and all but linear in its place, so a central
# difference over this fraction of an error is good to about ten digits.
_STEP = 0.01


def convert_covariance(
    data: ArrayLike,
    covariance: ArrayLike,
    source: FrameLike,
    target: FrameLike,
    *,
    length_unit: LengthUnit,
    solar: SolarLike | None = None,
    solar_errors: ErrorsLike | None = None,
) -> Array:
    """Convert the covariances of stars from one frame to another, to first order.

    Parameters
    ----------
    data : array-like, shape (..., 6) or (..., 3)
        The stars, as for `convert`.
    covariance : array-like, shape (..., 6, 6) or (..., 3, 3)
        In the units of the components; it broadcasts against the stars. The error of a longitude
        is that of the plain coordinate, in degrees, with no factor cos(latitude). Use NaN,
        infinity or a mask for a missing value.
    source, target, length_unit, solar
        As for `convert`.
    solar_errors : str, optional
        The name of a solar parameter set whose published errors to add. It does not choose the
        Sun: the frames and ``solar`` do.

    Returns
    -------
    array
        The covariances in the target frame, NaN (or masked) where they depend on a missing value.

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
    converter = converter_for(source, target, length_unit, solar)
    stars = converter._plain_stars(data, "a covariance")
    if unit_of(covariance) is not None:
        raise TypeError(
            "covariance must be plain numbers in the documented units, not a Quantity or the like"
        )
    matrices, size = as_numbers(covariance, "covariance"), stars.shape[-1]
    if matrices.shape[-2:] != (size, size) or not _are_compatible(
        stars.shape[:-1], matrices.shape[:-2]
    ):
        raise ValueError(
            f"covariance must have shape {(*stars.shape, size)} to go with data of shape "
            f"{stars.shape}, not {matrices.shape}"
        )
    converter._warn(size)
    derivatives = solar_derivatives(converter, solar_errors, size)
    return masked_like(propagated(converter, stars, matrices, derivatives), stars, matrices)


def propagated(
    converter: Converter, stars: Array, covariance: Array, derivatives: Sequence[PhaseMap]
) -> Array:
    """The covariances of checked stars in the target frame."""
    size = stars.shape[-1]
    shape = converter._shape_with(np.broadcast_shapes(stars.shape[:-1], covariance.shape[:-2]))
    result = np.empty((*(shape or (1,)), size, size))
    given = broadcast(covariance, result.shape)
    propagate(converter._conversion, derivatives, columns_of(stars, shape), given, result)
    return result.reshape(*shape, size, size)


def solar_derivatives(
    converter: Converter, solar_errors: ErrorsLike | None, size: int
) -> list[PhaseMap]:
    """The change of the map for one sigma of each measurement of the Sun that affects it."""
    if solar_errors is None:
        return []
    errors = registry.errors_of(solar_errors)
    if warning := unheeded_solar_errors(converter._frames):
        warn(warning)
    exact = {k: step for k, step in MEASURED.items() if k not in errors.sigmas}
    errors.warn_of_exact(k for k in exact if _matters(_derivative(converter, {k: exact[k]}), size))
    derivatives = (_derivative(converter, shift) for shift in errors.measurements())
    return [derivative for derivative in derivatives if _matters(derivative, size)]


def _matters(derivative: PhaseMap, size: int) -> bool:
    """Whether it changes any of the first 3 or 6 components."""
    parts = derivative.matrix[..., :size, :], derivative.offset[..., :size]
    return any((abs(part) > 0).any() for part in parts)


def _derivative(converter: Converter, shift: Shift) -> PhaseMap:
    """Between two frames that share the Sun, this is zero."""
    more, less = (
        converter._map_of(converter._with_sun_moved({k: step * v for k, v in shift.items()}))
        for step in (_STEP, -_STEP)
    )
    fields = ((a - b) / (2 * _STEP) for a, b in zip(more.fields, less.fields, strict=True))
    return PhaseMap(*fields).in_unit(converter._conversion.kpc)


def _are_compatible(one: Shape, other: Shape) -> bool:
    """Whether two shapes broadcast against each other."""
    return all(a == b or 1 in (a, b) for a, b in zip(one[::-1], other[::-1], strict=False))
