"""One case's check, as the page draws it."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from geolevee.arrays import Floats
from geolevee.outputs.columns import plain_value
from geolevee.planview.check import Check
from geolevee.planview.patches import MARGINS, WorstPoint, band_rings, worst_point
from geolevee.project.model import Project
from geolevee.seepage.rating import FAILS, MEETS, NO_DATA, ROUNDING, worst_status

_DRAWN_TOLERANCE = 0.25  # feet


def picture(project: Project, checked: Check, case: str) -> dict[str, Any]:
    rays, borings = checked.toe, checked.borings[checked.borings["in_verdict"].astype(bool)]
    drawn: dict[str, Any] = {
        "status": worst_status([*rays["status"].unique(), *borings["status"]]) or MEETS,
        "measures": rays["measure"].to_numpy().round(1).tolist(),
        "fs": _rounded(rays["landward_fs"].to_numpy(), 3),
        "gradients": _rounded(rays["landward_gradient"].to_numpy(), 3),
        "spans": _spans(rays),
        "flows": _rounded(checked.flows["flow"].to_numpy(dtype=float), 1),
        "borings": [
            {
                "name": row["boring"],
                "status": row["status"],
                "fs": plain_value(np.fmin(row["fs"], row["flood_fs"])),
            }
            for row in borings.to_dict("records")
        ],
        "leastFs": plain_value(rays["landward_fs"].min()),
        "margins": MARGINS,
        "bands": [],
        "worst": None,
    }
    if case not in checked.judged:
        return drawn
    frame, judged = checked.head_fields[case].ground.frame, checked.judged[case]
    tolerance = project.units.feet(_DRAWN_TOLERANCE) * frame.alignment.scale
    # A ray with no data can still have heads, and they must not colour it as one that meets.
    decided = np.where(rays["utilization"].notna(), judged.utilization, np.nan)
    drawn["bands"] = [
        [
            shapely.get_coordinates(ring).round(1).ravel().tolist()
            for ring in shapely.simplify(rings, tolerance, preserve_topology=False)
        ]
        for rings in band_rings(frame, replace(judged, utilization=decided))
    ]
    if (decided > 0).any():
        drawn["worst"] = _point(
            worst_point(frame, judged, np.unravel_index(np.nanargmax(decided), decided.shape))
        )
    return drawn


def probe(checked: Check, case: str, point: complex) -> dict[str, Any] | None:
    """The judged point that is nearest to one on the map."""
    if case not in checked.judged:
        return None
    frame, judged = checked.head_fields[case].ground.frame, checked.judged[case]
    away = np.abs(frame.on_map(judged.landside.points) - point)
    index = np.unravel_index(np.where(np.isnan(judged.landside.distances), np.inf, away).argmin(), away.shape)
    if np.isnan(judged.utilization[index]) or np.isnan(checked.toe["utilization"].iloc[index[1]]):
        return None
    return _point(worst_point(frame, judged, index))


def _point(found: WorstPoint) -> dict[str, Any]:
    figures = {name: plain_value(value) for name, value in found._asdict().items() if name != "point"}
    return figures | {
        "at": [found.point.real, found.point.imag],
        "status": FAILS if found.utilization > ROUNDING else MEETS,
    }


def _rounded(values: Floats, decimals: int) -> list[float | None]:
    """An FS with no upward gradient is drawn as a very high one."""
    return [None if value != value else value for value in np.minimum(values, 1e6).round(decimals).tolist()]


def _spans(rays: Any) -> list[dict[str, Any]]:
    """Each stretch that fails or has no data."""
    status, measures, reasons = (rays[name].to_numpy() for name in ("status", "measure", "reason"))
    firsts = np.flatnonzero(np.append(True, status[1:] != status[:-1]))
    lasts = np.append(firsts[1:], len(status)) - 1
    return [
        {"start": measures[first], "end": measures[last], "status": status[first], "reason": reasons[first]}
        for first, last in zip(firsts, lasts, strict=True)
        if status[first] in (FAILS, NO_DATA)
    ]
