"""The names and the units of the columns that a conversion adds to a table."""

from itertools import combinations

import astropy.units as u
from astropy.coordinates import BaseCoordinateFrame

from ..core.draws import PERCENTILES
from ..graph import lookup
from ..graph.components import chart_of, units_of


class Outputs:
    """The new columns for the components of ``target`` at these ``places``."""

    def __init__(
        self,
        prefix: str,
        target: BaseCoordinateFrame,
        length_unit: u.UnitBase,
        places: list[int],
        *,
        has_errors: bool,
        has_percentiles: bool,
    ) -> None:
        self.prefix = prefix
        names, units = lookup.components(target), units_of(chart_of(target), length_unit)
        #: The names of the components, by their places.
        self.components = {i: f"{prefix}_{names[i]}" for i in places}
        #: The names of the errors and the correlations, by their places in the matrix.
        self.errors: dict[tuple[int, int], str] = {}
        if has_errors:
            self.errors = {(i, i): f"{self.components[i]}_error" for i in places}
            for i, j in combinations(places, 2):
                self.errors[i, j] = f"{self.components[i]}_{names[j]}_corr"
        #: The names of the percentiles, by component and by their place among the three.
        self.percentiles = {
            (i, k): f"{self.components[i]}_p{percent}"
            for i in (places if has_percentiles else [])
            for k, percent in enumerate(PERCENTILES)
        }
        #: The units of all the columns, in their order.
        self.units = {name: units[i] for i, name in self.components.items()}
        self.units |= {name: units[i] if i == j else u.one for (i, j), name in self.errors.items()}
        self.units |= {name: units[i] for (i, _), name in self.percentiles.items()}
