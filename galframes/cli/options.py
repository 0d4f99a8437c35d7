"""The command's options, and its help."""

import argparse
from typing import Any, NoReturn

from .. import __version__
from ..graph.routes import FRAMES
from ..messages import flag
from ..solar import published
from .attribute_flags import ATTRIBUTES, OBJECT_PARTS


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
    commands = parser.add_subparsers(required=True, metavar="{convert,columns,plot,solar}")

    about = "add the coordinates in another frame to a catalog or a snapshot"
    convert = commands.add_parser("convert", help=about, description=about, allow_abbrev=False)
    convert.set_defaults(command="convert")
    add, ours = convert.add_argument, ", ".join(FRAMES).replace("sim_", "")
    add("--to", required=True, metavar="FRAME", help=f"{ours}, or astropy's or gala's")
    add("-o", "--output", metavar="OUT", help="its extension gives the format (default: print CSV)")
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    add("--solar-errors", metavar="NAME", help="add this set's errors too; implies --errors")
    add("--samples", type=int, metavar="N", help="add percentiles from N draws of each star")
    add("--seed", type=int, dest="rng", metavar="N", help="for the same draws in every run")
    add(
        "--rest", help="remove the Sun's motion: gsr, lsr, lsrk, or an object as for --object-coord"
    )
    add_reading_options(convert)

    about = "show how a file would be read, and its other columns of numbers"
    columns = commands.add_parser("columns", help=about, description=about, allow_abbrev=False)
    columns.set_defaults(command="columns")
    add_reading_options(columns)

    about = "draw the stars in the Galaxy, on the sky and in velocity, to check how they are read"
    plot = commands.add_parser("plot", help=about, description=about, allow_abbrev=False)
    plot.set_defaults(command="plot")
    plot.add_argument("-o", "--output", required=True, metavar="OUT", help="a .png, .pdf or .svg")
    plot.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    add_reading_options(plot, has_errors=False)

    about = "show the solar parameter sets, with their errors and references"
    solar = commands.add_parser("solar", help=about, description=about)
    solar.set_defaults(command="solar")
    solar.add_argument("name", nargs="?", metavar="NAME", help="show this set only")
    return parser


def add_reading_options(command: argparse.ArgumentParser, has_errors: bool = True) -> None:
    add = command.add_argument
    add("input", metavar="IN", help="text, ECSV, FITS, VOTable, HDF5, Parquet or .npy; - is a pipe")
    add("--from", dest="source", metavar="FRAME", help="the input's frame, if names do not tell")
    add("--solar", metavar="NAME", help=f"the solar parameter set (default: {published.DEFAULT})")
    add("--length-unit", metavar="UNIT", help="of unlabelled input, and of the output (else pc)")
    if has_errors:
        add("--errors", action="store_true", help="carry errors and correlations along")
    many: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--column", metavar="COMPONENT=NAME", help="which column holds a component", **many)
    add("--unit", metavar="NAME=UNIT", help="the unit of a column", **many)
    add("--missing", metavar="VALUE", help="what stands for a gap: 999, say, or invalid", **many)
    add("--table", metavar="NAME", help="which of several tables, by name or by number from 1")
    add("--names", metavar="a,b,c", help="the column names of a file with no header")
    add("--skip", type=_count, default=0, metavar="N", help="ignore the first N lines of a text")
    add("--encoding", metavar="NAME", help="of text that is not UTF-8 and has no byte-order mark")
    group = command.add_argument_group("frame attributes, for --to and --from alike")
    for name, (example, _) in ATTRIBUTES.items():
        order = f"{OBJECT_PARTS}, " if name == "object_coord" else ""
        group.add_argument(flag(name), metavar="VALUE", help=f"{order}such as {example}")
