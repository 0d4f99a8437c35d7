"""Between astropy's representations and the core's plain columns."""

from dataclasses import dataclass
from enum import StrEnum

import astropy.coordinates as coords
import astropy.units as u
import numpy as np
from astropy.coordinates import BaseRepresentation
from astropy.utils.masked import Masked

from ..core.blocks import broadcast
from ..core.charts import CARTESIAN, SKY, SPHERE, Chart, Spherical
from ..core.indices import DISTANCE
from ..core.maps import Array, Shape
from ..inputs import is_distribution, linear, plain, refuse_structured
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
    #: How many samples its Distributions have, if it has any. They run along a last axis of
    #: ``values``, which has length 1 for a component that is not a Distribution.
    samples: int = 0
    #: Whether only its velocity has samples. A result's position is then an ordinary Quantity.
    has_one_position: bool = False

    def with_samples(self, stars: Shape) -> Shape:
        """The shape to convert in. Samples come first, so that frames' attributes broadcast."""
        return (self.samples, *stars) if self.samples else stars

    def columns(self, shape: Shape) -> list[Array]:
        """The values, broadcast to a shape from `with_samples`."""
        if not self.samples:
            return [broadcast(column, shape) for column in self.values]
        samples_last = (*shape[1:], self.samples)
        return [np.moveaxis(broadcast(column, samples_last), -1, 0) for column in self.values]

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

    parts = [linear(getattr(data, name)) for name in data.components]
    if len(parts) == 2:
        parts.append(np.ones(data.shape) << u.one)
    length_unit = parts[DISTANCE if spherical else 0].unit
    if not length_unit.is_equivalent(u.pc):
        lacks.insert(0, Part.DISTANCE)
    if velocity is not None:
        parts += [linear(getattr(velocity, name)) for name in velocity.components]
    units = units_of(chart, length_unit)
    if Part.DISTANCE in lacks and not spherical:
        parts = parts[:3]  # a direction written as a vector has no velocity in km/s
        lacks += [Part.PROPER_MOTION, Part.RADIAL_VELOCITY] if velocity is not None else []
    has_one_position = not any(map(is_distribution, parts[:3]))
    if samples := _count_of_samples(parts):
        parts = [part.distribution if is_distribution(part) else part[..., None] for part in parts]
    refuse_structured(parts, "a coordinate")
    values = [_in_unit(part, unit) for part, unit in zip(parts, units, strict=False)]
    return Unpacked(chart, values, length_unit, lacks, data.masked, samples, has_one_position)


def _count_of_samples(parts: list[u.Quantity]) -> int:
    counts = {part.n_samples for part in parts if is_distribution(part)}
    if len(counts) > 1:
        raise ValueError(
            f"a coordinate's Distributions must have one number of samples, not {sorted(counts)}"
        )
    return counts.pop() if counts else 0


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
    if like.samples:
        values = np.ascontiguousarray(np.moveaxis(values, 1, -1))
    parts = [
        u.Quantity(values[i, ...], unit, copy=False)
        for i, unit in enumerate(units_of(chart, like.length_unit)[: len(values)])
    ]
    if like.samples:  # astropy has no masked Distribution, so what is missing stays NaN
        parts = _as_distributions(parts, chart, like.has_one_position)
    elif like.masked:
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


def _as_distributions(
    parts: list[u.Quantity], chart: Chart, has_one_position: bool
) -> list[u.Quantity]:
    """Components whose last axis holds samples."""
    from astropy.uncertainty import Distribution

    if has_one_position:
        return [*(part[..., 0] for part in parts[:3]), *map(Distribution, parts[3:])]
    parts = list(map(Distribution, parts))
    if isinstance(chart, Spherical) and parts[DISTANCE].unit.is_equivalent(u.pc):
        # astropy's test for a negative distance fails on the Distribution of a single star.
        parts[DISTANCE] = coords.Distance(parts[DISTANCE], allow_negative=True, copy=False)
    return parts


def _are_usable(distances: Array) -> bool:
    return bool((np.isfinite(distances) & (distances > 0)).all())
