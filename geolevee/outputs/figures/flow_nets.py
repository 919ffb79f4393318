"""A finite-element section: its layers, heads and flow lines, with the gradients along its landside."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from geolevee.arrays import Floats
from geolevee.crosssection.cut import Cut
from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import legend_below, sheet
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.study.sections import SectionResult

MOST_ON_SHEET = 4
_FLOW_CHANNELS, _MOST_CURVES = 8, 4


def worst_of(results: Sequence[SectionResult], most: int) -> list[SectionResult]:
    """Of those that can be drawn; each station once, in its worst case."""
    ranked = sorted(
        (one for one in results if one.cut), key=lambda one: -np.nan_to_num(one.row["utilization"])
    )
    firsts: dict[str, SectionResult] = {}
    for one in ranked:
        firsts.setdefault(one.row["station"], one)
    return list(firsts.values())[:most]


def draw_flow_nets(project: Project, results: Sequence[SectionResult]) -> Figure:
    figure, unit = sheet(4.3 * len(results) + 0.8), project.units.length
    panels = figure.subplots(2 * len(results), height_ratios=[2.6, 1.2] * len(results))
    colours = palette.of_layers(
        (one.name, one.role) for result in results if result.cut for one in result.cut.outline.strata
    )
    curves: dict[str, str] = {}  # the colour of each layer's gradient
    for above, below, result in zip(panels[::2], panels[1::2], results, strict=True):
        cut, section, row = result.cut, result.section, result.row
        assert cut and section
        outline = cut.outline
        width, exits = outline.toe - outline.river_toe, [one.distance for one in cut.exits]
        reach = max(width, 1.5 * outline.depth)
        furthest = max(
            *outline.marks, outline.toe + min(max(exits, default=0), 4 * reach), cut.line.x if cut.line else 0
        )
        span = (
            max(outline.river_toe - 0.6 * reach, outline.x[0] - reach / 8),
            min(furthest + 1.2 * reach, outline.x[-1] + reach / 20),
        )
        _ground(above, cut, section, colours, span)
        _flow(above, cut, float(section.ground), float(section.net_head), span)
        _gradients(below, cut, section, span, curves)
        found = (
            row["status"]
            if np.isnan(row["fs"])
            else f"{row['status']}, FS {row['fs']:.2f} under the {one_line(row['layer'])[:40]}"
        )
        theory = f"; blanket theory {row['theory_fs']:.2f}{' without wells' * row['wells']}" * bool(
            np.isfinite(row["theory_fs"])
        )
        above.set(xlim=span, ylabel=f"Elevation ({unit})", xticklabels=[])
        above.set_title(
            f"{row['station']}, {row['case']}{', with wells' * row['wells']}: {found}{theory}"
            + " (assumed soils)" * row["assumed"],
            fontsize=9,
        )
        below.set(xlim=span, ylabel="Upward gradient", xlabel=f"Landward of the centerline ({unit})")
    legend_below(figure, 4)
    return figure


def _ground(
    axes: Any, cut: Cut, section: Section, colours: dict[str, str], span: tuple[float, float]
) -> None:
    outline, ground, x = cut.outline, float(section.ground), cut.heads.mesh.columns
    floor, surface = (ground + np.interp(x, outline.x, line) for line in (outline.floor, outline.surface))
    for one in outline.strata:
        top, bottom = (np.minimum(floor, ground - depth) for depth in (one.top, one.bottom))
        axes.fill_between(x, top, bottom, color=colours[one.name], linewidth=0, label=one_line(one.name))
    levee = "levee" if outline.embankment else "levee and fill, impervious"
    axes.fill_between(x, surface, floor, color=palette.GROUND["embankment"], linewidth=0, label=levee)
    axes.plot(x, surface, color=palette.INK, linewidth=0.8)
    if not surface.max() > ground:  # with no crest, only its base is known
        axes.plot(
            [outline.river_toe, outline.toe],
            [ground] * 2,
            color=palette.INK,
            linewidth=3,
            label="levee's base",
        )
    water, river = float(section.water), x <= 0
    bed = np.minimum(np.append([ground - outline.depth] * 2, surface[river]), water)
    axes.fill_between([span[0], x[0], *x[river]], water, bed, color=palette.WATER, alpha=0.15, linewidth=0)
    if wall := outline.wall:
        axes.bar(
            wall.x,
            wall.depth,
            max(wall.thickness, np.ptp(span) / 400),
            ground - wall.depth,
            color=palette.INK,
            label="wall",
            zorder=3,
        )
    if line := cut.line:
        ends = [ground - line.top, ground - min(line.bottom, outline.depth)]
        axes.plot([line.x] * 2, [ground, ends[0]], color=palette.INK, linewidth=1)
        axes.plot(
            [line.x] * 2, ends, color=palette.INK, linewidth=3, linestyle=(0, (1, 0.6)), label="line of wells"
        )
    highest = max(water, surface[(x >= span[0]) & (x <= span[1])].max())
    axes.set_ylim(ground - outline.depth, highest + 0.06 * (highest - ground + outline.depth))


def _flow(axes: Any, cut: Cut, ground: float, net_head: float, span: tuple[float, float]) -> None:
    heads, outline = cut.heads, cut.outline
    mesh, wet = heads.mesh, heads.at_nodes - heads.mesh.y > -1e-6
    corners = mesh.x[mesh.triangles]
    hidden = (corners.max(axis=1) < span[0]) | (corners.min(axis=1) > span[1])
    hidden |= (mesh.rows[mesh.row] >= 0) & ~wet[mesh.triangles].any(axis=1)
    if net_head > 0:
        levels = np.asarray(MaxNLocator(11).tick_values(ground, ground + net_head))
        levels = levels[(np.abs(levels - ground) > net_head / 100) & (levels < ground + 0.99 * net_head)]
        grid = Triangulation(mesh.x, ground + mesh.y, mesh.triangles, hidden)
        axes.tricontour(grid, ground + heads.at_nodes, levels, colors=palette.CONTOUR, linewidths=0.7)
        _label_heads(axes, cut, ground, levels, span)
        axes.plot([], [], color=palette.CONTOUR, linewidth=0.7, label="equal head, as an elevation")
        middles = (mesh.columns[1:] + mesh.columns[:-1]) / 2
        shown = np.convolve((middles >= span[0]) & (middles <= span[1]), [1, 1, 1], "same") > 0
        y = mesh.y[mesh.node]
        stream = heads.stream_function()[shown]
        channels = (np.arange(_FLOW_CHANNELS) + 0.5) / _FLOW_CHANNELS * max(stream.max(), 1e-12)
        grid_x = np.broadcast_to(middles[shown, None], stream.shape)
        axes.contour(
            grid_x, ground + (y[1:] + y[:-1])[shown] / 2, stream, channels, colors="#B03A2E", linewidths=0.5
        )
        axes.plot([], [], color="#B03A2E", linewidth=0.5, label="flow line")
    x = mesh.columns
    axes.plot(
        x,
        ground + cut.aquifer_heads(x),
        "--",
        color=palette.WATER,
        linewidth=1.2,
        label="head at the aquifer's top",
    )
    if outline.embankment:
        inside = x[(x > outline.river_toe) & (x < outline.toe)]
        axes.plot(
            inside,
            ground + heads.water_table(inside),
            color=palette.WATER,
            linewidth=1.5,
            label="phreatic surface",
        )
    if worst := cut.worst:
        place = outline.toe + worst.distance, ground - worst.horizon.layer.bottom
        axes.plot(
            *place, "o", color=palette.STATUS["fails"], markersize=5, zorder=4, label="nearest its criterion"
        )


def _label_heads(axes: Any, cut: Cut, ground: float, levels: Floats, span: tuple[float, float]) -> None:
    """Along the middle of each sand, where the lines stand apart."""
    x = np.linspace(max(span[0], cut.outline.x[0]), min(span[1], cut.outline.x[-1]), 400)
    for one in (one for one in cut.outline.strata if one.pervious and one.thickness > cut.outline.depth / 12):
        middle = -(one.top + one.bottom) / 2
        over = ground + cut.heads.at(x, np.full(len(x), middle)) > levels[:, None]
        for level, place in zip(*np.nonzero(np.diff(over, axis=1)), strict=True):
            axes.text(
                x[place],
                ground + middle,
                f"{levels[level]:g} ",
                fontsize=6.5,
                ha="right",
                color=palette.CONTOUR,
            )


def _gradients(
    axes: Any, cut: Cut, section: Section, span: tuple[float, float], colours: dict[str, str]
) -> None:
    toe, highest = cut.outline.toe, 0.1
    exits = sorted(cut.exits, key=lambda one: -np.nan_to_num(one.utilization))[:_MOST_CURVES]
    for horizon in (one.horizon for one in exits):
        colour = colours.setdefault(horizon.name, palette.SERIES[len(colours) % len(palette.SERIES)])
        gradients = horizon.cover.gradient_under(horizon.heads(cut.heads.mesh, cut.heads.at_nodes))
        x, gradients = toe + horizon.distances, np.where(horizon.cover.thickness > 0, gradients, np.nan)
        allowed = np.broadcast_to(horizon.cover.allowable_gradient, len(x))
        axes.plot(x, gradients, color=colour, linewidth=1.4, label=f"under {one_line(horizon.name)[:40]}")
        axes.plot(x, allowed, ":", color=colour, linewidth=1.1)
        highest = np.nanmax([highest, *np.minimum(gradients, 4 * np.nan_to_num(allowed, nan=1)), *allowed])
    if exits:
        axes.plot([], [], ":", color=palette.INK, linewidth=1.1, label="allowable")
    if exits and not section.cut_off:
        distances = np.union1d(exits[0].horizon.distances, np.linspace(0, span[1] - toe, 60))
        theory = section.by_theory.cover_at(distances).gradient_under(section.head_landward(distances))
        theory = np.where(np.isfinite(theory), theory, np.nan)
        axes.plot(
            toe + distances, theory, "--", color="#777777", linewidth=1, label="blanket theory, without wells"
        )
        highest = np.nanmax([highest, *np.minimum(theory, 4 * highest)])
    axes.set_ylim(0, 1.1 * highest)
    axes.grid(axis="y")
