"""Separated text: its layout, its rows, the numbers in its cells, and VizieR's comments."""

from ...format import Format
from .text_reader import read
from .text_writer import stream

_OPTIONS = ("table", "names", "skip", "encoding")
FORMAT = Format("text", "", read, _OPTIONS, (".csv", ".tsv"), stream=stream)
