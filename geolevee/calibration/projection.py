"""Each piezometer's head projected to each case, beside the model's, and judged."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geolevee.arrays import Floats, Memo
from geolevee.calibration.model_heads import heads_at
from geolevee.calibration.records import Record
from geolevee.ground.cover import Cover
from geolevee.ground.in_plan import lows_at, values_at
from geolevee.project.model import Case, Project, Well
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA, ROUNDING
from geolevee.seepage.section import Section

FAR = 2.0  # times the highest net head that was read: from here a projection is an extrapolation to warn of
MODEL_ERROR = 0.01  # of the net head, by which the plan view may differ from a piezometer and mean nothing
_FIGURES = (
    "response", "lag", "projected_head_elevation", "low_head_elevation", "high_head_elevation",
    "model_head_elevation", "allowable_head_elevation", "fs", "model_fs", "highest_stage", "extrapolation",
)  # fmt: skip


class _Modelled(NamedTuple):
    """Heads above the ground, at a piezometer and at the toe beside it."""

    here: float
    at_toe: float


def cover_of(project: Project, case: str, section: Section, measure: float, distance: float) -> Cover:
    """At a distance from the toe, under the terrain and areas there."""
    values = section.values
    if project.plan:
        offset = (section.toe_offset + distance) * project.landside_sign
        point = project.require_alignment().points(np.array([measure]), np.array([offset]))
        values = values_at(project, case, values, point, lows_at(project, point))
    return Section(project, values).take(0).cover_at(distance)


def _modelled(
    project: Project, case: str, records: Sequence[Record], wells: Sequence[Well], shared: Memo
) -> list[_Modelled]:
    measures = np.array([one.piezometer.measure for one in records])
    section = Section.at(project, case, measures)
    toes = np.broadcast_to(section.toe_offset, len(records))
    heads = heads_at(
        project, case, wells, np.tile(measures, 2), np.append([one.landward for one in records], toes), shared
    )
    return [_Modelled(*pair) for pair in (heads.reshape(2, -1) - section.ground).T.tolist()]


def modelled_as_read(project: Project, case: str, records: Sequence[Record], shared: Memo) -> list[_Modelled]:
    """Each with the wells that stood when it was read."""
    groups: dict[str, list[int]] = defaultdict(list)
    for index, record in enumerate(records):
        groups[repr(record.wells)].append(index)
    found: dict[int, _Modelled] = {}
    for indices in groups.values():
        some = [records[index] for index in indices]
        found |= dict(zip(indices, _modelled(project, case, some, some[0].wells, shared), strict=True))
    return [found[index] for index in range(len(records))]


def projections(project: Project, records: Sequence[Record], layout: Sequence[Well]) -> pd.DataFrame:
    """``status`` is of the levee as it was read, and ``layout_status`` of it with the ``layout``."""
    shared, rows = Memo(), []
    then = [modelled_as_read(project, case.name, records, shared) for case in project.cases]
    for case, as_read in zip(project.cases, then, strict=True):
        same = all(repr(list(record.wells)) == repr(list(layout)) for record in records)
        now = as_read if same else _modelled(project, case.name, records, layout, shared)
        rows += [_row(project, case, *three) for three in zip(records, as_read, now, strict=True)]
    table = pd.DataFrame(rows)
    order = {record.piezometer.name: index for index, record in enumerate(records)}
    return table.sort_values(
        "piezometer", key=lambda names: names.map(order), kind="stable", ignore_index=True
    )


def _row(project: Project, case: Case, record: Record, then: _Modelled, now: _Modelled) -> dict[str, Any]:
    one, response = record.piezometer, record.response
    section = Section.at(project, case.name, np.array([one.measure])).take(0)
    ground, stage = float(section.ground), float(section.water)
    row: dict[str, Any] = {
        "piezometer": one.name,
        "case": case.name,
        "station": project.stationing.known_labels(np.array([one.measure]))[0],
        "offset": one.offset,
        "readings": int(response.used.sum()) if response else 0,
        **dict.fromkeys(_FIGURES, math.nan),
        "model_head_elevation": ground + then.here,
        "status": NO_DATA,
        "layout_status": None,
        "reason": record.doubt,
        "note": "; ".join(record.notes) or None,
        "steady": record.doubt is None,
        "design_case": case.design,
        "assumed": bool(project.evidence.settings and project.evidence.settings.assumed),
        "measure": one.measure,
    }
    heads = np.full(3, np.nan)  # low, projected, high
    if response:
        row["response"] = response.best.slope
        row["lag"] = response.best.lag if response.lag_is_known else math.nan
        row["highest_stage"] = response.highest_stage
        if response.highest_stage > ground:
            row["extrapolation"] = (stage - ground) / (response.highest_stage - ground)
        if math.isfinite(stage):
            heads = np.insert(response.interval(stage), 1, response.head_at(stage))
    heads = np.fmax(heads, record.least_head(stage))
    for which, head in zip(("low", "projected", "high"), heads.tolist(), strict=True):
        row[f"{which}_head_elevation"] = head
    if np.isnan(heads[1] + ground + one.measure + record.landward):
        return row | {"reason": record.doubt or "missing water_elevation"}
    if record.misplaced:
        as_read = np.full(3, record.least_head(stage) - ground)
        if _judged(project, case, record, section, as_read, then, now).get("layout_status") != FAILS:
            return row
        return row | {"layout_status": NO_DATA, "reason": f"its readings would fail, but {record.doubt}"}
    return row | _judged(project, case, record, section, heads - ground, then, now)


def _judged(
    project: Project,
    case: Case,
    record: Record,
    section: Section,
    heads: Floats,
    then: _Modelled,
    now: _Modelled,
) -> dict[str, Any]:
    """``heads`` are the low, projected and high ones above the ground. ``then`` is the model with the wells
    as they stood, and ``now`` with the layout. One that is not on the landside is judged at the toe.
    """
    measure, distance = record.piezometer.measure, record.landward - float(section.toe_offset)
    landside = distance > -project.units.feet(0.5)
    error = MODEL_ERROR * abs(float(section.net_head))
    toe = cover_of(project, case.name, section, measure, 0.0)
    cover = cover_of(project, case.name, section, measure, max(distance, 0.0)) if landside else toe
    carried = 1.0 if landside else _share_at_toe(then, error)
    low, head, high = heads * carried
    was, will_be = (then.here, now.here) if landside else (then.at_toe, now.at_toe)
    if not landside and math.isnan(head):
        return {"reason": "it is not on the landside, and the model has no head to carry it to the toe"}
    if not section.blanket_thickness > 0 or math.isnan(cover.utilization(head)):
        return {"reason": "no criterion can be applied here, for want of a blanket or its weight"}
    status, reason = _status_as_read(record, cover, head, high, landside)

    # Under new wells, only a miss that is sure counts against a layout that the model passes.
    unchanged = not abs(will_be - was) > error
    sure_miss = low - was - error  # by how much, at the least, the model's head is too low
    miss = head - was if sure_miss > 0 else 0.0
    with_layout = head if unchanged else _after_wells(miss, was, will_be, error)
    miss_at_toe = sure_miss * min(then.at_toe / was, 1.0) if was > error else sure_miss
    miss_fails_toe = (
        sure_miss > 0
        and _fails(toe, _after_wells(miss_at_toe, then.at_toe, now.at_toe, error))
        and not _fails(toe, now.at_toe)
    )
    levels_off = record.response is not None and not math.isnan(record.response.knee)
    may_fail = levels_off or (_fails(cover, high) and not record.doubt)

    layout_status = None
    if _fails(cover, with_layout):
        layout_status = FAILS
    elif miss_fails_toe:
        layout_status = NO_DATA
        reason += "; the model's head is too low here, and the same miss would fail the toe"
    elif unchanged and may_fail:
        layout_status = NO_DATA
    elif status == MEETS or (status == FAILS and not record.doubt):
        layout_status = MEETS
    if record.doubt and status == FAILS:
        reason += f"; {record.doubt}"
    return {
        "fs": float(cover.fs_under(head)),
        "model_fs": float(cover.fs_under(was)),
        "allowable_head_elevation": float(section.ground + cover.allowable_head / carried),
        "status": status,
        "layout_status": layout_status,
        "reason": reason,
    }


def _fails(cover: Cover, head: float) -> bool:
    return bool(cover.utilization(head) > ROUNDING)


def _share_at_toe(modelled: _Modelled, error: float) -> float:
    """How much of the head at a piezometer the model leaves at the toe; NaN where it has next to none."""
    return min(modelled.at_toe / modelled.here, 1.0) if modelled.here > error else math.nan


def _status_as_read(
    record: Record, cover: Cover, head: float, high: float, landside: bool
) -> tuple[str, str]:
    where = "" if landside else ", carried to the toe,"
    if _fails(cover, head):
        return FAILS, f"its projected head{where} is above the allowable one"
    if record.doubt:
        return NO_DATA, record.doubt
    if _fails(cover, high):
        return NO_DATA, f"the top of its interval{where} is above the allowable head"
    return MEETS, "within the criterion"


def _after_wells(miss: float, before: float, after: float, error: float) -> float:
    """The model's head ``after`` new wells, plus what they leave of its ``miss``.

    Wells take the same share of what the model missed as of what it has, and cannot add to it.
    """
    left = min(max(after / before, 0.0), 1.0) if before > error else 1.0
    return after + miss * left
