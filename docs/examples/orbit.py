"""Follow 47 Tucanae back in time, with galpy and with gala."""

import astropy.units as u
import gala.dynamics
import gala.potential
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
times = np.linspace(0, -300, 601) * u.Myr

# galpy reads the Sun from the coordinate.
orbit = Orbit(c.gca)
orbit.integrate(times, MWPotential2014)
by_galpy = orbit.SkyCoord(times).transform_to(GCA())

# gala takes GCA wherever it takes astropy's Galactocentric.
start = gala.dynamics.PhaseSpacePosition(c.gca.data)
path = gala.potential.BovyMWPotential2014().integrate_orbit(start, t=times)
by_gala = path.to_coord_frame(ICRS(), galactocentric_frame=GCA()).transform_to(GCA())
