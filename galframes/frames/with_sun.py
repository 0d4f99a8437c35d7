"""Frames that hold a solar parameter set, and the rules for which set that is."""

import copy
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CartesianRepresentationAttribute, Galactocentric

from ..core.maps import Array, PhaseMap
from ..solar import geometry, registry, values
from ..solar.values import KMS, NAMES
from .base import Frame
from .columns import CARTESIAN


class FrameWithSun(Frame):
    """A frame whose attributes include the six solar parameters, fixed when it is made."""

    _heliocentric = False

    # An attribute's name is global to the graph, so these must be astropy's own descriptors.
    galcen_coord = Galactocentric.galcen_coord
    galcen_distance = Galactocentric.galcen_distance
    galcen_v_sun = Galactocentric.galcen_v_sun
    z_sun = Galactocentric.z_sun
    roll = Galactocentric.roll
    v_peculiar = CartesianRepresentationAttribute(
        unit=KMS, doc="The Sun's (U, V, W) relative to the local standard of rest."
    )

    # Copies and slices are made without __init__, and fall back on these.
    _unstated: frozenset[str] = frozenset()
    _made_under: values.Parameters | None = None
    _references: dict[str, Any] | None = None

    def __init__(self, *args: Any, solar: Any = None, **kwargs: Any) -> None:
        base = registry.choose(solar)
        stated = {name: kwargs[name] for name in NAMES if name in kwargs}
        new = {k: values.checked(k, v) for k, v in stated.items() if v is not base.parameters[k]}
        parameters = base.parameters | new
        if new:
            values.check_together(parameters)
        super().__init__(*args, **kwargs | parameters)
        if len(stated) < len(NAMES):
            self._references = {k: v for k, v in base.references.items() if k not in stated}
            if solar is None and not self.has_data and not registry.in_block():
                self._unstated, self._made_under = frozenset(NAMES - stated.keys()), base.parameters

    def is_frame_attr_default(self, attrnm: str) -> bool:
        """Whether a coordinate's own value of an attribute should prevail over this frame's.

        For a solar parameter that holds only on an empty frame that took it from the global
        default, and only while that default stands: SkyCoord also rebuilds frames without
        their default attributes, which must not change them.
        """
        if attrnm not in NAMES:
            return super().is_frame_attr_default(attrnm)
        return attrnm in self._unstated and self._made_under is registry.choose(None).parameters

    def _replicate(self, data: Any, copy: bool = False, **kwargs: Any) -> Any:
        # astropy passes on every attribute as a keyword, and keywords would outrank solar=.
        if (solar := kwargs.pop("solar", None)) is not None:
            kwargs = registry.choose(solar).parameters | kwargs
        return super()._replicate(data, copy=copy, **kwargs)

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
        shapes = (getattr(self, name).shape for name in self.frame_attributes if name in _OF_SUN)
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
        """The nearest registered set, what differs from it, and other attributes if not zero."""
        name, differing = registry.nearest(self._parameters)
        summary = {"solar": repr(name)}
        for key in self.frame_attributes:
            value = getattr(self, key)
            if key in differing or (key not in NAMES and value.value.any()):
                summary[key] = values.brief(key, value)
        return summary


_OF_SUN = (*NAMES, "sun_azimuth")


class LSR(FrameWithSun, chart=CARTESIAN):
    """Local standard of rest: `HCA`'s origin and axes, with the Sun's peculiar motion removed.

    The components are ``x, y, z, v_x, v_y, v_z``. Its name on astropy's graph is ``"sim_lsr"``,
    since ``"lsr"`` is astropy's own equatorial frame.

    Parameters
    ----------
    solar, galcen_coord, galcen_distance, galcen_v_sun, z_sun, roll, v_peculiar : optional
        As for `GCA`. Only ``v_peculiar`` affects this frame; the rest travel with it.
    """

    name = "sim_lsr"

    def _steps(self) -> tuple[PhaseMap, ...]:
        whole = geometry.lsr_map(self._parameters)
        return PhaseMap(whole.axes), PhaseMap(boost=whole.boost)
