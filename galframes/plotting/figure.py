"""Draw a quick look with matplotlib."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.collections import QuadMesh
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Patch, Rectangle
from matplotlib.ticker import MaxNLocator, MultipleLocator, ScalarFormatter

from ..solar import registry
from ..solar.values import NAMES
from . import views
from .shown import Shown
from .views import Panel, Window

#: More stars than this in a panel are drawn as a density.
MOST_POINTS = 5000

#: For each panel, its title and the labels of its axes.
_WORDS = {
    "above": ("From above, in GCA", "$x$ (kpc)", "$y$ (kpc)"),
    "above close-up": ("Close-up", "$x$ (kpc)", "$y$ (kpc)"),
    "side": ("From the side, in GCA", "$x$ (kpc)", "$z$ (kpc)"),
    "side close-up": ("Close-up", "$x$ (kpc)", "$z$ (kpc)"),
    "velocity": ("Velocities", "$v_R$ (km/s)", "$v_T$ (km/s)"),
    "sky": ("On the sky", "$l$ (deg)", "$b$ (deg)"),
    "sky close-up": ("Close-up of the sky", "$l$ (deg)", "$b$ (deg)"),
}
# In inches: the side of a square panel, the space between panels, and that for title and legend.
_SIDE, _GAP, _TITLE, _LEGEND = 3.2, 0.95, 1.05, 0.35
_STARS, _MARKS, _GUIDES = "#1c4f8f", "#d9431a", "0.5"
_DENSITY = ListedColormap(colormaps["YlGnBu"](np.linspace(0.14, 1, 256)))


def draw(shown: Shown, new_figure: Callable[..., Figure] = Figure) -> Figure:
    """A figure of the panels that have stars. Each one's axes have its name for a label."""
    panels = views.panels(shown)
    if not panels:
        problem = "no star has a position" if shown.count else "there are no stars"
        raise ValueError(f"there is nothing to draw, since {problem}")
    figure, all_axes = _lay_out(panels, new_figure)
    for name, panel in panels.items():
        axes = all_axes[name]
        _draw_stars(axes, name, panel)
        _draw_landmarks(axes, name, shown)
        if close_up := panels.get(f"{name} close-up"):
            _draw_outline(axes, name, close_up.window, panel.window)
        _set_scales(axes, name, panel.window)
        _label(axes, name, panel, shown)
    _add_legend(figure)
    figure.suptitle(_title(shown, panels), y=1 - 0.15 / figure.get_figheight(), fontsize="x-large")
    return figure


def check_picture_name(path: Path) -> None:
    """Refuse a file whose extension is not that of a format which matplotlib writes."""
    known = FigureCanvasBase.get_supported_filetypes().keys() - {"pgf"}  # that one needs LaTeX
    if path.suffix.lower().removeprefix(".") not in known:
        raise ValueError(f"{path.name} is not the name of a picture; end it in .png, .pdf or .svg")


