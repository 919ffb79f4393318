"""The plan, turned so that the levee runs across the page."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from geolevee.outputs import palette
from geolevee.outputs.figures.canvas import WIDTH, legend_below, sheet, spread_out
from geolevee.outputs.gis.geometry import tick_step
from geolevee.outputs.gis.layers import Layers
from geolevee.stationing.alignment import as_xy


def draw_plan(layers: Layers, span: tuple[float, float] | None = None) -> Figure:
    project, line, case = layers.project, layers.line, layers.project.design_cases[0].name
    start, end = span or (line.start, line.end)
    course = line.points(np.linspace(start, end, 400))
    chord = course[-1] - course[0]
    turn = (abs(chord) / chord if abs(chord) > (end - start) * line.scale / 3 else 1) / line.scale

    def on_page(points: Any) -> Any:
        return (points - course[0]) * turn

    def draw(shapes: Any, **look: Any) -> None:
        if len(parts := shapely.get_parts(np.asarray(shapes))):
            axes.add_collection(
                LineCollection(
                    [as_xy(on_page(shapely.get_coordinates(part) @ (1, 1j))) for part in parts], **look
                )
            )

    worst = layers.worst_points[
        layers.worst_points["design_case"] & layers.worst_points["measure"].between(start, end)
    ]
    failing = worst[worst["status"] == "fails"]
    worst = (failing if len(failing) else worst).sort_values("utilization", ascending=False)
    worst_at = on_page(worst["x"].to_numpy() + 1j * worst["y"].to_numpy())
    page, length = np.append(on_page(course), worst_at[: min(len(failing), 1)]), np.ptp(on_page(course).real)
    margin = max(0.1 * length, 0.1 * np.ptp(page.imag), project.units.feet(330))
    wide, high = length + margin, np.ptp(page.imag) + 2 * margin
    figure = sheet(min(WIDTH * high / wide, 7.0) + 0.8)
    axes = figure.subplots()
    note = f" (centerline {project.alignment_note})" if project.alignment_note else ""
    axes.set(title=f"Plan: {project.stationing.span(start, end)}{note}", aspect="equal", xticks=[], yticks=[])
    axes.set(
        xlim=(page.real.min() - margin / 2, page.real.max() + margin / 2),
        ylim=(page.imag.min() - margin, page.imag.max() + margin),
    )
    axes.spines[:].set(visible=True, color="#BBBBBB")
    _failing_ground(axes, layers, on_page)
    contours = layers.head_contours[layers.head_contours["case"] == case]
    draw(contours.geometry, color=palette.CONTOUR, linewidth=0.4, label=f"aquifer head, {case}")
    if span and len(contours):
        _label_contours(axes, contours, on_page, page.real.min() + 0.3 * length, length, high)
    for status, colour in palette.STATUS.items():
        draw(
            layers.segments.geometry[layers.segments["governs"] & (layers.segments["status"] == status)],
            color=colour,
            linewidth=5,
            label=f"without wells: {status}",
        )
    toe = layers.toe[layers.toe["case"].isin([case.name for case in project.design_cases])]
    for status in ("meets", "no data", "fails"):
        draw(
            toe.geometry[toe["status"] == status],
            color=palette.STATUS[status],
            linewidth=1.5,
            label=f"toe and landside in plan view: {status}",
        )
    ticks = project.stationing.multiples(tick_step(project, end - start, 12), start, end)
    for measure, text in zip(ticks, project.stationing.labels(ticks), strict=True):
        ends = on_page(line.points(measure, project.landside_sign * wide * np.array([0.007, -0.007, -0.03])))
        axes.plot(ends.real[:2], ends.imag[:2], color=palette.INK, linewidth=0.7)
        axes.text(
            ends[2].real,
            ends[2].imag,
            text,
            ha="center",
            va="center",
            fontsize=7.5,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
            clip_on=True,
        )
    for table, title, marker, colour in (
        (layers.borings, "boring", "s", "white"),
        (layers.wells, "well", "o", palette.WELLS["new"]),
    ):
        table = table[table["measure"].between(start, end)].sort_values("measure")
        if len(table):
            at = on_page(table["x"].to_numpy() + 1j * table["y"].to_numpy())
            axes.plot(
                at.real,
                at.imag,
                marker,
                color=colour,
                markeredgecolor=palette.INK,
                markeredgewidth=0.6,
                markersize=5 if span or title == "boring" else 3,
                label=title,
            )
            for index in spread_out(list(table["measure"]), wide / 70) if span or title == "boring" else ():
                axes.annotate(
                    table[title].iloc[index],
                    (at[index].real, at[index].imag),
                    (0, -7 * project.landside_sign),
                    textcoords="offset points",
                    rotation=90,
                    ha="center",
                    va="top" if project.landside_sign > 0 else "bottom",
                    fontsize=7,
                )
    _worst_points(axes, worst, worst_at, project.landside_sign)
    north = 8j * turn * line.scale
    tip: dict[str, Any] = {"xy": (0.95, 0.82), "xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(
        "",
        xytext=(-3 * north.real, -3 * north.imag),
        arrowprops={"arrowstyle": "-|>", "color": palette.INK},
        **tip,
    )
    axes.annotate("N", xytext=(north.real / 2, north.imag / 2), ha="center", va="center", **tip)
    legend_below(figure, 4)
    return figure


def _failing_ground(axes: Any, layers: Layers, on_page: Any) -> None:
    """What fails in any design case, as one shape."""
    shapes = layers.failing_ground.geometry[layers.failing_ground["design_case"]].to_numpy()
    if len(shapes):
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shapely.union_all(shapes))))
        outline = Path.make_compound_path(
            *(Path(as_xy(on_page(shapely.get_coordinates(ring) @ (1, 1j))), closed=True) for ring in rings)
        )
        axes.add_artist(
            PathPatch(
                outline, color=palette.STATUS["fails"], alpha=0.25, linewidth=0.5, label="failing ground"
            )
        )


def _worst_points(axes: Any, worst: Any, at: Any, landside_sign: int) -> None:
    """The worst of all comes first, and only it is labelled."""
    if worst.empty:
        return
    first = worst.iloc[0]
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
    figure = f"FS {first['fs']:.2f}" if first["fs"] == first["fs"] else first["status"]
    axes.annotate(
        f"{figure} at {first['station']}, {first['case']}",
        (at[0].real, at[0].imag),
        (0, -42 * landside_sign),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=7.5,
        color=colour,
        bbox={"facecolor": "white", "edgecolor": colour, "pad": 2, "linewidth": 0.6},
        arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.6},
    )


def _label_contours(
    axes: Any, contours: Any, on_page: Any, first: float, length: float, height: float
) -> None:
    """Each level once, where it passes nearest a spot that moves along the page from level to level."""
    for number, (level, shape) in enumerate(zip(contours["head_elevation"], contours.geometry, strict=True)):
        points = on_page(shapely.get_coordinates(shapely.segmentize(shape, shape.length / 2000)) @ (1, 1j))
        inside = points[
            (points.imag > axes.get_ylim()[0] + height / 20)
            & (points.imag < axes.get_ylim()[1] - height / 20)
            & (points.real > 0)
            & (points.real < length)
        ]
        if len(inside):
            point = inside[np.abs(inside.real - first - 0.4 * length * (number * 0.382 % 1)).argmin()]
            axes.text(
                point.real,
                point.imag,
                f"{level:g}",
                color=palette.CONTOUR,
                fontsize=6.5,
                ha="center",
                va="center",
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.3},
            )
