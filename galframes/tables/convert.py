"""Add converted columns to an astropy table, a pandas DataFrame or a Dask DataFrame."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Column, MaskedColumn, Table

from ..core.maps import Array
from ..graph.lookup import FrameLike
from ..inputs import LengthUnit, is_instance
from ..messages import warn
from ..solar.registry import SolarLike
from . import record
from .header import Header, Rows
from .plan import Missing, Plan
from .tally import Tally


def convert_table(
    table: Any,
    target: FrameLike,
    *,
    source: FrameLike | None = None,
    columns: Mapping[str, Any] | None = None,
    length_unit: LengthUnit | None = None,
    errors: bool = False,
    solar: SolarLike | None = None,
    solar_errors: str | Mapping[str, Any] | None = None,
    missing: Missing = (),
) -> Any:
    """Return a table with the stars' coordinates in another frame added to it.

    Parameters
    ----------
    table : `~astropy.table.Table`, `~astropy.table.QTable`, or pandas or Dask DataFrame
        The column names of galframes, Gaia, VizieR, SIMBAD and HYG are recognised, in any letter
        case, and so are UCDs and declared frames. A Dask DataFrame is converted lazily.
    target : frame or str
        As for `convert`.
    source : frame or str, optional
        The frame of the columns to read. Bare ``x, y, z`` need it.
    columns : dict, optional
        Column names by component, such as ``{"distance": "dist50"}``. Keys may also be
        ``"parallax"``, ``"distmod"`` or ``"v_lsrk"``, or end in ``"_error"``. None for a name says
        that the table has no such column.
    length_unit : str or `~astropy.units.Unit`, optional
        The unit of input lengths that have none, and of the output, which is otherwise in pc.
    errors : bool, optional
        Whether to carry errors and correlations along. The error of a longitude is measured
        along the sky, times cos(latitude), as Gaia's ``ra_error`` is.
    solar : str, dict or frame, optional
        The solar parameter set of each end that does not state its own. Columns that galframes
        wrote keep the Sun that is recorded for them.
    solar_errors : str, optional
        The name of a set whose errors to add to the table's own. It implies ``errors``.
    missing : list of numbers or words, optional
        What stands for a gap in the columns that are read, such as ``[999, 99.99]``. Values like
        -9999 are taken for gaps anyway, with a warning, unless ``"nan"`` is in the list.

    Returns
    -------
    table
        A new one of the same kind, with columns such as ``gca_x``. They are masked, or NaN in a
        DataFrame, wherever they depend on a gap. The metadata records the frame.

    Examples
    --------
    >>> from astropy.table import Table
    >>> from galframes import convert_table
    >>> stars = Table({"ra": [60.0, 10.0], "dec": [20.0, 5.0], "parallax": [1.0, -0.2]})
    >>> print(convert_table(stars, "gca")["gca_x"].round(1).tolist())
    [9102.8, None]
    """
    make_plan = partial(
        Plan,
        target=target,
        source=source,
        columns=columns,
        length_unit=length_unit,
        errors=errors,
        solar=solar,
        solar_errors=solar_errors,
        missing=missing,
    )
    if isinstance(table, Table):
        plan = make_plan(Header.of(table))
        return add_columns(table.copy(), plan, _run(table, plan))
    if is_instance(table, "pandas", "DataFrame"):
        return _extend(table, make_plan(Header.of(table)), table.attrs.get("units", {}))
    if is_instance(table, "dask.dataframe", "DataFrame"):
        import dask.dataframe as dd

        empty = dd.utils.make_meta(table)
        plan = make_plan(Header.of(empty))
        if plan.is_per_row:
            raise ValueError("for a Dask DataFrame, a frame's parameters must be scalars")
        extend = partial(_extend, plan=plan, labels=empty.attrs.get("units", {}))
        return table.map_partitions(extend, meta=extend(empty))
    raise TypeError(
        "table must be an astropy Table, or a pandas or Dask DataFrame, "
        f"not a {type(table).__name__}"
    )


def _run(table: Rows, plan: Plan) -> dict[str, Array]:
    tally = Tally()
    columns = plan.run(table, tally)
    for doubt in plan.doubts(tally):
        warn(doubt)
    return columns


def add_columns(table: Table, plan: Plan, columns: Mapping[str, Array]) -> Table:
    """Add a plan's results and its record to an astropy table, in place."""
    # VOTable keeps no table metadata, so the first new column holds the record too.
    about = {"description": plan.own_record, "meta": plan.mark}
    for name, values in columns.items():
        gaps, unit = np.isnan(values), None if plan.units[name] == u.one else plan.units[name]
        kind = partial(MaskedColumn, mask=gaps, fill_value=np.nan) if gaps.any() else Column
        table.add_column(kind(values, name=name, unit=unit, **about), copy=False)
        about = {}
    table.meta[record.KEY] = plan.record
    return table


def _extend(frame: Any, plan: Plan, labels: dict[Any, Any]) -> Any:
    import pandas as pd

    added = pd.DataFrame(_run(frame, plan), index=frame.index)
    result = pd.concat([frame, added], axis=1)
    units = labels | {name: str(unit) for name, unit in plan.units.items()}
    result.attrs = frame.attrs | {"units": units, record.KEY: plan.record}
    return result