def _lay_out(
    panels: dict[str, Panel], new_figure: Callable[..., Figure]
) -> tuple[Figure, dict[str, Axes]]:
    """Square panels make the top row, and the views from the side go below those from above.

    The whole sky takes the rest of the lower row, or else goes at the right.
    """
    boxes, left = {}, _GAP  # the left, top, width and height of each panel, in inches
    lower_top = _TITLE + _SIDE + _GAP
    lower_height = 0.0
    for suffix in ("", " close-up"):
        if side := panels.get(f"side{suffix}"):
            lower_height = _SIDE * side.window.size[1] / side.window.size[0]
            boxes[f"above{suffix}"] = (left, _TITLE, _SIDE, _SIDE)
            boxes[f"side{suffix}"] = (left, lower_top, _SIDE, lower_height)
            left += _SIDE + _GAP
    squares: list[str] = [name for name in ("velocity", "sky close-up") if name in panels]
    row_width = len(squares) * (_SIDE + _GAP) - _GAP
    if "sky" in panels and squares and lower_height:
        sky_width = max(row_width, min(2 * lower_height, 1.6 * _SIDE))
        boxes["sky"] = (left, lower_top, sky_width, lower_height)
        left += (sky_width - row_width) / 2
    elif "sky" in panels:
        sky_height = _SIDE if len(panels) > 1 else 1.4 * _SIDE
        boxes["sky"] = (left + row_width + _GAP, _TITLE, 2 * sky_height, sky_height)
    for i, name in enumerate(squares):
        boxes[name] = (left + i * (_SIDE + _GAP), _TITLE, _SIDE, _SIDE)

    width = max(left + width for left, _, width, _ in boxes.values()) + _GAP / 2
    height = max(top + height for _, top, _, height in boxes.values()) + 0.6 + _LEGEND
    figure = new_figure(figsize=(width, height), layout="none")
    all_axes = {}
    for name in panels:
        x, top, w, h = boxes[name]
        place = (x / width, 1 - (top + h) / height, w / width, h / height)
        all_axes[name] = figure.add_axes(place, label=name, anchor="N")
    return figure, all_axes


def _draw_stars(axes: Axes, name: str, panel: Panel) -> None:
    """A few stars as points, and many as a density on a logarithmic scale."""
    window, count = panel.window, len(panel.points)
    x, y = panel.points.T
    if count <= MOST_POINTS:
        area, opacity = np.clip(2000 / count**0.8, 3, 28), np.clip(20 / count**0.5, 0.55, 0.9)
        axes.scatter(x, y, s=area, c=_STARS, alpha=opacity, lw=0, zorder=2)
        return
    across = np.clip(np.sqrt(count) / 2, 60, 160)
    shape = np.ones(2) if name == "sky close-up" else window.size / window.size[0]
    bins = np.ceil(across * shape).astype(int)
    x_edges, y_edges = map(np.linspace, window.low, window.high, bins + 1)
    counts, _, _ = np.histogram2d(x, y, [x_edges, y_edges])
    density = np.ma.masked_equal(counts, 0)
    if name.startswith("sky"):  # bins nearer to a pole cover less of the sky
        solid_angles = np.diff(np.sin(np.radians(y_edges)))
        density = density * solid_angles.max() / solid_angles
    norm = LogNorm(1, max(counts.max(), 10))
    axes.pcolormesh(x_edges, y_edges, density.T, cmap=_DENSITY, norm=norm, rasterized=True)


def _draw_landmarks(axes: Axes, name: str, shown: Shown) -> None:
    """The Sun, the Galactic centre, the sense of rotation and the midplane."""

    def mark(label: str, x: float, y: float, marker: str, colour: str) -> None:
        axes.plot(x, y, marker, ms=9, mfc=colour, mec="black", mew=0.7, zorder=5, label=label)

    x, y, z = shown.sun_position
    if name == "velocity":
        v_R, v_T = shown.sun_velocity
        mark("Sun", v_R, v_T, "o", "gold")
    elif name.startswith(("above", "side")):
        is_above = name.startswith("above")
        mark("Sun", x, y if is_above else z, "o", "gold")
        mark("Galactic centre", 0, 0, "X", _MARKS)
        if is_above:
            _draw_rotation(axes, np.hypot(x, y), np.arctan2(y, x))
        else:
            axes.axhline(0, color=_GUIDES, lw=0.8, ls="--", zorder=3)


def _draw_rotation(axes: Axes, radius: float, azimuth: float) -> None:
    """The solar circle, and an arrow along it. Seen from the north, the Galaxy turns clockwise."""
    axes.add_patch(Circle((0, 0), radius, fill=False, ec=_GUIDES, lw=0.8, ls="--", zorder=3))
    angles = azimuth - np.radians(np.linspace(15, 60, 20))
    arc = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    axes.plot(*arc[:-2].T, color=_MARKS, lw=2, zorder=4, label="Galactic rotation")
    head = FancyArrowPatch(arc[-4], arc[-1], arrowstyle="-|>", shrinkA=0, shrinkB=0)
    head.set(color=_MARKS, mutation_scale=18, zorder=4)
    axes.add_patch(head)


