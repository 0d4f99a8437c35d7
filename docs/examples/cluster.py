"""Put a model cluster on the sky, observe it, and measure its expansion and rotation."""

import astropy.units as u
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

# The model, in pc and km/s. It turns about z by 0.1 km/s for each pc, and does not expand.
model = np.random.default_rng(0).normal(0, [8, 8, 8, 2, 2, 2], (100_000, 6))
model[:, 3:] += np.cross([0, 0, 0.1], model[:, :3])

# Place it, and observe it.
sky = convert(model, OCA(object_coord=centre), "icrs", length_unit="pc")
ra, dec, distance, pm_ra, pm_dec, rv = sky.T
print(f"observed at ra {ra.mean():.2f}, dec {dec.mean():.2f} deg, receding at {rv.mean():.0f} km/s")

# Measure it, as you would the real stars.
R, phi, z, v_R, v_phi, v_z = convert(sky, "icrs", OCY(object_coord=centre), length_unit="pc").T
print(f"expansion {v_R.mean():.2f} km/s, rotation {v_phi.mean():.2f} km/s")
