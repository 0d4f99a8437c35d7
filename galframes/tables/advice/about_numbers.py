"""Checks of what the numbers show, once all rows have been read."""

from collections.abc import Iterator

from ...core.indices import LON, POSITION, VELOCITY
from ...messages import argument
from ..cells.counts import Counts
from ..meaning.roles import NAMED
from ..meaning.table_meaning import Meaning
from .wording import columns, naming, offer


def blank_columns(meaning: Meaning, counts: Counts) -> Iterator[str]:
    """A blank velocity is ordinary, and is mentioned only if another column could give it."""
    blank = {i: use for i, use in meaning.reads.items() if not counts.columns[use].filled}
    nothing = f"nothing in any of the {counts.rows} rows, so the results that need it are missing"
    without_cure = []
    for place, use in blank.items() if counts.rows else []:
        others = meaning.candidates(place)
        if others and (place in POSITION or use.reason != NAMED):
            advice = offer(meaning, place, others)
            if place in VELOCITY:
                advice += f", or keep the blank one ({naming(use.role.name, use.name)})"
            yield f"column {use.name!r} holds {nothing}; {advice}"
        elif place in POSITION:
            without_cure.append(use.field)
    if without_cure:
        yield f"{columns(dict.fromkeys(without_cure), 'holds', 'hold')} {nothing}"


def longitudes_beyond_a_turn(meaning: Meaning, counts: Counts) -> Iterator[str]:
    """An azimuth about the centre may well count its turns, but a longitude on the sky does not."""
    use = meaning.reads[LON]
    beyond = counts.columns[use].beyond_a_turn
    if beyond.count and meaning.is_polar:
        yield (
            f"column {use.name!r} is beyond +/-360 deg in {beyond.count} of {counts.rows} rows, "
            f"first in row {beyond.first + 1}. These values are wrapped around the sky. Check that "
            "they are angles, and not packed digits such as hhmmss or a row of totals."
        )


def impossible_correlations(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.impossible_correlations:
        yield (
            f"{counts.impossible_correlations} of {counts.rows} stars have correlations whose "
            "matrix is far from positive definite, so their samples are NaN"
        )


def lost_errors_of_direction(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.lost_directions:
        yield (
            f"for {counts.lost_directions} of {counts.rows} stars the errors of the direction are "
            f"lost in the rounding of the {type(meaning.frame).__name__} errors, and are left "
            f"blank. Convert from the catalog's own columns ({argument('source', 'icrs')})."
        )
