"""Work out what a table's columns mean: gather their claims, choose, and say what was left."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
from astropy.coordinates import ICRS, BaseCoordinateFrame

from ..core.charts import CARTESIAN
from ..graph import lookup
from ..graph.components import chart_of
from ..graph.edges import FRAMES, is_seen_from_the_sun
from ..graph.lookup import FrameLike
from ..solar.registry import SolarLike
from . import catalogs
from .claims import Basis, Chosen, Claim, argument, choose, gather, is_said_to_be_lsr, roles_of
from .header import Field, Header
from .hyg import Hyg
from .systems import System
from .which_frame import which_frame


@dataclass
class Source:
    """What was chosen, and what was left. The report and the warnings both come from this."""

    header: Header
    frame: BaseCoordinateFrame
    #: The frame's name and an underscore if the columns are an earlier result, or else empty.
    prefix: str
    #: The frame attributes that the target inherits.
    carried: dict[str, Any]
    chosen: Chosen
    #: The claim that won each component, by its index.
    used: dict[int, Claim]
    hyg: Hyg | None
    #: What the report should say, and what deserves a warning.
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    #: A column that only its numbers can tell from a distance, and the warning if it is one.
    cone: tuple[Field, str] | None = None
    #: What could be the distance, if none was found.
    distance_offer: str = ""

    @property
    def roles(self) -> list[str]:
        """The six components, or what stands in for them."""
        components = lookup.components(self.frame)
        return [self.used[i].role if i in self.used else c for i, c in enumerate(components)]


def recognise(
    header: Header,
    source: FrameLike | None,
    columns: Mapping[str, Any],
    length_unit: u.UnitBase | None,
    solar: SolarLike | None,
) -> Source:
    """Apply the rules that the manual's page on tables lists."""
    stated = None if source is None else lookup.find(source)
    chosen = _named(header, columns, stated)
    frame, prefix, carried, doubts = which_frame(header, stated, chosen, solar)

    claims = gather(header, frame, prefix, chosen)
    used = {i: claim for i in range(6) if (claim := choose(claims, i))}
    _drop_the_unusable(used, length_unit)
    hyg = None if prefix else Hyg.of(header)
    result = Source(header, frame, prefix, carried, chosen, used, hyg, doubts=doubts)
    _check_complete(result)

    if not prefix and frame.name != header.noted and result.roles[0] == "ra":
        _follow_the_declared_system(result, stated)
    left = [c for c in claims if all(c.field is not won.field for won in used.values())]
    _offer(result, left)
    return result


def _named(
    header: Header, columns: Mapping[str, Any], stated: BaseCoordinateFrame | None
) -> Chosen:
    """The ``columns`` argument, with its keys in the spelling of the frames."""
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dict such as {{'distance': 'dist50'}}, not {columns!r}")
    frames = [*([] if stated is None else [stated]), *(kind() for kind in FRAMES.values())]
    known = dict.fromkeys(role for frame in (frames if columns else []) for role in roles_of(frame))
    chosen = {}
    for key, name in columns.items():
        stem = str(key).lower().removesuffix("_error")
        if (
            role := next((role for role in known if stem in catalogs.names_of(role)), None)
        ) is None:
            raise ValueError(f"unknown component {key!r}; known: {', '.join(known)}")
        chosen[role + str(key).lower()[len(stem) :]] = None if name is None else header.named(name)
    return chosen


def _drop_the_unusable(used: dict[int, Claim], length_unit: u.UnitBase | None) -> None:
    """Give up, and so offer, a lesser claim that would only lead to an error."""
    for i, claim in list(used.items()):
        if claim.is_firm:
            continue
        if (claim.role == "distance" and not (claim.field.unit or length_unit)) or (
            i in (3, 4) and not {3, 4} <= used.keys()
        ):
            del used[i]


def _check_complete(source: Source) -> None:
    """Require the position, and all or none of the columns that only make sense together."""
    frame, roles, used = source.frame, source.roles, source.used
    size = 2 if "distance" in lookup.components(frame) else 3
    position, motion = range(size), range(3, 3 + size)
    needed = [*position, *motion] if any(i in used for i in motion) else position
    if missing := [roles[i] for i in needed if i not in used]:
        raise ValueError(
            f"found no column for {', '.join(missing)} in {type(frame).__name__}; name it with "
            f"columns= (--column {missing[0]}=NAME); {source.header.listing()}"
        )
    for key, column in source.chosen.items():
        if column and (stem := key.removesuffix("_error")) not in [roles[i] for i in used]:
            raise ValueError(f"a column is named for {key}, but none is used for the {stem}")
    if "v_lsrk" in roles and not is_seen_from_the_sun(frame):
        raise ValueError(f"v_lsrk goes with a heliocentric frame, not with {type(frame).__name__}")
    is_hygs_own = source.hyg and chart_of(frame) == CARTESIAN and "x" not in source.chosen
    if is_hygs_own and frame.name != "hec":
        raise ValueError(
            f"HYG's x, y, z are equatorial, not {type(frame).__name__}; leave out source= "
            "(--from), or make it hec"
        )


