"""Spacing against penetration, fragility, filter gradation and the slope's section."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from geolevee.companions.slope import SlopeResult
from geolevee.outputs import palette
from geolevee.outputs.figures.canvas import legend_below, sheet
from geolevee.project.model import Project
from geolevee.reliability.risk import Risk
from geolevee.study.analyses import Study
from geolevee.wells.filter_pack import FilterDesign
from geolevee.wells.spacing import spacing_against_penetration

_MOST_CURVES = 6
_LEAST_CHANCE_SHOWN = 1e-6


def draw_spacing(study: Study) -> Figure:
    """For the segments that need the closest wells, each in its governing case. Like ground is drawn once."""
    project, rows = study.project, study.spacings[study.spacings["design_case"].astype(bool)]
    figure = sheet(3.6)
    axes = figure.subplots()
    deepest = (
        rows[rows["candidate"] == rows["candidate"].max()]
        .dropna(subset="spacing")
        .sort_values("spacing")
        .drop_duplicates("from_measure")
    )
    distinct = deepest.loc[
        deepest.assign(like=(np.log(deepest["spacing"]) * 20).round())[["like", "well_depth"]]
        .drop_duplicates()
        .index
    ]
    for row, colour in zip(distinct[:_MOST_CURVES].itertuples(), palette.SERIES, strict=False):
        curve = spacing_against_penetration(project, row.case, row.worst_measure, row.from_measure)
        axes.plot(
            100 * curve[0],
            curve[1],
            color=colour,
            label=f"{row.from_station} to {row.to_station}, {row.case}",
        )
        candidates = rows[(rows["case"] == row.case) & (rows["from_measure"] == row.from_measure)]
        axes.plot(100 * candidates["penetration"], candidates["spacing"], "o", color=colour, markersize=5)
    axes.plot([], [], "o", color=palette.INK, markersize=5, label="candidate depths")
    axes.set(
        xlabel="Penetration W/D (%)",
        ylabel=f"Largest spacing ({project.units.length})",
        xlim=(0, 102),
        ylim=(0, None),
    )
    axes.grid()
    legend_below(figure, 4)
    return figure


def draw_fragility(case: str, project: Project, risk: Risk) -> Figure:
    """The segments likeliest to fail. Cases that differ only in the flood share a curve."""
    curves = risk.fragility[risk.fragility["case"] == case]
    likeliest = (
        curves[~curves["wells"]].groupby("from_station")["probability"].sum().nlargest(_MOST_CURVES).index
    )
    figure = sheet(3.8)
    panels = figure.subplots(1, 2)
    for station, colour in zip(likeliest, palette.SERIES, strict=False):
        for wells, rows in curves[curves["from_station"] == station].groupby("wells"):
            for axes in panels:
                axes.plot(
                    rows["stage"],
                    rows["probability"],
                    color=colour,
                    linestyle="--" if wells else "-",
                    linewidth=1.2,
                    label=None if wells else f"{station} to {rows['to_station'].iloc[0]}",
                )
    if curves["wells"].any():
        panels[0].plot([], [], "--", color=palette.INK, label="the same, with wells")
    for axes in panels:
        axes.set(xlabel=f"River stage ({project.units.length})", ylabel="Chance that FS is below 1")
        axes.grid()
    panels[1].set(yscale="log", ylim=(_LEAST_CHANCE_SHOWN, 1.5))
    panels[1].yaxis.set_major_formatter(FormatStrFormatter("%g"))
    legend_below(figure, 4)
    return figure


def draw_gradation(project: Project, design: FilterDesign) -> Figure:
    figure = sheet(4.0)
    axes = figure.subplots()
    for curve, colour in zip(
        [
            *(soil for soil in project.base_soils if soil.name in set(design.base_soils["sample"])),
            *project.filter_products,
        ],
        palette.SERIES * 10,
        strict=False,
    ):
        is_product = any(curve is product for product in project.filter_products)
        axes.plot(
            curve.sizes,
            curve.passing,
            "s-" if is_product else ".--",
            color=colour,
            markersize=4,
            linewidth=1.2,
            label=curve.name,
        )
    band: pd.DataFrame = design.checks[
        (design.checks["subject"] == "band") & (design.checks["check"] != "slot")
    ]
    percents = band["check"].str[1:].astype(float)
    for side, marker, label in (
        ("least_mm", ">", "finest allowed"),
        ("greatest_mm", "<", "coarsest allowed"),
    ):
        axes.plot(band[side], percents, marker + ":", color=palette.INK, linewidth=0.8, label=label)
    if project.filter and project.filter.slot:
        axes.axvline(project.filter.slot, color=palette.STATUS["fails"], linewidth=0.8, label="slot")
    assumed = " (assumed curves)" * bool(project.filter and project.filter.assumed)
    axes.set(
        title=f"Filter gradation{assumed}",
        xscale="log",
        xlabel="Size (mm)",
        ylabel="Percent passing",
        ylim=(-2, 102),
    )
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.invert_xaxis()
    axes.grid(which="both")
    legend_below(figure, 3)
    return figure


def draw_slopes(project: Project, results: list[SlopeResult]) -> Figure:
    """A panel for each result that has a section."""
    results = [result for result in results if result.levee]
    figure = sheet(2.5 * len(results) + 0.6)
    for axes, result in zip(figure.subplots(len(results), squeeze=False)[:, 0], results, strict=True):
        assert result.levee
        levee, slope, row = result.levee, result.levee.slope, result.row
        x = np.union1d(slope.surface_x, np.linspace(slope.surface_x[0], slope.surface_x[-1], 200))
        surface, roof = slope.surface(x), np.inf
        for stratum, (base, _) in zip(levee.strata, slope.layers, strict=True):
            axes.fill_between(
                x,
                np.minimum(surface, roof),
                np.minimum(surface, base),
                color=palette.GROUND[stratum.role],
                linewidth=0,
                label=stratum.name,
            )
            roof = base
        axes.plot(x, surface, color=palette.INK, linewidth=0.8)
        axes.plot(
            x[x < levee.toe],
            slope.water_table(x[x < levee.toe]),
            color=palette.WATER,
            linewidth=1,
            label="water table",
        )
        axes.plot(
            levee.head_x,
            levee.head_y,
            color=palette.WATER,
            linestyle="--",
            linewidth=1,
            label="head in the aquifer",
        )
        lowest = min(
            surface.min() - np.ptp(surface),
            slope.layers[max(len(slope.layers) - 2, 0)][0] - np.ptp(surface) / 4,
        )
        if result.slip:
            slip = result.slip
            axes.plot(slip.x, slip.y, color=palette.STATUS["fails"], linewidth=1.6, label="critical slip")
            lowest = min(lowest, slip.y.min() - np.ptp(surface) / 4)
        found = f"FS {row['fs']:.2f} on a {row['surface']}" if result.slip else "no FS"
        if row["surface"] == "wedge" and np.isfinite(row["fs_circle"]):
            found += f" (circles {row['fs_circle']:.2f})"
        if np.isfinite(row["fs_undrained"]):
            found += f", undrained {row['fs_undrained']:.2f}"
        title = f"{row['station']}, {row['case']}, {'with' if row['wells'] else 'without'} wells: {found}"
        axes.set(
            title=title + ", assumed strengths" * bool(row["assumed"]),
            aspect="equal",
            xlim=(x[0], x[-1]),
            ylim=(lowest, max(surface.max(), levee.head_y.max()) + np.ptp(surface) / 4),
        )
        axes.set(
            xlabel=f"Landward of the centerline ({project.units.length})",
            ylabel=f"Elevation ({project.units.length})",
        )
    legend_below(figure, 7)
    return figure
