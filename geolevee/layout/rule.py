"""The layout by rule: wells along each run of failing segments, at the depth that costs least."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from geolevee.arrays import Ints
from geolevee.errors import InputError
from geolevee.layout.design import Design, Option, Run, Shortfall, numbered
from geolevee.layout.run_wells import END_AROUND, wells_of_run
from geolevee.layout.well_line import WellLine
from geolevee.project.model import Project, Well
from geolevee.stationing.alignment import as_xy
from geolevee.stationing.stations import join_ranges
from geolevee.wells import costs, siting

MOST_WELLS = 50_000


def lay_out(project: Project, spacings: pd.DataFrame) -> Design:
    settings, segments, line = project.require_wells(), project.conditions.segments, project.stationing
    rows = spacings[spacings["design_case"].astype(bool)]
    if rows.empty:
        return Design(numbered(project, []), [])
    step = settings.spacing_step or project.units.stake_step
    rounded = np.maximum(np.floor(rows["spacing"] / step + 1e-9) * step, settings.min_spacing).fillna(0.0)
    index = np.searchsorted(segments.starts, rows["from_measure"].to_numpy())
    # The spacing by segment and depth; 0 where none works.
    allowed = rounded.groupby([index, rows["candidate"]]).min().unstack()
    mendable = allowed.index[allowed.iloc[:, -1] > 0].to_numpy()
    if ((segments.ends - segments.starts)[mendable] / allowed.iloc[:, -1][mendable]).sum() > MOST_WELLS:
        raise InputError(
            f"the design needs over {MOST_WELLS:,} wells. Check the stations and units, or split the levee "
            "into shorter projects."
        )
    hopeless = rows[rows["spacing"].isna() & (rows["candidate"] == allowed.columns[-1])]
    shortfalls = [
        Shortfall(start, end, reason)
        for reason, group in hopeless.groupby("reason")
        for start, end in zip(
            *join_ranges(group["from_measure"].to_numpy(), group["to_measure"].to_numpy()), strict=True
        )
    ]
    groups = [group for group in np.split(mendable, np.flatnonzero(np.diff(mendable) > 1) + 1) if len(group)]
    if line.closed and len(groups) > 1 and groups[0][0] == 0 and groups[-1][-1] == len(segments) - 1:
        groups = [*groups[1:-1], np.append(groups[-1], groups[0])]
    runs = [_design_run(project, group, allowed.loc[group]) for group in groups]
    wells = _without_crowding(project, [well for run in runs for well in run.chosen.wells])
    return Design(numbered(project, wells), runs, sorted(shortfalls))


def _without_crowding(project: Project, wells: list[Well]) -> list[Well]:
    """Two runs can meet inside a bend or across a short wall. Of wells that then stand too close, the one
    laid first stays; an end-around well gives way to any other.
    """
    wells = sorted(wells, key=lambda well: well.reason == END_AROUND)
    points: Any = siting.column(wells, "measure") + 0j
    if project.alignment:
        points = (
            project.alignment.points(points.real, siting.offsets_of(project, wells)) / project.alignment.scale
        )
    dropped: set[int] = set()
    # The well line is a little shorter than its stations on the inside of a curve.
    for one, other in sorted(cKDTree(as_xy(points)).query_pairs(0.7 * project.require_wells().min_spacing)):
        if one not in dropped:
            dropped.add(other)
    return [well for index, well in enumerate(wells) if index not in dropped]


def _design_run(project: Project, group: Ints, allowed: pd.DataFrame) -> Run:
    segments, tolerance = project.conditions.segments, project.require_wells().cost_tolerance
    start = float(segments.starts[group[0]])
    end = start + float((segments.ends - segments.starts)[group].sum())
    reach = float(allowed.to_numpy().max())
    well_line, options = WellLine(project, start - 2 * reach, end + 2 * reach), []
    for depth, spacing in allowed.items():
        option = Option(depth, [], math.nan, math.nan)
        if spacing.min() > 0:
            wells = wells_of_run(project, group, spacing.to_numpy(), depth, well_line)
            option = Option(depth, wells, spacing.min(), costs.total_burden(project, wells))
        options.append(option)
    workable = [option for option in options if not math.isnan(option.burden)]
    least = min(option.burden for option in workable)
    close = [option for option in workable if option.burden <= least * (1 + tolerance) + 1e-9]
    return Run(start, end, options, min(close, key=lambda option: (option.closest_spacing, option.burden)))
