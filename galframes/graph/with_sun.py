"""Frames that hold a solar parameter set."""

import copy
from collections.abc import Mapping, Set
from typing import Any, ClassVar, Self

import astropy.units as u
import numpy as np
from astropy.coordinates import CartesianRepresentationAttribute, Galactocentric

from ..core.maps import Array, PhaseMap
from ..solar import geometry, in_force, registry, values
from ..solar.registry import SolarLike
from ..solar.values import KMS, NAMES
from .base import Frame

_OF_SUN = (*NAMES, "sun_azimuth")


class FrameWithSun(Frame):
    """A frame whose attributes include the six solar parameters, fixed when it is made."""

    _heliocentric = False
    _handed_on: ClassVar[tuple[str, ...]] = _OF_SUN

    # An attribute's name is global to the graph, so these must be astropy's own descriptors.
    galcen_coord = Galactocentric.galcen_coord
    galcen_distance = Galactocentric.galcen_distance
    galcen_v_sun = Galactocentric.galcen_v_sun
    z_sun = Galactocentric.z_sun
    roll = Galactocentric.roll
    v_peculiar = CartesianRepresentationAttribute(
        unit=KMS, doc="The Sun's (U, V, W) relative to the local standard of rest."
    )

    #: The parameters that an empty frame was not given. A frame with data has settled them all.
    _unstated: frozenset[str] = frozenset()
    #: The fingerprint of the default from which it took them, unless a block chose them.
    _default: bytes | None = None
    _references: dict[str, Any] | None = None

    def __init__(self, *args: Any, solar: SolarLike | None = None, **kwargs: Any) -> None:
        if args and isinstance(args[0], str | Mapping):
            example = repr(args[0]) if isinstance(args[0], str) else "..."
            raise TypeError(
                f"a solar set needs its keyword: {type(self).__name__}(solar={example})"
            )
        setting = in_force.current()
        base = setting.choice if solar is None else registry.choose(solar)
        stated = {name: kwargs[name] for name in NAMES if name in kwargs}
        new = {k: values.checked(k, v) for k, v in stated.items() if v is not base.parameters[k]}
        parameters = base.parameters | new
        if new:
            values.check_together(parameters)
        super().__init__(*args, **kwargs | parameters)
        if len(stated) < len(NAMES):
            self._references = {k: v for k, v in base.references.items() if k not in stated}
            if solar is None and not self.has_data:
                self._unstated = frozenset(NAMES - stated.keys())
                self._default = None if setting.in_block else base.fingerprint

    def is_frame_attr_default(self, attrnm: str) -> bool:
        """Whether a coordinate's own value of an attribute should prevail over this frame's.

        A solar parameter gives way if it came from the default, and only while the default has
        those values: SkyCoord rebuilds a frame without its default attributes, which must not
        change them.
        """
        if attrnm not in NAMES:
            return super().is_frame_attr_default(attrnm)
        return attrnm in self._unstated and self._default == registry.choose(None).fingerprint

    def _replicate(self, data: Any, copy: bool = False, **kwargs: Any) -> Self:
        # astropy passes on every attribute as a keyword, and keywords would outrank solar=.
        if (solar := kwargs.pop("solar", None)) is not None:
            kwargs = registry.choose(solar).parameters | kwargs
        return self._as_open(super()._replicate(data, copy=copy, **kwargs), kwargs.keys())

    def _apply(self, *args: Any, **kwargs: Any) -> Self:
        return self._as_open(super()._apply(*args, **kwargs), frozenset())

    def _as_open(self, other: Self, stated: Set[str]) -> Self:
        """Leave unstated in a copy what is unstated here."""
        if self._unstated and not other.has_data:
            other._unstated, other._default = self._unstated - stated, self._default
        return other

    @property
    def _parameters(self) -> values.Parameters:
        return {name: getattr(self, name) for name in NAMES}

    @property
    def frame_attribute_references(self) -> dict[str, Any]:
        """The sources of the solar parameters. One that was overridden has none."""
        references = self._references
        if references is None:
            name = registry.name_of(self._parameters)
            references = registry.choose(name).references if name else {}
        return copy.deepcopy(references)

    def _to_gca(self) -> PhaseMap:
        return geometry.centre_map(self._parameters)

    @property
    def sun_position(self) -> u.Quantity:
        """The Sun's x, y, z in GCA."""
        return self._vector(self._to_gca().shift, u.kpc)

    @property
    def sun_velocity(self) -> u.Quantity:
        """The Sun's v_x, v_y, v_z in GCA."""
        return self._vector(self._to_gca().boost, KMS)

    @property
    def lsr_velocity(self) -> u.Quantity:
        """The v_x, v_y, v_z of the local standard of rest in GCA."""
        lsr_to_gca = geometry.lsr_map(self._parameters).inverse.then(self._to_gca())
        return self._vector(lsr_to_gca.boost, KMS)

    def _vector(self, vector: Array, unit: u.UnitBase) -> u.Quantity:
        shapes = (getattr(self, name).shape for name in _OF_SUN if name in self.frame_attributes)
        return (
            np.moveaxis(np.broadcast_to(vector, (*np.broadcast_shapes(*shapes), 3)), -1, 0) * unit
        )

    def to_galactocentric(self) -> Galactocentric:
        """Return an empty `~astropy.coordinates.Galactocentric` frame with the same Sun.

        astropy's frame has the Sun at negative x, whatever ``sun_azimuth`` is.
        """
        frame = Galactocentric(**{k: getattr(self, k) for k in Galactocentric.frame_attributes})
        references = self.frame_attribute_references
        references.pop("v_peculiar", None)
        frame.frame_attribute_references = references
        return frame

    def _summary(self) -> dict[str, str]:
        """The nearest registered set, what departs from it, and the other attributes that do."""
        name, differing = registry.nearest(self._parameters)
        summary = {"solar": repr(name)}
        if any(map(self.is_frame_attr_default, NAMES)):
            summary["solar"] += " by default"
            differing += set(NAMES) - self._unstated
        summary |= {k: values.brief(k, getattr(self, k)) for k in NAMES if k in differing}
        return summary | self._departures(k for k in self.frame_attributes if k not in NAMES)
