"""The pictures of the pages on quicklook and on simulations. Each function draws one."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.coordinates.matrix_utilities import rotation_matrix
from astropy.table import Table

from galframes import BOX, OCA, convert, quicklook


def _disc(count=100_000):
    """Positions and velocities in GCA, in kpc and km/s."""
    rng = np.random.default_rng(0)
    R, phi, z = rng.gamma(2, 2.6, count), rng.uniform(0, 360, count), rng.laplace(0, 0.3, count)
    velocities = rng.normal([0, 200, 0], [30, 20, 15], (count, 3))
    stars = convert(np.c_[R, phi, z, velocities], "gct", "gca", length_unit="kpc")
    return stars[:, :3], stars[:, 3:]


def _neighbours(count=3000):
    """Stars within a few kpc of the Sun, in astropy's Galactocentric frame."""
    rng = np.random.default_rng(0)
    return rng.normal([-8.1, 0, 0, 0, 220, 0], [1.2, 1.2, 0.3, 35, 22, 17], (count, 6))


def cluster():
    place = {"l": 280 * u.deg, "b": 20 * u.deg, "distance": 6 * u.kpc}
    motion = {"pm_l_cosb": -6 * u.mas / u.yr, "pm_b": 2 * u.mas / u.yr}
    centre = SkyCoord(**place, **motion, radial_velocity=150 * u.km / u.s, frame="galactic")
    model = np.random.default_rng(0).normal(0, [8, 8, 8, 2, 2, 2], (1000, 6))
    quicklook(model, OCA(object_coord=centre), length_unit="pc")


def wrong_side():
    quicklook(_neighbours(), "gca", length_unit="kpc")


def radians():
    sky = convert(_neighbours(), "galactocentric", "icrs", length_unit="kpc")
    quicklook(Table(np.radians(sky[:, :2]), names=["ra", "dec"], units=["deg", "deg"]))


def modulus():
    sky = convert(_neighbours(), "galactocentric", "icrs", length_unit="kpc")
    sky[:, 2] = 5 * np.log10(sky[:, 2]) + 10
    quicklook(sky, "icrs", length_unit="kpc")


def tilted():
    positions, velocities = (vectors @ rotation_matrix(20, "y") for vectors in _disc())
    quicklook(positions, "gca", velocities=velocities, length_unit="kpc")


def fitted():
    positions, velocities = (vectors @ rotation_matrix(20, "y") for vectors in _disc())
    box = BOX.fit(positions, velocities, length_unit="kpc")
    quicklook(positions, box, velocities=velocities, length_unit="kpc")
