"""Work out what a table's columns mean, and what is still to be asked or warned of."""

from collections.abc import Hashable, Iterator, Mapping

import astropy.units as u
from astropy.coordinates import ICRS, BaseCoordinateFrame

from ..core.charts import CARTESIAN, Spherical
from ..core.indices import (
    DIRECTION,
    DISTANCE,
    LAT,
    LON,
    PM_LAT,
    PM_LON,
    POSITION,
    PROPER_MOTION,
    RADIAL_VELOCITY,
    VELOCITY,
)
from ..graph import lookup
from ..graph.components import chart_of
from ..graph.lookup import FrameLike
from ..graph.transformations import FRAMES, is_heliocentric, is_seen_from_the_sun
from ..messages import argument
from ..solar.registry import SolarLike
from ..solar.which_sun import fill_in, sun_of
from . import catalogs, mentions
from .earlier import added_since, without_solar_motion
from .header import Field, Header
from .hyg import Hyg
from .mentions import how_to_name, listed, together
from .questions import OpenQuestions
from .roles import (
    BY_UCD,
    NAMED,
    OTHER_AXES,
    STAND_INS,
    Named,
    Role,
    Use,
    best_uses,
    free_fields,
    is_said_to_be_lsr,
    is_something_else,
    role_in,
    roles_of,
)
from .systems import System
from .vocabulary import components_of, has_ucd
from .which_frame import which_frame


