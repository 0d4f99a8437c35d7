"""What the keywords of a FITS header declare, and the keywords that declare it again."""

import json
import re
from collections.abc import Mapping

import astropy.units as u
from astropy.io import fits
from astropy.table import Column, Table

from ....messages import argument, warn
from ....tables.header.record import plain_words
from ....tables.header.systems import System
from ... import coosys
from ...columns import describe, escaped, set_unit

BLOCK = 2880
UNPRINTABLE = re.compile("[^ -~]")
SUMS = ("CHECKSUM", "DATASUM")
#: The comments between which astropy keeps the columns' descriptions and metadata, in YAML.
BEGIN, END = (f"--{word}-ASTROPY-SERIALIZED-COLUMNS--" for word in ("BEGIN", "END"))
#: A keyword of one column, and the column's number.
OF_A_COLUMN = re.compile(
    r"(T(?:TYPE|FORM|UNIT|NULL|SCAL|ZERO|DISP|DIM|BCOL|[DL]MIN|[DL]MAX|UCD|UTYP|XTYP|COMM|RPOS"
    r"|CTYP|CUNI|CRPX|CRVL|CDLT|CROT)|RADE|EQUI)(\d+)"
)
_SYSTEM = {"RADESYS", "RADECSYS", "EQUINOX"}
_OF_AN_ALTERNATIVE = re.compile(r"(RADESYS|EQUINOX|RADE\d+|EQUI\d+)[A-Z]")
_NOT_FOR_TABLES = "SIMPLE EXTEND BLOCKED BSCALE BZERO BUNIT BLANK DATAMIN DATAMAX CONTINUE END"
#: The values of RADESYS in VOTable's words, and the celestial axes of TCTYPn as UCDs.
_SYSTEMS = {"FK4": "eq_FK4", "FK4-NO-E": "eq_FK4", "FK5": "eq_FK5", "GAPPT": "geo_app"}
_AXES = {"RA": "pos.eq.ra", "DEC": "pos.eq.dec"}
for _letter, _sky in {"G": "galactic", "E": "ecliptic", "S": "supergalactic"}.items():
    _AXES |= {f"{_letter}LON": f"pos.{_sky}.lon", f"{_letter}LAT": f"pos.{_sky}.lat"}
#: The keywords that map a column of pixels onto the sky, and their values when they do nothing.
_PIXELS = {"TCRPX": 0, "TCRVL": 0, "TCDLT": 1, "TCROT": 0}


def stored_columns(hdu: fits.BinTableHDU | fits.TableHDU) -> Table:
    """The stored columns with their descriptions and UCDs, and the table's keywords."""
    hdu.verify("silentfix+ignore")
    cards = [c for c in hdu.header.cards if not re.match(r"T(NULL|SCAL|ZERO|DIM)\d", c.keyword)]
    values, yaml = [card.value for card in cards], ""
    if BEGIN in values and END in values:
        first, last = values.index(BEGIN), values.index(END)
        # A full card runs on into the next, after a backslash.
        yaml = "".join(s[:-1] if len(s) == 71 else f"{s}\n" for s in values[first + 1 : last])
        del cards[first : last + 1]
    header = fits.Header(cards).copy()
    header.update(NAXIS2=int(isinstance(hdu, fits.TableHDU)), PCOUNT=0)  # in ASCII it needs a row
    blank = type(hdu).fromstring(header.tostring().encode() + b" " * header.data_size_padded)
    table = Table.read(blank, unit_parse_strict="silent")
    kept = [key for key in table.meta if key not in (*SUMS, "LONGSTRN")]
    table.meta = {key: _defined(table.meta[key]) for key in kept}
    for i, column in enumerate(describe(table, yaml, ("description", "meta")).itercols(), 1):
        ucd, comment = (table.meta.pop(f"{key}{i}", None) for key in ("TUCD", "TCOMM"))
        remark = re.sub(r"^label for (field|column) *\d*$", "", header.comments[f"TTYPE{i}"])
        column.description = column.description or comment or remark or None
        if ucd := ucd or column.meta.get("ucd") or _axis(header, i):
            column.meta["ucd"] = ucd
    return table


def _defined(value: object) -> object:
    if isinstance(value, list):
        return list(map(_defined, value))
    return None if isinstance(value, fits.Undefined) else value


def _axis(header: fits.Header, number: int) -> str | None:
    """The UCD of the celestial coordinate that a column holds, by its TCTYPn."""
    kind = str(header.get(f"TCTYP{number}")).partition("-")[0].upper()
    return None if _holds_pixels(header, number) else _AXES.get(kind)


def _holds_pixels(header: fits.Header, number: int) -> bool:
    return any(header.get(f"{key}{number}", idle) != idle for key, idle in _PIXELS.items())


