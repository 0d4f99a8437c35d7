"""Tell what a file is from how it begins."""

import codecs
import re

from .file import File, Format, Refusal
from .formats import FORMATS, parquet, text
from .formats.hdf5 import SNAPSHOT

_EXPORT = "export its table as CSV, FITS or Parquet"
_FOREIGN = {
    rb"PK\x03\x04.*(\[Content_Types\]|xl/|opendocument)|\xd0\xcf\x11\xe0": (
        "a workbook; save its sheet as CSV"
    ),
    rb"PK\x03\x04.{26}[^\0]*\.npy": "an .npz archive; save one of its arrays as .npy",
    rb"PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b|.{257}ustar": (
        "an archive, neither text nor a table; unpack it first"
    ),
    rb"\0\x01\0\0|\0\0\x01\0|(\x08\0\0\0|\0\0\0\x08)HEAD": f"Gadget's format for {SNAPSHOT}",
    rb"\x80[\x02-\x05]": f"a Python pickle; load it in Python, and {_EXPORT}",
    rb"ARROW1": f"an Arrow (Feather) file; {_EXPORT}",
    rb"SQLite format": f"an SQLite database; {_EXPORT}",
    rb"#ASDF ": "an ASDF file; read it with astropy, and use galframes.convert_table",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "a document or a picture, and no table",
    rb"(?i:\s*<(!doctype )?html)": "a web page; download the table itself",
    rb'\s*(\[\s*)?\{\s*"': f"JSON; {_EXPORT}",
}
_MARKS = {
    codecs.BOM_UTF32_LE + b"|" + codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE + b"|" + codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def identify(file: File) -> Format:
    """The file's format. If it is a text, its encoding is set too."""
    if file.path.is_dir():
        return parquet.FORMAT
    start = file.open().read(1 << 18)
    for format in FORMATS:
        if isinstance(format.signature, bytes) and re.match(format.signature, start):
            return format
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, start[:2000], re.DOTALL):
            raise Refusal(f"this is {what}")
    if not file.encoding and re.match(rb"([\t-~]\0){4}|(\0[\t-~]){4}", start):
        file.encoding = "utf-16-le" if start[0] else "utf-16-be"
    marked = (encoding for mark, encoding in _MARKS.items() if re.match(mark, start))
    file.encoding = next(marked, file.encoding or "utf-8")
    lines = start.decode(file.encoding, errors="replace").replace("\r", "\n")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", lines[:2000])) > max(1, len(lines[:2000]) / 50):
        raise Refusal(
            "this is binary data: neither text nor FITS, VOTable, HDF5, Parquet or .npy; "
            f"if it is a simulation snapshot, load it with pynbody, and otherwise {_EXPORT}"
        )
    # Of several signatures the first in the file counts, since a table may quote another's.
    texts = [f for f in FORMATS if isinstance(f.signature, str) and f is not text.FORMAT]
    found = {match.start(): f for f in texts if (match := re.search(f.signature, lines))}
    return found[min(found)] if found else text.FORMAT
