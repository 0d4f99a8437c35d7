"""
Fit a rotation curve with JAX
=============================

Which rotation curve explains the proper motions and radial velocities of my stars?

The fit compares a model with the data on the sky, where the errors are simple. A
`~galframes.Converter` takes the model to the sky, and JAX differentiates through it. The Sun is
fixed here; to vary it, see :ref:`sphx_glr_gallery_fit_sun.py`. This script needs jax and scipy.
"""

import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize

from galframes import Converter

jax.config.update("jax_enable_x64", True)
observe = Converter("gct", "icrs", length_unit="kpc", solar="v4.0")

# %%
# The model has 500 stars on circular orbits. Its parameters are the circular speed at 8 kpc and the
# slope of the rotation curve. The data are made from the model, with noise.

rng = np.random.default_rng(0)
R, phi, z = rng.uniform([5, -30, -0.2], [12, 30, 0.2], (500, 3)).T
sigma = np.array([0.1, 0.1, 2])  # mas/yr, mas/yr and km/s


def model(parameters):
    """The six ICRS components of each star."""
    speed, slope = parameters
    v_T = speed + slope * (R - 8)
    return observe(jnp.stack([R, phi, z, 0 * R, v_T, 0 * R], axis=-1))


observed = np.array(model([233.0, -1.7]))
observed[:, 3:] += rng.normal(0, sigma, (500, 3))

# %%
# Fit the model
# -------------


def chi_squared(parameters):
    return jnp.sum(((model(parameters) - observed)[:, 3:] / sigma) ** 2)


fit = minimize(jax.jit(jax.value_and_grad(chi_squared)), [200.0, 0.0], jac=True)
speed, slope = fit.x

figure, ax = plt.subplots(layout="constrained")
ax.plot(R, observe.inverse(observed)[:, 4], ".", label="stars")
radii = np.array([5, 12])
ax.plot(radii, speed + slope * (radii - 8), linewidth=3, label="fit")
ax.set(xlabel="$R$ (kpc)", ylabel="$v_T$ (km/s)")
ax.legend()
plt.show()

# %%
# Check the result
# ----------------
# The data were made with a speed of 233 km/s and a slope of -1.7 km/s/kpc.

print(f"speed {speed:.1f} km/s, slope {slope:.1f} km/s/kpc")
assert np.allclose(fit.x, [233, -1.7], atol=0.1)
