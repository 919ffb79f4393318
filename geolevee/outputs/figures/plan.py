"""The plan, turned so that the levee runs across the page."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import OffsetFrom
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar
from scipy.spatial import cKDTree

from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import WIDTH, legend_below, sheet, spread_out
from geolevee.outputs.gis.geometry import tick_step
from geolevee.outputs.gis.layers import Layers
from geolevee.stationing.alignment import as_xy, nearest

_WIDEST_WITH_NAMES = 8000.0  # feet across the page
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
_MARKERS = {
    "new": ("o", "new well"),
    "existing": ("^", "existing well"),
    "abandoned": ("X", "abandoned well"),
}


class _Page:
    """The map turned and scaled: lengths are the project's, and the stretch runs from left to right."""

    def __init__(self, layers: Layers, start: float, end: float) -> None:
        course = layers.line.points(np.linspace(start, end, 400))
        chord, scale = course[-1] - course[0], layers.line.scale
        self.turn = (abs(chord) / chord if abs(chord) > (end - start) * scale / 3 else 1) / scale
        self.origin, self.start, self.end = course[0], start, end
        self.course, self._line, self._side = self.of(course), layers.line, layers.project.landside_sign

    def of(self, points: Any) -> Any:
        return (points - self.origin) * self.turn

    def of_shape(self, shape: Any) -> Any:
        return self.of(shapely.get_coordinates(shape) @ (1, 1j))

    def landward(self, measure: float) -> complex:
        """A unit step on the page."""
        return complex(self._line.frames(measure)[1] * -1j * self._side * self.turn * self._line.scale)

    def of_table(self, table: Any) -> Any:
        return self.of(table["x"].to_numpy() + 1j * table["y"].to_numpy())


def draw_plan(layers: Layers, span: tuple[float, float] | None = None, tallest: float = 7.0) -> Figure:
    """Labels are added in the order of their worth, as a later one gives way."""
    project, page = layers.project, _Page(layers, *(span or (layers.line.start, layers.line.end)))
    worst = layers.worst_points
    worst = worst[worst["design_case"] & worst["measure"].between(page.start, page.end)]
    failing = worst[worst["status"] == "fails"]
    shown = np.append(page.course, page.of_table(failing[:1]))
    margin = max(0.06 * np.ptp(shown.real), 0.1 * np.ptp(shown.imag), project.units.feet(330))
    wide, high = np.ptp(shown.real) + margin, np.ptp(shown.imag) + 2 * margin
    inches = float(np.clip(WIDTH * high / wide, 2.4, tallest))
    wide, high = max(wide, high * WIDTH / inches), max(high, wide * inches / WIDTH)
    figure = sheet(inches + 0.95)
    axes = figure.subplots()
    note = f" (centerline {project.alignment_note})" if project.alignment_note else ""
    axes.set(
        title=f"Plan: {project.stationing.span(page.start, page.end)}{note}",
        aspect="equal",
        xticks=[],
        yticks=[],
    )
    middle = complex(shown.real.min() + shown.real.max(), shown.imag.min() + shown.imag.max()) / 2
    axes.set(
        xlim=(middle.real - wide / 2, middle.real + wide / 2),
        ylim=(middle.imag - high / 2, middle.imag + high / 2),
    )
    axes.spines[:].set(visible=True, color="#BBBBBB")
    _north_and_scale(axes, layers, page, wide)
    contours = layers.head_contours[layers.head_contours["case"] == layers.package.cases[0].name]
    _results(axes, layers, page, contours)
    _worst_points(axes, failing if len(failing) else worst[:1], page)
    _stations(axes, layers, page, wide)
    _wells_and_borings(axes, layers, page, wide)
    if span:
        _label_contours(axes, contours, page, page.of_table(layers.wells))
    legend_below(figure, 4)
    return figure


