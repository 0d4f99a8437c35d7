"""Set up the way between two frames, and keep the last few, so that a loop of calls is cheap."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import astropy.units as u
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    Galactic,
    Galactocentric,
    frame_transform_graph,
)

from ..config import conf
from ..core.conversion import Conversion
from ..graph.components import chart_of
from ..graph.edges import doubt_between, is_ours, map_between, require_velocity
from ..graph.foreign import wrap_angle
from ..graph.lookup import FrameLike, Frames, both, describe
from ..inputs import LengthUnit, length
from ..messages import warn
from ..solar import registry
from ..solar.registry import SolarLike
from ..solar.values import NAMES
from ..solar.which_sun import carried_by, settle

_MOST_KEPT = 64
_kept: dict[Hashable, tuple["Route", object]] = {}


@dataclass(frozen=True, eq=False)
class Route:
    """Two settled frames, and the core's conversion between them."""

    frames: Frames
    conversion: Conversion
    _doubts: dict[int, str] = field(default_factory=dict)

    @classmethod
    def between(cls, frames: Frames, length_unit: LengthUnit) -> "Route":
        source, target = frames
        kpc, chart = length(length_unit).to(u.kpc), chart_of(target)
        phase_map = map_between(source, target).in_unit(kpc)
        wrap = wrap_angle(target) if "latitude" in chart.kinds and not is_ours(target) else 360
        return cls(frames, Conversion(chart_of(source), phase_map, chart, kpc, conf.engine, wrap))

    def check(self, size: int) -> None:
        """Refuse or warn of what is amiss with the frames, for 3 or 6 components."""
        if size not in self._doubts:
            doubt = ""
            if size == 6:
                require_velocity(self.conversion.map)
                doubt = doubt_between(*self.frames)
            self._doubts[size] = doubt or _two_suns(*self.frames, size)
        if self._doubts[size]:
            warn(self._doubts[size])


def _two_suns(source: BaseCoordinateFrame, target: BaseCoordinateFrame, size: int) -> str:
    """A warning, if it matters to ``size`` components that one end has the default Sun."""
    for frame, other in [(source, target), (target, source)]:
        sun = {name: value for name, value in carried_by(other).items() if name in NAMES}
        # Galactocentric's default never gives way in SkyCoord, and so does not here.
        alike = settle(frame, carried=sun) if is_ours(frame) else settle(frame, recorded=sun)
        if alike is not frame and map_between(frame, alike).alters(size):
            has_astropys = Galactocentric in (type(source), type(target))
            return (
                f"the source has one Sun, {describe(source)}, and the target another, "
                f"{describe(target)}; give solar= (--solar) for one Sun at both ends, or state "
                "the Sun of each frame, as in GCA(solar=...)"
                + "; solar= reaches astropy's frame only by its name, 'galactocentric'"
                * has_astropys
            )
    return ""


def route(
    source: FrameLike, target: FrameLike, solar: SolarLike | None, length_unit: LengthUnit
) -> Route:
    """The route that a call's arguments ask for.

    One is kept under its arguments and all else that went into it, so it cannot go stale.
    """
    arguments = source, target, solar, length_unit
    tokens, state = tuple(map(_token, arguments)), _state()
    if kept := _kept.get((tokens, state)):
        return kept[0]
    found = Route.between(both(source, target, solar), length_unit)
    # Made by name, Galactocentric takes its Sun from a state of astropy's own.
    is_astropys = any(
        isinstance(given, str | type) and isinstance(frame, Galactocentric)
        for given, frame in zip(arguments, found.frames, strict=False)
    )
    is_small = found.conversion.map.is_uniform
    if None not in tokens and is_small and not is_astropys and state == _state():
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        _kept[tokens, state] = found, arguments  # held, so that no other object gets their ids
    return found


def _token(argument: object) -> Hashable:
    """What stands for an argument in a key, or None if it could change or be large."""
    if argument is None or isinstance(argument, str | type):
        return (argument,)
    if isinstance(argument, BaseCoordinateFrame) and not (argument.has_data or argument.shape):
        return id(argument), argument.representation_type, argument.differential_type
    return id(argument) if isinstance(argument, u.UnitBase) else None


def _state() -> Hashable:
    # astropy makes its paths anew whenever the graph changes.
    return registry.version(), conf.engine, frame_transform_graph.get_transform(ICRS, Galactic)
