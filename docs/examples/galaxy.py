"""
A simulated galaxy, seen from its Sun
=====================================

What does my simulated galaxy look like from the inside?

A simulated galaxy can lie anywhere in its box, move in any direction, and spin about any axis.
`BOX.fit <galframes.BOX.fit>` finds its position, velocity and spin, and puts a Sun in its disc.
This script makes its own particles. To start from a snapshot file, see the guide to
:doc:`simulations </simulations>`.
"""

import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates.matrix_utilities import rotation_matrix

from galframes import BOX, convert

# A stand-in for your snapshot, in kpc and km/s: a tilted, moving disc that rotates at 200 km/s.
rng = np.random.default_rng(0)
radius, angle = rng.gamma(2, 3, 300_000), rng.uniform(0, 2 * np.pi, 300_000)
outward = np.c_[np.cos(angle), np.sin(angle), 0 * angle]
tilt = rotation_matrix(35, "x")
pos = rng.normal(radius[:, None] * outward, 0.2) @ tilt + [500, 300, 400]
vel = rng.normal(np.cross([0, 0, 200], outward), 15) @ tilt + [80, -40, 10]

# %%
# Find the galaxy
# ---------------

box = BOX.fit(pos, vel, length_unit="kpc")
print("centre:", box.galaxy_position.xyz.round())
print("spin:", box.galaxy_spin.xyz.round(2))

# %%
# Always look at the fit. If it is good, the disc is centred and level. All round the solar circle,
# ``v_R`` and ``v_z`` are near zero and ``v_phi`` is constant. For a first look in one line, use
# ``quicklook(pos, box, velocities=vel, length_unit="kpc")``.

x, y, z = convert(pos, box, "gca", length_unit="kpc").T
R, phi, z, v_R, v_phi, v_z = convert(pos, box, "gcy", velocities=vel, length_unit="kpc").T
ring = np.flatnonzero((abs(R - 8.2) < 1) & (abs(z) < 1))[::20]

layout = [["face", "side"], ["face", "ring"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(8, 4), layout="constrained")
axes["face"].hexbin(x, y, extent=(-15, 15, -15, 15), bins="log", cmap="gray_r")
axes["face"].set(xlabel="$x$ (kpc)", ylabel="$y$ (kpc)", aspect="equal")
axes["side"].hexbin(x, z, extent=(-15, 15, -3, 3), bins="log", cmap="gray_r")
axes["side"].set(xlabel="$x$ (kpc)", ylabel="$z$ (kpc)")
for velocity, label in [(v_R, "$v_R$"), (v_phi, r"$v_\phi$"), (v_z, "$v_z$")]:
    axes["ring"].plot(phi[ring], velocity[ring], ".", markersize=1, label=label)
axes["ring"].set(xlabel=r"$\phi$ (deg)", ylabel="velocity (km/s)")
axes["ring"].legend(loc="center", ncols=3, markerscale=8, frameon=False)
plt.show()

# %%
# Observe it
# ----------
# `~galframes.HGP` has the Galactic longitude and latitude. The disc rotates in the same sense as
# the Milky Way, so its diagram of longitude and radial velocity has the familiar shape.

seen = convert(pos, box, "hgp", velocities=vel, length_unit="kpc")
l, b, distance, pm_l, pm_b, rv = seen.T

plane = abs(b) < 5
figure, ax = plt.subplots(layout="constrained")
density = ax.hexbin((l[plane] + 180) % 360 - 180, rv[plane], bins="log", cmap="magma_r")
ax.set(xlim=(180, -180), xlabel="$l$ (deg)", ylabel="radial velocity (km/s)")
figure.colorbar(density, label="number of particles")
plt.show()
# sphinx_gallery_thumbnail_number = 2

# %%
# Check the result
# ----------------
# The centre should be where we put it. The stars near the Sun should drift by the reverse of the
# Sun's peculiar motion, which is (11.1, 12.24, 7.25) km/s.

local = convert(seen[distance < 1], "hgp", "hca", length_unit="kpc")
print("mean U, V, W within 1 kpc:", local[:, 3:].mean(axis=0).round())
assert np.allclose(box.galaxy_position.xyz.value, [500, 300, 400], atol=0.3)
assert np.allclose(local[:, 3:].mean(axis=0), [-11.1, -12.24, -7.25], atol=1.5)
