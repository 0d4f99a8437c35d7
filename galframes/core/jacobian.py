"""The derivatives of a conversion's results, by its inputs and by the parameters of its map."""

import math
from collections.abc import Sequence

import numpy as np

from . import blocks
from .blocks import Columns
from .charts import CARTESIAN
from .conversion import Conversion
from .indices import DISTANCE, RADIAL_VELOCITY
from .maps import Array, Components, Index, PhaseMap

BLOCK = 4_000  # stars

#: On the sky, which results (rows) depend on which inputs, after a turn and after a boost too.
_TURNED, _BOOSTED = (
    np.array([[mark == "x" for mark in row] for row in rows.split()])
    for rows in (
        "xx.... xx.... ..x... xx.xx. xx.xx. .....x",
        "xx.... xx.... ..x... xxxxx. xxxxx. xx...x",
    )
)


def fill_jacobians(conversion: Conversion, columns: Columns, out: Array) -> None:
    """Write each star's Jacobian to ``out``, with a row of NaN for each unknown result."""
    shape = columns[0].shape

    def work(run: Sequence[Index]) -> None:
        memory = blocks.scratch(len(columns) * min(BLOCK, math.prod(shape)))
        for index in run:
            values = blocks.load(columns, index, memory)
            conversion.check(values, index)
            jacobian, result = derivatives(conversion.at(shape, index), values)
            jacobian = np.where(np.isnan(result)[:, None], np.nan, jacobian)
            out[index] = np.moveaxis(jacobian, (0, 1), (-2, -1))

    blocks.in_threads(work, shape, BLOCK, None)


def derivatives(
    conversion: Conversion, values: Array, map_derivatives: Sequence[PhaseMap] = ()
) -> tuple[Array, Array]:
    """The derivatives ``[i, j]`` of result i by each input and then each parameter; and the result.

    The ``values`` are overwritten.
    """
    source, kpc, size = conversion.source, conversion.kpc, len(values)
    result = at_result = np.array(conversion.apply(values))
    # On the sky the parameters can only be those of a boost, unless they move the origin.
    on_sky = conversion.is_on_sky and not any(each.moves_origin for each in map_derivatives)
    is_boosted = size == 6 and (conversion.map.boosts or bool(map_derivatives))
    if on_sky:
        _stand_in_for_missing(values, is_boosted)
        at_result = np.array(conversion.apply(values))

    jacobian = source.jacobian(values, kpc)
    if not conversion.map.is_identity:
        jacobian = np.asarray(conversion.map.apply(jacobian, offset=False))
    if map_derivatives:
        state = source.to_cartesian(values, kpc)
        moved = [_stacked(each.apply(state), values)[:, None] for each in map_derivatives]
        jacobian = np.concatenate([jacobian, *moved], axis=1)
    jacobian = conversion.target.from_cartesian_differences(jacobian, at_result, kpc)

    # Where theory says 0 or 1, say so exactly: rounding would pass on the NaNs of missing data.
    if conversion.is_copy:
        jacobian[:, :size] = CARTESIAN.jacobian(values, kpc)
    elif on_sky:
        depends = _BOOSTED if is_boosted else _TURNED
        jacobian[:, :size][~depends[:size, :size]] = 0
        for i in (DISTANCE, RADIAL_VELOCITY)[: size // 3]:
            jacobian[i, i] = 1
    return jacobian, result


def _stand_in_for_missing(values: Array, is_boosted: bool) -> None:
    """Stand in for distances and velocities on the sky. What needs them is blanked later."""
    if is_boosted:
        values[DISTANCE] = np.where(values[DISTANCE] > 0, values[DISTANCE], 1)
        values[3:] = np.nan_to_num(values[3:])
    else:
        values[DISTANCE], values[RADIAL_VELOCITY:] = 1, 0


def _stacked(components: Components, like: Array) -> Array:
    return np.array([np.broadcast_to(component, like.shape[1:]) for component in components])
