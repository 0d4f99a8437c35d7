"""The record of which frames a table's columns are in.

It is one line of JSON, since that survives every format's metadata, FITS headers included. Users
keep it in their files: a change of layout needs a new version, and must still read the old.
"""

import json
from collections.abc import Mapping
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

from ..graph import lookup
from ..solar import registry, values

KEY = "GALFRAME"  # as long as a FITS keyword may be
MARK = "galframes"
VERSION = 1
_OPENING = '{"galframes":'

Entries = dict[str, dict[str, Any]]


def entry(frame: BaseCoordinateFrame, length_unit: u.UnitBase | None) -> dict[str, Any]:
    """Describe a frame. The set's name is for people; the numbers are what is read back."""
    described: dict[str, Any] = {"length_unit": length_unit and _spelt(length_unit)}
    if "v_peculiar" in frame.frame_attributes:
        described["solar"] = registry.name_of({k: getattr(frame, k) for k in values.NAMES})
    described["attributes"] = {k: _encode(k, getattr(frame, k)) for k in frame.frame_attributes}
    return described


def mark(described: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """Metadata for the first new column, which shows if unlike results have since been stacked.

    Of rival records astropy's ``vstack`` keeps the last, but of rival keys it keeps them all.
    """
    digest = sha256(json.dumps(described["attributes"]).encode()).hexdigest()[:12]
    return {MARK: {f"frame_{digest}": described.get("solar") or "other attributes"}}


def attributes(described: Mapping[str, Any]) -> dict[str, Any]:
    """The frame attributes in an entry."""
    return {name: _decode(name, value) for name, value in described["attributes"].items()}


def dumps(entries: Entries) -> str:
    return json.dumps({"galframes": VERSION, "frames": entries}, separators=(",", ":"))


def loads(text: Any) -> Entries:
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


def _encode(name: str, value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Time):
        return [np.array([value.tt.jd1, value.tt.jd2]).tolist(), "jd"]
    if isinstance(value, BaseCoordinateFrame | SkyCoord) and name != "galcen_coord":
        return _encode_coordinate(value.frame if isinstance(value, SkyCoord) else value)
    value = u.Quantity(values.as_quantity(name, value))
    return [value.value.tolist(), _spelt(value.unit)]


def _encode_coordinate(coord: BaseCoordinateFrame) -> dict[str, Any]:
    """Its direction; and if it is held as an object's is, its distance and velocity too."""
    data = coord.data
    if type(data) is not SphericalRepresentation:
        data = data.without_differentials().represent_as(UnitSphericalRepresentation)
    parts = [getattr(data, name) for name in data.components]
    if type(rates := data.differentials.get("s")) is SphericalCosLatDifferential:
        parts += [getattr(rates, name) for name in rates.components]
    return {
        "frame": coord.name,
        "attributes": {k: _encode(k, getattr(coord, k)) for k in coord.frame_attributes},
        "spherical": [_encode("", part) for part in parts],
    }


def _decode(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return _decode_coordinate(value)
    if not isinstance(value, list):
        return value
    numbers, unit = value
    if unit == "jd":
        return Time(Time(*numbers, format="jd", scale="tt"), format="jyear_str")
    quantity = u.Quantity(numbers, unit)
    return ICRS(*quantity) if name == "galcen_coord" else quantity


def _decode_coordinate(described: Mapping[str, Any]) -> BaseCoordinateFrame:
    if (frame := lookup.restored(described["frame"], attributes(described))) is None:
        raise ValueError(f"the table's {KEY} metadata needs the frame {described['frame']!r}")
    parts = [_decode("", part) for part in described["spherical"]]
    if len(parts) == 2:
        return frame.realize_frame(UnitSphericalRepresentation(*parts))
    rates = SphericalCosLatDifferential(*parts[3:]) if parts[3:] else None
    return frame.realize_frame(SphericalRepresentation(*parts[:3], differentials=rates))
