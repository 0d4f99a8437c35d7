"""Checks of whether the distances can be trusted. All that they find makes one warning."""

from collections.abc import Iterator

from ...arrays.sampling import MOST_LOST
from ...core.indices import DISTANCE, LAT
from ...messages import argument
from ..cells.counts import Counts
from ..cells.linear_errors import POOR_PARALLAX
from ..header import catalogs
from ..header.field import Field
from ..meaning.roles import Role
from ..meaning.table_meaning import Meaning, has_unasked_parallax
from .wording import naming, offer

_WIDEST_CONE = 15  # degrees


def distance_beside_the_parallax(meaning: Meaning) -> Iterator[str]:
    if not _waits_for_the_rows(meaning) and (others := _worth_mentioning(meaning)):
        yield _beside_the_parallax(meaning, others)


def distance_beside_a_parallax_with_errors(meaning: Meaning) -> Iterator[str]:
    others = _worth_mentioning(meaning) if _waits_for_the_rows(meaning) else {}
    if any(field is not getattr(meaning.cone_offset, "field", None) for field in others):
        yield _beside_the_parallax(meaning, others)


def doubtful_distances(meaning: Meaning, counts: Counts) -> Iterator[str]:
    use = meaning.reads.get(DISTANCE)
    if use is None:
        return
    findings = list(_findings(meaning, counts))
    is_useless = _is_nowhere_positive(meaning, counts)
    if counts.noisy_parallaxes or is_useless:
        others = _other_distances(meaning, counts)
        cure = f"If there is a better distance, {offer(meaning, DISTANCE, others)}"
        if not is_useless:
            cure += f", or keep the parallax ({naming('parallax', use.name)})"
        findings.append(cure)
    elif _waits_for_the_rows(meaning) and (others := _worth_mentioning(meaning, counts)):
        findings.append(_beside_the_parallax(meaning, others))
    if findings:
        first, *rest = findings
        yield ". ".join([first, *(text[0].upper() + text[1:] for text in rest)]) + "."


def _findings(meaning: Meaning, counts: Counts) -> Iterator[str]:
    use, rows = meaning.reads[DISTANCE], counts.rows
    if _is_nowhere_positive(meaning, counts):
        yield f"the parallax {use.name!r} is not positive in any row, so no star has a distance"
        return
    if counts.noisy_parallaxes:
        yield (
            f"in {counts.noisy_parallaxes} of {rows} rows the parallax {use.name!r} is under twice "
            "its error, so its inverse is not a reliable distance"
        )
    if counts.poor_parallaxes:
        cure = f"sample them instead ({argument('samples', 1000)})"
        if meaning.request.samples:
            cure = "use their percentiles"
        yield (
            f"{counts.poor_parallaxes} of {rows} stars have a parallax error above "
            f"{POOR_PARALLAX:.0%}, where linear error propagation fails; {cure}"
        )
    if counts.lost_draws:
        cure = "their errors are too large for a Gaussian in the distance"
        if use.role.name == "parallax":
            cure = "they need a catalog of distances, such as Bailer-Jones's"
        yield (
            f"{counts.lost_draws} of {rows} stars lose over {MOST_LOST:.0%} of their samples, "
            f"which have no positive distance, so the rest are biased; {cure}"
        )


def _is_nowhere_positive(meaning: Meaning, counts: Counts) -> bool:
    use = meaning.reads[DISTANCE]
    seen = counts.columns[use]
    return use.role.name == "parallax" and seen.filled > 0 and seen.high <= 0


def _waits_for_the_rows(meaning: Meaning) -> bool:
    """Whether the numbers will have more to say about the parallax, or about a "dist"."""
    return meaning.cone_offset is not None or DISTANCE in meaning.errors


def _beside_the_parallax(meaning: Meaning, others: dict[Field, Role]) -> str:
    name = meaning.components[DISTANCE].name
    return (
        f"the distance is taken from the parallax {name!r}, but "
        f"{offer(meaning, DISTANCE, others)}, or keep the parallax ({naming('parallax', name)})"
    )


def _worth_mentioning(meaning: Meaning, counts: Counts | None = None) -> dict[Field, Role]:
    """The other distances beside a parallax that the user did not ask for, but not Gaia's own."""
    if not has_unasked_parallax(meaning.components):
        return {}
    others = _other_distances(meaning, counts)
    return {f: r for f, r in others.items() if not f.key.startswith(catalogs.GAIA_DISTANCES)}


def _other_distances(meaning: Meaning, counts: Counts | None) -> dict[Field, Role]:
    others = {f: r for f, r in meaning.candidates(DISTANCE).items() if r.name != "parallax"}
    if counts is None or meaning.cone_offset is None:
        return others
    # In a cone search, the greatest "dist" is about the radius of the field that the stars cover.
    # Values below 1 pass in any case: were they kpc, the parallaxes would be good.
    radius, latitudes = counts.columns[meaning.cone_offset].high, counts.columns[meaning.reads[LAT]]
    width = latitudes.high - latitudes.low
    if radius < 1 or (radius <= _WIDEST_CONE and radius / 2 <= width <= 2.01 * radius):
        others.pop(meaning.cone_offset.field, None)
    return others
