"""Keep the modules that users' pickles name, for classes that now live elsewhere."""

import sys
from types import ModuleType

from .frames.lsr import LSR
from .graph.polar_representations import (
    GCSDifferential,
    GCSRepresentation,
    GCTDifferential,
    GCTRepresentation,
    GCYDifferential,
    GCYRepresentation,
)
from .graph.representations import KeptVelocityDifferential, RadialOnlyDifferential

_MOVED: dict[str, list[type]] = {
    "galframes.frames.with_sun": [LSR],
    "galframes.frames.representations": [
        GCYRepresentation,
        GCYDifferential,
        RadialOnlyDifferential,
        KeptVelocityDifferential,
    ],
    "galframes.graph.speeds": [
        GCYRepresentation,
        GCYDifferential,
        GCTRepresentation,
        GCTDifferential,
        GCSRepresentation,
        GCSDifferential,
    ],
}

for _name, _classes in _MOVED.items():
    sys.modules[_name] = ModuleType(_name)
    vars(sys.modules[_name]).update({kind.__name__: kind for kind in _classes})