def declare_systems(table: Table, header: fits.Header, primary: fits.Header, where: str) -> None:
    """Read the keywords of FITS 4.0 for celestial coordinates."""
    meta = table.meta
    above = {key: primary[key] for key in sorted({*_SYSTEM, "EPOCH"} & {*primary})}
    joint = System.of_table(above | meta)
    if header.get("INHERIT") or not meta.keys() & _SYSTEM:
        meta.update(above | meta)
    elif joint == System.of_table(meta | above) not in (System.of_table(meta), System("ICRS")):
        # The two headers do not disagree, so each may hold one half of the declaration.
        warn(
            f"the primary header of {where} would make the system {joint}, but the table does not "
            f"inherit it; if it applies, state the frame with {argument('source')}"
        )
    for i, column in enumerate(table.itercols(), 1):
        name, equinox = meta.pop(f"RADE{i}", None), meta.pop(f"EQUI{i}", None)
        if (name or equinox) and not coosys.of_column(column):
            coosys.declare(column, _as_coosys(name, equinox, meta))
        if not _holds_pixels(header, i):
            if (label := header.get(f"TCUNI{i}")) and (_axis(header, i) or not column.unit):
                _declare_unit(column, label)
        elif str(header.get(f"TCTYP{i}")).startswith(("RA--", "GLON")):
            warn(
                f"column {column.name!r} holds pixels, by its TCRPX{i}, TCRVL{i} or TCDLT{i}; "
                "galframes does not project them onto the sky, so use astropy.wcs for that"
            )
    for key, value in meta.items():
        if _OF_AN_ALTERNATIVE.fullmatch(key) and value not in ("ICRS", "FK5", 2000):
            coosys.warn_of_untied(where, f"{key} = {value} for an alternative description")
            break


def _as_coosys(name: object, equinox: object, of_table: Mapping[str, object]) -> coosys.CooSys:
    """A column's RADEn and EQUIn. If one is absent, the table's stands in for it where it fits."""
    table_name = of_table.get("RADESYS") or of_table.get("RADECSYS")
    if not equinox and table_name in (None, name):
        equinox = of_table.get("EQUINOX")
    if not name and table_name != "ICRS":
        name = table_name
    name = str(name or "").upper()
    if system := coosys.equatorial({"system": name, "equinox": str(equinox)}):
        name = name or system.name
    letter = "B" if name.startswith("FK4") else "J"
    year = letter + str(equinox).lstrip("BJ") if equinox and name != "ICRS" else None
    return {"system": _SYSTEMS.get(name, name), "equinox": year}


def _declare_unit(column: Column, label: str) -> None:
    own = column.unit
    set_unit(column, label)
    if own and own != column.unit:
        warn(f"column {column.name!r} is read in {own} by its TUNIT, but its TCUNI says {label}")
    column.unit = own or column.unit


def of_column(column: Column) -> dict[str, object]:
    """The keywords for a column that astropy would not write, without the column's number."""
    cards: dict[str, object] = {
        "TUNIT": spelt(column.unit),
        "TUCD": column.meta.get("ucd"),
        "TCOMM": plain_words(column.description),
    }
    system = coosys.equatorial(coosys.of_column(column))
    if system and system.equinox:
        cards |= {"RADE": system.name, "EQUI": system.equinox}
        words = str(cards["TCOMM"])
        if coosys.is_ra_or_dec(column) and System.of_description(words) != system:
            # TOPCAT and STILTS do not keep those two with their column, but they keep this.
            cards["TCOMM"] = f"{words} (equinox {system.date})".strip()
    return {key: printable(value) for key, value in cards.items() if value}


def of_table(meta: Mapping[str, object], width: int) -> dict[str, object]:
    """A table's metadata as valid keywords. What would be no valid keyword becomes a comment."""
    keywords, comments = {}, []
    for key, value in meta.items():
        if (name := str(key).upper()) in SUMS or is_left_over(name, width):
            continue
        if isinstance(value, list | tuple) and name not in ("COMMENTS", "COMMENT", "HISTORY"):
            value = json.dumps(value, default=str)  # astropy would repeat the keyword
        try:
            keywords[key] = printable(_checked(name, value))
        except ValueError:
            comments.append(printable(f"{key} = {'' if value is None else value}"))
    if comments:
        own = keywords.get("comments", [])
        keywords["comments"] = [*(own if isinstance(own, list) else [own]), *comments]
    return keywords


def _checked(name: str, value: object) -> object:
    """The value in the type that the standard sets for its keyword. Raises ValueError if none."""
    if value is None or name in _NOT_FOR_TABLES.split():
        raise ValueError
    if name in ("EQUINOX", "EPOCH", "MJD-OBS"):
        return float(str(value).upper().lstrip("BJ"))
    is_date = re.fullmatch(r"\d{4}-\d\d-\d\d(T[\d:]{8}[.\d]*)?", str(value))
    if name.startswith("DATE") and not is_date:
        raise ValueError
    return str(value) if name in ("EXTNAME", "OBJECT", "ORIGIN", "AUTHOR", "TELESCOP") else value


def is_left_over(keyword: str, width: int) -> bool:
    """Whether this is a keyword of a column that is gone, which a new column would inherit."""
    match = OF_A_COLUMN.fullmatch(keyword)
    return match is not None and int(match[2]) > width


def spelt(unit: u.UnitBase | None) -> str:
    try:
        return (u.hour if unit == u.hourangle else unit or u.one).to_string("fits")
    except (ValueError, TypeError):  # such as Gaia's electron/s, which astropy would drop or refuse
        return escaped(UNPRINTABLE, str(unit))


def printable(value: object) -> object:
    """A header holds printable ASCII only, so other characters are escaped."""
    if isinstance(value, list):
        return list(map(printable, value))
    return escaped(UNPRINTABLE, value) if isinstance(value, str) else value
