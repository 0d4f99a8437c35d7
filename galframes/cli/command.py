"""The ``galframes`` command: run what the options ask for, and turn an error into a message."""

import argparse
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import astropy.units as u
from astropy.coordinates import ConvertError
from astropy.utils.exceptions import AstropyWarning

from ..arrays.sampling import TooManyDraws
from ..files.reading import first_rows
from ..messages import speaking_in_flags
from ..solar import published, values
from ..solar.registry import solar_parameters
from ..tables.advice.about_frame import frames_with
from ..tables.header.table_types import FIRST_ROWS
from ..tables.plan import Plan, meaning_of
from ..tables.questions import OpenQuestions
from .attribute_flags import both_ends, given_attributes, parse_rest, sun_with
from .convert_file import convert_file
from .input_file import InputFile, named_columns
from .options import make_parser
from .plot import plot_file
from .report import columns_report
from .terminal import one_line, say

_AS_FOR_TABLES = ("length_unit", "errors", "solar", "solar_errors", "missing", "samples", "rng")
_DASK = (
    "there is no limit on size from text to CSV, from Parquet to CSV or Parquet, or from FITS to "
    "CSV, Parquet or FITS; otherwise use convert_table on a Dask DataFrame"
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if argv is None:  # the process is ours, and what it has imported is no garbage to search for
        gc.freeze()
    with speaking_in_flags():
        return _run(make_parser().parse_args(argv))


def _run(options: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings(), _ending_tidily():
            warnings.simplefilter("default", AstropyWarning)
            warnings.simplefilter("ignore", u.UnitsWarning)  # the units that matter are checked
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            _COMMANDS[options.command](options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except TooManyDraws as error:
        say(f"error: {error}")
        return 1
    except MemoryError as error:
        say(f"error: {options.input} is too large for memory: {str(error) or 'none left'}; {_DASK}")
        return 1
    except OpenQuestions as refusal:
        say(f"error: {refusal}", keeps_lines=True)
        return 1
    except (ValueError, TypeError, LookupError, OSError, ImportError, ConvertError) as error:
        problem = one_line(str(error))
        say(f"error: {problem}{_after_the_names(options, problem)}", keeps_lines=True)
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
    if "found no header" not in problem or (options.source and options.length_unit):
        return ""
    if options.source:
        return "; a length needs its unit too (--length-unit UNIT)"
    return (
        "; a length needs its unit too (--length-unit UNIT), and x, y, z need their frame "
        f"(--from FRAME), which is one of these:{frames_with('xyz', options.solar)}"
    )


def _convert(options: argparse.Namespace) -> None:
    attributes = given_attributes(options)
    others = {key: getattr(options, key) for key in _AS_FOR_TABLES}
    if options.rest is not None:
        others["rest"] = parse_rest(options.rest)
        # The target has no Sun, so single parameters go into that of the whole conversion.
        if sun := {name: attributes.pop(name) for name in values.NAMES if name in attributes}:
            others["solar"] = sun_with(options.solar, sun)
    source, target = both_ends(options.source, options.to, attributes)
    named, file = named_columns(options), InputFile.from_options(options)
    make_plan = partial(Plan, target=target, source=source, columns=named, **others)
    for line in convert_file(file, options.output, options.overwrite, make_plan):
        say(line)


def _columns(options: argparse.Namespace) -> None:
    file, named = InputFile.from_options(options), named_columns(options)
    _, source = both_ends(options.source, options.source or "icrs", given_attributes(options))
    rows = first_rows(file.path, FIRST_ROWS, **file.reading)
    meaning = meaning_of(
        file.header_of(rows),
        source=source if options.source else None,
        columns=named,
        **{key: getattr(options, key) for key in ("length_unit", "solar", "missing", "errors")},
    )
    for line in columns_report(meaning, rows):
        print(line)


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


_COMMANDS = {"convert": _convert, "columns": _columns, "plot": plot_file, "solar": _solar}
