"""FITS tables, in slices. astropy reads and makes the headers, and numpy decodes the rows."""

from ...format import Format
from .fits_reader import read
from .fits_writer import stream, write

FORMAT = Format("fits", b"SIMPLE  =", read, ("table",), (".fits", ".fit"), write, stream)
