"""A design as tables: the wells, the runs with their collector flows, and the comparison of depths."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Ints, first_given
from geolevee.layout.design import Design
from geolevee.physics.well_line import GREATEST_ENTRANCE_VELOCITY, entrance_velocity
from geolevee.planview.check import Check
from geolevee.project.model import ABANDONED, Project, Well
from geolevee.seepage import rating
from geolevee.wells import costs, siting
from geolevee.wells.screens import intakes, scheduled_screens


def line_flows(project: Project, wells: Sequence[Well]) -> Floats:
    """Each well's greatest flow in any design case, as one of an infinite line at its spacing."""
    gaps = np.diff(siting.column(wells, "measure"), prepend=-np.inf, append=np.inf)
    settings = project.require_wells()
    narrower_gap = np.minimum(gaps[:-1], gaps[1:])[: len(wells)]
    nearest = np.clip(narrower_gap, settings.min_spacing, settings.max_spacing)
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


def plan_view_flows(wells: Sequence[Well], checked: Check) -> Floats:
    """Each well's greatest flow in any design case."""
    flows = checked.flows[checked.flows["design_case"].astype(bool)]
    by_case = [rows["flow"].to_numpy(dtype=float) for _, rows in flows.groupby("case")]
    return np.asarray(np.max(by_case, axis=0)) if by_case else np.full(len(wells), np.nan)


def schedule(project: Project, design: Design, flows: Floats, checked_flows: Floats) -> pd.DataFrame:
    """Water enters each screen at the plan view's flow, which is greatest at the ends of a line."""
    wells, units, settings = design.wells, project.units, project.require_wells()
    measures, offsets = siting.column(wells, "measure"), siting.offsets_of(project, wells)
    points = (
        project.alignment.points(measures, offsets)
        if project.alignment
        else np.full(len(wells), complex(math.nan, math.nan))
    )
    depths = first_given(siting.column(wells, "depth"), siting.strata_of(project, wells)[1])
    screen_top, screen_bottom = scheduled_screens(project, wells)
    sections = [siting.sections_at(project, case.name, wells) for case in project.design_cases]
    pervious = np.fmin.reduce([intakes(section, wells).length for section in sections])
    ground = first_given(*(section.ground for section in sections))
    builds = siting.builds_of(project, wells)
    velocity = entrance_velocity(
        checked_flows / units.flow_per_volume_a_day, pervious, siting.open_area(project, builds)
    )
    velocity = np.where(checked_flows == 0, 0.0, velocity)
    limit = units.feet(GREATEST_ENTRANCE_VELOCITY)
    existing = siting.column(wells, "existing").astype(bool)
    return pd.DataFrame(
        {
            "well": np.array([well.name for well in wells], dtype=object),
            "station": project.stationing.labels(measures),
            "offset": offsets,
            "x": points.real,
            "y": points.imag,
            "depth": depths,
            "screen_length": screen_bottom - screen_top,
            "spacing": siting.column(wells, "spacing"),
            "flow": flows,
            "plan_view_flow": checked_flows,
            "cost": costs.well_costs(project, depths) * ~existing,
            "reason": np.array([well.reason for well in wells], dtype=object),
            "run": _run_numbers(project, design),
            "ground_elevation": ground,
            "screen_top_elevation": ground - screen_top,
            "screen_bottom_elevation": ground - screen_bottom,
            "pervious_screen_length": pervious,
            "entrance_velocity": velocity,
            "entrance_status": np.select(
                [velocity <= limit, velocity > limit], [rating.MEETS, rating.FAILS], rating.NO_DATA
            ).astype(object),
            "efficiency": np.where(
                [well.state == ABANDONED for well in wells],
                np.nan,
                first_given(siting.column(wells, "efficiency"), settings.efficiency),
            ),
            "outlet_elevation": first_given(
                siting.column(wells, "outlet_elevation"), ground - settings.outlet_depth
            ),
            "radius": builds.radius,
            "screen_diameter": builds.screen_diameter,
            "state": np.array([well.state for well in wells], dtype=object),
            "existing": existing,
            "pinned": siting.column(wells, "pinned").astype(bool),
            "measure": measures,
        }
    )


def run_totals(wells: pd.DataFrame) -> pd.DataFrame:
    """For each run: its wells, and the flow that its collector must carry."""
    runs = wells.assign(
        drilling=wells["depth"] * ~wells["existing"], new_screen=wells["screen_length"] * ~wells["existing"]
    ).groupby("run")
    totals = runs.agg(
        from_station=("station", "first"), to_station=("station", "last"), wells=("well", "size")
    )
    sums = runs[["drilling", "new_screen", "flow", "plan_view_flow", "cost"]].sum(min_count=1)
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
