"""A frame's components: its chart, and their names, units and representation classes."""

import astropy.coordinates as coords
import astropy.units as u
from astropy.coordinates import (
    BaseCoordinateFrame,
    BaseDifferential,
    BaseRepresentation,
    RepresentationMapping,
)

from ..core import charts
from ..core.charts import Chart
from ..solar.values import KMS
from . import polar_representations as polar
from .representations import MAS_YR

_Classes = dict[Chart, tuple[type[BaseRepresentation], type[BaseDifferential]]]

#: The representation and differential classes that hold each chart: ours, and then all.
OWN_CLASSES: _Classes = {
    charts.CYLINDRICAL: (polar.GCYRepresentation, polar.GCYDifferential),
    charts.CYLINDRICAL_ABOUT_ZERO: (polar.GCTRepresentation, polar.GCTDifferential),
    charts.PHYSICS_SPHERICAL: (polar.GCSRepresentation, polar.GCSDifferential),
}
CLASSES: _Classes = {
    charts.CARTESIAN: (coords.CartesianRepresentation, coords.CartesianDifferential),
    charts.SKY: (coords.SphericalRepresentation, coords.SphericalCosLatDifferential),
    charts.SPHERE: (coords.SphericalRepresentation, coords.SphericalDifferential),
} | OWN_CLASSES
_UNITS = {"longitude": u.deg, "latitude": u.deg, "colatitude": u.deg, "rate": MAS_YR, "speed": KMS}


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


def component_names(chart: Chart, names: str) -> dict[type, list[RepresentationMapping]]:
    """A ``frame_specific_representation_info`` that gives one of our own charts these six names."""
    representation, differential = OWN_CLASSES[chart]
    positions = zip(representation.attr_classes, names.split()[:3], strict=True)
    velocities = zip(differential.attr_classes, names.split()[3:], strict=True)
    return {
        # astropy reserves each name here, in all frames. r and z need neither a name nor a unit.
        representation: [
            RepresentationMapping(*pair) for pair in positions if pair[0] not in ("r", "z")
        ],
        differential: [RepresentationMapping(old, new, KMS) for old, new in velocities],
    }
