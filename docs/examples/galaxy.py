"""Find a simulated galaxy in its box, put a Sun in it, and look at it from there."""

import numpy as np
from astropy.coordinates.matrix_utilities import rotation_matrix

from galframes import BOX, convert

# A stand-in for your snapshot, in kpc and km/s: a disc that turns at 200 km/s, tilted and adrift.
rng = np.random.default_rng(0)
R, phi = rng.gamma(2, 3, 300_000), rng.uniform(0, 2 * np.pi, 300_000)
outward = np.c_[np.cos(phi), np.sin(phi), 0 * phi]
tilt = rotation_matrix(35, "x")
pos = rng.normal(R[:, None] * outward, 0.2) @ tilt + [500, 300, 400]
vel = rng.normal(np.cross([0, 0, 200], outward), 15) @ tilt + [80, -40, 10]

# Find it, and observe it.
box = BOX.fit(pos, vel, length_unit="kpc")
seen = convert(pos, box, "hgp", velocities=vel, length_unit="kpc")
l, b, distance, pm_l, pm_b, rv = seen.T

local = convert(seen[distance < 1], "hgp", "hca", length_unit="kpc")
print("centre:", box.galaxy_position.xyz.round())
print("spin:", box.galaxy_spin.xyz.round(2))
print("mean U, V, W within 1 kpc:", local[:, 3:].mean(axis=0).round())
