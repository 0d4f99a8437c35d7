"""Find the separator, the header and the first row of data in the opening lines of a text."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import astropy.units as u

from ....messages import argument
from ....tables.header.names_and_units import all_names, count_known, parse_unit, split_name
from ...file import Refusal
from . import vizier

_SEPARATORS = "\t|;,"
_REMARKS_TO_JUDGE = 1000
_SPACED_NUMBERS = re.compile(r"(?<!\S)(?=\S*\d\.\d)\S++ ++[+-]?\.?\d")
_DIMENSIONS = (u.deg, u.hour, u.pc, u.km / u.s, u.mas / u.yr)
NUMERIC = re.compile(r"[+\u2212-]?[.,]?\d[\d\s:.,edhms\u00b0'+-]*|nan", re.IGNORECASE)


@dataclass
class Layout:
    separator: str  # a space stands for any run of white space
    names: list[str]
    units: list[str]
    start: int  # the index of the first line of data
    padded: bool = False  # whether cells are padded to line up, as VizieR's are
    spaced: bool = False  # whether a space follows each separator
    is_viziers: bool = False
    null: str = ""  # what stands for a missing value in any column
    top: int | None = None  # the index of the line of names, unless they were given


def check_names(names: Sequence[str] | None, width: int, needed: bool) -> None:
    if names and len(names) != width:
        raise Refusal(f"{argument('names')} gives {len(names)} names for {width} columns")
    if needed and not names:
        raise Refusal(f"found no header; name the {width} columns with {argument('names')}")


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def is_rule(cells: Sequence[str]) -> bool:
    """Whether this is a line of dashes under a header, or a double one at the end."""
    is_long = any("---" in cell or "===" in cell for cell in cells)
    return is_long and not any(cell.strip().removeprefix("#").strip("-=") for cell in cells)


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.rstrip("\r\n").split(separator)
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def find_layout(lines: Sequence[str], names: Sequence[str] | None) -> Layout:
    """Read the layout off the first lines. ``names`` replace the header, if there is one."""
    content = {i: line for i, line in enumerate(lines) if line.strip() and not is_comment(line)}
    content = {i: line for i, line in content.items() if not re.fullmatch(r"sep=.\s*", line)}
    if not content:
        raise Refusal("the file holds no table")
    separator, width = _separator(list(content.values()), names)
    # SIMBAD and ATNF number their rows, in a column named "#".
    numbered = re.compile(rf"#\s*?{re.escape(separator)}" if separator != " " else "(?!)")
    for i, line in enumerate(lines):
        if numbered.match(line) and len(row := _words(line, separator)) == width:
            content |= {i: line} if _has_known_names(row) else {}
    rows = {i: cells for i in sorted(content) if any(cells := _words(content[i], separator))}
    data = next((i for i, c in rows.items() if _is_data(c) and len(c) >= width - 1), len(lines))

    top = _header({i: cells for i, cells in rows.items() if i < data}, width, bool(names))
    if top is None:
        start = _first_row(rows, width, data)
        top, header, units = _header_in_remarks(lines[:start], separator, width, bool(names))
    else:
        header, (units, start) = rows[top], _under_header(rows, top)
    if header and not header[-1] and len(names or ()) != len(header):
        last = [cells[len(header) - 1 :] for i, cells in rows.items() if i >= start]
        header = header if any(map(any, last)) else header[:-1]  # each line ends in a separator
    check_names(names, len(header) or width, needed=not header)
    header = [name or f"col{i}" for i, name in enumerate(names or header)]  # as astropy calls it
    if twice := [name for name, count in Counter(header).items() if count > 1]:
        raise Refusal(f"two columns are named {twice[0]!r}; rename them with {argument('names')}")

    is_viziers = any(line.startswith(vizier.TABLE) for line in lines)
    is_ruled = any(is_rule(rows[i]) for i in rows if i < start)
    padded = is_viziers or is_ruled or separator == "|" or (bool(units) and separator != ",")
    spaced = top is not None and _is_spaced(lines[top:], separator)
    top = None if names else top
    units = _bare(units, is_viziers)[: len(header)] or [""] * len(header)
    null = "~" if header[0] == "#" and is_ruled else ""  # SIMBAD's
    return Layout(separator, header, units, start, padded, spaced, is_viziers, null, top)


def _is_spaced(lines: Sequence[str], separator: str) -> bool:
    """Whether a space follows each separator, in the first of these lines that has any."""
    line = next((line for line in lines if separator in line), "")
    return separator != " " and all(cell[:1] == " " for cell in line.split(separator)[1:])


def _bare(units: Sequence[str], is_viziers: bool) -> list[str]:
    """Take the brackets off units, unless they mean a logarithm, as VizieR's "[pc]" does.

    They do where they set a unit apart from others that have none, such as "deg".
    """
    labelled = [unit for unit in units if _is_unit(unit)]
    is_log = is_viziers or any(unit[0] not in "[(" for unit in labelled)
    brackets = ["()"] if is_log else ["()", "[]"]
    return [unit[1:-1] if unit[:1] + unit[-1:] in brackets else unit for unit in units]


def _words(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = re.sub(r"(?<=\w) (?=[\[(][A-Za-z])", "", line)  # "x (kpc)" is one name
    return [cell.strip() for cell in split(line, separator)]


def _has_known_names(cells: Sequence[str]) -> bool:
    return count_known(cells) >= 2


def _header(above: dict[int, list[str]], width: int, optional: bool) -> int | None:
    """Which of the lines above the data is the header; those before it are a title."""
    for i, cells in above.items():
        if _has_known_names(cells):
            return i
    for i, cells in reversed(above.items()):
        if len(cells) == width and not is_rule(cells) and not (i > min(above) and _is_units(cells)):
            words = sum(cell[:1].isalpha() for cell in cells)
            # Where there need be no header, a line that could be a row with blanks is a row.
            if words == width if optional else 2 * words > width:
                return i
    return None


def _header_in_remarks(
    lines: Sequence[str], separator: str, width: int, has_names: bool
) -> tuple[int | None, list[str], list[str]]:
    """The place, names and units of a header that is a comment, or has a separator of its own."""
    near = range(max(0, len(lines) - _REMARKS_TO_JUDGE), len(lines))
    remarks = {}
    for i in [*range(min(near.start, 20)), *near]:
        ways = (_words(lines[i].strip().lstrip("#"), s) for s in separator + _SEPARATORS + " ")
        if cells := next((cells for cells in ways if len(cells) == width), None):
            remarks[i] = cells
    top = next((i for i in reversed(remarks) if _has_known_names(remarks[i])), None)
    if top is None and not has_names:  # names that we do not know must stand next to the rows
        top = _header({i: remarks[i] for i in near[-3:] if i in remarks}, width, optional=False)
    return (None, [], []) if top is None else (top, remarks[top], _under_header(remarks, top)[0])


def _separator(lines: Sequence[str], names: Sequence[str] | None) -> tuple[str, int]:
    """The separator that cuts the most lines into equally many cells, and that number."""

    def agreement(separator: str) -> tuple[int, int]:
        widths = Counter(len(split(line, separator)) for line in lines)
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 1))

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator][0])
    spaces = agreement(" ")
    # Tabs may be just more white space, between numbers that spaces part too.
    is_mixed = best == "\t" and spaces[0] >= scores[best][0] and len(names or ()) != scores[best][1]
    if is_mixed and (len(names or ()) == spaces[1] or all(map(_SPACED_NUMBERS.search, lines[-3:]))):
        return " ", spaces[1]
    return (" ", spaces[1]) if spaces[0] >= 2 * scores[best][0] else (best, scores[best][1])


def _is_data(cells: Sequence[str]) -> bool:
    return sum(bool(NUMERIC.fullmatch(cell)) for cell in cells) >= 2 and not is_rule(cells)


def _first_row(rows: dict[int, list[str]], width: int, data: int) -> int:
    """With no header to go by, a line is a title only if it has words and does not fit."""
    for i, cells in rows.items():
        if len(cells) == width or all(NUMERIC.fullmatch(cell) for cell in cells if cell):
            return i
    return data


def _under_header(rows: dict[int, list[str]], top: int) -> tuple[list[str], int]:
    """Pass the lines of units and dashes; return the units and the next line."""
    units: list[str] = []
    last = top
    for i, cells in ((i, cells) for i, cells in rows.items() if i > top):
        if not units and len(cells) == len(rows[top]) and _is_units(cells, rows[top]):
            units = cells
        elif not is_rule(cells) and "".join(cells).strip("-[]()"):  # a dash stands for no unit
            break
        last = i
    return units, last + 1


def _is_units(cells: Sequence[str], header: Sequence[str] | None = None) -> bool:
    """Whether this line has no numbers, and two units, or one under a name that we know."""
    if any(map(NUMERIC.fullmatch, cells)):
        return False
    units = [i for i, cell in enumerate(cells) if _is_unit(cell)]
    return len(units) >= 2 or any(header and split_name(header[i])[0] in all_names() for i in units)


def _is_unit(cell: str) -> bool:
    try:
        unit = parse_unit(cell.strip("[]()"))
    except ValueError:
        return False
    # Nearly every short word is some unit, so only those of coordinates count.
    return unit is not None and unit.is_equivalent(_DIMENSIONS)
