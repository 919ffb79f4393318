"""The largest well spacing in each failing segment, for each case and candidate depth."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Numeric, highest_of_each
from geolevee.physics.well_line import EXACT, TO_DRAW, largest_spacing
from geolevee.project.model import Project
from geolevee.seepage import rating
from geolevee.seepage.section import Section
from geolevee.wells import siting

FULL = math.inf  # the candidate depth of a well that always penetrates fully
_SAMPLES = 9
_COLUMNS = [
    "case",
    "from_station",
    "to_station",
    "depth",
    "well_depth",
    "penetration",
    "spacing",
    "flow",
    "theta_a",
    "theta_m",
    "midway_head",
    "average_head",
    "losses",
    "allowable_head",
    "reason",
    "design_case",
    "candidate",
    "from_measure",
    "to_measure",
    "worst_measure",
]


def candidate_depths(project: Project, depth: float | None = None) -> list[float]:
    return [depth] if depth is not None else sorted(set(project.require_wells().depths or [FULL]))


def spacings(project: Project, evaluation: pd.DataFrame, depths: Sequence[float]) -> pd.DataFrame:
    """Each row is for the point of its segment that needs the closest spacing. NaN: wells cannot mend it."""
    project.require_wells()
    tables, segments = [], project.conditions.segments
    for case, rows in evaluation[evaluation["status"] == rating.FAILS].groupby("case", sort=False):
        starts, ends = rows["from_measure"].to_numpy(), rows["to_measure"].to_numpy()
        varies = np.flatnonzero(segments.varies[np.searchsorted(segments.starts, starts)])
        owner = np.append(np.arange(len(rows)), np.repeat(varies, _SAMPLES))
        samples = np.append(
            rows["worst_measure"], np.linspace(starts[varies], ends[varies], _SAMPLES, axis=1)
        )
        section = Section.at(project, case, samples, starts[owner])
        failing = rating.severity(section, len(samples)) > rating.ROUNDING
        for depth in depths:
            spacing = _largest(section, depth, len(samples))
            # Of a segment's failing samples, the closest spacing governs; and before it, one that has none.
            worst = highest_of_each(np.where(failing, -np.nan_to_num(spacing, nan=-1), -np.inf), owner)
            details = _details(section.take(worst), depth, spacing[worst])
            tables.append(
                rows[[name for name in _COLUMNS if name in rows]].assign(
                    **details, worst_measure=samples[worst]
                )
            )
    if not tables:
        return pd.DataFrame(columns=_COLUMNS)
    table = pd.concat(tables)[_COLUMNS]
    return table.sort_index(kind="stable").reset_index(drop=True)


def _largest(section: Section, depth: Numeric, count: int, halvings: int = EXACT) -> Floats:
    project, well = section.project, siting.well_section(section, depth)
    settings = project.require_wells()
    screened = siting.screen_length(project, well.depth, section.blanket_thickness) > 0
    usable = np.flatnonzero(
        np.broadcast_to(screened & (section.exit.thickness > 0) & (section.transmissivity > 0), count)
    )
    spacing = np.full(count, np.nan)
    section = section.take(usable)
    depth = np.broadcast_to(depth, count)[usable]
    if len(usable):
        well = siting.well_section(section, depth)
        allowable = np.broadcast_to(section.allowable_head, len(usable))
        limits = settings.min_spacing, settings.max_spacing
        spacing[usable] = largest_spacing(
            well, siting.build_of(project), allowable, *limits, siting.clogging_of(section, well), halvings
        )
    return spacing


def _details(section: Section, depth: float, spacing: Floats) -> dict[str, Any]:
    project, count = section.project, len(spacing)
    settings, well = project.require_wells(), siting.well_section(section, depth)
    heads = siting.heads_at(section, depth, spacing)
    causes = [
        (spacing >= settings.max_spacing, "limited by max_spacing"),
        ((spacing > 0) & (heads.midway >= heads.average), "the midway head governs"),
        (spacing > 0, "the average head governs"),
        (section.exit.thickness <= 0, "wells cannot fix it: the ditch cuts through the blanket"),
        (np.isnan(section.transmissivity), "wells cannot be designed without aquifer_kh"),
        (
            siting.screen_length(project, well.depth, section.blanket_thickness) <= 0,
            "wells cannot fix it: at this depth no screen fits in the aquifer",
        ),
        (
            section.allowable_head < section.by_theory.allowable_head / 2,
            "wells cannot fix it: a layer that they hardly relieve fails; see `section --show layers`, and "
            "try a deeper well, a wall or a berm",
        ),
        (
            (well.outlet_depth < settings.outlet_depth)
            & (settings.entrance_loss - well.outlet_depth >= section.allowable_head),
            "wells cannot fix it: the tailwater drowns the outlet; drain the ditch lower, or pump the wells",
        ),
        (
            settings.entrance_loss - well.outlet_depth >= section.allowable_head,
            "wells cannot fix it: the outlet plus the entrance loss is above the allowable head; lower "
            "the outlet",
        ),
    ]
    too_close = (
        "wells cannot fix it: even at min_spacing the head is too high; try deeper or wider wells, or a berm"
    )
    return {
        "depth": well.depth if depth == FULL else depth,
        "candidate": depth,
        "well_depth": well.depth,
        "penetration": well.penetration,
        "spacing": spacing,
        "flow": heads.flow * project.units.flow_per_volume_a_day,
        "theta_a": heads.theta_average,
        "theta_m": heads.theta_midway,
        "midway_head": heads.midway,
        "average_head": heads.average,
        "losses": heads.losses,
        "allowable_head": section.allowable_head + well.outlet_depth,  # above the outlet, as the heads are
        "reason": np.select(
            [np.broadcast_to(holds, count) for holds, _ in causes], [why for _, why in causes], too_close
        ),
    }


def spacing_against_penetration(
    project: Project, case: str, measure: float, segment_start: float
) -> tuple[Floats, Floats]:
    """Penetrations from a tenth to full at one place, and the largest spacing at each."""
    section = Section.at(project, case, np.array([measure]), np.array([segment_start])).take(0)
    penetrations = np.linspace(0.1, 1, 19)
    depths = section.blanket_thickness + penetrations * section.aquifer_thickness
    return penetrations, _largest(section, depths, len(depths), TO_DRAW)
