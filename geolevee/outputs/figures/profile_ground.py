"""The profile's upper panel: the levee and its ground, with the wells and borings in it."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from geolevee.arrays import Floats, Numeric, first_given
from geolevee.ground.strata import BASE
from geolevee.outputs import palette
from geolevee.outputs.columns import one_line
from geolevee.outputs.figures.canvas import spread_out
from geolevee.outputs.figures.logs import layer_colours
from geolevee.project.model import Project
from geolevee.seepage.section import Section
from geolevee.study.package import Package


def along_segments(
    project: Project, case: str, start: float = -math.inf, end: float = math.inf
) -> tuple[Floats, Section]:
    """Both ends of each segment, so that steps are drawn upright."""
    segments = project.conditions.segments
    index = np.flatnonzero((segments.ends > start) & (segments.starts < end))
    measures = np.column_stack([segments.starts[index], segments.ends[index]]).ravel()
    return measures, Section.at(project, case, measures, np.repeat(segments.starts[index], 2))


def draw_ground(axes: Any, package: Package, start: float, end: float) -> None:
    project = package.project
    at, section = along_segments(project, package.cases[0].name, start, end)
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
            each(along_segments(project, case.name, start, end)[1].water),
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


def draw_wells(axes: Any, package: Package, start: float, end: float) -> None:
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


def draw_borings(axes: Any, package: Package, start: float, end: float) -> None:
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
        if borings[k].measure == borings[k - 1].measure:
            places[k] = places[k - 1] + 1.15 * width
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
        grounds,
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
