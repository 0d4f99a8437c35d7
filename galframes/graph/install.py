"""All that importing galframes changes in astropy. It is done last, once nothing else can fail."""

from itertools import product

from astropy.coordinates import ICRS, frame_transform_graph
from astropy.coordinates.transformations.graph import trans_to_color

from . import saving
from .edges import AffineEdge, MatrixEdge, RotatingEdge, edge_between
from .routes import FRAMES
from .sky_offsets import OffsetEdge
from .transform_to import wrap_astropys_methods


def install() -> None:
    _refuse_clashing_names()
    # add_transform checks every frame's names again for each edge, which would take longer than
    # all the rest of the import.
    for source, target in product(FRAMES.values(), repeat=2):
        if not source is target is ICRS:
            frame_transform_graph._graph[source][target] = edge_between(source, target)
    frame_transform_graph.invalidate_cache()
    for edge_class in (MatrixEdge, AffineEdge, RotatingEdge, OffsetEdge):  # or no graph is drawn
        trans_to_color[edge_class] = trans_to_color[edge_class.__bases__[-1]]
    saving.teach_yaml()
    wrap_astropys_methods()


def _refuse_clashing_names() -> None:
    """On astropy's graph, no frame's attribute may have the name of any frame's component."""
    frames = frame_transform_graph.frame_set | set(FRAMES.values())
    attributes = {name: frame for frame in frames for name in frame.frame_attributes}
    components = {
        mapping.framename: frame
        for frame in frames
        for mappings in frame._frame_specific_representation_info.values()
        for mapping in mappings
    }
    for name in sorted(attributes.keys() & components.keys()):
        raise ImportError(
            f"galframes cannot add its frames to astropy's graph, because {name!r} is an attribute "
            f"of the frame {attributes[name].__name__} and a component of the frame "
            f"{components[name].__name__}. astropy does not allow one name for both; rename it in "
            "the frame that is not galframes' own"
        )
