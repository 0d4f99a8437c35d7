"""Warnings for a conversion whose ends do not have the Sun that the user may think they have."""

from collections.abc import Sequence

import numpy as np
from astropy.coordinates import BaseCoordinateFrame, Galactocentric, galactocentric_frame_defaults

from ..core.maps import PhaseMap
from ..messages import argument, in_command
from ..solar import registry, values
from ..solar.registry import SolarLike
from ..solar.values import NAMES, Attributes
from ..solar.which_sun import sun_of
from .lookup import describe
from .routes import map_between


def two_suns(source: BaseCoordinateFrame, target: BaseCoordinateFrame, size: int) -> str | None:
    """The warning, if the ends' Suns differ by oversight, and it matters to ``size`` components."""
    for check in (_fitted_sun_is_lost, _many_suns_are_lost, _one_sun_is_a_default):
        if warning := check(source, target, size):
            return warning
    return None


def _fitted_sun_is_lost(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, size: int
) -> str | None:
    for frame, other in [(source, target), (target, source)]:
        is_fitted = size == 6 and other.name != "box" and _has_fitted_sun(frame)
        if is_fitted and _would_change(other, frame, ["galcen_v_sun"], size):
            return (
                f"the BOX's Sun has a velocity of its own, as from BOX.fit, and that of "
                f"{type(other).__name__} has another, so the galaxy seems to move; give the box "
                "itself as the other frame's Sun, as in solar=box or GCY(solar=box)"
            )
    return None


def _many_suns_are_lost(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, size: int
) -> str | None:
    from_block = [name for name in NAMES if name in _unstated(target)]
    has_many = any(getattr(source, name, np.empty(())).shape for name in from_block)
    if not (has_many and _would_change(target, source, from_block, size)):
        return None
    return (
        "the source has many Suns, and the target the one Sun of the with block that it was "
        f"made in, so their spread is lost; to keep it, write {type(target).__name__}(solar=c) "
        "for a source c, or convert outside the block"
    )


def _one_sun_is_a_default(
    source: BaseCoordinateFrame, target: BaseCoordinateFrame, size: int
) -> str | None:
    for frame, other in [(source, target), (target, source)]:
        defaulted = frame._defaulted() if hasattr(frame, "_defaulted") else _unstated(frame)
        if defaulted and _would_change(frame, other, list(defaulted & set(NAMES)), size):
            advice = f"give {argument('solar')} for one Sun at both ends"
            if not in_command():
                advice += ", or state the Sun of each frame, as in GCA(solar=...)"
                if Galactocentric in (type(source), type(target)):
                    advice += "; solar= reaches astropy's frame only by its name, 'galactocentric'"
            return (
                f"the source has one Sun, {describe(source)}, and the target another, "
                f"{describe(target)}; {advice}"
            )
    return None


def unheeded_solar(given: list[BaseCoordinateFrame], solar: SolarLike) -> str | None:
    """The warning, if ``solar`` leaves an end at astropy's default, or reaches none of them.

    The frames are as the user has ``given`` them, before ``solar`` fills them in.
    """
    wanted = registry.choose(solar).parameters
    for frame in given:
        if not _takes_solar(frame) and _keeps_astropys_sun(frame, wanted):
            name = type(frame).__name__
            instead = "'galactocentric', by its name" if name == "Galactocentric" else "'lsr'"
            return (
                f"{argument('solar')} does not reach astropy's {name}, which keeps astropy's "
                f"default Sun; use {instead}, or give the frame its own parameters"
            )
    if any(map(_takes_solar, given)):
        return None
    suns = [held for frame in given if (held := _parameters_of(frame))]
    if not suns:
        reason = _none_has_a_sun(given)
    elif any(values.differences(held, wanted) for held in suns):
        reason = "the Sun is already stated, by a frame or by a table's record"
    else:
        return None
    return f"{argument('solar')} has no effect, since {reason}"


def unheeded_solar_errors(frames: tuple[BaseCoordinateFrame, ...]) -> str | None:
    """The warning, if a frame has a solar motion that is in no set, or none has a Sun."""
    for frame in filter(has_own_solar_motion, frames):
        return (
            f"{argument('solar_errors')} does not reach astropy's {type(frame).__name__}, whose "
            "solar motion is taken as exact; use 'lsr', which takes the set's"
        )
    if any(name in frame.frame_attributes for frame in frames for name in NAMES):
        return None
    return f"{argument('solar_errors')} has no effect, since {_none_has_a_sun(frames)}"


def _none_has_a_sun(frames: Sequence[BaseCoordinateFrame]) -> str:
    names = " nor ".join(type(frame).__name__ for frame in frames)
    return f"neither {names} takes its Sun from a set"


def has_own_solar_motion(frame: BaseCoordinateFrame) -> bool:
    """Whether it is one of astropy's standards of rest, whose ``v_bary`` is in no set."""
    return "v_bary" in frame.frame_attributes


def _unstated(frame: BaseCoordinateFrame) -> frozenset[str]:
    return getattr(frame, "_unstated", frozenset())


def _has_fitted_sun(frame: BaseCoordinateFrame) -> bool:
    """A box's Sun that moves as in no named set is that galaxy's, and belongs at both ends."""
    return frame.name == "box" and "galcen_v_sun" in registry.nearest(frame._parameters)[1]


def _would_change(
    frame: BaseCoordinateFrame, other: BaseCoordinateFrame, names: list[str], size: int
) -> bool:
    """Whether a frame would be another, if it took these parameters from the ``other``."""
    sun = sun_of(other)
    taken = {
        name: sun[name]
        for name in names
        if name in sun and name in frame.frame_attributes and sun[name] is not getattr(frame, name)
    }
    if not taken:
        return False
    change = map_between(frame.replicate_without_data(), frame.replicate_without_data(**taken))
    return change.differs_from(PhaseMap(), size)


def _parameters_of(frame: BaseCoordinateFrame) -> Attributes:
    held = [name for name in NAMES if name in frame.frame_attributes]
    return {name: values.checked(name, getattr(frame, name)) for name in held}


def _takes_solar(frame: BaseCoordinateFrame) -> bool:
    return not _unstated(frame).isdisjoint(NAMES)


def _keeps_astropys_sun(frame: BaseCoordinateFrame, wanted: Attributes) -> bool:
    if isinstance(frame, Galactocentric):
        held = _parameters_of(frame)
        default = values.checked_set(galactocentric_frame_defaults.get())
        return bool(values.differences(held, wanted)) and not values.differences(held, default)
    if has_own_solar_motion(frame) and frame.is_frame_attr_default("v_bary"):
        held_velocity, velocity = (values.xyz("", v) for v in (frame.v_bary, wanted["v_peculiar"]))
        return not np.array_equal(held_velocity, velocity)
    return False
