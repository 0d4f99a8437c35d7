"""The descriptions and the UCDs of the new columns, by which programs such as TOPCAT know them."""

from ...core.draws import PERCENTILES
from ...graph import lookup
from ...graph.routes import is_seen_from_the_sun
from ..header.record import SIGNATURE
from .outputs import Outputs

_COMPONENTS = {
    "ra": ("right ascension", "pos.eq.ra"),
    "dec": ("declination", "pos.eq.dec"),
    "l": ("Galactic longitude", "pos.galactic.lon"),
    "b": ("Galactic latitude", "pos.galactic.lat"),
    "pm_ra_cosdec": ("proper motion in ra, times cos(dec),", "pos.pm;pos.eq.ra"),
    "pm_dec": ("proper motion in dec", "pos.pm;pos.eq.dec"),
    "pm_l_cosb": ("proper motion in l, times cos(b),", "pos.pm;pos.galactic.lon"),
    "pm_b": ("proper motion in b", "pos.pm;pos.galactic.lat"),
    "radial_velocity": ("radial velocity", "phys.veloc"),
    **{axis: (f"position {axis}", f"pos.cartesian.{axis}") for axis in "xyz"},
    **{f"v_{axis}": (f"velocity v_{axis}", f"phys.veloc;pos.cartesian.{axis}") for axis in "xyz"},
}
#: Any other component is described by its kind and its name.
_KINDS = {
    "longitude": ("angle", "pos"),
    "latitude": ("angle", "pos"),
    "colatitude": ("angle", "pos"),
    "length": ("position", "pos"),
    "distance": ("distance", "pos.distance"),
    "rate": ("proper motion", "pos.pm"),
    "speed": ("velocity", "phys.veloc"),
}


def labels_of(outputs: Outputs) -> dict[str, tuple[str, str]]:
    """The description and the UCD of each new column."""
    own = {place: _component(outputs, place) for place in outputs.components}
    labels = {name: own[i] for i, name in outputs.components.items()}
    for (i, j), name in outputs.errors.items():
        if i == j:
            labels[name] = f"error of the {own[i][0]}", f"stat.error;{own[i][1]}"
        else:
            labels[name] = f"correlation of the {own[i][0]} and the {own[j][0]}", "stat.correlation"
    for (i, k), name in outputs.percentiles.items():
        words, ucd = own[i]
        labels[name] = f"{PERCENTILES[k]}th percentile of the {words}", f"stat.value;{ucd}"
    where = f"in {type(outputs.target).__name__}"
    if outputs.rest:
        where += " without the Sun's motion"
    return {
        name: (f"{words[0].upper()}{words[1:]} {where}{SIGNATURE}", ucd)
        for name, (words, ucd) in labels.items()
    }


def _component(outputs: Outputs, place: int) -> tuple[str, str]:
    name = lookup.components(outputs.target)[place]
    if name == "radial_velocity" and not outputs.rest and is_seen_from_the_sun(outputs.target):
        return "radial velocity", "phys.veloc;pos.heliocentric"
    words, ucd = _KINDS[outputs.conversion.target.kinds[place]]
    return _COMPONENTS.get(name, (words if words == name else f"{words} {name}", ucd))
