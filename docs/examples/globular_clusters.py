"""
Globular clusters in energy and angular momentum
================================================

Which of the Milky Way's globular clusters move with the disc, and which move against it?

A cluster keeps its energy and its angular momentum L_z along its orbit, so clusters that came from
one dwarf galaxy lie close together in this diagram. The script needs galpy, which includes the
real clusters. galpy credits their data to arXiv:1811.01507, arXiv:2102.09568 and arXiv:2105.09526.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from galpy.orbit import Orbit
from galpy.potential import MWPotential2014, evaluatePotentials, vcirc

from galframes import GCT

# %%
# galpy reads this list from its own files, with no network. We take the clusters' coordinates on
# the sky, and convert them with our choice of Sun. In `~galframes.GCT` the disc's L_z is positive.

catalog = Orbit.from_name("MW globular clusters")
frame = GCT(solar="McMillan2016")
clusters = catalog.SkyCoord().transform_to(frame)
L_z = (clusters.R * clusters.v_T).to_value(u.kpc * u.km / u.s)

# %%
# Give galpy the circular velocity
# --------------------------------
# galpy reads the Sun's position and total velocity from the coordinate, but not the circular
# velocity ``vo``, which sets the depth of its potential. **Without** ``vo``, **galpy uses 220 km/s
# and gives no warning.** The clusters' velocities are then right, but their energies are wrong.

ro = frame.sun_position[0].to_value(u.kpc)
vo = np.linalg.norm(frame.lsr_velocity).to_value(u.km / u.s)

# This potential is not zero at infinity. Subtract that value, so that bound orbits have E < 0.
far_away = evaluatePotentials(MWPotential2014, 1e9, 0)
energy = Orbit(clusters, vo=vo).E(pot=MWPotential2014, quantity=False) - far_away * vo**2

without_vo = Orbit(clusters).E(pot=MWPotential2014, quantity=False) - far_away * 220**2
change = np.median(abs(without_vo / energy - 1))
print(f"vo is {vo:.1f} km/s. Without it, a typical energy is wrong by {change:.0%}.")

# %%
# A circular orbit has the least energy for its L_z, so circular orbits are the boundary of the
# diagram. galpy's potentials work in units of ``ro`` and ``vo``.

radii = np.geomspace(0.001, 20, 200)
speeds = vcirc(MWPotential2014, radii)
circular_L_z = radii * speeds * ro * vo
circular_energy = (evaluatePotentials(MWPotential2014, radii, 0) - far_away + speeds**2 / 2) * vo**2

figure, ax = plt.subplots(layout="constrained")
ax.plot(np.outer(circular_L_z, [-1, 1]), circular_energy / 1e5, color="gray", linewidth=1)
ax.scatter(L_z, energy / 1e5, s=12, color=np.where(L_z > 0, "C0", "C1"))
names = list(catalog.name)
for name, label in {"NGC104": "47 Tuc", "NGC5139": "ω Cen", "NGC3201": "NGC 3201"}.items():
    point = L_z[names.index(name)], energy[names.index(name)] / 1e5
    beside = point[0] + 1500 * np.sign(point[0]), point[1] - 0.3
    ax.annotate(label, point, beside, ha="center", arrowprops={"arrowstyle": "->"})
ax.set(xlim=(-6000, 6000), xlabel="$L_z$ (kpc km/s)", ylabel="energy ($10^5$ km$^2$/s$^2$)")
plt.show()

# %%
# Check the result
# ----------------
# galpy's energy should be the sum of our kinetic energy and the potential at our position. No
# cluster may lie below the circular orbits. ω Cen and NGC 3201 are known to move against the disc.

R, z = clusters.R.to_value(u.kpc), clusters.z.to_value(u.kpc)
kinetic = (clusters.v_R**2 + clusters.v_T**2 + clusters.v_z**2).value / 2
potential = (evaluatePotentials(MWPotential2014, R / ro, z / ro) - far_away) * vo**2
print(f"{np.sum(L_z < 0)} of {len(L_z)} clusters move against the disc.")
assert np.allclose(energy, kinetic + potential, rtol=0, atol=5)
assert np.all(energy > np.interp(abs(L_z), circular_L_z, circular_energy))
assert L_z[names.index("NGC5139")] < 0
assert L_z[names.index("NGC3201")] < 0
