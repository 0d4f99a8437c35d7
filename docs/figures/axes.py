"""The axes, the Sun, the tilt and the sense of rotation."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

GCA, HCA, GCR, GREY = "#1f5fa8", "#c2410c", "#2e7d32", "0.4"
figure, (above, side) = plt.subplots(1, 2, figsize=(10, 4.8), layout="constrained")


def arrow(panel, start, degrees, length, label, colour, nudge=(0, 0)):
    direction = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    end = start + length * direction
    panel.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0})
    panel.text(*(end + 0.5 * direction + nudge), label, color=colour, ha="center", va="center")


def sun_and_centre(panel, sun):
    panel.plot(0, 0, "ko", zorder=3)
    panel.plot(*sun, "o", color="gold", markeredgecolor="k", markersize=10, zorder=5)
    panel.text(sun[0] + 0.6, sun[1], "Sun", va="center")
    panel.set_aspect("equal")
    panel.axis("off")


origin, sun = np.zeros(2), np.array([8.2, 0])
above.set_title("From the north Galactic pole")
above.add_patch(plt.Circle(origin, 8.2, fill=False, color="0.75", linestyle="--"))
arrow(above, origin, 0, 3, "x", GCA)
arrow(above, origin, 90, 3, "GCA y", GCA)
arrow(above, origin, -90, 3, "GCL y", GREY)
arrow(above, origin, -27, 4.2, "GCR x (bar)", GCR, (0, -0.4))
arrow(above, sun, 180, 2.6, "x", HCA)
arrow(above, sun, -90, 3, "HCA y\n(l = 90°)", HCA, (1.3, -0.3))
turning = {"arrowstyle": "-|>", "connectionstyle": "arc3,rad=-0.2", "color": "k", "linewidth": 1.5}
above.annotate("", (8.2, 4.4), (3.2, 8.7), arrowprops=turning)
above.text(6.6, 8, "rotation")
sun_and_centre(above, sun)
above.set(xlim=(-9, 12), ylim=(-9, 9.5))

sun = np.array([8.2, 2.0])
tilt = np.degrees(np.arctan2(sun[1], sun[0]))
side.set_title("From the side (the true tilt α is about 0.1°)")  # noqa: RUF001
side.plot([0, 8.2, 8.2, 0], [0, 0, 2, 0], color="0.7", linestyle="--", zorder=0)
arrow(side, origin, 0, 2.5, "x", GCA, (-0.4, -0.4))
arrow(side, origin, 90, 2.5, "GCA z", GCA)
arrow(side, sun, 180 + tilt, 2.2, "x", HCA, (0.3, 0.45))
arrow(side, sun, 90 + tilt, 2.2, "HCA z", HCA)
side.text(5.2, -0.5, "R₀, in the midplane", ha="center", color=GREY)
side.text(8.4, 0.8, "z_sun", color=GREY)
side.text(3.6, 1.2, "galcen_distance", rotation=tilt, ha="center", va="center", color=GREY)
side.text(3.2, 0.25, "α", color=GREY)  # noqa: RUF001
side.text(0, -0.7, "centre", ha="center")
sun_and_centre(side, sun)
side.set(xlim=(-1.2, 10), ylim=(-3, 6.5))

if "--save" in sys.argv:  # the README's copy
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)