class Meaning:
    """The frame and the columns of a table, by the rules on the manual's page on tables.

    The ``target`` only decides whether the want of a distance is a question.
    """

    def __init__(
        self,
        header: Header,
        source: FrameLike | None,
        columns: Mapping[str, Hashable],
        length_unit: u.UnitBase | None,
        solar: SolarLike | None,
        target: BaseCoordinateFrame | None = None,
    ) -> None:
        stated = None if source is None else lookup.find(source)
        self.header, self.length_unit = header, length_unit
        self.named = _named(header, columns, stated)
        found = which_frame(header, stated, self.named)
        #: The frame before ``solar`` has filled it in, and after.
        self.given = fill_in(found.frame, recorded=found.recorded)
        self.frame = fill_in(found.frame, recorded=found.recorded, solar=solar)
        #: What the target inherits. Another package's recorded attributes are not among that.
        self.carried = {**found.carried, **sun_of(self.frame)}
        if source is not None:
            self.carried |= lookup.handed_on(source, found.frame)
        self.prefix = found.prefix
        #: What stops a conversion, what deserves a warning, and what only the report says.
        self.questions, self.warnings, self.notes = found.questions, found.warnings, list[str]()
        self.is_frame_known = not self.questions
        self.chart, self.roles = chart_of(self.frame), roles_of(self.frame)
        self.hyg = None if self.prefix else Hyg.of(header)
        #: The column of each component, by its place.
        self.used: dict[int, Use] = {}
        #: The columns that messages have mentioned, and as what.
        self.mentioned: dict[Field, str] = {}
        #: A "dist" that only its numbers can tell from the offsets of a cone search.
        self.cone: Field | None = None
        self.lacks_distance = False

        contested = self._choose()
        self._look_for_the_rest(contested, target)
        self._check_arguments(contested)
        self._refuse_velocities_at_rest()
        self.warnings += self._against_their_labels()
        if self.prefix:
            self.warnings += self._about_the_earlier_result(stated)
        is_equatorial = self.role(LON).name == "ra" and self.used.keys() >= {LON, LAT}
        if is_equatorial and not self.prefix and self.frame.name != header.noted:
            self._follow_the_declared_system(stated)

    def role(self, place: int) -> Role:
        """A component, or what stands in for it."""
        return self.used[place].role if place in self.used else [*self.roles.values()][place]

    def candidates(self, place: int) -> dict[Field, Role]:
        """The unused columns of numbers that could give a component."""
        roles = [role for role in self.roles.values() if role.place == place]
        roles = [role for role in roles if not (role.is_only_if_named and place in PROPER_MOTION)]
        used = [use.field for use in self.used.values()]
        fields = [] if self.prefix else free_fields(self.header, self.named)
        found = {f: mentions.suggested_role(f, roles) for f in fields if f not in used}
        return {f: role for f, role in found.items() if role and self.header.holds_numbers(f)}

    def offer(self, place: int, candidates: Mapping[Field, Role]) -> str:
        """The part of a message that says what could give a component, and how to use it."""
        self.mentioned |= {field: role.name for field, role in candidates.items()}
        could = f"column {listed(candidates, 'or')} could give it; " if candidates else ""
        return could + how_to_name(candidates, [*self.roles.values()][place])

    def _choose(self) -> set[int]:
        """Use each column that has no rival. Returns the components that are asked about."""
        contested = set()
        best = best_uses(self.header, self.frame, self.prefix, self.named)
        for place, uses in sorted(best.items()):
            if len(uses) == 1:
                self.used[place] = uses[0]
            elif uses and uses[0].is_strict:
                contested.add(place)
                rivals = {use.field: use.role for use in uses}
                self.questions.append(
                    f"name a column for the {' or for the '.join(use.role.name for use in uses)}, "
                    "not for both"
                    if uses[0].reason == NAMED
                    else f"the {uses[0].role.name} could be column {listed(rivals, 'or')}; "
                    + how_to_name(rivals, uses[0].role)
                )
        # A column found on less evidence is only mentioned, if using it would lead to a refusal.
        for place, use in list(self.used.items()):
            is_bare = use.role.name == "distance" and not use.field.unit_like(u.pc)
            is_alone = place in PROPER_MOTION and not {*PROPER_MOTION} <= {*self.used, *contested}
            if not use.is_strict and (is_alone or (is_bare and not self.length_unit)):
                del self.used[place]
        return contested

    def _look_for_the_rest(self, contested: set[int], target: BaseCoordinateFrame | None) -> None:
        """Require the position, and all or none of the columns that only make sense together."""
        is_polar = isinstance(self.chart, Spherical)
        position, motion = (DIRECTION, PROPER_MOTION) if is_polar else (POSITION, VELOCITY)
        found = self.used.keys() | contested
        declined = {self.roles[key].place for key in self.named if key in self.roles}
        if absent := [i for i in position if i not in found]:
            self.questions += self._no_column_for(absent)
        if is_polar and DISTANCE not in found and target is not None:
            self.lacks_distance = not (is_heliocentric(self.frame) and is_heliocentric(target))
        if self.lacks_distance:
            self.questions.append(
                f"converting to {type(target).__name__} needs a distance, and no distance or "
                f"parallax column was found; {self.offer(DISTANCE, self.candidates(DISTANCE))}"
            )
        elif is_polar and DISTANCE not in found | declined:
            self.warnings += self._none_is_used(DISTANCE)
        elif self.role(DISTANCE).name == "parallax" and DISTANCE not in declined:
            self._mention_other_distances()
        if found.isdisjoint(motion) and declined.isdisjoint(motion):
            self.warnings += self._no_motions(motion)
        elif not found.isdisjoint(motion) and (absent := [i for i in motion if i not in found]):
            self.questions += self._no_column_for(absent)
        if is_polar and RADIAL_VELOCITY not in found | declined:
            self.warnings += self._none_is_used(RADIAL_VELOCITY)

    def _no_column_for(self, places: list[int]) -> Iterator[str]:
        candidates = {place: self.candidates(place) for place in places}
        where = f" in {type(self.frame).__name__}" if self.is_frame_known else ""
        if any(candidates.values()):
            for place in places:
                offer = self.offer(place, candidates[place])
                yield f"found no column for {self.role(place).name}{where}; {offer}"
        elif self.is_frame_known:
            names = [self.role(place).name for place in places]
            yield (
                f"found no column for {', '.join(names)}{where}; name each "
                f"({argument('columns', dict.fromkeys(names, 'NAME'))}); {self.header.listing()}"
            )

    def _none_is_used(self, place: int) -> Iterator[str]:
        if candidates := self.candidates(place):
            name = self.role(place).name
            yield (
                f"no {name.replace('_', ' ')} is used, but {self.offer(place, candidates)}, "
                f"or say that there is none ({argument('columns', {name: None})})"
            )

    def _mention_other_distances(self) -> None:
        others = {
            field: role
            for field, role in self.candidates(DISTANCE).items()
            if role.name != "parallax" and not field.key.startswith(catalogs.GAIA_DISTANCES)
        }
        if [(field.key, field.unit) for field in others] == [(catalogs.CONE_OFFSET, None)]:
            (self.cone,) = others
        elif others:
            self.warnings.append(self.beside_the_parallax(others))

    def beside_the_parallax(self, others: Mapping[Field, Role]) -> str:
        name = self.used[DISTANCE].field.name
        return (
            f"the distance is taken from the parallax {name!r}, but "
            f"{self.offer(DISTANCE, others)}, or keep the parallax "
            f"({argument('columns', {'parallax': name})})"
        )

    def _no_motions(self, places: tuple[int, ...]) -> Iterator[str]:
        own = [self.role(place).name for place in places]
        other = OTHER_AXES.get(self.role(LON).name, ())
        what = "velocities" if places == VELOCITY else "proper motions"
        fields = [*dict.fromkeys(field for place in places for field in self.candidates(place))]
        or_none = f"or say that there are none ({argument('columns', dict.fromkeys(own))})"
        pair = [
            [f for f in fields if f.key in catalogs.names_of(role) or has_ucd(f.ucd, role)]
            for role in other
        ]
        if [len(found) for found in pair] == [1, 1]:
            fields = [found[0] for found in pair]
            names = {role: field.name for role, field in zip(other, fields, strict=True)}
            yield (
                f"the proper motions {listed(fields, 'and')} lie along other axes than the "
                f"positions; use them ({argument('columns', names)}), {or_none}"
            )
        elif len(fields) >= len(places):
            ways = [f"({argument('columns', dict.fromkeys(r, 'NAME'))})" for r in (own, other) if r]
            how = "by their axes, the first with its cosine" if other else "in the frame's sense"
            yield (
                f"no {what} are used, but columns {listed(fields, 'and')} could be them; "
                f"name them {how} {' or '.join(ways)}, {or_none}"
            )
        else:
            return
        self.mentioned |= dict.fromkeys(fields, what)

    def _check_arguments(self, contested: set[int]) -> None:
        names, frame = [use.role.name for use in self.used.values()], type(self.frame).__name__
        for key, field in self.named.items():
            role = self.roles[role_in(key)]
            is_unused = role.name not in names and role.place not in contested
            if field and is_unused and key != role.name:
                self.questions.append(
                    f"a column is named for {key}, but none is used for the {role.name}"
                )
        turned = {*names} & {*OTHER_AXES.get(self.role(LON).name, ())}
        if len(turned) == 1 and self.used.keys() >= {*PROPER_MOTION}:
            self.questions.append(
                f"{self.role(PM_LON).name} and {self.role(PM_LAT).name} lie along the axes of "
                f"different skies; name both of one pair with {argument('columns')}"
            )
        for name in sorted(turned | {*names} & {"v_lsrk"}):
            if not is_seen_from_the_sun(self.frame):
                self.questions.append(f"{name} goes with a heliocentric frame, not with {frame}")
        is_hygs_own = self.hyg and self.chart == CARTESIAN and "x" not in self.named
        if is_hygs_own and self.frame.name != "hec":
            self.questions.append(
                f"HYG's x, y, z are equatorial, not {frame}; leave out {argument('source')}, "
                "or make it hec"
            )

    def _refuse_velocities_at_rest(self) -> None:
        at_rest = without_solar_motion(self.header)
        used = [use.field for use in self.used.values() if use.field in at_rest]
        if used or (at_rest and LON not in self.used):
            self.questions.append(
                f"the Sun's motion was removed from column {listed(used or at_rest, 'and')}, so no "
                "conversion can start there; use the catalog's own columns"
            )

    def about_drawing_from_a_result(self) -> Iterator[str]:
        if advice := self.way_back_to_the_catalog():
            yield (
                f"the draws are made from the linear errors of the {self.prefix}* columns, and not "
                f"in what was measured; {advice}, or keep to those "
                f"({argument('source', self.frame.name)})"
            )

    def way_back_to_the_catalog(self) -> str:
        """Advice, if an earlier result is being read where the catalog's own columns remain."""
        has_own = all(self.header.matching(catalogs.names_of(key)) for key in ("ra", "dec"))
        if not (self.prefix and has_own) or self.frame.name == "icrs":
            return ""
        return f"start from the catalog's own columns ({argument('source', 'icrs')})"

    def _against_their_labels(self) -> Iterator[str]:
        """Warn of a column that is used although its name, UCD or description speaks against it."""
        for field, role, reason, _ in self.used.values():
            is_unasked = reason != NAMED and not self.prefix
            is_lsr = is_said_to_be_lsr(field) or has_ucd(field.ucd, "v_lsrk")
            is_named_so = "lsr" in field.key or "gsr" in field.key
            if role.name == "radial_velocity" and (is_lsr if is_unasked else is_named_so):
                if not self.prefix:
                    yield (
                        f"column {field.name!r} is taken as heliocentric, against its name or "
                        f"description; name a radio V_LSR as such "
                        f"({argument('columns', {'v_lsrk': 'NAME'})})"
                    )
            elif is_unasked and role.place not in DIRECTION and role.name in catalogs.UCDS:
                is_other = any(has_ucd(field.ucd, other) for other in catalogs.UCDS)
                is_other = is_other and not has_ucd(field.ucd, role.name)
                is_against = is_other or mentions.contradicts(field)
                if is_something_else(field) if reason == BY_UCD else is_against:
                    yield (
                        f"column {field.name!r} is used as the {role.name} {reason}, but its name "
                        f"and its UCD, {';'.join(field.ucd)}, disagree; name the column that you "
                        f"mean ({argument('columns', {role.name: 'NAME'})})"
                    )

    def _about_the_earlier_result(self, stated: BaseCoordinateFrame | None) -> Iterator[str]:
        columns = f"{self.prefix}* columns"
        if stated is None and self.frame.is_frame_attr_default("z_sun"):
            yield (
                f"the table does not record which Sun its {columns} have, so "
                f"{lookup.describe(self.frame)} is assumed; state it with {argument('solar')}"
            )
        # Stating a frame without a distance, or naming any column, shows that they were seen.
        is_chosen = self.named or (stated is not None and "parallax" not in self.roles)
        if not is_chosen and (newer := added_since(self.header, self.frame)):
            first = {self.role(LON).name: self.prefix + self.role(LON).name}
            kept = together(argument("source", self.frame.name), argument("columns", first))
            yield (
                f"column {listed(newer, 'and')} came after the {columns}, and is passed over for "
                f"them; to use it, give {argument('source')} and {argument('columns')}, or else "
                f"keep to those columns ({kept})"
            )

    def _follow_the_declared_system(self, stated: BaseCoordinateFrame | None) -> None:
        """A column's own declaration comes first; then its name, its description, the table's."""
        own = {
            use.field: use.field.system
            or System.of_name(use.field.name)
            or System.of_description(use.field.description)
            for use in self.used.values()
            if use.role.name in ("ra", "dec", "pm_ra_cosdec", "pm_dec")
        }
        system = own[self.used[LON].field] or own[self.used[LAT].field] or self.header.system
        system = system or System("ICRS")
        self.warnings += [
            f"column {field.name!r} is declared in {other}, but is read in {system} with the ra; "
            f"choose columns that agree with {argument('columns')}"
            for field, other in own.items()
            if other not in (None, system)
        ]
        declared = system.frame()
        if declared is None and stated is None:
            self.warnings.append(
                f"the table declares the system {system}, but its ra and dec are read as ICRS; "
                f"state their frame with {argument('source')}"
            )
        elif declared is None or type(declared) is ICRS:
            pass
        elif stated is None or (
            type(stated) is type(declared) and stated.is_frame_attr_default("equinox")
        ):
            self.frame = declared
            self.notes.append(f"the table declares {system}")
            if system.name == "FK4":
                self.notes[-1] += "; its E-terms, up to 0.34 arcsec, are left out"
        else:
            self.notes.append(f"the table declares {system}, which {argument('source')} overrules")


def _named(
    header: Header, columns: Mapping[str, Hashable], stated: BaseCoordinateFrame | None
) -> Named:
    """The ``columns`` argument, with its keys in the spelling of the frames."""
    if not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a dict such as {{'distance': 'dist50'}}, not {columns!r}")
    known = [*([] if stated is None else roles_of(stated)), *STAND_INS]
    known = [*dict.fromkeys(known + [name for frame in FRAMES for name in components_of(frame)])]
    named, slips = dict[str, Field | None](), []
    for key, name in columns.items():
        stem = role_in(str(key).lower())
        roles = [role for role in known if stem in catalogs.names_of(role)]
        try:
            if not roles:
                raise ValueError(f"unknown component {key!r}; known: {', '.join(known)}")
            spelt = roles[0] + key[len(stem) :].lower()
            field = None if name is None else header.named(name)
            if named.setdefault(spelt, field) is not field:
                raise ValueError(f"two columns are named for the {spelt}")
        except ValueError as error:
            slips.append(str(error))
    if slips:
        raise OpenQuestions(slips)
    return named
