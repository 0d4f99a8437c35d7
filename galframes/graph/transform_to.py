"""Have every ``transform_to`` follow the rule for which Sun applies.

astropy rebuilds a target from its attributes before any edge sees it, and an edge cannot then tell
a Sun that was stated from a default. There is no hook before that, so the methods themselves are
wrapped: ours, SkyCoord's, and that of Galactocentric, the one frame of astropy's that has a Sun.
Unless one end is a frame of ours, they go straight on to astropy's own.

In the commonest case, SkyCoord's wrapper also builds the result itself. astropy would format every
attribute as text and copy all the data, which takes as long as the transformation.
"""

from collections.abc import Callable
from functools import wraps

from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    Galactocentric,
    SkyCoord,
    UnitSphericalRepresentation,
    frame_transform_graph,
)

from ..messages import warn
from ..solar.values import SUN_ATTRIBUTES
from ..solar.which_sun import (
    Coordinate,
    carried_by,
    fill_in,
    gives_way,
    own_attributes,
    skycoord_carrying,
)
from .base import Frame
from .representations import PARTIAL
from .routes import is_ours
from .sun_warnings import two_suns
from .transformations import transformed_data

_Method = Callable[..., Coordinate]

#: What even a bare frame hands on. For other attributes, astropy's custom is that it does not.
_FROM_BARE_FRAMES = (*SUN_ATTRIBUTES, "object_coord", "object_pa", "object_inclination")


def _target_for(coord: Coordinate, target: object) -> object:
    """The target, with what it takes from the coordinate."""
    source = coord.frame if isinstance(coord, SkyCoord) else coord
    frame = _as_frame(target, isinstance(source, Frame))
    if frame is None or not source.has_data:
        return target
    if type(frame) is ICRS:
        return frame
    if isinstance(frame, Frame) and not frame.has_data:
        offered = frame.frame_attributes if isinstance(coord, SkyCoord) else _FROM_BARE_FRAMES
        wanted = [
            name for name in frame.frame_attributes if name in offered and gives_way(frame, name)
        ]
        target = frame = fill_in(frame, carried=carried_by(coord, wanted))
    size = 6 if source.data.differentials else 3
    if warning := two_suns(source, frame, size):
        warn(warning)
    return target


def _as_frame(target: object, is_from_ours: bool) -> BaseCoordinateFrame | None:
    """The frame that a target stands for, if this conversion is any concern of ours."""
    if isinstance(target, str):
        target = frame_transform_graph.lookup_name(target)
    elif isinstance(target, SkyCoord):
        target = target.frame
    kind = target if isinstance(target, type) else type(target)
    is_related = issubclass(kind, Galactocentric) or kind is ICRS
    if not (issubclass(kind, Frame) or (is_from_ours and is_related)):
        return None
    return kind() if target is kind else target


def _is_common_case(coord: SkyCoord, target: object) -> bool:
    """Whether complete stars go from one of our frames, or ICRS, to an empty frame of another."""
    source = coord.frame
    return (
        type(coord) is SkyCoord
        and isinstance(target, BaseCoordinateFrame)
        and is_ours(source)
        and is_ours(target)
        and type(source) is not type(target)
        and not target.has_data
        and not isinstance(source.data, UnitSphericalRepresentation)
        and not isinstance(source.data.differentials.get("s"), PARTIAL)
    )


def _transformed(coord: SkyCoord, target: BaseCoordinateFrame) -> SkyCoord:
    """What astropy's own method gives, for a target that is filled in already."""
    stated = {name: getattr(target, name) for name in target.frame_attributes}
    result = type(target)(transformed_data(coord.frame, target), copy=False, **stated)
    others = frame_transform_graph.frame_attributes.keys() - stated.keys() - {"origin"}
    return skycoord_carrying(result, own_attributes(coord, others))


def _for_frames(method: _Method) -> _Method:
    @wraps(method)
    def transform_to(
        self: BaseCoordinateFrame, new_frame: object, *args: object, **kwargs: object
    ) -> Coordinate:
        if isinstance(new_frame, Coordinate):  # astropy refuses anything else
            new_frame = _target_for(self, new_frame)
        return method(self, new_frame, *args, **kwargs)

    return transform_to


def _for_skycoord(method: _Method) -> _Method:
    @wraps(method)
    def transform_to(self: SkyCoord, frame: object, *args: object, **kwargs: object) -> Coordinate:
        merges_attributes = args[0] if args else kwargs.get("merge_attributes", True)
        if merges_attributes:
            frame = _target_for(self, frame)
        if not (args or kwargs) and _is_common_case(self, frame):
            return _transformed(self, frame)
        return method(self, frame, *args, **kwargs)

    return transform_to


def wrap_astropys_methods() -> None:
    """Wrap the three methods. If galframes is loaded again, new wrappers replace the old ones."""
    for owner, wrapper in [
        (Frame, _for_frames),
        (Galactocentric, _for_frames),
        (SkyCoord, _for_skycoord),
    ]:
        method = owner.transform_to
        if getattr(method, "__globals__", {}).get("__name__") == __name__:
            method = method.__wrapped__
        owner.transform_to = wrapper(method)
