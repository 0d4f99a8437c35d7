"""
A model cluster on the sky
==========================

What would we observe if my model cluster were at the position of NGC 3201? And can we measure its
expansion and rotation from those observations?

A cluster's snapshot is centred on the cluster. `~galframes.OCA`, the object-centred Cartesian
frame, says where that centre is on the sky and how it moves.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord

from galframes import OCA, OCY, convert

# NGC 3201, from H. Baumgardt's table of globular cluster orbits.
centre = SkyCoord(
    ra=154.403427 * u.deg,
    dec=-46.412476 * u.deg,
    distance=4.74 * u.kpc,
    pm_ra_cosdec=8.350 * u.mas / u.yr,
    pm_dec=-1.976 * u.mas / u.yr,
    radial_velocity=493.65 * u.km / u.s,
)

# The model, in pc and km/s. It rotates about z by 0.1 km/s for each pc, and does not expand.
model = np.random.default_rng(0).normal(0, [8, 8, 8, 2, 2, 2], (100_000, 6))
model[:, 3:] += np.cross([0, 0, 0.1], model[:, :3])

# %%
# Observe the model
# -----------------
# OCA's x axis points east, y north and z away from us. To tilt the model, give ``object_pa`` and
# ``object_inclination``. Cluster codes usually keep the Galaxy's axes; for those, use
# `~galframes.OCG` in place of OCA.

sky = convert(model, OCA(object_coord=centre), "icrs", length_unit="pc")
ra, dec, distance, pm_ra, pm_dec, rv = sky.T
print(f"observed at ra {ra.mean():.2f}, dec {dec.mean():.2f} deg, receding at {rv.mean():.0f} km/s")

# %%
# Measure it
# ----------
# `~galframes.OCY` is the same frame in cylindrical coordinates, so ``v_R`` is the expansion and
# ``v_phi`` is the rotation. For a table of real stars with errors, use
# ``convert_table(stars, OCY(object_coord=centre), errors=True)``.

R, phi, z, v_R, v_phi, v_z = convert(sky, "icrs", OCY(object_coord=centre), length_unit="pc").T

# %%
# It is not enough to subtract the cluster's proper motion from that of each star. A cluster that
# moves away from us looks smaller and smaller, and this looks like a contraction.

east, north = (ra - centre.ra.deg) * np.cos(centre.dec.rad), dec - centre.dec.deg
drift = (pm_ra - centre.pm_ra_cosdec.value) * east + (pm_dec - centre.pm_dec.value) * north
naive = 4.74047 * centre.distance.kpc * drift / np.hypot(east, north)

figure, ax = plt.subplots(layout="constrained")
bins = np.arange(0, 25, 3)
for outward, label in [(v_R, "$v_R$ in OCY"), (naive, "proper motion minus the centre's")]:
    mean = np.histogram(R, bins, weights=outward)[0] / np.histogram(R, bins)[0]
    ax.plot(bins[:-1] + 1.5, mean, "o-", label=label)
ax.set(xlabel="distance from the centre, $R$ (pc)", ylabel="mean outward velocity (km/s)")
ax.legend()
plt.show()

# %%
# Check the result
# ----------------
# The model does not expand. The mean R of its stars is 8 √(π/2) pc, so their mean rotation should
# be 1.00 km/s.

print(f"expansion {v_R.mean():.2f} km/s, rotation {v_phi.mean():.2f} km/s")
assert abs(v_R.mean()) < 0.02
assert abs(v_phi.mean() - 0.1 * 8 * np.sqrt(np.pi / 2)) < 0.02