def _results(axes: Any, layers: Layers, page: _Page, contours: Any) -> None:
    seen = shapely.box(*np.transpose([axes.get_xlim(), axes.get_ylim()]).ravel())

    def in_view(shapes: Any) -> Any:
        parts = shapely.transform(
            shapely.get_parts(np.asarray(shapes, dtype=object)), lambda xy: as_xy(page.of(xy @ (1, 1j)))
        )
        return parts[shapely.intersects(parts, seen)]

    def lines(shapes: Any, **look: Any) -> None:
        if len(parts := in_view(shapes)):
            axes.add_collection(LineCollection([shapely.get_coordinates(part) for part in parts], **look))

    def areas(shapes: Any, **look: Any) -> None:
        if len(parts := in_view(shapes)):
            rings = shapely.get_rings(
                shapely.get_parts(shapely.orient_polygons(shapely.union_all(shapely.make_valid(parts))))
            )
            outline = Path.make_compound_path(
                *(Path(shapely.get_coordinates(ring), closed=True) for ring in rings)
            )
            axes.add_artist(PathPatch(outline, linewidth=0.5, **look))

    areas(
        [area.shape for area in layers.project.plan.areas],
        color=palette.UNITS[0],
        alpha=0.45,
        label="area with its own ground",
    )
    failing = layers.failing_ground.geometry[layers.failing_ground["design_case"]]
    areas(failing, color=palette.STATUS["fails"], alpha=0.25, label="failing ground")
    areas(
        layers.no_drill.geometry,
        facecolor="none",
        edgecolor=palette.NO_DRILL,
        hatch="//////",
        label="no-drill range",
    )
    lines(
        contours.geometry,
        color=palette.CONTOUR,
        linewidth=0.4,
        label=f"aquifer head, {layers.package.cases[0].name}",
    )
    segments = layers.segments[layers.segments["governs"]]
    for status, colour in palette.STATUS.items():
        lines(
            segments.geometry[segments["status"] == status],
            color=colour,
            linewidth=5,
            label=f"without wells: {status}",
        )
    toe = layers.toe[layers.toe["case"].isin([case.name for case in layers.project.design_cases])]
    for status in ("meets", "no data", "fails"):
        label = f"toe and landside in plan view: {status}"
        lines(toe.geometry[toe["status"] == status], color=palette.STATUS[status], linewidth=1.5, label=label)


def _north_and_scale(axes: Any, layers: Layers, page: _Page, wide: float) -> None:
    north = 9j * page.turn * layers.line.scale
    spot = OffsetFrom(axes, (1, 1), "points")
    arrow = {"arrowstyle": "-|>", "color": palette.INK}
    tail, tip, letter = ((share * north.real - 28, share * north.imag - 28) for share in (-1.5, 1, 1.6))
    axes.annotate("", tip, tail, spot, spot, arrow, annotation_clip=False)
    axes.annotate("N", letter, xycoords=spot, ha="center", va="center", annotation_clip=False)
    length = tick_step(layers.project, wide, 10)
    text = f"{length:,.0f} {layers.project.units.length}"
    bar = AnchoredSizeBar(
        axes.transData, length, text, "lower right", pad=0.3, sep=3, size_vertical=wide / 400
    )
    bar.patch.set(linewidth=0)
    axes.add_artist(bar)


def _stations(axes: Any, layers: Layers, page: _Page, wide: float) -> None:
    project = layers.project
    ticks = project.stationing.multiples(tick_step(project, page.end - page.start, 12), page.start, page.end)
    for measure, text in zip(ticks, project.stationing.labels(ticks), strict=True):
        ends = page.of(
            layers.line.points(measure, project.landside_sign * wide * np.array([0.007, -0.007, -0.024]))
        )
        axes.plot(ends.real[:2], ends.imag[:2], color=palette.INK, linewidth=0.7)
        axes.text(ends[2].real, ends[2].imag, text, ha="center", va="center", fontsize=7.5, bbox=_BACKING)


