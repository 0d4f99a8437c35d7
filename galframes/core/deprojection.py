"""Supply missing distances and velocities on the sky, from components known in another frame."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .charts import KMS_PER_KPC_MAS_YR, sky_basis
from .conversion import Conversion
from .indices import DISTANCE, LAT, LON
from .maps import Array

#: A solution is fragile if it magnifies an error in the assumption more than this many times.
FRAGILE = 10
#: A magnification beyond this is a division by zero that rounding has blurred.
_SINGULAR = 1e12


class Assumed(NamedTuple):
    """What is assumed of one component in the target frame, for each star. It may be NaN."""

    value: Array
    #: The inverse of its dispersion. Without one, the components count equally.
    weight: Array | None = None


def fill_distances(conversion: Conversion, stars: Array, axis: int, value: Array) -> Array:
    """Put (3 or 6, ...) stars that have no distance where x, y or z has this value.

    Returns the magnification of each star's solution: 0 if it needed none, and NaN if it has none.
    """
    away = sky_basis(stars[LON], stars[LAT])[2]
    slope = conversion.map.apply(away, offset=False)[axis]
    distance = (value - conversion.map.shift[..., axis]) / slope
    magnification = np.where(distance > 0, _unless_singular(1 / np.abs(np.asarray(slope))), np.nan)
    is_missing = np.isnan(stars[DISTANCE])
    np.copyto(stars[DISTANCE], distance, where=is_missing & ~np.isnan(magnification))
    return np.where(is_missing, magnification, 0)


def fill_velocities(conversion: Conversion, stars: Array, known: Mapping[int, Assumed]) -> Array:
    """Give (6, ...) stars the missing motions that best match the ``known`` velocity components.

    Those are by their place, 3 to 5. Returns the magnifications, as `fill_distances` does.
    """
    is_missing = np.isnan(stars[3:])
    if not known:
        return np.where(is_missing.any(axis=0), np.nan, 0)
    measured = conversion.source.to_cartesian(
        [*stars[:3], *np.where(is_missing, 0, stars[3:])], conversion.kpc
    )
    state = conversion.map.apply(measured)
    predicted = conversion.target.from_cartesian(state, conversion.kpc)

    # [i, j] is the change of known component i for 1 km/s to the east, to the north or away.
    response = np.empty((len(known), *is_missing.shape))
    for j, direction in enumerate(sky_basis(stars[LON], stars[LAT])):
        velocity = conversion.map.apply(direction, offset=False)
        components = conversion.target.from_cartesian([*state[:3], *velocity], conversion.kpc)
        response[:, j] = [components[i] for i in known]

    # Count every component in km/s, since some frames have angular rates.
    per_kms = np.linalg.norm(response, axis=1)
    response /= per_kms[:, None]
    shortfall = np.array([value - predicted[i] for i, (value, _) in known.items()]) / per_kms
    weights = np.ones_like(per_kms)
    for row, (_, weight) in enumerate(known.values()):
        if weight is not None:
            weights[row] = weight * per_kms[row]
    is_usable = ~np.isnan(shortfall + weights)
    shortfall, weights = np.where(is_usable, shortfall, 0), np.where(is_usable, weights, 0)

    weighted = np.where(is_usable[:, None] & is_missing, weights[:, None] * response, 0)
    gain = _pseudo_inverse(weighted, is_missing) * weights
    is_determined = is_usable.sum(axis=0) >= is_missing.sum(axis=0)
    magnification = np.where(is_determined, _unless_singular(_largest_stretch(gain)), np.nan)

    solution = (gain * shortfall).sum(axis=1)
    solution[:2] /= KMS_PER_KPC_MAS_YR * conversion.kpc * stars[DISTANCE]
    np.copyto(stars[3:], solution, where=is_missing & ~np.isnan(magnification))
    return magnification


def _pseudo_inverse(matrices: Array, is_used: NDArray[np.bool_]) -> Array:
    """The (3, k, ...) pseudo-inverses of the used columns of (k, 3, ...) matrices.

    This is Greville's recursion, which adds a column at a time. It is many times faster than a
    call to LAPACK for each star. Columns that are not independent give huge numbers, or NaN.
    """
    inverse = np.zeros_like(matrices.swapaxes(0, 1))
    for j in range(3):
        column = matrices[:, j]
        shares = (inverse[:j] * column).sum(axis=1)
        new_part = column - (matrices[:, :j] * shares).sum(axis=1)
        inverse[j] = np.where(is_used[j], new_part / (new_part * new_part).sum(axis=0), 0)
        inverse[:j] -= shares[:, None] * inverse[j]
    return inverse


def _largest_stretch(matrices: Array) -> Array:
    """The 2-norms of (3, k, ...) matrices, or an upper bound where that is not fragile."""
    norms = np.sqrt((matrices * matrices).sum(axis=(0, 1)))
    # The bound is at most the square root of 3 too large, so it leaves few in doubt.
    in_doubt = (norms > FRAGILE) & (norms <= FRAGILE * np.sqrt(3))
    norms[in_doubt] = np.linalg.norm(matrices[:, :, in_doubt], 2, axis=(0, 1))
    return norms


def _unless_singular(magnification: Array) -> Array:
    return np.where(magnification < _SINGULAR, magnification, np.nan)
