"""Draw a table's stars from their errors, into a SkyCoord."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import numpy as np
from astropy.coordinates import SkyCoord

from ..arrays.sampling import count_of_draws, require_memory
from ..graph.lookup import FrameLike
from ..inputs import LengthUnit, is_instance
from ..solar.registry import ErrorsLike, Seed, SolarLike
from .convert_table import all_rows, in_memory, plan_for
from .header.table_types import Rows
from .meaning.request import Missing
from .skycoord_from_table import as_skycoord

#: astropy copies the draws as it makes a coordinate of them, and again as it reads them.
_COPIES = 2


def sample_table(
    table: Rows | np.ndarray,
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
    """Return random samples of each star of a table, drawn from its errors, as a SkyCoord.

    The samples are drawn in what was measured, such as the parallax, with the table's
    correlations. They are then converted to the target frame. :ref:`sampling` has the rules.

    Parameters
    ----------
    table : `~astropy.table.Table`, pandas DataFrame or record array
        It is read as by `convert_table`, and it must have columns of errors.
    target : frame or str
        The frame of the result, as for `convert`.
    size : int
        The number of samples for each star.
    rng : int or `numpy.random.Generator`, optional
        A seed, or anything else that `numpy.random.default_rng` takes.
    source, columns, length_unit, solar, missing
        As for `convert_table`.
    solar_errors : str, optional
        The name of a solar set, from whose errors the Sun is sampled too. Sample k of every star
        then has the same Sun, and the result holds those Suns. This gives only the errors: the
        Sun itself is chosen by ``solar`` or by the frames.

    Returns
    -------
    `~astropy.coordinates.SkyCoord`
        Its shape is (rows, size). A value is NaN if it depends on a missing value, on a missing
        error, or on a sample that has no positive distance.

    See Also
    --------
    convert_table : With ``samples=``, the percentiles of these samples, for a table of any length.
    skycoord_from_table : The stars as they were measured.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from galframes import sample_table
    >>> stars = Table({"ra": [60.0], "dec": [20.0], "parallax": [1.0], "parallax_error": [0.05]})
    >>> samples = sample_table(stars, "gcy", 10_000, length_unit="kpc", rng=1)
    >>> print(samples.R.mean().round(1), samples.R.std().round(2))
    9.1 kpc 0.05 kpc
    """
    size = count_of_draws("size", size)
    advice = "convert_table with samples= gives their percentiles without holding them"
    if is_instance(table, "dask.dataframe", "DataFrame"):
        raise TypeError(
            f"the samples of a Dask DataFrame may not fit in memory; {advice}, or pass "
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
    draws = all_rows(plan, plan.draws, table)
    return as_skycoord(draws, plan)
