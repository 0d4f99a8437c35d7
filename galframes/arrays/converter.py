"""The one object that holds a conversion."""

from __future__ import annotations

import copy
import operator
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame
from numpy.typing import ArrayLike

from ..config import conf
from ..core.conversion import Conversion
from ..core.jacobian import fill_jacobians
from ..core.maps import Array, PhaseMap, Shape
from ..core.namespace import is_foreign, known_values
from ..graph import lookup
from ..graph.components import chart_of
from ..graph.lookup import FrameLike
from ..graph.other_frames import wrap_angle
from ..graph.routes import Route, is_ours, map_between, route_between
from ..graph.sun_warnings import two_suns, unheeded_solar
from ..graph.transformations import shape_with, velocity_error
from ..inputs import Foreign, LengthUnit, is_instance, length
from ..messages import warn
from ..solar import values
from ..solar.read_only import make_read_only
from ..solar.registry import SolarLike
from . import call_attributes, checking, dask_arrays, foreign_arrays, in_memory
from .labels import warn_of_labels


class Converter:
    """A conversion between two frames, set up once and then called on arrays.

    It fixes both frames, their Suns and the engine when you make it, and never changes. It can be
    pickled, so you can hand it to a worker process or a sampler.

    Parameters
    ----------
    source, target, length_unit, solar
        As for `convert`. Any warning about them is given now, and not at each call.

    Examples
    --------
    >>> from galframes import Converter
    >>> to_gca = Converter("icrs", "gca", length_unit="kpc", solar="v4.0")
    >>> to_gca([60, 20, 1, 3, -4, 30]).round(2).tolist()
    [9.03, -0.13, -0.39, 16.2, -225.91, -7.31]
    >>> to_gca.offset.round(2).tolist()  # the Sun
    [8.12, 0.0, 0.02, -12.9, -245.6, 7.78]
    """

    #: The warning, if ``solar`` could not reach the frames.
    _unheeded: str | None

    def __init__(
        self,
        source: FrameLike,
        target: FrameLike,
        *,
        length_unit: LengthUnit,
        solar: SolarLike | None = None,
    ) -> None:
        self._set_up_from(source, target, length_unit, solar)
        self._warn(size=6)

    def __call__(
        self,
        data: ArrayLike,
        *,
        velocities: ArrayLike | None = None,
        out: Array | None = None,
        workers: int | None = None,
        **attributes: Foreign,
    ) -> Array:
        """Convert stars, as `convert` does.

        If the stars or any attribute is a JAX array, so is the result, and the call works under
        ``jit``, ``grad`` and ``vmap``. There the values are not known when the call is checked, so
        an impossible star or attribute cannot be refused, and gives NaN.

        Parameters
        ----------
        data, velocities, out, workers
            As for `convert`.
        **attributes
            Values of the frames' attributes for this call alone, such as ``galcen_distance`` or
            ``pattern_angle``. Each goes to both frames if both have it. A value is a Quantity or
            plain numbers: lengths in ``length_unit`` (``z_sun`` too), velocities in km/s, angles
            in degrees, ``pattern_speed`` in km/s/kpc and ``sim_time`` in Myr. ``object_coord`` is
            a SkyCoord or its six ICRS components, and ``galcen_coord`` a SkyCoord or its two.

        Examples
        --------
        >>> from galframes import Converter
        >>> to_gca = Converter("icrs", "gca", length_unit="kpc")
        >>> to_gca([60, 20, 1], galcen_distance=8.5, z_sun=0.02).round(2).tolist()
        [9.4, -0.13, -0.39]
        """
        converter = self._given(attributes) if attributes else self
        has_foreign_map = bool(attributes) and converter._conversion.map.is_foreign
        if not (has_foreign_map or is_foreign(data) or is_foreign(velocities)):
            return converter._convert(data, velocities, out, workers)
        if out is not None or workers is not None:
            raise ValueError("out= and workers= are for numpy's arrays, and not for JAX's")
        return converter._convert_foreign(checking.named(data, velocities))

    def jacobian(self, data: ArrayLike) -> Array:
        """Return the derivatives of the target's components by the source's.

        Parameters
        ----------
        data : array-like, shape (..., 6) or (..., 3)
            The stars, as plain numbers.

        Returns
        -------
        `numpy.ndarray`, shape (..., 6, 6) or (..., 3, 3)
            ``[..., i, j]`` is the derivative of result i by input j. It is in the units of the
            components, so per degree and not per radian. The row of a missing result is NaN.

        Examples
        --------
        >>> from galframes import Converter
        >>> Converter("gcy", "gca", length_unit="kpc").jacobian([8, 0, 0]).round(2).tolist()
        [[1.0, 0.0, 0.0], [0.0, 0.14, 0.0], [0.0, 0.0, 1.0]]
        """
        if is_foreign(data) and known_values(data) is None:
            raise TypeError(
                "jacobian is computed by numpy, and cannot take an array that JAX is tracing; "
                "use jax.jacfwd(converter) there"
            )
        stars = self._plain_stars(data, "a Jacobian")
        size, shape = stars.shape[-1], self._shape_with(stars.shape[:-1])
        result = np.empty((*(shape or (1,)), size, size))
        fill_jacobians(self._conversion, in_memory.columns_of(stars, shape), result)
        return in_memory.masked_like(result.reshape(*shape, size, size), stars)

    @property
    def matrix(self) -> Array:
        """The (6, 6) matrix of ``Cartesian target = matrix @ Cartesian source + offset``.

        It is for ``length_unit`` and km/s, whatever the frames' own components are.

        Examples
        --------
        >>> from galframes import Converter
        >>> Converter("gca", "gcl", length_unit="kpc").matrix.diagonal().tolist()
        [1.0, -1.0, 1.0, 1.0, -1.0, 1.0]
        """
        return make_read_only(self._conversion.map.matrix + 0.0)

    @property
    def offset(self) -> Array:
        """The (6,) offset that goes with `matrix`, in ``length_unit`` and km/s.

        Examples
        --------
        >>> from galframes import Converter
        >>> Converter("hca", "lsr", length_unit="kpc").offset.tolist()
        [0.0, 0.0, 0.0, 11.1, 12.24, 7.25]
        """
        return make_read_only(self._conversion.map.offset + 0.0)

    @property
    def inverse(self) -> Converter:
        """The converter from the target to the source, with the same Suns.

        Examples
        --------
        >>> from galframes import Converter
        >>> Converter("gca", "gcy", length_unit="kpc").inverse([8, 180, 1]).round(6).tolist()
        [-8.0, 0.0, 1.0]
        """
        return self._inverse

    @property
    def source(self) -> BaseCoordinateFrame:
        """The source frame, with every attribute stated.

        Examples
        --------
        >>> from galframes import Converter
        >>> Converter("gca", "icrs", length_unit="kpc", solar="v4.0").source
        <GCA Frame (solar='v4.0')>
        """
        return _stated(self._frames[0])

    @property
    def target(self) -> BaseCoordinateFrame:
        """The target frame, with every attribute stated.

        Examples
        --------
        >>> from galframes import Converter
        >>> Converter("icrs", "gca", length_unit="kpc").target
        <GCA Frame (solar='McMillan2016')>
        """
        return _stated(self._frames[1])

    def __repr__(self) -> str:
        source, target = (lookup.describe(frame) for frame in (self.source, self.target))
        return f"<Converter from {source} to {target}, lengths in {self._length_unit}>"

    def __getstate__(self) -> dict[str, object]:
        return {"frames": self._frames, "length_unit": self._length_unit, "engine": self._engine}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._set_up(**state)  # type: ignore[arg-type]

    # What follows is for the rest of galframes.

    @classmethod
    def _between(
        cls,
        frames: tuple[BaseCoordinateFrame, ...],
        length_unit: u.UnitBase,
        engine: str | None = None,
    ) -> Self:
        """The converter between frames that are filled in already. It warns of nothing yet."""
        converter = cls.__new__(cls)
        converter._set_up(frames, length_unit, engine or conf.engine)
        return converter

    def _set_up_from(
        self, source: FrameLike, target: FrameLike, length_unit: LengthUnit, solar: SolarLike | None
    ) -> None:
        self._set_up(lookup.both(source, target, solar), length(length_unit), conf.engine)
        if solar is not None:
            self._unheeded = unheeded_solar([lookup.find(source), lookup.find(target)], solar)

    def _set_up(
        self, frames: tuple[BaseCoordinateFrame, ...], length_unit: u.UnitBase, engine: str
    ) -> None:
        self._frames = tuple(map(_unshared, frames))
        self._length_unit, self._engine = length_unit, engine
        self._unheeded = None
        self._warnings: dict[int, str | None] = {}
        source, target = frames[:2]
        kpc, chart = length_unit.to(u.kpc), chart_of(target)
        phase_map = self._map_of(self._frames).in_unit(kpc)
        wrap = wrap_angle(target) if "latitude" in chart.kinds and not is_ours(target) else None
        self._conversion = Conversion(
            chart_of(source), phase_map, chart, kpc, engine, wrap or chart.wrap
        )
        self._frame_shape = np.broadcast_shapes(*(frame.shape for frame in frames))

    @staticmethod
    def _map_of(frames: tuple[BaseCoordinateFrame, ...]) -> PhaseMap:
        return map_between(*frames)

    @cached_property
    def _inverse(self) -> Converter:
        inverse = Converter._between(self._frames[::-1], self._length_unit, self._engine)
        inverse._inverse = self
        return inverse

    @cached_property
    def _route(self) -> Route:
        return route_between(*self._frames)

    @cached_property
    def _forms(self) -> dict[str, call_attributes.Form]:
        return call_attributes.forms_for(self._frames, self._length_unit)

    def _given(self, attributes: Mapping[str, Foreign]) -> Self:
        """A copy for one call, with other values for some attributes. It has the old frames."""
        numbers = {}
        for name, value in attributes.items():
            if name not in self._forms:
                raise call_attributes.refusal(name, self._frames, self._forms)
            numbers[name] = call_attributes.numbers_for(name, value, self._forms[name])
        route = self._route.given(numbers)
        call_attributes.check_together(route)

        given = object.__new__(type(self))
        vars(given).update(vars(self))
        phase_map = route.as_one_map().in_unit(self._conversion.kpc)
        given._conversion = replace(self._conversion, map=phase_map)
        if self._frame_shape:
            others = [
                getattr(frame, name)
                for frame in self._frames
                for name in frame.frame_attributes.keys() - attributes.keys()
            ]
            given._frame_shape = np.broadcast_shapes(*(getattr(v, "shape", ()) for v in others))
        return given

    def _with_sun_moved(self, changes: Mapping[str, u.Quantity]) -> tuple[BaseCoordinateFrame, ...]:
        """The frames, with solar parameters changed. There is one Sun, so all move with it."""
        return tuple(values.with_sun_moved(frame, changes) for frame in self._frames)

    def _warn(self, size: int) -> None:
        """Say what is amiss with the frames, for 3 or 6 components."""
        if size not in self._warnings:
            source, target = self._frames[:2]
            self._warnings[size] = self._unheeded or two_suns(source, target, size)
        if warning := self._warnings[size]:
            warn(warning)

    def _require(self, size: int) -> None:
        if size == 6 and self._conversion.map.lacks_boost:
            raise velocity_error()

    def _shape_with(self, stars: Shape) -> Shape:
        return shape_with(stars, *self._frames) if self._frame_shape else stars

    def _plain_stars(self, data: ArrayLike, purpose: str) -> Array:
        """Checked stars that have no unit to be converted from."""
        warn_of_labels(data, self._frames[0], self._length_unit, first=0)
        scaled, (stars,) = checking.checked_arrays(self._conversion, {"data": data})
        if scaled is not self._conversion:
            raise TypeError(
                f"for {purpose}, data must be plain numbers in the documented units, not a "
                "Quantity or the like"
            )
        self._require(stars.shape[-1])
        return stars

    def _convert(
        self,
        data: ArrayLike,
        velocities: ArrayLike | None = None,
        out: Array | None = None,
        workers: int | None = None,
        *,
        warns: bool = False,
    ) -> Array:
        """Convert with numpy, numba or Dask."""
        is_simple = velocities is None and out is None and workers is None
        if is_simple and not self._frame_shape and (star := checking.one_star(data)):
            self._require(len(star))
            if (result := self._conversion.one(star)) is not None:
                if warns:
                    self._warn(len(star))
                return result

        if workers is not None and (isinstance(workers, float) or operator.index(workers) < 1):
            raise ValueError(f"workers must be a whole number of 1 or more, not {workers!r}")
        parts = checking.named(data, velocities)
        for first, part in zip((0, 3), parts.values(), strict=False):
            warn_of_labels(part, self._frames[0], self._length_unit, first)
        is_lazy = any(is_instance(part, "dask.array", "Array") for part in parts.values())
        conversion, arrays = checking.checked_arrays(self._conversion, parts, is_lazy)
        size = sum(array.shape[-1] for array in arrays)
        self._require(size)
        if warns:
            self._warn(size)
        shape = (*self._shape_with(arrays[0].shape[:-1]), size)
        if not is_lazy:
            return in_memory.run(conversion, arrays, shape, out, workers)
        if out is not None:
            raise ValueError("out= cannot be used with a Dask array; use dask.array.store")
        return dask_arrays.run(conversion, arrays, shape, workers or 1)

    def _convert_foreign(self, parts: dict[str, Array]) -> Array:
        """Convert with JAX's functions, or those of another library."""
        for first, part in zip((0, 3), parts.values(), strict=False):
            warn_of_labels(part, self._frames[0], self._length_unit, first)
        known = {name: foreign_arrays.checkable(part) for name, part in parts.items()}
        conversion, arrays = checking.checked_arrays(self._conversion, known)
        size = sum(array.shape[-1] for array in arrays)
        self._require(size)
        shape = self._shape_with(arrays[0].shape[:-1])
        conversion.check_all(in_memory.columns_of(arrays[0], shape))
        return foreign_arrays.run(conversion, list(parts.values()), arrays, (*shape, size))


def _stated(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """A copy of a frame that takes no attribute from elsewhere."""
    return lookup.with_all_stated(_unshared(frame))


def _unshared(frame: BaseCoordinateFrame) -> BaseCoordinateFrame:
    """Our frames cannot be edited, but other packages' can, so those are copied."""
    return frame if is_ours(frame) else copy.deepcopy(frame)
