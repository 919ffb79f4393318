"""The profile: station against elevation, with the geomorphic units and the safety factors under it."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geolevee.layout.barred import no_drill_ranges
from geolevee.outputs import palette
from geolevee.outputs.figures.canvas import legend_below, sheet, station_axis
from geolevee.outputs.figures.profile_ground import along_segments, draw_borings, draw_ground, draw_wells
from geolevee.outputs.gis.backdrop import unit_ranges
from geolevee.project.evidence import NOTHING
from geolevee.study.package import Package

_GREATEST_FS_SHOWN = 4.0
_MOST_LANES = 12


def detail_ranges(package: Package) -> list[tuple[float, float]]:
    """Stretches with wells, short enough for each well to be seen."""
    project, found = package.project, list[tuple[float, float]]()
    line, longest = project.stationing, project.units.feet(3000)
    for measure in () if package.wells is None else package.wells["measure"]:
        if found and measure - found[-1][0] < longest:
            found[-1] = (found[-1][0], measure)
        else:
            found.append((measure, measure))
    margin = project.units.feet(400)
    padded = [(max(start - margin, line.start), min(end + margin, line.end)) for start, end in found]
    return [(start, end) for start, end in padded if end - start < 0.7 * (line.end - line.start)]


def draw_profile(package: Package, span: tuple[float, float] | None = None) -> Figure:
    project = package.project
    project.require_line()
    line, units = project.stationing, unit_ranges(project)
    start, end = span or (line.start, line.end)
    units = units[(units["to_measure"] > start) & (units["from_measure"] < end)]
    names = list(dict.fromkeys(units["geomorphic_unit"]))[:_MOST_LANES]
    heights = [3.5, *([0.17 * len(names) + 0.05] if names else []), 1.6]
    figure = sheet(sum(heights) + 1.5)
    top, *lanes, bottom = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    datum = f", {project.vertical_datum}" if project.vertical_datum else ""
    top.set(
        title=f"{project.name}: {line.span(start, end)}", ylabel=f"Elevation ({project.units.length}{datum})"
    )
    if package.evaluation is not None:
        draw_ground(top, package, start, end)
        _safety_factors(bottom, package)
    else:
        start, end = start - (end - start) / 25, end + (end - start) / 25
    draw_wells(top, package, start, end)
    draw_borings(top, package, start, end)
    for low, high in zip(*no_drill_ranges(project), strict=True) if project.wells else ():
        if low < end and high > start:
            top.axvspan(low, high, color=palette.NO_DRILL, alpha=0.15, linewidth=0, label="no-drill range")
    _boring_safety_factors(bottom, package)
    _evidence(top, bottom, package, start, end)
    colours = palette.cycled(palette.UNITS, list(unit_ranges(project)["geomorphic_unit"]))
    for axes in lanes:
        for lane, name in enumerate(names):
            rows = units[units["geomorphic_unit"] == name]
            axes.broken_barh(
                list(zip(rows["from_measure"], rows["to_measure"] - rows["from_measure"], strict=True)),
                (lane - 0.4, 0.8),
                color=colours[name],
            )
        axes.set_yticks(range(len(names)), [name[:14] for name in names], fontsize=7.5)
        axes.set_ylim(len(names) - 0.5, -0.5)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    for measure in line.equation_measures:
        top.axvline(measure, color=palette.INK, linestyle="-.", linewidth=0.6, label="station equation")
    low, high = top.get_ylim()
    top.set_ylim(low, high + 0.14 * (high - low) * bool(project.borings))  # room for their names
    bottom.set(ylabel=f"FS (shown up to {_GREATEST_FS_SHOWN:g})", ylim=(0, _GREATEST_FS_SHOWN * 1.04))
    bottom.grid(axis="y")
    station_axis(bottom, project, start, end)
    legend_below(figure, 4)
    return figure


def _safety_factors(axes: Any, package: Package) -> None:
    project, evaluation = package.project, package.study.evaluation
    for case, colour in zip(package.design_cases, palette.SERIES, strict=False):
        at, section = along_segments(project, case.name)
        rows = evaluation[evaluation["case"] == case.name]
        axes.plot(
            at,
            np.repeat(rows["fs"].clip(upper=_GREATEST_FS_SHOWN), 2),
            color=colour,
            linewidth=1.8,
            label=f"FS without wells, {case.name}",
        )
        criterion = np.broadcast_to(section.toe.critical_gradient / section.toe.allowable_gradient, len(at))
        axes.plot(at, criterion, color=colour, linestyle=":", linewidth=1.2, label=f"criterion, {case.name}")
        if package.check:
            toe = package.check.toe[package.check.toe["case"] == case.name]
            axes.plot(
                toe["measure"],
                toe["landward_fs"].clip(upper=_GREATEST_FS_SHOWN),
                color=colour,
                linewidth=0.7,
                label=f"least FS in plan view{', with wells' * (package.wells is not None)}, {case.name}",
            )
    design = evaluation[evaluation["design_case"]]
    for status in ("cut off", "no aquifer", "no data"):
        if len(rows := design[design["status"] == status].drop_duplicates("from_measure")):
            spans = list(zip(rows["from_measure"], rows["to_measure"] - rows["from_measure"], strict=True))
            axes.broken_barh(spans, (0, 0.25), color=palette.STATUS[status], linewidth=0, label=status)


def _boring_safety_factors(axes: Any, package: Package) -> None:
    project = package.project
    if package.uplift is None:
        return
    measures = np.array([boring.measure for boring in project.borings])
    for case, colour in zip(package.design_cases, palette.SERIES, strict=False):
        fs = package.uplift.loc[package.uplift["case"] == case.name, "fs"]
        axes.plot(
            measures,
            fs.clip(upper=_GREATEST_FS_SHOWN),
            "o",
            color=colour,
            markersize=4,
            label=f"FS at borings, {case.name}",
        )
        if package.evaluation is None:
            at, section = along_segments(project, case.name)
            axes.plot(
                at,
                np.broadcast_to(section.toe.required_fs, len(at)),
                color=colour,
                linestyle=":",
                label=f"criterion, {case.name}",
            )


def _evidence(top: Any, bottom: Any, package: Package, start: float, end: float) -> None:
    """What was seen, at the river's stage of the time and at the model's FS then; and the projected heads."""
    field = package.study.field
    if (seen := field.past_floods) is not None:
        seen = seen[seen["measure"].between(start, end)]
        for kind, rows in seen.groupby("kind"):
            look = {
                "color": palette.SEEN[kind],
                "markeredgecolor": palette.INK,
                "markeredgewidth": 0.5,
                "markersize": 7,
                "zorder": 4,
            }
            label = f"{'nothing' if kind == NOTHING else kind} seen: stage, and the model's FS then"
            top.plot(rows["measure"], rows["water_elevation"], "*", label=label, **look)
            bottom.plot(rows["measure"], rows["model_fs"].clip(upper=_GREATEST_FS_SHOWN), "*", **look)
    if (rows := field.projections) is not None:
        rows = rows[(rows["case"] == package.cases[0].name) & rows["measure"].between(start, end)].dropna(
            subset="fs"
        )
        if len(rows):
            look = {"color": palette.PIEZOMETER, "markersize": 4, "zorder": 4}
            label = "piezometer: projected head and its FS, as the levee stood"
            top.plot(rows["measure"], rows["projected_head_elevation"], "D", label=label, **look)
            bottom.plot(rows["measure"], rows["fs"].clip(upper=_GREATEST_FS_SHOWN), "D", **look)
