"""The record of which frames a table's columns are in.

It is one line of JSON, since that survives every format's metadata, FITS headers included. Users
keep it in their files: a change of layout needs a new version, and must still read the old.
"""

import json
import re
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    ICRS,
    BaseCoordinateFrame,
    SkyCoord,
    SphericalCosLatDifferential,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)
from astropy.time import Time

from ...core.indices import POSITION
from ...core.maps import Array
from ...graph import lookup
from ...solar import registry, values
from ...solar.values import Attributes
from ...solar.which_sun import Coordinate, sun_of

KEY = "GALFRAME"  # as long as a FITS keyword may be
MARK = "galframes"
VERSION = 1
#: How the description of a new column ends. Such a column's UCD is not acted on.
SIGNATURE = ", from galframes"
_OPENING = '{"galframes":'

#: What the JSON says of one frame, and of all.
Entry = dict[str, Any]
Entries = dict[str, Entry]


def entry(
    frame: BaseCoordinateFrame, length_unit: u.UnitBase | None, source_sun: Attributes
) -> Entry:
    """Describe a frame. The set's name is for people; the numbers are what is read back.

    What the frame cannot hold of the source's Sun is noted, to warn a later conversion by.
    """
    described: Entry = {"length_unit": length_unit and _spelt(length_unit)}
    if "v_peculiar" in frame.frame_attributes:
        described["solar"] = registry.name_of({k: getattr(frame, k) for k in values.NAMES})
    described["attributes"] = _encode_all({k: getattr(frame, k) for k in frame.frame_attributes})
    if "equinox" in frame.frame_attributes and not frame.is_frame_attr_default("equinox"):
        described["stated"] = ["equinox"]
    if lost := {k: v for k, v in source_sun.items() if k not in frame.frame_attributes}:
        described["source_sun"] = _encode_all(lost)
    return described


def entry_at_rest(described: Entry, rest: str, at_rest: BaseCoordinateFrame) -> Entry:
    """Add to an entry that the Sun's motion was removed, and which Sun, or object, that took."""
    own = entry(at_rest, None, {})
    attributes = described["attributes"] | own["attributes"]
    return own | described | {"rest": rest, "attributes": attributes}


def rows(columns: Mapping[str, Array]) -> Entry:
    """What tells the rows of a result apart: their positions, or else all their components."""
    for names in ([*columns][: len(POSITION)], [*columns]):
        found = digests([columns[name] for name in names])
        if len({*found}) == len(found):
            break
    return {"columns": names, "digests": found}


def digests(columns: Sequence[Array]) -> list[str]:
    """A short digest of each row's numbers in single precision. That of a blank row is empty."""
    numbers = np.column_stack([np.ma.filled(c.astype("<f4"), np.nan) for c in columns])
    numbers = np.where(np.isnan(numbers), np.inf, numbers + 0).astype("<f4")  # one NaN, one zero
    blank = np.isinf(numbers).all(axis=1)
    found = [sha256(row.tobytes()).hexdigest()[:12] for row in numbers]
    return np.where(blank, "", found).tolist()


def mark(described: Entry) -> dict[str, dict[str, str]]:
    """Metadata for the first new column, which shows if unlike results have since been stacked.

    Of rival records astropy's ``vstack`` keeps the last, but of rival keys it keeps them all.
    """
    digest = sha256(json.dumps(described["attributes"]).encode()).hexdigest()[:12]
    return {MARK: {f"frame_{digest}": described.get("solar") or "other attributes"}}


def attributes(described: Entry, key: str = "attributes") -> Attributes:
    """The frame attributes in an entry."""
    return {name: _decode(name, value) for name, value in described.get(key, {}).items()}


def dumps(entries: Entries, description: str = "") -> str:
    """The record. In a column's description it holds the words about that column too."""
    words = {"description": description} if description else {}
    return json.dumps({"galframes": VERSION, **words, "frames": entries}, separators=(",", ":"))


def plain_words(description: str | None) -> str:
    """A column's description on one line, without any record."""
    text = " ".join((description or "").split())
    if not text.startswith(_OPENING):
        return text
    words = re.search(r'"description":"(.*?)"', text)
    return words[1] if words else ""


def loads(text: object) -> Entries:
    """The entries in a record, by frame name; none if ``text`` is something else."""
    text = "".join(text.split()) if isinstance(text, str) else ""  # VOTable wraps long lines
    if not text.startswith(_OPENING):
        return {}
    try:
        content = json.loads(text)
    except ValueError as error:
        raise ValueError(f"the table's {KEY} metadata is damaged: {error}") from None
    if content["galframes"] != VERSION:
        raise ValueError(f"the table's {KEY} metadata needs a later version of galframes")
    return content["frames"]


def _spelt(unit: u.UnitBase) -> str:
    return str(unit).replace(" / ", "/").replace(" ", "*")


def _encode_all(attributes: Attributes) -> Entry:
    return {name: _encode(name, value) for name, value in attributes.items()}


def _encode(name: str, value: object) -> object:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Time):
        return [np.array([value.tt.jd1, value.tt.jd2]).tolist(), "jd"]
    if isinstance(value, BaseCoordinateFrame | SkyCoord) and name != "galcen_coord":
        return _encode_coordinate(value)
    quantity = u.Quantity(values.as_quantity(name, value))
    return [quantity.value.tolist(), _spelt(quantity.unit)]


def _encode_coordinate(coord: Coordinate) -> Entry:
    """Its direction; and if it is held as an object's is, its distance, velocity and Sun too."""
    data = coord.data
    if type(data) is not SphericalRepresentation:
        data = data.without_differentials().represent_as(UnitSphericalRepresentation)
    parts = [getattr(data, name) for name in data.components]
    if type(rates := data.differentials.get("s")) is SphericalCosLatDifferential:
        parts += [getattr(rates, name) for name in rates.components]
    described = {
        "frame": coord.name,
        "attributes": _encode_all({k: getattr(coord, k) for k in coord.frame_attributes}),
        "spherical": [_encode("", part) for part in parts],
    }
    sun = sun_of(coord) if coord.name == "icrs" else {}
    return described | {"sun": _encode_all(sun)} if sun else described


def _decode(name: str, value: object) -> object:
    if isinstance(value, dict):
        return _decode_coordinate(value)
    if not isinstance(value, list):
        return value
    numbers, unit = value
    if unit == "jd":
        return Time(Time(*numbers, format="jd", scale="tt"), format="jyear_str")
    quantity = u.Quantity(numbers, unit)
    return ICRS(*quantity) if name == "galcen_coord" else quantity


def _decode_coordinate(described: Entry) -> Coordinate:
    if (frame := lookup.restored(described["frame"], attributes(described))) is None:
        raise ValueError(f"the table's {KEY} metadata needs the frame {described['frame']!r}")
    parts = [_decode("", part) for part in described["spherical"]]
    if len(parts) == 2:
        return frame.realize_frame(UnitSphericalRepresentation(*parts))
    rates = SphericalCosLatDifferential(*parts[3:]) if parts[3:] else None
    coord = frame.realize_frame(SphericalRepresentation(*parts[:3], differentials=rates))
    return SkyCoord(coord, **attributes(described, "sun")) if "sun" in described else coord
