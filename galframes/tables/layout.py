"""Find the separator, the header and the first row of data in the opening lines of a text."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .cells import parse_unit
from .header import split_name
from .recognise import all_names

_SEPARATORS = "\t|;,"
_NUMERIC = re.compile(r"[+\u2212-]?[.,]?\d[\d\s:.,eEdD+-]*|nan", re.IGNORECASE)


@dataclass
class Layout:
    #: What separates the cells, or a space for runs of white space.
    separator: str
    names: list[str]
    units: list[str]
    #: The index of the first line of data.
    start: int
    #: Whether cells are padded to line up, as VizieR's are.
    padded: bool
    #: Whether a space follows each separator.
    spaced: bool


def unnamed(index: int) -> str:
    """What astropy calls a column that has no name."""
    return f"col{index}"


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def is_rule(cells: Sequence[str]) -> bool:
    """Whether this is a line of dashes under a header."""
    return all(re.fullmatch(r"\s*#?[-=]*\s*", cell) for cell in cells) and "---" in "".join(cells)


def split(line: str, separator: str) -> list[str]:
    if separator == " " and '"' not in line:
        return line.split()
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = []
    return cells


def find_layout(lines: Sequence[str], names: Sequence[str] | None) -> Layout:
    """Read the layout off the first lines. ``names`` are for a text that has no header."""
    content = {i: line for i, line in enumerate(lines) if line.strip() and not is_comment(line)}
    content = {i: line for i, line in content.items() if not re.fullmatch(r"sep=.\s*", line)}
    if not content:
        raise ValueError("the file holds no table")
    separator, width = _separator(list(content.values()))
    rows = {i: [cell.strip() for cell in split(line, separator)] for i, line in content.items()}
    rows = {i: cells for i, cells in rows.items() if any(cells)}
    known = all_names()

    def is_header(cells: Sequence[str]) -> bool:
        return sum(split_name(cell)[0] in known for cell in cells) >= 2

    # A title may stand above the header, so names that we know count for more than being first.
    data = next((i for i, c in rows.items() if _is_data(c) and len(c) >= width - 1), len(lines))
    above = {i: cells for i, cells in rows.items() if i < data}
    full = [i for i, c in above.items() if len(c) == width and 2 * sum(map(bool, c)) > width]
    top = next((i for i, cells in above.items() if is_header(cells)), full[0] if full else None)
    units: list[str] = []
    if top is None:
        remarks = [split(line.strip().lstrip("#"), separator) for line in lines[:data]]
        found = [cells for cells in remarks if len(cells) == width and is_header(cells)]
        if not (names or found):
            raise ValueError(
                f"found no header line; name the {width} columns with --names, as in --names x,y,z"
            )
        header, start = list(names or found[-1]), _first_row(rows, width, data)
    else:
        header = rows[top]
        units, start = _under_header(rows, top)
    if names and len(names) != (width if top is None else len(header)):
        raise ValueError(f"--names gives {len(names)} names, but the file has {width} columns")
    header = [name.strip() or unnamed(i) for i, name in enumerate(names or header)]
    if twice := [name for name, count in Counter(header).items() if count > 1]:
        raise ValueError(f"two columns are named {twice[0]!r}; rename them with --names")
    padded = bool(units) or separator == "|" or any(map(is_rule, above.values()))
    spaced = top is not None and f"{separator} " in lines[top]
    return Layout(separator, header, units or [""] * len(header), start, padded, spaced)


def _separator(lines: Sequence[str]) -> tuple[str, int]:
    """The separator that cuts the most lines into equally many cells, and that number."""

    def agreement(separator: str) -> tuple[int, int]:
        widths = Counter(len(split(line, separator)) for line in lines)
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 1))

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator][0])
    spaces = agreement(" ")
    return (" ", spaces[1]) if spaces[0] >= 2 * scores[best][0] else (best, scores[best][1])


def _is_data(cells: Sequence[str]) -> bool:
    return sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) >= 2 and not is_rule(cells)


def _first_row(rows: dict[int, list[str]], width: int, data: int) -> int:
    """With no header to go by, only words above the data are a title: numbers are a row."""
    for i, cells in rows.items():
        numbers = [bool(_NUMERIC.fullmatch(cell)) for cell in cells if cell]
        if all(numbers) or (any(numbers) and len(cells) == width):
            return i
    return data


def _under_header(rows: dict[int, list[str]], top: int) -> tuple[list[str], int]:
    """Pass the lines of units and dashes; return the units and the next line."""
    units: list[str] = []
    last = top
    for i, cells in ((i, cells) for i, cells in rows.items() if i > top):
        fits = not units and len(cells) == len(rows[top])
        if fits and not any(map(_NUMERIC.fullmatch, cells)) and sum(map(_is_unit, cells)) >= 2:
            units = [cell.strip("[]()") for cell in cells]
        elif not is_rule(cells):
            break
        last = i
    return units, last + 1


def _is_unit(cell: str) -> bool:
    try:
        return parse_unit(cell.strip("[]()")) is not None
    except ValueError:
        return False
