"""The frames on astropy's graph. The transformations are read from the graph itself."""

from itertools import combinations

import astropy.coordinates as coords
import matplotlib.pyplot as plt
import numpy as np

import galframes

NAMES = "HEQ HEC HGP HCA LSR BOX GCR GCA GCL GCT GCY GCS GCP OCG OCY OCA"
ring = [coords.ICRS, *(getattr(galframes, name) for name in NAMES.split())]
angles = np.pi - 2 * np.pi * np.arange(len(ring)) / len(ring)
places = dict(zip(ring, np.c_[1.5 * np.cos(angles), np.sin(angles)], strict=True))
places |= {coords.FK5: (-2.4, 0.4), coords.Galactic: (-3.2, 0.4)}
places |= {coords.Galactocentric: (-2.7, -0.5)}
kinds = {
    coords.DynamicMatrixTransform: ("rotation", "#c2410c", 2),
    coords.AffineTransform: ("rotation and shift", "#9db8d9", 1),
    coords.FunctionTransform: ("rotating with time", "#2e7d32", 1),
}

figure, panel = plt.subplots(figsize=(9, 4.6), layout="constrained")
for a, b in combinations(places, 2):
    edge, *more = coords.frame_transform_graph.get_transform(a, b).transforms
    for kind, (_, colour, width) in kinds.items():
        if isinstance(edge, kind) and not more:
            panel.plot(*np.transpose([places[a], places[b]]), color=colour, lw=width, zorder=width)
for frame, place in places.items():
    fill = "white" if frame.__module__.startswith("galframes") else "0.88"
    box = {"boxstyle": "round,pad=0.4", "facecolor": fill, "edgecolor": "0.3"}
    panel.text(*place, frame.__name__, ha="center", va="center", bbox=box)
for label, colour, width in kinds.values():
    panel.plot([], [], color=colour, lw=width, label=label)
panel.legend(loc="upper left", frameon=False)
panel.set(xlim=(-3.6, 1.9), ylim=(-1.2, 1.2))
panel.axis("off")
