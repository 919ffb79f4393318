"""Which existing wells are worth cleaning: the FS that each would win back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geolevee.arrays import Memo, first_given
from geolevee.planview.check import Check, check
from geolevee.progress import tracked
from geolevee.project.model import ABANDONED, Project, Well
from geolevee.wells import siting

_AMPLE = 0.5  # of the criterion: FS won beyond twice the required one does not count in the rank
_BESIDE = 200.0  # feet each way, at the most
_TOGETHER = 20  # wells this many apart are cleaned in one trial, as they hardly feel one another
_COLUMNS = ["rank", "well", "station", "efficiency", "fs", "restored_fs", "fs_gain", "measure"]


def ranking(project: Project, wells: Sequence[Well]) -> pd.DataFrame:
    """The least FS between a well's neighbours, in any design case: now, and with only that well clean."""
    wells, shared = sorted(wells, key=lambda well: well.measure), Memo()
    efficiency = first_given(siting.column(wells, "efficiency"), project.require_wells().efficiency)
    worn = [
        k for k, well in enumerate(wells) if well.existing and well.state != ABANDONED and efficiency[k] < 1
    ]
    if not (worn and project.has_levee):
        return pd.DataFrame(columns=_COLUMNS)
    line, reach = project.stationing, project.units.feet(_BESIDE)
    measures = siting.column(wells, "measure")
    round_trip = line.end - line.start if line.closed else np.inf
    turns = (-round_trip, 0.0, round_trip) if line.closed else (0.0,)
    starts = np.maximum(np.append(measures[-1] - round_trip, measures[:-1]), measures - reach)
    ends = np.minimum(np.append(measures[1:], measures[0] + round_trip), measures + reach)

    def beside(checked: Check, k: int) -> tuple[float, float]:
        along = checked.toe["measure"]
        between = [(along + turn).between(starts[k], ends[k]) for turn in turns]
        rays = checked.toe[np.any(between, axis=0)]
        return rays["landward_fs"].min(), max(rays["utilization"].max(), _AMPLE)

    as_they_are, rows = check(project, wells, project.design_cases, shared=shared), []
    for turn in tracked("Cleaning each well", sorted({k % _TOGETHER for k in worn})):
        cleaned = [k for k in worn if k % _TOGETHER == turn]
        trial = [
            replace(well, stated_efficiency=1.0) if k in cleaned else well for k, well in enumerate(wells)
        ]
        checked = check(project, trial, project.design_cases, shared=shared)
        for k in cleaned:
            (fs, used), (restored, then_used) = beside(as_they_are, k), beside(checked, k)
            station = project.stationing.label(wells[k].measure)
            gain = restored - fs if restored != fs else 0.0
            rows.append(
                (
                    1 / then_used - 1 / used,
                    wells[k].name,
                    station,
                    efficiency[k],
                    fs,
                    restored,
                    gain,
                    wells[k].measure,
                )
            )
    table = pd.DataFrame(rows, columns=_COLUMNS).sort_values(
        ["rank", "fs_gain"], ascending=False, ignore_index=True
    )
    return table.assign(rank=np.arange(len(table)) + 1)
