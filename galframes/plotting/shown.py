"""Turn a coordinate, a table or an array into the numbers that a quick look shows."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    SkyCoord,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.table import Table

from ..arrays.convert import convert
from ..core.conversion import BadStar
from ..core.maps import Array
from ..frames.galactocentric import GCA, GCT
from ..graph import lookup, packing
from ..graph.lookup import FrameLike
from ..graph.other_frames import NotLinear
from ..graph.routes import is_heliocentric
from ..graph.sun_warnings import two_suns, unheeded_solar
from ..inputs import Foreign, LengthUnit, is_distribution, is_instance, length, unit_of
from ..messages import warn
from ..solar.registry import SolarLike
from ..solar.which_sun import Coordinate, carried_by, fill_in
from ..tables.convert_table import in_memory
from ..tables.skycoord_from_table import skycoord_from_table
from .even_sample import MOST, even_index, take


@dataclass(frozen=True)
class Shown:
    """The stars to draw, one in each row, in kpc, km/s and degrees. A missing value is NaN."""

    positions: Array  # x, y, z in GCA
    directions: Array  # l, b
    velocities: Array  # v_R, v_T
    #: The GCA frame, which holds the Sun.
    sun: GCA
    #: The number of all the stars, of which these may be a sample.
    count: int

    @classmethod
    def of(cls, icrs: Array, sun: GCA, count: int) -> Self:
        """From the three or six ICRS components of each star, with its distance in kpc."""
        stars = np.full((len(icrs), 6), np.nan)
        stars[:, : icrs.shape[1]] = np.where(np.isfinite(icrs), icrs, np.nan)
        positions, directions, velocities = (
            convert(stars, "icrs", frame, length_unit="kpc")[:, components]
            for frame, components in [(sun, [0, 1, 2]), ("hgp", [0, 1]), (GCT(solar=sun), [3, 4])]
        )
        directions[stars[:, 2] == 0] = np.nan  # the Sun has no place on the sky
        return cls(positions, directions, velocities, sun, count)

    @cached_property
    def sun_position(self) -> Array:
        """The Sun's x, y, z. Of many Suns, this and `sun_velocity` are the first one's."""
        return self._of_the_sun(self.sun)[:3]

    @cached_property
    def sun_velocity(self) -> Array:
        """The Sun's v_R, v_T."""
        return self._of_the_sun(GCT(solar=self.sun))[3:5]

    @staticmethod
    def _of_the_sun(frame: BaseCoordinateFrame) -> Array:
        return convert(np.zeros(6), "hca", frame, length_unit="kpc").reshape(-1, 6)[0]


def from_coordinate(
    coord: Coordinate, solar: SolarLike | None = None, target: FrameLike = "gca"
) -> Shown:
    """``target`` is a GCA frame, which may state some of its attributes."""
    _refuse_distributions(coord)
    coord = SkyCoord(coord, copy=False)
    sample = coord.reshape(1) if coord.isscalar else coord[even_index(coord.shape)]
    sun = fill_in(lookup.find(target), solar=solar, carried=carried_by(sample))
    icrs = _in_icrs(sample.frame)
    _warn_of_two_suns(sample.frame, sun, size=icrs.shape[1])
    return Shown.of(icrs, sun, coord.size)


def from_table(table: Foreign, source: FrameLike | None, **options: Any) -> Shown:
    def read(rows: Foreign) -> SkyCoord:
        return skycoord_from_table(rows, source=source, **options)

    if is_instance(table, "dask.dataframe", "DataFrame"):
        count = len(table)
        share = min(1, MOST / max(count, 1))
        coord = read((table if share == 1 else table.sample(frac=share, random_state=0)).compute())
    elif (count := len(table := in_memory(table))) <= MOST:
        coord = read(table)
    else:
        (rows,) = even_index((count,))
        try:
            coord = read(table[rows] if isinstance(table, Table) else table.iloc[rows])
        except ValueError:
            # A refusal must give the table's own row numbers. And a frame that has an attribute
            # for each row needs all the rows.
            coord = read(table)
    shown = from_coordinate(coord, options.get("solar"))
    if isinstance(source, BaseCoordinateFrame) and not source.shape:
        _warn_of_two_suns(source, shown.sun, size=6 if coord.data.differentials else 3)
    return replace(shown, count=count)


