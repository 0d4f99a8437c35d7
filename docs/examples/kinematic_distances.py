"""
Kinematic distances, near and far
=================================

A gas cloud at l = 30° has a radial velocity of 70 km/s. How far away is it?

If the cloud is on a circular orbit, a rotation curve predicts its radial velocity at each distance.
A root finder then gives the distance. Inside the solar circle there are two answers, the near
distance and the far distance. The script needs scipy.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

from galframes import Converter, solar_parameters

l, b, measured = 30, 0, 70  # deg, deg and km/s
R0, v0, slope = 8.2, 233, -1.7  # kpc, km/s and km/s/kpc

# %%
# The Sun must agree with the rotation curve, so we make a Sun from the same numbers. A
# `~galframes.Converter` is the quickest way to convert one point many times.
#
# Radio telescopes report velocities in the kinematic local standard of rest, which is astropy's
# frame ``"lsrk"``. If your velocity is heliocentric, write ``"icrs"`` in its place.

sun = solar_parameters.from_circular(r_sun=R0 * u.kpc, z_sun=0 * u.pc, v_circ=v0 * u.km / u.s)
locate = Converter("hgp", "gct", length_unit="kpc", solar=sun)
observe = Converter("gct", "lsrk", length_unit="kpc", solar=sun)


def radial_velocity(distance):
    """The radial velocity of a cloud on a circular orbit, at this distance along our line."""
    R, phi, z = locate([l, b, distance])
    return observe([R, phi, z, 0, v0 + slope * (R - R0), 0])[5]


# %%
# Find both distances
# -------------------
# The velocity is greatest at the tangent point, where the line of sight comes nearest to the
# Galactic centre. One root lies on each side of that point. A cloud that is faster than the gas at
# the tangent point has no solution, and a cloud outside the solar circle has only one.

tangent = R0 * np.cos(np.radians(l))
near = brentq(lambda d: radial_velocity(d) - measured, 0.01, tangent)
far = brentq(lambda d: radial_velocity(d) - measured, tangent, 30)
print(f"near distance {near:.2f} kpc, far distance {far:.2f} kpc")

figure, ax = plt.subplots(layout="constrained")
distances = np.linspace(0.01, 18, 200)
ax.plot(distances, [radial_velocity(d) for d in distances], label=f"circular orbits at l = {l}°")
ax.axhline(measured, color="gray", linestyle="--", label="the cloud")
ax.plot(near, measured, "o", markersize=9, label=f"near: {near:.2f} kpc")
ax.plot(far, measured, "s", markersize=9, label=f"far: {far:.2f} kpc")
ax.set(xlabel="distance (kpc)", ylabel="radial velocity in LSRK (km/s)")
ax.legend()
plt.show()

# %%
# The velocity cannot choose between the two. That needs other evidence, such as absorption by gas
# in front of the cloud.
#
# Check the result
# ----------------
# In the plane there is a closed form: v = R0 sin(l) (Ω - Ω0), where Ω is the angular velocity at
# the cloud and Ω0 is that at the Sun. This v is relative to a circular orbit at the Sun. The Sun's
# U and V are (11.1, 12.24) km/s relative to that orbit, but (10.27, 15.32) km/s relative to LSRK.

sin_l, cos_l = np.sin(np.radians(l)), np.cos(np.radians(l))
v = measured + (11.1 - 10.27) * cos_l + (12.24 - 15.32) * sin_l
omega = v0 / R0 + v / (R0 * sin_l)
R = (v0 - slope * R0) / (omega - slope)
expected = R0 * cos_l + np.array([-1, 1]) * np.sqrt(R**2 - (R0 * sin_l) ** 2)
print("The closed form gives", expected.round(2), "kpc.")
assert np.allclose([near, far], expected, rtol=0, atol=0.001)
