"""Decide which panels a quick look has, and what each of them covers."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core.maps import Array
from .shown import Shown

#: The share of the stars that may be left outside at each end of an axis. Without that, a few
#: bad parallaxes would set the scale.
_OUTLIERS = 0.01
_MARGIN = 1.2
#: Whatever is narrower than this share of a panel gets a close-up.
_SMALL = 0.25
#: If the stars reach far beyond the Galaxy, it gets the close-up when it holds this share of them.
_IN_GALAXY = 0.1
#: The least height of a view from the side, over its width.
_FLATTEST = 0.5
#: Stars that differ by less than this are at one point, which has no close-up.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Window:
    """A range along each of some axes."""

    middle: Array
    size: Array

    @classmethod
    def between(cls, low: Array, high: Array) -> Self:
        return cls((low + high) / 2, high - low)

    @classmethod
    def around(cls, points: Array) -> Self:
        """The range of all but the outlying points. Of a hundred or fewer, none is left out."""
        ordered, skipped = np.sort(points, axis=0), int(_OUTLIERS * (len(points) - 1))
        return cls.between(ordered[skipped], ordered[-1 - skipped])

    @property
    def low(self) -> Array:
        return self.middle - self.size / 2

    @property
    def high(self) -> Array:
        return self.middle + self.size / 2

    def including(self, *points: Array) -> Self:
        corners = np.array([self.low, self.high, *points])
        return self.between(corners.min(axis=0), corners.max(axis=0))

    def holds(self, points: Array) -> Array:
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=-1))

    def along(self, axes: list[int]) -> Self:
        return type(self)(self.middle[axes], self.size[axes])


@dataclass(frozen=True)
class Panel:
    """The stars that have both of a panel's coordinates, and the range that it shows."""

    points: Array
    window: Window


def panels(shown: Shown) -> dict[str, Panel]:
    """The panels that have stars, by name."""
    found: dict[str, Panel] = {}
    if len(positions := _complete(shown.positions)):
        found |= _in_space(positions, shown.sun_position)
    if len(velocities := _complete(shown.velocities)):
        found |= _in_velocity(velocities, shown.sun_velocity)
    if len(directions := _complete(shown.directions)):
        found |= _on_the_sky(directions)
    return found


def _complete(points: Array) -> Array:
    return points[np.isfinite(points).all(axis=1)]


def _in_space(positions: Array, sun: Array) -> dict[str, Panel]:
    """The stars with the Sun and the centre. If either is too small to see, a close-up as well."""
    stars, radius = Window.around(positions), np.hypot(*sun[:2])
    galaxy = Window(np.zeros(3), np.array([2, 2, 0]) * radius).including(sun)
    whole = stars.including(galaxy.low, galaxy.high)
    disc = Window(np.zeros(3), np.full(3, 4 * radius))
    windows, small = {"": whole}, _SMALL * whole.size.max()
    if _ROUNDING * radius < stars.size.max() < small:
        windows[" close-up"] = stars
    elif disc.size.max() < small and disc.holds(positions).mean() > _IN_GALAXY:
        windows[" close-up"] = disc

    # The views share one shape, with the same scale along x, y and z.
    height = max(_FLATTEST, *(window.size[2] / window.size.max() for window in windows.values()))
    found = {}
    for suffix, window in windows.items():
        window = Window(window.middle, _MARGIN * window.size.max() * np.array([1, 1, height]))
        found["above" + suffix] = Panel(positions[:, [0, 1]], window.along([0, 1]))
        found["side" + suffix] = Panel(positions[:, [0, 2]], window.along([0, 2]))
    return found


def _in_velocity(velocities: Array, sun: Array) -> dict[str, Panel]:
    """The stars with the Sun, unless that would leave them too small to see, as for a cluster."""
    stars = Window.around(velocities)
    window = stars.including(sun)
    if _ROUNDING < stars.size.max() < _SMALL * window.size.max():
        window = stars
    width = _MARGIN * window.size.max() if window.size.max() > _ROUNDING else 1.0
    return {"velocity": Panel(velocities, Window(window.middle, np.full(2, width)))}


def _on_the_sky(directions: Array) -> dict[str, Panel]:
    """The whole sky about l = 0, and a close-up if the stars are in a small field."""
    whole = Window(np.zeros(2), np.array([360.0, 180.0]))
    found = {"sky": Panel(_wrapped_about(0, directions), whole)}
    mean_l = np.angle(np.exp(1j * np.radians(directions[:, 0])).sum(), deg=True)
    field = Window.around(points := _wrapped_about(mean_l % 360, directions))
    # A degree of l is shorter than one of b, by the factor cos(b).
    shortening = np.array([np.cos(np.radians(field.middle[1])), 1])
    width = (field.size * shortening).max()
    if _ROUNDING < width < _SMALL * whole.size[1]:
        size = np.minimum(_MARGIN * width / shortening, whole.size)
        low, high = field.middle - size / 2, field.middle + size / 2
        low[1], high[1] = max(low[1], -90), min(high[1], 90)
        found["sky close-up"] = Panel(points, Window.between(low, high))
    return found


def _wrapped_about(middle: float, directions: Array) -> Array:
    l, b = directions.T
    return np.column_stack([(l - middle + 180) % 360 + middle - 180, b])