def _draw_outline(axes: Axes, name: str, close_up: Window, whole: Window) -> None:
    """Mark where a close-up is, with a box that is large enough to see."""
    size = np.maximum(close_up.size, 0.065 * whole.size[0])
    x, y = close_up.middle - size / 2
    for turn in (-360, 0) if name == "sky" else (0,):  # it may reach over an edge of the sky
        axes.add_patch(Rectangle((x + turn, y), *size, fill=False, ec="0.2", lw=0.8, zorder=4))


def _set_scales(axes: Axes, name: str, window: Window) -> None:
    (left, bottom), (right, top) = window.low, window.high
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.ticklabel_format(useOffset=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if name.startswith("sky"):
        axes.invert_xaxis()
        axes.set_aspect(1 / np.cos(np.radians(window.middle[1])))
        axes.xaxis.set_major_formatter(_Longitudes(useOffset=False))
        axes.grid(color="0.88", lw=0.5)
        axes.set_axisbelow(True)
    if name == "sky":
        axes.xaxis.set_major_locator(MultipleLocator(60))
        axes.yaxis.set_major_locator(MultipleLocator(30))


class _Longitudes(ScalarFormatter):
    """Labels from 0 to 360 degrees, on an axis that may run through 0."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(round(x, 12) % 360, pos)


def _label(axes: Axes, name: str, panel: Panel, shown: Shown) -> None:
    """The titles. That at the right counts the stars in view, unless they all are."""
    title, xlabel, ylabel = _WORDS[name]
    if name == "above close-up":
        kpc = float(f"{panel.window.size[0]:.2g}")
        title += f", {kpc:g} kpc" if kpc >= 1 else f", {1000 * kpc:g} pc"
    axes.set_title(title, loc="left")
    axes.set(xlabel=xlabel, ylabel=ylabel)
    in_view, drawn = int(panel.window.holds(panel.points).sum()), len(shown.positions)
    if in_view < drawn:
        share = np.floor(1000 * in_view / drawn) / 10
        note = f"{in_view:,} of {drawn:,}" if drawn == shown.count else f"{share:g}% of all"
        axes.set_title(note, loc="right", fontsize="small", color="0.35")


def _add_legend(figure: Figure) -> None:
    handles: dict[str, Artist] = {}
    for axes in figure.axes:
        found, labels = axes.get_legend_handles_labels()
        handles |= dict(zip(labels, found, strict=True))
    if figure.findobj(QuadMesh):
        handles["Density of stars (log scale)"] = Patch(color=_DENSITY(0.6))
    if handles:
        figure.legend(handles.values(), handles, loc="lower center", ncols=4, frameon=False)


def _title(shown: Shown, panels: dict[str, Panel]) -> str:
    stars = "1 star" if shown.count == 1 else f"{shown.count:,} stars"
    if "above" not in panels:
        stars += " with no distance"
    if (drawn := len(shown.positions)) < shown.count:
        stars += f" (a sample of {drawn:,} is drawn)"

    name, differing = registry.nearest({key: getattr(shown.sun, key) for key in NAMES})
    changed = [key for key in differing if key != "v_peculiar"]  # GCA does not depend on that
    if changed:
        name = f"{name} with another {changed[0]}" if len(changed) == 1 else "in no named set"
    if any(getattr(shown.sun, key).shape for key in changed):
        return f"{stars}\nSun: {name} (one of many is marked)"
    radius, v_T = np.hypot(*shown.sun_position[:2]), shown.sun_velocity[1]
    return f"{stars}\nSun: {name} ($R$ = {radius:.4g} kpc, $v_T$ = {v_T:.1f} km/s)"
