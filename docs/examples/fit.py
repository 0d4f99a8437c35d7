"""Fit the speed of a disc to its stars' proper motions and radial velocities, with a gradient."""

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

from galframes import Converter

jax.config.update("jax_enable_x64", True)
observe = Converter("gct", "icrs", length_unit="kpc", solar="v4.0")

rng = np.random.default_rng(0)
R, phi, z = rng.uniform([5, -30, -0.2], [12, 30, 0.2], (500, 3)).T
sigma = np.array([0.1, 0.1, 2])  # mas/yr, mas/yr and km/s


def model(parameters):
    """The proper motions and radial velocities of stars on circular orbits."""
    speed, slope = parameters
    v_T = speed + slope * (R - 8)
    return observe(jnp.stack([R, phi, z, 0 * R, v_T, 0 * R], axis=-1))[:, 3:]


observed = model([233.0, -1.7]) + rng.normal(0, sigma, (500, 3))


def chi_squared(parameters):
    return jnp.sum(((model(parameters) - observed) / sigma) ** 2)


fit = minimize(jax.jit(jax.value_and_grad(chi_squared)), [200.0, 0.0], jac=True)
print(f"speed {fit.x[0]:.1f} km/s, slope {fit.x[1]:.1f} km/s/kpc")
