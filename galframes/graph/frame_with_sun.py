"""The base class of frames that hold a solar parameter set."""

import copy
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Self

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseRepresentation, CartesianRepresentationAttribute, Galactocentric

from ..core.maps import Array, PhaseMap
from ..core.steps import StepFunction, composed, maps_between
from ..messages import warn
from ..solar import current_set, geometry, registry, values
from ..solar.registry import SolarLike
from ..solar.values import KMS, NAMES, SUN_ATTRIBUTES
from ..solar.which_sun import gives_way, sun_of
from .base import Frame
from .routes import numbers_of, steps_with


class FrameWithSun(Frame):
    """A frame whose attributes include the six solar parameters, fixed when it is made."""

    _heliocentric = False
    _steps_to_gca: tuple[StepFunction, ...] = (geometry.centre_map,)

    # An attribute's name is global to the graph, so these must be astropy's own descriptors.
    galcen_coord = Galactocentric.galcen_coord
    galcen_distance = Galactocentric.galcen_distance
    galcen_v_sun = Galactocentric.galcen_v_sun
    z_sun = Galactocentric.z_sun
    roll = Galactocentric.roll
    v_peculiar = CartesianRepresentationAttribute(
        unit=KMS, doc="The Sun's (U, V, W) relative to the local standard of rest."
    )

    # Users' pickles hold the names below.
    #: The parameters that an empty frame was not given. A frame with data has fixed them all.
    _unstated: frozenset[str] = frozenset()
    #: Those that were not given with a frame's data, and so were assumed.
    _assumed: frozenset[str] = frozenset()
    #: The fingerprint of the default from which it took them, unless a block chose them.
    _default: bytes | None = None
    #: Whether that was the default of the process which pickled it, and is not this one's.
    _default_is_from_elsewhere = False
    _references: dict[str, values.Reference] | None = None

    def __init__(self, *args: object, solar: SolarLike | None = None, **kwargs: object) -> None:
        if args and isinstance(args[0], str | Mapping):
            example = repr(args[0]) if isinstance(args[0], str) else "..."
            raise TypeError(
                f"a solar set needs its keyword: {type(self).__name__}(solar={example})"
            )
        setting = current_set.current()
        chosen = setting.choice if solar is None else registry.choose(solar)
        is_default = solar is None and not setting.in_block
        objects_sun = sun_of(kwargs.get("object_coord")) if is_default else {}
        offered = {
            name: value
            for name, value in (chosen.attributes | objects_sun).items()
            if name in self.frame_attributes
        }
        attributes = offered | kwargs
        unchecked = [name for name in NAMES if attributes[name] is not chosen.parameters[name]]
        if unchecked:
            attributes |= {name: values.checked(name, attributes[name]) for name in unchecked}
            values.check_together(attributes)
        super().__init__(*args, **attributes)

        if unstated := frozenset(offered.keys() - kwargs.keys()):
            if not objects_sun:
                self._references = {k: v for k, v in chosen.references.items() if k not in kwargs}
            if solar is None:
                is_default = is_default and not objects_sun
                self._leave_unstated(unstated, chosen.fingerprint if is_default else None)

    def _leave_unstated(self, names: frozenset[str], default: bytes | None) -> None:
        self._default = default
        if self.has_data:
            self._assumed = names
        else:
            self._unstated = names

    def _has_current_default(self) -> bool:
        return self._default == current_set.current().choice.fingerprint

    def is_frame_attr_default(self, attrnm: str) -> bool:
        """Whether a coordinate's own value of an attribute should prevail over this frame's.

        A solar parameter gives way if it came from the default, and only while the default has
        those values: SkyCoord rebuilds a frame without its default attributes, which must not
        change them.
        """
        if attrnm in self._unstated:
            return self._has_current_default()
        return super().is_frame_attr_default(attrnm)

    def _defaulted(self) -> frozenset[str]:
        """The parameters that nobody chose, be the frame empty or not."""
        if self._default_is_from_elsewhere or self._has_current_default():
            return self._unstated | self._assumed
        return frozenset()

    def _replicate(
        self, data: BaseRepresentation | None, copy: bool = False, **kwargs: object
    ) -> Self:
        # astropy passes on every attribute as a keyword, and keywords would outrank solar=.
        if (solar := kwargs.pop("solar", None)) is not None:
            offered = registry.choose(solar).attributes
            kwargs = {k: v for k, v in offered.items() if k in self.frame_attributes} | kwargs
        return self._copied_to(super()._replicate(data, copy=copy, **kwargs), kwargs.keys())

    def _apply(self, method: str | Callable[..., object], *args: object, **kwargs: object) -> Self:
        return self._copied_to(super()._apply(method, *args, **kwargs), frozenset())

    def _copied_to(self, other: Self, stated: Set[str]) -> Self:
        """Leave unstated in a copy what is unstated here."""
        names = self._unstated
        if other.has_data:
            names = names | self._assumed
        if names:
            other._leave_unstated(names - stated, self._default)
            other._default_is_from_elsewhere = self._default_is_from_elsewhere
        return other

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_gave_way": bool(self._defaulted())}

    def __setstate__(self, state: dict[str, object]) -> None:
        gave_way = state.pop("_gave_way", state.get("_default") is not None)
        super().__setstate__(state)
        if gave_way and not self._has_current_default():
            self._default_is_from_elsewhere = True

    @property
    def _parameters(self) -> values.Parameters:
        return {name: getattr(self, name) for name in NAMES}

    @property
    def frame_attribute_references(self) -> dict[str, values.Reference]:
        """The papers behind each solar parameter. A parameter that you overrode has none.

        Examples
        --------
        >>> from galframes import GCA
        >>> GCA().frame_attribute_references["galcen_distance"]
        'https://ui.adsabs.harvard.edu/abs/2017MNRAS.465...76M'
        """
        references = self._references
        if references is None:
            name = registry.name_of(self._parameters)
            references = registry.choose(name).references if name else {}
        return copy.deepcopy(references)

    def _to_gca(self, steps_to_source: Sequence[StepFunction] = ()) -> PhaseMap:
        """The map to GCA with this frame's Sun, from ICRS or from the end of these steps."""
        numbers = numbers_of(self, self.frame_attributes.keys() & SUN_ATTRIBUTES)
        source, gca = (steps_with(each, numbers) for each in (steps_to_source, self._steps_to_gca))
        return composed(maps_between(source, gca))

    @property
    def sun_position(self) -> u.Quantity:
        """The Sun's x, y, z in GCA.

        Examples
        --------
        >>> from galframes import GCA
        >>> print(GCA().sun_position)
        [8.2   0.    0.014] kpc
        """
        return self._vector(self._to_gca().shift, u.kpc)

    @property
    def sun_velocity(self) -> u.Quantity:
        """The Sun's v_x, v_y, v_z in GCA.

        Examples
        --------
        >>> from galframes import GCA
        >>> print(GCA(solar="v4.0").sun_velocity)
        [ -12.9  -245.6     7.78] km / s
        """
        return self._vector(self._to_gca().boost, KMS)

    @property
    def lsr_velocity(self) -> u.Quantity:
        """The v_x, v_y, v_z of the local standard of rest in GCA.

        Examples
        --------
        >>> from galframes import GCA
        >>> print(GCA().lsr_velocity[1].round(1))
        -232.8 km / s
        """
        return self._vector(self._to_gca(geometry.LSR_STEPS).boost, KMS)

    def _vector(self, vector: Array, unit: u.UnitBase) -> u.Quantity:
        shapes = [getattr(self, k).shape for k in SUN_ATTRIBUTES if k in self.frame_attributes]
        vectors = np.broadcast_to(vector, (*np.broadcast_shapes(*shapes), 3))
        return np.moveaxis(vectors, -1, 0) * unit

    def to_galactocentric(self) -> Galactocentric:
        """Return an empty `~astropy.coordinates.Galactocentric` frame with the same Sun.

        astropy's frame has the Sun at negative x, whatever ``sun_azimuth`` is.

        Examples
        --------
        >>> from galframes import GCA
        >>> print(GCA(solar="pre-v4.0").to_galactocentric().galcen_distance)
        8.3 kpc
        """
        frame = Galactocentric(**{k: getattr(self, k) for k in Galactocentric.frame_attributes})
        references = self.frame_attribute_references
        references.pop("v_peculiar", None)
        frame.frame_attribute_references = references
        warn_if_beyond_astropy(frame)
        return frame

    def _summary(self) -> dict[str, str]:
        """The nearest registered set, what departs from it, and the other attributes that do."""
        defaulted = [key for key in NAMES if gives_way(self, key)]
        name, differing = registry.nearest(self._parameters, defaulted or NAMES)
        summary = {"solar": repr(name)}
        if defaulted:
            summary["solar"] += " by default"
            differing += set(NAMES) - self._unstated
        summary |= {k: values.brief(k, getattr(self, k)) for k in NAMES if k in differing}
        return summary | self._departures(k for k in self.frame_attributes if k not in NAMES)


def warn_if_beyond_astropy(frame: object) -> None:
    """astropy takes an array of distances for the components of a vector."""
    if isinstance(frame, Galactocentric) and frame.galcen_distance.shape:
        warn(
            "astropy's own transformations of Galactocentric fail, or go wrong, if galcen_distance "
            "is an array; for its axes with many Suns, use GCA with sun_azimuth=180 * u.deg"
        )
