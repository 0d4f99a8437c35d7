"""The public function, which tells coordinates, tables and arrays apart."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from astropy.table import Row

from ..graph.lookup import FrameLike
from ..inputs import Foreign
from ..solar.which_sun import Coordinate
from . import shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__doctest_requires__ = {"quicklook": ["matplotlib"]}

_OPTIONS = {
    "a coordinate": ("solar",),
    "a table": ("source", "columns", "length_unit", "solar", "missing"),
    "an array": ("source", "length_unit", "velocities", "solar", "workers"),
}


def quicklook(stars: Foreign, source: FrameLike | None = None, **options: Any) -> Figure:
    """Draw stars in the Galaxy, on the sky and in velocity, to see whether they were read rightly.

    The figure shows the stars from above and from the side in `GCA`, on the sky in l and b, and in
    ``v_T`` against ``v_R``. A panel whose data are missing is left out. Of more than 200,000
    stars, an even sample is drawn. :doc:`/quicklook` has pictures. It needs matplotlib.

    Parameters
    ----------
    stars : coordinate, table or array
        A SkyCoord or a frame with data, a table as for `skycoord_from_table`, or an array as for
        `convert`. A table or an array may be Dask's.
    source : frame or str, optional
        The frame of an array, such as a fitted `BOX`, or of a table's columns.
    **options
        For a table: ``columns``, ``length_unit``, ``missing`` and ``solar``, as for
        `skycoord_from_table`. For an array: ``length_unit``, ``velocities``, ``solar`` and
        ``workers``, as for `convert`. For a coordinate: ``solar``.

    Returns
    -------
    `matplotlib.figure.Figure`
        A new figure of pyplot's. Show it with ``plt.show()``, or save it with its ``savefig``.

    Examples
    --------
    >>> import numpy as np
    >>> from galframes import quicklook
    >>> rng = np.random.default_rng(0)
    >>> model = rng.normal([8, 0, 0, 0, -220, 0], [2, 2, 0.3, 30, 20, 15], (1000, 6))
    >>> figure = quicklook(model, "gca", length_unit="kpc")
    >>> [axes.get_label() for axes in figure.axes]
    ['above', 'side', 'velocity', 'sky']
    """
    require_matplotlib()
    given = {name: value for name, value in options.items() if value is not None}
    if isinstance(stars, Coordinate):
        _refuse_others("a coordinate", options if source is None else {"source": source})
        if not stars.has_data:
            raise ValueError("this frame holds no stars; pass the stars first, and then the frame")
        to_draw = shown.from_coordinate(stars, **given)
    elif _is_table(stars):
        _refuse_others("a table", options)
        to_draw = shown.from_table(stars, source, **given)
    else:
        _refuse_others("an array", options)
        if source is None:
            raise TypeError(
                "an array needs its frame, as in quicklook(stars, 'gca', length_unit='kpc')"
            )
        to_draw = shown.from_array(stars, source, **given)

    from matplotlib import pyplot

    from .figure import draw

    return draw(to_draw, pyplot.figure)


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError("a plot needs matplotlib: pip install 'galframes[plot]'") from error


def _is_table(stars: Foreign) -> bool:
    """Whether it has named columns. A dict or a path counts, to get the advice for tables."""
    has_fields = bool(getattr(getattr(stars, "dtype", None), "names", None))
    is_near_miss = isinstance(stars, str | PathLike | Mapping | Row)
    return has_fields or hasattr(type(stars), "columns") or is_near_miss


def _refuse_others(kind: str, options: Mapping[str, object]) -> None:
    if others := [f"{name}=" for name in options if name not in _OPTIONS[kind]]:
        taken = ", ".join(f"{name}=" for name in _OPTIONS[kind])
        raise TypeError(f"for {kind}, quicklook takes {taken} and not {', '.join(others)}")
