"""An inclined disc, on the sky and from the side. Its points are placed by OCY itself."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord

from galframes import OCA, OCY, convert

PA, INCLINATION = 40 * u.deg, 55 * u.deg
AXIS, NEAR, FAR, GREY = "#1f5fa8", "#f6c9a8", "#e0e0e0", "0.35"
centre = SkyCoord(0 * u.deg, 0 * u.deg, 100 * u.kpc)
disc = OCY(object_coord=centre, object_pa=PA, object_inclination=INCLINATION)
figure, (sky, side) = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")


def seen(R, phi, z, position_angle):
    """Points of the disc, on axes that are not inclined."""
    upright = OCA(object_coord=centre, object_pa=position_angle, object_inclination=0 * u.deg)
    points = np.stack(np.broadcast_arrays(R, phi, z), axis=-1)
    return convert(points, disc, upright, length_unit="kpc").T


def on_sky(R, phi):
    """East and north."""
    return seen(R, phi, 0, 0 * u.deg)[[0, 1]]


def from_side(R, phi, z=0):
    """Along the line of sight, and across the line of nodes."""
    return seen(R, phi, z, PA)[[2, 0]]


def arrow(panel, start, end, colour):
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
    panel.annotate("", end, start, arrowprops=style)


def label(panel, place, text, colour="k"):
    panel.text(*place, text, color=colour, ha="center", va="center")


def curved_arrow(panel, points, colour):
    panel.plot(*points[:, :-1], color=colour, linewidth=1.2)
    arrow(panel, points[:, -3], points[:, -1], colour)


sky.set_title("On the sky")
sky.fill(*on_sky(1, np.linspace(90, 270)), color=NEAR)
sky.fill(*on_sky(1, np.linspace(-90, 90)), color=FAR)
sky.plot(*on_sky(1.25, [90, 270]), color=GREY, linestyle="--", linewidth=1)
label(sky, on_sky(1.4, 270), "line of nodes", GREY)
label(sky, on_sky(0.62, 205), "near side")
label(sky, on_sky(0.68, -42), "far side")
for phi, length, name in [(0, 1.45, "+x"), (90, 1.3, "+y")]:
    arrow(sky, (0, 0), on_sky(length, phi), AXIS)
    label(sky, on_sky(length + 0.17, phi), name, AXIS)
for direction, name in [(np.array([0, 1]), "north"), (np.array([1, 0]), "east")]:
    arrow(sky, (0, 0), 1.25 * direction, GREY)
    label(sky, 1.38 * direction, name, GREY)
turn = np.linspace(0, PA, 30)
curved_arrow(sky, 1.12 * np.array([np.sin(turn), np.cos(turn)]), "k")
label(sky, (0.47, 1.2), "object_pa")
curved_arrow(sky, on_sky(1.17, np.linspace(165, 235, 30)), "k")
label(sky, (-0.98, 0.42), "v_phi > 0")
sky.set(xlim=(1.55, -1.55), ylim=(-1.3, 1.5))

side.set_title("From the side, with +y pointing at you")
side.plot([0, 0], [-1.1, 1.1], color=GREY, linestyle="--", linewidth=1)
label(side, (0, -1.2), "plane of the sky", GREY)
for phi, colour, name in [(180, NEAR, "near side"), (0, FAR, "far side")]:
    side.plot(*from_side([0, 1], phi), color=colour, linewidth=12, solid_capstyle="butt")
    label(side, from_side(0.8, phi) + np.array([0.24, -0.16]), name)
arrow(side, (0, 0), from_side(1.35, 0), AXIS)
label(side, from_side(1.47, 0), "+x", AXIS)
arrow(side, (0, 0), from_side(0, 0, 0.9), AXIS)
label(side, from_side(0, 0, 1.02), "+z", AXIS)
tilt = np.linspace(0, INCLINATION, 30)
curved_arrow(side, 0.7 * np.array([np.sin(tilt), np.cos(tilt)]), "k")
label(side, (0.52, 0.82), "object_inclination")
arrow(side, (0, 0), (-1.45, 0), GREY)
label(side, (-1.15, 0.12), "to the Sun", GREY)
side.set(xlim=(-1.55, 1.55), ylim=(-1.3, 1.5))

for panel in (sky, side):
    panel.set_aspect("equal")
    panel.axis("off")
