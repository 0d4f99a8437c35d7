"""Read the stars of a table into a SkyCoord."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord

from ..core.charts import SKY
from ..core.indices import DISTANCE, PM_LON, RADIAL_VELOCITY
from ..core.maps import Array
from ..frames.galactocentric import GCA
from ..graph import packing
from ..graph.frame_with_sun import warn_if_beyond_astropy
from ..graph.lookup import FrameLike
from ..graph.packing import Part
from ..inputs import LengthUnit, is_instance
from ..solar.registry import SolarLike
from ..solar.which_sun import fill_in, sun_of
from .convert_table import all_rows, in_memory, plan_for
from .header.table_types import Rows
from .meaning.request import Missing
from .plan import Plan

_PARTS = {
    DISTANCE: Part.DISTANCE,
    PM_LON: Part.PROPER_MOTION,
    RADIAL_VELOCITY: Part.RADIAL_VELOCITY,
}


def skycoord_from_table(
    table: Rows | np.ndarray,
    target: FrameLike = "icrs",
    *,
    source: FrameLike | None = None,
    columns: Mapping[str, Hashable] | None = None,
    length_unit: LengthUnit | None = None,
    solar: SolarLike | None = None,
    missing: Missing = (),
) -> SkyCoord:
    """Return the stars of a table as a SkyCoord, for astropy, galpy, gala or `deproject`.

    Parameters
    ----------
    table : `~astropy.table.Table`, pandas DataFrame or record array
        It is read as by `convert_table`. It needs no columns of errors.
    target : frame or str, optional
        The frame of the result, as for `convert`. The default is ICRS.
    source, columns, length_unit, solar, missing
        As for `convert_table`.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        It has one star for each row. A value is NaN if it depends on a missing value. If the
        table has no column for the distance, the proper motions or the radial velocity, then the
        result leaves out the components that would need that column.

    See Also
    --------
    sample_table : Random samples of each star, drawn from its errors.

    Examples
    --------
    The second star has no radial velocity, and the third has no usable parallax:

    >>> from astropy.table import Table
    >>> from galframes import skycoord_from_table
    >>> gaia = Table.read('''
    ... ra,dec,parallax,pmra,pmdec,radial_velocity
    ... 60.0,20.0,1.0,3.0,-4.0,30.0
    ... 53.2,23.7,25.0,162.2,-39.5,
    ... 84.8,-69.1,-0.2,1.1,0.7,260.0
    ... ''', format="ascii.csv")
    >>> stars = skycoord_from_table(gaia)
    >>> print(stars.distance.round(1))
    [1000.   40.   nan] pc
    >>> print(stars.radial_velocity.round(1))
    [ 30.  nan 260.] km / s
    """
    if is_instance(table, "dask.dataframe", "DataFrame"):
        raise TypeError("a SkyCoord is held in memory, so pass table.compute()")
    table = in_memory(table)
    plan = plan_for(
        table,
        target=target,
        source=source,
        columns=columns,
        length_unit=length_unit,
        solar=solar,
        missing=missing,
        adds_columns=False,
    )
    components = all_rows(plan, plan.components, table)
    return as_skycoord(components.T, plan)


def as_skycoord(components: Array, plan: Plan) -> SkyCoord:
    """A SkyCoord of (3 or 6, ...) components in the plan's target frame.

    If that frame has no Sun, the SkyCoord carries it for later transformations.
    """

    def for_the_stars(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
        return plan.sampler.for_draws(frame) if plan.sampler else frame

    written = plan.outputs.components
    lacks = [part for i, part in _PARTS.items() if i < len(components) and i not in written]
    chart, unit = plan.outputs.conversion.target, plan.outputs.length_unit
    like = packing.Unpacked(SKY, [], unit, lacks, masked=False)
    frame = for_the_stars(plan.outputs.target)
    warn_if_beyond_astropy(frame)
    coord = SkyCoord(frame.realize_frame(packing.pack(components, chart, like)), copy=False)

    meaning, request = plan.meaning, plan.meaning.request
    is_sun_named = request.solar is not None or request.has_solar_errors
    if is_sun_named or meaning.earlier_sun or sun_of(meaning.frame):
        carried = {**meaning.earlier_sun, **meaning.carried, **sun_of(plan.outputs.target)}
        sun = for_the_stars(fill_in(GCA(), solar=request.solar, carried=carried))
        for name in sun.frame_attributes.keys() - frame.frame_attributes.keys():
            setattr(coord, name, getattr(sun, name))
    return coord