def _wells_and_borings(axes: Any, layers: Layers, page: _Page, wide: float) -> None:
    wells, borings = (
        table[table["measure"].between(page.start, page.end)].sort_values("measure")
        for table in (layers.wells, layers.borings)
    )
    crowded = len(wells) > 1 and np.median(np.diff(wells["measure"])) < wide / 110
    look = {"markeredgecolor": palette.INK, "markeredgewidth": 0.3 if crowded else 0.6, "linestyle": ""}
    groups = [(borings, "s", "white", "boring", 4.5)]
    for state, (marker, label) in _MARKERS.items():
        size = (3 if crowded else 5) + 1.5 * (state != "new")
        groups.append((wells[wells["state"] == state], marker, palette.WELLS[state], label, size))
    for table, marker, colour, label, size in (group for group in groups if len(group[0])):
        at = page.of_table(table)
        axes.plot(at.real, at.imag, marker=marker, color=colour, markersize=size, label=label, **look)
    named = wells[: 0 if wide > layers.project.units.feet(_WIDEST_WITH_NAMES) or crowded else None]
    for table, title, points in ((named, "well", 6), (borings, "boring", 36 if len(named) else 6)):
        at = page.of_table(table)
        for index in spread_out(list(table["measure"]), wide / 150):
            _label(
                axes,
                one_line(table[title].iloc[index])[:24],
                at[index],
                page.landward(table["measure"].iloc[index]),
                points,
            )


def _label(axes: Any, text: str, at: complex, away: complex, points: float) -> None:
    """Running away from the levee: upright or level, whichever is nearer to square with it."""
    upright = abs(away.imag) > 1.5 * abs(away.real)
    axes.annotate(
        text,
        (at.real, at.imag),
        (points * away.real, points * away.imag),
        textcoords="offset points",
        rotation=90 * upright,
        ha="center" if upright else "left" if away.real > 0 else "right",
        va="center" if not upright else "bottom" if away.imag > 0 else "top",
        fontsize=7,
        arrowprops={"arrowstyle": "-", "linewidth": 0.3, "shrinkB": 4} if points > 10 else None,
    )


def _worst_points(axes: Any, worst: Any, page: _Page) -> None:
    """The worst of all comes first, and only it is labelled."""
    if worst.empty:
        return
    first, at = worst.iloc[0], page.of_table(worst)
    colour = palette.STATUS[first["status"]]
    axes.plot(
        at.real,
        at.imag,
        "D",
        color="white",
        markeredgecolor=colour,
        markeredgewidth=1.3,
        markersize=4,
        label="worst point",
    )
    away = -56 * page.landward(first["measure"])
    figure = f"FS {first['fs']:.2f}" if first["fs"] == first["fs"] else first["status"]
    axes.annotate(
        f"{figure} at {first['station']}, {first['case']}",
        (at[0].real, at[0].imag),
        (away.real, away.imag),
        textcoords="offset points",
        ha="center" if abs(away.real) < 20 else "left" if away.real > 0 else "right",
        va="center",
        fontsize=7.5,
        color=colour,
        bbox={"facecolor": "white", "edgecolor": colour, "pad": 2, "linewidth": 0.6},
        arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.6},
    )


def _label_contours(axes: Any, contours: Any, page: _Page, wells: Any) -> None:
    """Each level once, where it passes nearest a spot that moves along the page from level to level."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    keep_off = cKDTree(as_xy(np.append(wells, page.course)))
    for number, (level, shape) in enumerate(zip(contours["head_elevation"], contours.geometry, strict=True)):
        points = page.of_shape(shapely.segmentize(shape, shape.length / 2000))
        across, up = (points.real - left) / (right - left), (points.imag - low) / (high - low)
        away = np.where(
            (np.abs(across - 0.5) < 0.4) & (np.abs(up - 0.5) < 0.45),
            np.abs(across - 0.15 - 0.6 * (number * 0.382 % 1)),
            np.inf,
        )
        to_line = nearest(keep_off, points, 1)[0][:, 0]
        away[to_line < (right - left) / 60] = np.inf
        if np.isfinite(away).any():
            point = points[away.argmin()]
            look = {
                "color": palette.CONTOUR,
                "fontsize": 6.5,
                "ha": "center",
                "va": "center",
                "bbox": _BACKING,
            }
            axes.text(point.real, point.imag, f"{level:g}", **look)
