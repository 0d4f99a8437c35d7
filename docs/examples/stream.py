"""
A stream without the Sun's motion
=================================

Do the stars of a stream move along the stream?

Their observed proper motions point away from it, because they include the Sun's reflex motion.
`~galframes.remove_solar_motion` takes that away. It works in gala's stream frames, and it needs no
radial velocities. The script needs gala.
"""

import astropy.units as u
import gala.dynamics
import gala.potential
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord
from gala.coordinates import GD1Koposov10

from galframes import GCA, remove_solar_motion

# %%
# The model stream lies along one orbit, which is roughly that of GD-1. In gala's frame for GD-1,
# the longitude ``phi1`` runs along the stream and the latitude ``phi2`` runs across it.

start = SkyCoord(
    phi1=-13 * u.deg,
    phi2=0 * u.deg,
    distance=8.8 * u.kpc,
    pm_phi1_cosphi2=-10.3 * u.mas / u.yr,
    pm_phi2=-2.4 * u.mas / u.yr,
    radial_velocity=-180 * u.km / u.s,
    frame=GD1Koposov10(),
)
frame = GCA(solar="v4.0")
position = gala.dynamics.PhaseSpacePosition(start.transform_to(frame).data)
orbit = gala.potential.BovyMWPotential2014().integrate_orbit(position, dt=0.1, n_steps=300)
model = orbit.to_coord_frame(GD1Koposov10(), galactocentric_frame=frame)

# Most stars of a real stream have no radial velocity, so we leave it out.
observed = SkyCoord(
    phi1=model.phi1,
    phi2=model.phi2,
    distance=model.distance,
    pm_phi1_cosphi2=model.pm_phi1_cosphi2,
    pm_phi2=model.pm_phi2,
    frame=GD1Koposov10(),
)

# %%
# Remove the Sun's motion
# -----------------------
# ``"gsr"`` is the Galactic standard of rest. The result is what an observer would measure from the
# Sun's position, if that observer were at rest in the Galaxy. For a table, use
# ``convert_table(stars, GD1Koposov10(), rest="gsr")``. See also :doc:`/reflex`.

corrected = remove_solar_motion(observed, "gsr", solar="v4.0")

figure, ax = plt.subplots(layout="constrained")
ax.plot(observed.phi1.deg, observed.phi2.deg, color="lightgray", linewidth=8, label="the stream")
for stars, colour, label in [(observed, "C1", "observed"), (corrected, "C0", "corrected")]:
    few = stars[::25]
    step = few.pm_phi1_cosphi2 / np.cos(few.phi2), few.pm_phi2
    arrows = [(rate * 1 * u.Myr).to_value(u.deg) for rate in step]
    style = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.005, "zorder": 3}
    ax.quiver(few.phi1.deg, few.phi2.deg, *arrows, color=colour, label=label, **style)
ax.set(xlabel=r"$\phi_1$ (deg)", ylabel=r"$\phi_2$ (deg)", title="Proper motions over 1 Myr")
ax.set(xlim=(-73, -8), ylim=(-2.1, 1))
ax.legend()
plt.show()

# %%
# Check the result
# ----------------
# Stars that share one orbit move along their own track on the sky.

track = np.gradient(observed.phi2.deg, observed.phi1.deg, edge_order=2) / np.cos(observed.phi2)
before, after = (
    abs(np.arctan(stars.pm_phi2 / stars.pm_phi1_cosphi2) - np.arctan(track)).max().to(u.deg)
    for stars in (observed, corrected)
)
print(f"The largest angle to the track is {before:.1f} before, and {after:.3f} after.")
assert after < 0.01 * u.deg
