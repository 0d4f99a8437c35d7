"""The charts in astropy's terms: their representation classes and their units."""

from typing import Any

import astropy.coordinates as coords
import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ..core.charts import CARTESIAN, CYLINDRICAL, SKY, SPHERE, Chart
from ..solar.values import KMS
from .representations import MAS_YR, GCYDifferential, GCYRepresentation

#: The representation and differential classes that hold each chart.
CLASSES: dict[Chart, tuple[Any, Any]] = {
    CARTESIAN: (coords.CartesianRepresentation, coords.CartesianDifferential),
    CYLINDRICAL: (GCYRepresentation, GCYDifferential),
    SKY: (coords.SphericalRepresentation, coords.SphericalCosLatDifferential),
    SPHERE: (coords.SphericalRepresentation, coords.SphericalDifferential),
}
_UNITS = {"longitude": u.deg, "latitude": u.deg, "rate": MAS_YR, "speed": KMS}


def chart_of(frame: BaseCoordinateFrame) -> Chart:
    """The chart of a frame whose representation is left alone."""
    for chart, (representation, differential) in CLASSES.items():
        if frame.default_representation is representation and (
            frame.default_differential in (differential, None)
        ):
            return chart
    raise ValueError(
        f"{type(frame).__name__} is neither Cartesian nor spherical, as arrays and tables need; "
        "reach it through SkyCoord"
    )


def units_of(chart: Chart, length_unit: u.UnitBase) -> list[u.UnitBase]:
    """The units of a chart's six components."""
    return [_UNITS.get(kind, length_unit) for kind in chart.kinds]
