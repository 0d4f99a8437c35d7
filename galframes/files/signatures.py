"""Tell what a file is from how it begins."""

import codecs
import re

from .source import File, Refusal

SNAPSHOT = (
    "a simulation snapshot, which galframes does not read; load it with pynbody or h5py, as the "
    "manual's page 'From pynbody or a Gadget-style file' (docs/simulations.rst) shows"
)
_EXPORT = "export its table as CSV, FITS or Parquet"

_BINARY = {b"SIMPLE  =": "fits", b"\x89HDF": "hdf5", b"PAR1": "parquet", b"\x93NUMPY": "npy"}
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
_TEXTS = {
    "ecsv": r"\A\s*# %ECSV",
    "votable": r"\A\s*<(\?xml|VOTABLE)",
    "mrt": r"^Byte-by-byte Description",
    "ipac": r"\A(\\.*\n|\s*\n)*(\|.*\|\s*\n){1,4}(\s*\Z|[^|\n]+$)",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def identify(file: File) -> None:
    """Set the file's kind, and the encoding of a text that marks its own."""
    start = b"PAR1" if file.path.is_dir() else file.open().read(1 << 18)
    if kinds := [kind for signature, kind in _BINARY.items() if start.startswith(signature)]:
        file.kind = kinds[0]
        return
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, start[:2000], re.DOTALL):
            raise Refusal(f"this is {what}")
    encoding = _marked_encoding(start, file.encoding) or file.encoding
    text = start.decode(encoding or "utf-8", errors="replace")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:2000])) > max(1, len(text[:2000]) / 50):
        raise Refusal(
            "this is binary data: neither text nor FITS, VOTable, HDF5, Parquet or .npy; "
            f"if it is a simulation snapshot, load it with pynbody, and otherwise {_EXPORT}"
        )
    text = text.replace("\r", "\n")
    file.kind = next((k for k, s in _TEXTS.items() if re.search(s, text, re.MULTILINE)), "text")
    if file.kind != "votable":  # XML declares its own
        file.encoding = encoding


def _marked_encoding(start: bytes, given: str | None) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if not given and re.match(rb"([\t-~]\0){4}|(\0[\t-~]){4}", start):
        return "utf-16-le" if start[0] else "utf-16-be"
    return None
