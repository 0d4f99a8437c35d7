"""The frame of a simulation's own coordinates."""

from typing import Self

import astropy.units as u
import numpy as np
from numpy.typing import ArrayLike

from ..core.axes import disc_axes
from ..core.charts import CARTESIAN
from ..core.maps import Array, PhaseMap
from ..graph.attributes import DirectionAttribute, VectorAttribute
from ..inputs import LengthUnit
from ..solar import values
from ..solar.registry import SolarLike
from ..solar.values import KMS
from .galactocentric import GCA, Centred


def _place_in_box(galaxy_position: Array, galaxy_velocity: Array, galaxy_spin: Array) -> PhaseMap:
    return PhaseMap(disc_axes(galaxy_spin).swapaxes(-1, -2), galaxy_position, galaxy_velocity)


class BOX(Centred, chart=CARTESIAN):
    """A simulation's own coordinates, in which the galaxy may lie anywhere and spin any way.

    The origin and the axes are those of the simulation, and must be right-handed. The components
    are ``x, y, z, v_x, v_y, v_z``. `fit` finds the galaxy among the particles, and makes the frame
    for you.

    The frame has the attributes of `GCA` and three more, whose defaults make it equal to GCA. GCA's
    z axis is opposite to the galaxy's spin, as in the Milky Way. GCA's x axis is the box's x axis
    projected onto the disc, or the box's y axis if the spin is along x. Nothing is mirrored.

    Parameters
    ----------
    galaxy_position, galaxy_velocity : `~astropy.units.Quantity`, optional
        The position and the velocity of the galaxy's centre in the box.
    galaxy_spin : array-like, optional
        The direction of the disc's angular momentum in the box, of any length and unit. It is
        (0, 0, -1) by default. After pynbody's ``faceon`` it is (0, 0, 1).

    Examples
    --------
    >>> import astropy.units as u
    >>> from astropy.coordinates import SkyCoord
    >>> from galframes import BOX
    >>> box = BOX(galaxy_position=[50, 50, 50] * u.kpc, galaxy_spin=(0, 0, 1))
    >>> particle = SkyCoord(53 * u.kpc, 50 * u.kpc, 51 * u.kpc, frame=box)
    >>> print(particle.gca.cartesian.xyz)
    [ 3.  0. -1.] kpc
    """

    galaxy_position = VectorAttribute([0, 0, 0] * u.kpc, "The galaxy's centre in the box.")
    galaxy_velocity = VectorAttribute([0, 0, 0] * KMS, "The galaxy's velocity in the box.")
    galaxy_spin = DirectionAttribute([0, 0, -1] * u.one, "The disc's angular momentum in the box.")

    _steps = (*Centred._steps, _place_in_box)

    @classmethod
    def fit(
        cls,
        positions: ArrayLike,
        velocities: ArrayLike,
        masses: ArrayLike | None = None,
        *,
        length_unit: LengthUnit | None = None,
        radius: u.Quantity = 10 * u.kpc,
        solar: SolarLike | None = None,
        v_circ: u.Quantity | None = None,
        sun_azimuth: u.Quantity | None = None,
        galaxy_position: ArrayLike | None = None,
        galaxy_velocity: ArrayLike | None = None,
        galaxy_spin: ArrayLike | None = None,
        near: ArrayLike | None = None,
        box_size: ArrayLike | None = None,
    ) -> Self:
        """Find a disc galaxy among particles, and put a Sun on a circular orbit in it.

        Whatever you give is taken as it is, and the rest is fitted. Satellites and neighbouring
        galaxies are left out. If a result is in doubt, a warning names the argument to give.
        :doc:`/simulations` has the method and its limits.

        Parameters
        ----------
        positions, velocities : array-like, shape (n, 3)
            The stars. An astropy, pynbody or unyt array's own unit is obeyed. Plain velocities
            are in km/s.
        masses : array-like, shape (n,), optional
            In any unit. By default they are equal.
        length_unit : str or `~astropy.units.Unit`, optional
            The unit of plain positions.
        radius : `~astropy.units.Quantity`, optional
            The galaxy's velocity and spin are measured within this distance of its centre.
        solar : str, dict or frame, optional
            The set that gives the Sun's distance, height and peculiar motion.
        v_circ : `~astropy.units.Quantity`, optional
            The circular speed at the Sun. By default it is the median rotation of the mass in a
            ring through the Sun, which reaches a tenth of its radius to each side in R and z.
        sun_azimuth : `~astropy.units.Quantity`, optional
            Where on the solar circle the Sun is. By default it is that of ``solar``, if that is a
            frame with an azimuth, and otherwise 0.
        galaxy_position, galaxy_velocity : array-like, shape (3,), optional
            The position and the velocity of the galaxy's centre, as from a halo catalog. Here and
            in ``near`` and ``box_size``, plain numbers are in the units of the particles.
        galaxy_spin : array-like, shape (3,), optional
            The direction of the disc's angular momentum, of any length and unit.
        near : array-like, shape (3,), optional
            Fit the galaxy nearest to this position, in place of the heaviest. It cannot go with
            ``galaxy_position``.
        box_size : float or array-like, optional
            The side of a periodic box, or its three sides. The BOX itself wraps nothing, so a
            galaxy that lies across an edge gets a warning with the line that unwraps it.

        Returns
        -------
        `BOX`

        Examples
        --------
        >>> import numpy as np
        >>> from galframes import BOX, convert
        >>> rng = np.random.default_rng(0)
        >>> R, phi = rng.gamma(2, 3, 20_000), rng.uniform(0, 360, 20_000)
        >>> disc = np.c_[R, phi, rng.normal([0, 0, 220, 0], [0.3, 30, 20, 15], (20_000, 4))]
        >>> stars = convert(disc, "gct", "gca", length_unit="kpc") + [50, 60, 70, 0, 0, 0]
        >>> box = BOX.fit(stars[:, :3], stars[:, 3:], length_unit="kpc")
        >>> print(box.galaxy_position.xyz.round())
        [50. 60. 70.] kpc
        """
        # Imported here, so that a user of the frames alone does not wait for it.
        from ..snapshots.arguments import Known, ParticleUnits, direction
        from ..snapshots.fitting import fit_disc

        reach = _positive("radius", radius, u.kpc)
        speed = None if v_circ is None else _positive("v_circ", v_circ, KMS)
        sun = GCA(solar=solar, sun_azimuth=0 * u.deg)
        if sun.shape:
            raise ValueError("solar must be one Sun, not an array of them")
        units = ParticleUnits.of(positions, velocities, length_unit)
        particles = units.particles(positions, velocities, masses)
        known = Known(
            centre=units.position("galaxy_position", galaxy_position),
            velocity=units.velocity("galaxy_velocity", galaxy_velocity),
            spin=direction("galaxy_spin", galaxy_spin),
            v_circ=speed,
            near=units.position("near", near),
            sides=units.sides("box_size", box_size),
        )
        solar_radius = sun.sun_position[0].value
        fit = fit_disc(particles, units, known, reach, solar_radius)
        if sun_azimuth is None:
            sun_azimuth = GCA(solar=solar).sun_azimuth
        # GCA's x and y are the reverse of those of galcen_v_sun.
        peculiar = (sun.sun_velocity - sun.lsr_velocity) * [-1, -1, 1]
        return cls(
            solar=sun,
            galcen_v_sun=peculiar + [0, fit.v_circ, 0] * KMS,
            sun_azimuth=sun_azimuth,
            galaxy_position=fit.centre * u.kpc,
            galaxy_velocity=fit.velocity * KMS,
            galaxy_spin=fit.spin,
        )


def _positive(name: str, value: u.Quantity, unit: u.UnitBase) -> float:
    number = values.quantity(name, value, unit).value
    if np.ndim(number) or number <= 0:
        raise ValueError(f"{name} must be one positive value, not {value}")
    return float(number)
