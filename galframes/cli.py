"""The ``galframes`` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import astropy.units as u
from astropy.coordinates import ICRS, ConvertError
from astropy.table import Table
from astropy.utils.exceptions import AstropyWarning

from . import __version__
from .files.extend import extend
from .frames import lookup
from .frames.edges import FRAMES
from .solar import published, values
from .solar.registry import solar_parameters
from .tables.convert import add_columns
from .tables.header import Header
from .tables.plan import Outcome, Plan
from .tables.report import report
from .tables.vocabulary import parse_unit

#: Frame attributes as options: an example, and the unit of a bare number. Lengths have none.
_ATTRIBUTES = {
    "equinox": ("J2025", None),
    "galactic_axes": ("hipparcos", None),
    "sun_azimuth": ("90deg", "deg"),
    "pattern_speed": ("39km/s/kpc", "km/s/kpc"),
    "pattern_angle": ("27deg", "deg"),
    "sim_time": ("100Myr", "Myr"),
    "galcen_distance": ("8.2kpc", ""),
    "z_sun": ("20pc", ""),
    "galcen_v_sun": ("11,245,7km/s", "km/s"),
    "v_peculiar": ("11,12,7km/s", "km/s"),
    "galcen_coord": ("266.4,-28.9deg", "deg"),
    "roll": ("0deg", "deg"),
}
_DASK = "convert it in pieces, with galframes.convert_table on a Dask DataFrame"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    options = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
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
    except MemoryError as error:
        _say(
            f"error: {options.input} is too large for memory: {str(error) or 'none left'}; {_DASK}"
        )
        return 1
    except (ValueError, TypeError, LookupError, OSError, ConvertError) as error:
        _say(f"error: {error}")
        return 1
    return 0


class _Job:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.rows, self.counts = options, 0, [0, 0]
        self.columns = _pairs(options.column, "--column")
        self.units = _pairs(options.unit, "--unit")

    def start(self, head: Any) -> "_Job":
        options = self.options
        for name, label in self.units.items():
            head[Header.of(head).named(name)].unit = parse_unit(label)
        self.head, header = head[:100], Header.of(head)
        source, target = _frames(options)
        plan = Plan(
            header,
            target,
            source,
            self.columns,
            options.length_unit,
            options.errors,
            options.solar,
            options.solar_errors,
        )
        read = list(plan.inputs.values())
        if plan.errors:
            read += [*plan.errors.errors.values(), *plan.errors.correlations.values()]
        self.plan, self.reads, self.width = plan, [c.name for c in read], len(plan.units)
        return self

    def __call__(self, rows: Any, first_row: int) -> Any:
        outcome = self.plan.run(rows)
        self.rows += len(rows)
        self.counts = [a + b for a, b in zip(self.counts, outcome[1:], strict=True)]
        return add_columns(Table(), self.plan, outcome.columns)


def _convert(options: argparse.Namespace) -> None:
    job = _Job(options)
    if options.length_unit is not None:
        lookup.length(options.length_unit)
    solar_parameters.validate(options.solar)
    _frames(options)  # a slip in the options should not wait for a long read
    extend(
        options.input,
        options.output,
        job.start,
        overwrite=options.overwrite,
        names=options.names and [name.strip() for name in options.names.split(",")],
        skip=options.skip,
        encoding=options.encoding,
    )
    for line in report(job.plan, Outcome({}, *job.counts), job.head, job.rows):
        _say(line)


def _frames(options: argparse.Namespace) -> tuple[Any, Any]:
    """The source and the target. An attribute goes to each of them that has it."""
    given = {k: _attribute(k, v) for k in _ATTRIBUTES if (v := getattr(options, k)) is not None}
    target = type(lookup.find(options.to))
    source = options.source and type(lookup.find(options.source))
    for name in given:
        if name not in target.frame_attributes and not (source and name in source.frame_attributes):
            hint = "" if source else "; if it describes the input, add --from"
            raise ValueError(f"{_flag(name)} does not apply to {target.__name__}{hint}")

    def own(kind: Any) -> dict[str, Any]:
        return {name: value for name, value in given.items() if name in kind.frame_attributes}

    if source not in (None, target) and own(source):
        source = source(**own(source))
    return source, target(**own(target))


def _attribute(name: str, text: str) -> Any:
    example, unit = _ATTRIBUTES[name]
    if unit is None:
        return text
    try:
        *first, last = text.split(",")
        end = u.Quantity(last)
        value = u.Quantity([*map(float, first), end.value], unit if end.unit == u.one else end.unit)
        if len(value) != example.count(",") + 1:
            raise ValueError
        return ICRS(*value) if name == "galcen_coord" else value.squeeze()
    except (TypeError, ValueError):
        raise ValueError(f"{_flag(name)} takes a value like {example}, not {text!r}") from None


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a count")
    return int(text)


def _pairs(items: Sequence[str], flag: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        key, _, value = item.partition("=")
        if not (key and value):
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


def _say(message: str) -> None:
    erase = "\033[K" if sys.stderr.isatty() else ""
    print(f"{erase}galframes: {' '.join(message.split())}", file=sys.stderr)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"galframes: error: {message}; see {self.prog} --help\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser("galframes", description="Convert stars between the sky and Galactic frames.")
    parser.add_argument("--version", action="version", version=f"galframes {__version__}")
    commands = parser.add_subparsers(required=True, metavar="{convert,solar}")

    about = "add the coordinates in another frame to a catalog or a snapshot"
    convert = commands.add_parser("convert", help=about, description=about, allow_abbrev=False)
    convert.set_defaults(run=_convert)
    add = convert.add_argument
    add("input", metavar="IN", help="text, ECSV, FITS, VOTable, HDF5 or Parquet; - reads a pipe")
    add("--to", required=True, metavar="FRAME", help=", ".join(FRAMES).replace("sim_", ""))
    add("--from", dest="source", metavar="FRAME", help="the input's frame, if names do not tell")
    add("-o", "--output", metavar="OUT", help="its extension gives the format (default: print CSV)")
    add("--overwrite", action="store_true", help="replace OUT if it exists")
    add("--solar", metavar="NAME", help=f"the solar parameter set (default: {published.DEFAULT})")
    add("--length-unit", metavar="UNIT", help="of unlabelled input, and of the output (else pc)")
    add("--errors", action="store_true", help="carry errors and correlations along")
    add("--solar-errors", metavar="NAME", help="add this set's errors too; implies --errors")
    many: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--column", metavar="COMPONENT=NAME", help="which column holds a component", **many)
    add("--unit", metavar="NAME=UNIT", help="the unit of a column", **many)
    add("--names", metavar="a,b,c", help="the column names of a file with no header")
    add("--skip", type=_count, default=0, metavar="N", help="ignore the first N lines of a text")
    add("--encoding", metavar="NAME", help="of text that is not UTF-8 and has no byte-order mark")
    group = convert.add_argument_group("frame attributes, for --to and --from alike")
    for name, (example, _) in _ATTRIBUTES.items():
        group.add_argument(_flag(name), metavar="VALUE", help=f"such as {example}")

    about = "show the solar parameter sets, with their errors and references"
    solar = commands.add_parser("solar", help=about, description=about)
    solar.set_defaults(run=_solar)
    solar.add_argument("name", nargs="?", metavar="NAME", help="show this set only")
    return parser
