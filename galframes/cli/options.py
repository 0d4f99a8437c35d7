"""The ``galframes`` command."""

import argparse
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

import astropy.units as u
from astropy.coordinates import ConvertError
from astropy.utils.exceptions import AstropyWarning

from .. import __version__
from ..arrays.sampling import TooManyDraws
from ..files.reading import first_rows
from ..graph.transformations import FRAMES
from ..inputs import length
from ..messages import flag, speaking_in_flags
from ..solar import published, registry, values
from ..solar.registry import solar_parameters
from ..tables.header import FIRST_ROWS
from ..tables.plan import Plan
from ..tables.questions import OpenQuestions
from ..tables.recognise import Meaning
from ..tables.vocabulary import parse_unit
from .attribute_flags import ATTRIBUTES, OBJECT_PARTS, both_ends, parse_rest, sun_with
from .command import Input, convert_file
from .report import columns_report

_AS_FOR_TABLES = ("length_unit", "errors", "solar", "solar_errors", "missing", "samples", "rng")
_DASK = (
    "text streams to CSV at any size, Parquet to CSV and Parquet, and FITS to those and FITS; "
    "or use convert_table on a Dask DataFrame"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings(), _ending_tidily(), speaking_in_flags():
            warnings.simplefilter("default", AstropyWarning)
            warnings.simplefilter("ignore", u.UnitsWarning)  # the units that matter are checked
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except TooManyDraws as error:
        _say(f"error: {error}")
        return 1
    except MemoryError as error:
        _say(
            f"error: {options.input} is too large for memory: {str(error) or 'none left'}; {_DASK}"
        )
        return 1
    except OpenQuestions as refusal:
        _say(f"error: {refusal}", keeps_lines=True)
        return 1
    except (ValueError, TypeError, LookupError, OSError, ImportError, ConvertError) as error:
        _say(f"error: {error}{_after_the_names(options, str(error))}")
        return 1
    return 0


@contextmanager
def _ending_tidily() -> Iterator[None]:
    """Turn a signal to stop into an exit, which removes any draft on its way."""
    stops = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    stops = [stop for stop in stops if is_main and signal.getsignal(stop) is signal.SIG_DFL]
    for stop in stops:
        signal.signal(stop, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for stop in stops:
            signal.signal(stop, signal.SIG_DFL)


def _after_the_names(options: argparse.Namespace, problem: str) -> str:
    """What else a file with no header will be asked, so that the second run can work."""
    if "--names" not in problem or getattr(options, "names", True):
        return ""
    if options.source and options.length_unit:
        return ""
    return (
        "; a length needs its unit too (--length-unit UNIT), and x, y, z their frame "
        "(--from FRAME), such as gca or gcl about the Galactic centre, or hca or hec about the Sun"
    )


def _input(options: argparse.Namespace) -> Input:
    length(options.length_unit or "pc")  # a slip in the options should not wait for a long read
    registry.choose(options.solar)
    units = {name: parse_unit(label) for name, label in _pairs(options.unit, "--unit").items()}
    reading = {key: getattr(options, key) for key in ("table", "names", "skip", "encoding")}
    return Input(options.input, reading, units)


def _attributes(options: argparse.Namespace) -> dict[str, str]:
    return {name: text for name in ATTRIBUTES if (text := getattr(options, name)) is not None}


def _named(options: argparse.Namespace) -> dict[str, str | None]:
    return {key: name or None for key, name in _pairs(options.column, "--column").items()}


def _convert(options: argparse.Namespace) -> None:
    attributes = _attributes(options)
    others = {key: getattr(options, key) for key in _AS_FOR_TABLES}
    if options.rest is not None:
        others["rest"] = parse_rest(options.rest)
        # The target has no Sun, so single parameters go into that of the whole conversion.
        if sun := {name: attributes.pop(name) for name in values.NAMES if name in attributes}:
            others["solar"] = sun_with(options.solar, sun)
    source, target = both_ends(options.source, options.to, attributes)
    make_plan = partial(Plan, target=target, source=source, columns=_named(options), **others)
    for line in convert_file(_input(options), options.output, options.overwrite, make_plan):
        _say(line)


def _columns(options: argparse.Namespace) -> None:
    file, named = _input(options), _named(options)
    _, source = both_ends(options.source, options.source or "icrs", _attributes(options))
    unit = length(options.length_unit) if options.length_unit else None
    rows = first_rows(file.path, FIRST_ROWS, **file.reading)
    meaning = Meaning(
        file.header(rows), source if options.source else None, named, unit, options.solar
    )
    for line in columns_report(meaning, rows, tuple(options.missing), options.errors):
        print(line)


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a count")
    return int(text)


def _pairs(items: Sequence[str], flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        # The name of a column may have an equals sign in it.
        key, equals, value = item.partition("=") if flag == "--column" else item.rpartition("=")
        if not (key and (value or (equals and flag == "--column"))):
            raise ValueError(f"{flag} takes two names joined by '=', not {item!r}")
        if pairs.setdefault(key, value) != value:
            raise ValueError(f"{flag} is given twice for {key}")
    return pairs


def _solar(options: argparse.Namespace) -> None:
    for name in [options.name] if options.name else solar_parameters.names():
        state = solar_parameters.get_from_registry(name)
        print(name + (" (default)" if name == published.DEFAULT else ""))
        for key, value in state["parameters"].items():
            error = state["error"].get(key)
            margin = "" if error is None else f" +/- {values.brief(key, error)}"
            print(f"  {key:<16} {values.brief(key, value)}{margin}")
            sources = state["references"].get(key) or []
            for reference in [sources] if isinstance(sources, str) else sources:
                print(f"  {'':<16} {reference}")
        print()


def _say(message: str, keeps_lines: bool = False) -> None:
    if not keeps_lines:
        message = " ".join(filter(None, map(str.strip, message.splitlines())))
    erase = "\033[K" if sys.stderr.isatty() else ""
    print(f"{erase}galframes: {message}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"galframes: error: {message}; see {self.prog} --help\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser("galframes", description="Convert stars between the sky and Galactic frames.")
    parser.add_argument("--version", action="version", version=f"galframes {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{convert,columns,solar}")

    about = "add the coordinates in another frame to a catalog or a snapshot"
    convert = commands.add_parser("convert", help=about, description=about, allow_abbrev=False)
    convert.set_defaults(run=_convert)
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
    _add_reading_options(convert)

    about = "show how a file would be read, and its other columns of numbers"
    columns = commands.add_parser("columns", help=about, description=about, allow_abbrev=False)
    columns.set_defaults(run=_columns)
    _add_reading_options(columns)

    about = "show the solar parameter sets, with their errors and references"
    solar = commands.add_parser("solar", help=about, description=about)
    solar.set_defaults(run=_solar)
    solar.add_argument("name", nargs="?", metavar="NAME", help="show this set only")
    return parser


def _add_reading_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("input", metavar="IN", help="text, ECSV, FITS, VOTable, HDF5, Parquet or .npy; - is a pipe")
    add("--from", dest="source", metavar="FRAME", help="the input's frame, if names do not tell")
    add("--solar", metavar="NAME", help=f"the solar parameter set (default: {published.DEFAULT})")
    add("--length-unit", metavar="UNIT", help="of unlabelled input, and of the output (else pc)")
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
