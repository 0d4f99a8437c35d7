"""All that importing galframes changes in astropy. It is done last, once nothing else can fail."""

from itertools import product

from astropy.coordinates import ICRS, TransformGraph, frame_transform_graph
from astropy.coordinates.transformations.graph import trans_to_color

from . import saving
from .edges import AffineEdge, MatrixEdge, RotatingEdge, edge_between
from .routes import FRAMES
from .sky_offsets import OffsetEdge
from .transform_to import wrap_astropys_methods
from .transformations import transform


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
    ours, theirs = TransformGraph(), frame_transform_graph
    for frame in FRAMES.values():
        ours.add_transform(frame, frame, transform)
    for clashes, in_ours, in_theirs in [
        (ours.frame_component_names & {*theirs.frame_attributes}, "a component", "an attribute"),
        (theirs.frame_component_names & {*ours.frame_attributes}, "an attribute", "a component"),
    ]:
        if clashes:
            raise ImportError(
                f"galframes cannot join astropy's transform graph: {min(clashes)!r} is {in_ours} "
                f"of its frames, and {in_theirs} of a frame that is already on the graph. astropy "
                "does not allow one name for both, so rename it in that frame"
            )
