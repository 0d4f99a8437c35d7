"""
An orbit in the frame of a slowing bar
======================================

My simulated bar slows down. What does a star's orbit look like from the bar?

`~galframes.GCR`, the galactocentric rotating frame, takes a pattern speed and an angle for each
point of the orbit. When the speed changes, the angle is the *integral* of the speed over time, and
you must give it as ``pattern_angle``. The script needs scipy.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import cumulative_trapezoid

from galframes import GCR, convert

# %%
# This stands in for your simulation. The bar slows from 45 to 39 km/s/kpc in about 1 Gyr. A star
# goes round an ellipse that turns with the bar, and we record its position and velocity in GCA. The
# plane is written as complex numbers, x + iy. The unit of time is kpc/(km/s), which is 978 Myr.

t = np.linspace(0, 1, 2001)
omega, turned = 45 - 6 * t, 45 * t - 3 * t**2
ellipse = 4 * np.cos(50 * t) - 1.3j * np.sin(50 * t)
ellipse_velocity = -200 * np.sin(50 * t) - 65j * np.cos(50 * t)
xy = ellipse * np.exp(-1j * turned)
v_xy = (ellipse_velocity - 1j * omega * ellipse) * np.exp(-1j * turned)

orbit = np.c_[xy.real, xy.imag, 0 * t, v_xy.real, v_xy.imag, 0 * t]
times = (t * u.kpc / (u.km / u.s)).to(u.Myr)
speeds = omega * u.km / u.s / u.kpc

# %%
# Integrate the pattern speed
# ---------------------------
# Give the integral as ``pattern_angle``, and leave ``sim_time`` at zero. If you have measured the
# bar's angle in each snapshot, give that instead. The frame still needs ``pattern_speed``, for the
# velocities.

rate = speeds.to_value(u.deg / u.Myr, u.dimensionless_angles())
angles = cumulative_trapezoid(rate, times.value, initial=0) * u.deg
bar = GCR(pattern_speed=speeds, pattern_angle=angles)
in_bar = convert(orbit, "gca", bar, length_unit="kpc")

# %%
# It is tempting to give the speeds with ``sim_time`` instead. That is wrong, and there is no
# warning. The frame then multiplies each speed by its time, as if the bar had always had that
# speed.

wrong = convert(orbit, "gca", GCR(pattern_speed=speeds, sim_time=times), length_unit="kpc")
largest = np.linalg.norm(wrong[:, :3] - in_bar[:, :3], axis=1).max()
print(f"With sim_time, the star is up to {largest:.1f} kpc from its true position.")

figure, ax = plt.subplots(layout="constrained")
ax.plot(wrong[:, 0], wrong[:, 1], "C1", linewidth=0.7, label="wrong: speeds and sim_time")
ax.plot(in_bar[:, 0], in_bar[:, 1], "C0", linewidth=3, label="right: integrated pattern_angle")
ax.set(xlabel="GCR $x$ (kpc)", ylabel="GCR $y$ (kpc)", aspect="equal")
figure.legend(loc="outside upper center", ncols=2)
plt.show()

# %%
# Check the result
# ----------------
# In the bar's frame we should get back the ellipse, and the velocity along it.

position_error = abs(in_bar[:, 0] + 1j * in_bar[:, 1] - ellipse).max()
velocity_error = abs(in_bar[:, 3] + 1j * in_bar[:, 4] - ellipse_velocity).max()
print(f"The largest errors are {position_error:.0e} kpc and {velocity_error:.0e} km/s.")
assert position_error < 1e-9
assert velocity_error < 1e-7
