"""GCL with the galpy set is galpy's frame."""

import warnings

import numpy as np
import pytest
from helpers import array, close, coord, stars

from galframes import GCL


def test_against_galpys_orbit():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        orbit = pytest.importorskip("galpy.orbit")
        orbits = orbit.Orbit(coord(stars()), ro=8, vo=220, zo=0.0208, solarmotion="schoenrich")
    keys = ["x", "y", "z", "vx", "vy", "vz"]
    expected = np.transpose([getattr(orbits, key)(quantity=False) for key in keys])
    close(array(coord(stars()).transform_to(GCL(solar="galpy"))), expected, 1e-6)
