"""Checks of what the numbers show, once all rows have been read."""

from collections.abc import Iterator

from ...arrays.sampling import MOST_LOST
from ...core.indices import DISTANCE, LAT, POSITION, VELOCITY
from ...messages import argument
from ..cells.counts import Counts
from ..cells.linear_errors import POOR_PARALLAX
from ..meaning.roles import NAMED
from ..meaning.table_meaning import Meaning
from .about_columns import beside_the_parallax, is_only_the_cone_offset, other_distances
from .wording import naming, offer

_WIDEST_CONE = 15  # degrees


def blank_columns(meaning: Meaning, counts: Counts) -> Iterator[str]:
    for place, use in meaning.reads.items():
        if not counts.rows or counts.columns[use].filled:
            continue
        others = meaning.candidates(place)
        if place in POSITION or (others and use.reason != NAMED):
            advice = f"; {offer(others, meaning.roles[place])}" if others else ""
            if place in VELOCITY:
                advice += f", or keep the blank one ({naming(use.role.name, use.name)})"
            yield (
                f"column {use.name!r} holds nothing in any of the {counts.rows} rows, so the "
                f"results that need it are blank{advice}"
            )


def dist_that_is_no_cone_offset(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if meaning.cone_offset and not _is_cone_search(meaning, counts):
        others = other_distances(meaning)
        if is_only_the_cone_offset(meaning, others):
            yield beside_the_parallax(meaning, others)


def _is_cone_search(meaning: Meaning, counts: Counts) -> bool:
    """Whether the greatest "dist" is about the radius of the field that the stars cover.

    Values below 1 pass in any case: were they kpc, the parallaxes would be good.
    """
    if meaning.cone_offset is None:
        return False
    radius, latitudes = counts.columns[meaning.cone_offset].high, counts.columns[meaning.reads[LAT]]
    width = latitudes.high - latitudes.low
    return radius < 1 or (radius <= _WIDEST_CONE and radius / 2 <= width <= 2.01 * radius)


def noisy_distances(meaning: Meaning, counts: Counts) -> Iterator[str]:
    """These two have one cause and one cure."""
    if parts := [*_lost_draws(meaning, counts), *_noisy_parallaxes(meaning, counts)]:
        yield ". Also, ".join(parts)


def _lost_draws(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.lost_draws:
        cure = "their errors are too large for a Gaussian in the distance"
        if meaning.role(DISTANCE).name == "parallax":
            cure = "the cure is a catalog of distances, such as Bailer-Jones's"
        yield (
            f"{counts.lost_draws} of {counts.rows} stars lose over {MOST_LOST:.0%} of their draws, "
            f"which have no positive distance and are gaps, so the rest are biased; {cure}"
        )


def _noisy_parallaxes(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.noisy_parallaxes:
        name = meaning.reads[DISTANCE].name
        others = {f: r for f, r in meaning.candidates(DISTANCE).items() if r.name != "parallax"}
        if meaning.cone_offset and _is_cone_search(meaning, counts):
            others.pop(meaning.cone_offset.field, None)
        yield (
            f"in {counts.noisy_parallaxes} of {counts.rows} rows the parallax {name!r} is under "
            "twice its error, so that its inverse is no distance; if there is a better one, "
            f"{offer(others, meaning.roles[DISTANCE])}, or keep the parallax "
            f"({naming('parallax', name)})"
        )


def impossible_correlations(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.impossible_correlations:
        yield (
            f"{counts.impossible_correlations} of {counts.rows} stars have correlations that no "
            "errors could have, since their matrix is far from positive definite; their draws "
            "are gaps"
        )


def poor_parallaxes(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.poor_parallaxes:
        advice = f"sample those ({argument('samples', 1000)})"
        if meaning.request.samples:
            advice = "use their percentiles"
        yield (
            f"{counts.poor_parallaxes} of {counts.rows} stars have a parallax error above "
            f"{POOR_PARALLAX:.0%}, where linear error propagation fails; {advice}"
        )


def lost_errors_of_direction(meaning: Meaning, counts: Counts) -> Iterator[str]:
    if counts.lost_directions:
        yield (
            f"for {counts.lost_directions} of {counts.rows} stars the errors of the direction are "
            f"lost in the rounding of the {type(meaning.frame).__name__} errors, and are left "
            f"blank; convert from the catalog's own columns ({argument('source', 'icrs')})"
        )
