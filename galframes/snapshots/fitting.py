"""Find a disc galaxy among particles, step by step. Lengths are in kpc and velocities in km/s."""

from dataclasses import replace

import numpy as np

from ..core.axes import normalised
from ..core.maps import Array
from ..messages import warn
from . import disc, fit_warnings, periodic_box, which_galaxy
from .arguments import Known, ParticleUnits
from .centre import densest_point, find_centre
from .fit_warnings import Fit
from .particles import Particles
from .symmetry import Symmetry

_FEWEST = 3  # the number of particles that define a plane
_SAMPLE_SIZE = 30_000
_FAR_OFF = 0.1  # a given centre is suspect if it is this share of the radius from the middle
_SHELL = 0.3  # the shell about the solar circle reaches this share of its radius to each side


def fit_disc(
    particles: Particles, units: ParticleUnits, known: Known, radius: float, solar_radius: float
) -> Fit:
    """Choose the galaxy, measure it, and warn of what is uncertain."""
    sides = periodic_box.sides_of(particles, known.sides, radius)
    whole, galaxy, rivals = _choose(particles, known, sides, radius)
    about_choice = [
        *fit_warnings.about_units(whole, galaxy.centre, radius),
        *fit_warnings.about_other_galaxies(galaxy, rivals, units),
    ]
    try:
        fit, about_fit = _measure(whole, galaxy, known, radius, solar_radius)
    except ValueError as error:
        raise ValueError(". Also, ".join([str(error), *about_choice])) from None
    if known.centre is None and sides.any():
        # Of the centre's periodic images, take the one where the central particles are.
        central = particles.positions[whole.distances(fit.centre).argmin()]
        fit = replace(fit, centre=fit.centre + periodic_box.shifts(fit.centre, central, sides))
    about_edges = fit_warnings.about_box_edges(particles, fit.centre, radius, sides, known, units)
    for message in [*(about_choice or about_fit), *about_edges]:
        warn(message)
    return fit


def _choose(
    particles: Particles, known: Known, sides: Array, radius: float
) -> tuple[Particles, Symmetry, list[Symmetry]]:
    """The particles unwrapped about the galaxy, the galaxy, and others of a similar mass."""
    if known.centre is not None:
        whole = periodic_box.unwrapped(particles, known.centre, sides)
        _inside(whole, known.centre, radius, known)
        return whole, which_galaxy.centred_at(whole, known.centre, radius), []
    rivals: list[Symmetry] = []
    if known.near is not None:
        whole = periodic_box.unwrapped(particles, known.near, sides)
        galaxy = which_galaxy.nearest(whole, known.near, radius)
    else:
        middle = periodic_box.far_from_voids(particles, sides)
        whole = periodic_box.unwrapped(particles, middle, sides)
        galaxy, *rivals = which_galaxy.heaviest(whole, radius)
    return periodic_box.unwrapped(whole, galaxy.centre, sides), galaxy, rivals


def _measure(
    whole: Particles, galaxy: Symmetry, known: Known, radius: float, solar_radius: float
) -> tuple[Fit, list[str]]:
    """Measure what is not known. The warnings come with the result."""
    centre = galaxy.centre if known.centre is None else known.centre
    reach = which_galaxy.MARGIN * radius
    around = whole.within(reach, centre)
    _inside(around, centre, radius, known)
    around = around.with_masses_capped()
    kept, symmetric = galaxy.split(around)

    reason = None
    if known.centre is None:
        inside = _inside(symmetric, centre, radius, known).at_most(_SAMPLE_SIZE)
        spin, _ = _spin(inside, centre, galaxy.velocity, known)
        peak = densest_point(whole, kept, galaxy, radius)
        centre, reason = find_centre(symmetric, galaxy.centre, peak, spin, radius)
    inside = _inside(symmetric, centre, radius, known)
    velocity = inside.mean(inside.velocities) if known.velocity is None else known.velocity
    spin, spin_error = _spin(inside, centre, velocity, known)

    v_circ, error = known.v_circ, 0.0
    if v_circ is None:
        outer_edge_of_ring = (1 + disc.RING_WIDTH) * solar_radius
        if np.linalg.norm(centre - galaxy.centre) + outer_edge_of_ring > reach:
            symmetric = _symmetric_shell(whole, centre, velocity, solar_radius)
        v_circ, error = disc.rotation(symmetric, centre, velocity, normalised(spin), solar_radius)
    fit = Fit(centre, velocity, spin, v_circ, spin_error, error)
    # Each of these faults tends to cause the later ones, so only the first gets a warning.
    messages = list(fit_warnings.about_missing_parts(fit, around, galaxy, known, radius))
    if reason and not messages:
        messages = [f"{reason}, so its centre is uncertain; give galaxy_position="]
    messages = messages or list(fit_warnings.about_motion(fit, inside, known, radius))
    if known.centre is not None and np.linalg.norm(centre - galaxy.centre) > _FAR_OFF * radius:
        messages = [f"{message}, but first check galaxy_position=" for message in messages]
    return fit, messages


def _spin(inside: Particles, centre: Array, velocity: Array, known: Known) -> tuple[Array, float]:
    if known.spin is not None:
        return known.spin, 0.0
    spin, error = disc.spin_of(inside, centre, velocity)
    if error == np.inf:
        raise ValueError(
            "the particles have no rotation, so they define no disc to put the Sun in; "
            "give galaxy_spin= as well as v_circ=, or use the frame OCA"
        )
    return spin, error


def _symmetric_shell(whole: Particles, centre: Array, velocity: Array, radius: float) -> Particles:
    """The particles about the solar circle without intruders, if that is beyond the radius."""
    shell = whole[abs(whole.distances(centre) - radius) < _SHELL * radius]
    if not len(shell):
        return shell
    shell = shell.with_masses_capped()
    return Symmetry.find(shell, centre, velocity, np.inf).split(shell)[1]


def _inside(particles: Particles, centre: Array, radius: float, known: Known) -> Particles:
    """The particles within the radius, of which there must be enough to define a plane."""
    if len(inside := particles.within(radius, centre)) < _FEWEST:
        also = "" if known.centre is None else ", and galaxy_position="
        raise ValueError(
            f"only {len(inside)} particles are within radius={radius:g} kpc of the centre; "
            f"check the unit of length (length_unit=){also}"
        )
    return inside
