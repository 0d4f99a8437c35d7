"""The command's options, and its help."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from ..graph.routes import FRAMES
from ..messages import flag
from ..solar import published
from .attribute_flags import ATTRIBUTES, OBJECT_PARTS

_ABOUT = {
    "convert": "add the coordinates in another frame to a catalog or a snapshot",
    "columns": "show which columns of a file would be used, and list its other columns of numbers",
    "plot": "draw the stars in the Galaxy, on the sky and in velocity, to check how they are read",
    "solar": "show the solar parameter sets, with their errors and references",
}


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a count")
    return int(text)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"galframes: error: {message}; see {self.prog} --help\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser("galframes", description="Convert stars between the sky and Galactic frames.")
    parser.add_argument("--version", action="version", version=f"galframes {__version__}")
    commands = parser.add_subparsers(required=True, metavar=f"{{{','.join(_ABOUT)}}}")
    parsers = {}
    for name, about in _ABOUT.items():
        parsers[name] = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        parsers[name].set_defaults(command=name)

    _add_converting_options(parsers["convert"])
    add = parsers["plot"].add_argument
    add("-o", "--output", required=True, metavar="OUT", help="the picture: a .png, .pdf or .svg")
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    for name in ("convert", "columns", "plot"):
        _add_reading_options(parsers[name], has_errors=name != "plot")
    parsers["solar"].add_argument("name", nargs="?", metavar="NAME", help="show this set only")
    return parser


def _add_converting_options(command: argparse.ArgumentParser) -> None:
    add, ours = command.add_argument, ", ".join(FRAMES).replace("sim_", "")
    about = f"the frame to convert to: {ours}, or one of astropy's or gala's"
    add("--to", required=True, metavar="FRAME", help=about)
    about = "the file to write, in the format of its extension (default: print CSV)"
    add("-o", "--output", metavar="OUT", help=about)
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    about = "include the errors of this solar parameter set; this implies --errors"
    add("--solar-errors", metavar="NAME", help=about)
    about = "draw N samples of each star from its errors, and add their percentiles"
    add("--samples", type=int, metavar="N", help=about)
    about = "the random seed, which gives the same samples in every run"
    add("--seed", type=int, dest="rng", metavar="N", help=about)
    about = (
        "remove the Sun's motion relative to this rest frame: gsr, lsr, lsrk, lsrd, or an object "
        "written as for --object-coord"
    )
    add("--rest", help=about)


def _add_reading_options(command: argparse.ArgumentParser, has_errors: bool) -> None:
    add = command.add_argument
    about = "a text, ECSV, FITS, VOTable, HDF5, Parquet or .npy file, or - for standard input"
    add("input", metavar="IN", help=about)
    add("--solar", metavar="NAME", help=f"the solar parameter set (default: {published.DEFAULT})")
    if has_errors:
        add("--errors", action="store_true", help="propagate the errors and their correlations")

    add = command.add_argument_group("what the columns mean").add_argument
    about = "the frame of the input, if its header does not show it"
    add("--from", dest="source", metavar="FRAME", help=about)
    about = "the unit of input lengths that have none, and of the output's (which is otherwise pc)"
    add("--length-unit", metavar="UNIT", help=about)
    many: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    about = "the column that holds a component, as in distance=r_med_geo"
    add("--column", metavar="COMPONENT=NAME", help=about, **many)
    add("--unit", metavar="NAME=UNIT", help="the unit of a column, as in RA=hourangle", **many)
    about = "what marks a missing value, such as 999; the word invalid means every bad cell"
    add("--missing", metavar="VALUE", help=about, **many)

    add = command.add_argument_group("how the file is read").add_argument
    add("--table", metavar="NAME", help="which table to read, by name or by number from 1")
    add("--names", metavar="a,b,c", help="the column names, for a file with no header")
    add("--skip", type=_count, default=0, metavar="N", help="ignore the first N lines of a text")
    about = "the encoding of a text that is not UTF-8 and has no byte-order mark"
    add("--encoding", metavar="NAME", help=about)

    add = command.add_argument_group("frame attributes, for each frame that has them").add_argument
    for name, (example, _) in ATTRIBUTES.items():
        order = f"{OBJECT_PARTS}, " if name == "object_coord" else ""
        add(flag(name), metavar="VALUE", help=f"{order}such as {example}")
