"""Add converted columns to an astropy table, a DataFrame or a record array."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import astropy.units as u
import numpy as np
from astropy.table import MaskedColumn, Row, Table

from ..graph.lookup import FrameLike
from ..inputs import LengthUnit, is_instance
from ..messages import warn
from ..solar.registry import ErrorsLike, Seed, SolarLike
from ..solar.which_sun import Coordinate
from .cells.counts import Counts
from .header import record
from .header.table_header import Header
from .header.table_types import Rows
from .meaning.request import Missing
from .plan import Plan
from .questions import OpenQuestions

if TYPE_CHECKING:
    import dask.dataframe
    from pandas import DataFrame

_Result = TypeVar("_Result")
#: How to make a table of another type, by a method that the type has.
_WAYS_IN = {
    "to_table": "table.to_table()",
    "to_pandas": "table.to_pandas()",
    "collect": "table.collect().to_pandas()",
    "to_frame": "table.to_frame().T",
    "fileinfo": "astropy.table.Table.read(table)",
    "keys": "astropy.table.Table(dict(table))",
}


def convert_table(
    table: Rows | np.ndarray | dask.dataframe.DataFrame,
    target: FrameLike,
    *,
    source: FrameLike | None = None,
    columns: Mapping[str, Hashable] | None = None,
    length_unit: LengthUnit | None = None,
    errors: bool = False,
    solar: SolarLike | None = None,
    solar_errors: ErrorsLike | None = None,
    missing: Missing = (),
    rest: str | Coordinate | None = None,
    samples: int | None = None,
    rng: Seed = None,
) -> Rows | dask.dataframe.DataFrame:
    """Return a copy of a table, with new columns for the stars' coordinates in another frame.

    Parameters
    ----------
    table : `~astropy.table.Table`, pandas or Dask DataFrame, or record array
        The column names of galframes, Gaia, VizieR, SIMBAD and HYG are recognised, in any letter
        case. So are UCDs and declared frames. :doc:`/tables` has the rules. A Dask DataFrame is
        converted lazily.
    target : frame or str
        The frame to convert to, as for `convert`.
    source : frame or str, optional
        The frame that the table's columns are in. Plain ``x, y, z`` always need it.
    columns : dict, optional
        The column for each component, such as ``{"distance": "dist50"}``. Give None as the name
        to say that the table has no such column. A key may also be ``"parallax"``, ``"distmod"``,
        ``"v_lsrk"``, or a proper motion along other axes than the positions. The key of an error
        ends in ``"_error"``, in ``"_minus"`` and ``"_plus"``, or in ``"_lower"`` and ``"_upper"``.
    length_unit : str or `~astropy.units.Unit`, optional
        The unit of the new lengths, and of any length in the table that has no unit. Without it,
        the new lengths are in pc.
    errors : bool, optional
        Whether to add linear errors and correlations. The error of a longitude is measured along
        the sky, as Gaia's ``ra_error`` is. That is, it is multiplied by cos(latitude).
    solar : str, dict or frame, optional
        The solar parameters for each frame that does not state its own. Columns that galframes
        wrote earlier keep the Sun that is recorded for them.
    solar_errors : str, optional
        The name of a solar set, whose errors are added to those of the table. This implies
        ``errors=True``.
    missing : list of numbers or words, optional
        The values that mean "missing" in the columns that are read, such as ``[999, 99.99]``.
        Numbers like -9999 are taken as missing in any case, with a warning, unless the list has
        the word ``"nan"``. If it has the word ``"invalid"``, every bad cell is taken as missing.
    rest : {"gsr", "lsr", "lsrk", "lsrd"} or coordinate, optional
        Remove the Sun's motion relative to this rest frame, as `remove_solar_motion` does. The
        target must be a rotation of ICRS. The new columns are named like ``hgp_gsr_pm_b``.
    samples : int, optional
        Draw this many samples of each star from its errors, as `sample_table` does. The 16th,
        50th and 84th percentiles of each component are added, in columns such as ``gca_x_p16``.
    rng : int or `numpy.random.Generator`, optional
        A seed for the samples, or anything else that `numpy.random.default_rng` takes.

    Returns
    -------
    table
        A new table of the same kind, with columns such as ``gca_x``. A record array gives a
        Table. A result that depends on a missing value is masked, or is NaN in a DataFrame. The
        table's metadata records the frame.

    Raises
    ------
    ValueError
        If the table is not understood. The message lists every open question, one to a line.

    See Also
    --------
    skycoord_from_table : The same stars as a SkyCoord.

    Examples
    --------
    The second star has a negative parallax, so its position is masked:

    >>> from astropy.table import Table
    >>> from galframes import convert_table
    >>> stars = Table({"ra": [60.0, 10.0], "dec": [20.0, 5.0], "parallax": [1.0, -0.2]})
    >>> print(convert_table(stars, "gca")["gca_x"].round(1).tolist())
    [9102.8, None]
    """
    options = {
        "target": target,
        "source": source,
        "columns": columns,
        "length_unit": length_unit,
        "errors": errors,
        "solar": solar,
        "solar_errors": solar_errors,
        "missing": missing,
        "rest": rest,
        "samples": samples,
        "rng": rng,
    }
    if is_instance(table, "dask.dataframe", "DataFrame"):
        return _extend_lazily(table, options)
    rows = in_memory(table)
    plan = plan_for(rows, **options)
    if isinstance(rows, Table):
        return plan.add_columns(rows.copy(), all_rows(plan, plan.run, rows))
    return _extend(rows, plan, rows.attrs.get("units", {}))


def in_memory(table: object) -> Rows:
    """An astropy table or a pandas DataFrame. Other types are refused."""
    if isinstance(table, np.ndarray):
        return _from_records(table)
    if not (isinstance(table, Table) or is_instance(table, "pandas", "DataFrame")):
        raise TypeError(_wrong_type(table))
    return table


def plan_for(table: Rows, **options: Any) -> Plan:
    """The plan for a table. A refusal tells of its bad cells too."""
    try:
        return Plan(Header.of(table), **options)
    except OpenQuestions as refusal:
        refusal.count_cells(table, counts := Counts())
        raise refusal.with_cells(counts) from None


def _extend_lazily(
    table: dask.dataframe.DataFrame, options: Mapping[str, Any]
) -> dask.dataframe.DataFrame:
    import dask.dataframe as dd

    empty = dd.utils.make_meta(table)
    plan = Plan(Header.of(empty), **options)
    if plan.is_per_row:
        raise ValueError("for a Dask DataFrame, a frame's parameters must be scalars")
    extend = partial(_extend, plan=plan, labels=empty.attrs.get("units", {}))
    return table.map_partitions(extend, meta=extend(empty))


def _from_records(records: np.ndarray) -> Table:
    """A table of a record array, with the units and the nulls that one from FITS declares."""
    if not records.dtype.names or records.ndim != 1:
        raise TypeError(_wrong_type(records))
    table = Table(records)
    for column in records.columns if is_instance(records, "astropy.io.fits", "FITS_rec") else []:  # type: ignore[attr-defined]
        if isinstance(column.null, int):
            is_null = np.asarray(records)[column.name] == column.null
            table[column.name] = MaskedColumn(table[column.name], mask=is_null)
        if column.unit:
            table[column.name].unit = u.Unit(column.unit, parse_strict="silent")
    return table


def _wrong_type(table: object) -> str:
    kind = type(table)
    name = f"{kind.__module__.partition('.')[0]}.{kind.__name__}".removeprefix("builtins.")
    way = next((line for method, line in _WAYS_IN.items() if hasattr(kind, method)), "")
    if isinstance(table, str | PathLike):
        way = "galframes.read_table(table)"
    elif isinstance(table, Row):
        way = "astropy.table.Table(table)"
    elif not way:
        has_names = isinstance(table, list) and table and isinstance(table[0], Mapping)
        way = f"astropy.table.Table(rows=table{'' if has_names else ', names=[...]'})"
    return (
        "table must be an astropy Table, a pandas or Dask DataFrame, or a record array of one "
        f"dimension, not a {name}; pass {way}"
    )


def all_rows(plan: Plan, step: Callable[[Rows, Counts], _Result], table: Rows) -> _Result:
    """Give a whole table to one of the plan's steps, and warn of what its rows show."""
    result = step(table, counts := Counts())
    for warning in plan.warnings(counts):
        warn(warning)
    return result


def _extend(
    frame: DataFrame,
    plan: Plan,
    labels: dict[Hashable, str],
    partition_info: Mapping[str, int] | None = None,
) -> DataFrame:
    """Dask gives ``partition_info`` to any function that has an argument of that name."""
    import pandas as pd

    partition = partition_info["number"] if partition_info else None
    columns = all_rows(plan, partial(plan.run, partition=partition), frame)
    result = pd.concat([frame, pd.DataFrame(columns, index=frame.index)], axis=1)
    whole_record = record.dumps(plan.meaning.header.entries | plan.record_with(columns))
    units = labels | {name: str(unit) for name, unit in plan.outputs.units.items()}
    result.attrs = frame.attrs | {"units": units, record.KEY: whole_record}
    return result
