"""Find a disc galaxy among particles, step by step. Lengths are in kpc and speeds in km/s."""

import numpy as np

from ..core.maps import Array
from ..messages import warn
from . import checks, choice, disc, periodic
from .arguments import Known, ParticleUnits
from .centre import hole, is_noise, shrinking_spheres
from .particles import Particles, normalised
from .symmetry import Symmetry

_SHORTEST_BOX = 3  # in radii: a shorter extent is taken for a cut-out, unless box_size is given
_FEWEST = 3  # particles that define a plane
_ASTRAY = 0.1  # in radii: spheres that end this far from the galaxy's middle found something else
_SHELL = 0.3  # to each side of the solar circle, over its radius


def fit_disc(
    particles: Particles, units: ParticleUnits, known: Known, radius: float, solar_radius: float
) -> tuple[Array, Array, Array, float]:
    """The galaxy's centre, velocity, spin and v_circ, with a warning for what is uncertain."""
    sides = known.sides
    if sides is None:
        sides = periodic.apparent_sides(particles, _SHORTEST_BOX * radius)
    whole, galaxy, rivals = _choose(particles, known, sides, radius)
    about_choice = [
        *checks.scales(whole, galaxy.centre, radius),
        *checks.rivals(galaxy.centre, [rival.centre for rival in rivals], units),
    ]
    try:
        fit, is_hole = _measure(whole, galaxy, known, radius, solar_radius)
    except ValueError as error:
        raise ValueError(". Also, ".join([str(error), *about_choice])) from None

    about_centre = []
    if known.centre is None:
        about_centre = list(checks.centre(fit.centre, galaxy.centre, is_hole, radius))
    # Each of these makes the later ones likely, so only the first is told.
    messages = (
        about_choice
        or list(checks.wholeness(whole, fit, galaxy.hidden, known))
        or about_centre
        or list(checks.motion(fit, known))
    )
    for message in [*messages, *checks.edges(particles, fit, sides, known, units)]:
        warn(message)
    return fit.centre, fit.velocity, fit.spin if known.spin is None else known.spin, fit.v_circ


def _choose(
    particles: Particles, known: Known, sides: Array, radius: float
) -> tuple[Particles, Symmetry, list[Symmetry]]:
    """The particles unwrapped about the galaxy, the galaxy, and its rivals."""
    rivals: list[Symmetry] = []
    if known.centre is not None:
        whole = periodic.unwrapped(particles, known.centre, sides)
        _check_count(whole.within(radius, known.centre), radius, known)
        return whole, choice.centred_at(whole, known.centre, radius), rivals
    if known.near is not None:
        whole = periodic.unwrapped(particles, known.near, sides)
        galaxy = choice.nearest(whole, known.near, radius)
    else:
        whole = periodic.unwrapped(particles, periodic.far_from_gaps(particles, sides), sides)
        galaxy, *rivals = choice.heaviest(whole, radius)
    if sides.any():  # take the image of the galaxy that its most central particle is in
        central = particles.positions[whole.distances(galaxy.centre).argmin()]
        galaxy = galaxy.moved(periodic.shifts(galaxy.centre, central, sides))
        whole = periodic.unwrapped(particles, galaxy.centre, sides)
    return whole, galaxy, rivals


def _measure(
    whole: Particles, galaxy: Symmetry, known: Known, radius: float, solar_radius: float
) -> tuple[checks.Fit, bool]:
    """The fit, and whether its centre is that of a hole."""
    middle = galaxy.centre if known.centre is None else known.centre
    reach = choice.MARGIN * radius
    around = _check_count(whole.within(reach, middle), radius, known).capped()
    kept, mended = galaxy.split(around)
    _check_count(kept, radius, known)

    centre, is_hole = known.centre, False
    if centre is None:
        centre, is_hole = _centre(whole, kept, mended, galaxy, known, radius)
    inside = _check_count(mended.within(radius, centre), radius, known)
    velocity = inside.mean(inside.velocities) if known.velocity is None else known.velocity
    spin = disc.spin_of(inside, centre, velocity) if known.spin is None else normalised(known.spin)

    v_circ, error = known.v_circ, 0.0
    if v_circ is None:
        if np.linalg.norm(centre - middle) + (1 + disc.RING_WIDTH) * solar_radius > reach:
            mended = _mended_shell(whole, centre, solar_radius)
        ring = disc.ring_of(mended, centre, spin, solar_radius)
        v_circ, error = disc.rotation(ring, centre, velocity, spin, solar_radius)
    return checks.Fit(centre, velocity, spin, v_circ, error, radius, inside), is_hole


def _centre(
    whole: Particles,
    kept: Particles,
    mended: Particles,
    galaxy: Symmetry,
    known: Known,
    radius: float,
) -> tuple[Array, bool]:
    """The centre, and whether it is that of a hole."""
    spin = known.spin
    if spin is None:
        spin = disc.spin_of(mended, galaxy.centre, galaxy.velocity)
    if (middle := hole(mended, galaxy.centre, spin)) is not None:
        return middle, True
    peak = shrinking_spheres(kept if galaxy.intruded.any() else whole.capped())
    if np.linalg.norm(peak - galaxy.centre) > _ASTRAY * radius:
        peak = shrinking_spheres(kept)
    return galaxy.centre if is_noise(mended, peak, galaxy.centre) else peak, False


def _mended_shell(whole: Particles, centre: Array, radius: float) -> Particles:
    """The particles about the solar circle, for when that is beyond the galaxy's own sphere."""
    shell = whole[abs(whole.distances(centre) - radius) < _SHELL * radius]
    if not len(shell):
        return shell
    shell = shell.capped()
    return Symmetry.find(shell, shell, np.inf).split(shell)[1]


def _check_count(inside: Particles, radius: float, known: Known) -> Particles:
    if len(inside) < _FEWEST:
        also = "" if known.centre is None else ", and galaxy_position="
        raise ValueError(
            f"only {len(inside)} particles are within radius={radius:g} kpc of the centre; "
            f"check the unit of length (length_unit=){also}"
        )
    return inside
