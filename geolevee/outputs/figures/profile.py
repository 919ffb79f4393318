"""The profile: station against elevation, with the geomorphic units and the safety factors under it."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from geolevee.arrays import Floats, Numeric, first_given
from geolevee.ground.strata import BASE
from geolevee.layout.barred import no_drill_ranges
from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import legend_below, sheet, spread_out, station_axis
from geolevee.outputs.figures.logs import layer_colours
from geolevee.outputs.gis.backdrop import unit_ranges
from geolevee.project.evidence import NOTHING
from geolevee.project.model import Project
from geolevee.seepage.section import Section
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
        _ground(top, package, start, end)
        _safety_factors(bottom, package)
    else:
        start, end = start - (end - start) / 25, end + (end - start) / 25
    _wells(top, package, start, end)
    _borings(top, package, start, end)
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


def _along(
    project: Project, case: str, start: float = -math.inf, end: float = math.inf
) -> tuple[Floats, Section]:
    """Both ends of each segment, so that steps are drawn upright."""
    segments = project.conditions.segments
    index = np.flatnonzero((segments.ends > start) & (segments.starts < end))
    measures = np.column_stack([segments.starts[index], segments.ends[index]]).ravel()
    return measures, Section.at(project, case, measures, np.repeat(segments.starts[index], 2))


def _ground(axes: Any, package: Package, start: float, end: float) -> None:
    project = package.project
    at, section = _along(project, package.cases[0].name, start, end)
    values = section.values

    def each(value: Numeric) -> Numeric:
        return np.broadcast_to(value, len(at))

    def band(upper: Numeric, lower: Numeric, label: str, where: Numeric = True, **look: Any) -> None:
        present = each(where & np.isfinite(upper - lower))
        if (present & each(upper > lower)).any():
            axes.fill_between(
                at, each(upper), each(lower), where=present, label=label, **({"linewidth": 0} | look)
            )

    aquifer_top = section.ground - section.blanket_thickness
    base = aquifer_top - np.maximum(section.aquifer_thickness, 0)
    floor, continuous = base - values["aquitard_thickness"], values["aquitard_continuous"] == 1
    band(values["crest_elevation"], section.ground, "levee", facecolor=palette.GROUND["embankment"])
    unlogged = np.isnan(values["layering"])
    band(section.ground, aquifer_top, "blanket", unlogged, facecolor=palette.GROUND["blanket"])
    band(aquifer_top, base, "aquifer", unlogged, facecolor=palette.GROUND["aquifer"])
    band(base, floor, "aquitard", continuous & unlogged, facecolor=palette.GROUND["aquitard"])
    _layers(axes, project, at, section)
    band(
        base,
        floor,
        "aquitard, not continuous",
        ~continuous,
        facecolor="white",
        edgecolor=palette.GROUND["aquitard"],
        hatch="xxxxx",
    )
    hanging_tip = aquifer_top - first_given(values["cutoff_depth"], section.aquifer_thickness / 2)
    for tip, where, label, hatch in (
        (base, section.cut_off, "wall that cuts off", "||||"),
        (base, section.keyed & ~section.cut_off, "keyed wall, no credit", "//"),
        (
            hanging_tip,
            section.hanging,
            "hanging wall" + " (depth not given)" * (not project.conditions.given("cutoff_depth")),
            "\\\\",
        ),
    ):
        band(
            section.ground,
            tip,
            label,
            where,
            facecolor="none",
            edgecolor="#00000045",
            hatch=hatch,
            linewidth=0.5,
        )
    axes.plot(at, each(section.ground), color=palette.INK, linewidth=1, label="landside ground")
    if np.isfinite(values["crest_elevation"]).any():
        axes.plot(at, each(values["crest_elevation"]), color="#7A6A4F", linewidth=1.4, label="crest")
    if np.any(values["ditch_depth"] > 0):
        axes.plot(
            at,
            each(np.where(values["ditch_depth"] > 0, section.ground - values["ditch_depth"], np.nan)),
            color=palette.INK,
            linestyle=":",
            linewidth=1,
            label="ditch bottom",
        )
    for case, colour in zip(package.design_cases, palette.SERIES, strict=False):
        axes.plot(
            at,
            each(_along(project, case.name, start, end)[1].water),
            color=colour,
            linestyle="--",
            linewidth=1,
            label=f"water, {case.name}",
        )


def _layers(axes: Any, project: Project, at: Floats, section: Section) -> None:
    """The soil column of each segment that has a log's layers, or those of [strata]."""
    shapes: dict[tuple[str, str], list[Any]] = defaultdict(list)
    logged = np.broadcast_to(~np.isnan(section.values["layering"] + section.ground), len(at))
    for first in np.flatnonzero(logged[::2]) * 2:
        ends = [section.take(first), section.take(first + 1)]
        one, other = (end.column.strata for end in ends)
        if [layer.name for layer in one] != [layer.name for layer in other]:
            one = other = max(one, other, key=len)
        (left, right), (here, there) = at[first : first + 2], (float(end.ground) for end in ends)
        for a, b in zip(one, other, strict=True):
            corners = [
                (left, here - a.top),
                (right, there - b.top),
                (right, there - b.bottom),
                (left, here - a.bottom),
            ]
            shapes[a.name, a.role] += [corners] * (a.name != BASE)
    colours = layer_colours(project)
    for (name, role), corners in shapes.items():
        colour = colours.get(name, palette.GROUND[role])
        if corners:
            axes.add_collection(
                PolyCollection(corners, color=colour, linewidth=0.3, zorder=0.9, label=one_line(name))
            )
    axes.autoscale_view()