def _follow_the_declared_system(source: Source, stated: BaseCoordinateFrame | None) -> None:
    """A column's own declaration comes first; then its name, its description, and the table's."""

    def own(i: int) -> System | None:
        field = source.used[i].field
        return field.system or System.of_name(field.key) or System.of_description(field.description)

    system = own(0) or own(1) or source.header.system or System("ICRS")
    for i in sorted(source.used.keys() & {1, 3, 4}):
        if (other := own(i)) and other != system:
            source.doubts.append(
                f"column {source.used[i].field.name!r} is declared in {other}, but is read in "
                f"{system} with the ra; choose columns that agree with columns= (--column)"
            )
    declared = system.frame()
    if declared is None and stated is None:
        source.doubts.append(
            f"the table declares the system {system}, but its ra and dec are read as ICRS; "
            "state their frame with source= (--from)"
        )
    elif declared is None or type(declared) is ICRS:
        pass
    elif stated is None or (
        type(stated) is type(declared) and stated.is_frame_attr_default("equinox")
    ):
        source.frame = declared
        omitted = "; its E-terms, up to 0.34 arcsec, are left out" if system.name == "FK4" else ""
        source.notes.append(f"the table declares {system}{omitted}")
    else:
        source.notes.append(f"the table declares {system}, which source= (--from) overrules")


def _offer(source: Source, left: list[Claim]) -> None:
    """Say which of the unused columns could be what is missing, or a better distance."""
    used, roles = source.used, source.roles

    def could_be(index: int) -> dict[Field, str]:
        return {claim.field: claim.role for claim in left if claim.index == index}

    if 2 not in used and (rivals := could_be(2)):
        source.distance_offer = _could_be(rivals)
        source.doubts.append(
            f"no distance is used, but {source.distance_offer}{_or_none(roles[2])}"
        )
    elif roles[2] == "parallax" and used[2].basis < Basis.ARGUMENT:
        _offer_a_distance(source, could_be(2))
    if 3 not in used:
        source.doubts += _offer_proper_motions(source, could_be(3) | could_be(4))
    if 5 not in used and (rivals := could_be(5)):
        source.doubts.append(
            f"no radial velocity is used, but {_could_be(rivals)}{_or_none(roles[5])}"
        )
    if roles[5] == "radial_velocity" and 5 in used:
        speed, is_unasked = used[5].field, used[5].basis < Basis.ARGUMENT and not source.prefix
        if speed.key in catalogs.NOT_HELIOCENTRIC or (is_unasked and is_said_to_be_lsr(speed)):
            source.doubts.append(
                f"column {speed.name!r} is taken as heliocentric, against its name or description; "
                f"for a radio V_LSR give {argument({'v_lsrk': speed.name})}"
            )


def _offer_a_distance(source: Source, rivals: Mapping[Field, str]) -> None:
    rivals = {
        rival: role
        for rival, role in rivals.items()
        if role != "parallax" and not rival.key.startswith(catalogs.GAIA_DISTANCES)
    }
    if rivals:
        name = source.used[2].field.name
        doubt = (
            f"the distance is taken from the parallax {name!r}, but {_could_be(rivals)}, or keep "
            f"the parallax with {argument({'parallax': name})}"
        )
        first, *others = rivals
        if not others and first.key == catalogs.CONE_OFFSET and first.unit is None:
            source.cone = first, doubt
        else:
            source.doubts.append(doubt)


def _offer_proper_motions(source: Source, rivals: Mapping[Field, str]) -> Iterator[str]:
    first, second = source.roles[3:5]
    if source.prefix or first in source.chosen or not first.startswith("pm"):
        return
    if len(rivals) >= 2:
        yield (
            f"no proper motions are used, but columns {_names(rivals, 'and')} could be them; name "
            f"them with columns= (--column {first}=NAME {second}=NAME), the first with its factor "
            f"cos({source.roles[1]}){_or_none(first)}"
        )
    for frame, pair in {"icrs": ["pm_ra_cosdec", "pm_dec"], "hgp": ["pm_l_cosb", "pm_b"]}.items():
        others = source.header.matching([*catalogs.names_of(pair[0]), *catalogs.names_of(pair[1])])
        if first not in pair and len(others) >= 2:
            yield (
                f"the proper motions {_names(others, 'and')} are not used, since they lie along "
                f"other axes than the positions; with positions to match, give source={frame!r} "
                f"(--from {frame}){_or_none(first)}"
            )


def _could_be(rivals: Mapping[Field, str]) -> str:
    first, role = next(iter(rivals.items()))
    unit = " and length_unit= (--length-unit)" if role == "distance" and not first.unit else ""
    others = [f"{f.name!r} would be {kind}=" for f, kind in rivals.items() if kind != role][:8]
    return (
        f"column {_names(rivals, 'or')} could give it; choose one, as in "
        f"{argument({role: first.name})}{unit}" + f" ({', '.join(others)})" * bool(others)
    )


def _or_none(role: str) -> str:
    return f", or say that there is none with {argument({role: None})}"


def _names(fields: Iterable[Field], conjunction: str) -> str:
    names = [repr(field.name) for field in fields]
    return f" {conjunction} ".join(names[:8]) + " and others" * (len(names) > 8)
