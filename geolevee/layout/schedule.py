"""A design as tables: the wells, the runs with their collector flows, and the comparison of depths."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Ints, first_given
from geolevee.layout.design import Design
from geolevee.physics.well_line import GREATEST_ENTRANCE_VELOCITY, entrance_velocity
from geolevee.project.model import Project, Well
from geolevee.seepage import verdict
from geolevee.wells import costs, siting


def line_flows(project: Project, wells: Sequence[Well]) -> Floats:
    """Each well's greatest flow in any design case, as one of an infinite line at its spacing."""
    gaps = np.diff(siting.column(wells, "measure"), prepend=-np.inf, append=np.inf)
    settings = project.require_wells()
    nearest = np.clip(np.minimum(gaps[:-1], gaps[1:]), settings.min_spacing, settings.max_spacing)[
        : len(wells)
    ]
    spacing, flows = first_given(siting.column(wells, "spacing"), nearest), np.full(len(wells), np.nan)
    for case in project.design_cases if wells else ():
        section = siting.sections_at(project, case.name, wells)
        flows = np.fmax(
            flows,
            siting.heads_at(
                section, siting.column(wells, "depth"), spacing, siting.column(wells, "efficiency")
            ).flow,
        )
    return np.asarray(flows * project.units.flow_per_volume_a_day)


def _run_numbers(project: Project, design: Design) -> Ints:
    """The run that each well lies in or nearest to, from 1."""
    measures, line = siting.column(design.wells, "measure")[:, None], project.stationing
    if not design.runs:
        return np.ones(len(measures), dtype=int)
    starts, ends = np.array([(run.start, run.end) for run in design.runs]).T
    turns = (0.0, line.end - line.start) if line.closed else (0.0,)
    away = np.min([np.maximum(starts - measures - turn, measures + turn - ends) for turn in turns], axis=0)
    return np.asarray(away.argmin(axis=1) + 1)


def schedule(project: Project, design: Design, flows: Floats) -> pd.DataFrame:
    wells, units, settings = design.wells, project.units, project.require_wells()
    measures, offsets = siting.column(wells, "measure"), siting.offsets_of(project, wells)
    points = (
        project.alignment.points(measures, offsets)
        if project.alignment
        else np.full(len(wells), complex(math.nan, math.nan))
    )
    top, base = siting.strata_of(project, wells)
    depths = first_given(siting.column(wells, "depth"), base)
    screens = np.maximum(siting.screen_length(project, np.minimum(depths, base), top), 0)
    ground = first_given(
        *(siting.sections_at(project, case.name, wells).ground for case in project.design_cases)
    )
    open_area = math.pi * siting.build_of(project).screen_diameter * settings.screen_open_area
    velocity = entrance_velocity(flows / units.flow_per_volume_a_day, screens, open_area)
    limit = units.feet(GREATEST_ENTRANCE_VELOCITY)
    existing = siting.column(wells, "existing").astype(bool)
    table = pd.DataFrame(
        {
            "well": np.array([well.name for well in wells], dtype=object),
            "station": project.stationing.labels(measures),
            "offset": offsets,
            "x": points.real,
            "y": points.imag,
            "depth": depths,
            "screen_length": screens,
            "spacing": siting.column(wells, "spacing"),
            "flow": flows,
            "cost": costs.well_costs(project, depths) * ~existing,
            "reason": np.array([well.reason for well in wells], dtype=object),
            "run": _run_numbers(project, design),
            "ground_elevation": ground,
            "screen_top_elevation": ground - top - units.feet(siting.SCREEN_BELOW_BLANKET),
            "screen_bottom_elevation": ground - top - units.feet(siting.SCREEN_BELOW_BLANKET) - screens,
            "entrance_velocity": velocity,
            "entrance_status": np.select(
                [velocity <= limit, velocity > limit], [verdict.MEETS, verdict.FAILS], verdict.NO_DATA
            ).astype(object),
            "efficiency": first_given(siting.column(wells, "efficiency"), settings.efficiency),
            "existing": existing,
            "measure": measures,
        }
    )
    if len(fast := table[table["entrance_status"] == verdict.FAILS]):
        project.findings.warn(
            f"water enters {len(fast)} well(s) faster than {limit:.2g} {units.length}/s, first "
            f"{fast['well'].iloc[0]} at "
            f"{fast['station'].iloc[0]}. Use a longer or wider screen, or give its true screen_open_area."
        )
    return table


def run_totals(wells: pd.DataFrame) -> pd.DataFrame:
    """For each run: its wells, and the flow that its collector must carry."""
    runs = wells.assign(
        drilling=wells["depth"] * ~wells["existing"], new_screen=wells["screen_length"] * ~wells["existing"]
    ).groupby("run")
    totals = runs.agg(
        from_station=("station", "first"), to_station=("station", "last"), wells=("well", "size")
    )
    sums = runs[["drilling", "new_screen", "flow", "cost"]].sum(min_count=1)
    return totals.join(
        sums.rename(columns={"new_screen": "screen_length", "flow": "total_flow"})
    ).reset_index()


def depth_comparison(project: Project, design: Design) -> pd.DataFrame:
    """Every candidate depth of every run, under the layout rule."""
    rows = [
        {
            "run": number,
            "from_station": project.stationing.label(run.start),
            "to_station": project.stationing.label(project.stationing.wrap(run.end), back=True),
            "depth": option.depth,
            "spacing": option.closest_spacing,
            "wells": len(option.wells),
            "drilling": siting.column(option.wells, "depth").sum(),
            "cost": math.nan if project.well_costs is None else option.burden,
            "chosen": option is run.chosen,
        }
        for number, run in enumerate(design.runs, 1)
        for option in run.options
    ]
    return pd.DataFrame(
        rows,
        columns=[
            "run",
            "from_station",
            "to_station",
            "depth",
            "spacing",
            "wells",
            "drilling",
            "cost",
            "chosen",
        ],
    )
