"""Take users' arrays as they come: their numbers, their masks and their units."""

import sys
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, BaseRepresentationOrDifferential, SkyCoord
from astropy.utils.masked import Masked
from numpy.typing import ArrayLike

from .core.maps import Array

LengthUnit: TypeAlias = str | u.UnitBase
#: An array or a unit of any library. Those are optional, so their types cannot be named.
Foreign: TypeAlias = Any


def is_instance(value: object, module: str, name: str) -> bool:
    """Test for an optional library's class. If the value is one, that is already imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_distribution(value: object) -> bool:
    return is_instance(value, "astropy.uncertainty.core", "Distribution")


def refuse_structured(value: Foreign, name: str) -> None:
    """Refuse whatever has several numbers in each element, since numpy would keep the first.

    It may be an array, a list of arrays, a representation or a coordinate.
    """
    if isinstance(value, SkyCoord | BaseCoordinateFrame):
        refuse_structured(value.data if value.has_data else None, name)
    elif isinstance(value, BaseRepresentationOrDifferential):
        parts = [getattr(value, component) for component in value.components]
        refuse_structured([*parts, *getattr(value, "differentials", {}).values()], name)
    elif isinstance(value, list | tuple):
        if not _row_types(value) <= {float, int, list}:  # numpy finds those in nested lists
            for row in value:
                refuse_structured(row, name)
    elif is_distribution(value):
        raise TypeError(
            f"{name} cannot hold a Distribution; give its samples, which are in its "
            ".distribution, as an ordinary array. Only a SkyCoord's own components may be one"
        )
    elif isinstance(value, np.ndarray | np.void) and value.dtype.names:
        raise TypeError(
            f"{name} must hold real numbers, not {value.dtype}; for named columns use convert_table"
        )


def linear(quantity: u.Quantity) -> u.Quantity:
    """A logarithmic Quantity, such as one in dex(kpc), in its physical unit; any other as it is."""
    if isinstance(quantity.unit, u.FunctionUnitBase):
        return quantity.to(quantity.unit.physical_unit)
    return quantity


def plain(array: ArrayLike) -> Array:
    """The numbers of an array of any kind, as a numpy masked array if it has a mask."""
    if isinstance(array, Masked):
        return np.ma.MaskedArray(np.asarray(array.unmasked), array.mask)
    if not isinstance(array, np.ma.MaskedArray):
        return np.asarray(array)
    if array.baseclass is np.ndarray:
        return array
    return np.ma.MaskedArray(np.asarray(array), array.mask)  # without a unit under the mask


def as_numbers(array: Foreign, name: str) -> Array:
    """View an array-like as a plain or masked numpy array of real numbers, whatever its unit."""
    if type(array) is np.ndarray and array.dtype.kind == "f":  # the usual case needs no more
        return array
    if hasattr(array, "__dask_graph__") and array.__dask_graph__() is not None:
        raise TypeError(
            f"{name} is a Dask-backed {type(array).__name__}, which would be computed whole; only "
            "convert takes Dask arrays, and only convert_table Dask DataFrames"
        )
    if isinstance(array, SkyCoord | BaseCoordinateFrame):
        raise TypeError(f"{name} must be numbers; a coordinate has its own transform_to")
    refuse_structured(array, name)
    try:
        if any(issubclass(kind, np.ma.MaskedArray | Masked) for kind in _row_types(array)):
            array = np.ma.stack([plain(row) for row in array])
        array = plain(array)
        if array.dtype == object:
            refuse_structured(list(array.flat), name)
            if pandas := sys.modules.get("pandas"):  # its NA is no float
                array = array.copy()
                np.asarray(array)[pandas.isna(np.asarray(array))] = np.nan
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers in an array of regular shape: {error}") from None
    refuse_structured(array, name)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def length(unit: LengthUnit) -> u.UnitBase:
    """Check a ``length_unit`` argument."""
    try:
        if isinstance(u.Unit(unit), u.UnitBase) and u.Unit(unit).is_equivalent(u.kpc):
            return u.Unit(unit)
    except (TypeError, ValueError):
        pass
    raise u.UnitConversionError(
        f"length_unit must be a unit of length, such as 'pc' or 'kpc', not {unit!r}"
    )


def scale_of(array: Foreign, name: str, wanted: u.UnitBase) -> float | None:
    """What takes an array from its own unit to a ``wanted`` length or speed; None if it has none.

    Each library converts its own units, since their parsecs differ in the seventh digit.
    """
    if any(issubclass(kind, np.ndarray) and kind is not np.ndarray for kind in _row_types(array)):
        scales = {scale_of(row, name, wanted) for row in array}
        if len(scales) > 1:
            raise TypeError(f"{name} must be plain numbers, or else have one unit throughout")
        return scales.pop()
    array = _under_mask(array)
    if (unit := unit_of(array)) is None:
        return None
    if isinstance(unit, u.FunctionUnitBase):
        raise u.UnitConversionError(
            f"{name} is in the logarithmic unit '{unit}'; pass its .physical"
        )
    usual = "kpc" if wanted.is_equivalent(u.kpc) else "km s**-1"
    try:
        if is_instance(unit, "pynbody.units", "UnitBase"):
            return float(u.Unit(usual).to(wanted, unit.ratio(usual.replace("**", "^"))))
        if not is_instance(unit, "unyt", "Unit"):
            return float(u.Unit(unit).to(wanted))
        if not _is_comoving(array):
            return float(u.Unit(usual).to(wanted, (1.0 * unit).to_value(usual.replace(" ", "*"))))
    except Exception:  # each library has its own
        pass
    raise u.UnitConversionError(
        f"{name} is in {'comoving ' * bool(getattr(array, 'comoving', False))}'{unit}', which "
        f"does not convert to {wanted}; comoving lengths, and units with a or h in them, must "
        "first be made physical, as by pynbody's physical_units()"
    )


def unit_of(array: Foreign) -> Foreign:
    """The unit of an astropy, pynbody, unyt or similar array, or None."""
    array = _under_mask(array)
    if is_instance(array, "xarray", "DataArray"):
        return unit_of(array.data) or array.attrs.get("units")
    if not (isinstance(array, np.ndarray) or hasattr(type(array), "units") or _wraps(array)):
        return None  # a DataFrame may have a column of that name
    unit = getattr(array, "unit", None) or getattr(array, "units", None)
    if isinstance(array, u.Quantity):
        return array.unit
    return None if str(unit) in ("None", "NoUnit()", "dimensionless", "") else unit


def _under_mask(array: Foreign) -> Foreign:
    """numpy's masked array hides the class of what it masks, and with that its unit."""
    return array.data if type(array) is np.ma.MaskedArray else array


def _wraps(array: Foreign) -> bool:
    return is_instance(array, "unyt.dask_array", "unyt_dask_array")


def _is_comoving(array: Foreign) -> bool:
    """swiftsimio has a flag for this, and yt has units such as kpccm/h."""
    symbols = map(str, array.units.expr.free_symbols)
    return getattr(array, "comoving", False) or any(
        s == "h" or s[1:].endswith("cm") for s in symbols
    )


def _row_types(array: Foreign) -> set[type]:
    return set(map(type, array)) if isinstance(array, list | tuple) else set()
