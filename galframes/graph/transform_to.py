"""Have every ``transform_to`` follow the rule for which Sun applies.

astropy rebuilds a target from its attributes before any edge sees it, and an edge cannot then tell
a Sun that was stated from a default. There is no hook before that, so the methods themselves are
wrapped: ours, SkyCoord's, and that of Galactocentric, the one frame of astropy's that has a Sun.
Unless one end is a frame of ours, they go straight on to astropy's own.
"""

from collections.abc import Callable
from functools import wraps

from astropy.coordinates import BaseCoordinateFrame, Galactocentric, SkyCoord, frame_transform_graph

from ..messages import warn
from ..solar.values import SUN_ATTRIBUTES
from ..solar.which_sun import Coordinate, carried_by, fill_in, gives_way
from .base import Frame
from .sun_warnings import two_suns

_Method = Callable[..., Coordinate]

#: What even a bare frame hands on. For other attributes, astropy's custom is that it does not.
_FROM_BARE_FRAMES = (*SUN_ATTRIBUTES, "object_coord", "object_pa", "object_inclination")


def _target_for(coord: Coordinate, target: object) -> object:
    """The target, with what it takes from the coordinate."""
    source = coord.frame if isinstance(coord, SkyCoord) else coord
    frame = _as_frame(target, isinstance(source, Frame))
    if frame is None or not source.has_data:
        return target
    if isinstance(frame, Frame) and not frame.has_data:
        names = frame.frame_attributes if coord is not source else _FROM_BARE_FRAMES
        wanted = [k for k in names if k in frame.frame_attributes and gives_way(frame, k)]
        target = frame = fill_in(frame, carried=carried_by(coord, wanted))
    if warning := two_suns(source, frame, 6 if source.data.differentials else 3):
        warn(warning)
    return target


def _as_frame(target: object, is_from_ours: bool) -> BaseCoordinateFrame | None:
    """The frame that a target stands for, if this conversion is any concern of ours."""
    if isinstance(target, str):
        target = frame_transform_graph.lookup_name(target)
    elif isinstance(target, SkyCoord):
        target = target.frame
    kind = target if isinstance(target, type) else type(target)
    if not (issubclass(kind, Frame) or (is_from_ours and issubclass(kind, Galactocentric))):
        return None
    return kind() if target is kind else target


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
