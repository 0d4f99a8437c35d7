"""
Vertical velocities without radial velocities
=============================================

Most of Gaia's stars have no radial velocity. Can I still find how fast they move up or down?

Near the plane you can, because there the vertical velocity is almost across the line of sight.
`~galframes.deproject` supplies each radial velocity from a model of the disc.

.. warning::

   **An assumed velocity is not a measured velocity.** The radial velocities here come from the
   model that you give, and so does a part of each result. Do not publish them as measurements, and
   do not use them to test that model. Far from the plane, the vertical velocity is mostly the
   assumption.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.table import Table

from galframes import GCT, convert, deproject, sample_table

kms = u.km / u.s

# %%
# The table stands in for your catalog. It has 1000 disc stars within 1 kpc of the Sun, with
# parallaxes and proper motions only.

rng = np.random.default_rng(0)
l, b, distance = rng.uniform([0, -90, 0.3], [360, 90, 1], (1000, 3)).T
position = convert(np.c_[l, b, distance], "hgp", "gct", length_unit="kpc")
velocity = rng.normal([0, 220, 0], [35, 25, 18], (1000, 3))

sky = convert(position, "gct", "icrs", velocities=velocity, length_unit="kpc")
stars = Table({"ra": sky[:, 0], "dec": sky[:, 1]})
for name, true in {"parallax": 1 / distance, "pmra": sky[:, 3], "pmdec": sky[:, 4]}.items():
    stars[name], stars[f"{name}_error"] = rng.normal(true, 0.05), 0.05

# %%
# Sample the errors and the assumption
# ------------------------------------
# `~galframes.sample_table` draws each star 300 times from its errors. The assumption is a velocity
# ellipsoid, which is a mean and a dispersion for each component. With ``rng``, each draw gets a
# random radial velocity that agrees with the ellipsoid and with the proper motions. Without
# ``rng`` it would get the most probable value, and the error bars would be much too small.

draws = sample_table(stars, "icrs", 300, rng=1)
mean = {"v_R": 0 * kms, "v_T": 220 * kms, "v_z": 0 * kms}
dispersion = {"v_R": 35 * kms, "v_T": 25 * kms, "v_z": 18 * kms}
found = deproject(draws, GCT(), **mean, dispersion=dispersion, rng=2)

low, v_z, high = np.nanpercentile(found.v_z.to_value(kms), [16, 50, 84], axis=1)
true_v_z, error = velocity[:, 2], (high - low) / 2

# %%
# Near the plane, the proper motions measure the vertical velocity. Near the poles they say almost
# nothing about it. There the result is close to the assumed mean, and its error is the assumed
# dispersion.

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 4.4), layout="constrained")
for rows, label in [
    (abs(b) > 80, "|b| > 80°: mostly assumed"),
    (abs(b) < 10, "|b| < 10°: mostly measured"),
]:
    bars = [(v_z - low)[rows], (high - v_z)[rows]]
    left.errorbar(true_v_z[rows], v_z[rows], bars, fmt=".", linewidth=0.6, label=label)
left.set(xlabel="true $v_z$ (km/s)", ylabel="estimated $v_z$ (km/s)", ylim=(-55, 60))
left.legend(loc="upper left")
right.plot(abs(b), error, ".", color="gray", markersize=3)
right.axhline(18, color="k", linestyle="--", label="assumed dispersion")
right.set(xlabel="|b| (deg)", ylabel="error of $v_z$ (km/s)")
right.legend(loc="lower right")
plt.show()

# %%
# Check the result
# ----------------
# The intervals should hold the true velocity for 68 % of the stars. They do so here because the
# stars were drawn from the same ellipsoid that we assumed. For halo stars they would not.

covered = np.mean((low < true_v_z) & (true_v_z < high))
in_plane, at_poles = np.median(error[abs(b) < 10]), np.median(error[abs(b) > 80])
print(f"The intervals hold the true v_z of {covered:.0%} of the stars.")
print(f"A typical error is {in_plane:.1f} km/s in the plane, and {at_poles:.1f} km/s at the poles.")
assert abs(covered - 0.68) < 0.04
assert abs(at_poles - 18) < 1
