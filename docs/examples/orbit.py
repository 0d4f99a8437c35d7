"""
An orbit with galpy and with gala
=================================

Where has the globular cluster 47 Tucanae been in the last 300 Myr?

galframes does not integrate orbits, but it hands stars to galpy and gala, which do. The two
packages use different axes and different Suns. This script gives them the same Sun, and brings both
results into one frame. It needs galpy and gala.
"""

import astropy.units as u
import gala.dynamics
import gala.potential
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import ICRS, SkyCoord
from galpy.orbit import Orbit
from galpy.potential import MWPotential2014

from galframes import GCA

# From H. Baumgardt's table of globular cluster orbits.
c = SkyCoord(
    ra=6.023792 * u.deg,
    dec=-72.081306 * u.deg,
    distance=4.52 * u.kpc,
    pm_ra_cosdec=5.253 * u.mas / u.yr,
    pm_dec=-2.557 * u.mas / u.yr,
    radial_velocity=-17.45 * u.km / u.s,
)
frame = GCA(solar="galpy")
start = c.transform_to(frame)
times = np.linspace(0, -300, 601) * u.Myr

# %%
# galpy reads the Sun from the coordinate, and scales its potential to the Sun's distance from the
# centre. In the set ``"galpy"`` that distance is 8 kpc, as in gala's copy of the same potential.
# With the default Sun, galpy's Galaxy would be 2.5 % larger than gala's.
#
# galpy does not read the circular velocity from the coordinate. It uses 220 km/s unless you give
# ``vo``, so give ``vo`` whenever your Galaxy rotates at another speed.

orbit = Orbit(start, vo=220 * u.km / u.s)
orbit.integrate(times, MWPotential2014)
by_galpy = orbit.SkyCoord(times).transform_to(frame)

# %%
# gala accepts GCA wherever it accepts astropy's ``Galactocentric``.

potential = gala.potential.BovyMWPotential2014()
path = potential.integrate_orbit(gala.dynamics.PhaseSpacePosition(start.data), t=times)
by_gala = path.to_coord_frame(ICRS(), galactocentric_frame=frame).transform_to(frame)

figure, ax = plt.subplots(layout="constrained")
ax.plot(by_galpy.x, by_galpy.y, linewidth=5, label="galpy")
ax.plot(by_gala.x, by_gala.y, label="gala")
ax.plot(start.x, start.y, "ko", label="47 Tuc today")
ax.plot(*frame.sun_position[:2].value, "*", markersize=12, label="Sun")
ax.set(xlabel="GCA $x$ (kpc)", ylabel="GCA $y$ (kpc)", aspect="equal")
ax.legend(loc="center")
plt.show()

# %%
# Check the result
# ----------------
# The two packages work independently. They agree only if each was given the right numbers.

apart = (by_galpy.cartesian.xyz - by_gala.cartesian.xyz).to(u.pc)
largest = np.linalg.norm(apart, axis=0).max()
print(f"The two orbits are never more than {largest:.0f} apart.")
assert largest < 5 * u.pc
