"""Put a star cluster in the Galaxy, and see how its image depends on the Sun one assumes."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord

from galframes import GCA, HEQ, solar_parameters

KMS, MAS_YR = u.km / u.s, u.mas / u.yr

# 47 Tucanae, from H. Baumgardt's table of globular cluster orbits.
observed = SkyCoord(
    ra=6.023792 * u.deg,
    dec=-72.081306 * u.deg,
    distance=4520 * u.pc,
    pm_ra_cosdec=5.253 * MAS_YR,
    pm_dec=-2.557 * MAS_YR,
    radial_velocity=-17.45 * KMS,
)
centre = observed.transform_to(GCA())
position, velocity = centre.cartesian.xyz, centre.velocity.d_xyz
print(f"47 Tuc in GCA (McMillan2016): {position.round(1)}, {velocity.round(1)}\n")

# A toy snapshot: members spread by 5 pc and 10 km/s about the centre.
offsets = np.random.default_rng(47).normal(size=(6, 10_000))
offsets -= offsets.mean(axis=1, keepdims=True)
x, y, z = position[:, None] + 5 * u.pc * offsets[:3]
v_x, v_y, v_z = velocity[:, None] + 10 * KMS * offsets[3:]

print("The mean of its 10,000 members, as observed from each set's Sun:\n")
print(
    f"{'set':14}{'ra':>9}{'dec':>10}{'distance':>10}{'pm_ra':>9}{'pm_dec':>9}{'rv':>9}{'moved':>9}"
)
print(f"{'':14}{'deg':>9}{'deg':>10}{'pc':>10}{'mas/yr':>9}{'mas/yr':>9}{'km/s':>9}{'arcmin':>9}")
for name in solar_parameters.names():
    with solar_parameters.set(name):
        members = SkyCoord(x=x, y=y, z=z, v_x=v_x, v_y=v_y, v_z=v_z, frame=GCA())
        sky = members.transform_to(HEQ())
    mean = SkyCoord(sky.ra.mean(), sky.dec.mean())
    print(
        f"{name:14}{mean.ra.deg:9.3f}{mean.dec.deg:10.3f}{sky.distance.mean().value:10.1f}"
        f"{sky.pm_ra_cosdec.mean().value:9.3f}{sky.pm_dec.mean().value:9.3f}"
        f"{sky.radial_velocity.mean().value:9.2f}{mean.separation(observed).arcmin:9.1f}"
    )
