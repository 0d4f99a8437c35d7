"""From a catalog like Gaia's to the numbers in a paper: speeds, anisotropy and L_z, with errors."""

import numpy as np
from astropy.table import Table

from galframes import convert, convert_table, sample_table

# A stand-in for your download: 300 disc stars and 700 halo stars within a few kpc of the Sun.
rng = np.random.default_rng(1)
is_halo = np.arange(1000) >= 300
place = rng.normal([8.2, 90, 0], [1, 7, 7], (1000, 3))  # r, theta and phi
disc = rng.normal([0, 0, -225], [35, 18, 22], (1000, 3))
halo = rng.normal([0, 0, 0], [160, 80, 80], (1000, 3))  # an anisotropy of 0.75
model = np.c_[place, np.where(is_halo[:, None], halo, disc)]
sky = convert(model, "gcs", "icrs", length_unit="kpc")
sky[:, 2] = 1 / sky[:, 2]  # from kpc to a parallax in mas
stars = Table({"ra": sky[:, 0], "dec": sky[:, 1]})
errors = {"parallax": 0.03, "pmra": 0.03, "pmdec": 0.03, "radial_velocity": 3.0}
for (name, error), true in zip(errors.items(), sky.T[2:], strict=True):
    stars[name], stars[f"{name}_error"] = rng.normal(true, error), error

# Speeds with the rotation positive, and the 16th, 50th and 84th percentiles of each.
speeds = convert_table(stars, "gct", length_unit="kpc", samples=1000, rng=1)

# The halo's anisotropy, from the spherical speeds. The errors' share of each variance comes off.
halo_stars = convert_table(stars[is_halo], "gcs", errors=True)
radial, polar, azimuthal = (
    np.var(halo_stars[f"gcs_{v}"]) - np.mean(halo_stars[f"gcs_{v}_error"] ** 2)
    for v in ["v_r", "v_theta", "v_phi"]
)
beta = 1 - (polar + azimuthal) / (2 * radial)
print(f"anisotropy: {beta:.2f}")

# Anything else comes from the draws themselves: a SkyCoord of 1000 for each star.
draws = sample_table(stars, "gct", 1000, length_unit="kpc", rng=1)
low, L_z, high = np.nanpercentile((draws.R * draws.v_T).value, [16, 50, 84], axis=1)
print(
    f"L_z of the first star: {L_z[0]:.0f} +{high[0] - L_z[0]:.0f} -{L_z[0] - low[0]:.0f} kpc km/s"
)

true_L_z = -model[:, 0] * np.sin(np.radians(model[:, 1])) * model[:, 5]
covered = np.mean((low < true_L_z) & (true_L_z < high))
print(f"the intervals hold the true L_z of {covered:.0%} of the stars")
