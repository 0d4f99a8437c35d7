"""
Fit a rotation curve and the Sun's velocity together
====================================================

How fast does the Galaxy rotate, if I do not trust any published velocity for the Sun?

Every observed velocity includes the Sun's, so the two should be fitted together. A
`~galframes.Converter` accepts the Sun's parameters at each call, and JAX can differentiate with
respect to them. The derivatives also give the error bars. The script needs jax and scipy.
"""

import astropy.units as u
import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import least_squares

from galframes import GCT, Converter, convert

jax.config.update("jax_enable_x64", True)

# %%
# The data stand in for a catalog of 300 young stars with good distances. There are five parameters:
# the circular speed at 8 kpc, the slope of the rotation curve, and the Sun's total velocity. The
# stars have a dispersion of 7 km/s, which is much larger than their errors of measurement.

truth = np.array([233, -1.7, 10, 250, 8])
rng = np.random.default_rng(1)
position = rng.uniform([5, -50, -0.1], [13, 50, 0.1], (300, 3))  # R, phi and z
R = position[:, 0]
velocity = rng.normal(0, 7, (300, 3))
velocity[:, 1] += truth[0] + truth[1] * (R - 8)

true_frame = GCT(solar="v4.0", galcen_v_sun=truth[2:] * u.km / u.s)
observed = convert(position, true_frame, "icrs", velocities=velocity, length_unit="kpc")

# %%
# Fit the model
# -------------
# The converter is made once. ``galcen_v_sun`` at the call replaces the Sun's velocity for that call
# only. You can vary ``galcen_distance`` or ``z_sun`` in the same way. See :doc:`/fitting`.

observe = Converter("gct", "icrs", length_unit="kpc", solar="v4.0")
pm_sigma = 7 / (4.74047 * observed[:, 2])
sigma = np.c_[pm_sigma, pm_sigma, np.full(300, 7)]  # mas/yr, mas/yr and km/s


@jax.jit
def residuals(parameters):
    speed, slope, v_sun = parameters[0], parameters[1], parameters[2:]
    stars = jnp.column_stack([position, 0 * R, speed + slope * (R - 8), 0 * R])
    model = observe(stars, galcen_v_sun=v_sun)
    return ((model - observed)[:, 3:] / sigma).ravel()


fit = least_squares(residuals, [220.0, 0.0, 0.0, 220.0, 0.0], jac=jax.jit(jax.jacfwd(residuals)))
best, covariance = fit.x, np.linalg.inv(fit.jac.T @ fit.jac)
errors = np.sqrt(np.diag(covariance))

# %%
# The band is the error of the fitted curve. It includes the uncertainty of the Sun's velocity,
# which moves all the stars in the picture up or down together.

v_T = observe.inverse(observed, galcen_v_sun=best[2:])[:, 4]
radii = np.linspace(5, 13, 50)
terms = np.c_[np.ones(50), radii - 8]
curve, band = terms @ best[:2], np.sqrt(np.sum(terms @ covariance[:2, :2] * terms, axis=1))

figure, (left, right) = plt.subplots(
    1, 2, figsize=(7.5, 4.6), width_ratios=[5, 2], layout="constrained"
)
left.plot(R, v_T, ".", color="silver", label="stars")
left.plot(radii, curve, label="fit")
left.fill_between(radii, curve - band, curve + band, alpha=0.4, zorder=2)
left.plot(radii, terms @ truth[:2], "k--", label="truth")
left.set(xlabel="$R$ (kpc)", ylabel="$v_T$ (km/s)")
left.legend()
right.errorbar(["$U$", "$V$", "$W$"], (best - truth)[2:], errors[2:], fmt="o", capsize=4)
right.axhline(0, color="k", linestyle="--")
right.set(xlabel="the Sun's velocity", ylabel="fit minus truth (km/s)", xlim=(-0.5, 2.5))
plt.show()

# %%
# Check the result
# ----------------
# Each parameter should be within three errors of the truth. The Sun's W is simply the reverse of
# the stars' mean vertical velocity, so its error should be 7 km/s divided by √300.

names = ["speed", "slope", "Sun's U", "Sun's V", "Sun's W"]
for name, value, error, true in zip(names, best, errors, truth, strict=True):
    print(f"{name}: {value:.1f} +/- {error:.1f}, and the truth is {true}")
assert np.all(abs(best - truth) < 3 * errors)
assert abs(errors[4] - 7 / np.sqrt(300)) < 0.001
