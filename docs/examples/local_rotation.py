"""
Motions relative to the local rotation
======================================

Which of my young stars are runaways, moving fast relative to the disc around them?

A proper motion includes the Sun's motion and the Galaxy's differential rotation. Both must be
removed, and the rotation is different at each star. The ``rest`` of
`~galframes.remove_solar_motion` can be a coordinate for each star, so one call removes both.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord

from galframes import GCT, HGP, convert, deproject, remove_solar_motion

kms = u.km / u.s
R0, v0 = 8.2, 232.8  # kpc and km/s, as in the default Sun

# %%
# The catalog stands in for yours. It has 600 stars in the plane, 2 to 3 kpc away, with no radial
# velocities. They follow a flat rotation curve, with a dispersion of 5 km/s. The first ten stars
# have an extra 45 km/s across the line of sight.

rng = np.random.default_rng(0)
l, b, distance = rng.uniform([0, 0, 2], [360, 0, 3], (600, 3)).T
position = convert(np.c_[l, b, distance], "hgp", "gct", length_unit="kpc")
velocity = rng.normal([0, v0, 0], 5, (600, 3))
pm_l, pm_b = convert(position, "gct", "hgp", velocities=velocity, length_unit="kpc").T[3:5]
pm_l[:10] += rng.choice([-45, 45], 10) / (4.74047 * distance[:10])

stars = SkyCoord(
    l=l * u.deg,
    b=b * u.deg,
    distance=distance * u.kpc,
    pm_l_cosb=pm_l * u.mas / u.yr,
    pm_b=pm_b * u.mas / u.yr,
    frame=HGP(),
)

# %%
# Remove the local rotation
# -------------------------
# Take the stars' positions alone, and let `~galframes.deproject` put a point on a circular orbit at
# each of them. For another rotation curve, make ``v_T`` a function of ``here.gct.R``.

here = SkyCoord(stars.l, stars.b, stars.distance, frame=HGP())
circular = deproject(here, GCT(), v_R=0 * kms, v_T=v0 * kms, v_z=0 * kms)
peculiar = remove_solar_motion(stars, rest=circular)

observed_v_l, v_l, v_b = (
    (pm * stars.distance).to_value(kms, u.dimensionless_angles())
    for pm in (stars.pm_l_cosb, peculiar.pm_l_cosb, peculiar.pm_b)
)
is_runaway = np.hypot(v_l, v_b) > 25

figure, axes = plt.subplots(2, sharex=True, sharey=True, layout="constrained")
panels = {"As observed": observed_v_l, "Relative to the local rotation": v_l}
for ax, (title, along_l) in zip(axes, panels.items(), strict=True):
    ax.plot(l, along_l, ".", markersize=3)
    ax.plot(l[is_runaway], along_l[is_runaway], "o", label="runaways")
    ax.set(title=title, xlabel="$l$ (deg)", ylabel="velocity along $l$ (km/s)", xlim=(360, 0))
axes[1].legend(loc="lower right")
plt.show()

# %%
# Check the result
# ----------------
# The runaways should be the first ten stars. The velocity that was removed should follow Oort's
# formula for circular orbits, (Ω - Ω0) R0 cos(l) - Ω d, plus the Sun's peculiar motion.

sin_l, cos_l = np.sin(np.radians(l)), np.cos(np.radians(l))
omega = v0 / np.sqrt(R0**2 + distance**2 - 2 * R0 * distance * cos_l)
expected = (omega - v0 / R0) * R0 * cos_l - omega * distance + 11.1 * sin_l - 12.24 * cos_l
print(f"{is_runaway.sum()} runaways. The others scatter by {v_l[~is_runaway].std():.1f} km/s.")
assert np.flatnonzero(is_runaway).tolist() == list(range(10))
assert np.allclose(observed_v_l - v_l, expected, rtol=0, atol=0.01)
