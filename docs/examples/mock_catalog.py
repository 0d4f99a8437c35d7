"""
A mock Gaia catalog, and back
=============================

If Gaia observed my simulation, how well would I recover it?

This script takes a model disc to the sky, turns its distances into parallaxes, and adds noise. It
then converts the mock catalog back, exactly as it would convert a real catalog.
"""

import matplotlib.pyplot as plt
import numpy as np
from astropy.table import Table

from galframes import convert, convert_table

# A stand-in for your simulation, in kpc and km/s: a disc of three rings, at R = 6, 8.2 and
# 10.5 kpc. The columns are R, phi, z, v_R, v_T and v_z.
rng = np.random.default_rng(0)
count = 20_000
model = rng.normal([0, 0, 0, 0, 225, 0], [0.15, 0, 0.2, 30, 20, 15], (count, 6))
model[:, 0] += rng.choice([6, 8.2, 10.5], count)
model[:, 1] = rng.uniform(-70, 70, count)

# %%
# Observe the model
# -----------------
# All the stars are giants of absolute magnitude 0.5, with no extinction. The errors grow for faint
# stars. This is a toy model of the errors; the PyGaia package has Gaia's own.

ra, dec, distance, pmra, pmdec, rv = convert(model, "gct", "icrs", length_unit="kpc").T
magnitude = 0.5 + 5 * np.log10(distance * 100)
error = 0.015 * np.maximum(1, 10 ** (0.2 * (magnitude - 13.5)))  # mas

mock = Table({"ra": ra, "dec": dec})
for name, true, sigma in [
    ("parallax", 1 / distance, error),
    ("pmra", pmra, error),
    ("pmdec", pmdec, error),
    ("radial_velocity", rv, 100 * error),
]:
    mock[name], mock[f"{name}_error"] = rng.normal(true, sigma), sigma

# %%
# Convert it back
# ---------------
# The columns have Gaia's names, so `~galframes.convert_table` knows their units. The distance is
# the inverse of the parallax, which is a poor estimate when the parallax is uncertain. As with real
# data, we keep only the stars whose parallax is over five times its error.

keep = mock["parallax"] > 5 * mock["parallax_error"]
result = convert_table(mock[keep], "gct", length_unit="kpc", errors=True)
truth = model[keep]

figure, axes = plt.subplots(2, figsize=(5.6, 5.4), sharex=True, sharey=True, layout="constrained")
panels = {"The model": truth.T[:2], "The mock catalog": (result["gct_R"], result["gct_phi"])}
for ax, (title, (R, phi)) in zip(axes, panels.items(), strict=True):
    ax.plot(R * np.sin(np.radians(phi)), R * np.cos(np.radians(phi)), ".", markersize=1, alpha=0.4)
    ax.plot(0, 8.2, "*", markersize=12, label="Sun")
    ax.set(title=title, xlabel=r"$R \sin\phi$ (kpc)", ylabel=r"$R \cos\phi$ (kpc)", aspect="equal")
axes[0].legend(loc="upper left")
plt.show()

# %%
# The errors of the parallaxes smear the rings along the line of sight from the Sun.
#
# Check the result
# ----------------
# Where the parallax is good to 10 %, linear errors should describe the noise. Each component
# should then be within one error of the model for 68 % of the stars.

good = result["parallax"] > 10 * result["parallax_error"]
for name, true in zip(["R", "phi", "z", "v_R", "v_T", "v_z"], truth.T, strict=True):
    is_within = abs(result[f"gct_{name}"] - true) < result[f"gct_{name}_error"]
    print(f"{name}: {is_within[good].mean():.0%}")
    assert abs(is_within[good].mean() - 0.68) < 0.02
