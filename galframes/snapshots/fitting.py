"""Find a disc galaxy among particles, step by step. Lengths are in kpc and speeds in km/s."""

from dataclasses import replace

import numpy as np

from ..core.maps import Array
from ..messages import warn
from . import checks, choice, disc, periodic
from .arguments import Known, ParticleUnits
from .centre import densest_point, find_centre
from .checks import Fit
from .particles import Particles, normalised
from .symmetry import Symmetry

_FEWEST = 3  # particles that define a plane
_SAMPLE = 30_000
_ASTRAY = 0.1  # in radii: a given centre this far from the middle may be what is wrong
_SHELL = 0.3  # to each side of the solar circle, over its radius


def fit_disc(
    particles: Particles, units: ParticleUnits, known: Known, radius: float, solar_radius: float
) -> Fit:
    """Choose the galaxy, measure it, and warn of what is uncertain."""
    sides = periodic.sides_of(particles, known.sides, radius)
    whole, galaxy, rivals = _choose(particles, known, sides, radius)
    about_choice = [
        *checks.scales(whole, galaxy.centre, radius),
        *checks.rivals(galaxy, rivals, units),
    ]
    try:
        fit, about_fit = _measure(whole, galaxy, known, radius, solar_radius)
    except ValueError as error:
        raise ValueError(". Also, ".join([str(error), *about_choice])) from None
    if known.centre is None and sides.any():  # take the image that its central particles are in
        central = particles.positions[whole.distances(fit.centre).argmin()]
        fit = replace(fit, centre=fit.centre + periodic.shifts(fit.centre, central, sides))
    about_edges = checks.edges(particles, fit.centre, radius, sides, known, units)
    for message in [*(about_choice or about_fit), *about_edges]:
        warn(message)
    return fit


def _choose(
    particles: Particles, known: Known, sides: Array, radius: float
) -> tuple[Particles, Symmetry, list[Symmetry]]:
    """The particles unwrapped about the galaxy, the galaxy, and its rivals."""
    if known.centre is not None:
        whole = periodic.unwrapped(particles, known.centre, sides)
        _inside(whole, known.centre, radius, known)
        return whole, choice.centred_at(whole, known.centre, radius), []
    rivals: list[Symmetry] = []
    if known.near is not None:
        whole = periodic.unwrapped(particles, known.near, sides)
        galaxy = choice.nearest(whole, known.near, radius)
    else:
        whole = periodic.unwrapped(particles, periodic.far_from_gaps(particles, sides), sides)
        galaxy, *rivals = choice.heaviest(whole, radius)
    return periodic.unwrapped(whole, galaxy.centre, sides), galaxy, rivals


def _measure(
    whole: Particles, galaxy: Symmetry, known: Known, radius: float, solar_radius: float
) -> tuple[Fit, list[str]]:
    """Measure what is not known. The warnings come with the result."""
    centre = galaxy.centre if known.centre is None else known.centre
    reach = choice.MARGIN * radius
    around = whole.within(reach, centre)
    _inside(around, centre, radius, known)
    around = around.capped()
    kept, mended = galaxy.split(around)

    reason = None
    if known.centre is None:
        inside = _inside(mended, centre, radius, known).thinned(_SAMPLE)
        spin, _ = _spin(inside, centre, galaxy.velocity, known)
        peak = densest_point(whole, kept, galaxy, radius)
        centre, reason = find_centre(mended, galaxy.centre, peak, spin, radius)
    inside = _inside(mended, centre, radius, known)
    velocity = inside.mean(inside.velocities) if known.velocity is None else known.velocity
    spin, spin_error = _spin(inside, centre, velocity, known)

    v_circ, error = known.v_circ, 0.0
    if v_circ is None:
        if np.linalg.norm(centre - galaxy.centre) + (1 + disc.RING_WIDTH) * solar_radius > reach:
            mended = _mended_shell(whole, centre, velocity, solar_radius)
        v_circ, error = disc.rotation(mended, centre, velocity, normalised(spin), solar_radius)
    fit = Fit(centre, velocity, spin, v_circ, spin_error, error)
    # Each of these makes the later ones likely, so only the first is told.
    messages = list(checks.wholeness(fit, around, galaxy, known, radius))
    if reason and not messages:
        messages = [f"{reason}, so its centre is uncertain; give galaxy_position="]
    messages = messages or list(checks.motion(fit, inside, known, radius))
    if known.centre is not None and np.linalg.norm(centre - galaxy.centre) > _ASTRAY * radius:
        messages = [f"{message}, but first check galaxy_position=" for message in messages]
    return fit, messages


def _spin(inside: Particles, centre: Array, velocity: Array, known: Known) -> tuple[Array, float]:
    if known.spin is not None:
        return known.spin, 0.0
    spin, error = disc.spin_of(inside, centre, velocity)
    if error == np.inf:
        raise ValueError(
            "the particles have no rotation, and so no disc for a Sun to be in, whatever "
            "v_circ is; give galaxy_spin= too, or use OCA"
        )
    return spin, error


def _mended_shell(whole: Particles, centre: Array, velocity: Array, radius: float) -> Particles:
    """The particles about the solar circle, for when that is beyond the galaxy's own sphere."""
    shell = whole[abs(whole.distances(centre) - radius) < _SHELL * radius]
    if not len(shell):
        return shell
    shell = shell.capped()
    return Symmetry.find(shell, centre, velocity, np.inf).split(shell)[1]


def _inside(particles: Particles, centre: Array, radius: float, known: Known) -> Particles:
    """The particles within the radius, which must be enough to have a plane."""
    if len(inside := particles.within(radius, centre)) < _FEWEST:
        also = "" if known.centre is None else ", and galaxy_position="
        raise ValueError(
            f"only {len(inside)} particles are within radius={radius:g} kpc of the centre; "
            f"check the unit of length (length_unit=){also}"
        )
    return inside