def from_array(
    data: Foreign,
    source: FrameLike,
    *,
    length_unit: LengthUnit | None = None,
    velocities: Foreign = None,
    solar: SolarLike | None = None,
    workers: int | None = None,
) -> Shown:
    if length_unit is None and unit_of(data) is None:
        raise TypeError("the array has no unit, so give length_unit=, such as 'kpc'")
    unit = length("kpc" if length_unit is None else length_unit)
    frame, sun = lookup.both(source, "gca", solar)

    def to_icrs(data: Foreign, velocities: Foreign) -> Array:
        icrs = convert(
            data, frame, "icrs", length_unit=unit, velocities=velocities, workers=workers
        )
        return np.ma.filled(icrs.compute() if hasattr(icrs, "compute") else icrs, np.nan)

    data, velocities = _with_known_shape(data), _with_known_shape(velocities)
    if _can_be_sampled(data, velocities) and not (frame.shape or sun.shape):
        shape = data.shape[:-1]
        index = even_index(shape)
        try:
            icrs = to_icrs(
                take(data, index), None if velocities is None else take(velocities, index)
            )
        except BadStar as bad:
            star = tuple(int(axis[bad.star[0]]) for axis in index)
            raise BadStar(bad.problem, star, bad.component) from None
    else:
        icrs = np.atleast_2d(to_icrs(data, velocities))
        shape = np.broadcast_shapes(icrs.shape[:-1], sun.shape)
        index = even_index(shape)
        icrs = np.broadcast_to(icrs, (*shape, icrs.shape[-1]))[index]
    if solar is not None and (warning := unheeded_solar([lookup.find(source), GCA()], solar)):
        warn(warning)
    else:
        _warn_of_two_suns(frame, sun, size=icrs.shape[1])
    if sun.shape:
        sun = sun._apply(np.broadcast_to, shape, subok=True)[index]
    icrs[:, 2] *= unit.to(u.kpc)
    return Shown.of(icrs, sun, math.prod(shape))


def _refuse_distributions(coord: Coordinate) -> None:
    parts = [coord.data, *coord.data.differentials.values()]
    if any(is_distribution(getattr(part, name)) for part in parts for name in part.components):
        raise TypeError(
            "quicklook cannot draw a Distribution; make the coordinate from its pdf_median(), or "
            "from its samples, which are in its attribute distribution"
        )


def _in_icrs(frame: BaseCoordinateFrame) -> Array:
    """The three or six ICRS components of a row of stars. Part of a velocity is left out."""
    lacks = packing.unpack(frame.data).lacks
    data = frame.data.without_differentials() if lacks else frame.data
    with np.errstate(divide="ignore", invalid="ignore"):
        icrs = frame.realize_frame(data).transform_to(ICRS()).data
        differential = SphericalCosLatDifferential if icrs.differentials else None
        stars = _numbers(icrs.represent_as(SphericalRepresentation, differential))
    if packing.Part.DISTANCE in lacks:
        stars[:, 2] = np.nan
    # astropy's transformations lose the direction of a star whose distance is missing.
    if isinstance(data, SphericalRepresentation) and np.isnan(stars[:, 0]).any():
        with suppress(NotLinear):
            if is_heliocentric(frame.replicate_without_data()):
                directions = UnitSphericalRepresentation(data.lon, data.lat)
                stars[:, :2] = _in_icrs(frame.realize_frame(directions))[:, :2]
    return stars


def _numbers(data: SphericalRepresentation) -> Array:
    unpacked = packing.unpack(data)
    stars = np.stack([np.ma.filled(v.astype(float), np.nan) for v in unpacked.values], axis=-1)
    stars[:, 2] *= unpacked.kpc
    return stars


def _warn_of_two_suns(source: BaseCoordinateFrame, sun: GCA, size: int) -> None:
    if warning := two_suns(source, sun, size):
        warn(warning)


def _with_known_shape(array: Foreign) -> Foreign:
    """A Dask array that was filtered has to count its rows."""
    if is_instance(array, "dask.array", "Array") and np.isnan(array.size):
        return array.copy().compute_chunk_sizes()
    return array


def _can_be_sampled(data: Foreign, velocities: Foreign) -> bool:
    """Whether there are very many stars, in arrays of one shape. `convert` refuses other shapes."""
    shape = getattr(data, "shape", ())
    if velocities is not None and getattr(velocities, "shape", ()) != shape:
        return False
    is_labelled = any(hasattr(array, "loc") for array in (data, velocities))
    return shape[-1:] in [(3,), (6,)] and math.prod(shape[:-1]) > MOST and not is_labelled
