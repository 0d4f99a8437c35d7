"""
The rotation of an inclined disc, from proper motions alone
===========================================================

How fast does a galaxy like the Large Magellanic Cloud rotate, if its stars have no distances and no
radial velocities?

Assume that the stars lie in a thin disc, and that they move within it. `~galframes.deproject` then
finds each star's distance and radial velocity, and gives its position and velocity in the disc.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord

from galframes import OCY, convert, deproject

kms, mas_yr = u.km / u.s, u.mas / u.yr

# %%
# `~galframes.OCY` is the object-centred cylindrical frame. It needs the galaxy's centre and motion,
# the position angle of its line of nodes, and its inclination. These numbers are roughly the LMC's.
# The guide to :doc:`inclined discs </discs>` shows how to enter published angles.

centre = SkyCoord(
    ra=78.8 * u.deg,
    dec=-69.0 * u.deg,
    distance=50 * u.kpc,
    pm_ra_cosdec=1.85 * mas_yr,
    pm_dec=0.23 * mas_yr,
    radial_velocity=262 * kms,
)
disc = OCY(object_coord=centre, object_pa=122.5 * u.deg, object_inclination=34.7 * u.deg)


def rotation_curve(R):
    return 80 * np.tanh(R / 2)


# %%
# The model stands in for your catalog. It is 0.2 kpc thick and has a dispersion of 10 km/s, so the
# assumption is not exactly true. We keep only the directions and the proper motions, with errors of
# 0.03 mas/yr.

rng = np.random.default_rng(0)
model = rng.normal(0, [0, 0, 0.2, 10, 10, 10], (5000, 6))
model[:, :2] = rng.uniform([0.5, 0], [7, 360], (5000, 2))
model[:, 4] += rotation_curve(model[:, 0])

ra, dec, _, pm_ra, pm_dec, _ = convert(model, disc, "icrs", length_unit="kpc").T
stars = SkyCoord(
    ra=ra * u.deg,
    dec=dec * u.deg,
    pm_ra_cosdec=rng.normal(pm_ra, 0.03) * mas_yr,
    pm_dec=rng.normal(pm_dec, 0.03) * mas_yr,
)

# %%
# Deproject the stars
# -------------------
# ``z=0`` gives each distance, and ``v_z=0`` gives each radial velocity. The galaxy's own motion is
# removed too, although it is seen from a different angle at each star. See :doc:`/deproject`.

found = deproject(stars, disc, z=0 * u.kpc, v_z=0 * kms)
R, v_phi = found.R.to_value(u.kpc), found.v_phi.to_value(kms)

bins = np.arange(1, 6.6, 0.5)
counts = np.histogram(R, bins)[0]
mean_R, mean_v_phi = (np.histogram(R, bins, weights=value)[0] / counts for value in (R, v_phi))

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 4.4), layout="constrained")
offsets = stars.transform_to(centre.skyoffset_frame())
points = left.scatter(offsets.lon.deg, offsets.lat.deg, s=2, c=stars.pm_dec.value)
left.set(xlabel="offset to the east (deg)", ylabel="offset to the north (deg)", aspect="equal")
left.invert_xaxis()
figure.colorbar(points, location="top", label="observed proper motion in dec (mas/yr)")
right.plot(R, v_phi, ".", color="silver", markersize=1, label="stars")
right.plot(np.sort(R), rotation_curve(np.sort(R)), "k--", label="truth")
right.plot(mean_R, mean_v_phi, "o", label="mean")
right.set(xlabel="$R$ in the disc (kpc)", ylabel=r"$v_\phi$ (km/s)")
right.legend(loc="lower right")
plt.show()

# %%
# Check the result
# ----------------
# The mean in each ring should follow the model's rotation curve. Its noise is about 0.7 km/s.

largest = abs(mean_v_phi - rotation_curve(mean_R)).max()
print(f"The rotation curve is recovered to {largest:.1f} km/s.")
assert largest < 2.5
