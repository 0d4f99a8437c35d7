"""
A telescope's image, with ScopeSim
==================================

What would an instrument record if it were pointed at my model cluster?

This script puts a model at the position of 47 Tucanae, and observes it with the test instrument
that comes with ScopeSim. The guide to :doc:`ScopeSim </scopesim>` explains the arguments of the
source. The script needs scopesim.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
import scopesim
from astropy.coordinates import SkyCoord
from synphot import ConstFlux1D, SourceSpectrum

from galframes import OCA

rng = np.random.default_rng(1)
model, absolute_mag = rng.normal(0, 0.5, (3, 300)) * u.pc, rng.uniform(0, 5, 300)

# %%
# `~galframes.OCA` puts the model on the sky. ScopeSim needs each star's offset from the centre of
# the field.

centre = SkyCoord(6.02 * u.deg, -72.08 * u.deg, 4.52 * u.kpc)
stars = SkyCoord(*model, frame=OCA(object_coord=centre)).icrs
offsets = stars.transform_to(centre.skyoffset_frame())

# %%
# All the stars share a flat spectrum of magnitude 0, so the weight of a star is its apparent flux.

source = scopesim.Source(
    x=-offsets.lon.arcsec,  # east is to the left
    y=offsets.lat.arcsec,
    spectra=[SourceSpectrum(ConstFlux1D, amplitude=0 * u.ABmag)],
    ref=np.zeros(len(stars), int),
    weight=10 ** (-0.4 * (absolute_mag + stars.distance.distmod.value)),
)
telescope = scopesim.load_example_optical_train()
telescope.observe(source)
image = telescope.image_planes[0].data  # 1024 pixels of 0.2 arcsec

figure, ax = plt.subplots(layout="constrained")
low, high = np.percentile(image, [50, 99.7])
ax.imshow(image, "gray", origin="lower", extent=[-102.4, 102.4] * 2, vmin=low, vmax=high)
ax.set(xlabel="offset to the west (arcsec)", ylabel="offset to the north (arcsec)")
plt.show()

# %%
# Check the result
# ----------------
# For a small cluster, the angle of a star from the centre is its offset divided by the distance.
# The pixel at that angle should be bright for every star.

east, north = (model[:2] / centre.distance * u.rad).to_value(u.arcsec)
row, column = np.rint(511.5 + np.array([north, -east]) / 0.2).astype(int)
is_bright = image[row, column] > np.percentile(image, 90)
print(f"{is_bright.sum()} of {len(stars)} stars are on a bright pixel.")
assert is_bright.all()
