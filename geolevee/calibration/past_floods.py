"""Seepage and boils that were seen, beside the model's FS at that place and stage."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Memo
from geolevee.calibration.model_heads import heads_at, standing_at
from geolevee.calibration.projection import cover_of
from geolevee.progress import tracked
from geolevee.project.evidence import BOIL, Observation, date_of
from geolevee.project.model import Project, Well
from geolevee.seepage.rating import FAILS, NO_DATA, ROUNDING
from geolevee.seepage.section import Section

_RELIEVED = 0.9  # of the head: wells that leave less have changed the place


def past_floods(project: Project, existing: Sequence[Well], layout: Sequence[Well]) -> pd.DataFrame:
    """A status is given only where a boil stands against the verdict."""
    seen, case, shared = project.evidence.observations, project.design_cases[0].name, Memo()
    measures = np.array([one.measure for one in seen])
    sections = Section.at(project, case, measures)
    distances = np.array([_distance(project, one, sections.take(k)) for k, one in enumerate(seen)])
    landward = sections.toe_offset + distances
    # The river keeps the case's slope, so one solution serves all that was seen in one flood.
    rises = np.round(np.array([one.water_elevation for one in seen]) - sections.water, 1)
    floods: dict[tuple[float, str], list[int]] = defaultdict(list)
    for k in np.flatnonzero(np.isfinite(rises + measures)).tolist():
        floods[rises[k], repr(standing_at(project, existing, seen[k].time))].append(k)
    then, with_layout = np.full(len(seen), np.nan), np.full(len(seen), np.nan)
    for (rise, _), some in tracked("Past floods", sorted(floods.items(), key=lambda flood: flood[0][::-1])):
        wells = standing_at(project, existing, seen[some[0]].time)
        then[some] = heads_at(project, case, wells, measures[some], landward[some], shared, rise)
    for (rise, _), some in floods.items():
        with_layout[some] = heads_at(project, case, layout, measures[some], landward[some], shared, rise)
    in_design: Floats = np.max(
        [heads_at(project, one.name, layout, measures, landward, shared) for one in project.design_cases],
        axis=0,
    )
    stages = np.max(
        [
            np.broadcast_to(Section.at(project, one.name, measures).water, len(seen))
            for one in project.design_cases
        ],
        axis=0,
    )
    return pd.DataFrame(
        _row(project, one, sections.take(k), distances[k], (then[k], with_layout[k], in_design[k]), stages[k])
        for k, one in enumerate(seen)
    )


def _distance(project: Project, seen: Observation, section: Section) -> float:
    """From the toe; 0 on the levee's slope. With no offset it is at the toe, or in the ditch if weaker."""
    if not math.isnan(seen.offset):
        return float(np.fmax(seen.offset * project.landside_sign - section.toe_offset, 0))
    return float(np.nan_to_num(section.exit_distance))


def _row(
    project: Project,
    seen: Observation,
    section: Section,
    distance: float,
    heads: tuple[float, float, float],
    design_stage: float,
) -> dict[str, Any]:
    then, with_layout, in_design = (head - float(section.ground) for head in heads)
    fs = used = math.nan
    if math.isfinite(then):
        cover = cover_of(project, project.design_cases[0].name, section, seen.measure, distance)
        fs, used = 0.0 if cover.cut_through else float(cover.fs_under(then)), float(cover.utilization(then))
    row = {"station": project.stationing.known_labels(np.array([seen.measure]))[0], "offset": seen.offset}
    row |= {"date": date_of(seen.time), "water_elevation": seen.water_elevation, "observation": seen.text}
    row |= {"kind": seen.kind, "model_head_elevation": heads[0], "model_fs": fs}
    built = seen.repaired or (then > 0 and with_layout < _RELIEVED * then)
    status, reason = None, "the model fails there too" if used > ROUNDING else "the model passes there"
    if math.isnan(used):
        status = NO_DATA if seen.kind == BOIL and not seen.repaired else None
        reason = "the model has no FS there"
        reason = "it has no station" if math.isnan(seen.measure) else reason
    elif seen.water_elevation <= section.ground and not then > 0 and not used > 0:
        status = NO_DATA if seen.kind == BOIL and not seen.repaired else None
        reason = "that stage is under the landside ground: give it as an elevation, not a gauge height"
    elif seen.kind == BOIL and used <= ROUNDING and not built:
        status = FAILS if seen.water_elevation <= design_stage else NO_DATA
        reason += ", and nothing has been built since"
    elif seen.kind == BOIL and used <= ROUNDING and not seen.repaired and in_design >= then:
        status = NO_DATA
        reason = f"{reason}, and the wells leave more head in the design flood than raised this boil"
    elif seen.kind == BOIL and used <= ROUNDING:
        reason += (
            ", but it is marked as repaired" if seen.repaired else ", but wells have lowered the head since"
        )
    return row | {
        "foreseen": bool(used > ROUNDING),
        "status": status,
        "reason": reason,
        "measure": seen.measure,
    }
