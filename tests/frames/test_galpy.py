"""GCL and GCT with the galpy set are galpy's frames."""

import warnings

import numpy as np
import pytest
from helpers import array, close, coord, stars

from galframes import GCL, GCT


def test_against_galpys_orbit():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        orbit = pytest.importorskip("galpy.orbit")
        orbits = orbit.Orbit(coord(stars()), ro=8, vo=220, zo=0.0208, solarmotion="schoenrich")

    def galpys(keys):
        return np.transpose([getattr(orbits, key)(quantity=False) for key in keys.split()])

    close(array(coord(stars()).transform_to(GCL(solar="galpy"))), galpys("x y z vx vy vz"), 1e-6)
    expected = galpys("R phi z vR vT vz") * [1, 180 / np.pi, 1, 1, 1, 1]
    expected[:, 1] = (expected[:, 1] + 180) % 360 - 180
    close(array(coord(stars()).transform_to(GCT(solar="galpy"))), expected, 1e-6)
