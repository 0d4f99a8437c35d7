"""Reasons to distrust a fit. Each function gives its warnings, which name the argument to give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.axes import disc_axes
from ..core.maps import Array
from . import disc, periodic_box
from .arguments import Known, ParticleUnits
from .particles import Particles, lengths, quantile
from .symmetry import Symmetry
from .which_galaxy import group_at

_SLOWEST, _FASTEST = 5, 1000  # km/s: the range of a galaxy's root mean square velocity
_SMALLEST = 0.3  # kpc: the smallest radius that holds half of a galaxy's mass
_LARGEST = 12  # kpc: the largest radius that holds a tenth of it
_EXTENT = 15  # that mass is measured within this many times the radius of the fit
_EDGE_REACH = 2  # an edge of the box may cut a galaxy within this many times the radius
_EDGE_SHARE = 1e-3  # an edge matters if it cuts off this share of the mass
_HIDDEN = 0.1  # the share of the galaxy that intruders may hide
_SECTORS, _OUTER = 12, 0.7  # the disc beyond this share of the radius is cut into sectors
_EMPTY = 0.25  # a sector is empty if it has less than this share of the usual mass
_PER_SECTOR = 15  # the fewest particles in a usual sector, for an empty one to mean something
_HALVES_VELOCITY, _HALVES_ANGLE = 20, 6  # km/s and degrees, between the inner and outer halves
_SIGMAS = 2.5
# The most shot noise that passes with no warning: in km/s, in degrees, and as a share of v_circ.
_VELOCITY_NOISE, _ANGLE_NOISE, _V_CIRC_NOISE = 7, 2.5, 0.035
_SAMPLE_SIZE = 100_000


@dataclass(frozen=True)
class Fit:
    """The galaxy as it was measured, or given."""

    centre: Array
    velocity: Array
    spin: Array
    v_circ: float
    spin_error: float  # in degrees
    v_circ_error: float


def about_units(particles: Particles, centre: Array, radius: float) -> Iterator[str]:
    """Velocities and sizes that no galaxy has, which suggest a wrong unit."""
    if len(around := particles.within(_EXTENT * radius, centre)) < 2:
        return
    sample = group_at(around, centre)
    distances = sample.distances(centre)
    tenth, half = quantile(distances, sample.masses, [0.1, 0.5])
    inner = sample[distances <= half]
    speed = inner.scatter(inner.velocities)
    if not _SLOWEST < speed < _FASTEST:
        yield (
            f"the particles move at {speed:.3g} km/s about their mean, which no galaxy's stars do. "
            "Plain velocities are read as km/s. If they are in another unit, such as m/s or the "
            "unit of an N-body code, give velocities= as a Quantity"
        )
    advice = "check length_unit=, or the positions' own unit"
    if half < min(_SMALLEST, radius / _EXTENT):
        yield (
            f"half of the mass is within {half:.3g} kpc, too small for a galaxy; {advice}, or "
            "give a smaller radius="
        )
    if tenth > max(_LARGEST, radius):
        yield (
            f"only a tenth of the mass is within {tenth:.3g} kpc, too large for a galaxy; "
            f"{advice}, or give a radius= beyond that"
        )


def about_other_galaxies(
    galaxy: Symmetry, others: list[Symmetry], units: ParticleUnits
) -> Iterator[str]:
    if others:
        places = " and ".join(_listed(other.centre / units.kpc) for other in others)
        yield (
            "the particles hold several galaxies of similar mass. The fit is of the galaxy at "
            f"{_listed(galaxy.centre / units.kpc)}, and not of that at {places}, in the "
            "positions' unit. Give near= to choose a galaxy, or box_size= if they are pieces of "
            "one galaxy in a periodic box"
        )


def about_box_edges(
    particles: Particles,
    centre: Array,
    radius: float,
    sides: Array,
    known: Known,
    units: ParticleUnits,
) -> Iterator[str]:
    """A galaxy that lies across an edge of a periodic box. A BOX needs it in one piece."""
    if not sides.any():
        return
    shifts = periodic_box.shifts(particles.positions, centre, sides)
    is_near = lengths(particles.positions + shifts - centre) < _EDGE_REACH * radius
    is_cut_off = is_near & shifts.any(axis=1)
    share = particles.masses @ is_cut_off / (particles.masses @ is_near)
    if share < _EDGE_SHARE:
        return
    if known.sides is None:
        yield (
            "the galaxy seems to lie across the edge of a periodic box, with a side of about "
            f"{sides.max() / units.kpc:.5g} in the positions' unit. The fit allows for that, but "
            "a BOX is not periodic. Give box_size=, and the warning will show the line of code "
            "that unwraps the particles"
        )
        return
    side = f"np.array({_listed(sides / units.kpc, 15)})"
    if (sides == sides[0]).all():
        side = f"{sides[0] / units.kpc:.15g}"
    middle = f"np.array({_listed(centre / units.kpc)})"
    shift = f"{side} * np.round(({middle} - np.asarray(positions)) / {side})"
    if units.unit_attribute:
        shift += f" * positions.{units.unit_attribute}"
    yield (
        f"{share:.1%} of the galaxy is across an edge of the periodic box. The fit allows for "
        "box_size, but a BOX is not periodic, so unwrap the particles before you convert them: "
        f"positions = positions + {shift}"
    )


def about_missing_parts(
    fit: Fit, particles: Particles, galaxy: Symmetry, known: Known, radius: float
) -> Iterator[str]:
    """A galaxy of which too much is missing, or hidden by something else."""
    given = {
        "galaxy_position=": known.centre,
        "galaxy_velocity=": known.velocity,
        "galaxy_spin=": known.spin,
    }
    wanted = ", ".join(name for name, value in given.items() if value is None)
    if not wanted:
        return
    inside = particles.at_most(_SAMPLE_SIZE).within(radius, fit.centre)
    is_much_hidden = galaxy.hidden > _HIDDEN * galaxy.mass
    if _has_empty_sector(inside, fit, radius):
        yield (
            "one side of the disc is missing, so the fit is uncertain. If the edge of a periodic "
            f"box cut it, pass all of the particles with box_size=; otherwise give {wanted}"
        )
    elif (known.centre is None or known.velocity is None) and is_much_hidden:
        yield (
            f"the galaxy is far from symmetric within radius={radius:g} kpc, as in a merger, "
            f"so the fit is uncertain; give {wanted}"
        )


def about_motion(fit: Fit, inside: Particles, known: Known, radius: float) -> Iterator[str]:
    """Inner and outer halves of the mass that disagree, and means of too few particles."""
    inside = inside.at_most(_SAMPLE_SIZE)
    halves = inside.shells(fit.centre, 2)
    where = f"within radius={radius:g} kpc"
    if known.velocity is None:
        inner, outer = (half.mean(half.velocities) for half in halves)
        difference = np.linalg.norm(inner - outer)
        noise = math.hypot(*(half.error_of_mean(half.velocities) for half in halves))
        if difference > _allowed(_HALVES_VELOCITY, noise):
            yield (
                f"the inner and outer halves of the galaxy {where} differ by {difference:.0f} "
                "km/s, so its velocity is uncertain; give galaxy_velocity="
            )
        elif (noise := inside.error_of_mean(inside.velocities)) > _VELOCITY_NOISE:
            yield (
                f"so few particles hold the mass {where} that the galaxy's velocity is uncertain "
                f"by {noise:.0f} km/s; give galaxy_velocity="
            )
    if known.spin is None:
        (inner, inner_noise), (outer, outer_noise) = (
            disc.spin_of(half, fit.centre, fit.velocity) for half in halves
        )
        angle = disc.degrees_between(inner, outer)
        if angle > _allowed(_HALVES_ANGLE, math.hypot(inner_noise, outer_noise)):
            yield (
                f"the inner and outer halves of the galaxy {where} spin {angle:.0f} degrees "
                "apart, so its plane is uncertain; give galaxy_spin="
            )
        elif fit.spin_error > _ANGLE_NOISE:
            yield (
                f"the particles {where} rotate so little, or are so few, that the spin is "
                f"uncertain by {min(fit.spin_error, 90):.0f} degrees; give galaxy_spin="
            )
    if fit.v_circ_error > _V_CIRC_NOISE * fit.v_circ:
        yield (
            f"so few particles hold the mass near the solar circle that its rotation is uncertain: "
            f"{fit.v_circ:.0f} +/- {fit.v_circ_error:.0f} km/s; give v_circ="
        )


def _allowed(limit: float, noise: float) -> float:
    """How far two halves may differ. A real galaxy's differ by up to about half of the limit."""
    return max(limit, limit / 2 + _SIGMAS * noise)


def _has_empty_sector(inside: Particles, fit: Fit, radius: float) -> bool:
    """Whether a sector of the outer disc is far lighter than most, and than its opposite."""
    x, y, _ = disc_axes(fit.spin) @ (inside.positions - fit.centre).T
    masses = inside.masses * (np.hypot(x, y) > _OUTER * radius)
    sectors, _ = np.histogram(np.arctan2(y, x), _SECTORS, (-np.pi, np.pi), weights=masses)
    usual = np.minimum(np.quantile(sectors, 2 / 3), np.roll(sectors, _SECTORS // 2))
    # This compares the effective number of particles in a usual sector with the fewest.
    has_enough = usual * masses.sum() > _PER_SECTOR * (masses @ masses)
    return bool((has_enough & (sectors < _EMPTY * usual)).any())


def _listed(vector: Array, digits: int = 7) -> str:
    return f"[{', '.join(f'{number:.{digits}g}' for number in vector)}]"
