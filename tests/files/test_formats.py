"""Whatever goes in comes out: every pair of formats, written and read by their own libraries."""

import csv
import itertools
import math
import re
import warnings

import numpy as np
import pytest
from astropy.io import fits, votable
from astropy.table import MaskedColumn, Table

FORMATS = ["csv", "tsv", "ecsv", "fits", "vot", "h5", "parquet"]
ROWS = 14
WORDS = [
    "#2",
    "1.10",
    "1.1",
    "007",
    "46,47",
    'a "b"',
    "=1+1",
    "a;b|c",
    "null",
    "NaN",
    "<&>",
    "x" * 300,
]
RISKY = {"padded": [" a ", "b"], "lines": ["a\nb", "c\n#d"], "greek": ["\u03b8 Oct", "\xe9"]}
#: What a format does to a cell's padding, with no warning.
TRIMS = {"ecsv": str.strip, "fits": str.rstrip, "vot": str.strip}


def everything(seed):
    """Each column's type and cells, with None for a gap."""
    rng = np.random.default_rng(seed)
    columns = {"words": ("U", [WORDS[0], *map(str, rng.permutation(WORDS)), "z"])}
    columns |= {name: ("U", (cells * ROWS)[:ROWS]) for name, cells in RISKY.items()}
    columns |= {key: ("f8", rng.uniform(0, 90, ROWS).tolist()) for key in ("ra", "dec")}
    for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"]:
        limits = np.iinfo(code)
        drawn = rng.integers(limits.min, limits.max, ROWS - 3, dtype=code).tolist()
        columns[code] = code, [limits.min, limits.max, 63, *drawn]
    for code in ["f4", "f8"]:
        drawn = rng.normal(size=ROWS - 2) * 10.0 ** rng.integers(-20, 20, ROWS - 2)
        columns[code] = code, np.array([1e20, 3.0, *drawn], code).tolist()
    columns["flag"] = "?", [True, False, *(rng.random(ROWS - 2) < 0.5).tolist()]
    for name, (code, cells) in list(columns.items()):
        if name not in ("ra", "dec", *RISKY):
            gaps = rng.choice(np.arange(3, ROWS), 3, replace=False)
            columns[f"{name}_gaps"] = code, [None if i in gaps else c for i, c in enumerate(cells)]
    return columns


def save(columns, path):
    """Write as much of it as the format's own library writes soundly."""
    kind = path.suffix[1:]
    if kind in ("csv", "tsv"):
        with path.open("w", newline="", encoding="utf-8") as stream:
            writer = csv.writer(stream, delimiter="," if kind == "csv" else "\t")
            writer.writerows(
                [columns, *zip(*(cells for _, cells in columns.values()), strict=True)]
            )
        return columns
    if kind == "parquet":
        pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
        arrays = {n: pa.array(c, pa.from_numpy_dtype(np.dtype(t))) for n, (t, c) in columns.items()}
        arrays["words_gaps"] = arrays["words_gaps"].dictionary_encode()
        pq.write_table(pa.table(arrays), path, row_group_size=5)
        return columns
    unsound = {
        "ecsv": r"words$|padded|lines",
        "fits": r"i1|(u[248]|flag)_gaps|padded|lines|greek",
        "vot": r"i1|u[248]|flag_gaps|padded",
        "h5": "greek",
    }[kind]
    columns = {name: column for name, column in columns.items() if not re.match(unsound, name)}
    table = Table()
    for name, (code, cells) in columns.items():
        data = np.array([(cells[0] if cell is None else cell) for cell in cells], code)
        gaps = [cell is None for cell in cells]
        table[name] = MaskedColumn(data, mask=gaps) if any(gaps) else data
        if any(gaps) and data.dtype.kind in "iu":
            table[name].fill_value = next(n for n in range(100) if n not in cells)
    if kind == "h5":
        pytest.importorskip("h5py")
        table.convert_unicode_to_bytestring()
        table.write(path, path="stars", serialize_meta=True)
    else:
        table.write(path, format={"ecsv": "ascii.ecsv", "vot": "votable"}.get(kind, kind))
    return columns


def load(path):
    kind = path.suffix[1:]
    if kind in ("csv", "tsv"):
        with path.open(newline="", encoding="utf-8") as stream:
            rows = csv.reader(stream, delimiter="," if kind == "csv" else "\t")
            return {name: cells for name, *cells in zip(*rows, strict=True)}
    if kind == "parquet":
        return pytest.importorskip("pyarrow.parquet").read_table(path).to_pydict()
    if kind == "vot":
        table = votable.parse_single_table(path, verify="ignore").to_table(use_names_over_ids=True)
    else:
        table = Table.read(path)
    return {name: np.ma.asarray(table[name]).tolist() for name in table.colnames}


def as_type(cell, code):
    """A cell that was read back, as the kind of value that went in."""
    cell = cell.decode() if isinstance(cell, bytes) else cell
    if cell in (None, "") or (isinstance(cell, float) and math.isnan(cell)):
        return None
    if code == "?":
        return {"True": True, "False": False, "1": True, "0": False}[str(cell)]
    if code[0] in "iu":
        return int(cell) if isinstance(cell, str) else cell
    return cell if code == "U" else float(np.dtype(code).type(cell))


@pytest.mark.parametrize(("source", "target"), list(itertools.product(FORMATS, repeat=2)))
def test_nothing_is_lost(run, tmp_path, source, target):
    pytest.importorskip({"h5": "h5py", "parquet": "pyarrow"}.get(target, "astropy"))
    seed = FORMATS.index(source) * 10 + FORMATS.index(target)
    columns = save(everything(seed), tmp_path / f"a.{source}")
    status, _, report = run(f"convert a.{source} --to hgp -o b.{target}")
    assert status == 0, report
    with warnings.catch_warnings():
        warnings.simplefilter("error" if target != "ecsv" else "ignore")
        back = load(tmp_path / f"b.{target}")
    assert list(back) == [*columns, "hgp_l", "hgp_b"]
    for name, (code, cells) in columns.items():
        if (target, name) == ("ecsv", "lines") and f"column {name!r}" in report:
            continue
        if name == "padded":
            cells = list(map(TRIMS.get(target, str), cells))
        if target == "fits" and name in ("lines", "greek"):
            assert f"column {name!r} has characters" in report
            cells = [ascii(cell)[1:-1] for cell in cells]
        assert [as_type(cell, code) for cell in back[name]] == cells, name
    excused = {"lines", "u8", "u8_gaps"} | ({"greek"} if target == "fits" else set())
    assert set(re.findall(r"warning: column '(\w+)'", report)) <= excused
    if target == "fits":
        with fits.open(tmp_path / "b.fits") as hdus:
            hdus.verify("exception")
