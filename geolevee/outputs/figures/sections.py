"""Sections of the terrain, with the levee as it was picked and as the project takes it."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geolevee.arrays import Floats
from geolevee.ground.cover import ditch_edges
from geolevee.ground.levee_in_terrain import PICKED, profiles
from geolevee.outputs import palette
from geolevee.outputs.figures.canvas import legend_below, sheet
from geolevee.project.model import Project
from geolevee.seepage.section import Section

ON_SHEET = 18


def for_one_sheet(picks: pd.DataFrame) -> pd.DataFrame:
    """Spread along the line, with up to half of them among those that are in doubt."""

    def spread(rows: pd.DataFrame, count: int) -> pd.DataFrame:
        return rows.iloc[np.unique(np.linspace(0, len(rows) - 1, min(count, len(rows))).round().astype(int))]

    doubted = spread(picks[picks["status"] != PICKED], ON_SHEET // 2)
    return pd.concat([doubted, spread(picks.drop(doubted.index), ON_SHEET - len(doubted))]).sort_index()


def draw_sections(project: Project, picks: pd.DataFrame) -> Figure:
    columns = min(len(picks), 3)
    rows = math.ceil(len(picks) / columns)
    figure = sheet(0.7 + rows * (3.5 if columns == 1 else 1.8))
    grid = figure.subplots(rows, columns, squeeze=False).ravel()
    places, sections = profiles(project, picks["measure"].to_numpy())
    for axes, row, heights in zip(grid, picks.itertuples(), sections, strict=False):
        _draw_one(axes, project, row, places, heights)
    for axes in grid[len(picks) :]:
        axes.remove()
    unit = project.units.length
    figure.supylabel(f"Elevation ({unit})", fontsize=8.5)
    for axes in grid[len(picks) - columns : len(picks)]:
        axes.set_xlabel(f"Landward of the centerline ({unit})")
    legend_below(figure, 5)
    return figure


def _draw_one(axes: Any, project: Project, row: Any, places: Floats, heights: Floats) -> None:
    held = Section.at(project, project.design_cases[0].name, np.array([row.measure])).take(0)
    values, toe, ground = held.values, held.toe_offset, held.ground
    near, far = ditch_edges(values)
    first = np.fmin(row.river_toe, toe - values["levee_width"])
    last = np.fmax.reduce([row.toe_offset, row.berm_toe, row.ditch_far, toe + held.berm_width, toe + far])
    shown = ~((places < first - 0.25 * (last - first)) | (places > last + 0.4 * (last - first)))
    axes.plot(places[shown], heights[shown], color=palette.INK, linewidth=0.9, label="terrain")
    half, berm = values["crest_width"] / 2, np.nan_to_num(values["berm_thickness"]) * (held.berm_width > 0)
    outline = [
        (toe - values["levee_width"], ground),
        *((side * half, values["crest_elevation"]) for side in (-1, 1)),
        (toe, ground + berm),
        (toe + held.berm_width, ground),
    ]
    if not np.isnan(near):
        bed = ground - values["ditch_depth"]
        outline += [(toe + near, ground), (toe + near, bed), (toe + far, bed), (toe + far, ground)]
    axes.plot(
        *np.array(outline, dtype=float).T,
        "--",
        color=palette.WATER,
        linewidth=0.9,
        label="as the project takes it",
    )
    marks = {
        "toe": ("o", [row.river_toe, row.toe_offset]),
        "berm's toe": ("s", [row.berm_toe]),
        "ditch's edge": ("v", [row.ditch_near, row.ditch_far]),
    }
    for (label, (marker, at)), colour in zip(marks.items(), palette.SERIES[1:], strict=False):
        axes.plot(at, np.interp(at, places, heights), marker, color=colour, markersize=4, label=label)
    colour = palette.INK if row.status == PICKED else palette.STATUS["fails"]
    axes.set_title(row.station + f"  {row.status}" * (row.status != PICKED), color=colour, fontsize=9)