def _wells(axes: Any, package: Package, start: float, end: float) -> None:
    if package.wells is None:
        return
    wells = package.wells[package.wells["measure"].between(start, end)].reset_index()
    if wells.empty:
        return
    close = np.diff(wells["measure"]).min(initial=np.inf) < (end - start) / 150
    axes.vlines(
        wells["measure"],
        wells["ground_elevation"] - wells["depth"],
        wells["ground_elevation"],
        color=palette.INK,
        linewidth=0.4 if close else 0.8,
    )
    for state, rows in wells.groupby("state"):
        axes.vlines(
            rows["measure"],
            rows["screen_bottom_elevation"],
            rows["screen_top_elevation"],
            color=palette.WATER if state == "new" else palette.WELLS[state],
            linestyle="-" if state == "new" else (0, (1, 0.5)),
            linewidth=1.5 if close else 3.5,
            zorder=2.5,
            label=f"screen of {'a' if state == 'new' else 'an'} {state} well",
        )
    _name(
        axes,
        wells["measure"],
        wells["ground_elevation"],
        wells["well"],
        (end - start) / (20 if close else 150),
    )


def _name(axes: Any, measures: Any, elevations: Any, names: Any, least_gap: float, points: float = 3) -> None:
    for index in spread_out(list(measures), least_gap):
        axes.annotate(
            one_line(names[index])[:24],
            (measures[index], elevations[index]),
            (0, points),
            textcoords="offset points",
            rotation=90,
            ha="center",
            va="bottom",
            fontsize=7,
        )


def _borings(axes: Any, package: Package, start: float, end: float) -> None:
    project = package.project
    borings = sorted((b for b in project.borings if start <= b.measure <= end), key=lambda b: b.measure)
    if not borings:
        return
    width, case = (end - start) / (110 if project.has_levee else 55), package.cases[0].name
    places = np.array([boring.measure for boring in borings])
    grounds = first_given(
        np.array([boring.ground_elevation for boring in borings]), Section.at(project, case, places).ground
    )
    grounds = np.broadcast_to(grounds, len(places))
    for k in range(1, len(places)):  # borings on one station stand side by side
        places[k] = (
            places[k - 1] + 1.15 * width if borings[k].measure == borings[k - 1].measure else places[k]
        )
    for name, colour in layer_colours(project).items():
        bars = [
            (
                place,
                min(layer.bottom, layer.top + project.units.feet(12)) - layer.top
                if math.isinf(layer.bottom)
                else layer.bottom - layer.top,
                ground - layer.top,
            )
            for boring, place, ground in zip(borings, places, grounds, strict=True)
            for layer in boring.layers
            if layer.name == name
        ]
        if bars:
            x, height, top = np.array(bars).T
            axes.bar(
                x,
                height,
                width,
                top - height,
                color=colour,
                edgecolor=palette.INK,
                linewidth=0.5,
                label=one_line(name),
            )
    _name(
        axes,
        places,
        np.broadcast_to(grounds, len(places)),
        [boring.name for boring in borings],
        (end - start) / 150,
        3 if package.wells is None else 33,  # over the wells' names
    )
    axes.use_sticky_edges = False
    if package.uplift is not None:
        rows = (
            package.uplift[package.uplift["case"] == case]
            .set_index("boring")
            .loc[[boring.name for boring in borings]]
        )
        axes.plot(
            places,
            rows["head_elevation"],
            "v",
            color=palette.WATER,
            markersize=5,
            label=f"aquifer head, {case}",
        )
        dug = rows["excavation_elevation"].where(rows["excavation_elevation"] < rows["ground_elevation"])
        if dug.notna().any():
            axes.hlines(
                dug,
                places - 0.55 * width,
                places + 0.55 * width,
                color=palette.INK,
                linewidth=1.5,
                label="excavation",
            )
        axes.hlines(
            rows["lowest_excavation_elevation"],
            places - 0.55 * width,
            places + 0.55 * width,
            color=palette.STATUS["fails"],
            linewidth=1.5,
            label="deepest safe cut",
        )


def _safety_factors(axes: Any, package: Package) -> None:
    project, evaluation = package.project, package.study.evaluation
    for case, colour in zip(package.design_cases, palette.SERIES, strict=False):
        at, section = _along(project, case.name)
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
            at, section = _along(project, case.name)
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
