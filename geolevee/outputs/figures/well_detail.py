"""A section through each of the commonest kinds of new well, as scheduled and as modelled."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geolevee.errors import listed
from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import sheet
from geolevee.study.package import Package
from geolevee.wells import siting

MOST_KINDS = 3
_BUILD = ["depth", "screen_length", "radius", "screen_diameter"]
_PACK, _SOIL, _NOTES = 0.3, 0.9, 1.15  # half widths, and where the notes start; not to scale
_LINES_OF_TEXT = 13


def kinds_of_well(package: Package) -> list[Any]:
    """The schedule's rows of new wells, grouped by how they are built; the commonest first."""
    if package.wells is None:
        return []
    new = package.wells[~package.wells["existing"] & (package.wells["screen_length"] > 0)]
    return sorted(
        (rows for _, rows in new.groupby([new[name].round(2) for name in _BUILD])), key=len, reverse=True
    )


def draw_well_details(package: Package) -> Figure:
    kinds, figure = kinds_of_well(package)[:MOST_KINDS], sheet(5.6)
    panels = figure.subplots(1, max(len(kinds), 2))
    for axes in panels:
        axes.set_axis_off()
    for axes, rows in zip(panels, kinds, strict=False):
        _detail(axes, package, rows)
    return figure


def _detail(axes: Any, package: Package, rows: Any) -> None:
    project, well = package.project, rows.iloc[len(rows) // 2]
    units, built = project.units, [package.study.wells[well.name]]
    ground, top, bottom = (well[f"{part}_elevation"] for part in ("ground", "screen_top", "screen_bottom"))
    roof, base = (ground - float(depth[0]) for depth in siting.strata_of(project, built))
    tip, outlet = ground - well["depth"], well["outlet_elevation"]
    pipe = _PACK * well["screen_diameter"] / (2 * well["radius"])
    low, high = tip - 0.12 * well["depth"], max(ground, outlet) + 0.05 * well["depth"]

    def box(half: float, upper: float, lower: float, colour: str, **look: Any) -> None:
        axes.fill_between([-half, half], upper, lower, facecolor=colour, **({"linewidth": 0} | look))

    outlined = {"edgecolor": palette.INK, "linewidth": 0.7}
    box(_SOIL, ground, roof, palette.GROUND["blanket"])
    box(_SOIL, roof, max(base, low), palette.GROUND["aquifer"])
    box(_SOIL, max(base, low), low, palette.GROUND["aquitard"])
    box(_PACK, ground, roof, "#D0D0D0", **outlined)
    box(_PACK, roof, tip, "#FBF6DC", hatch="....", **outlined)
    box(pipe, max(ground, outlet), tip, "white", **outlined)
    box(pipe, top, bottom, "white", hatch="-----", edgecolor=palette.WATER, linewidth=0.7)
    axes.annotate("", (-_SOIL, outlet), (0, outlet), arrowprops={"arrowstyle": "-|>", "color": palette.WATER})

    def across(length: float) -> str:
        return f"{length * 12:.3g} in" if units.length == "ft" else f"{length * 1000:.0f} mm"

    slot = f", {project.filter.slot:.2g} mm slots" if project.filter and project.filter.slot else ""
    screen = (
        f"{across(well['screen_diameter'])} inside,\n{project.require_wells().screen_open_area:.0%} "
        f"open{slot}"
    )
    notes = [
        (_SOIL, ground, f"Ground, El. {ground:.1f}"),
        (pipe, outlet, f"Outlet, El. {outlet:.1f}"),
        (_PACK, (ground + roof) / 2, "Seal, not designed here"),
        (_SOIL, roof, f"Top of aquifer, El. {roof:.1f}"),
        (pipe, top, f"Top of screen, El. {top:.1f}"),
        (pipe, (2 * top + bottom) / 3, f"Screen, {well['screen_length']:.1f} {units.length} long,\n{screen}"),
        (
            _PACK,
            (top + 2 * bottom) / 3,
            f"Filter pack, {across(2 * well['radius'])} across\n(twice the effective radius)",
        ),
        (pipe, bottom, f"Bottom of screen, El. {bottom:.1f}"),
        (pipe, tip, f"Bottom of well, El. {tip:.1f}"),
        (
            _SOIL,
            max(base, low),
            f"Base of aquifer, El. {base:.1f}" + "\n(below the drawing)" * bool(base < low),
        ),
    ]
    notes.sort(key=lambda note: -note[1])
    # Each note moves only as far as keeps it a line of text from the next.
    steps = np.arange(len(notes)) * (high - low) / _LINES_OF_TEXT
    levels = np.maximum(np.minimum.accumulate([note[1] for note in notes] + steps), low + steps[-1]) - steps
    for (edge, elevation, text), level in zip(notes, levels, strict=True):
        axes.plot(
            [edge, _SOIL + 0.03, _NOTES - 0.03],
            [elevation, elevation, level],
            color=palette.INK,
            linewidth=0.4,
        )
        axes.text(_NOTES, level, text, va="center", fontsize=7.5)
    others = (
        textwrap.fill(f"Built alike: {one_line(listed(rows['well'], 5))}", 48, max_lines=1)
        if len(rows) > 1
        else ""
    )
    title = f"{one_line(well['well'])[:24]} at {well['station']}, {well['depth']:.1f} {units.length} deep"
    axes.set_title(f"{title}\n{others}", fontsize=8.5)
    axes.set(xlim=(-_SOIL, 3.1), ylim=(low - 0.02 * well["depth"], high))
