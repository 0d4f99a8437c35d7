"""What all of our frames share."""

from collections.abc import Callable, Iterable
from typing import ClassVar, Self

from astropy.coordinates import (
    BaseCoordinateFrame,
    BaseDifferential,
    BaseRepresentation,
    SkyOffsetFrame,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.coordinates.representation import DIFFERENTIAL_CLASSES, REPRESENTATION_CLASSES

from ..core.charts import Chart
from ..core.steps import StepFunction
from ..solar.read_only import make_read_only
from ..solar.values import brief
from . import sky_offsets
from .attributes import is_default
from .components import CLASSES
from .representations import PARTIAL, RadialOnlyDifferential, padded
from .routes import FRAMES

#: A class of representation or of differential, or its name.
_Class = type | str | None


class Frame(BaseCoordinateFrame):
    """A frame is its steps from ICRS and its chart.

    A subclass that names a chart, as in ``class GCP(Centred, chart=SPHERE)``, gets the matching
    representation, and `install` puts it on the transform graph.
    """

    #: The functions that give the maps from ICRS to this frame, in order: see `core.steps`.
    _steps: tuple[StepFunction, ...]
    #: Whether the origin is the Sun, at rest.
    _heliocentric: ClassVar[bool] = True
    #: Whether the axes turn with time. astropy has no affine edge for that.
    _turns: ClassVar[bool] = False

    def __init_subclass__(cls, chart: Chart | None = None, **kwargs: object) -> None:
        if chart is not None:
            cls.default_representation, cls.default_differential = CLASSES[chart]
        super().__init_subclass__(**kwargs)
        if chart is not None:
            FRAMES[cls.name] = cls
        elif issubclass(cls, SkyOffsetFrame):
            cls.__init__ = sky_offsets.initialise  # type: ignore[method-assign]

    def __init__(self, *args: object, **kwargs: object) -> None:
        if "solar" in kwargs:
            raise TypeError(
                f"{type(self).__name__} does not depend on the solar parameters; give solar= to "
                "the galactocentric frame or LSR at the other end, as in GCA(solar=...)"
            )
        super().__init__(*args, **kwargs)

    def _apply(self, method: str | Callable[..., object], *args: object, **kwargs: object) -> Self:
        # Copies of read-only arrays are writable again. Single values need no copy at all.
        copied = super()._apply(method, *args, **kwargs)
        for name in self.frame_attributes:
            key = f"_{name}"  # where astropy keeps it
            value = vars(self).get(key)
            if getattr(value, "shape", ()):
                make_read_only(vars(copied)[key])
            elif value is not None:
                vars(copied)[key] = value
        return copied

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        for name in self.frame_attributes:
            make_read_only(getattr(self, name))

    def represent_as(
        self, base: _Class, s: _Class = "base", in_frame_units: bool = False
    ) -> BaseRepresentation:
        """Return the data in another representation, as astropy's frames do.

        Components of a velocity that were never given read as NaN, not as zero.
        """
        data = self.data
        velocity = data.differentials.get("s")
        if isinstance(velocity, PARTIAL):
            if _would_invent(data, base, s):
                whole = data.without_differentials().with_differentials({"s": padded(velocity)})
                return self.realize_frame(whole).represent_as(base, s, in_frame_units)
        elif base is type(data) and self._is_ready(data, velocity, s):
            return data
        return super().represent_as(base, s, in_frame_units=in_frame_units)

    def _is_ready(
        self, data: BaseRepresentation, velocity: BaseDifferential | None, s: _Class
    ) -> bool:
        """Whether the data are already as asked for, in which case astropy would still copy."""
        if s != "base" and s is not type(velocity):
            return False
        for part in [data] if velocity is None else [data, velocity]:
            wanted = self.representation_info[type(part)]["units"]
            for name, unit in zip(part.components, wanted, strict=True):
                held = getattr(part, name).unit
                if not (unit is None or held is unit or held == unit):
                    return False
        return True

    def _frame_attrs_repr(self) -> str:
        # Both SkyCoord and the frame print this; astropy has no public hook for it.
        if isinstance(self, SkyOffsetFrame):
            return super()._frame_attrs_repr()
        return ", ".join(f"{name}={text}" for name, text in self._summary().items())

    def _summary(self) -> dict[str, str]:
        """The attributes worth printing: those that depart from their defaults."""
        return self._departures(self.frame_attributes)

    def _departures(self, names: Iterable[str]) -> dict[str, str]:
        return {k: brief(k, getattr(self, k)) for k in names if not is_default(self, k)}


def _would_invent(data: BaseRepresentation, base: _Class, s: _Class) -> bool:
    """Whether astropy would put zeros for what a partial velocity lacks, to answer this request."""
    base, s = REPRESENTATION_CLASSES.get(base, base), DIFFERENTIAL_CLASSES.get(s, s)
    if s is None or s in PARTIAL or s is RadialOnlyDifferential:
        return False
    # With no distance, astropy cannot even hold a whole velocity in the other representations.
    has_distance = isinstance(data, SphericalRepresentation)
    return base is SphericalRepresentation or (
        has_distance and base is not UnitSphericalRepresentation
    )
