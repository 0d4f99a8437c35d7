"""Between astropy's representations and the core's plain columns."""

from dataclasses import dataclass
from enum import StrEnum

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseRepresentation
from astropy.utils.masked import Masked

from ..core.charts import CARTESIAN, SKY, SPHERE, Chart
from ..core.indices import DISTANCE
from ..core.maps import Array
from ..inputs import plain
from .components import CLASSES, OWN_CLASSES, units_of
from .representations import (
    PARTIAL,
    SPHERICAL,
    KeptVelocityDifferential,
    RadialOnlyDifferential,
    padded,
)

#: Our own representations, by which a coordinate's chart is known.
_OWN_CHARTS = {classes[0]: chart for chart, classes in OWN_CLASSES.items()}


class Part(StrEnum):
    """What a coordinate may lack."""

    DISTANCE = "distance"
    PROPER_MOTION = "proper motions"
    RADIAL_VELOCITY = "radial velocity"


@dataclass
class Unpacked:
    """A coordinate's data, with stand-ins for the parts that all of its stars lack."""

    chart: Chart
    values: list[Array]
    length_unit: u.UnitBase
    lacks: list[Part]
    masked: bool

    @property
    def kpc(self) -> float:
        """The size of the length unit, or 1 for directions."""
        return 1.0 if Part.DISTANCE in self.lacks else self.length_unit.to(u.kpc)


def unpack(data: BaseRepresentation) -> Unpacked:
    """Read a representation, through Cartesian coordinates only if it is in no chart of ours."""
    velocity, lacks = data.differentials.get("s"), []
    if isinstance(velocity, PARTIAL):
        lacks = [Part.PROPER_MOTION if len(velocity.components) == 1 else Part.RADIAL_VELOCITY]
        velocity = padded(velocity)
    spherical = isinstance(
        data, coords.SphericalRepresentation | coords.UnitSphericalRepresentation
    ) and not isinstance(velocity, KeptVelocityDifferential)
    chart: Chart
    if spherical and (velocity is None or isinstance(velocity, SPHERICAL)):
        chart = SPHERE if isinstance(velocity, coords.SphericalDifferential) else SKY
    elif type(data) in _OWN_CHARTS:
        chart = _OWN_CHARTS[type(data)]
    else:
        chart = CARTESIAN
        if not isinstance(data, coords.CartesianRepresentation):
            representation, differential = CLASSES[chart]
            data = data.represent_as(representation, None if velocity is None else differential)
            velocity = data.differentials.get("s")

    parts = [getattr(data, name) for name in data.components]
    if len(parts) == 2:
        parts.append(np.ones(data.shape) << u.one)
    length_unit = parts[DISTANCE if spherical else 0].unit
    if not length_unit.is_equivalent(u.pc):
        lacks.insert(0, Part.DISTANCE)
    if velocity is not None:
        parts += [getattr(velocity, name) for name in velocity.components]
    units = units_of(chart, length_unit)
    if Part.DISTANCE in lacks and not spherical:
        parts = parts[:3]  # a direction written as a vector has no velocity in km/s
        lacks += [Part.PROPER_MOTION, Part.RADIAL_VELOCITY] if velocity is not None else []
    values = [_in_unit(part, unit) for part, unit in zip(parts, units, strict=False)]
    return Unpacked(chart, values, length_unit, lacks, data.masked)


def _in_unit(part: u.Quantity, unit: u.UnitBase) -> Array:
    values = plain(part)
    if part.unit is unit or part.unit == unit:
        return values
    values = values.astype(float) * part.unit.to(unit)
    if isinstance(part, coords.Latitude):
        values = np.clip(values, -90, 90)  # pi / 2 in float32 lies past the pole
    return values


def pack(values: Array, chart: Chart, like: Unpacked) -> BaseRepresentation:
    """Build the representation of converted ``values``, without what ``like`` lacked."""
    parts = [
        u.Quantity(values[i, ...], unit, copy=False)
        for i, unit in enumerate(units_of(chart, like.length_unit)[: len(values)])
    ]
    if like.masked:
        parts = [Masked(part, np.isnan(part.value)) for part in parts]
    position, velocity = parts[:3], parts[3:]
    representation, differential = CLASSES[chart]
    if Part.DISTANCE in like.lacks:
        representation, position = coords.UnitSphericalRepresentation, position[:2]
    if Part.PROPER_MOTION in like.lacks:
        differential, velocity = RadialOnlyDifferential, velocity[2:]
    elif Part.RADIAL_VELOCITY in like.lacks and _are_usable(values[DISTANCE]):
        # astropy reads these two classes by way of the distance. Where one is unusable that
        # would lose the proper motions, so the radial velocities stay, as NaN.
        differential = (
            coords.UnitSphericalCosLatDifferential
            if chart == SKY
            else coords.UnitSphericalDifferential
        )
        velocity = velocity[:2]
    differentials = {"s": differential(*velocity, copy=False)} if velocity else None
    return representation(*position, differentials=differentials, copy=False)


def _are_usable(distances: Array) -> bool:
    return bool((np.isfinite(distances) & (distances > 0)).all())
