"""VOTables, with what astropy's ``Table`` leaves behind: COOSYS, PARAM and INFO."""

from ...format import Format
from .votable_reader import read
from .votable_writer import write

_SIGNATURE = r"(?s)\A\s*(?><!--.*?-->\s*)*<(\?xml|!DOCTYPE VOTABLE|(\w+:)?VOTABLE)"
FORMAT = Format("votable", _SIGNATURE, read, ("table",), (".vot", ".xml", ".votable"), write)
