"""The map between any two linear frames: by their steps, or else as astropy's graph has it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from astropy.coordinates import ICRS, BaseCoordinateFrame, ConvertError, Galactocentric
from astropy.time import Time

from ..core.maps import PhaseMap
from ..core.steps import Numbers, Step, StepFunction, attributes_of, composed, maps_between
from ..messages import in_command
from ..solar import values
from ..solar.geometry import centre_map, half_turn
from .attributes import object_numbers
from .other_frames import read_map, tidied

#: Our frames and ICRS, by graph name.
FRAMES: dict[str, type[BaseCoordinateFrame]] = {"icrs": ICRS}


class LacksInput(ConvertError, AttributeError):
    """A transformation needs something that it was not given.

    ``c.oca`` is a transformation, so ``hasattr`` and ``inspect.getmembers`` meet this error too.
    """


def is_ours(frame: BaseCoordinateFrame) -> bool:
    """Whether a frame is one of galframes' own, or ICRS."""
    return FRAMES.get(frame.name) is type(frame)


@dataclass(frozen=True)
class Route:
    """The way from one frame back to ICRS, and on to another."""

    source: list[Step]
    target: list[Step]
    #: The map to ICRS from a source that has no steps, and from ICRS to such a target.
    first: tuple[PhaseMap, ...] = ()
    last: tuple[PhaseMap, ...] = ()
    #: Whether both ends are our own frames, whose zeros are exact.
    is_exact: bool = True

    def given(self, changes: Numbers) -> "Route":
        """The route with other numbers for some attributes, at each end that has them."""
        source = [step.given(changes) for step in self.source]
        target = [step.given(changes) for step in self.target]
        return Route(source, target, self.first, self.last, self.is_exact)

    def as_one_map(self) -> PhaseMap:
        maps = [*self.first, *maps_between(self.source, self.target), *self.last]
        whole = composed(maps)
        if not whole.is_foreign:
            return whole if self.is_exact else tidied(whole)
        # A NaN cannot be seen once it is among JAX's values.
        return next((replace(whole, boost=each.boost) for each in maps if each.lacks_boost), whole)


def route_between(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> Route:
    if has_steps(source) and has_steps(target):
        return Route(
            steps_of(source), steps_of(target), is_exact=is_ours(source) and is_ours(target)
        )
    if has_steps(source):
        return Route(steps_of(source), [], last=(read_map(ICRS(), target),), is_exact=False)
    if has_steps(target):
        return Route([], steps_of(target), first=(read_map(source, ICRS()),), is_exact=False)
    for frame in (source, target):  # so that a refusal names the right one
        read_map(frame, ICRS())
    return Route([], [], first=(read_map(source, target),), is_exact=False)


def map_between(source: BaseCoordinateFrame, target: BaseCoordinateFrame) -> PhaseMap:
    """The map from one frame's Cartesian state to another's."""
    return route_between(source, target).as_one_map()


def has_steps(frame: BaseCoordinateFrame) -> bool:
    return is_ours(frame) or type(frame) is Galactocentric


def steps_of(frame: BaseCoordinateFrame) -> list[Step]:
    """The steps from ICRS to a frame of ours, or to Galactocentric."""
    return steps_with(step_functions(frame), numbers_of(frame))


def step_functions(frame: BaseCoordinateFrame) -> Sequence[StepFunction]:
    if type(frame) is Galactocentric:  # astropy's own transformations go wrong with arrays of Suns
        return centre_map, half_turn
    return () if type(frame) is ICRS else frame._steps


def steps_with(functions: Sequence[StepFunction], numbers: Numbers) -> list[Step]:
    return [Step(each, {name: numbers[name] for name in attributes_of(each)}) for each in functions]


def numbers_of(frame: BaseCoordinateFrame, names: Iterable[str] | None = None) -> Numbers:
    """A frame's attributes as its steps take them."""
    numbers: dict[str, object] = {}
    for name in frame.frame_attributes if names is None else names:
        value = getattr(frame, name)
        if type(frame) is Galactocentric:
            value = values.checked(name, value)
        if name == "object_coord":
            _require_object(frame)
            numbers[name] = object_numbers(value)
        else:
            numbers[name] = value if isinstance(value, str | Time) else values.numbers(name, value)
    return numbers


def _require_object(frame: BaseCoordinateFrame) -> None:
    if frame.object_coord is None:
        name = type(frame).__name__
        how = "--object-coord" if in_command() else f"{name}(object_coord=SkyCoord(...))"
        raise LacksInput(f"{name} needs object_coord, the coordinate at its centre: {how}")


def is_heliocentric(frame: BaseCoordinateFrame) -> bool:
    """Whether a frame, or the class of one of ours, takes directions that have no distance."""
    if isinstance(frame, type) or is_ours(frame):
        return getattr(frame, "_heliocentric", True)
    return not map_between(frame, ICRS()).moves_origin


def is_seen_from_the_sun(frame: BaseCoordinateFrame) -> bool:
    """Whether a frame differs from ICRS by a rotation alone, as those of observations do."""
    return is_heliocentric(frame) and map_between(frame, ICRS()).is_rotation
