"""Convert plain arrays, in memory or through Dask."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..core.maps import Array
from ..graph.lookup import FrameLike
from ..inputs import LengthUnit
from ..solar.registry import SolarLike
from .converter_cache import converter_for


def convert(
    data: ArrayLike,
    source: FrameLike,
    target: FrameLike,
    *,
    length_unit: LengthUnit,
    velocities: ArrayLike | None = None,
    solar: SolarLike | None = None,
    out: Array | None = None,
    workers: int | None = None,
) -> Array:
    """Convert an array of stars from one frame to another.

    Parameters
    ----------
    data : array-like, shape (..., 6) or (..., 3)
        One star in each row, in the order of the source's components. Three columns are positions.
        Angles are in degrees, velocities in km/s and angular rates in mas/yr. A NaN or a masked
        value spoils only the results that depend on it. A Dask array is converted lazily.
    source, target : frame or str
        Frames, or their names in upper or lower case. They may be those of galframes, or any other
        linear frame on astropy's graph. ``"lsr"`` means `LSR`. If you give the target no value for
        an attribute, it takes the source's, as in `~astropy.coordinates.SkyCoord.transform_to`.
    length_unit : str or `~astropy.units.Unit`
        The unit of lengths, both in and out.
    velocities : array-like, shape (..., 3), optional
        The last three components, if ``data`` holds positions; the result then has all six. In a
        Cartesian frame, either may have an astropy, pynbody or unyt unit, which is obeyed.
    solar : str, dict or frame, optional
        The solar parameter set for each frame that was not given its own. If it has no effect on
        either frame, you get a warning.
    out : `numpy.ndarray`, optional
        Where to put the result. It may be ``data``. If the input is refused it is untouched.
    workers : int, optional
        The number of threads, which does not affect the result. By default large arrays use up
        to four, and each Dask chunk one.

    Returns
    -------
    array
        ``out``, or else a new float64 array: masked if ``data`` is, and lazy if ``data`` is.

    See Also
    --------
    Converter : The same as an object, which pickles, has a Jacobian, and runs under JAX.

    Examples
    --------
    >>> from galframes import convert
    >>> convert([60, 20, 1, 3, -4, 30], "icrs", "gca", length_unit="kpc").round(2).tolist()
    [9.1, -0.13, -0.4, 17.97, -225.35, -7.88]
    """
    converter = converter_for(source, target, length_unit, solar)
    return converter._convert(data, velocities, out, workers, warns=True)
