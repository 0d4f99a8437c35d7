"""
Velocities and their errors from a catalog
==========================================

How fast do the stars of my catalog move in the Galaxy, and how large are the errors?

A catalog gives parallaxes, proper motions and radial velocities, each with an error. This script
makes a table like Gaia's from a model whose answers are known. It then treats the table as you
would treat a real one.
"""

import matplotlib.pyplot as plt
import numpy as np
from astropy.table import Table

from galframes import convert, convert_table, sample_table

# %%
# The table stands in for your download. It has 300 disc stars and 700 halo stars, within a few kpc
# of the Sun.

rng = np.random.default_rng(1)
is_halo = np.arange(1000) >= 300
position = rng.normal([8.2, 90, 0], [1, 7, 7], (1000, 3))  # r, theta and phi
disc = rng.normal([0, 0, -225], [35, 18, 22], (1000, 3))
halo = rng.normal([0, 0, 0], [160, 80, 80], (1000, 3))  # an anisotropy of 0.75
model = np.c_[position, np.where(is_halo[:, None], halo, disc)]

sky = convert(model, "gcs", "icrs", length_unit="kpc")
sky[:, 2] = 1 / sky[:, 2]  # from kpc to a parallax in mas
stars = Table({"ra": sky[:, 0], "dec": sky[:, 1]})
errors = {"parallax": 0.03, "pmra": 0.03, "pmdec": 0.03, "radial_velocity": 3.0}
for (name, error), true in zip(errors.items(), sky.T[2:], strict=True):
    stars[name], stars[f"{name}_error"] = rng.normal(true, error), error

# %%
# For real stars, give this query to the `Gaia archive <https://gea.esac.esa.int/archive/>`__ and
# download the result in any format. Then open it with `galframes.read_table`.
# The correlations are used if the table has them.
#
# .. code-block:: sql
#
#    SELECT TOP 1000 source_id, ra, dec, parallax, pmra, pmdec, radial_velocity,
#           parallax_error, pmra_error, pmdec_error, radial_velocity_error,
#           parallax_pmra_corr, parallax_pmdec_corr, pmra_pmdec_corr
#    FROM gaiadr3.gaia_source
#    WHERE radial_velocity IS NOT NULL AND parallax_over_error > 10 AND ruwe < 1.4
#
# Convert the table
# -----------------
# `~galframes.GCT` has cylindrical velocities, with the disc's rotation positive. ``samples`` draws
# each star 1000 times from its errors, and adds the 16th, 50th and 84th percentiles of each
# component. The guide to :doc:`errors </errors>` says how the draws are made. The guide to
# :doc:`catalogs </catalogs>` says how to use a catalog's own distances.

result = convert_table(stars, "gct", length_unit="kpc", samples=1000, rng=1)
v_T = np.array([result[f"gct_v_T_p{percent}"] for percent in (16, 50, 84)])

# %%
# Some quantities are not a component of any frame. For these, `~galframes.sample_table` gives the
# draws themselves, as a SkyCoord with 1000 draws for each star. Here they give the angular momentum
# L_z, and the velocity across the rotation, which is the vertical axis of a Toomre diagram.

draws = sample_table(stars, "gct", 1000, length_unit="kpc", rng=1)
low, L_z, high = np.nanpercentile((draws.R * draws.v_T).value, [16, 50, 84], axis=1)
across = np.nanpercentile(np.hypot(draws.v_R, draws.v_z).value, [16, 50, 84], axis=1)
print(f"L_z of the first star: {L_z[0]:.0f} kpc km/s, between {low[0]:.0f} and {high[0]:.0f}")

figure, ax = plt.subplots(layout="constrained")
for rows, label in [(is_halo, "halo"), (~is_halo, "disc")]:
    bars = {"xerr": np.diff(v_T[:, rows], axis=0), "yerr": np.diff(across[:, rows], axis=0)}
    ax.errorbar(v_T[1, rows], across[1, rows], **bars, fmt=".", markersize=3, lw=0.6, label=label)
ax.set(xlabel="$v_T$ (km/s)", ylabel=r"$\sqrt{v_R^2 + v_z^2}$ (km/s)")
ax.legend()
plt.show()

# %%
# The halo's anisotropy needs the spherical velocities of `~galframes.GCS`. The errors make each
# variance too large, so their share is subtracted.

halo_stars = convert_table(stars[is_halo], "gcs", errors=True)
radial, polar, azimuthal = (
    np.var(halo_stars[f"gcs_{v}"]) - np.mean(halo_stars[f"gcs_{v}_error"] ** 2)
    for v in ["v_r", "v_theta", "v_phi"]
)
beta = 1 - (polar + azimuthal) / (2 * radial)

# %%
# Check the result
# ----------------
# The model's anisotropy is 0.75. The interval from the 16th to the 84th percentile should hold the
# true value for 68 % of the stars.

true_L_z = -model[:, 0] * np.sin(np.radians(model[:, 1])) * model[:, 5]
covered = np.mean((low < true_L_z) & (true_L_z < high))
print(f"The anisotropy is {beta:.2f}. The intervals hold the true L_z of {covered:.0%} of stars.")
assert abs(beta - 0.75) < 0.04
assert abs(covered - 0.68) < 0.04
