"""Keep the Sun straight in the sky-offset frames that astropy derives from ours.

astropy's offset frame takes default attributes, not its origin's, and its edges are bare
rotations even where the attributes at their two ends differ. With a Sun among the attributes,
either would misplace stars by hundreds of parsecs without a message.
"""

from astropy.coordinates import (
    BaseCoordinateFrame,
    DynamicMatrixTransform,
    SkyOffsetFrame,
    frame_transform_graph,
)

from ..inputs import refuse_structured


def initialise(self: SkyOffsetFrame, *args: object, **kwargs: object) -> None:
    """The ``__init__`` of an offset frame: attributes come from the origin unless stated."""
    for name in ("origin", "rotation"):
        refuse_structured(kwargs.get(name), name)
    offset, parent = type(self), type(self).__bases__[-1]
    if (origin := kwargs.get("origin")) is not None and "solar" not in kwargs:
        kwargs = _attributes(parent, origin) | kwargs
    SkyOffsetFrame.__init__(self, *args, **kwargs)
    # astropy adds its edges after it has made the class, so they can be replaced no sooner.
    for ends in [(parent, offset), (offset, parent)]:
        (edge,) = frame_transform_graph.get_transform(*ends).transforms
        if not isinstance(edge, OffsetEdge):
            OffsetEdge(edge.matrix_func, *ends, register_graph=frame_transform_graph)


class OffsetEdge(DynamicMatrixTransform):
    """astropy's rotation, made in the origin's frame, with any change of attributes outside it."""

    def __call__(
        self, coord: BaseCoordinateFrame, frame: BaseCoordinateFrame
    ) -> BaseCoordinateFrame:
        if isinstance(frame, SkyOffsetFrame):
            origin = self.fromsys(**_attributes(self.fromsys, frame.origin))
            return super().__call__(coord.transform_to(origin), frame)
        origin = self.tosys(**_attributes(self.tosys, coord.origin))
        return super().__call__(coord, origin).transform_to(frame)


def _attributes(
    parent: type[BaseCoordinateFrame], origin: BaseCoordinateFrame
) -> dict[str, object]:
    return {name: getattr(origin, name) for name in parent.frame_attributes}
