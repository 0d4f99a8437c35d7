"""Checks of what the target needs, and of what is written."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame

from ...core.indices import VELOCITY
from ...core.maps import PhaseMap
from ...graph.routes import is_ours, map_between
from ...graph.transformations import NO_VELOCITY
from ...messages import argument
from ...solar import values
from ...solar.which_sun import fill_in
from ..header import record
from ..meaning.outputs import Outputs
from ..meaning.table_meaning import Meaning


def no_velocity_to_correct(meaning: Meaning, outputs: Outputs) -> Iterator[str]:
    if outputs.rest and meaning.is_settled and set(VELOCITY).isdisjoint(outputs.writes):
        yield (
            f"{argument('rest')} needs a radial velocity, or proper motions and a distance. "
            "For a Cartesian frame it needs all of them."
        )


def proper_motions_left_out(meaning: Meaning, outputs: Outputs) -> Iterator[str]:
    writes_velocity = not set(VELOCITY).isdisjoint(outputs.writes)
    if outputs.rest and writes_velocity and len(outputs.writes) < len(meaning.components):
        yield (
            "the proper motions are left out, because removing the Sun's motion from them needs "
            "a distance"
        )


def target_without_a_velocity(meaning: Meaning, outputs: Outputs) -> Iterator[str]:
    has_all = meaning.is_settled and len(meaning.components) == 6
    if has_all and outputs.conversion.map.lacks_boost:
        yield f"only positions are converted, because velocities need {NO_VELOCITY}"


def columns_that_exist(meaning: Meaning, outputs: Outputs) -> Iterator[str]:
    taken = meaning.header.matching(name.lower() for name in outputs.units)
    if taken and outputs.adds_columns:
        yield (
            f"the table already has the column {taken[0].name!r}. Rename or remove its "
            f"{outputs.prefix}_* columns to convert to {type(outputs.target).__name__} again."
        )


def sun_left_behind(meaning: Meaning, outputs: Outputs) -> Iterator[str]:
    """ICRS has no Sun, but the record says which Sun such columns came from."""
    if meaning.request.solar is not None:
        return
    lost = {k: v for k, v in meaning.earlier_sun.items() if k not in meaning.carried}
    if not lost:
        return
    given = outputs.given[0]
    # astropy's Galactocentric inherits no Sun, even where the user has stated none for it.
    recorded = {} if is_ours(given) else lost
    with_it = fill_in(given, recorded=recorded, carried={**lost, **meaning.carried})
    if not map_between(with_it, outputs.target).differs_from(PhaseMap(), meaning.size):
        return
    now, before = _sun(outputs.target), _sun(with_it)
    names = [name for name in now if not np.array_equal(now[name], before[name])]
    has, had = (", ".join(f"{name}={sun[name]}" for name in names) for sun in (now, before))
    known = record.entry(with_it, None, {}).get("solar")
    yield (
        f"the {meaning.source.prefix}* columns came from a frame with another Sun. The target has "
        f"{has}, but {known or 'that Sun'} has {had}. Give the target the values that you mean "
        f"({', '.join(map(argument, names))}), or name a whole set with {argument('solar', known)}"
    )


def _sun(frame: BaseCoordinateFrame) -> dict[str, u.Quantity]:
    names = [name for name in values.NAMES if name in frame.frame_attributes]
    return {name: values.as_quantity(name, getattr(frame, name)) for name in names}
