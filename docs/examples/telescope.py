"""Observe a model cluster with ScopeSim's built-in test instrument."""

import astropy.units as u
import numpy as np
import scopesim
from astropy.coordinates import SkyCoord
from synphot import ConstFlux1D, SourceSpectrum

from galframes import OCA

rng = np.random.default_rng(1)
model, absolute_mag = rng.normal(0, 0.5, (3, 300)) * u.pc, rng.uniform(0, 5, 300)

centre = SkyCoord(6.02 * u.deg, -72.08 * u.deg, 4.52 * u.kpc)
stars = SkyCoord(*model, frame=OCA(object_coord=centre)).icrs
offsets = stars.transform_to(centre.skyoffset_frame())

source = scopesim.Source(
    x=-offsets.lon.arcsec,  # east to the left
    y=offsets.lat.arcsec,
    spectra=[SourceSpectrum(ConstFlux1D, amplitude=0 * u.ABmag)],
    ref=np.zeros(len(stars), int),
    weight=10 ** (-0.4 * (absolute_mag + stars.distance.distmod.value)),
)
telescope = scopesim.load_example_optical_train()
telescope.observe(source)
image = telescope.image_planes[0].data  # 1024 pixels of 0.2 arcsec
