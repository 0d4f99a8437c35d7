"""Draw a table's stars from their errors, into a SkyCoord."""

from collections.abc import Hashable, Mapping

import numpy as np
from astropy.coordinates import SkyCoord

from ..arrays.sampling import count_of_draws, require_memory
from ..graph.lookup import FrameLike
from ..inputs import LengthUnit, is_instance
from ..messages import warn
from ..solar.registry import ErrorsLike, Seed, SolarLike
from .cells.counts import Counts
from .convert_table import in_memory, plan_for
from .header.table_types import Rows
from .meaning.request import Missing
from .skycoord_from_table import as_skycoord

#: astropy copies the draws as it makes a coordinate of them, and again as it reads them.
_COPIES = 2


def sample_table(
    table: "Rows | np.ndarray",
    target: FrameLike,
    size: int,
    *,
    rng: Seed = None,
    source: FrameLike | None = None,
    columns: Mapping[str, Hashable] | None = None,
    length_unit: LengthUnit | None = None,
    solar: SolarLike | None = None,
    solar_errors: ErrorsLike | None = None,
    missing: Missing = (),
) -> SkyCoord:
    """Draw each star of a table from its errors, and convert the draws to another frame.

    The draws are made in what was measured, such as the parallax, with the table's correlations.
    :ref:`sampling` has the rules.

    Parameters
    ----------
    table : `~astropy.table.Table`, pandas DataFrame or record array
        It is read as by `convert_table`, and must have columns of errors.
    target : frame or str
        As for `convert`.
    size : int
        The number of draws for each star.
    rng : int or `numpy.random.Generator`, optional
        A seed, or whatever else `numpy.random.default_rng` takes.
    source, columns, length_unit, solar, missing
        As for `convert_table`.
    solar_errors : str, optional
        The name of a set from whose errors to draw the Sun as well. Draw k of every star then has
        the same Sun, and the result holds those Suns. This does not choose the Sun itself.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        Of shape (rows, size), with NaN for what depends on an unknown value or error, or on a
        draw that has no positive distance.

    See Also
    --------
    convert_table : With ``samples=``, percentiles of the same draws, for a table of any length.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from galframes import sample_table
    >>> stars = Table({"ra": [60.0], "dec": [20.0], "parallax": [1.0], "parallax_error": [0.05]})
    >>> draws = sample_table(stars, "gcy", 10_000, length_unit="kpc", rng=1)
    >>> print(draws.R.mean().round(1), draws.R.std().round(2))
    9.1 kpc 0.05 kpc
    """
    size = count_of_draws("size", size)
    advice = "convert_table with samples= gives their percentiles without holding them"
    if is_instance(table, "dask.dataframe", "DataFrame"):
        raise TypeError(
            f"the draws of a Dask DataFrame may not fit in memory; {advice}, or pass "
            "table.compute()"
        )
    table = in_memory(table)
    require_memory(_COPIES * len(table) * size, f"{size} draws of {len(table)} stars", advice)
    plan = plan_for(
        table,
        target=target,
        source=source,
        columns=columns,
        length_unit=length_unit,
        solar=solar,
        solar_errors=solar_errors,
        missing=missing,
        samples=size,
        rng=rng,
        adds_columns=False,
    )
    counts = Counts()
    draws = plan.draws(table, counts)
    for warning in plan.warnings(counts):
        warn(warning)
    return as_skycoord(draws, plan, solar, is_sun_named=not (solar is solar_errors is None))
