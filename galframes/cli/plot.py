"""The work of ``galframes plot``: read a file in slices, keep a sample, and draw it."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import astropy.units as u

from ..files.writing import drafted
from ..frames.galactocentric import GCA
from ..messages import warn
from ..plotting.even_sample import sample_of_slices
from ..plotting.quicklook import require_matplotlib
from ..plotting.shown import from_coordinate
from ..tables.cells.counts import Counts
from ..tables.plan import Plan
from ..tables.skycoord_from_table import as_skycoord
from .attribute_flags import both_ends, given_attributes
from .input_file import InputFile, listing_bad_cells, named_columns
from .terminal import say


def plot_file(options: Namespace) -> None:
    require_matplotlib()
    from ..plotting.figure import check_picture_name, draw

    check_picture_name(Path(options.output))
    file, solar, counts = InputFile.from_options(options), options.solar, Counts()
    source, gca = both_ends(options.source, "gca", given_attributes(options))
    reading = {key: getattr(options, key) for key in ("length_unit", "missing", "solar")}
    reading |= {"source": gca if type(source) is GCA else source, "columns": named_columns(options)}
    with drafted(options.output, options.overwrite) as draft:
        with file.opened(options.output) as reader, listing_bad_cells(reader):
            # In ICRS, a star keeps its direction even if it has no distance.
            plan = Plan(file.header(reader), "icrs", adds_columns=False, **reading)
            names = [str(name) for name in plan.reads]
            if plan.is_per_row:
                stars = plan.components(reader.whole(names), counts)
            else:
                slices = (plan.components(rows, counts) for rows in reader.slices_of(names))
                stars = sample_of_slices(slices)
        for warning in plan.warnings(counts):
            warn(warning)
        coord = as_skycoord(stars.T, plan)
        shown = replace(from_coordinate(coord, solar, gca), count=counts.rows)
        draw(shown).savefig(draft, dpi=150)
    if coord.distance.unit == u.one:
        say("no column gives a distance; run galframes columns on the file to see the others")
